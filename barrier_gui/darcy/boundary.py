"""Boundary conditions, applied to each side of a barrier separately."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.tolerances import shift_length
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.meshing.boundary_entries import facet_entries, is_between_entries
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import facet_measures
from barrier_gui.meshing.topology import local_faces
from barrier_gui.model import Model, ModelError
from barrier_gui.model.manufactured import CASES

_TRANSPARENT = 0.05  # of one cell's resistance


class Contacts(NamedTuple):
    """Where an uncut cell, or a subregion, touches one boundary facet. `centre` is barycentric."""

    facet: np.ndarray
    subregion: np.ndarray
    measure: np.ndarray
    centre: np.ndarray


class Held(NamedTuple):
    """The unknowns with a given pressure; one row for each contact that holds one.

    `share` is the row's part of its unknown's outflow. `contacts` are all that hold a pressure,
    `ignored` those too small to count, and `unheld` those with no unknown on their own side.
    """

    unknown: np.ndarray
    entry: np.ndarray
    pressure: np.ndarray
    share: np.ndarray
    point: np.ndarray
    contacts: Contacts
    ignored: Contacts
    unheld: Contacts


class Conditions:
    """The entry of each boundary facet. The arrays by entry end with one for "impermeable"."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.mesh = mesh
        self.measures = facet_measures(mesh.points[mesh.boundary_facets])
        self.entries = facet_entries(model, mesh)
        self.pressures = np.array(
            [*(each.pressure for each in model.boundaries), None], dtype=float
        )
        self.inflows = np.array([*(each.inflow or 0.0 for each in model.boundaries), 0.0])
        self.entry_measures = np.bincount(self.entries + 1, self.measures, len(self.inflows))[1:]
        self._is_at_change = is_between_entries(mesh, self.entries)[mesh.boundary_facets].any(
            axis=1
        )

    def contacts(self, cuts: CutCells) -> Contacts:
        mesh, rims = self.mesh, cuts.rims
        corners = mesh.dimension + 1
        whole = np.flatnonzero(cuts.rank[mesh.boundary_cells] == UNCUT)
        cell = cuts.subregion_cell[rims.subregion]
        outer = np.flatnonzero(mesh.neighbours[cell, rims.face] < 0)
        keys = mesh.boundary_cells * corners + mesh.boundary_faces
        facet = np.append(whole, np.searchsorted(keys, cell[outer] * corners + rims.face[outer]))
        centres = (1 - np.eye(corners)[mesh.boundary_faces[whole]]) / mesh.dimension
        return Contacts(
            facet=facet,
            subregion=np.append(np.full(len(whole), UNCUT), rims.subregion[outer]),
            measure=self.measures[facet] * np.append(np.ones(len(whole)), rims.share[outer]),
            centre=np.vstack([centres, rims.centre[outer]]),
        )

    def hold(self, given: Ingredients, contacts: Contacts, method: Discretisation) -> Held:
        """A pressure holds only the unknowns on its own side of a barrier.

        A mere sliver of contact holds nothing, or a pressure would reach round a barrier that ends
        where its entry does.
        """
        mesh, model = self.mesh, given.model
        contacts = _where(contacts, ~np.isnan(self.pressures[self.entries[contacts.facet]]))
        depth = contacts.measure / self.measures[contacts.facet] ** (1 - 1 / (mesh.dimension - 1))
        rounding = 100 * shift_length(mesh)
        least = np.where(self._is_at_change[contacts.facet], model.snap_distance, 0)
        counts = (contacts.subregion == UNCUT) | (depth > np.maximum(least, rounding))
        ignored, contacts = _where(contacts, ~counts & (depth > rounding)), _where(contacts, counts)

        nodes = mesh.boundary_facets[contacts.facet]
        unknowns, owns = nodes.copy(), np.ones(nodes.shape, dtype=bool)
        cut = np.flatnonzero(contacts.subregion != UNCUT)
        on_facet = local_faces(mesh.dimension)[mesh.boundary_faces[contacts.facet[cut]]]
        unknowns[cut] = method.unknowns[contacts.subregion[cut, None], on_facet]
        owns[cut] = method.owns[contacts.subregion[cut, None], on_facet]
        owns[cut] |= _is_transparent(given)[contacts.subregion[cut], None]
        if not owns.any():
            raise ModelError("boundaries", "no entry with a pressure selects any of the boundary")

        contact = np.nonzero(owns)[0]
        unknown, points = unknowns[owns], mesh.points[nodes[owns]]
        entry, measure = self.entries[contacts.facet[contact]], contacts.measure[contact]
        pressure = self.pressures[entry]
        if model.manufactured:
            exact = CASES[model.manufactured]
            centres = self.positions(contacts)[contact] + mesh.origin
            pressure = exact.pressure(points + mesh.origin, exact.is_beyond(centres))
        share = measure / np.bincount(unknown, measure)[unknown]
        unheld = _where(contacts, owns.sum(axis=1) == 0)
        return Held(unknown, entry, pressure, share, points, contacts, ignored, unheld)

    def positions(self, contacts: Contacts) -> np.ndarray:
        return self.mesh.position(self.mesh.boundary_cells[contacts.facet], contacts.centre)


def _is_transparent(given: Ingredients) -> np.ndarray:
    """For each subregion, whether its cell's barriers resist too little to have a far side."""
    cuts = given.cuts
    cells = cuts.subregion_cell[cuts.arms.behind]
    rock = cuts.mesh.cell_sizes(cells) ** (cuts.mesh.dimension - 1) / given.arm_scale
    resists = (given.resistances > _TRANSPARENT * rock) & (given.model.method != "plain")
    return ~np.isin(cuts.subregion_cell, cells[resists])


def _where(contacts: Contacts, keep: np.ndarray) -> Contacts:
    return Contacts(*(column[keep] for column in contacts))
