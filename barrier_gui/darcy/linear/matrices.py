"""Operations on sparse matrices in compressed rows."""

from typing import Any

import numpy as np
from scipy import sparse

from barrier_gui.model import SolveError
from barrier_gui.runtime.kernels import kernel


class NotConverged(SolveError):
    """`unknown` is where the answer is worst, if that is known; `steps` are multigrid's."""

    def __init__(self, unknown: int | None = None, steps: int | None = None) -> None:
        super().__init__("a linear system could not be solved")
        self.unknown, self.steps = unknown, steps


def enforce_dirichlet(matrix: sparse.csr_array, is_known: np.ndarray) -> sparse.csr_array:
    """Replace the fixed unknowns' rows and columns by the identity's. The pattern is kept."""
    starts, columns, values = compressed_rows(matrix)
    values = _blank(starts, columns, values, is_known)
    return sparse.csr_array((values, columns, starts), shape=matrix.shape)


def net_flows(matrix: sparse.csr_array, pressure: np.ndarray) -> np.ndarray:
    """`matrix @ pressure` for zero row sums, from differences: stiff links then cost no digits."""
    return _net_flows(*compressed_rows(matrix), pressure)


def compressed_rows(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Row starts, columns and values, in the types that the kernels are compiled for."""
    starts, columns = (
        each.astype(np.int32, copy=False) for each in (matrix.indptr, matrix.indices)
    )
    return starts, columns, matrix.data


def same_pattern(one: Any, other: Any) -> bool:
    """Whether two compressed matrices store their entries in the same places."""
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
