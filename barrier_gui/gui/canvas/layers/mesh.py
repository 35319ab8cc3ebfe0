"""Draws the mesh with its cut cells shaded. In 3D, that is the face nearest to the viewer."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QPainter

from barrier_gui.gui.canvas.camera import PROJECTIONS, CanvasCamera, ViewPlane
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import CachedLayer, draw_label, draw_segments, faded, pen
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import SIDES, Model
from barrier_gui.model.physics import same_mesh_ignoring_features

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.meshing.mesh import Mesh
    from barrier_gui.runtime import Monitor

_MOST_NODES = 16_000  # in view; more would be a grey wash, and slow
_MOST_SHADED = 12_000


@dataclass(frozen=True, eq=False)
class Wireframe:
    """`points` are in drawn coordinates; `cells` holds the mesh cell behind each triangle."""

    points: np.ndarray
    edges: np.ndarray
    triangles: np.ndarray
    cells: np.ndarray | None


@dataclass(frozen=True, eq=False)
class MeshPicture:
    model: Model
    mesh: "Mesh"
    wireframes: dict[ViewPlane, Wireframe]
    cut_cells: np.ndarray


class MeshLayer(QObject):
    """Takes the mesh from each solution, and makes one itself where there is no solution."""

    changed = Signal()

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self.is_shown = False
        self.picture: MeshPicture | None = None
        self._document, self._solving = workbench.document, workbench.solving
        self._meshing = LatestJob(self)
        self._meshing.finished.connect(self._take_unsolved)
        self._meshing.failed.connect(self._document.message)
        self._tried: Model | None = None
        self._edges, self._shading = CachedLayer(), CachedLayer()
        self._key = self._solving.add_preparation(self._prepare)
        self._solving.solution_changed.connect(self._take_solution)
        self._solving.state_changed.connect(self._mesh_if_unsolved)

    def show(self, is_shown: bool) -> None:
        self.is_shown = is_shown
        if is_shown:
            self._solving.prepare_again()
            self._mesh_if_unsolved()
        else:
            self.picture = self._tried = None
        self.changed.emit()

    def draw(self, painter: QPainter, camera: CanvasCamera) -> None:
        picture = self.picture
        if picture is not None and picture.model.domain == self._document.model.domain:
            wireframe = picture.wireframes[camera.projection]
            self._shading.draw(painter, (camera, picture), partial(_shade, camera, picture))
            self._edges.draw(painter, (camera, wireframe), partial(_draw_edges, camera, picture))

    def _prepare(self, solution: "Solution") -> MeshPicture | None:
        if not self.is_shown:
            return None
        mesh, last = solution.mesh, self.picture
        wireframes = last.wireframes if last and last.mesh is mesh else _wireframes(mesh)
        return MeshPicture(solution.model, mesh, wireframes, solution.cuts.cells)

    def _take_solution(self) -> None:
        if self.is_shown:
            self._take(self._solving.prepared(self._key))

    def _take(self, picture: MeshPicture | None) -> None:
        self.picture = picture if self.is_shown else None
        self.changed.emit()

    def _mesh_if_unsolved(self) -> None:
        model = self._document.model
        known = (self._tried, self.picture.model if self.picture else None)
        if not self.is_shown or not self._solving.is_idle or self._document.is_dragging:
            return
        if any(other and same_mesh_ignoring_features(other, model) for other in known):
            return
        self._tried = model
        self._meshing.cancel()
        self._meshing.run(partial(_mesh_alone, model))

    def _take_unsolved(self, picture: MeshPicture) -> None:
        self._tried = None
        if self._solving.solution is None or self._solving.is_stale:
            self._take(picture)


def _mesh_alone(model: Model, monitor: "Monitor") -> MeshPicture:
    from barrier_gui.darcy import Solver

    mesh = Solver().mesh(model, monitor)
    return MeshPicture(model, mesh, _wireframes(mesh), np.empty(0, dtype=int))


def _wireframes(mesh: "Mesh") -> dict[ViewPlane, Wireframe]:
    world = mesh.points + mesh.origin
    if mesh.dimension == 2:
        return {PROJECTIONS[0]: Wireframe(world, mesh.edges, mesh.cells, None)}
    wireframes = {}
    for projection in PROJECTIONS[: 1 if mesh.prisms else None]:
        axis, is_upper = SIDES[3][projection.near_side]
        on_face = mesh.inward_normals[:, axis] * (-1 if is_upper else 1) > 0.01
        nodes, numbers = np.unique(mesh.boundary_facets[on_face], return_inverse=True)
        triangles = numbers.reshape(-1, 3)
        edges = np.unique(np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)), axis=0)
        points = projection.flat(world[nodes])
        wireframes[projection] = Wireframe(points, edges, triangles, mesh.boundary_cells[on_face])
    return wireframes


def _in_view(camera: CanvasCamera, picture: MeshPicture, points: np.ndarray) -> np.ndarray:
    """With a margin, so that a cell that only reaches into the view has its nodes counted."""
    margin = 2 * picture.model.mesh_size
    (left, bottom), (right, top) = camera.visible + np.array([[-margin], [margin]])
    x, y = points.T
    return (x >= left) & (x <= right) & (y >= bottom) & (y <= top)


def _draw_edges(camera: CanvasCamera, picture: MeshPicture, painter: QPainter) -> None:
    wireframe, colors = picture.wireframes[camera.projection], theme.colors()
    seen = _in_view(camera, picture, wireframe.points)
    if np.count_nonzero(seen) > _MOST_NODES:
        left, top, width, _ = camera.frame
        draw_label(painter, (left + width / 2, top + 10), "Zoom in to see the mesh", colors.muted)
        return
    edges = wireframe.edges[seen[wireframe.edges[:, 0]]]
    draw_segments(painter, camera.to_screen(wireframe.points[edges]), pen(faded(colors.muted, 0.4)))


def _shade(camera: CanvasCamera, picture: MeshPicture, painter: QPainter) -> None:
    from pyqtgraph import arrayToQPath

    wireframe, cut = picture.wireframes[camera.projection], picture.cut_cells
    triangles = wireframe.triangles[
        cut if wireframe.cells is None else np.isin(wireframe.cells, cut)
    ]
    triangles = triangles[_in_view(camera, picture, wireframe.points[triangles[:, 0]])]
    if 0 < len(triangles) <= _MOST_SHADED:
        x, y = camera.to_screen(wireframe.points[triangles[:, [0, 1, 2, 0]]]).reshape(-1, 2).T
        joined = np.tile(np.array([1, 1, 1, 0], dtype=np.int32), len(triangles))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillPath(arrayToQPath(x, y, joined), faded(theme.colors().warning, 0.32))
