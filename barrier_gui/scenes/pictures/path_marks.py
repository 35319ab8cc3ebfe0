"""Where the travel times are written on flow paths and capture zones. Points are the world's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from barrier_gui.analysis.times import format_time
from barrier_gui.model import Model

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.capture_zones import CaptureZone
    from barrier_gui.analysis.paths.tracing import FlowPath

_LABELS_PER_TIME = 4  # on paths, and as many on zones; more would hide the field
_ON_OUTLINE = 1e-3  # of the span


def zone_rings(zones: Sequence[CaptureZone]) -> list[np.ndarray]:
    rings = shapely.get_rings(shapely.get_parts([zone.shape for zone in zones]))
    return [shapely.get_coordinates(ring) for ring in rings]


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
    chosen = min(count, _LABELS_PER_TIME)
    return [int((i + 0.5) * count / chosen) for i in range(chosen)]


def _far_end(model: Model, zone: CaptureZone) -> np.ndarray | None:
    """None if the zone runs out of the domain there, since its time is then not reached."""
    if zone.well.position >= len(model.wells) or zone.shape.is_empty:
        return None
    points = shapely.get_coordinates(zone.shape)
    end = points[np.linalg.norm(points - model.part(zone.well).point, axis=1).argmax()]
    outline = shapely.MultiLineString([(*ring, ring[0]) for ring in model.domain.rings])
    return None if outline.dwithin(shapely.Point(end), _ON_OUTLINE * model.span) else end
