"""The triangles in which a layer's middle, or a section, meets the tetrahedra."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.scenes.charts import MAPPED_DEPTH, Chart, LayerMap
from barrier_gui.scenes.geometry.sections import clip_triangles, slice_tetrahedra
from barrier_gui.scenes.options import Plane
from barrier_gui.scenes.shapes import in_space, simplex_edges

if TYPE_CHECKING:
    from barrier_gui.meshing.mesh import Mesh


def crossed_cells(mesh: Mesh, plane: Plane) -> np.ndarray:
    """A mask of the mesh cells with nodes on both sides of the plane."""
    is_above = (plane.heights(mesh.points) > 0).view(np.uint8)
    a, b, c, d = is_above.take(mesh.cells).T
    return (a + b + c + d) % 4 != 0


def chart_triangles(
    mesh: Mesh, chart: Chart, cells: np.ndarray, corners_of: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Their corners as drawn, and the tetrahedron that each is from.

    The tetrahedra lie in `cells` of the mesh, and `corners_of` gives those of some of them.
    """
    if isinstance(chart, LayerMap):
        prisms = mesh.prisms
        assert prisms is not None
        rows = np.flatnonzero(prisms.cell_layer[cells] == chart.layer)
        corners = corners_of(rows)
        surfaces = np.cumsum([0, *map(len, prisms.sublayers)])[chart.layer : chart.layer + 2]
        middle = prisms.elevations[:, surfaces] @ [1 - MAPPED_DEPTH, MAPPED_DEPTH]
        columns = prisms.cell_column[cells[rows]].repeat(4)
        weights = prisms.plan.barycentric(columns, corners[..., :2].reshape(-1, 2))
        corners[..., 2] -= (weights * middle[prisms.plan.cells[columns]]).sum(1).reshape(-1, 4)
        triangles, owner = slice_tetrahedra(corners, Plane((0, 0, 0), (0, 0, 1)))
        triangles[..., 2] = 0
        return triangles, rows[owner]
    found = []
    for leg, (plane, *ends) in enumerate(chart.legs()):
        rows = np.flatnonzero(crossed_cells(mesh, plane).take(cells))
        triangles, owner = slice_tetrahedra(corners_of(rows), plane)
        for end in ends:
            triangles, kept = clip_triangles(triangles, end)
            owner = owner[kept]
        found.append((chart.unrolled(leg, triangles), rows[owner]))
    return np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])


def chart_edges(mesh: Mesh, chart: Chart) -> np.ndarray:
    if isinstance(chart, LayerMap) and mesh.prisms:
        return in_space(mesh.prisms.plan.points[mesh.prisms.plan.edges])
    every = np.arange(len(mesh.cells))
    triangles, _ = chart_triangles(mesh, chart, every, lambda rows: mesh.points[mesh.cells[rows]])
    return simplex_edges(triangles)
