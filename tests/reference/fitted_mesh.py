"""Triangulations that follow every segment of a layout, refined by newest-vertex bisection.

triangle makes only the first mesh. Each call to refine with it halves the edges at every sharp
angle again, until it runs out of precision.
"""

from copy import copy

import numpy as np
import triangle

# triangle keeps the markers 0 and 1 for itself.
_FIRST_MARKER = 2
# Smaller triangles would leave too few digits to place a vertex on a slanted segment.
_LEAST_AREA = 1e-22


class FittedMesh:
    """The layout's points are its first vertices. `parents` are in the mesh that was refined."""

    def __init__(self, layout, vertices, newest_first, face, edges, segment):
        self.layout, self.vertices, self.face = layout, vertices, face
        self._newest_first = newest_first
        self.parents = None
        self.triangles = np.sort(newest_first, axis=1)
        # The edges that lie on the layout's segments, and the segment of each.
        self.edges, self.segment = np.sort(edges, axis=1), segment
        corners = vertices[self.triangles]
        (a, b), (c, d) = (corners[:, 1:] - corners[:, :1]).transpose(1, 2, 0)
        self.areas = np.abs(a * d - b * c) / 2

    @classmethod
    def of(cls, layout, largest_area=None):
        """A mesh of well-shaped triangles; with no `largest_area`, of the layout's points alone."""
        faces = np.arange(len(layout.face_points))
        graph = {
            "vertices": layout.points,
            "segments": layout.segments,
            "segment_markers": np.arange(len(layout.segments))[:, None] + _FIRST_MARKER,
            "regions": np.column_stack([layout.face_points, faces, 0 * faces]),
        }
        if len(layout.hole_points):
            graph["holes"] = layout.hole_points
        # triangle cannot read an exponent.
        made = triangle.triangulate(graph, f"pAq24a{largest_area:.12f}" if largest_area else "pA")
        vertices, triangles = made["vertices"], made["triangles"].astype(np.int64)
        opposite = vertices[triangles[:, [1, 2, 0]]] - vertices[triangles[:, [2, 0, 1]]]
        longest = np.sum(opposite**2, axis=2).argmax(axis=1)
        return cls(
            layout,
            vertices,
            np.take_along_axis(triangles, (longest[:, None] + np.arange(3)) % 3, axis=1),
            made["triangle_attributes"].ravel().astype(int),
            made["segments"].astype(np.int64),
            made["segment_markers"].ravel() - _FIRST_MARKER,
        )

    def around_points(self, values, reduce, initial):
        """For each of the layout's points, the least or greatest value of its triangles."""
        reduced = np.full(len(self.vertices), initial, float)
        reduce.at(reduced, self.triangles, values[:, None])
        return reduced[: len(self.layout.points)]

    def refined(self, areas, areas_at_points):
        """Bisect down to an area in each triangle, and to one at each of the layout's points."""
        mesh, at_points = self, np.append(areas_at_points, np.inf)
        ancestors = np.arange(len(self.areas))
        while True:
            limit = at_points[np.minimum(mesh.triangles, len(at_points) - 1)].min(axis=1)
            excess = mesh.areas / np.maximum(np.minimum(limit, areas), _LEAST_AREA)
            if excess.max() <= 1.01:
                mesh = copy(mesh)
                mesh.parents = ancestors
                return mesh
            mesh, parents = mesh._bisected(excess > 1.01, excess > 2.02)
            areas, ancestors = areas[parents], ancestors[parents]

    def _bisected(self, once, twice):
        """The finer mesh, and the parent of each of its triangles."""
        triangles, count = self._newest_first, len(self.vertices)
        first, second = triangles[:, [1, 2, 0]], triangles[:, [2, 0, 1]]
        keys = np.minimum(first, second) * count + np.maximum(first, second)
        keys, opposite = np.unique(keys, return_inverse=True)
        marked = np.zeros(len(keys), bool)
        marked[opposite[twice]] = True
        # A triangle is split through its newest vertex before it is split any other way.
        pending = once | marked[opposite].any(axis=1)
        while pending.any():
            marked[opposite[pending, 0]] = True
            pending = (marked[opposite[:, 1]] | marked[opposite[:, 2]]) & ~marked[opposite[:, 0]]
        middle = np.where(marked, count + np.cumsum(marked) - 1, -1)
        added = self.vertices[np.array(np.divmod(keys[marked], count))].mean(axis=0)

        parents, middles = np.arange(len(triangles)), middle[opposite]
        for _ in range(2):
            split = middles[:, 0] >= 0
            (a, b, c), (bc, ca, ab) = triangles[split].T, middles[split].T
            halves = np.column_stack([bc, a, b]), np.column_stack([bc, c, a])
            triangles = np.vstack([triangles[~split], *halves])
            inherited = np.full((2 * len(a), 3), -1)
            inherited[:, 0] = np.concatenate([ab, ca])
            middles = np.vstack([middles[~split], inherited])
            parents = np.concatenate([parents[~split], np.tile(parents[split], 2)])

        on_edge = middle[np.searchsorted(keys, self.edges @ [count, 1])]
        split = on_edge >= 0
        halves = [np.column_stack([end, on_edge[split]]) for end in self.edges[split].T]
        edges = np.vstack([self.edges[~split], *halves])
        segment = np.concatenate([self.segment[~split], np.tile(self.segment[split], 2)])
        vertices = np.vstack([self.vertices, added])
        finer = FittedMesh(self.layout, vertices, triangles, self.face[parents], edges, segment)
        return finer, parents
