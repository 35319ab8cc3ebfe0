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
from barrier_gui.darcy.linear.matrices import matrix_sum, net_flows, on_diagonal
from barrier_gui.darcy.methods.discretisation import Discretisation, Method
from barrier_gui.darcy.system.compartments import Compartments, find_compartments
from barrier_gui.darcy.system.dirichlet import dirichlet_values
from barrier_gui.darcy.system.exchange_matrix import (
    NodalFlows,
    WallSampling,
    exchange_matrix,
    nodal_flows,
)
from barrier_gui.darcy.system.failure import explaining_failure
from barrier_gui.darcy.system.pressure import TOLERANCE, PressureSolver
from barrier_gui.darcy.system.storage import Storage, StorageStep
from barrier_gui.model import ModelError


class Forcing(NamedTuple):
    """All that drives the flow. `fixed` follows the Dirichlet rows, and `outside` the exchanges.

    `wells` follows the walls: a pressure for those that are held, and a flow for the rest.
    `nodal` is a load that is already tested with each unknown's function. With `storage`, it is
    a step in time.
    """

    loads: tuple[Load, ...]
    fixed: np.ndarray
    outside: tuple[np.ndarray, ...]
    wells: np.ndarray
    nodal: np.ndarray | float = 0.0
    storage: StorageStep | None = None


class FlowState(NamedTuple):
    """The `unknowns` in Pa, and the `outflow` from the domain at each one that is fixed.

    `load_offsets` (subregions,) is what the loads add to each subregion's offset. Water entered by
    the given loads that were `applied`, through each exchange, and through the `walls` of the
    wells, in which the pressures are `well_pressures`. In a run in time, water is also `released`
    from `storage` at each unknown.
    """

    unknowns: np.ndarray
    outflow: np.ndarray
    load_offsets: np.ndarray
    applied: tuple[Load, ...]
    exchanged: tuple[Load, ...]
    walls: tuple[Load, ...]
    well_pressures: np.ndarray
    released: np.ndarray | None = None
    storage: Storage | None = None

    @property
    def loads(self) -> tuple[Load, ...]:
        """Every flow but those at fixed pressures."""
        return self.applied + self.exchanged + self.walls


