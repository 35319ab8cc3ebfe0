"""One list of a model's parts as columns, for the table that edits them, the report and the GIS."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from barrier_gui.model import KINDS, Model, ModelError, Raster, Unit, Value
from barrier_gui.model.wording import format_number

COORDINATE_DIGITS = 11  # a tenth of a millimetre on a UTM map
NAME = Unit("Name")
Cell = float | str | None


class PartColumn(NamedTuple):
    """`get` gives a number in the shown unit, or words for what is no single number.

    One of the part's own values has its `key`. Any other column that can be edited has `put`, which
    takes the part and such a number, a name, or None for an empty cell.
    """

    unit: Unit
    get: Callable[[Any], Cell]
    put: Callable[[Any, Any], Any] | None = None
    key: str = ""
    digits: int = 6

    @property
    def heading(self) -> str:
        return self.unit.label()

    @property
    def is_editable(self) -> bool:
        return bool(self.key or self.put)

    def text(self, part: Any, digits: int = 0) -> str:
        cell = self.get(part)
        if not isinstance(cell, float):
            return cell or ""
        digits = max(digits, self.digits)
        return format_number(float(f"{cell:.{digits}g}"), max(digits, 7))


def part_columns(model: Model, collection: str) -> list[PartColumn]:
    """The name, the place and the values."""
    kind, length = KINDS[collection], model.quantities.length
    columns = [PartColumn(NAME, lambda p: p.name, lambda p, x: replace(p, name=x))]
    if kind.geometry == "point":
        for axis, name in enumerate("xyz"[: model.dimension]):
            access = partial(_coordinate, axis), partial(_with_coordinate, axis)
            columns.append(
                PartColumn(length._replace(name=name), *access, digits=COORDINATE_DIGITS)
            )
    elif kind.geometry == "outline":
        columns.append(PartColumn(Unit("Side"), lambda part: part.side))
    elif kind.geometry == "line" and model.domain.dimension == 2:
        columns.append(PartColumn(length, _length))
    for value in kind.values:
        unit = value.unit(model.quantities)
        columns.append(PartColumn(unit, partial(_value, value, unit), key=value.key))
    for value, get, put in kind.derived:
        unit = value.unit(model.quantities)
        columns.append(
            PartColumn(
                unit,
                partial(_derived, get, model.viscosity, unit),
                partial(_with_derived, put, value, model.viscosity, unit),
            )
        )
    return columns


def _coordinate(axis: int, part: Any) -> Cell:
    return part.point[axis] if axis < len(part.point) else None


def _with_coordinate(axis: int, part: Any, value: float | None) -> Any:
    if value is None and axis < 2:  # a layered site's well needs no z
        raise ModelError("", "is empty")
    given = [] if value is None else [value]
    return part.with_location([*part.point[:axis], *given, *part.point[axis + 1 :]])


def _length(part: Any) -> Cell:
    points = np.array(part.points)
    return float(np.hypot(*np.diff(points, axis=0).T).sum()) if points.shape[1] == 2 else None


def _value(value: Value, unit: Unit, part: Any) -> Cell:
    stored = getattr(part, value.key)
    if isinstance(stored, Raster):
        return Path(stored.raster).name
    return None if stored is None else in_words(stored, unit)


def in_words(stored: Any, unit: Unit) -> float | str:
    """A number in the shown unit, a tensor's diagonal, or the ends of what varies along a line."""
    if not isinstance(stored, tuple):
        return float(stored / unit.factor)
    values = np.array(stored) / unit.factor
    if values.ndim == 1:
        return f"{format_number(values[0])} → {format_number(values[-1])}"
    is_turned = np.any(values != np.diag(values.diagonal()))
    return " × ".join(format_number(x, 4) for x in values.diagonal()) + ", turned" * bool(is_turned)


def _derived(get: Callable[[Any, float], float], viscosity: float, unit: Unit, part: Any) -> Cell:
    return get(part, viscosity) / unit.factor


def _with_derived(
    put: Callable[[Any, float, float], Any],
    value: Value,
    viscosity: float,
    unit: Unit,
    part: Any,
    shown: float | None,
) -> Any:
    return put(part, viscosity, value.check(shown, value.key) * unit.factor)
