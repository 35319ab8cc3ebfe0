"""The cells that barriers divide, as flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.columns import (
    CELL,
    NODE_CHILD,
    NODE_PLANE,
    NODE_SUBREGION,
    ArmColumns,
    CellColumns,
    FacePartColumns,
    PieceColumns,
    TouchColumns,
)
from barrier_gui.cutting.tables import Tables
from barrier_gui.meshing.mesh import Mesh

UNCUT = -1


class CellPoints(NamedTuple):
    """Points by their `cell` (−1 outside), their `subregion` or UNCUT, and `barycentric` (n, v)."""

    cell: np.ndarray
    subregion: np.ndarray
    barycentric: np.ndarray

    def where(self, keep: np.ndarray) -> "CellPoints":
        """The points that a mask or an index selects."""
        return CellPoints(*(column[keep] for column in self))

    def for_kernels(self) -> "CellPoints":
        """In the types that the kernels are compiled for."""
        cell, subregion = (np.require(each, np.int64, ["C", "W"]) for each in self[:2])
        return CellPoints(cell, subregion, np.require(self.barycentric, float, ["C", "W"]))


class Pieces(NamedTuple):
    """Simplices that fill the cut cells. `share` is of the cell, and `corners` (pieces, v, v) are
    barycentric."""

    subregion: np.ndarray
    share: np.ndarray
    corners: np.ndarray


class Arms(NamedTuple):
    """Simplices of barriers, between the subregions `behind` and `ahead` of their `normal`.

    `owner` is the barrier, and `corners` (rows, d, v) are barycentric. Where barriers overlap, each
    has a row, and those rows have the same `number`.
    """

    number: np.ndarray
    behind: np.ndarray
    ahead: np.ndarray
    owner: np.ndarray
    measure: np.ndarray
    normal: np.ndarray
    corners: np.ndarray


class FaceParts(NamedTuple):
    """The parts into which subregions divide the faces of their cell.

    `share` is of the face, and `centre` (rows, v) is barycentric. A part that `is_hairline` is too
    thin to join its cell to the next.
    """

    face: np.ndarray
    subregion: np.ndarray
    share: np.ndarray
    is_hairline: np.ndarray
    centre: np.ndarray


class Touches(NamedTuple):
    """All of each barrier's facet that lies in each cell, whether or not it divides the cell."""

    cell: np.ndarray
    owner: np.ndarray
    measure: np.ndarray
    normal: np.ndarray


