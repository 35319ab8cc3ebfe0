"""Solves a factorised system for the pressure, for any load and any fixed pressures.

The unknowns are split as u = Zc + w, as `compartments` explains. In a compartment without a fixed
pressure, the level c takes the place of one anchor's w, which is zero. That is only a change of
basis, so the matrix stays symmetric and positive definite.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from barrier_gui.darcy.boundary import Held
from barrier_gui.darcy.compartments import Compartments
from barrier_gui.darcy.discretisation import Discretisation
from barrier_gui.darcy.linear import NotConverged, net_flows, without_unknowns

# Corrections, as shares of the pressure's range: enough, and bearable if rounding allows no more.
TOLERANCE = 1e-9
_ACCEPTABLE = 1e-6
_MOST_ROUNDS = 30

# From a load and the error that may be left, to the unknowns.
Solve = Callable[[np.ndarray, float], np.ndarray]
# From a matrix, a function that gives its surrogate for multigrid, and the band, to its solver.
Factorise = Callable[[sparse.csr_array, Callable[[], sparse.csr_array], np.ndarray], Solve]


class PressureSolver:
    def __init__(
        self, method: Discretisation, held: Held, compartments: Compartments, factorise: Factorise
    ) -> None:
        self._method, self._held, self._compartments = method, held, compartments
        labels, leaks = compartments
        size, count = leaks.shape
        self._members = sparse.csr_array((np.ones(size), labels, np.arange(size + 1)), leaks.shape)
        self._between = sparse.csr_array(self._members.T @ leaks)
        is_floating = np.ones(count, dtype=bool)
        is_floating[labels[held.unknown]] = False
        anchors = np.zeros(count, dtype=int)
        if is_floating.any():
            order = np.argsort(method.matrix.diagonal() * method.relevance, kind="stable")
            anchors[labels[order]] = order
        self._is_known = np.zeros(size, dtype=bool)
        self._is_known[held.unknown] = self._is_known[anchors[is_floating]] = True
        self._floating = np.flatnonzero(is_floating)
        if len(self._floating):
            # A speck left by rounding may leak to nothing. Its level is of no account.
            cluster = connected_components(self._between, directed=False)[1]
            self._floating = np.flatnonzero(is_floating & np.isin(cluster, cluster[~is_floating]))
        self._anchors = anchors[self._floating]

        matrix = without_unknowns(method.matrix, self._is_known)

        def surrogate() -> sparse.csr_array:
            given = method.surrogate
            return matrix if given is None else without_unknowns(given, self._is_known)

        band = self._anchors if method.band is None else np.union1d(method.band, self._anchors)
        self._solve = factorise(self._with_levels(matrix), surrogate, band)

    def solve(
        self,
        load: np.ndarray,
        fixed: np.ndarray,
        guess: np.ndarray | None = None,
        tolerance: float = TOLERANCE,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The unknowns, and the flow out of the domain at each. `fixed` follows the held rows.

        The residual is computed anew and solved for, until the correction is below `tolerance`.
        """
        matrix, relevance, held = self._method.matrix, self._method.relevance, self._held
        labels, leaks = self._compartments
        size, count = leaks.shape
        # Where two pressures meet, the node takes their mean. Equal ones must give exactly that.
        datum = fixed.min()
        given, fixed = np.zeros(size), fixed - datum
        given[held.unknown] = fixed
        given += np.bincount(held.unknown, held.share * (fixed - given[held.unknown]), size)
        levels = np.zeros(count)
        levels[labels[held.unknown]] = given[held.unknown]
        rest = np.zeros(size) if guess is None or count > 1 else guess - datum - levels[labels]
        rest[held.unknown] = (given - levels[labels])[held.unknown]

        last_change = np.inf
        for _ in range(_MOST_ROUNDS):
            residual = load - net_flows(matrix, rest) - leaks @ levels
            excess, rise = np.where(self._is_known, 0.0, residual), np.zeros(count)
            if len(self._floating):
                gains = self._members.T @ load - leaks.T @ rest - self._between @ levels
                excess[self._anchors] = gains[self._floating]
            correction = self._solve(excess, 0.03 * tolerance * np.abs(relevance * rest).max())
            rise[self._floating] = correction[self._anchors]
            correction[self._is_known] = 0
            levels, rest = levels + rise, rest + correction
            changes = relevance * np.abs(correction)
            change, scale = changes.max(), np.abs(relevance * rest).max()
            changes = changes + relevance * np.abs(rise)[labels]
            if not np.isfinite(changes.max()):
                break
            has_stalled = change > 0.9 * last_change
            if change <= tolerance * scale or has_stalled:
                allowed = max(tolerance, _ACCEPTABLE) * (scale + np.ptp(levels))
                if changes.max() <= allowed:
                    # The correction holds digits that were lost in adding it to the rest.
                    leaving = residual - net_flows(matrix, correction) - leaks @ rise
                    return datum + levels[labels] + rest, leaving
            last_change = change
        raise NotConverged(int(np.nan_to_num(changes, nan=np.inf).argmax()))

    def _with_levels(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """Puts each floating level's row and column in the place of its anchor's."""
        if len(self._floating) == 0:
            return matrix
        place = sparse.csr_array(
            (np.ones(len(self._anchors)), (self._floating, self._anchors)),
            shape=self._compartments.leaks.shape[::-1],
        )
        coupling = (self._compartments.leaks * ~self._is_known[:, None]) @ place
        # The identity's ones go first, or they would swallow the small leaks.
        without = matrix - place.T @ place
        joined = sparse.csr_array(without + coupling + coupling.T + place.T @ self._between @ place)
        joined.sort_indices()
        return joined
