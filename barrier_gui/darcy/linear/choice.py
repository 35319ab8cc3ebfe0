"""Chooses between factorising and multigrid, and keeps the solver for the next, similar matrix."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from barrier_gui.darcy.linear.direct import Direct
from barrier_gui.darcy.linear.multigrid import Multigrid
from barrier_gui.runtime import Monitor

# Unknowns up to which factorising beats multigrid for one load; see docs/performance.md.
DIRECT_LIMIT = {2: 60_000, 3: 2_500}

# From a right-hand side, and the error that may be left in the answer, to that answer.
Solve = Callable[[np.ndarray, float], np.ndarray]


class LinearSolver:
    """`loads` is about how many right-hand sides each matrix will get.

    Each further one costs multigrid a whole solve, and a factorisation next to nothing. One that
    `is_repeatable` keeps only what cannot change the rounding errors.
    """

    def __init__(self, dimension: int, loads: int = 1, is_repeatable: bool = False) -> None:
        self._dimension, self._loads, self._is_repeatable = dimension, loads, is_repeatable
        self._last: Direct | Multigrid | None = None

    def is_direct(self, matrix: sparse.csr_array) -> bool:
        return bool(matrix.shape[0] <= self._loads * DIRECT_LIMIT[self._dimension])

    def prepare(
        self,
        matrix: sparse.csr_array,
        monitor: Monitor,
        surrogate: Callable[[], sparse.csr_array] | None = None,
        band: np.ndarray | None = None,
    ) -> Solve:
        """The result replaces the last one. See `Multigrid.prepare` for the last two."""
        if self.is_direct(matrix):
            self._last = direct = self._last if isinstance(self._last, Direct) else Direct()
            direct.prepare(matrix, self._is_repeatable)
            return direct.solve
        if not isinstance(self._last, Multigrid) or self._is_repeatable:
            self._last = Multigrid(self._dimension)
        self._last.monitor = monitor
        self._last.prepare(matrix, matrix if surrogate is None else surrogate(), band)
        return self._last.solve