class _Driven(NamedTuple):
    """A forcing over a `datum`: its load `vector`, and what the flows are found from afterwards."""

    forcing: Forcing
    datum: float
    vector: np.ndarray
    offsets: np.ndarray
    drives: list[np.ndarray]
    raised: np.ndarray
    well_flows: np.ndarray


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
        self._compartments: Compartments | None = None
        self.discretise(inputs)
        self.dirichlet = dirichlet_values(inputs, method, self.discretisation)
        self.has_level = bool(len(self.dirichlet.unknown) or exchanges or self.is_held.any())
        if not self.has_level and (inputs.model.has_level or inputs.model.time is None):
            cause = (
                "no entry with a pressure selects any of the boundary, and no river, leakage or "
                "well with a pressure lies in the domain"
            )
            raise ModelError("boundaries", cause)

    @property
    def is_linear(self) -> bool:
        """It is not under a water table, nor with a river that can disconnect."""
        has_floor = any(np.isfinite(each.most).any() for each in self.exchanges)
        return self.inputs.aquifer is None and not has_floor

    @property
    def compartments(self) -> Compartments:
        """Those that sealing barriers enclose."""
        if self._compartments is None:
            self._compartments = find_compartments(self.inputs, self.method, self.discretisation)
        return self._compartments

    def discretise(self, inputs: AssemblyInputs) -> None:
        """Anew, from inputs that have the same cut mesh."""
        self.inputs, self.discretisation = inputs, self.method.discretise(inputs)
        self._compartments = None
        self.samplings = [self.discretisation.sampling(each.points) for each in self.exchanges]
        self.wall_sampling = self.walls and WallSampling(self.walls, self.discretisation)
        is_held = self.walls.is_held if self.walls else np.zeros(0, dtype=bool)
        self.linearise([each.conductance for each in self.exchanges], is_held)

    def linearise(self, conductances: Sequence[np.ndarray], is_held: np.ndarray) -> None:
        """The next solve factorises anew."""
        self.conductances, self.is_held = tuple(conductances), is_held
        self._matrices: tuple[Discretisation, sparse.csr_array | None] | None = None
        self._pressure: tuple[float, PressureSolver] | None = None

    def own_forcing(self, loads: Sequence[Load]) -> Forcing:
        """These loads, with the pressures and the wells that the system was made with."""
        outside = tuple(each.pressure for each in self.exchanges)
        wells = self.walls.given if self.walls else np.zeros(0)
        return Forcing(tuple(loads), self.dirichlet.pressure, outside, wells)

    def no_forcing(self) -> Forcing:
        """Zero for every pressure and every flow."""
        own = self.own_forcing(())
        return Forcing((), 0 * own.fixed, tuple(0 * each for each in own.outside), 0 * own.wells)

    def solve(
        self, forcing: Forcing, guess: np.ndarray | None = None, tolerance: float = TOLERANCE
    ) -> FlowState:
        """A `guess` speeds up multigrid."""
        driven, step = self._driven(forcing), forcing.storage
        datum, vector = driven.datum, driven.vector
        if step is not None:
            vector = vector + step.rate * (step.before - step.storage.capacity * datum)
        pressure = self._factorised(step)
        with explaining_failure(self.inputs, self.discretisation):
            start = None if guess is None else guess - datum
            unknowns, outflow = pressure.solve(vector, forcing.fixed - datum, start, tolerance)
        state = self._state(driven, unknowns, outflow)
        if step is None:
            return state
        return state._replace(released=step.released(state.unknowns), storage=step.storage)

    def responses(self, nodal: np.ndarray) -> np.ndarray:
        """What each column of tested loads adds to the steady state that was solved last."""
        with explaining_failure(self.inputs, self.discretisation):
            return self._factorised(None).responses(nodal)

    def state_of(
        self,
        forcing: Forcing,
        unknowns: np.ndarray,
        released: np.ndarray | None = None,
        has_outflow: bool = True,
    ) -> FlowState:
        """For unknowns that were found in another way. It needs no factorisation."""
        driven = self._driven(forcing)
        above, outflow = unknowns - driven.datum, driven.vector
        if has_outflow:
            outflow = outflow - self.outflows(above) + (0 if released is None else released)
        return self._state(driven, above, outflow)._replace(released=released)

    def outflows(self, pressure: np.ndarray) -> np.ndarray:
        """The matrix times a pressure, without any storage."""
        discretisation, exchange = self._assembled()
        flows = net_flows(discretisation.matrix, pressure)
        return flows if exchange is None else flows + exchange @ pressure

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

    def _driven(self, forcing: Forcing) -> _Driven:
        # Pressures count from the lowest given one, which keeps the digits of their differences.
        given = forcing.fixed, forcing.wells[self.is_held], *forcing.outside
        datum = min((float(each.min()) for each in given if len(each)), default=0.0)
        wells, cuts = forcing.wells - datum * self.is_held, self.inputs.cuts
        offsets = self.load_offsets(forcing.loads, wells)
        drives = [
            outside - datum - cuts.offset_pressure(offsets, each.points)
            for each, outside in zip(self.exchanges, forcing.outside, strict=True)
        ]
        vector, raised, flows = self.tested(forcing.loads) + forcing.nodal, 0 * wells, wells
        for sampling, conductance, drive in zip(
            self.samplings, self.conductances, drives, strict=True
        ):
            vector += (conductance * drive) @ sampling
        if self.walls and self.wall_sampling:
            added = cuts.offset_pressure(offsets, self.walls.points)
            raised = np.bincount(self.walls.well, self.walls.weights * added)
            flows = np.where(self.is_held, (wells - raised) / self.walls.resistance, wells)
            vector += flows @ self.wall_sampling.mean if flows.any() else 0
        return _Driven(forcing, datum, vector, offsets, drives, raised, flows)

    def _state(self, driven: _Driven, unknowns: np.ndarray, outflow: np.ndarray) -> FlowState:
        """The `unknowns` count from the datum."""
        forcing, datum = driven.forcing, driven.datum
        terms = zip(self.exchanges, self.samplings, self.conductances, driven.drives, strict=True)
        exchanged = tuple(
            each.as_load(conductance * (drive - sampling @ unknowns))
            for each, sampling, conductance, drive in terms
        )
        through_walls: tuple[Load, ...] = ()
        levels = forcing.wells
        if self.walls and self.wall_sampling:
            at_wall, resistance = self.wall_sampling.mean @ unknowns, self.walls.resistance
            flows = driven.well_flows - self.is_held * at_wall / resistance
            through_walls = (self.wall_load(flows, self.wall_sampling.deviation @ unknowns),)
            levels = np.where(
                self.is_held, levels, at_wall + driven.raised + flows * resistance + datum
            )
        return FlowState(
            unknowns + datum,
            outflow,
            driven.offsets,
            forcing.loads,
            exchanged,
            through_walls,
            levels,
        )

    def _assembled(self) -> tuple[Discretisation, sparse.csr_array | None]:
        """The stiffness with that of the water in the wells, and the matrix of all that holds."""
        if self._matrices is None:
            discretisation, matrices = self.discretisation, []
            if self.exchanges:
                pairs = zip(self.exchanges, self.conductances, strict=True)
                exchanges = [each._replace(conductance=conductance) for each, conductance in pairs]
                matrices.append(exchange_matrix(exchanges, discretisation, self.inputs.assembler))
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
            self._matrices = discretisation, exchange
        return self._matrices

    def _factorised(self, step: StorageStep | None) -> PressureSolver:
        """The first solve makes it, so that its time counts as solving."""
        rate = 0.0 if step is None else step.rate
        if self._pressure is None or self._pressure[0] != rate:
            inputs, (discretisation, exchange), self._pressure = (
                self.inputs,
                self._assembled(),
                None,
            )
            if step is not None:
                stored = on_diagonal(discretisation.matrix, rate * step.storage.capacity)
                exchange = stored if exchange is None else matrix_sum(exchange, stored)
            holders = exchange, self.dirichlet, self.compartments
            with explaining_failure(inputs, discretisation):
                self._pressure = (
                    rate,
                    PressureSolver(discretisation, *holders, self._linear, inputs.monitor),
                )
        return self._pressure[1]

    def load_offsets(self, loads: tuple[Load, ...], wells: np.ndarray) -> np.ndarray:
        """What these loads, and these flows of the wells, add to each subregion's offset."""
        tested = np.zeros(self.discretisation.unknowns.shape)
        if self.discretisation.load_offsets is None:
            return tested[:, 0]
        for load in loads + ((self.wall_load(wells * ~self.is_held),) if self.walls else ()):
            _, subregion, barycentric = load.points
            is_cut = subregion != UNCUT
            flows = barycentric[is_cut] * load.flow[is_cut, None]
            tested += sum_by(subregion[is_cut], flows, len(tested))
        return self.discretisation.load_offsets(tested) if tested.any() else tested[:, 0]
