"""Solves (A + M) u = b for any load b and any fixed pressures, with one factorisation.

A is the stiffness, which has zero row sums, and M holds storage and exchange. The two stay apart,
since A u is computed from differences of pressure and M u cannot be.

The unknowns are split as u = Zc + w, as `compartments` explains. In a compartment without a fixed
pressure, the level c takes the place of one anchor's w, which is zero. That is only a change of
basis, so the matrix stays symmetric and positive definite.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, gmres

from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.linear.matrices import (
    NotConverged,
    enforce_dirichlet,
    exact_net_flows,
    matrix_sum,
    net_flows,
)
from barrier_gui.darcy.methods.discretisation import Discretisation
from barrier_gui.darcy.system.compartments import Compartments
from barrier_gui.darcy.system.dirichlet import DirichletValues
from barrier_gui.runtime import Monitor

# Corrections, as shares of the pressure's range: enough, and bearable if rounding allows no more.
TOLERANCE = 1e-9
_ACCEPTABLE = 1e-6
_STALLED = 0.9  # a correction that shrinks less than this from one round to the next
_INNER = 0.03  # of the tolerance: what multigrid may leave, so that one round is mostly enough
_BALANCE = 10  # times the tolerance: the share of the flow that may go missing
_VANISHED = 1e-12  # of a guess
_FIRM = 1e-8  # of a compartment's summed stiffness
_MOST_ROUNDS = 30  # of correction; one or two are the rule
_QUICK_ROUNDS = 2  # with more than these, rounding in the flows may be what stands in the way
_PLAIN_ROUNDS = 6  # with more than these, the factorisation is taken to be spoilt by rounding
_MOST_ISLANDS = 12  # GMRES steps in a round; each mends about one spoilt level


class PressureSolver:
    """Holds the factorisation or hierarchy of one matrix, and corrects until a load balances."""

    def __init__(
        self,
        discretisation: Discretisation,
        exchange: sparse.csr_array | None,
        dirichlet: DirichletValues,
        compartments: Compartments,
        linear: LinearSolver,
        monitor: Monitor,
    ) -> None:
        self._stiffness, self._relevance = discretisation.matrix, discretisation.relevance
        self._exchange, self._dirichlet = exchange, dirichlet
        self._net_flows = net_flows
        self._labels, self._leaks = labels, leaks = compartments
        size, count = leaks.shape
        self._members = sparse.csr_array((np.ones(size), labels, np.arange(size + 1)), leaks.shape)
        is_fixed = np.bincount(labels[dirichlet.unknown], minlength=count) > 0
        is_grounded, self._per_exchange = is_fixed, np.zeros(count)
        if exchange is not None:
            row_sums = exchange @ np.ones(size)
            exchanged = np.bincount(labels, row_sums, count)
            if count > 1:
                self._leaks = sparse.csr_array(leaks + exchange @ self._members)
            else:
                self._leaks = self._members.copy()
                self._leaks.data = row_sums
            is_grounded = is_fixed | (exchanged > 0)
            # An exchange that outweighs the rounding errors fixes a level as a boundary does.
            is_firm = ~is_fixed
            if is_firm.any():
                is_firm &= exchanged > _FIRM * np.bincount(labels, self._stiffness.diagonal())
            is_fixed = is_fixed | is_firm
            self._per_exchange[is_firm] = 1 / exchanged[is_firm]
        self._is_known = np.zeros(size, dtype=bool)
        self._is_known[dirichlet.unknown] = True
        self._is_fixed = self._is_known.copy()
        self._floating = self._anchors = np.flatnonzero(~is_fixed)
        if len(self._floating):
            self._choose_anchors(is_fixed, is_grounded)

        def reduced(stiffness: sparse.csr_array) -> sparse.csr_array:
            whole = stiffness if exchange is None else matrix_sum(stiffness, exchange)
            return enforce_dirichlet(whole, self._is_known)

        matrix, surrogate, band = (
            reduced(self._stiffness),
            discretisation.surrogate,
            discretisation.band,
        )
        self._solve = linear.prepare(
            self._with_levels(matrix),
            monitor,
            lambda: matrix if surrogate is None else reduced(surrogate),
            self._anchors if band is None else np.union1d(band, self._anchors),
        )

    def solve(
        self,
        load: np.ndarray,
        fixed: np.ndarray,
        guess: np.ndarray | None = None,
        tolerance: float = TOLERANCE,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The unknowns, and the flow out of the domain at each. `fixed` follows the Dirichlet rows.

        The residual is computed anew and solved for, until the correction is below `tolerance`.
        """
        labels, leaks, known = self._labels, self._leaks, self._dirichlet.unknown
        size, count = leaks.shape
        # Where two pressures meet, the node takes their mean. Equal ones must give exactly that.
        values = np.zeros(size)
        values[known] = fixed
        values += np.bincount(known, self._dirichlet.share * (fixed - values[known]), size)
        levels = self._members.T @ load * self._per_exchange
        levels[labels[known]] = values[known]
        rest = np.zeros(size)
        if guess is not None and count == 1 and len(self._floating) == 0:
            rest = guess - levels[labels]
        rest[known] = (values - levels[labels])[known]

        last_change = last_loss = np.inf
        scale = start = np.abs(self._relevance * rest).max()
        for round_number in range(_MOST_ROUNDS):
            if round_number == _QUICK_ROUNDS:
                self._net_flows = exact_net_flows
            residual = load - self._times(rest) - leaks @ levels
            excess, rise = np.where(self._is_known, 0.0, residual), np.zeros(count)
            if len(self._floating):
                gains = self._members.T @ load - leaks.T @ rest - self._between @ levels
                excess[self._anchors] = gains[self._floating]
            is_balancing = last_loss < np.inf
            correction = self._solve(excess, 0.0 if is_balancing else _INNER * tolerance * scale)
            if round_number >= _PLAIN_ROUNDS:
                correction = self._improved(correction)
            rise[self._floating] = correction[self._anchors]
            correction[self._is_known] = 0
            levels, rest = levels + rise, rest + correction
            changes = self._relevance * np.abs(correction)
            change, scale = changes.max(), np.abs(self._relevance * rest).max()
            changes += self._relevance * np.abs(rise)[labels]
            if not np.isfinite(changes.max()):
                break
            if scale < _VANISHED * start:  # a guess is decaying towards still water
                rest, scale, start = 0 * rest, 0.0, 0.0
                continue
            is_done = change <= tolerance * scale or change > _STALLED * last_change
            allowed = max(tolerance, _ACCEPTABLE) * (scale + np.abs(levels).max())
            if is_done and changes.max() <= allowed:
                # The correction holds digits that were lost in adding it to the rest.
                outflow = residual - self._times(correction) - leaks @ rise
                # In a very permeable zone, an error of pressure too small to see still loses water.
                loss = abs(outflow[~self._is_fixed].sum())
                total = np.abs(outflow[self._is_fixed]).sum() + self._given(load, levels, rest)
                if loss <= _BALANCE * tolerance * total or loss > last_loss / 2:
                    return levels[labels] + rest, outflow
                last_loss = loss
            last_change = change
        raise NotConverged(int(np.nan_to_num(changes, nan=np.inf).argmax()))

    def responses(self, loads: np.ndarray) -> np.ndarray:
        """To (unknowns, loads), with zero at the fixed unknowns. It needs `KeptFactors`.

        Factors that served the last load at once are trusted, with no round of correction.
        """
        if self._net_flows is not net_flows:
            nothing = np.zeros(len(self._dirichlet.unknown))
            return np.column_stack(
                [self.solve(x.copy(), nothing, None, _ACCEPTABLE)[0] for x in loads.T]
            )
        excess = loads * ~self._is_known[:, None]
        if len(self._floating):
            excess[self._anchors] = (self._members.T @ loads)[self._floating]
        found = self._solve(excess, 0.0)
        rises = np.zeros((self._leaks.shape[1], loads.shape[1]))
        rises[self._floating] = found[self._anchors]
        found[self._is_known] = 0
        return found + rises[self._labels] if len(self._floating) else found

    def _improved(self, correction: np.ndarray) -> np.ndarray:
        """GMRES on the exact flows, with the factorisation as its preconditioner.

        Rounding in the factors can outweigh the clay round a very conductive fracture. That spoils
        one level for each such island, which plain correction mends slowly or never.
        """

        def answer_to_flows_of(vector: np.ndarray) -> np.ndarray:
            rest, rise = np.where(self._is_known, 0.0, vector), np.zeros(self._leaks.shape[1])
            rise[self._floating] = vector[self._anchors]
            flows = np.where(self._is_known, 0.0, self._times(rest) + self._leaks @ rise)
            if len(self._floating):
                flows[self._anchors] = (self._leaks.T @ rest + self._between @ rise)[self._floating]
            return self._solve(flows, 0.0)

        operator = LinearOperator((len(correction),) * 2, answer_to_flows_of, dtype=float)
        return gmres(operator, correction, rtol=_ACCEPTABLE, restart=_MOST_ISLANDS, maxiter=1)[0]

    def _given(self, load: np.ndarray, levels: np.ndarray, rest: np.ndarray) -> float:
        """All that the loads and the exchanges give and take."""
        if self._exchange is not None:
            load = load - self._exchange @ (levels[self._labels] + rest)
        return float(np.abs(load).sum())

    def _times(self, pressure: np.ndarray) -> np.ndarray:
        flows = self._net_flows(self._stiffness, pressure)
        return flows if self._exchange is None else flows + self._exchange @ pressure

    def _choose_anchors(self, is_fixed: np.ndarray, is_grounded: np.ndarray) -> None:
        """The stiffest unknown of each floating compartment, which ties the others best."""
        order = np.argsort(self._stiffness.diagonal() * self._relevance, kind="stable")
        anchors = np.zeros(len(is_fixed), dtype=int)
        anchors[self._labels[order]] = order
        self._is_known[anchors[~is_fixed]] = True
        self._between = sparse.csr_array(self._members.T @ self._leaks)
        # A speck left by rounding may leak to nothing. Its level is of no account.
        cluster = connected_components(self._between, directed=False)[1]
        self._floating = np.flatnonzero(~is_fixed & np.isin(cluster, cluster[is_grounded]))
        self._anchors = anchors[self._floating]

    def _with_levels(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """Puts each floating level's row and column in the place of its anchor's."""
        if len(self._floating) == 0:
            return matrix
        ones, shape = np.ones(len(self._anchors)), self._leaks.shape[::-1]
        place = sparse.csr_array((ones, (self._floating, self._anchors)), shape=shape)
        coupling = (self._leaks * ~self._is_known[:, None]) @ place
        # The identity's ones go first, or they would swallow the small leaks.
        without = matrix - place.T @ place
        joined = sparse.csr_array(without + coupling + coupling.T + place.T @ self._between @ place)
        joined.sort_indices()
        return joined
