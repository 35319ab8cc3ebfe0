"""Factorisations that are kept, and lent to systems that differ from theirs very little."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.darcy.linear.choice import LinearSolver, Solve
from barrier_gui.darcy.linear.matrices import same_pattern
from barrier_gui.runtime import Monitor

_ALIKE = 1e-3  # of each diagonal entry; each round of correction then gains three digits


class _Kept(NamedTuple):
    matrix: sparse.csr_array
    solve: Solve


class KeptFactors(LinearSolver):
    """Keeps the last `most` factorisations since `start_afresh`.

    While it `is_lending`, a matrix that is nearly one of those gets that one's factors. The answer
    is still its own, since `PressureSolver` corrects it against the true matrix.
    """

    def __init__(self, dimension: int, loads: int, most: int) -> None:
        super().__init__(dimension, loads)
        self.is_lending = False
        self._solvers = [LinearSolver(dimension, loads) for _ in range(most)]
        self._kept: dict[int, _Kept] = {}
        self._count = 0

    def start_afresh(self) -> None:
        """The orderings stay, for the next matrices of the same patterns."""
        self.is_lending, self._kept, self._count = False, {}, 0

    def prepare(
        self,
        matrix: sparse.csr_array,
        monitor: Monitor,
        surrogate: Callable[[], sparse.csr_array] | None = None,
        band: np.ndarray | None = None,
    ) -> Solve:
        """Multigrid solves fully, since a difference of two answers needs all their digits.

        The result also takes several loads, as columns.
        """
        if self.is_lending:
            alike = (kept.solve for kept in self._kept.values() if _is_alike(kept.matrix, matrix))
            solve = next(alike, None) or super().prepare(matrix, monitor, surrogate, band)
        else:
            slot, self._count = self._count % len(self._solvers), self._count + 1
            solve = self._solvers[slot].prepare(matrix, monitor, surrogate, band)
            self._kept[slot] = _Kept(matrix, solve)
        return partial(_fully, solve, self.is_direct(matrix))


def _fully(solve: Solve, takes_columns: bool, load: np.ndarray, tolerance: float) -> np.ndarray:
    if load.ndim == 1 or takes_columns:
        return solve(load, 0.0)
    return np.column_stack([solve(each.copy(), 0.0) for each in load.T])


def _is_alike(one: sparse.csr_array, other: sparse.csr_array) -> bool:
    return same_pattern(one, other) and np.allclose(one.diagonal(), other.diagonal(), _ALIKE, 0)
