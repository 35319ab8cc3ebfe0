"""Local refinement by bisecting longest edges, for triangles and tetrahedra alike."""

from collections.abc import Callable

import numpy as np

from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import lengths
from barrier_gui.meshing.topology import edge_keys, local_edges, number_edges
from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_NODES
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.kernels import kernel


def refine_mesh(
    mesh: Mesh, wanted_size: Callable[[np.ndarray], np.ndarray], monitor: Monitor
) -> Mesh:
    """Bisect until no cell's mean edge is much longer than the size wanted at its centre."""
    points, cells = mesh.points, mesh.cells
    is_new = np.ones(len(cells), dtype=bool)
    while True:
        monitor.check()
        edges, cell_edges = number_edges(cells)
        fresh = np.flatnonzero(is_new)
        ends = points[edges[cell_edges[fresh]]]
        wanted = wanted_size(points[cells[fresh]].mean(axis=1))
        # Halving an edge shortens the mean by this factor's square, so sizes centre on the wish.
        slack = 2 ** (0.5 / mesh.dimension)
        too_large = fresh[lengths(ends[:, :, 1] - ends[:, :, 0]).mean(axis=1) > slack * wanted]
        if len(too_large) == 0:
            return Mesh.from_simplices(mesh.origin, points, cells)
        points, cells, parents = _halve(points, cells, edges, cell_edges, too_large)
        check_node_count(len(points), mesh.dimension)
        is_new = np.bincount(parents)[parents] > 1


def bisect_cells(
    mesh: Mesh, generations: np.ndarray, at_nodes: np.ndarray, monitor: Monitor
) -> Mesh:
    """Halves each cell's measure `generations` times, and its neighbours as often as they need.

    The parts of a cell that keep one of its nodes are halved at least `at_nodes` times. That
    grades the mesh towards a singular point.
    """
    points, cells, owed = mesh.points, mesh.cells, generations.astype(float)
    edges, cell_edges, done = mesh.edges, mesh.cell_edges, np.zeros(len(cells))
    while True:
        monitor.check()
        at_nodes = np.pad(at_nodes, (0, len(points) - len(at_nodes)))
        wanted = np.maximum.reduce([owed, *(at_nodes.take(corner) for corner in cells.T)])
        chosen = np.flatnonzero(wanted > done)
        if len(chosen) == 0:
            return Mesh.from_simplices(mesh.origin, points, cells)
        if cells is not mesh.cells:
            edges, cell_edges = number_edges(cells)
        points, cells, parents = _halve(points, cells, edges, cell_edges, chosen)
        owed, done = owed[parents], (done + np.log2(np.bincount(parents)))[parents]


def split_edges(
    points: np.ndarray, cells: np.ndarray, edges: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Puts a node on each of the distinct `edges` (n, 2), at that share of the way along it.

    Returns the points, with the new ones last and in the order of `edges`, and the cells.
    """
    is_end = np.zeros(len(points), dtype=bool)
    is_end[edges] = True
    is_near = is_end[cells].sum(axis=1) >= 2
    keys = edge_keys(edges)
    wanted = edge_keys(cells[is_near][:, local_edges(points.shape[1])])
    order = np.argsort(keys)
    row = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    along = points[edges[:, 1]] - points[edges[:, 0]]
    new_nodes = np.where(keys[row] == wanted, len(points) + row, -1)
    # The most even splits go first, which leaves the fewest wide angles.
    ranks = _ranks(lengths(along) * np.minimum(shares, 1 - shares))
    split = _bisect(cells[is_near], new_nodes, ranks[row])[0]
    added = points[edges[:, 0]] + shares[:, None] * along
    return np.vstack([points, added]), np.vstack([cells[~is_near], split])


def check_node_count(nodes: float, dimension: int) -> None:
    """Raises ModelError if refinement would pass the program's limit."""
    if nodes > (limit := MAX_NODES[dimension]):
        cause = f"needs more than the limit of {limit:,} nodes; use fewer levels"
        raise ModelError("mesh.refine", cause)


def _halve(
    points: np.ndarray,
    cells: np.ndarray,
    edges: np.ndarray,
    cell_edges: np.ndarray,
    chosen: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bisects the chosen cells once. Returns the points, the cells, and each cell's parent."""
    starts, ends = points.take(edges[:, 0], axis=0), points.take(edges[:, 1], axis=0)
    rank = _ranks(lengths(ends - starts))
    marked = _marked_edges(cell_edges, rank, chosen)
    midpoint = np.where(marked, len(points) - 1 + np.cumsum(marked), -1)
    points = np.vstack([points, (starts[marked] + ends[marked]) / 2])
    is_split = np.logical_or.reduce([marked.take(column) for column in cell_edges.T])
    whole, split = np.flatnonzero(~is_split), np.flatnonzero(is_split)
    parts, parents = _bisect(cells[split], midpoint[cell_edges[split]], rank[cell_edges[split]])
    return points, np.vstack([cells.take(whole, axis=0), parts]), np.append(whole, split[parents])


def _ranks(sizes: np.ndarray) -> np.ndarray:
    """Distinct whole numbers in the order of the sizes.

    They are compared in single precision, so that the rounding errors of a moved model decide no
    tie. The bits of a positive number are in the same order as the number.
    """
    return sizes.astype(np.float32).view(np.int32).astype(np.int64) << 32 | np.arange(len(sizes))


@kernel
def _marked_edges(cell_edges: np.ndarray, rank: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The longest edges of the chosen cells, and of every cell that shares a marked edge."""
    longest = cell_edges[:, 0].copy()
    for cell in range(len(cell_edges)):
        for k in range(1, cell_edges.shape[1]):
            if rank[cell_edges[cell, k]] > rank[longest[cell]]:
                longest[cell] = cell_edges[cell, k]
    marked = np.zeros(len(rank), np.bool_)
    for cell in chosen:
        marked[longest[cell]] = True
    has_spread = True
    while has_spread:
        has_spread = False
        for cell in range(len(cell_edges)):
            for k in range(0 if marked[longest[cell]] else cell_edges.shape[1]):
                if marked[cell_edges[cell, k]]:
                    marked[longest[cell]] = has_spread = True
    return marked


def _bisect(
    cells: np.ndarray, midpoints: np.ndarray, ranks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Splits every edge that has a midpoint, the longest first, so that neighbours agree.

    Returns the cells, and the row that each comes from.
    """
    pairs = local_edges(cells.shape[1] - 1)
    finished, origins, parents = [], [], np.arange(len(cells))
    while len(cells):
        is_split = np.any(midpoints >= 0, axis=1)
        finished.append(cells[~is_split])
        origins.append(parents[~is_split])
        cells, midpoints, ranks = cells[is_split], midpoints[is_split], ranks[is_split]
        parents = np.tile(parents[is_split], 2)
        rows, edge = np.arange(len(cells)), np.where(midpoints >= 0, ranks, -1).argmax(axis=1)
        halves, remaining = [], []
        for replaced in pairs[edge].T:
            halves.append(cells.copy())
            halves[-1][rows, replaced] = midpoints[rows, edge]
            is_lost = np.any(pairs == replaced[:, None, None], axis=2)
            remaining.append(np.where(is_lost, -1, midpoints))
        cells, midpoints, ranks = np.vstack(halves), np.vstack(remaining), np.vstack([ranks] * 2)
    return np.vstack(finished).astype(np.int32, copy=False), np.concatenate(origins)
