"""The measured pressures that a fit compares a model with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from barrier_gui.model import Model, ModelError, PartRef
from barrier_gui.model.times import format_time
from barrier_gui.model.uncertain_values import UncertainValues

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Measurements:
    """By row: the position of its `observation`, its `time`, its `pressure` and its `weight`.

    A steady state's time is 0. `remarks` say what was left out.
    """

    model: Model
    observation: np.ndarray
    time: np.ndarray
    pressure: np.ndarray
    weight: np.ndarray
    remarks: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: Model) -> "Measurements":
        """Raises ModelError if there are none. A run's single values are those of its start."""
        rows = [
            (position, time, pressure, each.weight or 1.0)
            for position, each in enumerate(model.observations)
            for time, pressure in (each.series or [(0.0, each.pressure)])
            if pressure is not None
        ]
        if not rows:
            raise ModelError("observations", "there are no measurements to fit; add some")
        observation, time, pressure, weight = np.array(rows).T
        found = cls(model, observation.astype(int), time, pressure, weight)
        if model.time is None:
            is_series = np.array([bool(each.series) for each in model.observations])
            return found.without(is_series[found.observation], "a steady model has no times")
        is_beyond = (time < 0) | (time > model.time.end)
        return found.without(is_beyond, "their times lie outside the run")

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def times(self) -> np.ndarray:
        """Each once, in order."""
        return np.unique(self.time)

    def among(self, readings: np.ndarray) -> np.ndarray:
        """Its rows of the computed (`times`, observations)."""
        return readings[np.searchsorted(self.times, self.time), self.observation]

    def without(self, is_dropped: np.ndarray, cause: str) -> "Measurements":
        """Raises ModelError if none is left."""
        if not is_dropped.any():
            return self
        if is_dropped.all():
            raise ModelError("observations", f"there are no measurements to fit, since {cause}")
        remark = (
            f"{is_dropped.sum():,} of {len(self):,} measurements are left out, since {cause}: "
            f"at {self.named(is_dropped)}."
        )
        columns = (
            x[~is_dropped] for x in (self.observation, self.time, self.pressure, self.weight)
        )
        observation, time, pressure, weight = columns
        remarks = *self.remarks, remark
        return Measurements(self.model, observation, time, pressure, weight, remarks)

    def named(self, rows: np.ndarray, has_times: bool = False) -> str:
        """The first few of these rows' observations."""
        model, has_times = self.model, has_times and self.model.time is not None
        pairs = zip(self.observation[rows].tolist(), self.time[rows] * has_times, strict=True)
        return first_few(
            [
                model.label(PartRef("observations", position))
                + (f" after {format_time(model, time)}" if has_times else "")
                for position, time in dict.fromkeys(pairs)
            ]
        )


def require_fittable(model: Model) -> None:
    """Raises the ModelError that a fit would, without loading the solver."""
    UncertainValues(model)
    Measurements.of(model)
    model.require_level()


def first_few(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
