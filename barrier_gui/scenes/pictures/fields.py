"""The fields that a view shows, and their colour scale."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.contours import pressure_range
from barrier_gui.analysis.quick_error import QuickError
from barrier_gui.analysis.verdict import answer_title, roughly, with_answer
from barrier_gui.model import Unit
from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.options import FIELDS, ViewOptions

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_SPEED_QUANTILE = 0.995  # the speed is unbounded at wells and tips


class Field(NamedTuple):
    """`values` give the colours: on the split field's points, or one for each of its simplices.

    `pressure` names the pressure that gives the heights and contours.
    """

    title: str
    values: np.ndarray
    pressure: str = "recovered"
    is_per_simplex: bool = False


def chosen_fields(solution: Solution, options: ViewOptions) -> tuple[list[Field], ColourScale]:
    split, quantities = solution.split, solution.model.quantities
    if options.quick_error is not None:
        return _error_map(solution, options.quick_error)
    if options.field in ("accurate", "error"):
        # The quick answer stands in for either, in one pane so that the view does not jump.
        title = answer_title(solution) + (", p̂_h" if solution.error is None else "")
        return [Field(title, split.recovered)], pressure_scale(solution)
    if options.field == "speed":
        speed = np.sqrt(np.einsum("sd,sd->s", split.velocity, split.velocity))
        top = float(np.quantile(speed[:: 1 + len(speed) // 200_000], _SPEED_QUANTILE))
        unit = quantities.velocity
        scale = ColourScale(unit, 0.0, top or unit.factor, "magma", speed.max() > 1.01 * top)
        return [Field(with_answer(FIELDS["speed"], solution), speed, is_per_simplex=True)], scale
    if options.field == "difference":
        difference = split.recovered - split.continuous
        unit = quantities.pressure._replace(name=f"{quantities.pressure.name} difference")
        return [Field(FIELDS["difference"], difference)], _signed_scale(unit, difference)
    names = ("continuous", "recovered") if options.field == "both" else (options.field,)
    fields = [Field(FIELDS[name], getattr(split, name), name) for name in names]
    return fields, pressure_scale(solution)


def pressure_scale(solution: Solution) -> ColourScale:
    unit = solution.model.quantities.pressure
    return ColourScale.spanning(unit, *pressure_range(solution), "viridis")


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


def _signed_scale(unit: Unit, values: np.ndarray) -> ColourScale:
    size = float(np.max(np.abs(values), initial=0.0, where=np.isfinite(values)))
    return ColourScale.spanning(unit, -size, size, "coolwarm")
