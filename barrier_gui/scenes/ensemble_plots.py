"""An ensemble's spread as plots and tables. A run stands in them as ``PartRef(RUNS, number)``."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.model import PartRef, Unit
from barrier_gui.model.times import format_time
from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.hydrographs import gauge_name, thinned
from barrier_gui.scenes.plots import Curve, Plot, Scatter
from barrier_gui.scenes.tables import Table

if TYPE_CHECKING:
    from barrier_gui.uncertainty.ensembles.layout import Track
    from barrier_gui.uncertainty.ensembles.result import Ensemble, SpreadMap

RUNS, VALUES = "runs", "uncertain"
MOST_DOTS = 1000
_MOST_BINS = 40
_SKEWED = 100  # a result that spans this factor gets a logarithmic axis
MOST_COLUMNS = 40  # of values, and of results


def band_plot(ensemble: Ensemble, track: Track) -> Plot:
    model, units = ensemble.model, ensemble.model.quantities
    along = units.time if track.is_in_time else units.length._replace(name="Distance")
    x, band = track.x / along.factor, ensemble.band(track) / units.pressure.factor
    if track.is_in_time:
        x, band = x[1:], band[:, 1:]  # time 0 has no place on a logarithmic axis
    curves = [_between(x, band[0], band[4]), _between(x, band[1], band[3])]
    curves += [
        Curve("95%", "spread", x, band[4]),
        Curve("Median", "recovered", x, band[2]),
        Curve("5%", "spread", x, band[0]),
    ]
    if series := getattr(model.part(track.part), "series", ()):
        times, levels = np.transpose(series) / [[along.factor], [units.pressure.factor]]
        curves.append(thinned(Curve("", "reference", times[times > 0], levels[times > 0], "o")))
    caption = "The bands hold 50% and 90% of the runs."
    if model.time is not None and not track.is_in_time:
        caption += f" This is after {format_time(model, model.time.end)}."
    name, axes = gauge_name(model, track.part), (track.is_in_time, False)
    return Plot(name, along, units.pressure, curves, [], caption=caption, is_logarithmic=axes)


def histogram(ensemble: Ensemble, outcome: int) -> Plot:
    """The result must vary."""
    values, unit, is_log = _shown(ensemble, outcome)
    placed = np.log10(values) if is_log else values
    counts, edges = np.histogram(placed, min(round(1.5 * len(values) ** 0.5), _MOST_BINS))
    edges = 10**edges if is_log else edges
    bars = Curve("", "runs", edges.repeat(2), np.pad(counts.repeat(2), 1).astype(float))
    return Plot(
        f"histogram {outcome}", unit, Unit("Runs"), [bars], [], is_logarithmic=(is_log, False)
    )


def runs_plot(ensemble: Ensemble, outcome: int, number: int) -> Plot:
    """A result against one uncertain value, with a dot for each run. A sweep's are joined."""
    uncertain, (y, unit, is_log) = ensemble.design.uncertain, _shown(ensemble, outcome)
    along = uncertain.unit(number)
    x = ensemble.values[:, number] / along.factor
    is_swept = ensemble.design.swept is not None
    line = Curve("", "recovered", x, y) if is_swept else Curve("", "spread", x[:0], y[:0])
    rows = np.arange(0, len(x), -(-len(x) // MOST_DOTS) if is_swept else 1)[:MOST_DOTS]
    runs = [ensemble.solved[row] for row in rows.tolist()]
    labels = [f"Run {each.run + 1}: click to open it. {each.warning}" for each in runs]
    refs = [PartRef(RUNS, each.run) for each in runs]
    styles = ["doubtful runs" if each.warning else RUNS for each in runs]
    caption = "Click a run to open it." + " Orange ones warn." * any(each.warning for each in runs)
    caption += f" Only {len(rows):,} are drawn." * (len(rows) < len(x))
    return Plot(
        f"runs {outcome} {number}",
        Unit(uncertain.title(number), along.symbol),
        unit,
        [line],
        [],
        scatter=Scatter(x[rows], y[rows], styles, refs, labels),
        caption=caption,
        is_logarithmic=(bool(uncertain.is_logarithmic[number]), is_log),
    )


def importance_table(ensemble: Ensemble, outcome: int) -> Table | None:
    """The values in the order of how much they matter to a result."""
    if (shares := ensemble.importance(outcome)) is None or ensemble.design.varying == 1:
        return None
    order = np.argsort(-shares, kind="stable").tolist()
    shares[order[len(ensemble.leading_values(outcome)) :]] = np.nan
    return Table(
        ["What matters most", "Share (%)"],
        [
            "Click one to plot the runs against it",
            "Of the spread, which this value explains alone. Blank if it is too small to tell",
        ],
        [ensemble.design.uncertain.title(number) for number in order],
        np.round(100 * shares[order, None]),
        [PartRef(VALUES, number) for number in order],
        [],
    )


def run_table(ensemble: Ensemble) -> Table:
    """A row for each run that has ended, a failed one too."""
    design, records = ensemble.design, ensemble.records
    numbers = [design.swept] if design.swept is not None else [*range(len(design.uncertain))]
    numbers, outcomes = numbers[:MOST_COLUMNS], ensemble.layout.outcomes[:MOST_COLUMNS]
    units = [design.uncertain.unit(number) for number in numbers] + [x.unit for x in outcomes]
    titles = [*map(design.uncertain.title, numbers), *(each.title for each in outcomes)]
    results = np.full((len(records), len(outcomes)), np.nan)
    results[[not each.failure for each in records]] = ensemble.numbers[:, : len(outcomes)]
    values = np.hstack([design.values[[each.run for each in records]][:, numbers], results])
    headings = [unit.label(title) for unit, title in zip(units, titles, strict=True)]
    return Table(
        ["Run", *headings],
        ["Click one to open it", *headings],
        [f"{each.run + 1}" + f" failed: {each.failure}" * bool(each.failure) for each in records],
        values / [unit.factor for unit in units],
        [PartRef(RUNS, each.run) for each in records],
        [],
        {row: x.failure or x.warning for row, x in enumerate(records) if x.failure or x.warning},
    )


def map_colours(spread: SpreadMap) -> tuple[np.ndarray, ColourScale]:
    """RGBA bytes for each pixel, and their scale. Ground that is never captured stays clear."""
    values = spread.values
    if spread.name.startswith("capture"):
        values, scale = (
            np.where(values > 0, values, np.nan),
            ColourScale(spread.unit, 0, 1, "YlOrRd"),
        )
    else:
        known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        low, colours = (known.min(), "viridis") if spread.name == "mean" else (0.0, "magma")
        scale = ColourScale.spanning(spread.unit, float(low), float(known.max()), colours)
    return scale.paint(values), scale


def _shown(ensemble: Ensemble, outcome: int) -> tuple[np.ndarray, Unit, bool]:
    """The values in the shown unit, their axis, and whether that is logarithmic."""
    own = ensemble.layout.outcomes[outcome]
    values, name = ensemble.numbers[:, outcome] / own.unit.factor, own.quantity
    if own.kind != "level" and values.max() < 0:  # an outflow that is always an inflow, say
        values, name = -values, {"Outflow": "Inflow", "Inflow": "Outflow"}.get(name, "Uptake")
    is_log = own.kind != "level" and bool(0 < _SKEWED * values.min() < values.max())
    return values, Unit(name, own.unit.symbol), is_log


def _between(x: np.ndarray, low: np.ndarray, high: np.ndarray) -> Curve:
    """A closed ring for each stretch that lies inside the domain."""
    known = np.flatnonzero(np.isfinite(low))
    rings = [
        np.array([[*x[rows], *x[rows[::-1]], np.nan], [*low[rows], *high[rows[::-1]], np.nan]])
        for rows in np.split(known, 1 + np.flatnonzero(np.diff(known) > 1))
    ]
    return Curve("", "band", *np.hstack(rings))
