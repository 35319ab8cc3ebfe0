"""Draws the boundary conditions: a bar for a pressure, arrows for an inflow."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.segments import ModelSegments, condition_boxes
from barrier_gui.gui.parts.summaries import condition_text
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import draw_label, draw_segments, faded, pen, rectangle
from barrier_gui.model import SIDES, Boundary, Model

_ARROW_SPACING = 22
_ARROW_LENGTH = 9
_MOST_ARROWS = 2000


def draw_conditions(
    painter: QPainter, camera: CanvasCamera, model: Model, model_segments: ModelSegments
) -> None:
    strokes = model_segments.strokes["boundaries"]
    for position, entry in enumerate(model.boundaries):
        text = condition_text(model, entry)
        if model.dimension == 2:
            pixels = camera.to_screen(strokes.segments[strokes.owners == position])
            _draw_along(painter, pixels, entry, text)
        else:
            _draw_on_faces(painter, camera, model, position, text)


def _color(entry: Boundary) -> str:
    colors = theme.colors()
    if entry.pressure is not None:
        return colors.pressure
    return colors.inflow if entry.inflow else colors.muted


def _draw_on_faces(
    painter: QPainter, camera: CanvasCamera, model: Model, position: int, text: str
) -> None:
    entry, projection = model.boundaries[position], camera.projection
    boxes = condition_boxes(model, position)
    is_labelled = False
    for side, box in boxes:
        axis, is_upper = SIDES[3][side]
        corners = camera.project([box.low, box.high])
        if axis == projection.hidden:
            is_far = side == projection.far_side
            painter.fillRect(rectangle(corners), faded(_color(entry), 0.08 if is_far else 0.18))
            painter.setPen(pen(_color(entry), 1.2, is_far))
            painter.drawRect(rectangle(corners))
            if len(boxes) == 1:
                shift = (0, painter.fontMetrics().height() * (0.6 if is_far else -0.6))
                draw_label(painter, corners.mean(axis=0) + shift, f"{side}: {text}", _color(entry))
        else:
            # Seen edge-on, and run so that the block lies on its left, as in 2D.
            is_forward = is_upper == (axis == projection.axes[0])
            segment = corners if is_forward else corners[::-1]
            _draw_along(painter, segment[None], entry, "" if is_labelled else text)
            is_labelled = True


def _draw_along(painter: QPainter, pixels: np.ndarray, entry: Boundary, text: str) -> None:
    if not len(pixels):
        return
    color = _color(entry)
    bar = pen(color, 4 if entry.pressure is not None else 2.5)
    bar.setCapStyle(Qt.PenCapStyle.FlatCap)
    draw_segments(painter, pixels, bar)
    ends = np.cumsum(np.hypot(*(pixels[:, 1] - pixels[:, 0]).T))
    count = max(round(ends[-1] / _ARROW_SPACING), 1)
    if entry.inflow and count <= _MOST_ARROWS:
        points, outward = _points_along(pixels, (np.arange(count) + 0.5) / count)
        near, far = points + 3 * outward, points + (3 + _ARROW_LENGTH) * outward
        tail, tip = (far, near) if entry.inflow > 0 else (near, far)
        back = (tail - tip) * 0.4
        aside = back[:, ::-1] * (0.7, -0.7)
        arrows = [np.stack([tip, end], 1) for end in (tail, tip + back + aside, tip + back - aside)]
        draw_segments(painter, np.concatenate(arrows), pen(color, 1.2))
    if text:
        # Half way along the whole may be a corner, so take the middle of the segment there.
        middle = np.searchsorted(ends, ends[-1] / 2)
        (point,), (outward,) = _points_along(pixels[middle, None], np.array([0.5]))
        gap = painter.fontMetrics().height() / 2 + (5 + _ARROW_LENGTH if entry.inflow else 5)
        degrees = (math.degrees(math.atan2(outward[1], outward[0])) + 180) % 180 - 90
        draw_label(painter, point + gap * outward, text, color, degrees)


def _points_along(pixels: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points at these shares of the segments' total length, and the outward normals there."""
    along = pixels[:, 1] - pixels[:, 0]
    lengths = np.maximum(np.hypot(*along.T), 1e-12)
    ends = np.cumsum(lengths)
    which = np.searchsorted(ends, shares * ends[-1])
    direction = along[which] / lengths[which, None]
    points = pixels[which, 1] - (ends[which] - shares * ends[-1])[:, None] * direction
    return points, direction[:, ::-1] * (-1, 1)
