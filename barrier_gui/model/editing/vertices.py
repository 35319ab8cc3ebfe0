"""The vertices of a part or a region: reading, replacing, adding and removing them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from barrier_gui.model.along_lines import values_near
from barrier_gui.model.editing.levels import has_slope, levels_at_points, own_levels, with_levels
from barrier_gui.model.errors import ModelError
from barrier_gui.model.parts import (
    LinePart,
    OutlinePart,
    PointPart,
    RegionPart,
    SurfacePart,
    TriangulatedSurface,
)
from barrier_gui.model.regions import Box, Polygon
from barrier_gui.model.values import Point, Points


def vertices(part: Any) -> Points:
    """The points that place a part or a region: none for a whole side, two for a box."""
    match part:
        case LinePart():
            return part.points
        case PointPart():
            return (part.point,)
        case RegionPart():
            return vertices(part.region)
        case OutlinePart():
            return part.line or vertices(part.box)
        case Box():
            return (part.low, part.high)
        case Polygon():
            return sum(part.holes, part.points)
    return ()


def with_vertices(part: Any, points: Any) -> Any:
    """The part with other `vertices`; a polygon's holes keep their numbers of corners."""
    match part:
        case SurfacePart():
            return part.with_location(TriangulatedSurface(points, part.triangles))
        case LinePart():
            return part.with_location(points)
        case PointPart():
            return part.with_location(points[0])
        case OutlinePart() if part.line:
            return part.with_location(points)
        case RegionPart() | OutlinePart():
            return part.with_location(with_vertices(part.location, points))
        case Box():
            return Box(*points)
        case Polygon():
            holes, end = [], len(points)
            for hole in reversed(part.holes):
                holes.append(points[end - len(hole) : end])
                end -= len(hole)
            return Polygon(points[:end], tuple(reversed(holes)))
    return part


def centre_of(part: Any) -> Point:
    return tuple(np.mean(vertices(part), axis=0).tolist())


def chains(part: Any) -> list[tuple[Points, bool]]:
    """The `vertices` as runs of joined points, each with whether it closes on itself.

    Empty for what has no corners to add or remove: boxes, points, triangulated surfaces.
    """
    match part:
        case SurfacePart():
            return [] if part.triangles else [(part.points, len(part.points[0]) == 3)]
        case LinePart():
            return [(part.points, False)]
        case OutlinePart() if part.line:
            return [(part.line, False)]
        case RegionPart():
            return chains(part.region)
        case Polygon():
            return [(ring, True) for ring in (part.points, *part.holes)]
    return []


def edges(part: Any) -> np.ndarray:
    """The `chains` as pairs of positions in `vertices`."""
    pairs, first = [], 0
    for points, is_closed in chains(part):
        count = len(points)
        pairs += [(first + i, first + (i + 1) % count) for i in range(count - 1 + is_closed)]
        first += count
    return np.array(pairs, dtype=int).reshape(-1, 2)


def with_vertex_after(part: Any, position: int, point: Point) -> Any:
    runs, run, place = _find_vertex(part, position)
    runs[run].insert(place + 1, point)

    def inserted(values: np.ndarray) -> np.ndarray:
        edge = slice(place, place + 2)
        return np.insert(
            values,
            place + 1,
            values_near(tuple(values[edge]), part.polyline[edge], np.array([point])),
        )

    return _keeping_levels(part, _with_chains(part, runs), inserted)


def without_vertex(part: Any, position: int) -> Any:
    """A hole that is left with two corners goes altogether."""
    runs, run, place = _find_vertex(part, position)
    del runs[run][place]
    if run > 0 and len(runs[run]) < 3:
        del runs[run]
    return _keeping_levels(part, _with_chains(part, runs), lambda values: np.delete(values, place))


def _keeping_levels(old: Any, new: Any, edit: Callable[[np.ndarray], np.ndarray]) -> Any:
    """Levels go by the vertex's number, since on a closed line the nearest place is ambiguous."""
    if not has_slope(old):
        return new
    edited = {value.key: edit(levels_at_points(old, value.key)) for value in own_levels(old)}
    return with_levels(new, **edited)


def _find_vertex(part: Any, position: int) -> tuple[list[list[Point]], int, int]:
    runs = [list(points) for points, _ in chains(part)]
    for run, points in enumerate(runs):
        if position < len(points):
            return runs, run, position
        position -= len(points)
    raise ModelError("", "this shape has a fixed number of corners")


def _with_chains(part: Any, runs: list[list[Point]]) -> Any:
    if isinstance(part, RegionPart):
        return part.with_location(_with_chains(part.region, runs))
    if isinstance(part, Polygon):
        return Polygon(tuple(runs[0]), tuple(map(tuple, runs[1:])))
    return with_vertices(part, runs[0])
