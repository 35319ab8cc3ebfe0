"""Triangulations that follow every segment of a layout, and their refinement."""

import numpy as np
import triangle

_QUALITY = "q24"
_FIRST_AREAS = 250
# Smaller triangles would leave too few digits to place a vertex on a slanted segment.
_LEAST_AREA = 1e-19
# triangle keeps the markers 0 and 1 for itself.
_FIRST_MARKER = 2


class FittedMesh:
    """The layout's points are its first vertices. Each triangle's vertices are in rising order."""

    def __init__(self, layout, triangulation):
        self.layout = layout
        self._triangulation = triangulation
        self.vertices = triangulation["vertices"]
        self.triangles = np.sort(triangulation["triangles"], axis=1).astype(np.int64)
        self.face = triangulation["triangle_attributes"].ravel().astype(int)
        # The edges that lie on the layout's segments, and the segment of each.
        self.edges = np.sort(triangulation["segments"], axis=1).astype(np.int64)
        self.segment = triangulation["segment_markers"].ravel() - _FIRST_MARKER
        corners = self.vertices[self.triangles]
        (a, b), (c, d) = (corners[:, 1:] - corners[:, :1]).transpose(1, 2, 0)
        self.areas = np.abs(a * d - b * c) / 2

    @classmethod
    def coarsest(cls, layout):
        """The constrained Delaunay triangulation, with no vertex but the layout's."""
        faces = np.arange(len(layout.face_points))
        graph = {
            "vertices": layout.points,
            "segments": layout.segments,
            "segment_markers": np.arange(len(layout.segments))[:, None] + _FIRST_MARKER,
            "regions": np.column_stack([layout.face_points, faces, 0 * faces]),
        }
        if len(layout.hole_points):
            graph["holes"] = layout.hole_points
        return cls(layout, triangle.triangulate(graph, "pA"))

    @classmethod
    def first(cls, layout):
        """A mesh to start from, graded towards the ends of barriers and fractures, and wells."""
        mesh = cls.coarsest(layout)
        mesh = mesh._limited(np.full(len(mesh.areas), layout.domain.area / _FIRST_AREAS))
        shrink = np.ones(len(layout.points))
        shrink[layout.wells] = 4
        for coefficient in (layout.resistance, layout.conductance):
            degree = np.bincount(layout.segments[coefficient > 0].ravel(), minlength=len(shrink))
            shrink[degree == 1] = 4
        return mesh.refined(np.ones(len(mesh.areas)), shrink)

    def refined(self, pieces, shrink):
        """Split each triangle into about `pieces`, and grade towards the layout's points.

        `shrink` is the factor by which the edges at each of those points get shorter.
        """
        smallest = np.full(len(self.vertices), np.inf)
        np.minimum.at(smallest, self.triangles, self.areas[:, None])
        wanted = np.where(shrink > 1.5, 2 * smallest[: len(shrink)] / shrink**2, np.inf)
        wanted = np.append(np.maximum(wanted, _LEAST_AREA), np.inf)
        mesh = self._limited(np.where(pieces > 1, self.areas / pieces, np.inf))
        while True:
            limit = wanted[np.minimum(mesh.triangles, len(shrink))].min(axis=1)
            too_large = mesh.areas > 1.01 * limit
            if not too_large.any():
                return mesh
            # Small steps leave a graded patch, where one step would leave a uniformly fine one.
            finer = mesh._limited(np.where(too_large, np.maximum(limit, mesh.areas / 3), np.inf))
            if len(finer.areas) == len(mesh.areas):
                return mesh
            mesh = finer

    def _limited(self, areas):
        limits = np.where(np.isfinite(areas), np.maximum(areas, _LEAST_AREA), -1.0)
        keys = ("vertices", "triangles", "triangle_attributes", "segments", "segment_markers")
        given = {key: self._triangulation[key] for key in keys} | {"triangle_max_area": limits}
        return FittedMesh(self.layout, triangle.triangulate(given, f"rp{_QUALITY}a"))
