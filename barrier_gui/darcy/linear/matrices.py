"""Operations on sparse matrices in compressed rows."""

from typing import Any

import numpy as np
from scipy import sparse

from barrier_gui.model import SolveError
from barrier_gui.runtime.kernels import kernel, subkernel

_SPLITTER = 2.0**27 + 1  # divides a double into two halves whose products are exact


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


def exact_net_flows(matrix: sparse.csr_array, pressure: np.ndarray) -> np.ndarray:
    """`net_flows` as if in twice the precision (Ogita, Rump and Oishi's dot product).

    The flows within a very conductive fracture cancel, and their rounding errors can outweigh all
    that passes through the clay round it.
    """
    return _exact_net_flows(*compressed_rows(matrix), pressure)


def compressed_rows(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Row starts, columns and values, in the types that the kernels are compiled for."""
    starts, columns = (
        each.astype(np.int32, copy=False) for each in (matrix.indptr, matrix.indices)
    )
    return starts, columns, matrix.data


def matrix_sum(one: sparse.csr_array, other: sparse.csr_array) -> sparse.csr_array:
    """Where both have one pattern it is kept, zeros and all, and so is a factorisation's order."""
    if not same_pattern(one, other):
        return sparse.csr_array(one + other)
    return sparse.csr_array((one.data + other.data, one.indices, one.indptr), shape=one.shape)


def on_diagonal(pattern: sparse.csr_array, diagonal: np.ndarray) -> sparse.csr_array:
    """A diagonal matrix, with zeros wherever else `pattern` has entries; see `matrix_sum`."""
    rows = np.arange(len(diagonal)).repeat(np.diff(pattern.indptr))
    if np.count_nonzero(is_on := pattern.indices == rows) != len(diagonal):
        return sparse.diags_array(diagonal, format="csr")
    values = np.zeros(len(rows))
    values[is_on] = diagonal
    return sparse.csr_array((values, pattern.indices, pattern.indptr), shape=pattern.shape)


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
def _exact_net_flows(
    starts: np.ndarray, columns: np.ndarray, values: np.ndarray, pressure: np.ndarray
) -> np.ndarray:
    flows = np.empty(len(pressure))
    for row in range(len(pressure)):
        total = lost = 0.0
        for at in range(starts[row], starts[row + 1]):
            drop, lost_in_drop = _exact_sum(pressure[columns[at]], -pressure[row])
            flow = values[at] * drop
            (a, small_a), (b, small_b) = _halves(values[at]), _halves(drop)
            lost_in_flow = small_a * small_b - (((flow - a * b) - small_a * b) - a * small_b)
            total, lost_in_total = _exact_sum(total, flow)
            lost += lost_in_total + lost_in_flow + values[at] * lost_in_drop
        flows[row] = total + lost
    return flows


@subkernel
def _exact_sum(one: float, other: float) -> tuple[float, float]:
    """The rounded sum, and what rounding took from it."""
    total = one + other
    added = total - one
    return total, (one - (total - added)) + (other - added)


@subkernel
def _halves(number: float) -> tuple[float, float]:
    scaled = _SPLITTER * number
    large = scaled - (scaled - number)
    return large, number - large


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
