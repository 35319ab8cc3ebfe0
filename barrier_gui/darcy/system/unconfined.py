"""The steady state under a water table, by Newton's method on the discharge potential.

Each unknown is iterated as its potential over the lowest base round it. Over a level base the rock,
the barriers and the wells are linear in those, so only rivers, leakage and drying need more than
one step. No water is taken from dry ground: a well's level stops at the base, and evaporation ends.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.aquifer import MeshedAquifer
from barrier_gui.darcy.assembly.exchanges import Exchange
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.assembly.stiffness import element_matrices
from barrier_gui.darcy.linear.matrices import enforce_dirichlet
from barrier_gui.darcy.methods.discretisation import Blocks
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.model import SolveError, format_point

_BALANCED = 1e-7  # of the total flow, for the imbalances of all the unknowns together
_TRICKLING = 1e-4  # of the flow that dry ground passes; it stands in where the water is still
_STILL = 1e-9  # of a typical potential: a smaller step changes nothing
_CLOSE = 0.1  # of the largest potential: after so small a step, the answer is near
_FADING = 0.01  # of the typical thickness: with less water than this, evaporation fades out
_USUAL_STEPS, _MOST_STEPS = 50, 200
_EASIER_RESIDUALS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
_SWING = 0.7  # of the last step, taken back by the next
_RECOVERY = 1.5  # of the share of its step that an unknown takes, once it no longer swings
# What one step may do.
_LEAST_LEFT = 0.02  # of a wet unknown's potential
_WET = 10  # residual thicknesses; an unknown with less may fall dry
_MOST_RISE = 0.1  # of the typical thickness, beyond doubling its own
# Of the diagonal. It keeps the matrix regular while every river is disconnected.
_STORAGE = 1e-13


class _Flows(NamedTuple):
    """What some parts give to each unknown, and the `slope` of that with each pressure.

    An exchange has `losses`: how much less each row of its load gives as each pressure rises.
    """

    gain: np.ndarray
    slope: sparse.csr_array
    load: Load | None = None
    losses: sparse.csr_array | None = None


def solve_unconfined(system: FlowSystem, forcing: Forcing, guess: np.ndarray | None) -> FlowState:
    """Leaves the system linear in the potential about the answer, for adjoint problems."""
    aquifer = system.inputs.aquifer
    assert aquifer is not None
    problem = WaterTableProblem(system, forcing)
    full = np.maximum(aquifer.highest, problem.own.base + aquifer.scale)
    with suppress(SolveError):
        return problem.solve(full if guess is None else guess, _USUAL_STEPS)
    # Hollows that fill and drain by a trickle settle more easily while dry ground conducts more.
    for residual in _EASIER_RESIDUALS:
        easier = WaterTableProblem(system, forcing, replace(aquifer, residual=residual))
        full = easier.solve(full, _MOST_STEPS).unknowns
    return problem.solve(full, _MOST_STEPS)


class WaterTableProblem:
    """`own` are the unknowns' columns, which span those of all the cells round them."""

    def __init__(
        self, system: FlowSystem, forcing: Forcing, aquifer: MeshedAquifer | None = None
    ) -> None:
        aquifer = aquifer or system.inputs.aquifer
        assert aquifer is not None
        self.system, self.forcing, self.aquifer = system, forcing, aquifer
        self.size = size = system.discretisation.size
        self.blocks = [_whole_cells(system), *system.discretisation.blocks()]
        base, top = np.full(size, np.inf), np.full(size, -np.inf)
        for cell, unknowns, _ in self.blocks:
            np.minimum.at(base, unknowns.ravel(), aquifer.base[cell].repeat(unknowns.shape[1]))
            np.maximum.at(top, unknowns.ravel(), aquifer.top[cell].repeat(unknowns.shape[1]))
        self.own = aquifer.columns(base, top)
        self.pattern, self.slots = _pattern(self.blocks, size)
        self.is_fixed = np.zeros(size, dtype=bool)
        self.is_fixed[system.dirichlet.unknown] = True
        self.exchanges = [_above_base(each, aquifer) for each in system.exchanges]
        self.loads = [(load, system.discretisation.sampling(load.points)) for load in forcing.loads]
        self.is_uneven, self.is_close = np.ptp(aquifer.base) > 0, False

    def solve(self, start: np.ndarray, most_steps: int) -> FlowState:
        dirichlet, own, monitor = self.system.dirichlet, self.own, self.system.inputs.monitor
        fixed = np.bincount(dirichlet.unknown, dirichlet.share * self.forcing.fixed, self.size)
        potential = own.potential(np.where(self.is_fixed, fixed, start))
        still = _STILL * self.aquifer.scale * self.aquifer.typical
        last = np.inf
        trust, last_step = np.ones(self.size), np.zeros(self.size)
        for number in range(most_steps):
            monitor.check()
            flows = self.flows(potential)
            gain, imbalance = total_gain(flows), self._imbalance(flows)
            total = np.abs(gain[self.is_fixed]).sum()
            total += sum(np.abs(each.load.flow).sum() for each in flows if each.load)
            total += np.abs(flows[-1].gain).sum() if self.forcing.storage else 0
            trickle = self.system.inputs.trickle(own.pressure(potential)) if self.is_uneven else 0
            if imbalance <= _BALANCED * total + _TRICKLING * trickle:
                return self.state(potential, gain, flows)
            step = self.factors(potential, flows).solve(gain * ~self.is_fixed)
            size = np.abs(step * self.system.discretisation.relevance).max()
            # In stiff links, rounding leaves imbalances that no step can mend, and that cancel.
            if imbalance > last / 2 and size <= still + _STILL * np.abs(potential).max():
                return self.state(potential, gain, flows)
            self.is_close, last = bool(size < _CLOSE * np.abs(potential).max()), imbalance
            # An unknown that swings across a kink, such as a floor, takes less of its next step.
            swings = (step * last_step < 0) & (np.abs(step) > _SWING * np.abs(last_step))
            trust = np.where(swings, trust / 2, np.minimum(_RECOVERY * trust, 1))
            is_free = number == 0 and not self.is_uneven  # the first step may be exact then
            moved = potential + step if is_free else self._damped(potential, trust * step)
            potential, last_step = moved, moved - potential
        raise SolveError(self._failure(np.abs(gain * ~self.is_fixed).argmax()))

    def _damped(self, potential: np.ndarray, step: np.ndarray) -> np.ndarray:
        """Over an uneven base, a full step would drain whole slopes and flood the hollows.

        Over any base, it would be endless where the rivers have let go.
        """
        own = self.own
        is_wet = potential > own.potential(own.base + _WET * own.residual)
        deepest = 2 * potential.clip(max=0) - self.aquifer.scale * self.aquifer.typical
        lowest = np.where(is_wet & self.is_uneven, _LEAST_LEFT * potential, deepest)
        thickness = (own.pressure(potential) - own.base).clip(min=0)
        highest = own.potential(own.base + 2 * thickness + _MOST_RISE * self.aquifer.scale)
        return np.clip(potential + step, lowest, highest)

    def _imbalance(self, flows: list[_Flows]) -> float:
        return float(np.abs(total_gain(flows))[~self.is_fixed].sum())

    def factors(self, potential: np.ndarray, flows: list[_Flows]) -> SuperLU:
        """Of Newton's matrix."""
        slope = sum((each.slope for each in flows[1:] if each.slope.nnz), flows[0].slope)
        matrix = sparse.csr_array(slope * (-1 / self.own.saturation(self.own.pressure(potential))))
        matrix = matrix + sparse.diags_array(_STORAGE * matrix.diagonal()) * (
            not self.is_fixed.any()
        )
        matrix = enforce_dirichlet(sparse.csr_array(matrix), self.is_fixed).tocsc()
        try:
            return splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        except RuntimeError:
            raise SolveError(self._failure(np.abs(matrix.diagonal()).argmin())) from None

    def flows(self, potential: np.ndarray) -> list[_Flows]:
        pressure = self.own.pressure(potential)
        return [
            self._through_rock(pressure),
            *(self._applied(*each, pressure) for each in self.loads),
            *self._exchanged(pressure),
            *self._through_walls(pressure),
            *self._released(pressure),
        ]

    def _through_rock(self, pressure: np.ndarray) -> _Flows:
        gain, entries = np.zeros(self.size), []
        for cell, unknowns, matrices in self.blocks:
            columns, values = self.aquifer.in_cells(cell[:, None]), pressure[unknowns]
            potentials = columns.potential(values)
            # From differences, so that a stiff link loses no water to rounding.
            drops = potentials[:, :, None] - potentials[:, None, :]
            gains = np.einsum("nij,nij->ni", matrices, drops)
            gain += np.bincount(unknowns.ravel(), gains.ravel(), self.size)
            entries.append((matrices * columns.saturation(values)[:, None, :]).ravel())
        slope = self.pattern.copy()
        slope.data = -np.bincount(self.slots, np.concatenate(entries))
        return _Flows(gain, slope)

    def _applied(self, load: Load, sampling: sparse.csr_array, pressure: np.ndarray) -> _Flows:
        """A boundary's inflow acts over the saturated thickness, and evaporation needs water."""
        own = self.own
        if load.collection == "boundaries":
            varying, factor = load.flow, own.saturation(pressure)
            change = ((pressure > own.base) & (pressure < own.base + own.depth)) / own.unit
            # An inflow grows with the level that it raises, which from afar leads Newton astray.
            change *= self.is_close | (varying @ sampling < 0)
        else:
            enough = own.potential(own.base + _FADING * np.minimum(self.aquifer.scale, own.depth))
            varying, factor = load.flow.clip(max=0), np.minimum(own.potential(pressure) / enough, 1)
            change = (factor < 1) * own.saturation(pressure) / enough
        nodal, given = varying @ sampling, load.flow - varying
        load = load._replace(flow=given + varying * (sampling @ factor))
        slope = sparse.diags_array(nodal * change, format="csr")
        return _Flows(given @ sampling + nodal * factor, slope, load)

    def _exchanged(self, pressure: np.ndarray) -> Iterator[_Flows]:
        for each, sampling in zip(self.exchanges, self.system.samplings, strict=True):
            if each.collection == "boundaries":  # a wall of the aquifer, like a barrier
                columns = self.aquifer.in_cells(each.points.cell[:, None])
                values = pressure[sampling.indices].reshape(len(each.position), -1)
                drops = columns.potential(each.pressure[:, None]) - columns.potential(values)
                flow = each.conductance * _weighted(sampling, drops).sum(axis=1)
                change = _weighted(sampling, each.conductance[:, None] * columns.saturation(values))
            else:
                free = each.conductance * (each.pressure - sampling @ self._wet(pressure))
                flow, conductance = (
                    np.minimum(free, each.most),
                    each.conductance * (free <= each.most),
                )
                is_wet = (pressure > self.own.base)[sampling.indices].reshape(len(flow), -1)
                change = _weighted(sampling, conductance[:, None] * is_wet)
            slope = sparse.csr_array(-sampling.T @ change)
            yield _Flows(flow @ sampling, slope, each.as_load(flow), change)

    def _through_walls(self, pressure: np.ndarray) -> Iterator[_Flows]:
        walls, sampling = self.system.walls, self.system.wall_sampling
        if walls and sampling:
            mean, of_mean = self.sampled(sampling.mean, walls.cells, pressure)
            deviation, of_deviation = self.sampled(
                sampling.deviation, walls.cells[walls.well], pressure
            )
            flows, is_held = self._well_flows(mean)
            load = self.system.wall_load(flows, deviation)
            gain = flows @ sampling.mean - (walls.conductances * deviation) @ sampling.deviation
            slope = sampling.mean.T @ (of_mean * (is_held / walls.resistance)[:, None])
            slope += sampling.deviation.T @ (of_deviation * walls.conductances[:, None])
            yield _Flows(gain, sparse.csr_array(-slope), load)

    def _released(self, pressure: np.ndarray) -> Iterator[_Flows]:
        if (step := self.forcing.storage) is not None:
            slope = sparse.diags_array(-step.rate * step.storage.slope(pressure), format="csr")
            yield _Flows(step.released(pressure), slope)

    def _well_flows(self, at_wall: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the walls' potentials; and whether each well is held, if only at the base."""
        walls = self.system.walls
        assert walls is not None
        level = (
            self.aquifer.in_cells(walls.cells).potential(walls.given).clip(min=0) * walls.is_held
        )
        held = (level - at_wall) / walls.resistance
        is_held = walls.is_held | ((walls.given < held) & (walls.given < 0))
        return np.where(is_held, held, walls.given), is_held

    def sampled(
        self, sampling: sparse.csr_array, cells: np.ndarray, pressure: np.ndarray
    ) -> tuple[np.ndarray, sparse.csr_array]:
        """Each row's potential over the base of its cell, and the slope of that."""
        columns = self.aquifer.in_cells(cells.repeat(np.diff(sampling.indptr)))
        values = pressure[sampling.indices]
        potentials = _weighted(sampling, columns.potential(values)).sum(axis=1)
        return potentials, _weighted(sampling, columns.saturation(values))

    def _wet(self, pressure: np.ndarray) -> np.ndarray:
        return np.maximum(pressure, self.own.base)

    def state(self, potential: np.ndarray, gain: np.ndarray, flows: list[_Flows]) -> FlowState:
        system, own, walls = self.system, self.own, self.system.walls
        pressure, loads = own.pressure(potential), [each.load for each in flows if each.load]
        given, last = len(self.loads), len(self.loads) + len(self.exchanges)
        levels, is_held = np.zeros(0), system.is_held
        if walls and system.wall_sampling:
            at_wall = self.sampled(system.wall_sampling.mean, walls.cells, pressure)[0]
            rates, is_held = self._well_flows(at_wall)
            inside = (at_wall + rates * walls.resistance).clip(min=0)
            levels = self.aquifer.in_cells(walls.cells).pressure(inside)
        system.linearise(list(self._conductances(pressure, loads[given:last])), is_held)
        # Below the base a pressure means nothing, and may be far out of range.
        lowest = pressure[potential > 0].min(initial=np.inf)
        return FlowState(
            unknowns=np.maximum(pressure, np.minimum(own.base, lowest)),
            outflow=gain,
            load_offsets=np.zeros(len(system.inputs.cuts.subregion_cell)),
            applied=tuple(loads[:given]),
            exchanged=tuple(loads[given:last]),
            walls=tuple(loads[last:]),
            well_pressures=levels,
            released=flows[-1].gain if self.forcing.storage else None,
            storage=self.forcing.storage.storage if self.forcing.storage else None,
        )

    def _conductances(self, pressure: np.ndarray, exchanged: list[Load]) -> Iterator[np.ndarray]:
        """Of the connected rows, per unit of potential."""
        for each, sampling, load in zip(
            self.exchanges, self.system.samplings, exchanged, strict=True
        ):
            saturation = self.aquifer.in_cells(each.points.cell).saturation(
                sampling @ self._wet(pressure)
            )
            divisor = (
                1 if each.collection == "boundaries" else saturation.clip(min=self.aquifer.thin)
            )
            yield each.conductance * (load.flow < each.most) / divisor

    def _failure(self, unknown: np.intp) -> str:
        mesh = self.system.inputs.mesh
        place = format_point(mesh.world(mesh.points[self.system.discretisation.node_of(unknown)]))
        return (
            f"the water table near {place} did not converge. The aquifer may be nearly dry there, "
            "over a steep base; smooth the base, or try another mesh size"
        )


def total_gain(flows: list[_Flows]) -> np.ndarray:
    """By unknown. It is zero at each free one, once the problem is solved."""
    return np.sum([each.gain for each in flows], axis=0)


def _whole_cells(system: FlowSystem) -> Blocks:
    inputs = system.inputs
    cells = np.flatnonzero(inputs.cuts.rank == UNCUT)
    matrices = element_matrices(inputs.mesh, cells, inputs.cell_mobility[cells])
    return Blocks(cells, inputs.mesh.cells[cells], matrices)


def _pattern(blocks: list[Blocks], size: int) -> tuple[sparse.csr_array, np.ndarray]:
    """A matrix with an entry for each pair in the blocks, and the entry to which each pair adds."""
    keys = [
        (each[:, :, None].astype(np.int64) * size + each[:, None, :]).ravel()
        for _, each, _ in blocks
    ]
    entries, slots = np.unique(np.concatenate(keys), return_inverse=True)
    rows, columns = np.divmod(entries, size)
    starts = np.searchsorted(rows, np.arange(size + 1)).astype(np.int32)
    pattern = np.zeros(len(entries)), columns.astype(np.int32), starts
    return sparse.csr_array(pattern, shape=(size, size)), slots


def _above_base(exchange: Exchange, aquifer: MeshedAquifer) -> Exchange:
    """The base is a floor for every river and leakage, and one below it is a drain at the base."""
    base = aquifer.base[exchange.points.cell]
    pressure = np.maximum(exchange.pressure, base)
    if exchange.collection == "boundaries":
        return exchange._replace(pressure=pressure)
    most = np.minimum(exchange.most, exchange.conductance * (pressure - base))
    return exchange._replace(pressure=pressure, most=most)


def _weighted(sampling: sparse.csr_array, factors: np.ndarray) -> sparse.csr_array:
    """With each stored entry times its own factor."""
    parts = sampling.data * factors.ravel(), sampling.indices.copy(), sampling.indptr.copy()
    return sparse.csr_array(parts, shape=sampling.shape)
