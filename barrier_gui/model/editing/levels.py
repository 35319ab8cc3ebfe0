"""Edits of the levels along a line: a river's stage and floor, and a boundary's pressure."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from barrier_gui.model.along_lines import distances_along
from barrier_gui.model.errors import ModelError
from barrier_gui.model.kinds import Boundary, River
from barrier_gui.model.outline import side_box, stretches
from barrier_gui.model.parts import Value, declared_values
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Region

_EVEN = 1e-6  # of the range of the levels


def own_levels(part: Any) -> list[Value]:
    """The levels that a part has. A drain's floor is not one of its own."""
    return [
        value
        for value in declared_values(part.__class__).values()
        if value.may_vary_along_line and getattr(part, value.key) is not None
        if not (value.key == "floor" and part.is_drain)
    ]


def has_slope(part: Any) -> bool:
    """Whether a level is given point by point, even if the numbers are still equal."""
    return any(isinstance(getattr(part, key), tuple) for key in _keys(part))


def levels_at_points(part: Any, key: str) -> np.ndarray:
    return np.full(len(part.polyline), getattr(part, key))


def with_levels(part: Any, **levels: Any) -> Any:
    """Like `with_values`, but a drain stays a drain."""
    if isinstance(part, River) and part.is_drain and "pressure" in levels:
        levels["floor"] = levels["pressure"]
    return part.with_values(**levels)


def with_slope(part: Any, is_sloping: bool) -> Any:
    """With a level at each point, or else with one, the mean along the line."""
    if is_sloping == has_slope(part):
        return part
    levels: dict[str, Any] = {key: levels_at_points(part, key) for key in _keys(part)}
    if not is_sloping:
        steps = np.diff(_shares_along(part))
        levels = {
            key: at[0] + steps @ ((at[:-1] + at[1:]) / 2 - at[0]) for key, at in levels.items()
        }
    return with_levels(part, **levels)


def with_level_at_point(part: Any, key: str, position: int, level: float) -> Any:
    levels = levels_at_points(part, key)
    levels[position] = level
    return with_levels(part, **{key: levels})


def with_level_at_end(part: Any, key: str, end: int, level: float | None) -> Any:
    """`end` is 0 or -1. The change fades linearly to the other end, so an even slope stays even.

    A river's first floor runs parallel to its stage.
    """
    if level is None:
        return part.with_values(**{key: None})
    is_new = getattr(part, key) is None
    levels, shares = levels_at_points(part, "pressure" if is_new else key), _shares_along(part)
    levels += (level - levels[end]) * (1 if is_new else shares if end else 1 - shares)
    levels[end] = level
    return with_levels(part, **{key: levels})


def has_even_slope(part: Any) -> bool:
    for key in _keys(part):
        levels = levels_at_points(part, key)
        if np.abs(levels - _even_levels(part, key)).max() > _EVEN * np.ptp(levels):
            return False
    return True


def with_even_slope(part: Any) -> Any:
    return with_levels(part, **{key: _even_levels(part, key) for key in _keys(part)})


def reversed_river(river: River) -> River:
    """Each point keeps its levels."""
    levels = {"pressure": river.pressure, "floor": river.floor}
    turned: dict[str, Any] = {key: at[::-1] for key, at in levels.items() if isinstance(at, tuple)}
    return replace(river, points=river.points[::-1], **turned)


def boundary_as_line(entry: Boundary, domain: Region) -> Boundary:
    """The same stretch of a 2D outline, given by its points from the left or from below."""
    if entry.line is not None:
        return entry
    outline = stretches(Model(domain, boundaries=(entry,)))
    covered = shapely.MultiLineString([piece[:2] for piece in outline if piece.entry == 0])
    if isinstance(line := shapely.line_merge(covered), shapely.LineString):
        points = tuple(line.coords)
        axis = np.abs(np.subtract(points[-1], points[0])).argmax()
        return entry.with_location(points if points[0][axis] <= points[-1][axis] else points[::-1])
    if entry.side is None:
        raise ModelError("box", "must hold one unbroken stretch of the outline; draw one instead")
    side = side_box(domain, entry.side)  # a side with a bay in it
    return entry.with_location((side.low, side.high))


def _keys(part: Any) -> list[str]:
    return [value.key for value in own_levels(part)]


def _shares_along(part: Any) -> np.ndarray:
    distances = distances_along(part.polyline)
    return distances / distances[-1] if distances[-1] else np.linspace(0, 1, len(distances))


def _even_levels(part: Any, key: str) -> np.ndarray:
    return np.interp(_shares_along(part), (0, 1), levels_at_points(part, key)[[0, -1]])
