"""Contours of a field that is linear on each triangle, and may jump between them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from barrier_gui.analysis.dry_ground import split_wetness
from barrier_gui.analysis.ragged import spread
from barrier_gui.model import Unit

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

MOST_LEVELS = 200
_UNFELT = 0.005  # of a run's range
_JOIN = 1e-9  # of the span: segment ends this close are one point


class Contour(NamedTuple):
    """`level` is a stored pressure, and `points` (n, d) a polyline in world coordinates."""

    level: float
    points: np.ndarray


def round_values(low: float, high: float, most: int) -> np.ndarray:
    """Up to `most` + 1 evenly spaced round numbers from `low` to `high`."""
    if not high - low > 1e-13 * max(abs(low), abs(high)):
        return np.array([low])
    least_step = (high - low) / most
    decade = 10.0 ** math.floor(math.log10(least_step))
    step = next(m * decade for m in (1, 2, 2.5, 5, 10) if m * decade >= least_step * (1 - 1e-6))
    return step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)


def pressure_range(solution: Solution) -> tuple[float, float]:
    """The range that holds both pressures, wherever the ground is wet; of a run, at all times."""
    if solution.history is not None:
        low, high = np.transpose([pressure_range(each) for each in solution.history.extremes])
        return float(low.min()), float(high.max())
    fields = [solution.split.continuous, solution.split.recovered]
    if solution.fields.aquifer is not None:
        wet = [split_wetness(solution, name) >= 0 for name in ("continuous", "recovered")]
        fields = [each[is_wet] for each, is_wet in zip(fields, wet, strict=True) if is_wet.any()]
    return min((float(f.min()) for f in fields), default=0), max(
        (float(f.max()) for f in fields), default=0
    )


def is_still(solution: Solution) -> bool:
    """True if the pressure varies only by rounding, so that velocities have no direction."""
    low, high = pressure_range(replace(solution, history=None))
    return high - low <= 1e-11 * max(abs(low), abs(high))


def levels_between(low: float, high: float, unit: Unit, interval: float | None) -> np.ndarray:
    """Stored multiples of the interval, or else values that are round in the shown unit.

    An interval that would give more than MOST_LEVELS is multiplied by a round number.
    """
    if interval is None:
        levels = unit.factor * round_values(low / unit.factor, high / unit.factor, 24)
    else:
        if (high - low) / interval > MOST_LEVELS:
            interval *= math.ceil(round_values(0, (high - low) / interval, MOST_LEVELS)[1])
        levels = interval * np.arange(math.ceil(low / interval), math.floor(high / interval) + 1)
    # A level at either end would only trace rounding errors along a pressure boundary.
    margin = max(1e-6 * (high - low), 1e-9 * max(abs(low), abs(high)))
    return levels[(levels > low + margin) & (levels < high - margin)]


def contour_levels(solution: Solution) -> np.ndarray:
    """Those of the pressure. There are none for a field that is level."""
    model = solution.model
    unit, interval = model.quantities.pressure, model.display.pressure.interval
    low, high = pressure_range(solution)
    levels = levels_between(low, high, unit, interval)
    if solution.history is None:
        return levels
    start = pressure_range(solution.history.extremes[0])
    is_level = start[1] - start[0] < _UNFELT * (high - low)
    return without_start(levels, start[0], high - low) if is_level else levels


def without_start(levels: np.ndarray, start: float, span: float) -> np.ndarray:
    """Ground that has felt nothing yet is level, and a contour at that level would trace noise."""
    return levels[np.abs(levels - start) > _UNFELT * span]


def contour_segments(
    points: np.ndarray, triangles: np.ndarray, values: np.ndarray, levels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Segments (k, 2, columns of `points`), and each one's position in the ascending `levels`."""
    bands = np.searchsorted(levels, values).astype(np.int16)
    a, b, c = bands.take(triangles).T
    first = np.minimum(np.minimum(a, b), c)
    counts = np.maximum(np.maximum(a, b), c) - first
    crossed = np.flatnonzero(counts)
    owner, turn = spread(counts[crossed])
    level = first[crossed][owner] + turn
    low, middle, high = triangles.take(crossed[owner], axis=0).T

    def in_order(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        is_swapped = values.take(one) > values.take(other)
        return np.where(is_swapped, other, one), np.where(is_swapped, one, other)

    low, middle = in_order(low, middle)
    middle, high = in_order(middle, high)
    low, middle = in_order(low, middle)
    height = levels[level]

    def crossing(below: np.ndarray, above: np.ndarray) -> np.ndarray:
        share = (height - values[below]) / (values[above] - values[below])
        start = points.take(below, axis=0)
        return start + share[:, None] * (points.take(above, axis=0) - start)

    is_early = values[middle] > height
    short_side = crossing(np.where(is_early, low, middle), np.where(is_early, middle, high))
    return np.stack([crossing(low, high), short_side], axis=1), level


def contour_lines(solution: Solution, levels: np.ndarray | None = None) -> list[Contour]:
    """Contours of the recovered pressure, which stop at barriers. In 3D, on the block's surface."""
    split, dimension = solution.split, solution.model.dimension
    levels = contour_levels(solution) if levels is None else np.sort(levels)
    triangles = split.simplices if dimension == 2 else split.surface
    segments, level = contour_segments(split.points, triangles, split.recovered, levels)
    contours = []
    for position in np.unique(level):
        ends = segments[level == position].reshape(-1, dimension)
        contours += [
            Contour(float(levels[position]), ends[chain] + solution.mesh.origin)
            for chain in chains(ends, _JOIN * solution.model.span)
        ]
    return contours


def chains(ends: np.ndarray, tolerance: float) -> list[np.ndarray]:
    """Joins segments, given as successive pairs of points, into runs of point numbers."""
    _, first, number = np.unique(
        np.round(ends / tolerance), axis=0, return_index=True, return_inverse=True
    )
    pairs = np.unique(np.sort(first[number].reshape(-1, 2), axis=1), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    if not len(pairs):
        return []
    # shapely merges in the plane only, so it is given point numbers in place of coordinates.
    lines = shapely.linestrings(np.stack([pairs, np.zeros_like(pairs)], axis=2).astype(float))
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    return [shapely.get_coordinates(line)[:, 0].astype(int) for line in merged]
