"""A run's periods, between the times at which any schedule changes a value."""

from bisect import bisect_left

import numpy as np

from barrier_gui.model.errors import PartRef
from barrier_gui.model.kinds import SCHEDULED
from barrier_gui.model.problem import Model
from barrier_gui.model.series import value_until

# Shares of the run. The first is how soon after a change it is resolved, even if nothing asks.
_USUAL_LAG, _LEAST_LAG = 1e-5, 1e-10
_FEW_PERIODS, _FIRST_SHOWN = 8, 1e-4  # the second is a share of a period
_REPORTS = 10  # without a list of the model's own


def scheduled_parts(model: Model) -> list[PartRef]:
    return [ref for name in SCHEDULED for ref in model.refs(name) if model.part(ref).schedule]


def period_starts(model: Model) -> list[float]:
    """0, and each later time before the end at which a value truly changes."""
    assert model.time is not None
    starts = {0.0}
    for part in map(model.part, scheduled_parts(model)):
        values = [part.scheduled_value, *(value for _, value in part.schedule)]
        changes = zip(part.schedule, values, strict=False)
        starts |= {time for (time, new), old in changes if new != old and time < model.time.end}
    return sorted(starts)


def largest_changes(model: Model) -> list[int]:
    """The periods that begin with the first change of a schedule; then with its two largest."""
    period_at, times = {start: i for i, start in enumerate(period_starts(model))}, []
    for part in map(model.part, scheduled_parts(model)):
        steps = np.abs(np.diff([part.scheduled_value, *(value for _, value in part.schedule)]))
        steps *= [time in period_at for time, _ in part.schedule]
        if steps.any():
            largest = np.flatnonzero(steps >= 0.999 * steps.max())[:2]
            times.append([part.schedule[i][0] for i in (np.flatnonzero(steps)[0], *largest)])
    in_turn = [each[rank] for rank in range(3) for each in times if rank < len(each)]
    return [period_at[time] for time in dict.fromkeys(in_turn)]


def period_of(starts: list[float], time: float) -> int:
    """The time of a change still belongs to the period before it, and time 0 to period −1."""
    return bisect_left(starts, time) - 1


def model_until(model: Model, time: float) -> Model:
    """With the values that have held just before this time in place of its parts' own."""
    changed = {}
    for ref in scheduled_parts(model):
        if (value := value_until(model.part(ref).schedule, time)) is not None:
            changed[ref] = model.part(ref).holding(value)
    return model.with_parts(changed) if changed else model


def measured_times(model: Model) -> np.ndarray:
    """Those within the run, of all the observations together."""
    assert model.time is not None
    times = np.unique([time for each in model.observations for time, _ in each.series])
    return times[(times >= 0) & (times <= model.time.end)]


def report_times(model: Model) -> np.ndarray:
    """The model's own, or else ten even steps."""
    assert model.time is not None
    return np.array(model.time.report or np.linspace(0, model.time.end, _REPORTS + 1)[1:])


def lags_of(model: Model, times: np.ndarray) -> np.ndarray:
    """How long after the latest change each positive time is."""
    starts, times = np.array(period_starts(model)), times[times > 0]
    return times - starts[np.searchsorted(starts, times) - 1]


def soonest_measured_time(model: Model) -> list[float]:
    """The one that follows a change most closely, if there is any."""
    times = measured_times(model)
    return times[times > 0][np.argsort(lags_of(model, times))[:1]].tolist()


def shortest_lag(model: Model) -> float:
    """How soon after a change the run must be right. It is the end over a power of ten."""
    assert model.time is not None
    end = model.time.end
    asked = np.concatenate([measured_times(model), model.time.report, period_starts(model), [end]])
    share = np.clip(lags_of(model, asked).min() / end, _LEAST_LAG, _USUAL_LAG)
    return float(end * 10 ** np.floor(np.log10(share) + 1e-9))


def dense_times(model: Model, per_decade: int, most: int = 4000) -> np.ndarray:
    """Enough to draw a curve through: 0, and in each period evenly in the logarithm of the lag."""
    assert model.time is not None
    starts, least = period_starts(model), shortest_lag(model)
    times = [np.zeros(1)]
    for start, end in zip(starts, [*starts[1:], model.time.end], strict=True):
        first = min(least, end - start)
        count = min(per_decade * np.log10((end - start) / first), most / len(starts))
        times += [start + np.geomspace(first, end - start, 2 + int(count))[:-1], np.array([end])]
    return np.unique(np.concatenate(times))


def even_times(model: Model, count: int, is_logarithmic: bool) -> np.ndarray:
    """From 0 to the end. On a logarithmic scale they crowd after each of the first few changes."""
    assert model.time is not None
    if not is_logarithmic:
        return np.linspace(0, model.time.end, count)
    starts = period_starts(model)
    starts = starts if len(starts) <= _FEW_PERIODS else starts[:1]
    ends, shares = np.array([*starts[1:], model.time.end]), np.arange(1, count) / (count - 1)
    period = np.ceil(shares * len(starts)).astype(int) - 1
    left = 1 - _FIRST_SHOWN ** (period + 1 - shares * len(starts))
    return np.append(0.0, ends[period] - left * (ends - starts)[period])
