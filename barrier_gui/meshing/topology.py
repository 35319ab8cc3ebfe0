"""Edges and neighbours of a mesh of simplices."""

from itertools import combinations

import numpy as np

from barrier_gui.runtime.kernels import kernel


def local_edges(dimension: int) -> np.ndarray:
    """A simplex's edges, as pairs of its vertices."""
    return np.array(list(combinations(range(dimension + 1), 2)))


def local_faces(dimension: int) -> np.ndarray:
    """A simplex's faces; face i lies opposite vertex i."""
    return np.array([np.delete(np.arange(dimension + 1), i) for i in range(dimension + 1)])


def edge_keys(ends: np.ndarray) -> np.ndarray:
    """One whole number for each pair of nodes (..., 2), whichever way round it is given."""
    one, other = ends[..., 0].astype(np.int64), ends[..., 1].astype(np.int64)
    return np.minimum(one, other) << 32 | np.maximum(one, other)


def number_edges(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges as ascending pairs of nodes, and each cell's edges in `local_edges` order."""
    pairs = local_edges(cells.shape[1] - 1)
    numbers, first = _number_subsimplices(cells, pairs, int(cells.max()) + 1)
    cell, edge = np.divmod(first, len(pairs))
    one, other = cells[cell, pairs[edge, 0]], cells[cell, pairs[edge, 1]]
    edges = np.column_stack([np.minimum(one, other), np.maximum(one, other)])
    return edges, numbers.reshape(len(cells), -1)


def find_neighbours(cells: np.ndarray) -> np.ndarray:
    """For each cell and face, the cell on the other side, or -1 on the boundary."""
    corners = cells.shape[1]
    numbers, first = _number_subsimplices(cells, local_faces(corners - 1), int(cells.max()) + 1)
    second = np.flatnonzero(first[numbers] != np.arange(len(numbers)))
    first = first[numbers[second]]
    neighbours = np.full(cells.size, -1, dtype=np.int32)
    neighbours[second], neighbours[first] = first // corners, second // corners
    return neighbours.reshape(cells.shape)


@kernel
def _number_subsimplices(
    cells: np.ndarray, subsets: np.ndarray, node_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Gives equal edges or faces equal numbers. Returns those, and each number's first use."""
    per_cell, size = subsets.shape
    total = len(cells) * per_cell
    numbers = np.empty(total, np.int32)
    # One linked list for each lowest node; a row holds next, highest node, sum of nodes, first use.
    head = np.full(node_count, -1, np.int32)
    known = np.empty((total, 4), np.int32)
    count = 0
    for cell in range(len(cells)):
        for subset in range(per_cell):
            lowest, highest, node_sum = node_count, 0, 0
            for k in range(size):
                node = cells[cell, subsets[subset, k]]
                lowest, highest, node_sum = min(lowest, node), max(highest, node), node_sum + node
            found = head[lowest]
            while found >= 0 and (known[found, 1] != highest or known[found, 2] != node_sum):
                found = known[found, 0]
            if found < 0:
                found = count
                count += 1
                known[found, 0], known[found, 1], known[found, 2] = head[lowest], highest, node_sum
                known[found, 3] = cell * per_cell + subset
                head[lowest] = found
            numbers[cell * per_cell + subset] = found
    return numbers, known[:count, 3].copy()
