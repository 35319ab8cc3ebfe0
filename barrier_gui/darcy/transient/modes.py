"""A linear run, without time steps: the sum of a few dozen modes, each of which decays exactly.

With M the storage and A the rest, M u′ + A u = f, and f is constant in each period. For each
independent change b of f, g solves (A + s₀M) g = b, where s₀ is one over the run's length. Then
u = u₀ + a g + V c, where a is how much of that change is in force. The modes V are the eigenvectors
of the problem on a rational Krylov space: g, and what (A + sM)⁻¹M makes of it, for one s in each
decade of time. With λ a mode's rate and γ its part in g, c′ + λc = s₀γa, and c jumps by −γΔa.

That space also holds the constant, which makes the budget close at every time.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import qr
from scipy.special import exprel

from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.darcy.system.steady import model_forcing
from barrier_gui.darcy.system.storage import StorageStep
from barrier_gui.darcy.transient.periods import Periods
from barrier_gui.model.series import value_until
from barrier_gui.model.timeline import scheduled_parts

Reader = Callable[[FlowSystem, FlowState], np.ndarray]
_SHIFTS_APART = 20.0
_MOST_ROUNDS = 12  # for one shift; three or four are the rule
_ROUGH = 1e-4  # a vector only spans the space, so it need not be solved for exactly
_DEPENDENT = 1e-9  # of a vector: with less than this left, the space holds it already
_MOST_COMPARTMENTS = 8  # whose own budgets close exactly too


class ModalRun:
    """`error` is how much the last vectors changed any response, as a share of its energy norm."""

    def __init__(
        self,
        periods: Periods,
        shortest: float,
        tolerance: float,
        rounds: dict[float, int] | None = None,
    ) -> None:
        """`rounds` says how many vectors to add for each shift, in place of the tolerance."""
        self.periods, self.error, self.rounds = periods, 0.0, dict[float, int]()
        system, self._slowest = periods.first, 1 / periods.ends[-1]
        self._is_free = np.ones(system.discretisation.size, dtype=bool)
        self._is_free[system.dirichlet.unknown] = False
        self._amounts, chosen = _independent_changes(periods)
        base = model_forcing(system)
        self._changes = [_less(model_forcing(periods.system(each)), base) for each in chosen]
        self._responses = np.zeros((len(chosen), len(self._is_free)))
        for row, change in enumerate(self._changes):
            self._responses[row] = system.solve(self._stored(change, self._slowest)).unknowns

        space = _Space(system, periods.storage.capacity, self._slowest, self._is_free)
        newest = space.add(self._responses * self._is_free)
        count = 1 + int(np.ceil(np.log(periods.ends[-1] / shortest) / np.log(_SHIFTS_APART)))
        for shift in np.geomspace(self._slowest, 1 / shortest, count).tolist() if chosen else ():
            most = rounds.get(shift) if rounds else None
            newest = self._enrich(space, newest, shift, 0.0 if most else tolerance, most)
        # These come last, since the recurrence above holds only among its own vectors.
        space.add(np.array(self._compartments() if chosen else []))
        self._rates, turn = space.eigenproblem()
        self._modes = turn.T @ space.vectors
        self._parts = turn.T @ space.coordinates(self._responses * self._is_free)
        self._at_starts = np.zeros((len(periods.starts), len(self._rates)))
        last, held = np.zeros(len(self._rates)), np.zeros(len(chosen))
        for period, (start, end) in enumerate(zip(periods.starts, periods.ends, strict=True)):
            self._at_starts[period] = last - self._parts @ (self._amounts[period] - held)
            last, held = self._weights(period, end - start)[0], self._amounts[period]

    @property
    def mode_count(self) -> int:
        """The run takes the memory of this many fields, however many times are asked for."""
        return len(self._modes)

    def unknowns_at(self, time: float) -> np.ndarray:
        """The pressures alone, which is quicker than the whole state."""
        period, lag = self.periods.locate(time)
        if period < 0:
            return self.periods.start.unknowns
        change = (
            self._amounts[period] @ self._responses + self._weights(period, lag)[0] @ self._modes
        )
        return self.periods.start.unknowns + change

    def state_at(self, time: float) -> tuple[FlowSystem, FlowState]:
        """For a time after 0."""
        period, lag = self.periods.locate(time)
        system, storage = self.periods.system(period), self.periods.storage
        released = -storage.capacity * (self._weights(period, lag)[1] @ self._modes)
        state = system.state_of(model_forcing(system), self.unknowns_at(time), released)
        return system, state._replace(storage=storage)

    def series(self, read: Reader, times: np.ndarray) -> np.ndarray:
        """(times, values). `read` must be linear, so that reading each mode once is enough."""
        system, periods = self.periods.first, self.periods
        start, nothing = read(system, periods.start), system.no_forcing()
        fields = [*zip(self._changes, self._responses, strict=True)]
        fields += [(nothing, mode) for mode in self._modes]
        readings = [read(system, system.state_of(*each, has_outflow=False)) for each in fields]
        weights = np.zeros((len(times), len(fields)))
        which = np.searchsorted(periods.starts, times) - 1
        for period in np.unique(which[which >= 0]).tolist():
            rows, count = which == period, len(self._changes)
            weights[rows, :count] = self._amounts[period]
            weights[rows, count:] = self._weights(
                period, times[rows, None] - periods.starts[period]
            )[0]
        return start + weights @ np.reshape(readings, (len(fields), len(start)))

    def _weights(self, period: int, lag: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """c and c′."""
        drive, first = self._slowest * self._parts @ self._amounts[period], self._at_starts[period]
        left = np.exp(-self._rates * lag)
        weights = first * left + drive * lag * exprel(-self._rates * lag)
        return weights, (drive - self._rates * first) * left

    def _stored(
        self, forcing: Forcing, shift: float, pressure: np.ndarray | float = 0.0
    ) -> Forcing:
        storage = self.periods.storage
        return forcing._replace(storage=StorageStep(storage, shift, storage.capacity * pressure))

    def _compartments(self) -> list[np.ndarray]:
        """The indicator of all free unknowns, and those of the compartments that change most."""
        labels = self.periods.first.compartments.labels
        moved = np.bincount(
            labels, self.periods.storage.capacity * np.abs(self._responses).sum(axis=0)
        )
        largest = np.argsort(-moved)[: min(_MOST_COMPARTMENTS, len(moved) - 1)]
        return [1.0 * self._is_free * each for each in (True, *(labels == i for i in largest))]

    def _enrich(
        self, space: "_Space", newest: np.ndarray, shift: float, tolerance: float, most: int | None
    ) -> np.ndarray:
        """Adds vectors until the responses stand still, at the times that this shift serves."""
        system, nothing = self.periods.first, self.periods.first.no_forcing()
        lags = np.minimum(
            np.geomspace(_SHIFTS_APART**-0.5, _SHIFTS_APART**0.5, 4) / shift, 1 / self._slowest
        )
        parts = space.coordinates(self._responses * self._is_free)
        last, change = space.responses(parts, lags), 0.0
        for count in range(1, 1 + (most or _MOST_ROUNDS)):
            system.inputs.monitor.check()
            self.rounds[shift] = count
            solved = [
                system.solve(self._stored(nothing, shift, each), None, _ROUGH) for each in newest
            ]
            if not len(added := space.add(np.array([state.unknowns for state in solved]))):
                return newest
            newest, now = added, space.responses(parts, lags)
            changes = now - np.pad(last, ((0, 0), (0, len(added)), (0, 0)))
            change, last = float(np.max(space.norms(changes, lags) / space.norms(now, lags))), now
            if change <= tolerance:
                break
        self.error = max(self.error, change)
        return newest


class _Space:
    """Its `vectors`, the rows, are orthonormal in A + s₀M. So only M need be projected on it."""

    def __init__(
        self, system: FlowSystem, capacity: np.ndarray, slowest: float, is_free: np.ndarray
    ) -> None:
        self._system, self._capacity, self._slowest, self._is_free = (
            system,
            capacity,
            slowest,
            is_free,
        )
        self._rows, self._count = np.empty((32, len(capacity))), 0
        self._storage = np.empty((0, 0))

    @property
    def vectors(self) -> np.ndarray:
        return self._rows[: self._count]

    def coordinates(self, vectors: np.ndarray) -> np.ndarray:
        """(dimension, vectors)."""
        return self.vectors @ np.reshape([*map(self._times, vectors)], vectors.shape).T

    def add(self, vectors: np.ndarray) -> np.ndarray:
        """Returns what is new of them."""
        first = self._count
        for vector in vectors:
            flows = self._times(vector)
            size = vector @ flows
            for _ in range(2):  # once leaves too much of the others, after rounding
                vector = vector - (self.vectors @ flows) @ self.vectors
                flows = self._times(vector)
            if (left := vector @ flows) > _DEPENDENT**2 * size > 0:
                self._append(vector / np.sqrt(left))
        return self.vectors[first:]

    def eigenproblem(self) -> tuple[np.ndarray, np.ndarray]:
        """The modes' rates, and their coordinates as columns."""
        values, turn = np.linalg.eigh(self._storage)
        return (1 / values.clip(min=1e-17 / self._slowest) - self._slowest).clip(min=0), turn

    def responses(self, parts: np.ndarray, lags: np.ndarray) -> np.ndarray:
        """(lags, dimension, changes): the coordinates of g + Vc, after one step of each change."""
        rates, turn = self.eigenproblem()
        grown = (rates + self._slowest) * lags[:, None] * exprel(-rates * lags[:, None])
        return turn @ (grown[..., None] * (turn[: len(parts)].T @ parts))

    def norms(self, coordinates: np.ndarray, lags: np.ndarray) -> np.ndarray:
        """(lags, changes), in the energy of A + M/lag."""
        stored = np.sum(coordinates * (self._storage @ coordinates), axis=1)
        squares = np.sum(coordinates**2, axis=1) + (1 / lags[:, None] - self._slowest) * stored
        return np.sqrt(squares.clip(min=np.finfo(float).tiny))

    def _times(self, vector: np.ndarray) -> np.ndarray:
        return self._is_free * (
            self._system.outflows(vector) + self._slowest * self._capacity * vector
        )

    def _append(self, vector: np.ndarray) -> None:
        if self._count == len(self._rows):
            self._rows = np.vstack([self._rows, np.empty_like(self._rows)])
        self._rows[self._count], self._count = vector, self._count + 1
        self._storage = np.pad(self._storage, (0, 1))
        self._storage[-1] = self._storage[:, -1] = self.vectors @ (self._capacity * vector)


def _independent_changes(periods: Periods) -> tuple[np.ndarray, list[int]]:
    """Some periods, of whose departures from the start all the others' are sums; and those sums.

    The first is (periods, chosen periods).
    """
    model, rows = periods.model, []
    for part in map(model.part, scheduled_parts(model)):
        values = [value_until(part.schedule, end) for end in periods.ends]
        row = np.array([0.0 if each is None else each - part.scheduled_value for each in values])
        rows += [row / np.abs(row).max()] if row.any() else []
    if not rows:
        return np.zeros((len(periods.ends), 0)), []
    departures = np.array(rows)
    upper, order = qr(departures, mode="r", pivoting=True)
    chosen = order[: np.count_nonzero(np.abs(upper.diagonal()) > 1e-10)]
    return np.linalg.lstsq(departures[:, chosen], departures)[0].T, chosen.tolist()


def _less(one: Forcing, other: Forcing) -> Forcing:
    taken = tuple(load._replace(flow=-load.flow) for load in other.loads)
    outside = tuple(a - b for a, b in zip(one.outside, other.outside, strict=True))
    return Forcing(one.loads + taken, one.fixed - other.fixed, outside, one.wells - other.wells)
