"""Values that change in time: schedules, measured series, and how long a run lasts."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

from barrier_gui.model.errors import ModelError
from barrier_gui.model.limits import MAX_SERIES
from barrier_gui.model.values import as_list, as_number, as_positive, assign

# Pairs of a time in seconds and a stored value, in the order of time.
Series = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Timing:
    """A run from time 0 to `end`, with results at the times in `report`. All are in seconds.

    It starts from the steady state, or from the pressure `initial` if no part sets a level.
    """

    end: float
    report: tuple[float, ...] = ()
    initial: float = 0.0

    def __post_init__(self) -> None:
        end, times = as_positive(self.end, "end"), as_list(self.report, "report", "times")
        if len(times) > MAX_SERIES:
            raise ModelError("report", f"{len(times):,} times exceed the limit of {MAX_SERIES:,}")
        report = [as_number(time, f"report[{i}]") for i, time in enumerate(times)]
        for i, time in enumerate(report):
            if not 0 <= time <= end:
                raise ModelError(
                    f"report[{i}]", f"must be from 0 to the end, {end:g}, not {time:g}"
                )
        initial = as_number(self.initial, "initial")
        assign(self, end=end, report=tuple(sorted(set(report))), initial=initial)


def as_series(value: Any, place: str) -> Series:
    """Its times must rise."""
    rows = as_list(value, place, "[time, value] pairs")
    if len(rows) > MAX_SERIES:
        raise ModelError(place, f"{len(rows):,} times exceed the limit of {MAX_SERIES:,}")
    series: list[tuple[float, float]] = []
    for i, row in enumerate(rows):
        here = f"{place}[{i}]"
        if len(pair := as_list(row, here, "a time and a value")) != 2:
            raise ModelError(here, f"must be a time and a value, not {len(pair)} numbers")
        time, number = as_number(pair[0], here), as_number(pair[1], here)
        if series and time <= series[-1][0]:
            cause = f"is out of order: its time, {time:g}, must be later than {series[-1][0]:g}"
            raise ModelError(here, cause)
        series.append((time, number))
    return tuple(series)


def as_schedule(value: Any, place: str) -> Series:
    """What holds before time 0 is the part's own value, so no time is negative."""
    schedule = as_series(value, place)
    if schedule and schedule[0][0] < 0:
        raise ModelError(f"{place}[0]", f"must not be before time 0, but is at {schedule[0][0]:g}")
    return schedule


def is_series(value: Any) -> bool:
    """Whether loose input is a list of pairs, and not a number or a list of numbers."""
    return isinstance(value, list | tuple) and any(isinstance(x, list | tuple) for x in value)


def split_at_zero(series: Series, before_first: float | None) -> tuple[float, Series]:
    """The value just before time 0, and the rest. If None, the first value has always held."""
    count = bisect_left(series, 0.0, key=lambda pair: pair[0])
    earliest = series[0][1] if before_first is None else before_first
    return series[count - 1][1] if count else earliest, series[count:]


def value_until(schedule: Series, time: float) -> float | None:
    """That which has held just before this time; None before the first change."""
    count = bisect_left(schedule, time, key=lambda pair: pair[0])
    return schedule[count - 1][1] if count else None
