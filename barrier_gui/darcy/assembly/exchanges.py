"""Flows that depend on the pressure: of rivers, of leakage, and through a boundary's resistance."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import CellPoints
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.fractures import cut_fractures
from barrier_gui.cutting.tolerances import HAIRLINE
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.loads import NO_FACE, Load
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import River
from barrier_gui.model.river_courses import river_courses

_GAUSS = np.array([-1, 1]) / 12**0.5  # two points on a segment of length 1, about its middle
# Times what the best cell conducts. So open a bed holds its pressure, and more would cost digits.
_MOST_OPEN = 1e6
# In cells larger than the leakage factor, the exact integral makes the pressure alternate.
# Spreading a triangle over four times its area lumps it at the vertices; this does just enough.
_LUMPED, _LUMPING = 4.0, 3.0


class Exchange(NamedTuple):
    """Rows with an inflow of `conductance`·(`pressure` − p̂), but of no more than `most`.

    The rows lie in subregions, so nothing passes through a sealing barrier. The other fields are as
    in a `Load`, and `spread` is the `share` that the matrix takes. Storage over a time step is an
    exchange too, with the last step's pressure.
    """

    collection: str
    position: np.ndarray
    points: CellPoints
    conductance: np.ndarray
    pressure: np.ndarray
    most: np.ndarray
    share: np.ndarray
    face: np.ndarray
    spread: np.ndarray

    @property
    def may_alternate(self) -> bool:
        """Whether neighbouring rows may give and take water that only passes between them."""
        return not self.share.any() or bool(np.any(self.spread > self.share))

    def as_load(self, flow: np.ndarray) -> Load:
        """With this inflow in each row."""
        return Load(self.collection, self.position, self.points, flow, self.share, self.face)


def model_exchanges(inputs: AssemblyInputs) -> tuple[Exchange, ...]:
    """One for each collection that has any rows."""
    model = inputs.model
    found = (
        _boundaries(inputs) if any(entry.resistance for entry in model.boundaries) else None,
        _rivers(inputs) if model.rivers else None,
        _leakage(inputs) if model.leakage else None,
    )
    return tuple(_capped(each, inputs) for each in found if each and len(each.position))


class _Reaches(NamedTuple):
    """The rivers' segments on a mesh. Each owns itself; `river` is the position of its river.

    `levels` (segments, 2 ends, 2) are the stage and the floor. `bed` is resistance over width.
    """

    facets: Facets
    near: tuple[np.ndarray, np.ndarray]
    river: np.ndarray
    levels: np.ndarray
    bed: np.ndarray


def _reaches(mesh: Mesh, cutter: Cutter, rivers: tuple[River, ...]) -> _Reaches:
    rows = []
    for position, river in enumerate(rivers):
        table = np.empty((len(river.points), 6))
        table[:, :2], table[:, 2], table[:, 3] = river.points - mesh.origin, river.pressure, np.nan
        table[:, 4:] = position, river.resistance / river.width
        if river.floor is not None:
            table[:, 3] = river.floor
        rows.append(np.stack([table[:-1], table[1:]], axis=1))
    ends = np.vstack(rows)
    ends = ends[lengths(ends[:, 1, :2] - ends[:, 0, :2]) > HAIRLINE * mesh.span]
    facets = Facets(ends[..., :2].copy(), np.arange(len(ends)))
    river, bed = ends[:, 0, 4:].T
    return _Reaches(facets, cutter.pairs(facets), river.astype(int), ends[..., 2:4], bed)


def _boundaries(inputs: AssemblyInputs) -> Exchange:
    boundary, mesh, entries = inputs.boundary, inputs.mesh, inputs.model.boundaries
    resistances = np.array([*(entry.resistance or np.inf for entry in entries), np.inf])
    is_open = np.isfinite(resistances)[boundary.entries[inputs.contacts.facet]]
    contacts = inputs.contacts.where(is_open)
    face, count = mesh.boundary_faces[contacts.facet], mesh.dimension
    # Each contact is split into d points that have its second moments, since the pressure outside
    # may vary over it.
    on_face = np.eye(count + 1)[np.arange(count) + (np.arange(count) >= face[:, None])]
    size = (contacts.measure / boundary.measures[contacts.facet]).clip(min=0) ** (1 / (count - 1))
    spread = on_face - on_face.mean(axis=1, keepdims=True)
    barycentric = contacts.centre[:, None] + (size / (count + 1) ** 0.5)[:, None, None] * spread
    contacts = contacts.where(np.arange(len(face)).repeat(count))
    contacts = contacts._replace(centre=barycentric.reshape(-1, count + 1))
    entry = boundary.entries[contacts.facet]
    return Exchange(
        collection="boundaries",
        position=entry,
        points=contacts.points(mesh),
        conductance=contacts.measure / (count * resistances[entry]),
        pressure=inputs.coefficients.given_pressure(entry, contacts.positions(mesh) + mesh.origin),
        most=np.full(len(entry), np.inf),
        share=np.zeros(len(entry)),
        face=face.repeat(count),
        spread=np.zeros(len(entry)),
    )


def _rivers(inputs: AssemblyInputs) -> Exchange:
    """Two Gauss points in each piece. A river on a barrier has half of its bed on each side."""
    model, mesh = inputs.model, inputs.mesh
    reaches = inputs.on_mesh(_reaches, inputs.cutter, river_courses(model).rivers)
    pieces = cut_fractures(inputs.cutter, inputs.cuts, reaches.facets, reaches.near)
    cell, subregion, reach, length, normal, centre = (
        column.repeat(2, axis=0) for column in pieces[:6]
    )
    along = normal[:, ::-1] * (1, -1)
    local = centre + (np.tile(_GAUSS, len(pieces.cell)) * length)[:, None] * along
    barycentric, (start, end) = mesh.barycentric(cell, local), reaches.levels[reach].swapaxes(0, 1)
    share = lengths(local - reaches.facets.corners[reach, 0]) / reaches.facets.measures[reach]
    stage, floor = (start + share[:, None] * (end - start)).T
    bed = reaches.bed[reach] * model.thickness
    rock = 0.0 if inputs.is_fitted else _unseen_rock(inputs, cell, barycentric, normal, stage)
    return Exchange(
        collection="rivers",
        position=reaches.river[reach],
        points=CellPoints(cell, subregion, barycentric),
        conductance=length / 2 / (bed + rock),
        pressure=stage,
        most=np.where(np.isnan(floor), np.inf, length / 2 / bed * (stage - floor)),
        share=np.zeros(len(cell)),
        face=np.full(len(cell), NO_FACE),
        spread=np.zeros(len(cell)),
    )


def _unseen_rock(
    inputs: AssemblyInputs,
    cell: np.ndarray,
    barycentric: np.ndarray,
    normal: np.ndarray,
    stage: np.ndarray,
) -> np.ndarray:
    """The resistance, per unit length, that is lost where a river runs through a cell's inside.

    A line source q makes a kink −q|d|/2k in the pressure, with d the distance from it. Linear
    elements cut off its peak by the interpolated value of q|d|/2k. Without this resistance a river
    with an open bed would hold whole cells at its stage.
    """
    mesh, pieces = inputs.mesh, inputs.fractures
    heights = np.einsum("nvd,nd->nv", mesh.points[mesh.cells[cell]], normal)
    heights -= np.sum(heights * barycentric, axis=1, keepdims=True)
    mobility = np.einsum("ni,nij,nj->n", normal, inputs.cell_mobility[cell], normal)
    if len(pieces.cell):
        carried = inputs.fracture_conductances[pieces.owner] * pieces.measure
        mobility += np.bincount(pieces.cell, carried, len(mesh.cells))[cell] / mesh.measures[cell]
    if (aquifer := inputs.aquifer) is not None:
        mobility *= np.maximum(aquifer.in_cells(cell).saturation(stage), aquifer.thin)
    return np.sum(barycentric * np.abs(heights), axis=1).clip(min=0) / (2 * mobility)


def _leakage(inputs: AssemblyInputs) -> Exchange:
    model, parcels = inputs.model, inputs.parcels["leakage"]
    position, (cell, subregion, share, centre, _) = parcels.by_region()
    resistances = model.thickness * np.array([each.resistance for each in model.leakage])
    conductance = share * inputs.mesh.measures[cell] / resistances[position]
    rock = np.minimum(inputs.cell_mobility[:, 0, 0], inputs.cell_mobility[:, 1, 1])[cell]
    return Exchange(
        collection="leakage",
        position=position,
        points=CellPoints(cell, subregion, centre),
        conductance=conductance,
        pressure=np.array([each.pressure for each in model.leakage])[position],
        most=np.full(len(cell), np.inf),
        share=share,
        face=np.full(len(cell), NO_FACE),
        spread=share * (_LUMPED - _LUMPING * rock / conductance.clip(min=1e-100)).clip(min=1),
    )


def _capped(exchange: Exchange, inputs: AssemblyInputs) -> Exchange:
    size, dimension = inputs.model.mesh_size, inputs.mesh.dimension
    best = inputs.coefficients.best_mobility(dimension) * size ** (dimension - 2)
    best += inputs.fracture_conductances.max(initial=0) * size ** (dimension - 3)
    best *= inputs.aquifer.typical if inputs.aquifer else 1.0
    return exchange._replace(conductance=exchange.conductance.clip(0, _MOST_OPEN * best))
