"""Inflows, wells and sources as loads, each on its own side of the barriers."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.quadrature import quadrature
from barrier_gui.cutting.regions import Parcels
from barrier_gui.darcy.batches import sum_by
from barrier_gui.darcy.boundary import Conditions, Contacts
from barrier_gui.darcy.discretisation import Loads
from barrier_gui.model import Model
from barrier_gui.model.manufactured import CASES


class AppliedLoad(NamedTuple):
    """Flows into cells or subregions, each about a barycentric `centre`.

    Each covers `share` of its cell, or of that cell's `face` if this is not −1. A point has none.
    """

    cell: np.ndarray
    subregion: np.ndarray
    centre: np.ndarray
    flow: np.ndarray
    share: np.ndarray
    face: np.ndarray


class LoadBuilder:
    """Loads are per unit thickness. Each `add_` method returns the totals that it applied."""

    def __init__(self, model: Model, cuts: CutCells) -> None:
        self._model, self._cuts, self._mesh = model, cuts, cuts.mesh
        subregions = np.zeros((len(cuts.subregion_cell), cuts.mesh.dimension + 1))
        self.loads = Loads(np.zeros(len(cuts.mesh.points)), subregions)
        self.applied: list[AppliedLoad] = []

    def add_inflows(self, conditions: Conditions, contacts: Contacts) -> np.ndarray:
        flows = conditions.inflows[conditions.entries[contacts.facet]] * contacts.measure
        mesh, facet = self._mesh, contacts.facet
        extent = contacts.measure / conditions.measures[facet], mesh.boundary_faces[facet]
        self._add(mesh.boundary_cells[facet], contacts.subregion, contacts.centre, flows, *extent)
        return conditions.inflows[:-1] * conditions.entry_measures * self._model.thickness

    def add_wells(self) -> np.ndarray:
        """A well outside the domain applies nothing."""
        wells, mesh = self._model.wells, self._mesh
        points = np.reshape([well.point for well in wells], (-1, mesh.dimension))
        cells, barycentric = mesh.locate(points - mesh.origin)
        rates = np.array([well.rate for well in wells]) * (cells >= 0)
        subregions = self._cuts.subregion_at(cells, barycentric)
        self._add(cells, subregions, barycentric, rates / self._model.thickness)
        return rates

    def add_sources(self, parcels: Parcels) -> np.ndarray:
        rates = np.array([source.rate for source in self._model.sources])
        measures = parcels.share * self._mesh.measures[parcels.cell]
        subregions = parcels.subregion
        if self._model.method != "enriched":
            # The paper's method does not link a subregion without a vertex to the next cell, so it
            # would trap a source there that is really free to leave.
            subregions = np.where(
                np.append(self._cuts.holds_vertex, 0)[subregions], subregions, UNCUT
            )
        flows = (parcels.inside @ rates) * measures / self._model.thickness
        self._add(parcels.cell, subregions, parcels.centre, flows, parcels.share)
        return rates * (measures @ parcels.inside)

    def add_manufactured_source(self) -> np.ndarray:
        exact, total = CASES[str(self._model.manufactured)], 0.0
        for points in quadrature(self._cuts, 2):
            flows = exact.source(points.world) * points.weight
            # The paper leaves a smooth load uncondensed.
            is_enriched = self._model.method == "enriched"
            subregions = points.subregion if is_enriched else np.full(len(flows), UNCUT)
            self._add(points.cell, subregions, points.barycentric, flows)
            total += flows.sum()
        return np.array([total * self._model.thickness])

    def _add(
        self,
        cells: np.ndarray,
        subregions: np.ndarray,
        barycentric: np.ndarray,
        flows: np.ndarray,
        shares: np.ndarray | float = 0.0,
        faces: np.ndarray | int = -1,
    ) -> None:
        extent = (np.broadcast_to(each, len(cells)) for each in (shares, faces))
        self.applied.append(AppliedLoad(cells, subregions, barycentric, flows, *extent))
        nodes, in_subregions = self.loads
        tested, cut = barycentric * flows[:, None], subregions != UNCUT
        nodes += np.bincount(
            self._mesh.cells[cells[~cut]].ravel(), tested[~cut].ravel(), len(nodes)
        )
        in_subregions += sum_by(subregions[cut], tested[cut], len(in_subregions))
