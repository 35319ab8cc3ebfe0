"""The mesh faces that stand in for the barriers, and the mesh drawn onto the barriers.

Each cell is taken to lie wholly on the side of its centre. The faces between cells of different
sides then form a staircase that is as tight as the barriers are, junctions included. Moving the
staircase's nodes onto the barriers flattens it. All points are local.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.paths.facet_search import FacetSearch, Hits
from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.cutting.facets import Facets
from barrier_gui.meshing.simplices import lengths
from barrier_gui.meshing.topology import local_faces

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_STIFFNESS = 1e-4  # holds a node that near-parallel barriers would send far away
_FIRMLY = 1e8  # keeps a node on the domain's boundary
_FARTHEST = 1.2  # cells


class Staircase:
    """Face f is face `side[f]` of `cell[f]`, and leads to `beyond[f]`, or out of the mesh (-1).

    `face` (cells, d + 1) numbers each cell's faces. `hits` holds where the link between the
    centres on either side of a face, its `step`, meets a barrier. `points` are the moved nodes,
    and `subregions` those of the cells' centres.
    """

    def __init__(self, solution: Solution) -> None:
        mesh = self.mesh = solution.mesh
        barriers = solution.facets["barriers"]
        if not solution.method.sees_barriers:
            barriers = Facets(barriers.corners[:0], barriers.owners[:0])
        self.barriers = FacetSearch(barriers, mesh.span)
        # Slightly off the centroid, through which round-numbered barriers like to pass.
        weights = 1 + 0.01 * np.sqrt([2, 3, 5, 7][: mesh.dimension + 1])
        weights /= weights.sum()
        self.centres = weights @ mesh.points[mesh.cells]
        cells = np.arange(len(mesh.cells))
        self.subregions = solution.cuts.subregion_at(cells, np.tile(weights, (len(cells), 1)))

        self.cell, self.side = np.nonzero(mesh.neighbours < cells[:, None])
        self.beyond = mesh.neighbours[self.cell, self.side]
        self.nodes = mesh.cells[self.cell[:, None], local_faces(mesh.dimension)[self.side]]
        self.face = np.empty(mesh.cells.shape, dtype=int)
        self.face[self.cell, self.side] = np.arange(len(self.cell))
        inner = np.flatnonzero(self.beyond >= 0)
        back = np.argmax(mesh.neighbours[self.beyond[inner]] == self.cell[inner, None], axis=1)
        self.face[self.beyond[inner], back] = inner

        near = self.faces_near(barriers)
        hits = self.barriers.hits(*self.links(near))
        hits = hits._replace(step=near[hits.step])
        self.hits = hits.only(~self._is_in_gap(hits, solution.cuts))
        self.points = self._drawn_onto(self.hits)

    def faces_near(self, facets: Facets) -> np.ndarray:
        if not len(facets):
            return np.arange(0)
        return np.unique(self.face[self.mesh.tree.near(facets.corners, 1e-7 * self.mesh.span)[1]])

    def barriers_at(self, faces: np.ndarray) -> list[int]:
        """The positions of the barriers for which any of these faces stands."""
        facets = self.hits.facet[np.isin(self.hits.step, faces)]
        return list(set(self.barriers.owners[facets].tolist()))

    def links(self, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the centre behind each face to the one beyond, or to just short of the boundary."""
        starts, beyond = self.centres[self.cell[faces]], self.beyond[faces]
        rim = 0.01 * starts + 0.99 * self.mesh.points[self.nodes[faces]].mean(axis=1)
        return starts, np.where(beyond[:, None] < 0, rim, self.centres[beyond])

    def locate(self, point: np.ndarray) -> tuple[int, np.ndarray] | None:
        """The moved cell with the point in it, on its side of the barriers, and its weights."""
        mesh = self.mesh
        (home,), (weights,) = mesh.locate(point[None])
        if home < 0:
            return None
        cells = np.setdiff1d(self.cells_on_side(np.array([home]), point[None]), [-1])
        if not len(cells):
            return int(home), weights
        corners = (self.points[mesh.cells[cells]] - point) / mesh.cell_sizes(cells)[:, None, None]
        found = np.linalg.pinv(np.insert(corners, 0, 1, axis=2), rcond=1e-6)[:, 0]
        found = np.maximum(found, 0) + 1e-12
        found /= found.sum(axis=1, keepdims=True)
        best = lengths(
            np.einsum("nv,nvd->nd", found, self.points[mesh.cells[cells]]) - point
        ).argmin()
        return int(cells[best]), found[best]

    def cells_on_side(self, cells: np.ndarray, points: np.ndarray) -> np.ndarray:
        """For points in these cells, the cells round about: (n, k), the nearest first.

        Those whose centres a barrier hides from the point are -1, and come last.
        """
        around = cells[:, None]
        for _ in range(self.mesh.dimension + 1):
            beyond = np.where(around[..., None] < 0, -1, self.mesh.neighbours[around])
            around = np.sort(np.hstack([around, beyond.reshape(len(cells), -1)]), axis=1)
            around[:, 1:][around[:, 1:] == around[:, :-1]] = -1
            around = -np.sort(-around, axis=1)[:, : (around >= 0).sum(axis=1).max()]
        row, column = np.nonzero(around >= 0)
        hidden = self.barriers.hits(points[row], self.centres[around[row, column]]).step
        around[row[hidden], column[hidden]] = -1
        distance = np.where(around < 0, np.inf, lengths(self.centres[around] - points[:, None]))
        return np.take_along_axis(around, distance.argsort(axis=1), axis=1)

    def _is_in_gap(self, hits: Hits, cuts: CutCells) -> np.ndarray:
        """The hits that would shut a gap, narrower than a cell, that the solver left open.

        There the centres on both sides reach one node, and another barrier or the boundary is next
        to them.
        """
        mesh, faces, owners = self.mesh, hits.step, self.barriers.owners[hits.facet]
        is_inner = self.beyond[faces] >= 0
        pair = self.cell[faces], np.where(is_inner, self.beyond[faces], self.cell[faces])
        reached = self._reached_nodes(hits, cuts)
        one, other = reached[pair[0], :, None], reached[pair[1], None]
        is_joined = np.any((one == other) & (one >= 0), axis=(1, 2))
        # The least and the greatest barrier at each node differ where two meet.
        least, greatest = np.full(len(mesh.points), np.inf), np.full(len(mesh.points), -np.inf)
        np.minimum.at(least, self.nodes[faces], owners[:, None])
        np.maximum.at(greatest, self.nodes[faces], owners[:, None])
        least[mesh.boundary_facets] = -1
        around = np.hstack([mesh.cells[cells] for cells in pair])
        return is_inner & is_joined & (least[around].min(axis=1) < greatest[around].max(axis=1))

    def _reached_nodes(self, hits: Hits, cuts: CutCells) -> np.ndarray:
        """Each cell's nodes, with -1 for any that its centre cannot reach, even by a neighbour."""
        mesh, cut = self.mesh, cuts.cells
        nodes, reached = mesh.cells[cut], mesh.cells.copy()
        reached[cut] = np.where(cuts.vertex_subregion == self.subregions[cut, None], nodes, -1)
        is_open = (mesh.neighbours[cut] >= 0) & ~np.isin(self.face[cut], hits.step)
        around = np.column_stack([cut, np.where(is_open, mesh.neighbours[cut], cut[:, None])])
        for _ in range(mesh.dimension):
            theirs = reached[around].reshape(len(cut), 1, around.shape[1] * nodes.shape[1])
            reached[cut] = np.where(np.any(theirs == nodes[..., None], axis=2), nodes, -1)
        return reached

    def _drawn_onto(self, hits: Hits) -> np.ndarray:
        """Each node moves to the point nearest to the planes of all the barriers at its faces."""
        mesh, dimension = self.mesh, self.mesh.dimension
        nodes, facet = self.nodes[hits.step].ravel(), hits.facet.repeat(dimension)
        moved, slot = np.unique(nodes, return_inverse=True)
        normal = self.barriers.facets.normals[facet]
        matrix = np.tile(_STIFFNESS * np.eye(dimension), (len(moved), 1, 1))
        pull, size = np.zeros((len(moved), dimension)), np.zeros(len(moved))
        np.add.at(matrix, slot, normal[:, :, None] * normal[:, None])
        np.add.at(pull, slot, -self.barriers.heights(mesh.points[nodes], facet)[:, :1] * normal)
        np.maximum.at(size, slot, mesh.cell_sizes(self.cell[hits.step]).repeat(dimension))
        outer, corner = np.nonzero(np.isin(mesh.boundary_facets, moved))
        normal = mesh.inward_normals[outer]
        slot = np.searchsorted(moved, mesh.boundary_facets[outer, corner])
        np.add.at(matrix, slot, _FIRMLY * normal[:, :, None] * normal[:, None])
        shift = np.linalg.solve(matrix, pull[..., None])[..., 0]
        points = mesh.points.copy()
        points[moved] += shift / np.maximum(lengths(shift) / (_FARTHEST * size), 1)[:, None]
        return np.clip(points, 0, mesh.points.max(axis=0))
