"""The rivers' beds as points, each with its length of river and the resistance under it."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import CellPoints, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.fractures import cut_fractures
from barrier_gui.cutting.tolerances import HAIRLINE, fit_tolerance
from barrier_gui.darcy.assembly.ground import on_ground, prisms_of
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.loads import NO_FACE
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import River
from barrier_gui.model.river_courses import river_courses
from barrier_gui.runtime import Monitor

_GAUSS = np.array([-1, 1]) / 12**0.5  # two points on a segment of length 1, about its middle
_MOST_ACROSS = 32  # points across a river, on top of a layered site


class BedPoints(NamedTuple):
    """Each stands for `length` of the `river` at that position. `bed` is resistance over width.

    `floor` is NaN where there is none. `local` and `normal` are in plan, and `cell` is a triangle.
    """

    river: np.ndarray
    length: np.ndarray
    bed: np.ndarray
    stage: np.ndarray
    floor: np.ndarray
    local: np.ndarray
    normal: np.ndarray
    cell: np.ndarray
    subregion: np.ndarray

    def where(self, keep: np.ndarray) -> "BedPoints":
        """The points that a mask or an index selects."""
        return BedPoints(*(column[keep] for column in self))


class RiverBeds(NamedTuple):
    """The `rows` lie at `points` of the mesh, on `face` if that is the top of a layered site.

    `rock` is the resistance per unit length that the mesh misses beside each.
    """

    rows: BedPoints
    points: CellPoints
    face: np.ndarray
    rock: np.ndarray


class _Reaches(NamedTuple):
    """The rivers' segments on a mesh. Each owns itself; `river` is the position of its river.

    `levels` (segments, 2 ends, 2) are the stage and the floor.
    """

    facets: Facets
    near: tuple[np.ndarray, np.ndarray]
    river: np.ndarray
    levels: np.ndarray
    bed: np.ndarray


def river_beds(inputs: AssemblyInputs) -> RiverBeds:
    """A river on a barrier has half of its bed on each side."""
    mesh, rivers = inputs.mesh, river_courses(inputs.model).rivers
    if mesh.prisms is not None:
        return _on_top(inputs, inputs.on_mesh(_in_plan, rivers))
    rows = _gauss_points(
        inputs.cutter, inputs.cuts, inputs.on_mesh(_reaches, inputs.cutter, rivers)
    )
    if inputs.is_fitted:
        return _on_both_banks(inputs, rows)
    cell, normal, pieces = rows.cell, rows.normal, inputs.fractures
    mobility = np.einsum("ni,nij,nj->n", normal, inputs.cell_mobility[cell], normal)
    if len(pieces.cell):
        carried = inputs.fracture_conductances[pieces.owner] * pieces.measure
        mobility += np.bincount(pieces.cell, carried, len(mesh.cells))[cell] / mesh.measures[cell]
    if (aquifer := inputs.aquifer) is not None:
        mobility *= np.maximum(aquifer.in_cells(cell).saturation(rows.stage), aquifer.thin)
    points = CellPoints(cell, rows.subregion, mesh.barycentric(cell, rows.local))
    rock = _lost_peak(mesh, rows, points.barycentric) / mobility
    return RiverBeds(rows, points, np.full(len(cell), NO_FACE), rock)


def _on_both_banks(inputs: AssemblyInputs, rows: BedPoints) -> RiverBeds:
    """On a mesh's faces, a barrier that counts as under the river may lie in the next cell.

    So each half of the bed belongs to whatever is found a little way off, on its own side.
    """
    mesh, rows = inputs.mesh, rows.where(np.arange(len(rows.cell)).repeat(2))
    steps = np.tile([2.0, -2.0], len(rows.cell) // 2) * fit_tolerance(mesh.span, mesh.origin)
    cell, subregion, _ = inputs.cuts.locate(rows.local + steps[:, None] * rows.normal)
    cell, subregion = np.where(cell < 0, [rows.cell, rows.subregion], [cell, subregion])
    points = CellPoints(cell, subregion, mesh.barycentric(cell, rows.local))
    halves = rows._replace(length=rows.length / 2)
    return RiverBeds(halves, points, np.full(len(cell), NO_FACE), np.zeros(len(cell)))


def _lost_peak(mesh: Mesh, rows: BedPoints, barycentric: np.ndarray) -> np.ndarray:
    """What linear elements cut off the kink at a river, for a unit flow and a unit mobility.

    A line source q makes a kink −q|d|/2k in the pressure, with d the distance from it, and the
    mesh loses the interpolated value of q|d|/2k. Without that resistance, a river with an open bed
    would hold whole cells at its stage.
    """
    corners = mesh.points.take(mesh.cells.take(rows.cell, axis=0), axis=0)
    heights = np.einsum("nvd,nd->nv", corners, rows.normal)
    heights -= np.einsum("nv,nv->n", heights, barycentric)[:, None]
    return np.einsum("nv,nv->n", barycentric, np.abs(heights)).clip(min=0) / 2


def _on_top(inputs: AssemblyInputs, rows: BedPoints) -> RiverBeds:
    prisms = prisms_of(inputs.mesh)
    points, face = on_ground(inputs, rows.cell, rows.local)
    rows, face, points = rows.where(is_in := points.cell >= 0), face[is_in], points.where(is_in)
    levels = prisms.elevations_at(rows.cell, rows.local)
    ends = np.cumsum([len(shares) for shares in prisms.sublayers])[prisms.cell_layer[points.cell]]
    thickness = levels[:, 0] - levels[np.arange(len(ends)), ends]
    carried = inputs.cell_mobility[points.cell, 0, 0] * thickness.clip(min=HAIRLINE)
    lost = _lost_peak(prisms.plan, rows, prisms.plan.barycentric(rows.cell, rows.local))
    return RiverBeds(rows, points, face, lost / carried * (not inputs.is_fitted))


def _in_plan(mesh: Mesh, rivers: tuple[River, ...]) -> BedPoints:
    """Spread over each river's width, since in 3D a mere line would pass no water."""
    plan = prisms_of(mesh).plan
    cutter, nothing = Cutter(plan), Facets(np.empty((0, 2, 2)), np.empty(0, dtype=int))
    rows = _gauss_points(cutter, cutter.cut(nothing, Monitor()), _reaches(plan, cutter, rivers))
    widths = np.array([river.width for river in rivers])[rows.river]
    counts = np.ceil(2 * widths / plan.cell_sizes(rows.cell)).clip(1, _MOST_ACROSS).astype(int)
    row = np.arange(len(counts)).repeat(counts)
    across = (np.arange(len(row)) - (np.cumsum(counts) - counts)[row] + 0.5) / counts[row] - 0.5
    rows = rows.where(row)
    local = rows.local + (across * widths[row])[:, None] * rows.normal
    cell = plan.locate(local)[0]
    # A bank that lies beyond the outline keeps its share, on the river's own line.
    return rows._replace(
        length=rows.length / counts[row],
        local=np.where((cell < 0)[:, None], rows.local, local),
        cell=np.where(cell < 0, rows.cell, cell),
    )


def _gauss_points(cutter: Cutter, cuts: CutCells, reaches: _Reaches) -> BedPoints:
    pieces = cut_fractures(cutter, cuts, reaches.facets, reaches.near)
    cell, subregion, reach, length, normal, centre = (each.repeat(2, axis=0) for each in pieces[:6])
    along = normal[:, ::-1] * (1, -1)
    local = centre + (np.tile(_GAUSS, len(pieces.cell)) * length)[:, None] * along
    share = lengths(local - reaches.facets.corners[reach, 0]) / reaches.facets.measures[reach]
    start, end = reaches.levels[reach].swapaxes(0, 1)
    stage, floor = (start + share[:, None] * (end - start)).T
    river, bed = reaches.river[reach], reaches.bed[reach]
    return BedPoints(river, length / 2, bed, stage, floor, local, normal, cell, subregion)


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
