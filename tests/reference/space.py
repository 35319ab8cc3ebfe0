"""Quadratic elements that may jump across barriers, with cubic bubbles to estimate their error."""

from functools import cached_property

import numpy as np
import shapely
from skfem import ElementTriP2, MeshTri

from .noding import components

# The corners of each side of a triangle, in scikit-fem's order.
SIDES = np.array([[0, 1], [1, 2], [0, 2]])


def shape_functions(points):
    """Values (10, n) and gradients (10, 2, n) at points (2, n) of the unit triangle.

    The six quadratic functions come first, then a cubic one for each side, then the inner bubble.
    """
    functions = [ElementTriP2().lbasis(points, i) for i in range(6)]
    hats = np.array([1 - points[0] - points[1], *points])
    slopes = np.array([[-1, -1], [1, 0], [0, 1]])[:, :, None]
    for i, j in SIDES:
        a, b = hats[i], hats[j]
        gradient = (2 * a * b - b * b) * slopes[i] + (a * a - 2 * a * b) * slopes[j]
        functions.append((a * b * (a - b), gradient))
    gradient = sum(hats[i - 1] * hats[i - 2] * slopes[i] for i in range(3))
    functions.append((hats.prod(axis=0), gradient))
    return tuple(np.array(part) for part in zip(*functions, strict=True))


class Fans:
    """The triangles round each vertex, in the groups into which barriers divide them.

    Side 3t + s is side s of triangle t, and corner 3t + c is its corner c.
    """

    def __init__(self, mesh):
        count = len(mesh.vertices)
        keys = (mesh.triangles[:, SIDES] @ [count, 1]).ravel()
        order = np.argsort(keys)
        keys = keys[order]
        # The one or two sides on each of the mesh's `edges`; the same one twice on the outline.
        wanted = mesh.edges @ [count, 1]
        self.left = order[np.searchsorted(keys, wanted)]
        self.right = order[np.searchsorted(keys, wanted, side="right") - 1]
        self.on_barrier = mesh.layout.resistance[mesh.segment] > 0

        blocked = np.zeros(len(keys), bool)
        blocked[self.left[self.on_barrier]] = True
        twins = np.flatnonzero((keys[:-1] == keys[1:]) & ~blocked[order[:-1]])
        # Pairs of corners that share a vertex and a side with no barrier.
        self.neighbours = self.corners(order[twins]).ravel(), self.corners(order[twins + 1]).ravel()
        labels = components(len(keys), *self.neighbours)
        vertex = np.empty(labels.max() + 1, int)
        vertex[labels] = mesh.triangles.ravel()
        # Numbering fans in their vertices' order makes both sides of an edge run the same way.
        by_vertex = np.argsort(vertex, kind="stable")
        self.vertex = vertex[by_vertex]
        self.of_corner = np.argsort(by_vertex)[labels]

    @staticmethod
    def corners(sides):
        return sides[:, None] // 3 * 3 + SIDES[sides % 3]


class Space:
    """The first `size` of the `enlarged_size` unknowns are the quadratic elements' nodal values."""

    def __init__(self, mesh):
        self.mesh = mesh
        self.fans = fans = Fans(mesh)
        corners = fans.of_corner.reshape(-1, 3)
        vertices = mesh.vertices[fans.vertex]
        cut_open = MeshTri(np.ascontiguousarray(vertices.T), np.ascontiguousarray(corners.T))
        edges, ends = cut_open.t2f.T.astype(np.int64), cut_open.facets
        self.nodes = np.vstack([vertices, vertices[ends].mean(axis=0)])
        self.size = len(self.nodes)
        bubbles = self.size + ends.shape[1] + np.arange(len(corners))
        self.enlarged_size = bubbles[-1] + 1
        self.unknowns = np.column_stack(
            [corners, len(vertices) + edges, self.size + edges, bubbles]
        )
        # On either side of the mesh's `edges`: the unknowns at both ends, the middle, the cubic.
        self.left, self.right = self._on_sides(fans.left), self._on_sides(fans.right)
        self.lengths = np.hypot(*np.subtract(*mesh.vertices[mesh.edges.T]).T)

    def _on_sides(self, sides):
        local = np.column_stack([SIDES, 3 + np.arange(3), 6 + np.arange(3)])
        return self.unknowns[sides[:, None] // 3, local[sides % 3]]

    @cached_property
    def inverse_jacobians(self):
        corners = self.mesh.vertices[self.mesh.triangles]
        (a, c), (b, d) = (corners[:, 1:] - corners[:, :1]).transpose(1, 2, 0)
        return (np.array([[d, -b], [-c, a]]) / (a * d - b * c)).transpose(2, 0, 1)

    @cached_property
    def _tree(self):
        return shapely.STRtree(shapely.polygons(self.mesh.vertices[self.mesh.triangles]))

    def interpolate(self, values, points):
        """The field at local points. One just outside the domain takes the nearest triangle."""
        shapes = shapely.points(points)
        cells = np.full(len(points), -1)
        found, cell = self._tree.query(shapes, "intersects")
        cells[found] = cell
        cells[cells < 0] = self._tree.nearest(shapes[cells < 0])
        return self._in_cells(values, points, cells)

    def inherit(self, coarser, values):
        """The nodal values of a field of the space whose mesh was refined into this one."""
        cells = np.empty(self.size, int)
        cells[self.unknowns[:, :6]] = self.mesh.parents[:, None]
        return coarser._in_cells(values, self.nodes, cells)

    def _in_cells(self, values, points, cells):
        offsets = points - self.mesh.vertices[self.mesh.triangles[cells, 0]]
        shapes, _ = shape_functions(np.einsum("nij,nj->in", self.inverse_jacobians[cells], offsets))
        return np.sum(shapes[:6].T * values[self.unknowns[cells, :6]], axis=1)
