"""The water that a model's parts add or take at given rates, each on its own side of the barriers.

The budget, the error indicator and the flow paths all read these loads. So a new kind of part that
adds water needs a function here, and nothing else in the numerical core.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CellPoints
from barrier_gui.cutting.quadrature import quadrature
from barrier_gui.darcy.assembly.ground import ground_contacts
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.raster_means import rate_in_cells
from barrier_gui.layers import sources_in_space
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model.point_sources import RATE_KEYS
from barrier_gui.rasters import Grid

NO_PART = -1
NO_FACE = -1
# Stroud's rule of this order has degree 3, which the paper's convergence table needs.
_SOURCE_ORDER = 2


class Load(NamedTuple):
    """Rows of `flow` into the domain, in m³/s or per unit thickness, each about one of `points`.

    A row comes from the part at `position` in `collection`, or from NO_PART. It is spread over
    `share` of its cell, or of that cell's `face` if it has one; a point has a share of 0.
    """

    collection: str
    position: np.ndarray
    points: CellPoints
    flow: np.ndarray
    share: np.ndarray
    face: np.ndarray

    @classmethod
    def at_points(
        cls, collection: str, position: np.ndarray, points: CellPoints, flow: np.ndarray
    ) -> "Load":
        """Flows that enter at the points themselves, as from wells."""
        return cls(
            collection, position, points, flow, np.zeros(len(flow)), np.full(len(flow), NO_FACE)
        )

    def where(self, keep: np.ndarray) -> "Load":
        """Some of its rows."""
        rows = self.flow[keep], self.share[keep], self.face[keep]
        return Load(self.collection, self.position[keep], self.points.where(keep), *rows)


def model_loads(
    inputs: AssemblyInputs, has_phantom_nodes: bool, walled: Sequence[int] | np.ndarray = ()
) -> tuple[Load, ...]:
    """`walled` are the positions of the wells that give their water through a wall instead."""
    return (
        _inflows(inputs),
        *_point_sources(inputs, walled),
        _recharge(inputs, has_phantom_nodes),
        *_smooth_source(inputs, has_phantom_nodes),
    )


def _inflows(inputs: AssemblyInputs) -> Load:
    boundary, mesh = inputs.boundary, inputs.mesh
    rates = np.array([*(entry.inflow or 0.0 for entry in inputs.model.boundaries), 0.0])
    contacts = inputs.contacts.where(rates[boundary.entries[inputs.contacts.facet]] != 0)
    entry = boundary.entries[contacts.facet]
    # Water forced into a sealed speck would raise any pressure there. The entry's rest takes it.
    taking = contacts.measure * ~_is_in_speck(inputs, contacts.subregion)
    whole, taken = (np.bincount(entry, each)[entry] for each in (contacts.measure, taking))
    measure = np.divide(taking * whole, taken, out=contacts.measure.copy(), where=taken > 0)
    return Load(
        collection="boundaries",
        position=entry,
        points=contacts.points(mesh),
        flow=rates[entry] * measure,
        share=contacts.measure / boundary.measures[contacts.facet],
        face=mesh.boundary_faces[contacts.facet],
    )


def _is_in_speck(inputs: AssemblyInputs, subregions: np.ndarray) -> np.ndarray:
    """Whether each holds a node that barriers wall off within the snap distance.

    That happens where a barrier ends a hair away from a corner of the domain.
    """
    cuts, mesh = inputs.cuts, inputs.mesh
    if np.all(subregions == UNCUT):
        return np.zeros(len(subregions), dtype=bool)
    own_side = mesh.measures[:, None].repeat(mesh.dimension + 1, axis=1)
    own_side[cuts.cells] *= cuts.subregion_shares[cuts.vertex_subregion]
    around = np.bincount(mesh.cells.ravel(), own_side.ravel())
    is_speck = np.ones(len(around), dtype=bool)
    is_speck[mesh.cells[cuts.rank == UNCUT]] = False
    is_speck &= around < inputs.model.snap_distance**mesh.dimension
    return np.isin(subregions, cuts.vertex_subregion[is_speck[mesh.cells[cuts.cells]]])


def _point_sources(inputs: AssemblyInputs, walled: Sequence[int] | np.ndarray) -> Iterator[Load]:
    """One outside the domain applies nothing."""
    refs, world, rates = sources_in_space(inputs.model)
    points = inputs.cuts.locate(world - inputs.mesh.origin)
    positions = np.array([ref.position for ref in refs], dtype=int)
    for collection in RATE_KEYS:
        rows = np.array([ref.collection == collection for ref in refs], bool) & (points.cell >= 0)
        rows &= np.isfinite(rates) & ~np.isin(positions, walled if collection == "wells" else ())
        flows = rates[rows] / inputs.model.thickness
        yield Load.at_points(collection, positions[rows], points.where(rows), flows)


def _recharge(inputs: AssemblyInputs, has_phantom_nodes: bool) -> Load:
    model, mesh = inputs.model, inputs.mesh
    if not model.sources:
        nowhere = inputs.cuts.locate(mesh.points[:0])
        return Load.at_points("sources", nowhere.cell, nowhere, np.empty(0))
    if model.layers:
        return _recharge_on_top(inputs)
    parcels = inputs.parcels["sources"]
    position, (cell, subregion, share, centre, _) = parcels.by_region()
    if not has_phantom_nodes:
        # Without them, a subregion that holds no vertex is not linked to the next cell. It would
        # trap water that is really free to leave.
        subregion = np.where(np.append(inputs.cuts.holds_vertex, 0)[subregion], subregion, UNCUT)
    flow = _recharge_rates(inputs, position, cell) * share * mesh.measures[cell] / model.thickness
    points = CellPoints(cell, subregion, centre)
    return Load("sources", position, points, flow, share, np.full(len(cell), NO_FACE))


def _recharge_on_top(inputs: AssemblyInputs) -> Load:
    regions, mesh = [source.region for source in inputs.model.sources], inputs.mesh
    position, contacts, column, area = ground_contacts(inputs, regions)
    return Load(
        collection="sources",
        position=position,
        points=contacts.points(mesh),
        flow=_recharge_rates(inputs, position, column) * area,
        share=contacts.measure / inputs.boundary.measures[contacts.facet],
        face=mesh.boundary_faces[contacts.facet],
    )


def _recharge_rates(inputs: AssemblyInputs, position: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """Of these sources in these cells; in a layered site, the cells are the plan's."""
    model = inputs.model
    rates = np.array([s.rate if isinstance(s.rate, float) else 0.0 for s in model.sources])[
        position
    ]
    for number in range(len(model.sources)):
        if grid := inputs.grids.get(f"sources[{number}].rate"):
            rates[position == number] = inputs.on_mesh(_rate_in_plan, grid)[
                cell[position == number]
            ]
    return rates


def _rate_in_plan(mesh: Mesh, grid: Grid) -> np.ndarray:
    return rate_in_cells(mesh.prisms.plan if mesh.prisms else mesh, grid)


def _smooth_source(inputs: AssemblyInputs, has_phantom_nodes: bool) -> Iterator[Load]:
    """The paper tests a smooth source with the plain hat functions, and does not condense it."""
    for rule in quadrature(inputs.cuts, _SOURCE_ORDER) if inputs.coefficients.has_source else ():
        flow = inputs.coefficients.source(rule.world) * rule.weight
        subregion = rule.subregion if has_phantom_nodes else np.full(len(flow), UNCUT)
        points = CellPoints(rule.cell, subregion, rule.barycentric)
        yield Load.at_points("sources", np.full(len(flow), NO_PART), points, flow)
