"""The edges of capture zones, and the times on them and on flow paths, as world points."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from barrier_gui.model import Model
from barrier_gui.model.times import format_time
from barrier_gui.scenes.shapes import polyline_segments

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.capture_zones import CaptureZone
    from barrier_gui.analysis.paths.tracing import FlowPath

_LABELS_PER_TIME = 4  # on paths, and as many on zones; more would hide the field
_MARKS_PER_LABEL = 3
_ON_OUTLINE, _ON_BARRIER = 1e-3, 1e-4  # of the span


def zone_edges(model: Model, zones: Sequence[CaptureZone]) -> np.ndarray:
    """Segments (n, 2, d), without those along barriers, which they would hide."""
    if not zones or model.dimension != 2:
        return np.empty((0, 2, model.dimension))
    rings = shapely.get_rings(shapely.get_parts([zone.shape for zone in zones]))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    barriers = shapely.STRtree([shapely.LineString(each.points) for each in model.barriers])
    segments = polyline_segments(points)[ring[1:] == ring[:-1]]
    middles = shapely.points(segments.mean(axis=1))
    hidden = barriers.query(middles, "dwithin", _ON_BARRIER * model.span)[0]
    return np.delete(segments, hidden, axis=0)


def time_dots(
    model: Model, paths: Sequence[FlowPath], zones: Sequence[CaptureZone]
) -> Iterator[tuple[str, np.ndarray, str]]:
    """The style, the point and the label of each."""
    for time in sorted({zone.time for zone in zones}):
        places = [_far_end(model, zone) for zone in zones if zone.time == time]
        inside = [place for place in places if place is not None]
        for row in _spread(len(inside)):
            yield "capture", inside[row], format_time(model, time)
    marks = [mark for path in paths for mark in path.marks]
    for time in sorted({mark.time for mark in marks}):
        alike = [mark for mark in marks if mark.time == time]
        labelled = _spread(len(alike))
        for row, mark in enumerate(alike):
            yield "times", mark.point, mark.label if row in labelled else ""


def _spread(count: int) -> list[int]:
    chosen = min(math.ceil(count / _MARKS_PER_LABEL), _LABELS_PER_TIME)
    return [int((i + 0.5) * count / chosen) for i in range(chosen)]


def _far_end(model: Model, zone: CaptureZone) -> np.ndarray | None:
    """None if the zone runs out of the domain there, since its time is then not reached."""
    if zone.well.position >= len(model.wells) or zone.shape.is_empty:
        return None
    points = shapely.get_coordinates(zone.shape)
    end = points[np.linalg.norm(points - model.part(zone.well).point, axis=1).argmax()]
    outline = shapely.MultiLineString([(*ring, ring[0]) for ring in model.domain.rings])
    return None if outline.dwithin(shapely.Point(end), _ON_OUTLINE * model.span) else end
