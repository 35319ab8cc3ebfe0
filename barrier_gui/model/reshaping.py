"""Editing outlines: adding and removing corners, and changing the domain under its conditions."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from barrier_gui.model.construct import vertices, with_vertices
from barrier_gui.model.errors import ModelError
from barrier_gui.model.parts import LinePart, OutlinePart, RegionPart, SurfacePart
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box, Polygon, Region
from barrier_gui.model.values import Point, Points

_ON_OUTLINE = 1e-5  # of the domain's span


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
    return _with_chains(part, runs)


def without_vertex(part: Any, position: int) -> Any:
    """A hole that is left with two corners goes altogether."""
    runs, run, place = _find_vertex(part, position)
    del runs[run][place]
    if run > 0 and len(runs[run]) < 3:
        del runs[run]
    return _with_chains(part, runs)


def as_polygon(region: Region) -> Polygon:
    return region if isinstance(region, Polygon) else Polygon(region.rings[0])


def with_hole(region: Region, hole: Region) -> Polygon:
    """A hole that reaches over the outline takes a bite out of it."""
    whole, removed = as_polygon(region).shape, as_polygon(hole).shape
    if not whole.intersection(removed).area:
        raise ModelError("", "the hole lies outside the domain")
    rest = whole.difference(removed)
    if rest.is_empty or not isinstance(rest, shapely.Polygon):
        raise ModelError("", "the domain must remain, and in one piece")
    return Polygon(tuple(rest.exterior.coords), tuple(tuple(r.coords) for r in rest.interiors))


def with_domain(model: Model, domain: Region) -> Model:
    """The model in a domain whose corners have moved; its conditions stay on the outline."""
    old, entries = model.domain, list(model.boundaries)
    if type(old) is type(domain) and len(vertices(old)) == len(vertices(domain)):
        for i, entry in enumerate(entries):
            if entry.side is None:
                carried = _carried(np.array(vertices(entry)), old, domain)
                entries[i] = with_vertices(entry, carried.tolist())
    return replace(model, domain=domain, boundaries=tuple(entries))


def _carried(points: np.ndarray, old: Region, new: Region) -> np.ndarray:
    tolerance = _ON_OUTLINE * max(old.bounds.extent)
    if isinstance(old, Box):
        for was, now in zip(vertices(old), vertices(new), strict=True):
            points = np.where(np.abs(points - was) <= tolerance, now, points)
        return points
    was, now = (np.array(vertices(region))[edges(old)] for region in (old, new))
    along, carried = was[:, 1] - was[:, 0], points.copy()
    for i, point in enumerate(points):
        shares = np.clip(((point - was[:, 0]) * along).sum(1) / (along**2).sum(1), 0, 1)
        gaps = np.hypot(*(was[:, 0] + shares[:, None] * along - point).T)
        edge = gaps.argmin()
        if gaps[edge] <= tolerance and np.any(was[edge] != now[edge]):
            carried[i] = now[edge, 0] + shares[edge] * (now[edge, 1] - now[edge, 0])
    return carried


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
