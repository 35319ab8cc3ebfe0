"""The fields that a view shows, and their colour scale."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from barrier_gui.analysis.contours import (
    contour_levels,
    levels_between,
    pressure_range,
    without_start,
)
from barrier_gui.analysis.dry_ground import drawdown_in_wet_ground, split_wetness
from barrier_gui.analysis.quick_error import QuickError
from barrier_gui.analysis.verdict import answer_title, roughly, with_answer
from barrier_gui.model import Model, Unit
from barrier_gui.model.display import SCALED_FIELDS
from barrier_gui.model.point_sources import is_far_from_sources
from barrier_gui.model.times import format_time
from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.options import DERIVED_FIELDS, FIELDS, ViewOptions, offered_fields

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

PRESSURES = ("continuous", "recovered")
_DERIVED_COLOURS = {"drawdown": "YlGnBu", "thickness": "GnBu"}
_SPEED_QUANTILE = 0.995  # the speed is unbounded at wells and tips
_BESIDE_YOUNG_CONE = 1 / 32  # of the mesh size; a run's mesh is graded towards its wells
_Contoured = tuple[float, float, float | None] | None
_spans: WeakKeyDictionary[object, dict[object, tuple[_Contoured, ColourScale]]] = (
    WeakKeyDictionary()
)


class Field(NamedTuple):
    """`values` give the colours: on the split field's points, or one for each of its simplices.

    `pressure` names the pressure that gives the heights and the dry ground, and also the contours
    unless the field is `contoured` itself: from, to, and at which interval.
    """

    title: str
    values: np.ndarray
    pressure: str = "recovered"
    is_per_simplex: bool = False
    contoured: _Contoured = None

    @property
    def has_own_contours(self) -> bool:
        return self.contoured is not None


def chosen_fields(solution: Solution, options: ViewOptions) -> tuple[list[Field], ColourScale]:
    """Dry ground is left out of the scale. The drawdown may need a solve, and raise SolveError."""
    fields, scale = _fields(solution, options)
    if solution.time is not None:
        if options.quick_error is None and scale_name(options.field) != "pressure":
            contoured, scale = _over_the_run(solution, options)
            fields = [each._replace(contoured=contoured) for each in fields]
        when = format_time(solution.model, solution.time)
        fields = [each._replace(title=f"{each.title}, at {when}") for each in fields]
    has_dry_ground = any((split_wetness(solution, each.pressure) < 0).any() for each in fields)
    return fields, scale._replace(has_dry_ground=has_dry_ground)


def _over_the_run(solution: Solution, options: ViewOptions) -> tuple[_Contoured, ColourScale]:
    """What spans a field at all times. It is kept, since Play asks at every frame."""
    assert solution.history is not None
    key = options.field, solution.model.quantities, solution.model.display.colouring
    kept = _spans.setdefault(solution.history, {})
    if key not in kept:
        moments = [replace(each, model=solution.model) for each in solution.history.extremes]
        found = [_fields(each, options) for each in moments]
        # A field that is level has a range that was made up.
        found = [each for each in found if np.ptp(each[0][0].values) > 0] or found
        widest, scale = max(found, key=lambda each: each[1].high - each[1].low)
        low, high = min(each.low for _, each in found), max(each.high for _, each in found)
        contoured = widest[0].contoured and (low, high, widest[0].contoured[2])
        kept[key] = contoured, scale._replace(low=low, high=high)
    return kept[key]


def _fields(solution: Solution, options: ViewOptions) -> tuple[list[Field], ColourScale]:
    split, quantities = solution.split, solution.model.quantities
    if options.quick_error is not None:
        return _error_map(solution, options.quick_error)
    if options.field in ("accurate", "error") or options.field not in offered_fields(
        solution.model
    ):
        # The quick answer stands in for any of them, in one pane so that the view does not jump.
        title = answer_title(solution) + (", p̂_h" if solution.error is None else "")
        return [Field(title, split.recovered)], pressure_scale(solution)
    if options.field == "speed":
        return _speed(solution)
    if options.field in DERIVED_FIELDS:
        return _derived(solution, options.field)
    if options.field == "difference":
        field = Field(FIELDS["difference"], split.recovered - split.continuous)
        unit = quantities.pressure._replace(name=f"{quantities.pressure.name} difference")
        size = max(map(abs, _wet_range(solution, [field])))
        return [field], ColourScale.spanning(unit, -size, size, "coolwarm")
    names = PRESSURES if options.field == "both" else (options.field,)
    fields = [Field(FIELDS[name], getattr(split, name), name) for name in names]
    return fields, pressure_scale(solution)


def pressure_scale(solution: Solution) -> ColourScale:
    """It holds both pressures."""
    model, unit = solution.model, solution.model.quantities.pressure
    return ColourScale.spanning(unit, *pressure_range(solution), "viridis").chosen(
        model.display.pressure
    )


def contour_levels_of(solution: Solution, field: Field, scale: ColourScale) -> np.ndarray:
    """`scale` is that of the field's colours."""
    if field.contoured is None:
        return contour_levels(solution)
    if np.ptp(field.values) <= 1e-9 * np.abs(field.values).max():
        return np.empty(0)
    low, high, interval = field.contoured
    levels = levels_between(low, high, scale.unit, interval)
    return levels if solution.time is None else without_start(levels, 0, high - low)


