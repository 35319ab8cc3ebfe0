"""Local refinement by bisecting longest edges, for triangles and tetrahedra alike."""

from collections.abc import Callable

import numpy as np

from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.monitor import Monitor
from barrier_gui.meshing.simplices import lengths
from barrier_gui.meshing.topology import local_edges, number_edges
from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_NODES


def refine_mesh(
    mesh: Mesh, wanted_size: Callable[[np.ndarray], np.ndarray], monitor: Monitor
) -> Mesh:
    """Bisect until no cell's mean edge is much longer than the size wanted at its centre."""
    points, cells = mesh.points, mesh.cells
    is_new = np.ones(len(cells), dtype=bool)
    while True:
        monitor.check()
        edges, cell_edges = number_edges(cells)
        edge_lengths = lengths(points[edges[:, 1]] - points[edges[:, 0]])
        fresh = np.flatnonzero(is_new)
        wanted = wanted_size(points[cells[fresh]].mean(axis=1))
        # Halving an edge shortens the mean by this factor's square, so sizes centre on the wish.
        slack = 2 ** (0.5 / mesh.dimension)
        too_large = fresh[edge_lengths[cell_edges[fresh]].mean(axis=1) > slack * wanted]
        if len(too_large) == 0:
            return Mesh.from_simplices(mesh.origin, points, cells)
        rank = np.empty(len(edges), dtype=np.int32)
        rank[np.argsort(edge_lengths.astype(np.float32), kind="stable")] = np.arange(len(edges))
        marked = _marked_edges(cell_edges, rank, too_large)
        check_node_count(len(points) + marked.sum(), mesh.dimension)
        midpoint = np.where(marked, len(points) - 1 + np.cumsum(marked), -1)
        points = np.vstack([points, points[edges[marked]].mean(axis=1)])
        cells, is_new = _bisect(cells, midpoint[cell_edges], rank[cell_edges])


def check_node_count(nodes: float, dimension: int) -> None:
    if nodes > (limit := MAX_NODES[dimension]):
        cause = f"needs more than the limit of {limit:,} nodes; use fewer levels"
        raise ModelError("mesh.refine", cause)


def _marked_edges(cell_edges: np.ndarray, rank: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """The longest edges of `cells`, and of every cell that shares a marked edge."""
    longest = cell_edges[np.arange(len(cell_edges)), rank[cell_edges].argmax(axis=1)]
    marked = np.zeros(len(rank), dtype=bool)
    while len(cells):
        marked[longest[cells]] = True
        cells = np.flatnonzero(marked[cell_edges].any(axis=1) & ~marked[longest])
    return marked


def _bisect(
    cells: np.ndarray, midpoints: np.ndarray, ranks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Splits every edge that has a midpoint, the longest first, so that neighbours agree.

    Returns the cells, and which of them are new.
    """
    pairs = local_edges(cells.shape[1] - 1)
    finished = []
    while len(cells):
        is_split = np.any(midpoints >= 0, axis=1)
        finished.append(cells[~is_split])
        cells, midpoints, ranks = cells[is_split], midpoints[is_split], ranks[is_split]
        rows, edge = np.arange(len(cells)), np.where(midpoints >= 0, ranks, -1).argmax(axis=1)
        halves, remaining = [], []
        for replaced in pairs[edge].T:
            halves.append(cells.copy())
            halves[-1][rows, replaced] = midpoints[rows, edge]
            is_lost = np.any(pairs == replaced[:, None, None], axis=2)
            remaining.append(np.where(is_lost, -1, midpoints))
        cells, midpoints, ranks = np.vstack(halves), np.vstack(remaining), np.vstack([ranks] * 2)
    cells = np.vstack(finished)
    return cells, np.arange(len(cells)) >= len(finished[0])
