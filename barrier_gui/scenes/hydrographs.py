"""The level at observations and in wells against time, with what was measured there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.model import Model, PartRef
from barrier_gui.model.timeline import dense_times, period_starts, scheduled_parts
from barrier_gui.scenes.plots import Curve, Plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

AXES = {"linear": "Linear", "semi-log": "Semi-log", "log-log": "Log-log"}
MOST_GAUGES = 6
_PER_DECADE = 24
_LEAST_ON_LOG_AXIS = 1e-3  # of the largest value; the tolerance says nothing of smaller ones
_BINS_PER_DECADE = 5  # of measurements, whose noise a derivative would otherwise magnify
_MOST_DOTS = 1500


class GraphOptions(NamedTuple):
    """Log-log axes always show the drawdown, since a head has no natural zero."""

    is_drawdown: bool = True
    axes: str = "semi-log"
    has_derivative: bool = False


def gauge_name(model: Model, ref: PartRef) -> str:
    return " ".join(model.part(ref).name.split()) or model.title(ref)


def gauge_levels(
    solution: Solution, refs: Sequence[PartRef], times: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """p_h and p̂_h, each (times, gauges). A well has its own level in both."""
    graphs, columns = solution.hydrographs(times), list(map(solution.model.gauge_column, refs))
    continuous, recovered = (np.hstack([each, graphs.levels])[:, columns] for each in graphs[1:3])
    return continuous, recovered


def hydrograph_plot(
    solution: Solution, model: Model, refs: Sequence[PartRef], options: GraphOptions
) -> Plot:
    """`model` may have newer observations than the one that was solved. One gauge gets p_h too."""
    solved = replace(solution.model, observations=model.observations)
    times, unit, clock = (
        dense_times(solved, _PER_DECADE),
        model.quantities.pressure,
        model.quantities.time,
    )
    continuous, recovered = gauge_levels(replace(solution, model=solved), refs, times)
    is_drawdown = options.is_drawdown or options.axes == "log-log"
    starts, curves = np.array(period_starts(solved)), []
    for number, ref in enumerate(refs):
        name, role = gauge_name(solved, ref), f"gauge {number}"
        if len(refs) == 1 and solution.error is None and ref.collection == "observations":
            smeared = continuous[0, 0] - continuous[:, 0] if is_drawdown else continuous[:, 0]
            curves.append(Curve(f"{name}: p_h", "continuous", times, smeared))
            name += ": p̂_h"
        lines = [Curve(name, role, times, recovered[:, number])]
        if series := np.array(getattr(solved.part(ref), "series", ())).T.tolist():
            lines.append(Curve("", role, np.array(series[0]), np.array(series[1]), "o"))
        if is_drawdown:
            lines = [each._replace(y=recovered[0, number] - each.y) for each in lines]
            lines += [_derivative(each, starts) for each in lines if options.has_derivative]
        curves += lines
    shown = [each._replace(x=each.x / clock.factor, y=each.y / unit.factor) for each in curves]
    is_log = options.axes != "linear", options.axes == "log-log"
    return Plot(
        "hydrographs",
        clock,
        unit._replace(name="Drawdown") if is_drawdown else unit,
        [thinned(each) for each in _on_axes(shown, *is_log)],
        [],
        caption=_caption(solved, curves, options.has_derivative and is_drawdown),
        is_logarithmic=is_log,
    )


def log_derivative(lags: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The change per factor e of time; NaN if there are too few points."""
    return np.gradient(values, np.log(lags)) if len(lags) > 2 else np.nan * values


def _derivative(curve: Curve, starts: np.ndarray) -> Curve:
    """Against the time since the latest change, and without its sign."""
    period, pieces = np.searchsorted(starts, curve.x) - 1, [np.empty((2, 0))]
    for each in np.unique(period[period >= 0]).tolist():
        lags, values = curve.x[period == each] - starts[each], curve.y[period == each]
        if curve.marker:
            bins = np.unique(np.floor(_BINS_PER_DECADE * np.log10(lags)), return_inverse=True)[1]
            logs, values = (
                np.bincount(bins, v) / np.bincount(bins) for v in (np.log(lags), values)
            )
            lags = np.exp(logs)
        slopes = np.abs(log_derivative(lags, values))
        pieces += [np.array([starts[each] + lags, slopes]), np.full((2, 1), np.nan)]
    times, slopes = np.hstack(pieces)
    return Curve("", curve.role.replace("gauge", "slope"), times, slopes, curve.marker and "x")


def _on_axes(curves: list[Curve], is_log_time: bool, is_log_value: bool) -> list[Curve]:
    """Without what a logarithmic axis cannot hold."""
    least = _LEAST_ON_LOG_AXIS * max(np.fmax.reduce(each.y, initial=0) for each in curves)
    kept = []
    for each in curves:
        is_out = (is_log_time & ~(each.x > 0)) | (is_log_value & ~(each.y > least))
        kept.append(
            each._replace(x=np.where(is_out, np.nan, each.x), y=np.where(is_out, np.nan, each.y))
        )
    return kept


def thinned(curve: Curve) -> Curve:
    """A logger's readings crowd at late times, and all of the early ones are kept."""
    if not curve.marker or (count := len(curve.x)) <= _MOST_DOTS:
        return curve
    spread = np.geomspace(1, count, _MOST_DOTS // 2) - 1, np.linspace(0, count - 1, _MOST_DOTS // 2)
    rows = np.unique(np.concatenate(spread).round().astype(int))
    return curve._replace(x=curve.x[rows], y=curve.y[rows])


def _caption(model: Model, curves: list[Curve], has_derivative: bool) -> str:
    sentences = [
        "Nothing changes: give a well or a boundary a schedule." * (not scheduled_parts(model)),
        "Dots are measured." * any(each.marker for each in curves),
        "Dashes and crosses: the change per ln(time since the latest step)." * has_derivative,
    ]
    return " ".join(filter(None, sentences))
