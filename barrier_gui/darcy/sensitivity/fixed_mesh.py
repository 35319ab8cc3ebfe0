"""Solves one variant of a model after another on the same mesh, and reads its observations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from barrier_gui.cutting.fitted_meshes import FittedFractures
from barrier_gui.darcy.accuracy.adaptive import first_mesh
from barrier_gui.darcy.linear.kept_factors import KeptFactors
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.results.observations import Gauges, with_base_where_dry
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.results.wells import well_surroundings
from barrier_gui.darcy.sensitivity.barriers import (
    BarrierSlopes,
    are_dipoles_exact,
    barrier_influence,
    barrier_slopes,
)
from barrier_gui.darcy.solver import Solver
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.darcy.system.steady import model_forcing, model_system, solve_steady
from barrier_gui.darcy.system.water_table_tangent import WaterTableTangent
from barrier_gui.darcy.transient.history import QUICK_ERROR, History
from barrier_gui.darcy.transient.modes import ModalRun
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, PartRef
from barrier_gui.runtime import Monitor

_LOADS = 10
_MOST_SHIFTS = 12  # factorisations of one run: its start, and one for each decade or so


class FixedMesh:
    """Readings are p̂_h in Pa, as (times, observations). A steady model has one row.

    They are NaN outside the domain. In dry ground they are the aquifer's base.
    """

    def __init__(
        self, solver: Solver, mesh: Mesh, fitted: FittedFractures | None, times: np.ndarray
    ) -> None:
        """With `fitted` fractures, it takes the enriched method, as an accurate answer does."""
        self.mesh, self.times = mesh, times
        self._solver, self._fitted = solver, fitted
        self._linear: KeptFactors | None = None
        self._last: _Variant | None = None

    @classmethod
    def first_of(cls, model: Model, times: np.ndarray, monitor: Monitor) -> "FixedMesh":
        """The quick answer's mesh; or with a tolerance, the first on the way to that."""
        solver = Solver()
        if model.tolerance is None:
            return cls(solver, solver.mesh(model, monitor), None, times)
        start, mesh = first_mesh(model, solver, monitor)
        return cls(solver, mesh, start.fractures, times)

    @classmethod
    def of(cls, solution: Solution, times: np.ndarray, monitor: Monitor) -> "FixedMesh":
        """That of a quick or an accurate answer."""
        return cls(Solver(monitor=monitor), solution.mesh, solution.fitted, times)

    @property
    def solved(self) -> "_Variant":
        """The model that `solve` took last."""
        assert self._last is not None
        return self._last

    def solve(self, model: Model) -> np.ndarray:
        """Factorises anew, and keeps the factors."""
        if self._linear is None:
            most = _MOST_SHIFTS if model.time else 1
            self._linear = KeptFactors(self.mesh.dimension, _LOADS, most)
        self._linear.start_afresh()
        last, self._last = self._last, None
        system = self._system(model)
        if model.time is not None:
            self._last = _Variant(system, History(system, QUICK_ERROR), self.times)
        else:
            is_alike = last and last.system.discretisation.size == system.discretisation.size
            guess = last.state.unknowns if last and is_alike and not system.is_linear else None
            self._last = _Variant(system, solve_steady(system, guess), self.times)
        return self._last.readings

    def change_to(self, model: Model) -> np.ndarray:
        """How far the readings of a very slightly different model lie from those last solved.

        It takes their factors. The barriers must not have moved, and it `can_lend`.
        """
        assert self._linear is not None
        last, system, self._linear.is_lending = self.solved, self._system(model), True
        if isinstance(last.answer, History):
            history = History(system, QUICK_ERROR, like=last.answer)
            return _Variant(system, history, self.times).readings - last.readings
        if system.inputs.aquifer is None:
            state = solve_steady(system, last.state.unknowns)
            return _Variant(system, state, self.times).readings - last.readings
        tangent, before = last.tangent
        if np.ndim(scales := last.system.inputs.arm_scales):
            system.discretise(replace(system.inputs, arm_scales=scales))
        state = tangent.state_of(system, model_forcing(system))
        return _Variant(system, state, self.times).readings - before

    @property
    def can_lend(self) -> bool:
        """A run that takes steps factorises hundreds of times, and keeps none of them."""
        answer = self.solved.answer
        return not isinstance(answer, History) or isinstance(answer.run, ModalRun)

    @property
    def has_barrier_slopes(self) -> bool:
        """Whether `barrier_slopes` is exact. It lacks a well's level, and a cone that may vary."""
        last = self.solved
        if not (isinstance(last.answer, FlowState) and are_dipoles_exact(last.system)):
            return False
        may_vary = last.system.is_held | (last.system.inputs.mesh.prisms is not None)
        beside = map(last.gauges.beside, range(len(may_vary)))
        pairs = zip(beside, may_vary, strict=True)
        return not any(
            is_inside or (has_cone and varies) for (has_cone, is_inside), varies in pairs
        )

    def barrier_slopes(self, groups: Sequence[Sequence[int]]) -> BarrierSlopes:
        """Of the readings, for groups of barriers whose resistances change together."""
        last = self.solved
        group_of = np.full(len(last.system.inputs.model.barriers), -1)
        for number, group in enumerate(groups):
            group_of[list(group)] = number
        return barrier_slopes(last.system, last.state, group_of, last.gauges.points)

    def influence_on(self, goal: PartRef) -> np.ndarray:
        """See `barrier_influence`."""
        last = self.solved
        has_cone = goal.collection == "observations" and last.gauges.has_cone(goal.position)
        return barrier_influence(last.system, last.state, goal, has_cone)

    def _system(self, model: Model) -> FlowSystem:
        assert self._linear is not None
        model = replace(model, method="enriched") if self._fitted else model
        inputs = self._solver.assembly_inputs(model, self.mesh, self._fitted)
        return model_system(inputs, self._linear)


class _Variant:
    def __init__(self, system: FlowSystem, answer: FlowState | History, times: np.ndarray) -> None:
        self.system, self.answer, self._times = system, answer, times

    @property
    def state(self) -> FlowState:
        assert isinstance(self.answer, FlowState)
        return self.answer

    @cached_property
    def readings(self) -> np.ndarray:
        inputs = self.system.inputs
        if isinstance(self.answer, History):
            found = self.answer.hydrographs(inputs.model, self._times).recovered
        else:
            fields = Fields.recover(self.system, self.answer)
            found = self.gauges.read_state(self.system, self.answer, fields)[1][None]
        return with_base_where_dry(found, inputs.model, inputs.mesh, inputs.aquifer)

    @cached_property
    def tangent(self) -> tuple[WaterTableTangent, np.ndarray]:
        """With the readings that it gives for this very model."""
        forcing = model_forcing(self.system)
        tangent = WaterTableTangent(self.system, forcing, self.state)
        state = tangent.state_of(self.system, forcing)
        return tangent, _Variant(self.system, state, self._times).readings

    @cached_property
    def gauges(self) -> Gauges:
        inputs, around = self.system.inputs, well_surroundings(self.system, self.state)
        return Gauges(inputs.model, inputs.cuts, inputs.barriers.sealed, around)
