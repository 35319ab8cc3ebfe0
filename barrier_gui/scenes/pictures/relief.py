"""Pressure as height: the walls of the cliffs, and lines laid on the surface."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.dry_ground import split_wetness
from barrier_gui.analysis.ragged import spread
from barrier_gui.scenes.pictures.fields import Field, pressure_scale
from barrier_gui.scenes.shapes import Relief, Sheet, in_space

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_TOP = 0.45  # of the span
_TWINS = 1e-8  # of the span
_MOST_DRAPED = 20_000
# Where a side's pressure is read, in lengths of the edge: just beside it, and short of its ends.
_BESIDE, _SHORT = 1e-4, 1e-2


def relief_of(solution: Solution) -> Relief:
    points, pressure = solution.mesh.points, solution.nodal_pressure
    downhill = np.einsum("n,nd->d", pressure.mean() - pressure, points)
    return Relief(pressure_scale(solution), _TOP * solution.model.span, downhill)


def cliff_walls(solution: Solution, relief: Relief, field: Field) -> Sheet:
    """A vertical wall under each edge of a piece where the recovered pressure steps up or down.

    These are the jumps at barriers, and the small steps between neighbouring cut cells.
    """
    split = solution.split
    first = len(solution.mesh.cells) - len(solution.cuts.cells)
    turns = split.simplices[first:, [[0, 1, 2], [1, 2, 0], [2, 0, 1]]].reshape(-1, 3)
    low, has_twin = _pressure_beside(solution, turns)
    high = split.recovered[turns[:, :2]]
    low[has_twin] = np.minimum(low, high)[
        has_twin
    ]  # of two matching edges, the higher one draws the wall
    is_wall = np.abs(high - low).max(axis=1) > 1e-3 * (relief.scale.high - relief.scale.low)
    is_wall &= (split_wetness(solution)[turns[:, :2]] >= 0).any(axis=1)
    ends = turns[is_wall][:, [0, 1, 1, 0]]
    pressure = np.column_stack([high, low[:, ::-1]])[is_wall]
    if field.values is split.recovered:
        values = pressure
    elif field.is_per_simplex:
        values = np.repeat(field.values[first + np.flatnonzero(is_wall) // 3], 4)
    else:
        values = field.values[ends]
    points = in_space(split.points[ends], relief.heights(pressure)).reshape(-1, 3)
    triangles = 4 * np.arange(len(ends))[:, None, None] + np.array([[0, 1, 2], [0, 2, 3]])
    return Sheet(points, triangles.reshape(-1, 3), values.ravel())


def _pressure_beside(solution: Solution, turns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Just outside the ends of edges, each given as its ends and its triangle's third point.

    Also returns which edges match an edge of the next piece, as most do; those need no search.
    """
    split = solution.split
    start, end, opposite = np.moveaxis(split.points[turns], 1, 0)
    along, pressure = end - start, np.full((len(turns), 2), np.nan)
    middles = np.round((start + end) / (_TWINS * solution.model.span)) @ [1, 1j]
    order = np.argsort(middles)
    paired = np.flatnonzero(np.diff(middles[order]) == 0)
    for one, twin in ((order[paired], order[paired + 1]), (order[paired + 1], order[paired])):
        pressure[one] = split.recovered[turns[twin, 1::-1]]
    lone = np.isnan(pressure[:, 0])
    start, end, along = start[lone], end[lone], along[lone]
    outward = along[:, ::-1] * [1, -1]
    outward *= np.sign(np.sum(outward * (start - opposite[lone]), axis=1, keepdims=True))
    beside = np.stack([start + _SHORT * along, end - _SHORT * along], axis=1)
    read = _pressure(solution, beside + _BESIDE * outward[:, None], "recovered")
    pressure[lone] = read + (read - read[:, ::-1]) * _SHORT / (1 - 2 * _SHORT)
    return pressure, ~lone


def lift(solution: Solution, relief: Relief, pressure: str, points: np.ndarray) -> np.ndarray:
    """Points of a flat view, raised to the surface. Outside the domain they stay on the floor."""
    heights = relief.heights(_pressure(solution, points[..., :2], pressure))
    return in_space(points[..., :2], np.nan_to_num(heights))


def drape(solution: Solution, relief: Relief, pressure: str, segments: np.ndarray) -> np.ndarray:
    """Segments of a flat view, laid on the surface: along a cliff, on its upper edge."""
    start, along = segments[:, 0, :2], segments[:, 1, :2] - segments[:, 0, :2]
    lengths = np.hypot(*along.T)
    step = max(
        solution.model.mesh_size / 3, solution.model.span / 400, lengths.sum() / _MOST_DRAPED
    )
    counts = np.ceil(lengths / step).astype(int)
    owner, piece = spread(counts)
    shares = (piece[:, None] + np.array([0, 1])) / counts[owner, None]
    ends = start[owner, None] + shares[..., None] * along[owner, None]
    aside = (along[owner, ::-1] * [1, -1] * (1e-3 * step / lengths[owner, None]))[:, None]
    top = np.fmax(*(_pressure(solution, ends + side * aside, pressure) for side in (1, -1)))
    return in_space(ends, relief.heights(top))[np.isfinite(top).all(axis=1)]


def _pressure(solution: Solution, points: np.ndarray, name: str) -> np.ndarray:
    sample = solution.sample(points.reshape(-1, 2) + solution.mesh.origin)
    return getattr(sample, name).reshape(points.shape[:-1])
