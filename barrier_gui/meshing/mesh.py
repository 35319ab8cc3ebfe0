"""A mesh of triangles or tetrahedra, about a local origin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from barrier_gui.meshing.search import CellTree, spatial_order
from barrier_gui.meshing.simplices import lengths, measures_and_gradients, unit, weighted_corners
from barrier_gui.meshing.topology import find_neighbours, local_edges, local_faces, number_edges
from barrier_gui.model import SolveError

_ON_BOUNDARY = 1e-7  # of the span: a point this little outside the mesh still counts as inside


@dataclass(frozen=True, eq=False)
class Prisms:
    """How a layered site's tetrahedra stand over the nodes and triangles of its `plan`.

    Those are their *columns*. `sublayers` says how far down its layer each one ends. `elevations`
    (plan's nodes, levels) are local, from the top down. Layers and sublayers count from 0.
    """

    plan: "Mesh"
    sublayers: tuple[tuple[float, ...], ...]
    elevations: np.ndarray
    node_column: np.ndarray
    cell_column: np.ndarray
    cell_sublayer: np.ndarray
    cell_layer: np.ndarray

    def elevations_at(self, columns: np.ndarray, points: np.ndarray) -> np.ndarray:
        """(n, levels), over local points in these triangles of the plan."""
        corners = self.elevations[self.plan.cells[columns]]
        return np.einsum("nv,nvl->nl", self.plan.barycentric(columns, points), corners)


@dataclass(frozen=True, eq=False)
class Mesh:
    """`points` (nodes, d) are relative to `origin`; `cells` is (cells, d + 1).

    Boundary facet b is face `boundary_faces[b]` of cell `boundary_cells[b]`, where face i lies
    opposite vertex i. What is derived from these is computed on first use, and kept.
    """

    origin: np.ndarray
    points: np.ndarray
    cells: np.ndarray
    neighbours: np.ndarray
    boundary_cells: np.ndarray
    boundary_faces: np.ndarray
    prisms: Prisms | None = None

    @classmethod
    def from_simplices(cls, origin: np.ndarray, points: np.ndarray, cells: np.ndarray) -> "Mesh":
        """Renumbers nodes and cells along a space-filling curve, which the search tree needs."""
        used = np.flatnonzero(np.bincount(cells.ravel(), minlength=len(points)))
        node_order = used[spatial_order(points[used])]
        new_number = np.empty(len(points), dtype=np.int32)
        new_number[node_order] = np.arange(len(node_order))
        points, cells = np.ascontiguousarray(points[node_order]), new_number[cells]
        centres = sum(points[corner] for corner in cells.T)
        cells = np.ascontiguousarray(cells[spatial_order(np.asarray(centres))])
        return cls.in_given_order(origin, points, cells)

    @classmethod
    def in_given_order(
        cls, origin: np.ndarray, points: np.ndarray, cells: np.ndarray, prisms: Prisms | None = None
    ) -> "Mesh":
        """For cells that are in a spatial order already, and use every point."""
        measures = measures_and_gradients(points, cells)[0]
        if not np.all(np.abs(measures) > 0):
            raise SolveError("the mesh has a flat cell; try another mesh seed or size")
        cells[measures < 0, :2] = cells[measures < 0, 1::-1]
        neighbours = find_neighbours(cells)
        outer, faces = np.nonzero(neighbours < 0)
        return cls(origin, points, cells, neighbours, outer, faces, prisms)

    @property
    def dimension(self) -> int:
        """d, which is 2 or 3."""
        return int(self.points.shape[1])

    @cached_property
    def span(self) -> float:
        """The largest extent; the origin is the domain's lowest corner."""
        return float(self.points.max())

    @property
    def measures(self) -> np.ndarray:
        """Areas in m², or volumes in m³: (cells,)."""
        return self._geometry[0]

    @property
    def gradients(self) -> np.ndarray:
        """Of the hat functions: (cells, d + 1, d)."""
        return self._geometry[1]

    @property
    def edges(self) -> np.ndarray:
        """The two nodes of each: (edges, 2)."""
        return self._edge_numbering[0]

    @property
    def cell_edges(self) -> np.ndarray:
        """Rows of `edges`, in the order of `local_edges`: (cells, 3) or (cells, 6)."""
        return self._edge_numbering[1]

    @cached_property
    def mean_edge_length(self) -> float:
        """In m."""
        return float(lengths(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]).mean())

    @property
    def centres(self) -> np.ndarray:
        """The cells' centroids, as local points: (cells, d)."""
        corners = (self.points.take(corner, axis=0) for corner in self.cells.T)
        return np.asarray(sum(corners)) / (self.dimension + 1)

    @cached_property
    def boundary_facets(self) -> np.ndarray:
        """The nodes of each: (boundary facets, d)."""
        corners = local_faces(self.dimension)[self.boundary_faces]
        return self.cells[self.boundary_cells[:, None], corners]

    @cached_property
    def inward_normals(self) -> np.ndarray:
        """Of unit length: (boundary facets, d)."""
        return unit(self.gradients[self.boundary_cells, self.boundary_faces])

    @cached_property
    def facing(self) -> np.ndarray:
        """By boundary facet of a layered site: 1 on the top, −1 on the bottom, 0 on a wall."""
        assert self.prisms is not None
        columns = np.sort(self.prisms.node_column[self.boundary_facets], axis=1)
        return np.diff(columns, axis=1).all(axis=1) * -np.sign(self.inward_normals[:, 2])

    @cached_property
    def tree(self) -> CellTree:
        """Finds the cells at a point, or near a facet."""
        return CellTree(self.points, self.cells)

    def cell_sizes(self, cells: np.ndarray) -> np.ndarray:
        """The edge length of a regular simplex with the same measure."""
        regular = 3**0.5 / 4 if self.dimension == 2 else 2**0.5 / 12
        return (self.measures[cells] / regular) ** (1 / self.dimension)

    def cell_diameters(self, cells: np.ndarray) -> np.ndarray:
        """The longest edge of each."""
        ends = self.points[self.cells[cells][:, local_edges(self.dimension)]]
        return lengths(ends[:, :, 1] - ends[:, :, 0]).max(axis=1)

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cell of each local point (-1 outside), and its barycentric coordinates there."""
        return self.tree.locate(self.gradients, points, _ON_BOUNDARY * self.span)

    def position(self, cells: np.ndarray, barycentric: np.ndarray) -> np.ndarray:
        """Local points from barycentric coordinates of shape (n, d + 1) or (n, k, d + 1)."""
        weights = barycentric if barycentric.ndim == 3 else barycentric[:, None]
        points = weighted_corners(self.points, self.cells.take(cells, axis=0), weights)
        return points if barycentric.ndim == 3 else points[:, 0]

    def barycentric(self, cells: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The coordinates of local points in the given cells, which need not hold them."""
        offsets = points - self.points[self.cells[cells, 0]]
        coordinates = np.einsum("nvd,nd->nv", self.gradients[cells], offsets)
        coordinates[:, 0] += 1
        return coordinates

    def world(self, point: np.ndarray) -> tuple[float, ...]:
        """A local point in the model's own coordinates."""
        return tuple((point + self.origin).tolist())

    @cached_property
    def _geometry(self) -> tuple[np.ndarray, np.ndarray]:
        return measures_and_gradients(self.points, self.cells)

    @cached_property
    def _edge_numbering(self) -> tuple[np.ndarray, np.ndarray]:
        return number_edges(self.cells)
