"""Taking known values out of a sparse symmetric positive definite system, and factorising it."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from barrier_gui.darcy.refactoring import Refactoriser
from barrier_gui.meshing.kernels import kernel
from barrier_gui.model import SolveError

# Unknowns up to which factorising beats multigrid; measured, see docs/performance.md.
DIRECT_LIMIT = {2: 60_000, 3: 2_500}


class NotConverged(SolveError):
    """`unknown` is where the answer is worst, if that is known; `steps` are multigrid's."""

    def __init__(self, unknown: int | None = None, steps: int | None = None) -> None:
        super().__init__("a linear system could not be solved")
        self.unknown, self.steps = unknown, steps


def is_worth_factorising(unknowns: int, dimension: int, loads: int = 1) -> bool:
    """Each further load costs multigrid a whole solve, and a factorisation next to nothing."""
    return unknowns <= loads * DIRECT_LIMIT[dimension]


def without_unknowns(matrix: sparse.csr_array, is_known: np.ndarray) -> sparse.csr_array:
    """The matrix with rows and columns of the identity for what is known; the pattern is kept."""
    starts, columns, values = _compressed_rows(matrix)
    values = _blank(starts, columns, values, is_known)
    return sparse.csr_array((values, columns, starts), shape=matrix.shape)


def net_flows(matrix: sparse.csr_array, pressure: np.ndarray) -> np.ndarray:
    """`matrix @ pressure` for zero row sums, from differences: stiff links then cost no digits."""
    return _net_flows(*_compressed_rows(matrix), pressure)


def _compressed_rows(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    starts, columns = (
        each.astype(np.int32, copy=False) for each in (matrix.indptr, matrix.indices)
    )
    return starts, columns, matrix.data


class Direct:
    """An LDLᵀ factorisation. While the pattern stays, so do its ordering and symbolic part."""

    def __init__(self) -> None:
        self._upper: Any = None
        self._factors: Any = None

    def prepare(self, matrix: sparse.csr_array) -> None:
        upper = sparse.csc_matrix(_lower_rows(*_compressed_rows(matrix)), matrix.shape)
        last, self._upper = self._upper, None
        try:
            if last is None or not same_pattern(last, upper):
                self._factors = qdldl.Solver(upper, upper=True)
            elif not np.array_equal(last.data, upper.data):
                if not isinstance(self._factors, Refactoriser):
                    factor, _, order = self._factors.factors()
                    self._factors = Refactoriser(upper, factor, order)
                self._factors.update(upper.data)
        except (RuntimeError, ValueError) as error:
            raise NotConverged from error
        self._upper = upper

    def solve(self, load: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
        return self._factors.solve(load)


def same_pattern(one: Any, other: Any) -> bool:
    return np.array_equal(one.indptr, other.indptr) and np.array_equal(one.indices, other.indices)


@kernel
def _net_flows(
    starts: np.ndarray, columns: np.ndarray, values: np.ndarray, pressure: np.ndarray
) -> np.ndarray:
    flows = np.empty(len(pressure))
    for row in range(len(pressure)):
        total = 0.0
        for at in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            total += values[at] * (pressure[np.uint32(columns[at])] - pressure[row])
        flows[row] = total
    return flows


@kernel
def _blank(
    starts: np.ndarray, columns: np.ndarray, values: np.ndarray, is_known: np.ndarray
) -> np.ndarray:
    blanked = np.empty(len(values))
    for row in range(len(starts) - 1):
        for at in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            column = np.uint32(columns[at])
            blanked[at] = (column == row) if is_known[row] | is_known[column] else values[at]
    return blanked


@kernel
def _lower_rows(
    starts: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lower triangle by rows, which is the upper one by columns. Zeros are kept."""
    kept_starts, kept_columns = (
        np.zeros(len(starts), np.int32),
        np.empty(len(columns) + 1, np.int32),
    )
    kept_values, count = np.empty(len(values) + 1), 0
    for row in range(len(starts) - 1):
        for at in range(starts[row], starts[row + 1]):
            kept_columns[count], kept_values[count] = columns[at], values[at]
            count += columns[at] <= row
        kept_starts[row + 1] = count
    return kept_values[:count], kept_columns[:count], kept_starts
