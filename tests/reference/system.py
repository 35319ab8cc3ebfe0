"""The linear system, solved so that no contrast is lost to rounding.

A short edge of a fracture can conduct 1e18 times as much as the barrier that seals it in, and a
matrix's diagonal cannot hold both. So flows are computed from differences of pressure, link by
link, and the factorised matrix only preconditions conjugate gradients.
"""

import numpy as np
import qdldl
from scipy import sparse

from .terms import CONDUCTION

# Keeps the preconditioner positive definite in spite of rounding.
_DIAGONAL_SHIFT = 2e-15
_MOST_ITERATIONS = 150


class System:
    """Conduction between the nodes of a space, of which those in the mask `fixed` are given.

    `exchanges` are further stiffness terms, whose rows need not sum to zero.
    """

    def __init__(self, space, fixed, exchanges):
        self.space, self.free = space, ~fixed
        self._terms = [term(space) for term in CONDUCTION]
        links = _links(self._terms, space.size)
        self._first, self._second, self._conductance = links.row, links.col, links.data

        size = space.size
        self._enlarged_exchange = _assembled(exchanges, space.enlarged_size)
        self._exchange = self._enlarged_exchange[:size, :size]
        diagonal = np.bincount(links.row, links.data, size)
        diagonal += np.bincount(links.col, links.data, size)
        matrix = sparse.diags_array(diagonal * (1 + _DIAGONAL_SHIFT)) - links
        matrix = (matrix + sparse.triu(self._exchange)).tocsr()
        upper = sparse.csc_matrix(matrix[self.free][:, self.free])
        self._factors = qdldl.Solver(upper, upper=True)

    def _outflows(self, pressure):
        flows = self._conductance * (pressure[self._first] - pressure[self._second])
        size = len(pressure)
        conducted = np.bincount(self._first, flows, size) - np.bincount(self._second, flows, size)
        return conducted + self._exchange @ pressure

    def _precondition(self, residual):
        correction = np.zeros(len(residual))
        correction[self.free] = self._factors.solve(residual[self.free])
        return correction

    def solve(self, load, given, tolerance=1e-8):
        """The pressure, and the residual, which at a fixed node is the flow that leaves there."""
        load = load[: self.space.size]
        pressure = given + self._precondition(load - self._outflows(given))
        # The residual is updated from here on, since it holds digits that the pressure cannot.
        residual = load - self._outflows(pressure)
        direction, previous = 0.0, 1.0
        for _ in range(_MOST_ITERATIONS):
            correction = self._precondition(residual)
            product = residual @ correction
            flow = np.abs(residual[~self.free]).sum()
            flow += np.abs(load - self._exchange @ pressure).sum()
            balanced = np.abs(residual[self.free]).sum() <= tolerance * flow
            settled = np.abs(correction).max() <= 1e-3 * tolerance * np.abs(pressure).max()
            if (balanced and settled) or product == 0:
                break
            direction = correction + product / previous * direction
            response = self._outflows(direction)
            step = product / (direction @ response)
            pressure += step * direction
            residual -= step * response
            previous = product
        return pressure, residual

    def bubble_residuals(self, loads, fields):
        """What each cubic bubble would add to each field: the residuals, and the stiffnesses."""
        size, enlarged = self.space.size, self.space.enlarged_size
        padded = np.vstack([np.transpose(fields), np.zeros((enlarged - size, len(fields)))])
        residuals = np.array(loads) - (self._enlarged_exchange @ padded).T
        stiffness = self._enlarged_exchange.diagonal()
        for unknowns, matrices in self._terms:
            if not len(unknowns):
                continue
            cubic = unknowns[0] >= size
            values = padded[unknowns[:, ~cubic]]
            flows = matrices[:, cubic][:, :, ~cubic] @ (values - values[:, :1])
            rows = unknowns[:, cubic].ravel()
            for residual, flow in zip(residuals, flows.reshape(len(rows), -1).T, strict=True):
                residual -= np.bincount(rows, flow, enlarged)
            stiffness += np.bincount(rows, matrices[:, cubic, cubic].ravel(), enlarged)
        return residuals[:, size:], stiffness[size:]


def _assembled(terms, size):
    matrix = sparse.csr_array((size, size))
    for unknowns, matrices in terms:
        used = matrices.any(axis=(1, 2))
        rows, columns = np.broadcast_arrays(unknowns[used, :, None], unknowns[used, None])
        entries = matrices[used].ravel(), (rows.ravel(), columns.ravel())
        matrix += sparse.csr_array(entries, shape=(size, size))
    return matrix


def _links(terms, size):
    """The conductance between each pair of nodes, as a strictly upper triangular matrix."""
    rows, columns, values = [], [], []
    for unknowns, matrices in terms:
        if len(unknowns):
            nodal = np.flatnonzero(unknowns[0] < size)
            i, j = nodal[np.array(np.triu_indices(len(nodal), 1))]
            first, second = unknowns[:, i], unknowns[:, j]
            distinct = first != second  # both sides of a barrier share the node at its tip
            rows.append(np.minimum(first, second)[distinct])
            columns.append(np.maximum(first, second)[distinct])
            values.append(-matrices[:, i, j][distinct])
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, shape=(size, size)).tocoo()
