"""A linear flow problem, assembled and factorised. New forcing then costs a back-substitution."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.exchanges import Exchange
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.darcy.assembly.well_walls import WellWalls
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.methods.discretisation import Method
from barrier_gui.darcy.system.compartments import find_compartments
from barrier_gui.darcy.system.dirichlet import dirichlet_values
from barrier_gui.darcy.system.exchange_matrix import (
    NodalFlows,
    WallSampling,
    exchange_matrix,
    nodal_flows,
)
from barrier_gui.darcy.system.failure import explaining_failure
from barrier_gui.darcy.system.pressure import TOLERANCE, PressureSolver
from barrier_gui.model import ModelError


class Forcing(NamedTuple):
    """All that drives the flow. `fixed` follows the Dirichlet rows, and `outside` the exchanges.

    `wells` follows the walls: a pressure for those that are held, and a flow for the rest.
    `nodal` is a load that is already tested with each unknown's function.
    """

    loads: tuple[Load, ...]
    fixed: np.ndarray
    outside: tuple[np.ndarray, ...]
    wells: np.ndarray
    nodal: np.ndarray | float = 0.0


class FlowState(NamedTuple):
    """The `unknowns` in Pa, and the `outflow` from the domain at each one that is fixed.

    `load_offsets` (subregions,) is what the loads add to each subregion's offset. Water entered by
    the given loads that were `applied`, through each exchange, and through the `walls` of the
    wells, in which the pressures are `well_pressures`.
    """

    unknowns: np.ndarray
    outflow: np.ndarray
    load_offsets: np.ndarray
    applied: tuple[Load, ...]
    exchanged: tuple[Load, ...]
    walls: tuple[Load, ...]
    well_pressures: np.ndarray

    @property
    def loads(self) -> tuple[Load, ...]:
        """Every flow but those at fixed pressures."""
        return self.applied + self.exchanged + self.walls


class FlowSystem:
    """It can be solved until `linear` is given another matrix.

    Its `conductances` start as the exchanges' own, and `is_held` as the wells'. A nonlinear problem
    changes them with `linearise`.
    """

    def __init__(
        self,
        inputs: AssemblyInputs,
        method: Method,
        linear: LinearSolver,
        exchanges: Sequence[Exchange] = (),
        walls: WellWalls | None = None,
    ) -> None:
        self.method, self._linear = method, linear
        self.exchanges, self.walls = tuple(exchanges), walls
        self.discretise(inputs)
        self.dirichlet = dirichlet_values(inputs, method, self.discretisation)
        if len(self.dirichlet.unknown) == 0 and not exchanges and not self.is_held.any():
            cause = (
                "no entry with a pressure selects any of the boundary, and no river, leakage or "
                "well with a pressure lies in the domain"
            )
            raise ModelError("boundaries", cause)

    def discretise(self, inputs: AssemblyInputs) -> None:
        """Anew, from inputs that have the same cut mesh."""
        self.inputs, self.discretisation = inputs, self.method.discretise(inputs)
        self.samplings = [self.discretisation.sampling(each.points) for each in self.exchanges]
        self.wall_sampling = self.walls and WallSampling(self.walls, self.discretisation)
        is_held = self.walls.is_held if self.walls else np.zeros(0, dtype=bool)
        self.linearise([each.conductance for each in self.exchanges], is_held)

    def linearise(self, conductances: Sequence[np.ndarray], is_held: np.ndarray) -> None:
        """The next solve factorises anew."""
        self.conductances, self.is_held = tuple(conductances), is_held
        self._pressure: PressureSolver | None = None

    def own_forcing(self, loads: Sequence[Load]) -> Forcing:
        """These loads, with the pressures and the wells that the system was made with."""
        outside = tuple(each.pressure for each in self.exchanges)
        wells = self.walls.given if self.walls else np.zeros(0)
        return Forcing(tuple(loads), self.dirichlet.pressure, outside, wells)

    def solve(
        self, forcing: Forcing, guess: np.ndarray | None = None, tolerance: float = TOLERANCE
    ) -> FlowState:
        """A `guess` speeds up multigrid."""
        # Pressures count from the lowest given one, which keeps the digits of their differences.
        given = forcing.fixed, forcing.wells[self.is_held], *forcing.outside
        datum = min(each.min(initial=np.inf) for each in given)
        wells, cuts = forcing.wells - datum * self.is_held, self.inputs.cuts
        offsets = self._load_offsets(forcing.loads, wells)
        drives = [
            outside - datum - cuts.offset_pressure(offsets, each.points)
            for each, outside in zip(self.exchanges, forcing.outside, strict=True)
        ]
        terms = list(zip(self.exchanges, self.samplings, self.conductances, drives, strict=True))
        vector = self.tested(forcing.loads) + forcing.nodal
        for _, sampling, conductance, drive in terms:
            vector += (conductance * drive) @ sampling
        if self.walls and self.wall_sampling:
            added = cuts.offset_pressure(offsets, self.walls.points)
            raised = np.bincount(self.walls.well, self.walls.weights * added)
            flows = np.where(self.is_held, (wells - raised) / self.walls.resistance, wells)
            vector += flows @ self.wall_sampling.mean

        pressure = self._factorised()
        with explaining_failure(self.inputs, self.discretisation):
            start = None if guess is None else guess - datum
            unknowns, outflow = pressure.solve(vector, forcing.fixed - datum, start, tolerance)

        exchanged = tuple(
            each.as_load(conductance * (drive - sampling @ unknowns))
            for each, sampling, conductance, drive in terms
        )
        through_walls: tuple[Load, ...] = ()
        if self.walls and self.wall_sampling:
            at_wall = self.wall_sampling.mean @ unknowns
            flows -= self.is_held * at_wall / self.walls.resistance
            through_walls = (self.wall_load(flows, self.wall_sampling.deviation @ unknowns),)
            wells = np.where(self.is_held, wells, at_wall + raised + flows * self.walls.resistance)
        return FlowState(
            unknowns + datum,
            outflow,
            offsets,
            forcing.loads,
            exchanged,
            through_walls,
            wells + datum,
        )

    def tested(self, loads: Sequence[Load]) -> np.ndarray:
        """What the loads give to each unknown."""
        vector = np.zeros(self.discretisation.size)
        for load in loads:
            if len(load.flow):
                vector += load.flow @ self.discretisation.sampling(load.points)
        return vector

    def nodal_flows(self, state: FlowState, number: int) -> NodalFlows:
        """Of one exchange. Under a water table its rows act at their centres alone."""
        weights = self.conductances[number] * self.exchanges[number].spread
        weights *= self.inputs.aquifer is None
        return nodal_flows(state.exchanged[number], weights, self.discretisation, state.unknowns)

    def wall_load(self, flows: np.ndarray, deviations: np.ndarray | float = 0.0) -> Load:
        """Each well's flow, shared among points whose pressures deviate so from their mean."""
        walls = self.walls
        assert walls is not None
        shared = walls.weights * flows[walls.well] - walls.conductances * deviations
        return Load.at_points("wells", walls.position[walls.well], walls.points, shared)

    def _factorised(self) -> PressureSolver:
        """The first solve makes it, so that its time counts as solving."""
        if self._pressure is None:
            inputs, discretisation, matrices = self.inputs, self.discretisation, []
            compartments = find_compartments(inputs, self.method, discretisation)
            if self.exchanges:
                pairs = zip(self.exchanges, self.conductances, strict=True)
                exchanges = [each._replace(conductance=conductance) for each, conductance in pairs]
                matrices.append(exchange_matrix(exchanges, discretisation, inputs.assembler))
            if self.walls and self.wall_sampling:
                levelling, surrogate = self.wall_sampling.levelling(), discretisation.surrogate
                discretisation = replace(
                    discretisation,
                    matrix=discretisation.matrix + levelling,
                    surrogate=None if surrogate is None else surrogate + levelling,
                )
                if self.is_held.any():
                    held = self.wall_sampling.mean[self.is_held]
                    matrices.append(held.T @ (held / self.walls.resistance[self.is_held, None]))
            exchange = sparse.csr_array(sum(matrices[1:], matrices[0])) if matrices else None
            with explaining_failure(inputs, discretisation):
                self._pressure = PressureSolver(
                    discretisation,
                    exchange,
                    self.dirichlet,
                    compartments,
                    self._linear,
                    inputs.monitor,
                )
        return self._pressure

    def _load_offsets(self, loads: tuple[Load, ...], wells: np.ndarray) -> np.ndarray:
        tested = np.zeros(self.discretisation.unknowns.shape)
        if self.discretisation.load_offsets is None:
            return tested[:, 0]
        for load in loads + ((self.wall_load(wells * ~self.is_held),) if self.walls else ()):
            _, subregion, barycentric = load.points
            is_cut = subregion != UNCUT
            flows = barycentric[is_cut] * load.flow[is_cut, None]
            tested += sum_by(subregion[is_cut], flows, len(tested))
        return self.discretisation.load_offsets(tested) if tested.any() else tested[:, 0]
