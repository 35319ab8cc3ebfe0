"""A cut triangle or tetrahedron, enlarged."""

from itertools import combinations, product

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from barrier_gui.analysis.inspection import CellInspection
from barrier_gui.gui.style.painting import faded
from barrier_gui.gui.teaching.sketches.cell_sketch import (
    CellSketch,
    pressure_figure,
    subregion_color,
    subregion_name,
    vertex_names,
)
from barrier_gui.gui.teaching.sketches.sketch import CENTRE, Pen
from barrier_gui.model import Model

_MIDDLE = np.array([210.0, 162.0])
_ROOM = np.array([220.0, 205.0])
_VIEWS = list(product(np.radians(range(0, 360, 20)), (0.3, 0.6)))  # yaw and pitch
_ON_FACE = 1e-7
_RADIANS_PER_PIXEL = 0.012
_LABELLED_SHARE = 0.06  # a smaller subregion has no room for its name
_MOST_NAMED = 7
_CLEARANCE = 14  # between a name and the dashed line


def describe_cut(cell: CellInspection) -> str:
    if not cell.is_singly_cut:
        return f"{cell.subregion_count} subregions, {len(cell.couplings)} arm" + (
            "s" if len(cell.couplings) != 1 else ""
        )
    if cell.dimension == 2:
        return "One cut, with lone vertex γ"
    return "A 1–3 cut, with lone vertex γ" if cell.has_lone_vertex else "A 2–2 cut"


class ShapeSketch(CellSketch):
    """A triangle lies as it does in the mesh. A tetrahedron is turned by dragging."""

    drawn_width = 420

    def __init__(self) -> None:
        super().__init__()
        self.turn = np.zeros(2)
        self._grip = QPointF()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step, self._grip = event.position() - self._grip, event.position()
        self.turn += _RADIANS_PER_PIXEL * np.array([step.x(), step.y()])
        self.update()

    def show_cell(self, cell: CellInspection | None, model: Model, hint: str = "") -> None:
        is_solid = cell is not None and cell.dimension == 3
        self.setCursor(Qt.CursorShape.OpenHandCursor if is_solid else Qt.CursorShape.ArrowCursor)
        self.setToolTip("Drag to turn the cell" if is_solid else "")
        super().show_cell(cell, model)

    def draw_cell(self, pen: Pen, cell: CellInspection, model: Model) -> None:
        seen = self._seen(cell)
        low, high = seen[:, :2].min(axis=0), seen[:, :2].max(axis=0)
        corners = _MIDDLE + (seen[:, :2] - (low + high) / 2) * (_ROOM / (high - low)).min() * (
            1,
            -1,
        )
        if cell.dimension == 2:
            _draw_triangle(pen, cell, corners)
        else:
            _draw_tetrahedron(pen, cell, corners, seen)
        pen.line(cell.section.ends @ corners, pen.colors.probe, 2, dashed=True)
        for vertex, name in enumerate(vertex_names(cell)):
            corner, color = corners[vertex], pen.colors.barrier if name == "γ" else pen.colors.text
            pen.dot(corner, subregion_color(cell.vertex_subregion[vertex]), 7)
            label = f"<b>{name}</b>: {pressure_figure(cell.nodal_pressure[vertex], cell, model)}"
            outward = corner - corners.mean(axis=0)
            outward /= max(np.abs(outward).max(), 1)
            if abs(outward[1]) > 0.6:
                outward = np.array([0.4 * outward[0], np.sign(outward[1])])
            pen.text(corner + 9 * outward, label, color, 17, tuple(CENTRE - outward / 2))
        pen.text((_MIDDLE[0], 14), f"<b>{describe_cut(cell)}</b>")

    def _seen(self, cell: CellInspection) -> np.ndarray:
        """The vertices to the right, upwards and, in 3D, towards the eye."""
        vertices = cell.vertices - cell.vertices.mean(axis=0)
        if cell.dimension == 2:
            return vertices
        # As in the paper's figure: the far side of the cut is on top, seen from a little above.
        up = np.diff(cell.section.ends @ vertices, axis=0)[0]
        up /= np.linalg.norm(up)
        right = np.cross(up, np.eye(3)[np.abs(up).argmin()])
        right /= np.linalg.norm(right)
        upright = vertices @ np.column_stack([right, up, np.cross(right, up)])
        yaw, pitch = max(_VIEWS, key=lambda view: _legibility(cell, _turned(upright, *view)))
        return _turned(upright, yaw + self.turn[0], pitch + self.turn[1])


