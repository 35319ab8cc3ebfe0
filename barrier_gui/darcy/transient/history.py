"""A solved run, which gives its solution at any time, and its hydrographs at any times."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from barrier_gui.darcy.recovery import recover
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.results.observations import Gauges
from barrier_gui.darcy.results.solution import Hydrographs, Solution
from barrier_gui.darcy.results.wells import well_surroundings
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.darcy.transient.modes import ModalRun
from barrier_gui.darcy.transient.periods import Periods
from barrier_gui.darcy.transient.stepping import USUAL_ROUGHNESS, SteppedRun
from barrier_gui.model import Model
from barrier_gui.model.timeline import lags_of, measured_times, shortest_lag

# What the quick answer leaves to the steps, and to the modes, which cost far less to improve.
QUICK_ERROR = 0.01
_OF_MODES = 0.1
_STILL = 1e-6  # of the largest flow of the run: a smaller one is rounding
_MOST_TRIALS = 120  # times, in the search for the extremes


class History:
    """`error` is what the integration in time may leave, as a share of the largest change."""

    def __init__(
        self,
        first: FlowSystem,
        error: float,
        guess: np.ndarray | None = None,
        roughness: float = USUAL_ROUGHNESS,
        like: "History | None" = None,
    ) -> None:
        """It takes as many modes as a run that it is `like`, so that their difference is smooth."""
        self.periods = periods = Periods(first, guess)
        model, shortest = periods.model, shortest_lag(periods.model)
        assert model.time is not None
        self.run: ModalRun | SteppedRun
        if first.is_linear:
            rounds = like.run.rounds if like and isinstance(like.run, ModalRun) else None
            self.run = ModalRun(periods, shortest, _OF_MODES * error, rounds)
        else:
            asked = lags_of(model, np.append(measured_times(model), model.time.report))
            self.run = SteppedRun(periods, shortest, asked.min(initial=np.inf), error, roughness)

    def state_at(self, time: float) -> tuple[FlowSystem, FlowState]:
        """At time 0, and before, it is the steady one."""
        periods = self.periods
        if time > 0:
            return self.run.state_at(min(time, periods.ends[-1]))
        still = np.zeros(len(periods.start.unknowns))
        return periods.first, periods.start._replace(released=still, storage=periods.storage)

    def moment(self, time: float) -> Solution:
        """Without notices, and with no history of its own."""
        return self.solution_of(*self.state_at(time), time)

    def solution_of(self, system: FlowSystem, state: FlowState, time: float) -> Solution:
        """Its drawdown is counted from the start."""
        solution = recover(system, state, has_notices=False)
        budget = replace(
            solution.budget, negligible=max(solution.budget.negligible, self._negligible)
        )
        return replace(
            solution, model=self.periods.model, budget=budget, time=time, unpumped=self._start
        )

    def hydrographs(self, model: Model, times: np.ndarray) -> Hydrographs:
        """Of the observations of `model`, which may be newer than the one that was solved."""
        first = self.periods.first
        around = well_surroundings(first, self.periods.start)
        gauges = Gauges(model, first.inputs.cuts, first.inputs.barriers.sealed, around)

        def read(system: FlowSystem, state: FlowState) -> np.ndarray:
            return np.concatenate(gauges.read_state(system, state, Fields.recover(system, state)))

        values, cut = self.run.series(read, times), len(model.observations)
        return Hydrographs(times, values[:, :cut], values[:, cut : 2 * cut], values[:, 2 * cut :])

    @cached_property
    def extreme_times(self) -> list[float]:
        """When the pressure has fallen furthest, and when it has risen furthest."""
        periods, start = self.periods, self.periods.start.unknowns
        lengths = np.subtract(periods.ends, periods.starts)[:, None]
        times = (np.array(periods.ends)[:, None] - lengths * [0.99, 0.9, 0.6, 0]).ravel()
        if len(times) > _MOST_TRIALS:
            times = np.array(periods.ends)
        nodes = len(periods.first.inputs.mesh.points)
        changes = ((self.run.unknowns_at(time) - start)[:nodes] for time in times.tolist())
        low, high = np.array([(each.min(), each.max()) for each in changes]).T
        return [float(times[low.argmin()]), float(times[high.argmax()])]

    @cached_property
    def extremes(self) -> tuple[Solution, ...]:
        """These and the start span the colours of the whole run."""
        return tuple(map(self.moment, dict.fromkeys([0.0, *self.extreme_times])))

    @cached_property
    def _negligible(self) -> float:
        """From the water that the largest change of level would move over the run."""
        periods, start = self.periods, self.periods.start.unknowns
        stored = periods.storage.water(
            self.run.unknowns_at(periods.ends[0])
        ) - periods.storage.water(start)
        return _STILL * periods.model.thickness * float(np.abs(stored).sum()) / periods.ends[0]

    def _start(self) -> Fields:
        return self._start_fields

    @cached_property
    def _start_fields(self) -> Fields:
        return Fields.recover(self.periods.first, self.periods.start)
