"""What a fit has found, and how to say it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.model import Model, Uncertain
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.model.units import digits_between
from barrier_gui.uncertainty.fits.measurements import Measurements

VERDICTS = ("determined", "at least", "at most", "undetermined")
_AT_BOUND = 0.005  # of the range


class FittedValue(NamedTuple):
    entry: Uncertain
    verdict: str
    value: float
    low: float
    high: float


class FittedValues(NamedTuple):
    """All that an ensemble needs of a fit."""

    values: tuple[FittedValue, ...]
    correlation: np.ndarray


@dataclass(frozen=True, eq=False)
class FitStep:
    """The best `values` so far, and the pressures `computed` with them. All are stored numbers."""

    uncertain: UncertainValues
    measured: Measurements
    values: np.ndarray
    computed: np.ndarray

    @property
    def residuals(self) -> np.ndarray:
        """Computed less measured, without the weights."""
        return self.computed - self.measured.pressure

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def residuals_text(self) -> str:
        rms, count = (
            self.uncertain.model.quantities.pressure.format(self.rms, 3),
            len(self.measured),
        )
        return f"RMS residual {rms}, of {count:,} measurement{'s' * (count > 1)}"


@dataclass(frozen=True, eq=False)
class Fit(FitStep):
    """Each value's 95% interval runs from `low` to `high`, and stops at the ends of its range.

    `correlation` is that of the coordinates. `check` says how the result was checked.
    """

    low: np.ndarray
    high: np.ndarray
    correlation: np.ndarray
    check: str
    warnings: tuple[str, ...] = ()

    @cached_property
    def model(self) -> Model:
        return self.uncertain.settled_model(self.values)

    @cached_property
    def verdicts(self) -> list[str]:
        """An interval that reaches an end of its range is open on that side."""
        is_open = self.low <= self.uncertain.low, self.high >= self.uncertain.high
        return [VERDICTS[2 * below + above] for below, above in zip(*is_open, strict=True)]

    @cached_property
    def fitted(self) -> FittedValues:
        numbers = (each.tolist() for each in (self.values, self.low, self.high))
        values = map(FittedValue, self.uncertain.entries, self.verdicts, *numbers)
        return FittedValues(tuple(values), self.correlation)

    @cached_property
    def is_at_bound(self) -> np.ndarray:
        (low, high), point = self.uncertain.bounds, self.uncertain.coordinates(self.values)
        return np.asarray(np.minimum(point - low, high - point) < _AT_BOUND * (high - low))

    def value_text(self, number: int) -> str:
        """Only a value that the data determine gets a number of its own."""
        unit, verdict = self.uncertain.unit(number), self.verdicts[number]
        if verdict == "determined":
            return unit.format(
                self.values[number], max(digits_between(self.low[number], self.high[number]), 4)
            )
        if verdict == "undetermined":
            return "not determined"
        end = self.low if verdict == "at least" else self.high
        return f"{verdict} {unit.format(end[number], 3)}"

    def interval_text(self, number: int) -> str:
        if self.verdicts[number] != "determined":
            return ""
        return self.uncertain.unit(number).format_range(self.low[number], self.high[number])

    @property
    def summary(self) -> str:
        """The residuals and the check; and for an aquifer in plan, what a pumping test is after."""
        model, text = self.uncertain.model, f"{self.residuals_text}. {self.check}"
        if model.units.system != "head" or model.dimension != 2 or model.aquifer is not None:
            return text
        per_metre = model.quantities.permeability.factor / model.thickness
        unit = model.quantities.conductance._replace(factor=per_metre)
        for entry, verdict, value, low, high in self.fitted.values:
            if (entry.what, entry.of, verdict) == ("permeability", None, "determined"):
                found = f"{unit.format(value)} (95%: {unit.format_range(low, high)})"
                return f"The rock's transmissivity is {found}. {text}"
        return text

    def statement(self, number: int) -> str:
        interval = self.interval_text(number)
        return f"{self.uncertain.title(number)}: {self.value_text(number)}" + (
            f" (95%: {interval})" if interval else ""
        )
