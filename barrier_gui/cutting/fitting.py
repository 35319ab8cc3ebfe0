"""Makes a mesh follow zone outlines and fractures, in 2D and 3D, without meshing anew.

Each edge that crosses a facet gets a node at the crossing. If one of its own ends is near and free
to move, that end slides there; otherwise the edge is split. The same is then done within the facet
for each of its rims. Splitting only ever divides cells, and a node slides only within the planes
that it lies on, so what has been fitted stays fitted.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from barrier_gui.cutting.facets import Facets, outer_rims
from barrier_gui.cutting.tolerances import fit_tolerance, shift_length
from barrier_gui.meshing.bisection import check_node_count, split_edges
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.search import CellTree, spatial_order
from barrier_gui.meshing.simplices import measures_and_gradients, unit
from barrier_gui.meshing.topology import edge_keys, local_edges, local_faces
from barrier_gui.runtime import Monitor

_SLIDE = 0.35  # of an edge: a crossing this near to an end draws that end to it
_SQUEEZE = 0.3  # a move may leave a cell this share of its measure
# How far a node may be from a plane and still lie on it: a share of its cells, where those are
# tiny, but no less than so many displacements of the cut mesh.
_OFF_PLANE, _LEAST_TOLERANCE = 0.01, 100
_ALONG = 1e-16  # squared sine of the angle within which an edge lies in a plane


class FittedFaces(NamedTuple):
    """Face `face` of `cell` lies on facet `facet`. An inner face has a row for both its cells."""

    cell: np.ndarray
    face: np.ndarray
    facet: np.ndarray


class _Crossings(NamedTuple):
    """`facet`, or one of its rims, crosses the edge between `ends` at `share` of the way."""

    facet: np.ndarray
    ends: np.ndarray
    share: np.ndarray


def fit_mesh(
    mesh: Mesh, facets: Facets, points: np.ndarray, pinned: np.ndarray, monitor: Monitor
) -> Mesh:
    """A mesh whose faces cover the `facets`, and which has nodes at those `points` that it can.

    The `pinned` nodes stay where they are, and the boundary keeps its shape.
    """
    fitting = _Fitting(mesh, pinned)
    fitting.move_nodes_to(np.vstack([points, facets.corners.reshape(-1, mesh.dimension)]))
    is_outer, pending = outer_rims(facets), np.arange(len(facets))
    while len(pending):
        monitor.check()
        pending = fitting.fit_some(facets, is_outer, pending)
        check_node_count(len(fitting.points), mesh.dimension)
    return Mesh.from_simplices(mesh.origin, fitting.points, fitting.cells)


def faces_on(mesh: Mesh, facets: Facets, tolerance: float) -> FittedFaces:
    """The faces that lie within `tolerance` of a facet; each once for each of their owners."""
    facet, cell = mesh.tree.near(facets.corners, tolerance)
    heights = _heights(mesh.points[mesh.cells[cell]], facets.planes[facet])
    faces = local_faces(mesh.dimension)
    pair, face = np.nonzero(np.all(np.abs(heights[:, :, 0])[:, faces] <= tolerance, axis=2))
    beyond_rims = heights[pair[:, None], faces[face], 1:].mean(axis=1).max(axis=1)
    # A centre on the seam between two facets must not fall through it.
    is_on = beyond_rims <= 1e-6 * tolerance
    # A sliver may lie wholly within the tolerance. It counts as on one side, so as not to add a
    # second sheet.
    cell, facet, beyond = cell[pair], facet[pair], mesh.neighbours[cell[pair], face]
    there = _heights(mesh.points[mesh.cells[beyond]], facets.planes[facet, :1])
    is_ahead = heights[pair, :, 0].sum(axis=1) > 0, there.sum(axis=(1, 2)) > 0
    is_on &= (beyond < 0) | (is_ahead[0] != is_ahead[1])
    cell, face, facet = cell[is_on], face[is_on], facet[is_on]
    keys = np.column_stack([cell, face, facets.owners[facet]])
    once = np.unique(keys, axis=0, return_index=True)[1]
    return FittedFaces(cell[once], face[once], facet[once])


class _Fitting:
    """`constraints` is Σ n nᵀ over the planes that hold each node: (nodes, d, d).

    A node lies on a plane that is within its own tolerance.
    """

    def __init__(self, mesh: Mesh, pinned: np.ndarray) -> None:
        self.points, self.cells = mesh.points.copy(), mesh.cells
        self._reach = fit_tolerance(mesh.span, mesh.origin)
        finest = np.full(len(mesh.points), np.inf)
        np.minimum.at(finest, mesh.cells, mesh.cell_sizes(np.arange(len(mesh.cells)))[:, None])
        least = _LEAST_TOLERANCE * shift_length(mesh)
        self._tolerances = np.clip(_OFF_PLANE * finest, least, self._reach)
        self._constraints = np.zeros((len(mesh.points), mesh.dimension, mesh.dimension))
        self._constraints[pinned] = np.eye(mesh.dimension)
        normals = mesh.inward_normals.repeat(mesh.dimension, axis=0)
        self._constrain(mesh.boundary_facets.ravel(), normals)
        self._is_inside = lambda points: mesh.locate(points)[0] >= 0

    def move_nodes_to(self, targets: np.ndarray) -> None:
        """Each target takes the nearest node, if that is free. Earlier targets come first."""
        targets = targets[self._is_inside(targets)]
        nearest = KDTree(self.points).query(targets)[1]
        nodes, first = np.unique(nearest, return_index=True)
        is_free = ~self._constraints[nodes].any(axis=(1, 2))
        moved = self._move(nodes[is_free], targets[first[is_free]])
        self._constraints[moved] = np.eye(self.points.shape[1])

    def fit_some(self, facets: Facets, is_outer: np.ndarray, pending: np.ndarray) -> np.ndarray:
        """Fits one more plane of facets that share no node. Returns those that were unfinished."""
        centres = sum(self.points[corner] for corner in self.cells.T)
        self.cells = self.cells[spatial_order(np.asarray(centres))]
        tree = CellTree(self.points, self.cells)
        found, cell = tree.near(facets.corners[pending], self._reach)
        facet, nodes = pending[found], self.cells[cell]
        crossings = self._crossings(facets, is_outer, facet, nodes)
        pending = np.unique(crossings.facet)
        if len(pending) == 0:
            return pending
        # Scrambled priorities let every third or so segment of a polyline go in the same round.
        is_pending = np.isin(facet, pending)
        facet, nodes = facet[is_pending], nodes[is_pending]
        priority = (facet * 2654435761) % 2**32
        best = np.full(len(self.points), 2**32)
        np.minimum.at(best, nodes, priority[:, None])
        waiting = facet[best[nodes].min(axis=1) < priority]
        rows = np.flatnonzero(~np.isin(crossings.facet, waiting))
        rows = rows[np.unique(edge_keys(crossings.ends[rows]), return_index=True)[1]]
        self._put_nodes(crossings.ends[rows], crossings.share[rows])
        return pending

    def _crossings(
        self, facets: Facets, is_outer: np.ndarray, facet: np.ndarray, nodes: np.ndarray
    ) -> _Crossings:
        """For each facet, the edges that cross the first of its planes that any edge crosses."""
        dimension = self.points.shape[1]
        heights = _heights(self.points[nodes], facets.planes[facet])
        heights[np.abs(heights) <= self._tolerances[nodes, None]] = 0
        is_on = heights[:, :, 0] == 0
        holds = np.insert(is_outer[facet], 0, True, axis=1)[:, None] & is_on[..., None]
        pair, vertex, plane = np.nonzero(holds & (heights == 0))
        self._constrain(nodes[pair, vertex], facets.planes[facet[pair], plane, :dimension])

        edges = local_edges(dimension)
        start, end = heights[:, edges[:, 0]], heights[:, edges[:, 1]]
        is_across = start * end < 0
        shares = np.divide(start, start - end, out=np.zeros_like(start), where=is_across)
        # The facet meets a cell if its section through the cell reaches inside every rim.
        at_crossings = np.where(is_across[..., :1], start + shares[..., :1] * (end - start), np.inf)
        at_nodes = np.where(is_on[..., None], heights, np.inf)
        lowest = np.minimum(at_crossings.min(axis=1), at_nodes.min(axis=1))
        is_across &= np.all(lowest[:, 1:] < 0, axis=1)[:, None, None]
        has_face = is_on.sum(axis=1) >= dimension
        in_facet = is_on[:, edges].all(axis=2) & has_face[:, None]
        is_across[..., 1:] &= in_facet[..., None] & is_outer[facet, None]
        pair, edge, plane = np.nonzero(is_across)
        first = np.full(len(facets), dimension + 1)
        np.minimum.at(first, facet[pair], plane)
        pair, edge, plane = (each[plane == first[facet[pair]]] for each in (pair, edge, plane))
        return _Crossings(facet[pair], nodes[pair[:, None], edges[edge]], shares[pair, edge, plane])

    def _put_nodes(self, ends: np.ndarray, shares: np.ndarray) -> None:
        along = self.points[ends[:, 1]] - self.points[ends[:, 0]]
        places, direction = self.points[ends[:, 0]] + shares[:, None] * along, unit(along)
        nearer = ends[np.arange(len(ends)), (shares > 0.5).astype(int)]
        distance = np.minimum(shares, 1 - shares)
        leaves = np.einsum("ni,nij,nj->n", direction, self._constraints[nearer], direction)
        rows = np.flatnonzero((distance < _SLIDE) & (leaves < _ALONG))
        rows = rows[np.argsort(distance[rows], kind="stable")]
        rows = rows[np.unique(nearer[rows], return_index=True)[1]]
        is_left = ~np.isin(ends, self._move(nearer[rows], places[rows])).any(axis=1)
        if not is_left.any():
            return
        ends, direction = ends[is_left], direction[is_left]
        self.points, self.cells = split_edges(self.points, self.cells, ends, shares[is_left])
        # A new node lies in the planes that hold both its ends. Here it may keep a few too many.
        across = np.eye(along.shape[1]) - direction[:, :, None] * direction[:, None, :]
        both = self._constraints[ends]
        is_held = both.any(axis=(2, 3)).all(axis=1)
        inherited = across @ both.sum(axis=1) @ across * is_held[:, None, None]
        self._constraints = np.vstack([self._constraints, inherited])
        self._tolerances = np.append(self._tolerances, self._tolerances[ends].min(axis=1))

    def _move(self, nodes: np.ndarray, places: np.ndarray) -> np.ndarray:
        """Moves the nodes that squeeze no cell, and returns those."""
        is_moved = np.zeros(len(self.points), dtype=bool)
        is_moved[nodes] = True
        around = self.cells[is_moved[self.cells].any(axis=1)]
        before, old = measures_and_gradients(self.points, around)[0], self.points[nodes]
        while True:
            self.points[nodes] = np.where(is_moved[nodes, None], places, old)
            after = measures_and_gradients(self.points, around)[0]
            squeezed = around[after * before < _SQUEEZE * before**2]
            if len(squeezed) == 0:
                return nodes[is_moved[nodes]]
            is_moved[squeezed[np.arange(len(squeezed)), is_moved[squeezed].argmax(axis=1)]] = False

    def _constrain(self, nodes: np.ndarray, normals: np.ndarray) -> None:
        np.add.at(self._constraints, nodes, normals[:, :, None] * normals[:, None, :])


def _heights(corners: np.ndarray, planes: np.ndarray) -> np.ndarray:
    """Of each cell's vertices (n, v, d) over its facet's planes (n, p, 4): (n, v, p)."""
    return corners @ planes[..., : corners.shape[2]].mT - planes[:, None, :, 3]
