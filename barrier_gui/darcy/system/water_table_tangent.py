"""The water table's equations made linear about an answer, with Newton's last factors."""

import numpy as np

from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.darcy.system.unconfined import WaterTableProblem, total_gain


class WaterTableTangent:
    """About a solved `state`."""

    def __init__(self, system: FlowSystem, forcing: Forcing, state: FlowState) -> None:
        problem = WaterTableProblem(system, forcing)
        problem.is_close = True
        self._potential = problem.own.potential(state.unknowns)
        self._problem, self._flows = problem, problem.flows(self._potential)
        self._factors = problem.factors(self._potential, self._flows)

    def state_of(self, system: FlowSystem, forcing: Forcing) -> FlowState:
        """Of a slightly changed model, with the same unknowns and the same fixed pressures."""
        problem = WaterTableProblem(system, forcing)
        excess = total_gain(problem.flows(self._potential)) - total_gain(self._flows)
        potential = self._potential + self._factors.solve(excess * ~problem.is_fixed)
        flows = problem.flows(potential)
        return problem.state(potential, total_gain(flows), flows)

    def adjoint(self, forcing: Forcing, saturation: float | None = None) -> np.ndarray:
        """The unknowns that `FlowSystem.solve` would give, but by the transposed equations.

        Over an uneven base those differ, since water runs downhill whatever its potential.
        With the `saturation` at the load, that reads a pressure which is linear in its cell, and
        otherwise a potential which is.
        """
        problem, system = self._problem, self._problem.system
        pressure, dirichlet = problem.own.pressure(self._potential), system.dirichlet
        fixed = np.bincount(dirichlet.unknown, dirichlet.share * forcing.fixed, problem.size)
        slope = np.sum([fixed @ each.slope for each in self._flows], axis=0)
        for load in forcing.loads:
            sampling = system.discretisation.sampling(load.points)
            if saturation is None:
                slope += load.flow @ problem.sampled(sampling, load.points.cell, pressure)[1]
            else:
                slope += saturation * load.flow @ sampling
        losses = [each.losses for each in self._flows if each.losses is not None]
        slope += sum(outside @ each for outside, each in zip(forcing.outside, losses, strict=True))
        if (walls := system.walls) and system.wall_sampling:
            flows = forcing.wells / np.where(system.is_held, walls.resistance, 1)
            slope += flows @ problem.sampled(system.wall_sampling.mean, walls.cells, pressure)[1]
        load = slope / problem.own.saturation(pressure) * ~problem.is_fixed
        return np.asarray(fixed + self._factors.solve(load, "T"))
