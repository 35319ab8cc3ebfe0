"""Solvers for sparse symmetric positive definite systems; they keep what they can between calls."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from barrier_gui.meshing import Monitor
from barrier_gui.meshing.kernels import kernel
from barrier_gui.model import SolveError

# Unknowns up to which factorising beats multigrid; measured, see docs/performance.md.
DIRECT_LIMIT = {2: 60_000, 3: 4_000}
_MOST_ITERATIONS = 1000
_STALE_ITERATIONS = 40


def without_unknowns(matrix: sparse.csr_array, is_known: np.ndarray) -> sparse.csr_array:
    """The matrix with rows and columns of the identity for what is known; the pattern is kept."""
    columns, starts = (
        matrix.indices.astype(np.int32, copy=False),
        matrix.indptr.astype(np.int32, copy=False),
    )
    values = _blank(starts, columns, matrix.data, is_known)
    return sparse.csr_array((values, columns, starts), shape=matrix.shape)


class Direct:
    """An LDLᵀ factorisation. While the pattern stays, so do its ordering and symbolic part."""

    def __init__(self) -> None:
        self._upper: Any = None
        self._factors: Any = None

    def prepare(self, matrix: sparse.csr_array) -> None:
        upper = sparse.csc_matrix(
            _lower_rows(matrix.indptr, matrix.indices, matrix.data), matrix.shape
        )
        last, self._upper = self._upper, None
        try:
            if last is None or not _same_pattern(last, upper):
                self._factors = qdldl.Solver(upper, upper=True)
            elif not np.array_equal(last.data, upper.data):
                self._factors.update(upper, upper=True)
        except (RuntimeError, ValueError) as error:
            raise SolveError(f"the linear system is singular ({error})") from error
        self._upper = upper

    def solve(self, load: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
        return self._factors.solve(load)


class Multigrid:
    """Conjugate gradients, preconditioned by classical algebraic multigrid."""

    def __init__(self) -> None:
        self._cycle: Any = None
        self._built_from = self._matrix = self._surrogate = sparse.csr_array((0, 0))
        self.monitor = Monitor()
        self.iterations = 0

    def prepare(self, matrix: sparse.csr_array, surrogate: sparse.csr_array | None = None) -> None:
        """Keeps the last hierarchy if few rows have changed; `solve` drops it if it is slow."""
        self._matrix, self._surrogate = matrix, matrix if surrogate is None else surrogate
        old, new = self._built_from, self._surrogate
        if not _same_pattern(old, new) or np.mean(old.diagonal() != new.diagonal()) > 1e-3:
            self._build()

    def solve(self, load: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
        """Iterates until the estimated error is below `tolerance`, or 1e-12 of the answer."""
        self.iterations = 0
        answer = np.zeros_like(load)
        if self._built_from is not self._surrogate:
            if self._iterate(answer, load, tolerance, _STALE_ITERATIONS):
                return answer
            self._build()
        if not self._iterate(answer, load, tolerance, _MOST_ITERATIONS):
            raise SolveError(
                f"the iterative solver did not converge in {_MOST_ITERATIONS} steps; "
                "try a coarser mesh, or smaller contrasts of permeability"
            )
        return answer

    def _build(self) -> None:
        import pyamg

        self._cycle, self._built_from = None, sparse.csr_array((0, 0))
        matrix = self._surrogate.copy()
        matrix.eliminate_zeros()
        hierarchy = pyamg.ruge_stuben_solver(
            matrix,
            strength=("classical", {"theta": 0.25, "norm": "min"}),
            presmoother=("gauss_seidel", {"sweep": "forward"}),
            postsmoother=("gauss_seidel", {"sweep": "backward"}),
            max_coarse=500,
            coarse_solver="splu",
        )
        self._cycle, self._built_from = hierarchy.aspreconditioner(), self._surrogate

    def _iterate(self, answer: np.ndarray, load: np.ndarray, tolerance: float, most: int) -> bool:
        residual = load - self._matrix @ answer
        direction, last_energy = np.zeros_like(load), 1.0
        for _ in range(most):
            self.monitor.check()
            self.iterations += 1
            correction = self._cycle @ residual
            # The correction is a pressure, and so judges a loosely held region as it does the rest.
            if np.abs(correction).max() <= max(tolerance, 1e-12 * np.abs(answer).max()):
                return True
            energy = np.einsum("i,i", residual, correction)
            direction = correction + energy / last_energy * direction
            image = self._matrix @ direction
            step = energy / np.einsum("i,i", direction, image)
            answer += step * direction
            residual -= step * image
            last_energy = energy
        return False


def _same_pattern(one: Any, other: Any) -> bool:
    return np.array_equal(one.indptr, other.indptr) and np.array_equal(one.indices, other.indices)


@kernel
def _blank(
    starts: np.ndarray, columns: np.ndarray, values: np.ndarray, is_known: np.ndarray
) -> np.ndarray:
    blanked = np.empty(len(values))
    for row in range(len(starts) - 1):
        for at in range(starts[row], starts[row + 1]):
            if is_known[row] or is_known[columns[at]]:
                blanked[at] = columns[at] == row
            else:
                blanked[at] = values[at]
    return blanked


@kernel
def _lower_rows(
    starts: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lower triangle by rows, which is the upper one by columns. Zeros are kept."""
    kept_starts, kept_columns = np.zeros(len(starts), np.int32), np.empty(len(columns), np.int32)
    kept_values, count = np.empty(len(values)), 0
    for row in range(len(starts) - 1):
        for at in range(starts[row], starts[row + 1]):
            if columns[at] <= row:
                kept_columns[count], kept_values[count] = columns[at], values[at]
                count += 1
        kept_starts[row + 1] = count
    return kept_values[:count], kept_columns[:count], kept_starts
