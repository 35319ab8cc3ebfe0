"""A fit's computed values against the measured ones, and its residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.model import PartRef, Unit
from barrier_gui.scenes.hydrographs import MOST_GAUGES, gauge_name, thinned
from barrier_gui.scenes.plots import Curve, Plot, Scatter
from barrier_gui.scenes.residuals import ends_beyond

if TYPE_CHECKING:
    from barrier_gui.uncertainty.fits.result import FitStep

_DECADES_FOR_LOG = 1.5


def fit_plots(step: FitStep) -> list[Plot]:
    """Against time if anything was measured in time; otherwise against the measured value."""
    return _in_time(step) if step.measured.time.any() else _steady(step)


def _in_time(step: FitStep) -> list[Plot]:
    model, measured = step.uncertain.model, step.measured
    clock, unit = model.quantities.time, model.quantities.pressure
    later = measured.time[measured.time > 0]
    is_log = bool(np.log10(later.max() / later.min()) >= _DECADES_FOR_LOG)
    times = np.where(measured.time > 0, measured.time, np.nan) if is_log else measured.time
    times, levels, residuals = times / clock.factor, list[Curve](), list[Curve]()
    for number, position in enumerate(np.unique(measured.observation).tolist()):
        rows, role = measured.observation == position, f"gauge {number}"
        name = gauge_name(model, PartRef("observations", position)) * (number < MOST_GAUGES)
        levels.append(Curve(name, role, times[rows], step.computed[rows] / unit.factor))
        levels.append(Curve("", role, times[rows], measured.pressure[rows] / unit.factor, "o"))
        residuals.append(Curve("", role, times[rows], step.residuals[rows] / unit.factor, "o"))
    residuals.append(
        Curve("", "reference", np.array([np.nanmin(times), np.nanmax(times)]), np.zeros(2))
    )
    return [
        Plot(part, clock, own, list(map(thinned, curves)), [], is_logarithmic=(is_log, False))
        for part, own, curves in (
            ("fit", unit, levels),
            ("residuals", unit._replace(name="Residual"), residuals),
        )
    ]


def _steady(step: FitStep) -> list[Plot]:
    model, measured = step.uncertain.model, step.measured
    unit = model.quantities.pressure
    given = measured.pressure / unit.factor
    ends = ends_beyond(given)
    refs = [PartRef("observations", position) for position in measured.observation.tolist()]
    styles = ["too low" if each < 0 else "too high" for each in step.residuals]
    pairs = zip(refs, step.residuals, strict=True)
    labels = [f"{model.title(ref)}: residual {unit.format(each, 3)}" for ref, each in pairs]
    return [
        Plot(
            name.lower(),
            Unit("Measured", unit.symbol),
            unit._replace(name=name),
            [Curve("", "reference", ends, line)],
            [],
            scatter=Scatter(given, values / unit.factor, styles, refs, labels),
        )
        for name, values, line in (
            ("Computed", step.computed, ends),
            ("Residual", step.residuals, np.zeros(2)),
        )
    ]
