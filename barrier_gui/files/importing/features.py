"""Shapes as barriers and fractures, and how they lie in the model."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from barrier_gui.files.importing.drawing import Shape
from barrier_gui.files.importing.report import Report
from barrier_gui.model import Box, Feature, MeshSettings, Model, PartRef, Points
from barrier_gui.model.editing.sweeping import swept
from barrier_gui.model.facets import crosses_itself, facet_indices, warp, without_repeats
from barrier_gui.model.values import Triangles

_TOLERANCE = 1e-7  # of the domain's span


def feature_geometry(
    shape: Shape, shape_dimension: int, model: Model, report: Report
) -> Iterator[tuple[Points, Triangles]]:
    """The points and triangles of the features that a shape makes: none, if it has no size."""
    if shape.triangles is not None:
        yield shape.points.tolist(), shape.triangles.tolist()
    elif shape_dimension == 3:
        yield from _polygon(shape, report)
    else:
        for ring in (shape.points, *shape.holes):
            yield from _trace(ring, shape, model, report)


def duplicate_key(part: Any) -> Hashable:
    """Equal for the same point, region, line or surface, whichever way round a line is given."""
    if part.geometry != "line":
        return (part.location,)
    points = part.points
    if triangles := getattr(part, "triangles", ()):
        return frozenset(frozenset(points[i] for i in corners) for corners in triangles)
    following = points[1:] + points[: len(points[0]) == 3]
    return frozenset(map(frozenset, zip(points, following, strict=False)))


def report_placement(model: Model, places: dict[PartRef, str], report: Report) -> int:
    """Reports which of these parts are clipped, outside or snapped; returns how many are inside."""
    if not places:
        return 0
    is_within, is_outside = _placement(model, list(places))
    for (ref, place), within, outside in zip(places.items(), is_within, is_outside, strict=True):
        if outside:
            report.add("outside", "beyond the domain, so kept without effect", place, ref)
        elif not within:
            report.add("clipped", "only the part inside the domain counts", place, ref)
    if any(ref.collection == "barriers" for ref in places):
        from barrier_gui.cutting.gaps import barrier_network

        cause = f"ends within {model.quantities.length.format(model.snap_distance, 2)} of a "
        cause += "barrier or the boundary, and the solver closes the gap"
        # The search reaches as far as a cell, for gaps that stay open; those are not needed here.
        near = replace(model, mesh=MeshSettings(_TOLERANCE * model.span))
        network = barrier_network(near if model.dimension == 2 else model)
        for owner in np.unique(network.ends.closed.owner).tolist():
            if (ref := PartRef("barriers", owner)) in places:
                report.add("snapped", cause, places[ref], ref)
    return len(places) - int(is_outside.sum())


def _trace(
    ring: np.ndarray, shape: Shape, model: Model, report: Report
) -> Iterator[tuple[Points, Triangles]]:
    if ring[:, 2:].any():
        report.note("z values were left out")
    if shape.is_upright:
        report.add("warning", "a steep polygon was flattened into its outline in plan", shape.place)
    points = without_repeats(np.vstack([ring, ring[: shape.is_closed]])[:, :2])
    if len(points) < 2:
        report.skip("a single point, or a line of no length", shape.place)
    elif model.domain.dimension == 2:
        yield points.tolist(), ()
    else:
        report.note("each trace became an upright wall through the whole block")
        yield swept(points.tolist(), 2, model.domain.bounds.high[2], model.domain.bounds.low[2])


def _polygon(shape: Shape, report: Report) -> Iterator[tuple[Points, Triangles]]:
    points = without_repeats(shape.points)
    if points.shape[1] == 2 or len(points) < 3:
        report.skip("not a polygon in 3D", shape.place)
    elif crosses_itself(points):
        report.skip("a polygon that crosses itself", shape.place)
    elif not len(facet_indices(Feature(points.tolist(), 1, 1))):
        report.skip("a polygon without area", shape.place)
    else:
        if shape.holes:
            report.add("warning", "holes in a 3D polygon were filled", shape.place)
        if warp(points) > 1e-6 * np.ptp(points, axis=0).max():
            report.note("a warped polygon is solved as triangles", shape.place)
        yield points.tolist(), ()


def _placement(model: Model, refs: list[PartRef]) -> tuple[np.ndarray, np.ndarray]:
    """For each part: whether it is wholly inside the domain, and whether wholly outside."""
    margin, parts = _TOLERANCE * model.span, [model.part(ref) for ref in refs]
    if isinstance(model.domain, Box) and model.domain.dimension == 3:
        low, high = model.domain.low, model.domain.high
        corners = [np.array(_corners(part)) for part in parts]
        within = [model.domain.contains(points, margin).all() for points in corners]
        outside = [np.any((p.min(axis=0) > high) | (p.max(axis=0) < low)) for p in corners]
        return np.array(within), np.array(outside)
    outline, *holes = model.domain.rings
    domain = shapely.Polygon(outline, holes).buffer(margin, join_style="mitre")
    shapely.prepare(domain)
    shapes = [_in_plan(part) for part in parts]
    return shapely.covers(domain, shapes), ~shapely.intersects(domain, shapes)


def _corners(part: Any) -> Points:
    return (part.point,) if part.geometry == "point" else part.points


def _in_plan(part: Any) -> shapely.Geometry:
    if part.geometry == "region":
        return shapely.Polygon(part.region.rings[0], part.region.rings[1:])
    return (
        shapely.Point(part.point) if part.geometry == "point" else shapely.LineString(part.points)
    )
