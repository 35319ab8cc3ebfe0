"""Checks that turn loosely typed input into the plain, hashable values of a model."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from reprlib import repr as brief
from typing import Any

import numpy as np

from barrier_gui.model.errors import ModelError
from barrier_gui.model.limits import (
    MAX_COORDINATE,
    MAX_MAGNITUDE,
    MAX_TOLERANCE,
    MIN_MAGNITUDE,
    MIN_TOLERANCE,
)

Point = tuple[float, ...]
Points = tuple[Point, ...]
Triangles = tuple[tuple[int, ...], ...]
Permeability = float | tuple[tuple[float, ...], ...]


def assign(instance: object, **fields: object) -> None:
    """Store checked values in a frozen dataclass while it is being built."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def as_number(value: Any, place: str, limit: float = MAX_MAGNITUDE) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise ModelError(place, f"must be a number, not {brief(value)}")
    if not abs(value) <= limit:  # type: ignore[operator]
        raise ModelError(place, f"must be finite and within ±{limit:g}, not {brief(value)}")
    return float(value)


def as_positive(value: Any, place: str) -> float:
    number = as_number(value, place)
    if number <= 0:
        raise ModelError(place, f"must be positive and finite, not {number:g}")
    if number < MIN_MAGNITUDE:
        raise ModelError(place, f"must be at least {MIN_MAGNITUDE:g}, not {number:g}")
    return number


def as_porosity(value: Any, place: str) -> float:
    share = as_positive(value, place)
    if share > 1:
        raise ModelError(place, f"must be a share up to 1, such as 0.25 for 25%, not {share:g}")
    return share


def as_tolerance(value: Any, place: str) -> float:
    share = as_number(value, place)
    if not MIN_TOLERANCE <= share <= MAX_TOLERANCE:
        limits = f"from {MIN_TOLERANCE:g} to {MAX_TOLERANCE:g}"
        raise ModelError(place, f"must be a share {limits}, such as 0.01 for 1%, not {share:g}")
    return share


def as_whole(value: Any, place: str, most: int, least: int = 0) -> int:
    if isinstance(value, float) and value.is_integer():  # JSON does not tell 2.0 from 2
        value = int(value)
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not (is_whole and least <= int(value) <= most):
        cause = f"must be a whole number from {least} to {most}, not {brief(value)}"
        raise ModelError(place, cause)
    return int(value)


def as_text(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise ModelError(place, f"must be text, not {brief(value)}")
    # A lone surrogate, which JSON can spell, could be neither printed nor saved.
    return value.encode(errors="replace").decode()


def as_choice(value: Any, place: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ModelError(place, f"must be one of {', '.join(choices)}, not {brief(value)}")
    return value


def as_list(value: Any, place: str, of: str) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise ModelError(place, f"must be a list of {of}, not {brief(value)}")
    return value


def as_point(value: Any, place: str) -> Point:
    coordinates = as_list(value, place, "2 or 3 coordinates")
    if len(coordinates) not in (2, 3):
        raise ModelError(place, f"must have 2 or 3 coordinates, not {len(coordinates)}")
    return tuple(as_number(x, place, MAX_COORDINATE) for x in coordinates)


def _is_plain_point(row: Any) -> bool:
    """A quick yes for the common case, since a dragged trace is checked anew at every step."""
    if type(row) not in (list, tuple) or len(row) != 2:
        return False
    x, y = row
    return type(x) is type(y) is float and abs(x) + abs(y) <= MAX_COORDINATE


def as_points(value: Any, place: str, least: int) -> Points:
    rows = as_list(value, place, "points")
    points = tuple(
        tuple(row) if _is_plain_point(row) else as_point(row, f"{place}[{i}]")
        for i, row in enumerate(rows)
    )
    if len(points) < least:
        raise ModelError(place, f"needs at least {least} points, and has {len(points)}")
    if len({len(point) for point in points}) > 1:
        raise ModelError(place, "mixes points with 2 and with 3 coordinates")
    return points


def as_permeability(value: Any, place: str) -> Permeability:
    """A positive number, or a symmetric positive definite tensor."""
    if not isinstance(value, list | tuple | np.ndarray):
        return as_positive(value, place)
    rows = [as_list(row, place, "rows of numbers") for row in as_list(value, place, "rows")]
    if len(rows) not in (2, 3) or any(len(row) != len(rows) for row in rows):
        raise ModelError(place, "a tensor must be 2 by 2 or 3 by 3")
    tensor = np.array([[as_number(x, place) for x in row] for row in rows])
    if np.abs(tensor - tensor.T).max() > 1e-9 * np.abs(tensor).max():
        raise ModelError(place, "the tensor must be symmetric and positive definite")
    eigenvalues = np.linalg.eigvalsh(tensor)
    if eigenvalues[0] <= max(1e-15 * eigenvalues[-1], MIN_MAGNITUDE):
        raise ModelError(place, "the tensor is not positive definite")
    return tuple(map(tuple, ((tensor + tensor.T) / 2).tolist()))


def permeability_tensor(permeability: Permeability, dimension: int) -> np.ndarray:
    if isinstance(permeability, tuple):
        return np.array(permeability)
    return permeability * np.eye(dimension)


def tensor_from_axes(along: float, across: float, degrees: float) -> Permeability:
    """The 2D tensor whose first axis points `degrees` counter-clockwise from x."""
    if along == across:
        return along
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    mixed = (along - across) * cos * sin
    return (along * cos**2 + across * sin**2, mixed), (mixed, along * sin**2 + across * cos**2)


def axes_of_tensor(permeability: Permeability) -> tuple[float, float, float]:
    """The larger value, the smaller one, and the larger one's angle in degrees (2D)."""
    (xx, xy), (_, yy) = permeability_tensor(permeability, 2).tolist()
    larger = (xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)
    return larger, (xx * yy - xy * xy) / larger, math.degrees(math.atan2(2 * xy, xx - yy) / 2)
