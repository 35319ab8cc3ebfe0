"""P1 element matrices, and their assembly.

An element matrix has zero row sums, so its entries on the cell's edges say all there is to say.
Only those are assembled, and the diagonal is made from them: rounding then creates no source.
"""

import numpy as np
from scipy import sparse

from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.topology import local_edges
from barrier_gui.runtime.kernels import kernel


def element_matrices(mesh: Mesh, cells: np.ndarray, mobility: np.ndarray) -> np.ndarray:
    """(K_T)ᵢⱼ = |T| ∇φᵢ·K∇φⱼ, for one mobility tensor K each."""
    return _element_matrices(
        mesh.gradients, mesh.measures, cells.astype(np.int64), np.array(mobility)
    )


def edge_entries(matrices: np.ndarray) -> np.ndarray:
    """The entries above the diagonal, by local edge: (n, d + 1, d + 1) gives (n, edges)."""
    first, second = local_edges(matrices.shape[1] - 1).T
    return matrices[:, first, second]


class Assembler:
    """The sparsity pattern of a mesh, and its element matrices for one mobility field."""

    _BATCH = 200_000

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self._row_starts, self._columns, self._slots = _pattern(mesh.edges, len(mesh.points))

    def cell_entries(self, mobility: np.ndarray) -> np.ndarray:
        """`edge_entries` of every cell."""
        batches = np.array_split(np.arange(len(mobility)), len(mobility) // self._BATCH + 1)
        return np.vstack(
            [edge_entries(element_matrices(self.mesh, cells, mobility[cells])) for cells in batches]
        )

    def assemble(
        self, entries: np.ndarray, skipped: np.ndarray, cells: np.ndarray, matrices: np.ndarray
    ) -> sparse.csr_array:
        """Sums `entries` but for the `skipped` cells, and adds `matrices` in `cells`."""
        mesh, size = self.mesh, len(self.mesh.points)
        is_used = np.ones(len(mesh.cells), dtype=bool)
        is_used[skipped] = False
        on_edges = np.zeros(len(mesh.edges))
        _add_entries(on_edges, mesh.cell_edges, entries, is_used)
        added = np.ascontiguousarray(edge_entries(matrices))
        _add_entries(on_edges, mesh.cell_edges[cells], added, np.ones(len(cells), dtype=bool))
        return self.from_edges(on_edges, np.zeros(size))

    def from_edges(self, on_edges: np.ndarray, row_sums: np.ndarray) -> sparse.csr_array:
        """The symmetric matrix with these entries. Any rows past the nodes' are empty."""
        size = len(row_sums)
        values = _spread(on_edges, self._row_starts, self._slots, row_sums)
        starts = np.append(
            self._row_starts, self._row_starts[-1:].repeat(size + 1 - len(self._row_starts))
        )
        return sparse.csr_array((values, self._columns, starts), shape=(size, size))


def scatter(unknowns: np.ndarray, blocks: np.ndarray, size: int) -> sparse.csr_array:
    """Sums matrices (n, m, m) over any unknowns (n, m)."""
    count = unknowns.shape[1]
    places = np.repeat(unknowns, count, axis=1).ravel(), np.tile(unknowns, count).ravel()
    return sparse.coo_array((blocks.ravel(), places), shape=(size, size)).tocsr()


@kernel
def _element_matrices(
    gradients: np.ndarray, measures: np.ndarray, cells: np.ndarray, mobility: np.ndarray
) -> np.ndarray:
    corners, dimension = gradients.shape[1:]
    matrices = np.zeros((len(cells), corners, corners))
    for row in range(len(cells)):
        cell = cells[row]
        for i in range(corners):
            for j in range(i):
                entry = 0.0
                for a in range(dimension):
                    for b in range(dimension):
                        entry += gradients[cell, i, a] * mobility[row, a, b] * gradients[cell, j, b]
                entry *= measures[cell]
                matrices[row, i, j] = matrices[row, j, i] = entry
                matrices[row, i, i] -= entry
                matrices[row, j, j] -= entry
    return matrices


@kernel
def _pattern(edges: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Compressed rows with ascending columns, and each entry's edge (−1 on the diagonal)."""
    starts = np.zeros(size + 1, np.int32)
    for edge in range(len(edges)):
        starts[edges[edge, 0] + 1] += 1
        starts[edges[edge, 1] + 1] += 1
    for row in range(size):
        starts[row + 1] += starts[row] + 1
    columns, slots = np.empty(starts[size], np.int32), np.empty(starts[size], np.int32)
    ends = np.empty(size, np.int32)
    for row in range(size):
        columns[starts[row]], slots[starts[row]], ends[row] = row, -1, starts[row] + 1
    for edge in range(len(edges)):
        for k in range(2):
            row, column = edges[edge, k], edges[edge, 1 - k]
            at = ends[row]
            ends[row] += 1
            while at > starts[row] and columns[at - 1] > column:
                columns[at], slots[at] = columns[at - 1], slots[at - 1]
                at -= 1
            columns[at], slots[at] = column, edge
    return starts, columns, slots


@kernel
def _add_entries(
    on_edges: np.ndarray, cell_edges: np.ndarray, entries: np.ndarray, is_used: np.ndarray
) -> None:
    for cell in range(len(cell_edges)):
        for k in range(cell_edges.shape[1] if is_used[cell] else 0):
            on_edges[cell_edges[cell, k]] += entries[cell, k]


@kernel
def _spread(
    on_edges: np.ndarray, starts: np.ndarray, slots: np.ndarray, row_sums: np.ndarray
) -> np.ndarray:
    values = np.empty(len(slots))
    for row in range(len(starts) - 1):
        total, diagonal = 0.0, 0
        for at in range(starts[row], starts[row + 1]):
            if slots[at] < 0:
                diagonal = at
            else:
                values[at] = on_edges[slots[at]]
                total += values[at]
        values[diagonal] = row_sums[row] - total
    return values
