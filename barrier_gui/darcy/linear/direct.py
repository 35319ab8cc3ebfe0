"""Factorises a sparse symmetric positive definite matrix."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from barrier_gui.darcy.linear.matrices import NotConverged, compressed_rows, same_pattern
from barrier_gui.darcy.linear.partial_cholesky import PartialCholesky
from barrier_gui.runtime.kernels import kernel


class Direct:
    """An LDLᵀ factorisation. While the pattern stays, so do its ordering and symbolic part."""

    def __init__(self) -> None:
        self._upper: Any = None
        self._factors: Any = None

    def prepare(self, matrix: sparse.csr_array, is_repeatable: bool = False) -> None:
        """Factorises, or updates the last factors: wholly, or where the values have changed."""
        upper = sparse.csc_matrix(_lower_rows(*compressed_rows(matrix)), matrix.shape)
        last, self._upper = self._upper, None
        try:
            if last is None or not same_pattern(last, upper):
                self._factors = qdldl.Solver(upper, upper=True)
            elif not np.array_equal(last.data, upper.data):
                self._update(upper, is_repeatable)
        except (RuntimeError, ValueError) as error:
            raise NotConverged from error
        self._upper = upper

    def solve(self, load: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
        """It takes a `tolerance` only so that it can stand in for multigrid."""
        if load.ndim == 2 and not isinstance(self._factors, PartialCholesky):
            return np.column_stack([self._factors.solve(each.copy()) for each in load.T])
        return self._factors.solve(load)

    def _update(self, upper: Any, is_repeatable: bool) -> None:
        if is_repeatable:
            self._factors.update(upper, upper=True)
            return
        if not isinstance(self._factors, PartialCholesky):
            factor, _, order = self._factors.factors()
            self._factors = PartialCholesky(upper, factor, order)
        self._factors.update(upper.data)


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