def _turned(points: np.ndarray, yaw: float, pitch: float) -> np.ndarray:
    about_up = [[np.cos(yaw), 0, -np.sin(yaw)], [0, 1, 0], [np.sin(yaw), 0, np.cos(yaw)]]
    tilt = [[1, 0, 0], [0, np.cos(pitch), np.sin(pitch)], [0, -np.sin(pitch), np.cos(pitch)]]
    return points @ about_up @ tilt


def _legibility(cell: CellInspection, seen: np.ndarray) -> float:
    """A score for a view, which is large when neither a face nor the cut is seen edge on."""
    faces, arms = (
        np.abs(np.linalg.det(triangles[:, 1:] - triangles[:, :1]))
        for triangles in (np.array(list(combinations(seen[:, :2], 3))), cell.arms @ seen[:, :2])
    )
    return float(min(faces.min(), 0.8 * arms.sum()))


def _draw_triangle(pen: Pen, cell: CellInspection, corners: np.ndarray) -> None:
    for piece, subregion in zip(cell.pieces, cell.piece_subregion, strict=True):
        pen.fill(piece @ corners, faded(subregion_color(subregion), 0.4))
    pen.line(corners[[0, 1, 2, 0]], pen.colors.text, 2.5)
    for arm in cell.arms:
        pen.line(arm @ corners, pen.colors.barrier, 5)
    start, end = cell.section.ends @ corners
    across = np.array([[0, 1], [-1, 0]]) @ (end - start) / max(np.linalg.norm(end - start), 1)
    for subregion in range(cell.subregion_count):
        shares = cell.piece_shares * (cell.piece_subregion == subregion)
        if shares.sum() > _LABELLED_SHARE:
            centre = shares @ cell.pieces.mean(axis=1) / shares.sum() @ corners
            aside = (centre - start) @ across
            centre += np.copysign(max(_CLEARANCE - abs(aside), 0), aside) * across
            pen.text(centre, subregion_name(subregion), size=19)


def _draw_tetrahedron(
    pen: Pen, cell: CellInspection, corners: np.ndarray, seen: np.ndarray
) -> None:
    # Subregions overlap in the picture, so they are named beside it.
    for subregion in range(min(cell.subregion_count, _MOST_NAMED)):
        pen.dot((10, 42 + 24 * subregion), subregion_color(subregion), 7)
        pen.text((32, 42 + 24 * subregion), subregion_name(subregion))
    # The face opposite a vertex faces the eye if that vertex's hat function falls towards the eye.
    is_front = np.linalg.inv(np.column_stack([seen, np.ones(4)]))[2] < 0
    for arm in cell.arms:
        pen.fill(arm @ corners, faded(pen.colors.barrier, 0.45 if cell.is_singly_cut else 0.25))
    for piece, subregion in zip(cell.pieces, cell.piece_subregion, strict=True):
        for face in np.flatnonzero(is_front):
            on_face = piece[np.abs(piece[:, face]) < _ON_FACE]
            if len(on_face) == 3:
                pen.fill(on_face @ corners, faded(subregion_color(subregion), 0.25 + 0.05 * face))
    for edge in combinations(range(4), 2):
        is_hidden = not np.delete(is_front, edge).any()
        pen.line(corners[list(edge)], pen.colors.text, 1.2 if is_hidden else 2.5, is_hidden)
    for arm in cell.arms:
        for edge in combinations(arm, 2):
            faces = np.abs(edge).max(axis=0) < _ON_FACE
            if faces.any():
                is_hidden = not is_front[faces].any()
                pen.line(edge @ corners, pen.colors.barrier, 1.5 if is_hidden else 4, is_hidden)
