"""A run with a water table, or with rivers that disconnect: implicit steps of second order.

The two-step backward formula acts on the stored water, so that none is lost. It starts afresh
after each change, with a very short step, and each step is longer by a constant factor.
"""

import pickle
import threading
import weakref
from tempfile import SpooledTemporaryFile

import numpy as np
from scipy.interpolate import PchipInterpolator

from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.darcy.system.steady import solve_steady
from barrier_gui.darcy.system.storage import StorageStep
from barrier_gui.darcy.transient.modes import Reader
from barrier_gui.darcy.transient.periods import Periods
from barrier_gui.model import SolveError
from barrier_gui.model.times import format_time

# That of a level which decays as exp(−x): the formula misses x³·exp(−x)/9 of it, at most at x = 3.
USUAL_ROUGHNESS = 0.15
_GROWTHS = 0.02, 0.5
_MOST_IN_MEMORY = 64_000_000  # bytes; the rest of the steps go to a temporary file
_MOST_HALVINGS = 8  # of a step that does not converge
_FIRST_STEP = 0.25  # of the shortest lag
_LAST_STEP = 0.01  # of the lag: the step that leads to a time between two kept ones
_FEW_PERIODS, _FIRST_OF_MANY = 6, 1e-3  # of a period; with many, each starts less finely


class SteppedRun:
    """`lags` are those of each period's steps, from 0. `error` is about what the steps leave."""

    def __init__(
        self, periods: Periods, shortest: float, asked: float, error: float, roughness: float
    ) -> None:
        """`asked` is the shortest lag at which anything is measured or reported.

        A step is the lag before it times a growth, and the error is `roughness` times its square.
        """
        growth = float(np.clip(np.sqrt(error / roughness), *_GROWTHS))
        self.periods, self.error = periods, roughness * growth**2
        self.lags: list[np.ndarray] = []
        self.dry_wells: dict[int, float] = {}  # by position, when each first fell short
        self._file = SpooledTemporaryFile(_MOST_IN_MEMORY)  # noqa: SIM115  # closed with the run
        weakref.finalize(self, self._file.close)
        self._places: list[list[int]] = []
        self._lock = threading.RLock()
        state = periods.start
        for period, (start, end) in enumerate(zip(periods.starts, periods.ends, strict=True)):
            first = shortest
            if len(periods.starts) > _FEW_PERIODS:
                first = max(shortest, min(asked, _FIRST_OF_MANY * (end - start)))
            state = self._step_through(period, state, _FIRST_STEP * min(first, end - start), growth)

    def unknowns_at(self, time: float) -> np.ndarray:
        """Interpolated between the steps, with no overshoot."""
        period, lag = self.periods.locate(time)
        if period < 0:
            return self.periods.start.unknowns
        after = int(np.searchsorted(self.lags[period], lag).clip(1, len(self.lags[period]) - 1))
        steps = range(max(after - 2, 0), min(after + 2, len(self.lags[period])))
        values = np.array([self._kept(period, step).unknowns for step in steps])
        return self._between(period, steps, values, np.array(lag))

    def state_at(self, time: float) -> tuple[FlowSystem, FlowState]:
        """For a time after 0. A short step leads to it, so that its flows balance."""
        period, lag = self.periods.locate(time)
        storage, step = self.periods.storage, _LAST_STEP * lag
        before = storage.water(self.unknowns_at(time - step))
        with self._lock:
            system = self.periods.fresh_system(period)
            stored = StorageStep(storage, 1 / step, before)
            return system, solve_steady(system, self.unknowns_at(time), stored)

    def series(self, read: Reader, times: np.ndarray) -> np.ndarray:
        """(times, values). A value is NaN wherever a step beside it has none."""
        periods = self.periods
        values = np.tile(read(periods.first, periods.start), (len(times), 1))
        which = np.searchsorted(periods.starts, times) - 1
        for period in np.unique(which[which >= 0]).tolist():
            steps, lags = (
                range(len(self.lags[period])),
                times[which == period] - periods.starts[period],
            )
            known = np.array([read(periods.first, self._kept(period, step)) for step in steps])
            lacks = self._between(period, steps, 1.0 * np.isnan(known), lags) > 1e-9
            filled = np.where(np.isnan(known), np.fmin.reduce(known, axis=0), known)
            found = self._between(period, steps, np.nan_to_num(filled), lags)
            values[which == period] = np.where(lacks, np.nan, found)
        return values

    def _between(
        self, period: int, steps: range, values: np.ndarray, lags: np.ndarray
    ) -> np.ndarray:
        own = self.lags[period]
        return PchipInterpolator(np.log(own[steps] + own[1]), values)(np.log(lags + own[1]))

    def _step_through(
        self, period: int, state: FlowState, first: float, growth: float
    ) -> FlowState:
        periods, storage = self.periods, self.periods.storage
        system, length = periods.fresh_system(period), periods.ends[period] - periods.starts[period]
        count = int(np.ceil(np.log(length / first) / np.log1p(growth)))
        waiting, lags = np.geomspace(first, length, count + 1).tolist()[::-1], [0.0]
        self._places.append([self._keep(state)])
        older, halvings = state.unknowns, 0
        while waiting:
            periods.first.inputs.monitor.check()
            step, now = waiting[-1] - lags[-1], state.unknowns
            ratio = step / (lags[-1] - lags[-2]) if len(lags) > 1 else 0.0
            weight = ratio**2 / (1 + 2 * ratio)
            before = (1 + weight) * storage.water(now) - weight * storage.water(older)
            if storage.columns is not None:  # ground that has just drained has no more to give
                before = np.maximum(before, np.minimum(storage.water(now), 0))
            stored = StorageStep(storage, (1 + 2 * ratio) / (1 + ratio) / step, before)
            try:
                state = solve_steady(system, now, stored)
            except SolveError as error:
                if (halvings := halvings + 1) > _MOST_HALVINGS:
                    when = format_time(periods.model, periods.starts[period] + waiting[-1])
                    raise SolveError(f"after {when}, {error}") from error
                waiting.append(lags[-1] + step / 2)
                continue
            older, halvings = now, 0
            lags.append(waiting.pop())
            self._places[-1].append(self._keep(state))
            if walls := system.walls:
                for position in walls.position[system.is_held & ~walls.is_held].tolist():
                    self.dry_wells.setdefault(position, periods.starts[period] + lags[-1])
        self.lags.append(np.array(lags))
        return state

    def _keep(self, state: FlowState) -> int:
        """Only what sets its pressures and its wells."""
        bare = state._replace(
            outflow=np.zeros(0), applied=(), exchanged=(), released=None, storage=None
        )
        place = self._file.seek(0, 2)
        pickle.dump(bare, self._file)
        return place

    def _kept(self, period: int, step: int) -> FlowState:
        with self._lock:
            self._file.seek(self._places[period][step])
            return pickle.load(self._file)  # the file is this process's own, and has no name
