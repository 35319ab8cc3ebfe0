"""The cells that barriers divide, as flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.tables import Tables
from barrier_gui.meshing.mesh import Mesh

UNCUT = -1


class Pieces(NamedTuple):
    """Simplices that fill the cut cells. `corners` is barycentric: (pieces, d + 1, d + 1)."""

    subregion: np.ndarray
    share: np.ndarray
    corners: np.ndarray


class Arms(NamedTuple):
    """Simplices of barriers between two subregions. `corners` is barycentric: (rows, d, d + 1).

    Where barriers overlap, each has a row, and those rows have the same `number`.
    """

    number: np.ndarray
    behind: np.ndarray
    ahead: np.ndarray
    owner: np.ndarray
    measure: np.ndarray
    normal: np.ndarray
    corners: np.ndarray


class Rims(NamedTuple):
    """The parts into which subregions divide the faces of their cell. `centre` is barycentric."""

    face: np.ndarray
    subregion: np.ndarray
    share: np.ndarray
    is_hairline: np.ndarray
    centre: np.ndarray


@dataclass(frozen=True, eq=False)
class CutCells:
    """Subregions are numbered through all cut cells; each cell's first is its base."""

    mesh: Mesh
    displaced: np.ndarray
    tables: Tables

    @cached_property
    def cells(self) -> np.ndarray:
        return self.tables.cells[:, 0].astype(int)

    @cached_property
    def rank(self) -> np.ndarray:
        """For every cell of the mesh, its position in `cells`, or UNCUT."""
        rank = np.full(len(self.mesh.cells), UNCUT, dtype=np.int32)
        rank[self.cells] = np.arange(len(self.cells))
        return rank

    @cached_property
    def subregion_counts(self) -> np.ndarray:
        return self.tables.cells[:, 1].astype(int)

    @cached_property
    def first_subregion(self) -> np.ndarray:
        return np.cumsum(self.subregion_counts) - self.subregion_counts

    @cached_property
    def subregion_cell(self) -> np.ndarray:
        return np.repeat(self.cells, self.subregion_counts)

    @cached_property
    def vertex_subregion(self) -> np.ndarray:
        """(cut cells, d + 1)"""
        return self.first_subregion[:, None] + self.tables.cells[:, 2:].astype(int)

    @cached_property
    def holds_vertex(self) -> np.ndarray:
        return np.bincount(self.vertex_subregion.ravel(), minlength=len(self.subregion_cell)) > 0

    @cached_property
    def subregion_shares(self) -> np.ndarray:
        return np.bincount(self.pieces.subregion, self.pieces.share, len(self.subregion_cell))

    @cached_property
    def pieces(self) -> Pieces:
        rows, corners = self.tables.pieces, self.mesh.dimension + 1
        return Pieces(
            self._subregions(rows, 1), rows[:, 2], rows[:, 3:].reshape(-1, corners, corners)
        )

    @cached_property
    def arms(self) -> Arms:
        rows, d = self.tables.arms, self.mesh.dimension
        is_new = np.ones(len(rows), dtype=bool)
        is_new[1:] = (rows[1:, 0] != rows[:-1, 0]) | (rows[1:, 1] != rows[:-1, 1])
        return Arms(
            number=np.cumsum(is_new) - 1,
            behind=self._subregions(rows, 2),
            ahead=self._subregions(rows, 3),
            owner=rows[:, 4].astype(int),
            measure=rows[:, 5],
            normal=rows[:, 6 : 6 + d],
            corners=rows[:, 9:].reshape(-1, d, d + 1),
        )

    @cached_property
    def rims(self) -> Rims:
        rows = self.tables.rims
        face = rows[:, 1].astype(int)
        return Rims(face, self._subregions(rows, 2), rows[:, 3], rows[:, 4] > 0, rows[:, 5:])

    @cached_property
    def tree_roots(self) -> np.ndarray:
        """Each cut cell's first row in `tables.nodes`."""
        return np.searchsorted(self.tables.nodes[:, 0], self.cells)

    def measures_inside(self, owner_count: int) -> np.ndarray:
        """How much of each owner lies in the mesh, free tips included."""
        touches = self.tables.touches
        return np.bincount(touches[:, 1].astype(int), touches[:, 2], owner_count)

    def subregion_at(self, cells: np.ndarray, barycentric: np.ndarray) -> np.ndarray:
        """The subregion that holds each point, or UNCUT."""
        found = np.full(len(cells), UNCUT)
        asked = np.flatnonzero((cells >= 0) & (self.rank[cells] != UNCUT))
        corners = self.displaced[self.mesh.cells[cells[asked]]]
        points = np.einsum("nv,nvx->nx", barycentric[asked], corners)
        rank = self.rank[cells[asked]]
        root = row = self.tree_roots[rank]
        while len(asked):
            node = self.tables.nodes[row]
            done = node[:, 5] < 0
            found[asked[done]] = self.first_subregion[rank[done]] + node[done, 6]
            asked, points, rank, root, node = (x[~done] for x in (asked, points, rank, root, node))
            is_ahead = np.einsum("nx,nx->n", node[:, 1:4], points) > node[:, 4]
            row = root + node[:, 5].astype(int) + is_ahead
        return found

    def _subregions(self, rows: np.ndarray, column: int) -> np.ndarray:
        return self.first_subregion[self.rank[rows[:, 0].astype(int)]] + rows[:, column].astype(int)
