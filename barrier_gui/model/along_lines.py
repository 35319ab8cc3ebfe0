"""Values that are one number, or one for each point of a line and linear between those."""

from typing import Any

import numpy as np
import shapely

from barrier_gui.model.errors import ModelError
from barrier_gui.model.values import Points, as_number

AlongLine = float | tuple[float, ...]


def as_along_line(value: Any, place: str) -> AlongLine:
    if isinstance(value, list | tuple) or np.ndim(value) > 0:
        return tuple(as_number(entry, f"{place}[{i}]") for i, entry in enumerate(value))
    return as_number(value, place)


def require_one_for_each(values: AlongLine | None, line: Points | None, place: str) -> None:
    if not isinstance(values, tuple):
        return
    if line is None:
        raise ModelError(place, "must be one number; only a line can have one for each point")
    if len(values) != len(line):
        cause = f"has {len(values)} values for {len(line)} points; give one, or one for each point"
        raise ModelError(place, cause)


def distances_along(line: Points) -> np.ndarray:
    """Of each point from the first."""
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def values_along(values: AlongLine, line: Points, distances: np.ndarray) -> np.ndarray:
    """At distances from the line's first point."""
    return np.interp(distances, distances_along(line), np.broadcast_to(values, len(line)))


def values_near(values: AlongLine, line: Points, points: np.ndarray) -> np.ndarray:
    """At the place on a 2D line that is nearest to each of the points."""
    if not isinstance(values, tuple):
        return np.full(len(points), values)
    distances = shapely.line_locate_point(shapely.LineString(line), shapely.points(points[:, :2]))
    return values_along(values, line, distances)
