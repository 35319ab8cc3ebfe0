"""A run's periods, each with a system of its own on the same cut mesh."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from barrier_gui.darcy.assembly.coefficients import coefficients_of
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.darcy.system.steady import model_forcing, model_system, solve_steady
from barrier_gui.darcy.system.storage import storage_of
from barrier_gui.model import SolveError
from barrier_gui.model.timeline import model_until, period_of, period_starts
from barrier_gui.runtime import Monitor

LOADS = 5  # about how many each factorisation is solved for


class Periods:
    """Period k lasts from `starts[k]` to `ends[k]`. Period −1 is the time before the run.

    `first` is its system, and `start` its state.
    """

    def __init__(self, first: FlowSystem, guess: np.ndarray | None = None) -> None:
        self.first, self.model = first, first.inputs.model
        assert self.model.time is not None
        self.starts = period_starts(self.model)
        self.ends = [*self.starts[1:], self.model.time.end]
        self.storage = storage_of(first.inputs, first.discretisation)
        self.start = solve_steady(first, guess) if first.has_level else self._at_rest()
        # Not the first system's, which goes on to the next model while this run is looked at.
        self._linear = LinearSolver(first.inputs.mesh.dimension, LOADS)
        self.system = lru_cache(2)(self.fresh_system)

    def locate(self, time: float) -> tuple[int, float]:
        """The period of a time, and how long that has lasted."""
        period = period_of(self.starts, time)
        return period, time - self.starts[period] if period >= 0 else 0.0

    def fresh_system(self, period: int) -> FlowSystem:
        """One that may be linearised anew. `system` is the same, but kept and shared."""
        model = model_until(self.model, self.ends[period] if period >= 0 else 0.0)
        inputs = replace(
            self.first.inputs, model=model, coefficients=coefficients_of(model), monitor=Monitor()
        )
        return model_system(inputs, self._linear)

    def _at_rest(self) -> FlowState:
        """Where nothing sets the level, only still water is steady."""
        assert self.model.time is not None
        system, initial = self.first, self.model.time.initial
        forcing = model_forcing(system)
        if forcing.wells.any() or any(load.flow.any() for load in forcing.loads):
            raise SolveError(
                "there is no steady state to start from: water is added or taken before time 0, "
                "and no part holds a pressure. Give each rate a schedule that starts at time 0"
            )
        state = system.state_of(forcing, np.full(system.discretisation.size, initial))
        return state._replace(outflow=0 * state.outflow, well_pressures=0 * forcing.wells + initial)
