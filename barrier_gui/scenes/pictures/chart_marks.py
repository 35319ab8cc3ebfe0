"""The marks on the map of a layer and on a section, from those of the model in space."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from barrier_gui.layers import drawable, layer_ranges, layered_solid
from barrier_gui.model import FEATURES, Model, PartRef
from barrier_gui.scenes.charts import Chart, LayerMap, ProbeSection
from barrier_gui.scenes.geometry.sections import clip_segments, slice_triangles
from barrier_gui.scenes.options import Plane
from barrier_gui.scenes.pictures.layer_marks import layer_rims, screen, within_layers
from barrier_gui.scenes.pictures.mark_types import Dot, FeatureShapes, Marks
from barrier_gui.scenes.shapes import NO_SEGMENTS, NO_TRIANGLES, in_space, polyline_segments

_PLAN = np.array([1, 1, 0])
_SAMPLES = 300  # along a section
_NEAR = 0.02  # of a section's length: a point within this of it is drawn on it
_NAME_AT = 0.04  # of a section's length


def on_chart(model: Model, chart: Chart, marks: Marks, selection: Sequence[PartRef]) -> Marks:
    if isinstance(chart, LayerMap):
        flat = _on_map(model, chart, marks)
    else:
        flat = _on_section(model, chart, marks)
    chosen = [NO_SEGMENTS]
    for collection in FEATURES:
        cut = _map_traces if isinstance(chart, LayerMap) else _section_traces
        segments, owners = cut(model, chart, collection, marks.features[collection])  # type: ignore[arg-type]
        flat.features[collection] = FeatureShapes(segments, owners, NO_TRIANGLES, owners[:0])
        if collection in marks.lines:
            flat.lines[collection] = segments
        positions = [ref.position for ref in selection if ref.collection == collection]
        chosen.append(segments[np.isin(owners, positions)])
    flat.lines_on_top["selection"] = np.concatenate(chosen)
    return flat


def traces_on(shapes: FeatureShapes, plane: Plane) -> np.ndarray:
    """Segments (n, 2, 4) in which features meet the plane; the last column is the owner."""
    owners = np.broadcast_to(shapes.triangle_owner[:, None], shapes.triangles.shape[:2])
    return slice_triangles(np.dstack([shapes.triangles, owners]), plane)


def _on_map(model: Model, chart: LayerMap, marks: Marks) -> Marks:
    """Wells and observations are shown only in the layers that they are open to."""

    def is_in_layer(dot: Dot) -> bool:
        if dot.part is None:
            return True
        part = model.part(dot.part)
        ends = screen(model, part) if dot.part.collection == "wells" else np.array([part.point] * 2)
        top, bottom = chart.solid.levels(ends[:1])[chart.layer : chart.layer + 2, 0]
        if ends[0, 2] == ends[1, 2]:
            return bool(bottom <= ends[0, 2] <= top)
        return bool(ends[0, 2] > bottom and ends[1, 2] < top)

    rims = layer_rims(model)
    on_top = {style: lines * _PLAN for style, lines in marks.lines_on_top.items()}
    on_top.pop("wells", None)
    dots = [dot._replace(point=dot.point * _PLAN) for dot in marks.dots if is_in_layer(dot)]
    return Marks(
        {"outline": rims[: len(rims) // len(chart.solid.surfaces)] * _PLAN}, {}, on_top, dots
    )


def _map_traces(
    model: Model, chart: LayerMap, collection: str, shapes: FeatureShapes
) -> tuple[np.ndarray, np.ndarray]:
    low, corners = np.array(chart.solid.bounds.low), shapes.triangles.reshape(-1, 3).copy()
    corners[:, 2] -= chart.elevations(corners + low) - low[2]
    levelled = shapes._replace(triangles=corners.reshape(-1, 3, 3))
    cut = traces_on(levelled, Plane((0, 0, 0), (0, 0, 1)))
    owners, ranges = cut[:, 0, 3].round().astype(int), layer_ranges(model, collection)
    assert ranges is not None
    is_kept = (ranges[owners, 0] <= chart.layer) & (chart.layer <= ranges[owners, 1])
    segments, owners = within_layers(model, collection, cut[is_kept, :, :3], owners[is_kept], True)
    return segments * _PLAN, owners


def _section_traces(
    model: Model, chart: ProbeSection, collection: str, shapes: FeatureShapes
) -> tuple[np.ndarray, np.ndarray]:
    found = []
    for leg, (plane, start, end) in enumerate(chart.legs()):
        cut = clip_segments(clip_segments(traces_on(shapes, plane), start), end)
        kept = within_layers(model, collection, cut[..., :3], cut[:, 0, 3].round().astype(int))
        found.append((chart.unrolled(leg, kept[0]), kept[1]))
    segments, owners = zip(*found, strict=True)
    return np.concatenate(segments), np.concatenate(owners)


def _on_section(model: Model, chart: ProbeSection, marks: Marks) -> Marks:
    line, length = shapely.LineString(chart.line), chart.distances[-1]

    def drawn(points: np.ndarray) -> np.ndarray:
        along = line.project(shapely.points(points[..., :2]))
        return in_space(np.stack([along, points[..., 2] * chart.stretch], axis=-1))

    def is_near(points: np.ndarray) -> np.ndarray:
        return line.distance(shapely.points(points[..., :2])) <= _NEAR * length

    flat = _layers_in(model, chart) if model.layers else Marks()
    for style in ("wells", "paths", "probes"):
        segments = marks.lines_on_top.get(style, NO_SEGMENTS)
        flat.lines_on_top[style] = drawn(segments[is_near(segments).all(axis=1)])
    dots = [dot._replace(point=drawn(dot.point)) for dot in marks.dots if is_near(dot.point)]
    for position, river in enumerate(model.rivers):
        course = shapely.LineString(np.subtract(river.points, chart.bounds.low[:2]))
        plan = shapely.get_coordinates(course & line)
        ground = layered_solid(drawable(model)).levels(plan + chart.bounds.low[:2])[0]
        for point in drawn(np.column_stack([plan, ground - chart.low[1]])):
            dots.append(Dot("rivers", point, river.name or "River", PartRef("rivers", position)))
    return replace(flat, dots=dots + flat.dots)


def _layers_in(model: Model, chart: ProbeSection) -> Marks:
    solid, distances = layered_solid(drawable(model)), np.linspace(0, chart.extent[0], _SAMPLES)
    plan = chart.in_plan(distances)
    heights = (solid.levels(plan) - chart.low[1]) * chart.stretch
    is_inside = solid.outline.contains(plan, 1e-9 * model.span)
    lines = [
        polyline_segments(in_space(np.column_stack([distances, each])))[
            is_inside[1:] & is_inside[:-1]
        ]
        for each in heights
    ]
    names = []
    for layer, top, bottom in zip(model.layers or (), heights, heights[1:], strict=False):
        is_thick = is_inside & (top - bottom > (top - bottom).max() / 2)
        places = np.flatnonzero(is_thick & (distances >= _NAME_AT * distances[-1]))
        if layer.name and len(places):
            point = np.array([distances[places[0]], (top + bottom)[places[0]] / 2, 0])
            names.append(Dot("layers", point, layer.name))
    return Marks({"layers": np.concatenate(lines)}, dots=names)