@dataclass(frozen=True, eq=False)
class CutCells:
    """Subregions are numbered through all cut cells; each cell's first is its base.

    `displaced` (nodes, 3) are the nodes of the slightly displaced mesh that was cut.
    """

    mesh: Mesh
    displaced: np.ndarray
    tables: Tables

    @cached_property
    def cells(self) -> np.ndarray:
        """The numbers of the cut cells, ascending."""
        return self.tables.cells[:, CELL].astype(int)

    @cached_property
    def rank(self) -> np.ndarray:
        """For every cell of the mesh, its position in `cells`, or UNCUT."""
        rank = np.full(len(self.mesh.cells), UNCUT, dtype=np.int32)
        rank[self.cells] = np.arange(len(self.cells))
        return rank

    @cached_property
    def subregion_counts(self) -> np.ndarray:
        """By cut cell."""
        return self.tables.cells[:, CellColumns.SUBREGION_COUNT].astype(int)

    @cached_property
    def first_subregion(self) -> np.ndarray:
        """By cut cell."""
        return np.cumsum(self.subregion_counts) - self.subregion_counts

    @cached_property
    def subregion_cell(self) -> np.ndarray:
        """By subregion, its cell's number in the mesh."""
        return np.repeat(self.cells, self.subregion_counts)

    @cached_property
    def vertex_subregion(self) -> np.ndarray:
        """The subregion that holds each vertex: (cut cells, v)."""
        within_cell = self.tables.cells[:, CellColumns.VERTEX_SUBREGIONS].astype(int)
        return self.first_subregion[:, None] + within_cell

    @cached_property
    def holds_vertex(self) -> np.ndarray:
        """By subregion."""
        return np.bincount(self.vertex_subregion.ravel(), minlength=len(self.subregion_cell)) > 0

    @cached_property
    def subregion_shares(self) -> np.ndarray:
        """How much of its cell each subregion fills."""
        return np.bincount(self.pieces.subregion, self.pieces.share, len(self.subregion_cell))

    @cached_property
    def pieces(self) -> Pieces:
        """The simplices that make up the subregions."""
        rows, corners = self.tables.pieces, self.mesh.dimension + 1
        return Pieces(
            subregion=self._subregions(rows, PieceColumns.SUBREGION),
            share=rows[:, PieceColumns.SHARE],
            corners=rows[:, PieceColumns.CORNERS].reshape(-1, corners, corners),
        )

    @cached_property
    def arms(self) -> Arms:
        """The parts of the facets that lie between two subregions."""
        rows, d = self.tables.arms, self.mesh.dimension
        cell, arm = rows[:, CELL], rows[:, ArmColumns.ARM]
        is_new = np.ones(len(rows), dtype=bool)
        is_new[1:] = (cell[1:] != cell[:-1]) | (arm[1:] != arm[:-1])
        return Arms(
            number=np.cumsum(is_new) - 1,
            behind=self._subregions(rows, ArmColumns.BEHIND),
            ahead=self._subregions(rows, ArmColumns.AHEAD),
            owner=rows[:, ArmColumns.OWNER].astype(int),
            measure=rows[:, ArmColumns.MEASURE],
            normal=rows[:, ArmColumns.NORMAL][:, :d],
            corners=rows[:, ArmColumns.CORNERS].reshape(-1, d, d + 1),
        )

    @cached_property
    def face_parts(self) -> FaceParts:
        """How the subregions share their cells' faces."""
        rows = self.tables.face_parts
        return FaceParts(
            face=rows[:, FacePartColumns.FACE].astype(int),
            subregion=self._subregions(rows, FacePartColumns.SUBREGION),
            share=rows[:, FacePartColumns.SHARE],
            is_hairline=rows[:, FacePartColumns.IS_HAIRLINE] > 0,
            centre=rows[:, FacePartColumns.CENTRE],
        )

    @cached_property
    def touches(self) -> Touches:
        """What lies in each cell of each facet."""
        rows = self.tables.touches
        return Touches(
            cell=rows[:, CELL].astype(int),
            owner=rows[:, TouchColumns.OWNER].astype(int),
            measure=rows[:, TouchColumns.MEASURE],
            normal=rows[:, TouchColumns.NORMAL][:, : self.mesh.dimension],
        )

    @cached_property
    def tree_roots(self) -> np.ndarray:
        """Each cut cell's first row in `tables.nodes`."""
        return np.searchsorted(self.tables.nodes[:, CELL], self.cells)

    def measures_inside(self, owner_count: int) -> np.ndarray:
        """How much of each owner lies in the mesh, free tips included."""
        return np.bincount(self.touches.owner, self.touches.measure, owner_count)

    def offsets_at_vertices(self, offsets: np.ndarray) -> np.ndarray:
        """What the paper's offsets t (subregions,) add to each subregion's pressure at its cell's
        vertices, when the nodal pressures stay: t less that of the vertex's own subregion."""
        at_vertices = self.vertex_subregion.repeat(self.subregion_counts, axis=0)
        return offsets[:, None] - offsets[at_vertices]

    def offset_pressure(self, offsets: np.ndarray, points: CellPoints) -> np.ndarray:
        """What such offsets add to the pressure at each point."""
        added, is_cut = np.zeros(len(points.cell)), points.subregion != UNCUT
        if not offsets.any():
            return added
        at_vertices = self.offsets_at_vertices(offsets)[points.subregion[is_cut]]
        added[is_cut] = np.einsum("nv,nv->n", at_vertices, points.barycentric[is_cut])
        return added

    def locate(self, points: np.ndarray) -> CellPoints:
        """For local points (n, d)."""
        cells, barycentric = self.mesh.locate(points)
        return CellPoints(cells, self.subregion_at(cells, barycentric), barycentric)

    def subregion_at(self, cells: np.ndarray, barycentric: np.ndarray) -> np.ndarray:
        """The subregion that holds each point, or UNCUT."""
        found = np.full(len(cells), UNCUT)
        asked = np.flatnonzero((cells >= 0) & (self.rank[cells] != UNCUT))
        if len(asked) == 0:
            return found
        corners = self.displaced[self.mesh.cells[cells[asked]]]
        points = np.einsum("nv,nvx->nx", barycentric[asked], corners)
        rank = self.rank[cells[asked]]
        root = row = self.tree_roots[rank]
        while len(asked):
            node = self.tables.nodes[row]
            done = node[:, NODE_CHILD] < 0
            found[asked[done]] = self.first_subregion[rank[done]] + node[done, NODE_SUBREGION]
            asked, points, rank, root, node = (x[~done] for x in (asked, points, rank, root, node))
            plane = node[:, NODE_PLANE:NODE_CHILD]
            is_ahead = np.einsum("nx,nx->n", plane[:, :3], points) > plane[:, 3]
            row = root + node[:, NODE_CHILD].astype(int) + is_ahead
        return found

    def _subregions(self, rows: np.ndarray, column: int) -> np.ndarray:
        return self.first_subregion[self.rank[rows[:, CELL].astype(int)]] + rows[:, column].astype(
            int
        )
