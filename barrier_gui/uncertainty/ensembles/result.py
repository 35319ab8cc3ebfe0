"""The runs of an ensemble that have ended, and what they say together."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.model import Model, Unit, format_share
from barrier_gui.model.times import format_time
from barrier_gui.model.units import digits_between
from barrier_gui.uncertainty.ensembles.design import Design
from barrier_gui.uncertainty.ensembles.layout import PixelGrid, RunLayout, Track
from barrier_gui.uncertainty.ensembles.records import MapSums, RunRecord

PERCENTILES = (5, 25, 50, 75, 95)
LEAST_FOR_IMPORTANCE = 12  # runs
_DEGREE = 3
_FALSE_LEADS = 0.02  # the share of ensembles in which a value that does not matter would seem to
_STILL = 1e-9  # of an outcome's size: a smaller spread is rounding


class SpreadMap(NamedTuple):
    """`name` is "mean", "deviation" or "capture-N". `values` are stored, and NaN outside."""

    name: str
    title: str
    grid: PixelGrid
    values: np.ndarray
    unit: Unit


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`records` are in the order of their runs. All numbers are stored ones.

    Every figure is of the `solved` runs, and goes with the `tally`, which counts the failed ones.
    """

    design: Design
    layout: RunLayout
    records: tuple[RunRecord, ...]
    maps: MapSums | None
    remarks: tuple[str, ...] = ()

    @property
    def model(self) -> Model:
        return self.design.model

    @cached_property
    def solved(self) -> list[RunRecord]:
        return [each for each in self.records if not each.failure]

    @cached_property
    def failed(self) -> list[RunRecord]:
        return [each for each in self.records if each.failure]

    @cached_property
    def values(self) -> np.ndarray:
        """(solved runs, uncertain values)"""
        return self.design.values[[each.run for each in self.solved]]

    @cached_property
    def numbers(self) -> np.ndarray:
        """(solved runs, outcomes)"""
        rows = np.array([each.numbers for each in self.solved])
        return rows.reshape(-1, len(self.layout.outcomes))

    @property
    def tally(self) -> str:
        """Such as ``97 of 100 runs; 3 failed``."""
        count, wanted = len(self.solved), len(self.design)
        runs = f"{count:,}" + f" of {wanted:,}" * (count < wanted) + " run" + "s" * (wanted > 1)
        return runs + f"; {len(self.failed):,} failed" * bool(self.failed)

    @property
    def description(self) -> str:
        tolerance = self.model.tolerance
        answers = f"solved to {format_share(tolerance)}" if tolerance else "the quick answer"
        return f"{self.tally}, {self.design.description}. Each is {answers}."

    @cached_property
    def warnings(self) -> list[str]:
        found = []
        if self.failed:
            cause = Counter(each.failure for each in self.failed).most_common(1)[0][0]
            run = next(each.run for each in self.failed if each.failure == cause)
            share = format_share(len(self.failed) / len(self.records))
            found.append(
                f"{len(self.failed):,} of {len(self.records):,} runs failed, so any share of the "
                f"runs may be off by {share}. Run {run + 1}: {cause.removesuffix('.')}."
            )
        if warned := [each for each in self.solved if each.warning]:
            found.append(
                f"{len(warned):,} of {len(self.records):,} runs have warnings. "
                f"Run {warned[0].run + 1}: {warned[0].warning}"
            )
        return [*found, *self.remarks]

    @cached_property
    def spread_maps(self) -> list[SpreadMap]:
        model, layout, sums = self.model, self.layout, self.maps
        if sums is None:
            return []
        unit, where = model.quantities.pressure, ""
        if layout.height is not None:
            where += f" at z = {model.quantities.length.format(layout.height)}"
        if model.time is not None:
            where += f" after {format_time(model, model.time.end)}"
        level, chance = unit.name.lower() + where, Unit("Probability", "%", 0.01)
        found = [
            SpreadMap("mean", f"Mean {level}", layout.grid, sums.mean, unit),
            SpreadMap(
                "deviation", f"Standard deviation of {level}", layout.grid, sums.deviation, unit
            ),
        ]
        for number, time in enumerate(layout.capture_times):
            title, shares = (
                f"Probability of capture in {format_time(model, time)}",
                sums.captured[number] / sums.count,
            )
            found.append(
                SpreadMap(f"capture-{number + 1}", title, layout.capture_grid, shares, chance)
            )
        return found

    def statement(self, outcome: int) -> str:
        """Its median, the range that holds 90% of the runs, and the value that matters most."""
        text = f"{self.layout.outcomes[outcome].title} {self.spread_text(outcome)}"
        if self.design.varying > 1 and (leading := self.leading_values(outcome)):
            text += f"; {self.design.uncertain.phrase(leading[0])} matters most"
        return text

    def spread_text(self, outcome: int) -> str:
        unit, (low, _, median, _, high) = (
            self.layout.outcomes[outcome].unit,
            self.percentiles(outcome),
        )
        middle = unit.format(median, digits_between(low, high))
        return f"{middle} (90%: {unit.format_range(low, high)})"

    def leading_values(self, outcome: int) -> list[int]:
        """Those that explain more of its spread than chance would, the most first."""
        from scipy.special import chdtri

        if (shares := self.importance(outcome)) is None:
            return []
        order = np.argsort(-shares, kind="stable")
        by_chance = chdtri(_DEGREE, _FALSE_LEADS / self.design.varying) - _DEGREE
        return order[shares[order] > by_chance / len(self.solved)].tolist()

    def percentiles(self, outcome: int) -> np.ndarray:
        """At the PERCENTILES."""
        return _percentiles(self.numbers[:, outcome])

    def band(self, track: Track) -> np.ndarray:
        """(PERCENTILES, places along the track)"""
        return _percentiles(self.curves(track))

    def curves(self, track: Track) -> np.ndarray:
        """(solved runs, places along the track)"""
        rows = [each.curves[track.columns] for each in self.solved if each.curves is not None]
        return np.reshape(rows, (-1, len(track.x)))

    def varies(self, outcome: int) -> bool:
        own = self.numbers[:, outcome]
        return len(own) > 1 and bool(np.ptp(own) > _STILL * np.abs(own).max())

    def importance(self, outcome: int) -> np.ndarray | None:
        """By value, the share of the spread that it explains alone; None if that is unknown.

        It is the adjusted R² of a cubic through the ranks, which no single run can dominate.
        """
        from scipy.stats import rankdata

        if len(self.solved) < LEAST_FOR_IMPORTANCE or not self.varies(outcome):
            return None
        if self.design.swept is not None:
            return 1.0 * (np.arange(len(self.design.uncertain)) == self.design.swept)
        ranks = rankdata(self.numbers[:, outcome])
        ranks -= ranks.mean()
        explained = np.sum((ranks @ self._cubics) ** 2, axis=1) / (ranks @ ranks)
        return np.asarray(1 - (1 - explained) * (len(ranks) - 1) / (len(ranks) - 1 - _DEGREE)).clip(
            0, 1
        )

    @cached_property
    def _cubics(self) -> np.ndarray:
        """For each value, an orthonormal basis of the cubics in its rank: (values, runs, 4)."""
        even = np.linspace(-1, 1, len(self.solved))
        basis = np.linalg.qr(np.vander(even, _DEGREE + 1))[0]
        return basis[self.values.argsort(axis=0).argsort(axis=0).T]


def _percentiles(rows: np.ndarray) -> np.ndarray:
    if len(rows) == 0:
        return np.full((len(PERCENTILES), *rows.shape[1:]), np.nan)
    return np.asarray(np.percentile(rows, PERCENTILES, axis=0))
