"""Conjugate gradients, preconditioned by classical algebraic multigrid.

pyamg chooses the coarse levels. The cycle is run here, at less than half the cost of its own.
"""

import numpy as np
from scipy import sparse

from barrier_gui.darcy.linear.coarsening import coarsen
from barrier_gui.darcy.linear.direct import Direct
from barrier_gui.darcy.linear.matrices import NotConverged, same_pattern
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.kernels import kernel

MOST_ITERATIONS = 1000  # some thirty times the usual number, so it will not converge later
_STALE_ITERATIONS = 30  # about what a new hierarchy needs; past that, an old one is dropped
_STALE_ROWS = 1e-3  # share of rows that may change before the hierarchy is built anew
_RELATIVE_TOLERANCE = 3e-11  # a thirtieth of what the pressure solver asks, so one pass will do


class Multigrid:
    """Solves one matrix after another, and keeps its hierarchy while they stay alike."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension
        self.monitor = Monitor()
        self.iterations = 0
        self._hierarchy: _Hierarchy | None = None
        self._matrix = self._surrogate = sparse.csr_array((0, 0))
        self._band: tuple[np.ndarray, sparse.csr_array] | None = None
        self._band_solver = Direct()

    def prepare(
        self, matrix: sparse.csr_array, surrogate: sparse.csr_array, band: np.ndarray | None
    ) -> None:
        """Multigrid works on `surrogate`, and the unknowns in `band` are solved for exactly.

        The last hierarchy is kept if few rows have changed; `solve` drops it if it proves slow.
        """
        self._matrix, self._surrogate, self._band = matrix, surrogate, None
        if band is not None and len(band):
            rows = matrix[band]
            self._band_solver.prepare(rows[:, band])
            self._band = band, rows
        if self._hierarchy is not None:
            old = self._hierarchy.source
            changed = old.diagonal() != surrogate.diagonal() if same_pattern(old, surrogate) else 1
            if np.mean(changed) > _STALE_ROWS:
                self._hierarchy = None

    def solve(self, load: np.ndarray, tolerance: float) -> np.ndarray:
        """Iterates until the estimated error is below `tolerance`, or tiny against the answer."""
        self.iterations = 0
        answer = np.zeros_like(load)
        if self._hierarchy is not None and self._hierarchy.source is not self._surrogate:
            if self._iterate(self._hierarchy, answer, load, tolerance, _STALE_ITERATIONS):
                return answer
            self._hierarchy = None
        self._hierarchy = self._hierarchy or _Hierarchy(
            self._surrogate, self._dimension, self.monitor
        )
        if not self._iterate(self._hierarchy, answer, load, tolerance, MOST_ITERATIONS):
            left = (load - self._matrix @ answer) / self._matrix.diagonal()
            raise NotConverged(int(np.abs(left).argmax()), MOST_ITERATIONS)
        return answer

    def _iterate(
        self,
        hierarchy: "_Hierarchy",
        answer: np.ndarray,
        load: np.ndarray,
        tolerance: float,
        most: int,
    ) -> bool:
        residual = load - self._matrix @ answer
        direction, last_energy = np.zeros_like(load), 1.0
        for _ in range(most):
            self.monitor.check()
            self.iterations += 1
            correction = self._precondition(hierarchy, residual)
            # The correction is a pressure, and so judges a weakly linked region like the rest.
            if _largest(correction) <= max(tolerance, _RELATIVE_TOLERANCE * _largest(answer)):
                return True
            # einsum, because BLAS would keep a second core spinning between the products.
            energy = np.einsum("i,i", residual, correction)
            direction *= energy / last_energy
            direction += correction
            image = self._matrix @ direction
            step = energy / np.einsum("i,i", direction, image)
            answer += step * direction
            residual -= step * image
            last_energy = energy
        return False

    def _precondition(self, hierarchy: "_Hierarchy", residual: np.ndarray) -> np.ndarray:
        if self._band is None:
            return hierarchy.cycle(residual)
        band, rows = self._band
        first = self._band_solver.solve(residual[band])
        correction = hierarchy.cycle(residual - first @ rows)
        correction[band] += first - self._band_solver.solve(rows @ correction)
        return correction


class _Hierarchy:
    def __init__(self, source: sparse.csr_array, dimension: int, monitor: Monitor) -> None:
        self.source = source
        *matrices, coarsest = coarsen(source, dimension, monitor)
        self._levels = [
            (_by_triangles(matrix), prolong, prolong.T)
            for matrix, prolong in zip(matrices[::2], matrices[1::2], strict=True)
        ]
        self._coarsest = Direct()
        self._coarsest.prepare(coarsest)

    def cycle(self, load: np.ndarray, depth: int = 0) -> np.ndarray:
        """One symmetric V-cycle, with Gauss–Seidel forward on the way down and backward up."""
        if depth == len(self._levels):
            return self._coarsest.solve(load)
        matrix, prolong, restrict = self._levels[depth]
        answer, residual = _sweep_from_zero(*matrix, load)
        answer += prolong @ self.cycle(restrict @ residual, depth + 1)
        _sweep_back(*matrix, load, answer)
        return answer


def _by_triangles(matrix: sparse.csr_array) -> tuple[np.ndarray, ...]:
    """Sorted compressed rows, with the place of each diagonal entry."""
    matrix.sort_indices()
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    diagonal = np.flatnonzero(matrix.indices == rows)
    if len(diagonal) != matrix.shape[0]:
        raise NotConverged
    # Unsigned numbers spare the compiled loops a check for negative indices.
    places = (each.astype(np.uint32) for each in (matrix.indptr, diagonal, matrix.indices))
    return *places, matrix.data


def _largest(values: np.ndarray) -> float:
    return float(max(values.max(), -values.min()))


@kernel
def _sweep_from_zero(
    starts: np.ndarray,
    diagonal: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    load: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The result of one forward sweep, and its residual, which symmetry gives on the way."""
    answer, residual = np.empty(len(load)), np.zeros(len(load))
    for row in range(len(load)):
        excess = load[row]
        for at in range(starts[row], diagonal[row]):
            excess -= values[at] * answer[columns[at]]
        answer[row] = value = excess / values[diagonal[row]]
        for at in range(starts[row], diagonal[row]):
            residual[columns[at]] -= values[at] * value
    return answer, residual


@kernel
def _sweep_back(
    starts: np.ndarray,
    diagonal: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    load: np.ndarray,
    answer: np.ndarray,
) -> None:
    for row in range(len(load) - 1, -1, -1):
        excess = load[row]
        for at in range(starts[row], starts[row + 1]):
            excess -= values[at] * answer[columns[at]]
        answer[row] += excess / values[diagonal[row]]
