"""The parts of a model, and its flow paths, as they are drawn over a field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, product
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from barrier_gui.layers import drawable, layered_solid, shown_bounds, surfaces_of
from barrier_gui.model import (
    FEATURES,
    KINDS,
    Box,
    Feature,
    Model,
    PartRef,
    Points,
    Region,
    collections_of,
)
from barrier_gui.model.facets import facet_indices
from barrier_gui.scenes.colours import STYLES
from barrier_gui.scenes.geometry.sections import (
    box_planes,
    clip_segments,
    clip_triangles,
    nudged,
    slice_triangles,
)
from barrier_gui.scenes.options import ViewOptions, exaggeration_for
from barrier_gui.scenes.pictures.chart_marks import on_chart, traces_on
from barrier_gui.scenes.pictures.layer_marks import layer_rims, screen, within_layers
from barrier_gui.scenes.pictures.mark_types import Dot, FeatureShapes, Marks
from barrier_gui.scenes.pictures.path_marks import time_dots, zone_edges
from barrier_gui.scenes.pictures.relief import drape, lift
from barrier_gui.scenes.residuals import Residuals
from barrier_gui.scenes.shapes import (
    NO_SEGMENTS,
    NO_TRIANGLES,
    Picture,
    box_edges,
    in_space,
    polyline_segments,
    simplex_edges,
)

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.capture_zones import CaptureZone
    from barrier_gui.analysis.paths.tracing import FlowPath

_LINES = [name for name in collections_of("line") if name not in FEATURES]
_surfaces: WeakKeyDictionary[Feature, tuple[np.ndarray, np.ndarray]] = WeakKeyDictionary()


def model_extent(model: Model, picture: Picture | None = None) -> np.ndarray:
    """The box that a view must hold."""
    if picture and picture.chart:
        return picture.chart.extent
    top = picture.relief.top if picture and picture.relief else 0.0
    return in_space(np.array(shown_bounds(model).extent), top)


def exaggeration_of(model: Model, picture: Picture | None) -> float:
    """That of a view in space. A section has its own, in its chart."""
    if model.dimension == 2 or (picture and picture.chart):
        return 1.0
    return (picture and picture.options.exaggeration) or exaggeration_for(model_extent(model))


def local_points(model: Model, points: Points | np.ndarray) -> np.ndarray:
    """In a layered site, points in plan lie on the top."""
    if not model.layers:
        return in_space(np.subtract(points, model.domain.bounds.low))
    solid, world = layered_solid(drawable(model)), np.asarray(points, dtype=float)
    if world.shape[-1] == 2:
        world = in_space(world, solid.levels(world.reshape(-1, 2))[0].reshape(world.shape[:-1]))
    return world - solid.bounds.low


def build_marks(
    model: Model,
    options: ViewOptions,
    picture: Picture | None,
    selection: Sequence[PartRef] = (),
    paths: Sequence[FlowPath] = (),
    zones: Sequence[CaptureZone] = (),
) -> list[Marks]:
    """The marks for each pane of the picture, or for one empty pane."""
    if hidden := model.display.hidden:
        model = replace(model, **dict.fromkeys(hidden, ()))  # type: ignore[arg-type]
        selection = [ref for ref in selection if ref.collection not in hidden]
        paths, zones = () if "particles" in hidden else paths, () if "wells" in hidden else zones
    marks = _flat_marks(model, options, selection, paths)
    edges = local_points(model, zone_edges(model, zones))
    marks = replace(marks, lines_on_top={"capture": edges, **marks.lines_on_top})
    for style, point, label in time_dots(model, paths, zones):
        marks.dots.append(Dot(style, local_points(model, point), label * options.labels))
    if picture is not None and model.observations:
        _add_residuals(marks.dots, Residuals.of(picture.solution, model))
    if not options.labels:
        marks.dots[:] = [d._replace(label="", value="") if d.part else d for d in marks.dots]
    if picture is not None and picture.chart is not None:
        return [on_chart(model, picture.chart, marks, selection)] * len(picture.panes)
    if picture is not None and model.dimension == 3 and options.features:
        _add_traces(model, picture.options, marks)
    is_closed = picture is not None and model.dimension == 3 and picture.options.inside == "surface"
    # Under a closed surface they would show nothing, and they stick out of uneven layers.
    if is_closed or model.layers:
        marks.faces.clear()
    if picture is not None and (is_closed or picture.is_signed) and "barriers" in marks.lines:
        # Red lines would hide the breaks of colour on a block, and a difference is red itself.
        marks.lines["traces"] = marks.lines.pop("barriers")
    if picture is None or picture.relief is None:
        return [marks] * (len(picture.panes) if picture else 1)
    return [_raised(marks, picture, pane.pressure) for pane in picture.panes]


@lru_cache(maxsize=4)
def feature_shapes(features: tuple[Feature, ...], bounds: Box) -> FeatureShapes:
    if bounds.dimension == 2:
        lines = [feature.points for feature in features]
        points = in_space(np.reshape(list(chain.from_iterable(lines)), (-1, 2)) - bounds.low)
        owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        segments = polyline_segments(np.column_stack([points, owner]))[owner[1:] == owner[:-1]]
        triangles = np.empty((0, 3, 4))
    else:
        surfaces = [_surface(feature) for feature in features]
        segments = _owned([NO_SEGMENTS, *(rim - bounds.low for rim, _ in surfaces)])
        triangles = _owned([NO_TRIANGLES, *(faces - bounds.low for _, faces in surfaces)])
    for plane in box_planes(in_space(np.array(bounds.extent))):
        if any(np.any(plane.heights(each[..., :3]) > 0) for each in (segments, triangles)):
            # Where a plane sticks out of the block, its trace on the face becomes its rim.
            segments = np.vstack(
                [clip_segments(segments, plane), slice_triangles(triangles, plane)]
            )
            triangles = clip_triangles(triangles, plane)[0]
    return FeatureShapes(
        segments[..., :3],
        segments[:, 0, 3].astype(int),
        triangles[..., :3],
        triangles[:, 0, 3].astype(int),
    )


def _flat_marks(
    model: Model, options: ViewOptions, selection: Sequence[PartRef], paths: Sequence[FlowPath]
) -> Marks:
    marks = Marks()
    marks.lines["outline"] = _outline(model)
    chosen = [NO_SEGMENTS]
    for collection in FEATURES:
        shapes = feature_shapes(surfaces_of(drawable(model), collection), shown_bounds(model))
        rims, owners = within_layers(model, collection, *shapes[:2], is_rim=True)
        shapes = shapes._replace(segments=rims, segment_owner=owners)
        marks.features[collection] = shapes
        positions = [ref.position for ref in selection if ref.collection == collection]
        chosen.append(shapes.segments[np.isin(shapes.segment_owner, positions)])
        if options.features:
            marks.lines[collection] = shapes.segments
            if collection == "fractures" or not (options.jumps or options.inside == "jumps"):
                marks.faces[collection] = shapes.triangles
    if model.layers:
        marks.lines["layers"] = layer_rims(model)
        screens = np.reshape([screen(model, well) for well in model.wells], (-1, 2, 3))
        marks.lines_on_top["wells"] = local_points(model, screens)
    lakes = [_rim(model, each.region or model.domain) for each in model.leakage]
    marks.lines_on_top["leakage"] = np.concatenate([NO_SEGMENTS, *lakes])
    chosen += [lakes[ref.position] for ref in selection if ref.collection == "leakage"]
    for collection in _LINES:
        parts = getattr(model, collection)
        each = [polyline_segments(local_points(model, part.points)) for part in parts]
        marks.lines_on_top[collection] = np.concatenate([NO_SEGMENTS, *each])
        chosen += [each[ref.position] for ref in selection if ref.collection == collection]
        if KINDS[collection].is_for_sites and parts:
            marks.features[collection] = (
                _on_top(each) if model.layers else feature_shapes(parts, model.domain.bounds)
            )
    if model.rivers:
        rivers = marks.features["rivers"]
        is_drain = np.array([each.is_drain for each in model.rivers])[rivers.segment_owner]
        marks.lines_on_top["rivers"] = rivers.segments[~is_drain]
        marks.lines_on_top["drains"] = rivers.segments[is_drain]
    marks.lines_on_top["selection"] = np.concatenate(chosen)
    trails = [polyline_segments(local_points(model, path.points)) for path in paths]
    # Paths run inside a block, where its surface would hide them.
    lines = marks.lines if model.dimension == 2 else marks.lines_on_top
    lines["paths"] = np.concatenate([NO_SEGMENTS, *trails])

    def dot(
        style: str, point: Sequence[float], label: str = "", part: PartRef | None = None
    ) -> None:
        marks.dots.append(Dot(style, local_points(model, np.array(point)), label, part))

    for number, probe in enumerate(model.probes, start=1):
        dot("probes", probe.points[0], str(number) if len(model.probes) > 1 else "")
    for ref in selection:
        if KINDS[ref.collection].geometry == "point":
            dot("selection", model.part(ref).point)
    for collection in collections_of("point"):
        for position, part in enumerate(getattr(model, collection)):
            if STYLES[collection].is_marker:
                dot(collection, part.point, part.name, PartRef(collection, position))
            else:
                dot(collection, part.point)
    for number, path in enumerate(path for path in paths if path.fate == "stalled"):
        dot("stalled", path.points[-1].tolist(), "" if number else "stalled")
    return marks


def _on_top(lines: list[np.ndarray]) -> FeatureShapes:
    owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    return FeatureShapes(np.concatenate(lines), owners, NO_TRIANGLES, owners[:0])


def _add_traces(model: Model, options: ViewOptions, marks: Marks) -> None:
    """Where the features meet each slice or cut face."""
    extent = model_extent(model)
    for plane, collection in product(options.slice_planes(tuple(extent)), FEATURES):
        cut = traces_on(marks.features[collection], nudged(plane, extent))
        traces = within_layers(model, collection, cut[..., :3], cut[:, 0, 3].round().astype(int))[0]
        marks.lines[collection] = np.concatenate([marks.lines[collection], traces])


def _add_residuals(dots: list[Dot], residuals: Residuals) -> None:
    rows = [row for row, dot in enumerate(dots) if dot.style == "observations"]
    for row, (style, words) in zip(rows, residuals.marks(), strict=True):
        dots[row] = dots[row]._replace(style=style, value=words)


def _raised(marks: Marks, picture: Picture, pressure: str) -> Marks:
    solution, relief = picture.solution, picture.relief
    assert relief is not None

    def draped(lines: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {
            style: segments if style == "outline" else drape(solution, relief, pressure, segments)
            for style, segments in lines.items()
        }

    points = lift(solution, relief, pressure, np.reshape([d.point for d in marks.dots], (-1, 3)))
    dots = [dot._replace(point=point) for dot, point in zip(marks.dots, points, strict=True)]
    on_top = dict(marks.lines_on_top)
    lines = {**marks.lines, "probes": on_top.pop("probes")}
    return Marks(draped(lines), {}, draped(on_top), dots, marks.features)


def _outline(model: Model) -> np.ndarray:
    if model.dimension == 3:
        return box_edges(model_extent(model))
    return _rim(model, model.domain)


def _rim(model: Model, region: Region) -> np.ndarray:
    rings = [local_points(model, (*ring, ring[0])) for ring in region.rings]
    return np.concatenate([polyline_segments(ring) for ring in rings])


def _surface(feature: Feature) -> tuple[np.ndarray, np.ndarray]:
    """A 3D feature's rim and triangles, in world coordinates."""
    if (surface := _surfaces.get(feature)) is None:
        points, triangles = np.array(feature.points), facet_indices(feature)
        rim = polyline_segments(np.vstack([points, points[:1]]))
        if feature.triangles:
            edges = np.sort(simplex_edges(triangles), axis=1)
            edges, uses = np.unique(edges, axis=0, return_counts=True)
            rim = points[edges[uses == 1]]
        surface = _surfaces[feature] = rim, points[triangles]
    return surface


def _owned(groups: list[np.ndarray]) -> np.ndarray:
    """Joins groups of simplices, adding to each corner its group's number, counted from -1."""
    corners = np.concatenate(groups)
    owner = np.repeat(np.arange(len(groups)) - 1, [len(group) for group in groups])
    return np.dstack([corners, np.broadcast_to(owner[:, None], corners.shape[:2])])