def scale_name(field: str) -> str | None:
    """Which of the display's `SCALED_FIELDS` colours this one of `FIELDS`, if any does."""
    if field in ("difference", "error"):
        return None
    return field if field in SCALED_FIELDS else "pressure"


def derived_unit(model: Model, field: str) -> Unit:
    """That of one of `DERIVED_FIELDS`."""
    unit = model.quantities.pressure if field == "drawdown" else model.quantities.length
    return unit._replace(name=FIELDS[field])


def jump_unit(solution: Solution) -> Unit:
    unit = solution.model.quantities.pressure
    return unit._replace(name=f"{unit.name} jump")


def _error_map(solution: Solution, error: QuickError) -> tuple[list[Field], ColourScale]:
    unit, title = solution.model.quantities.pressure, "Quick p̂_h less the accurate answer"
    # A few cells at tips and junctions would otherwise take the whole range of colours.
    limit = error.usual or error.largest
    if limit < error.largest:
        title += f", colours to ±{roughly(limit, unit)}"
    scale = ColourScale.spanning(
        unit._replace(name=f"{unit.name} error"), -limit, limit, "coolwarm"
    )
    return [Field(title, error.difference)], scale


def _speed(solution: Solution) -> tuple[list[Field], ColourScale]:
    split, unit = solution.split, solution.model.quantities.velocity
    speed = wet = np.sqrt(np.einsum("sd,sd->s", split.velocity, split.velocity))
    if (is_dry := split_wetness(solution) < 0).any():
        wet = np.append(speed[~is_dry[split.simplices].all(axis=1)], 0.0)
    top = float(np.quantile(wet[:: 1 + len(wet) // 200_000], _SPEED_QUANTILE))
    scale = ColourScale(unit, 0.0, top or unit.factor, "magma", wet.max() > 1.01 * top)
    field = Field(with_answer(FIELDS["speed"], solution), speed, is_per_simplex=True)
    return [field], scale.chosen(solution.model.display.speed)


def _derived(solution: Solution, name: str) -> tuple[list[Field], ColourScale]:
    """From p_h and from p̂_h, or from the accurate pressure."""
    split, fields = solution.split, []
    points = split.points + solution.mesh.origin
    drawdown = drawdown_in_wet_ground(solution) if name == "drawdown" else None
    for pressure in PRESSURES if solution.error is None else ("recovered",):
        if drawdown is not None:
            values = getattr(drawdown.split, pressure)
        else:
            values = solution.thickness_under(points, getattr(split, pressure))
        title = FIELDS[name]
        if solution.error is None:
            title += f" from {FIELDS[pressure].split()[-1]}"
        fields.append(Field(with_answer(title, solution), values, pressure))
    unit, colours = derived_unit(solution.model, name), _DERIVED_COLOURS[name]
    low, high = _wet_range(solution, fields)
    usual = high
    if drawdown is not None:
        # On a refined mesh, the tip of a well's cone would take most of the colours.
        share = 0.5 if solution.time is None else _BESIDE_YOUNG_CONE
        is_far = is_far_from_sources(solution.model, points, share * solution.model.mesh_size)
        usual = _wet_range(solution, fields, is_far)[1]
    scale = ColourScale.spanning(unit, low, usual if usual > low else high, colours)
    wanted = getattr(solution.model.display, name)
    scale = scale._replace(is_capped=high > scale.high).chosen(wanted)
    contoured = low, min(high, max(usual, scale.high)), wanted.interval
    return [field._replace(contoured=contoured) for field in fields], scale


def _wet_range(
    solution: Solution, fields: list[Field], among: np.ndarray | bool = True
) -> tuple[float, float]:
    wet = np.concatenate(
        [f.values[among & (split_wetness(solution, f.pressure) >= 0)] for f in fields]
    )
    return (float(wet.min()), float(wet.max())) if len(wet) else (0.0, 0.0)
