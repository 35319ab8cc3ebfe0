"""Draws the boundary conditions: a bar for a pressure, arrows for an inflow."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.segments import ModelSegments, condition_boxes
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import (
    draw_label,
    draw_segments,
    faded,
    pen,
    points_along,
    rectangle,
)
from barrier_gui.model import SIDES, Boundary, Model
from barrier_gui.model.editing.levels import levels_at_points
from barrier_gui.scenes.part_summaries import condition_text, held_text

_ARROW_SPACING = 22
_ARROW_LENGTH = 9
_MOST_ARROWS = 2000


def draw_conditions(
    painter: QPainter, camera: CanvasCamera, model: Model, model_segments: ModelSegments
) -> None:
    strokes = model_segments.strokes["boundaries"]
    for position, entry in enumerate(
        () if "boundaries" in model.display.hidden else model.boundaries
    ):
        text = condition_text(model, entry)
        if model.layers and entry.side in ("top", "bottom"):
            bounds = model.domain.bounds
            shift = painter.fontMetrics().height() * (0.6 if entry.side == "bottom" else -0.6)
            centre = camera.project([bounds.low, bounds.high]).mean(axis=0)
            draw_label(painter, np.add(centre, (0, shift)), f"{entry.side}: {text}", _color(entry))
        elif model.domain.dimension == 2:
            pixels = camera.to_screen(strokes.segments[strokes.owners == position])
            is_sloping = isinstance(entry.pressure, tuple) and model.manufactured is None
            _draw_along(painter, pixels, entry, "" if is_sloping else text)
            if is_sloping and len(pixels):
                _label_ends(painter, camera, model, entry, pixels)
        else:
            _draw_on_faces(painter, camera, model, position, text)


def _label_ends(
    painter: QPainter, camera: CanvasCamera, model: Model, entry: Boundary, pixels: np.ndarray
) -> None:
    """Each end gets its own level, since one label would not say which end is which."""
    assert entry.line is not None
    ends = zip(
        camera.project(entry.line)[[0, -1]],
        levels_at_points(entry, "pressure")[[0, -1]],
        strict=True,
    )
    for end, level in ends:
        text = held_text(model, float(level))
        nearest, is_last = divmod(int(np.linalg.norm(pixels - end, axis=2).argmin()), 2)
        length = max(float(np.hypot(*(pixels[nearest, 1] - pixels[nearest, 0]))), 1.0)
        inset = min(painter.fontMetrics().horizontalAdvance(text) / 2 / length, 0.5)
        _label_segment(painter, pixels[nearest], 1 - inset if is_last else inset, entry, text)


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
    if entry.resistance is not None:
        bar.setDashPattern([2, 1])
    bar.setCapStyle(Qt.PenCapStyle.FlatCap)
    draw_segments(painter, pixels, bar)
    ends = np.cumsum(np.hypot(*(pixels[:, 1] - pixels[:, 0]).T))
    count = max(round(ends[-1] / _ARROW_SPACING), 1)
    if entry.inflow and count <= _MOST_ARROWS:
        points, outward = points_along(pixels, (np.arange(count) + 0.5) / count)
        near, far = points + 3 * outward, points + (3 + _ARROW_LENGTH) * outward
        tail, tip = (far, near) if entry.inflow > 0 else (near, far)
        back = (tail - tip) * 0.4
        aside = back[:, ::-1] * (0.7, -0.7)
        arrows = [np.stack([tip, end], 1) for end in (tail, tip + back + aside, tip + back - aside)]
        draw_segments(painter, np.concatenate(arrows), pen(color, 1.2))
    if text:
        # Half way along the whole may be a corner, so take the middle of the segment there.
        _label_segment(painter, pixels[np.searchsorted(ends, ends[-1] / 2)], 0.5, entry, text)


def _label_segment(
    painter: QPainter, segment: np.ndarray, share: float, entry: Boundary, text: str
) -> None:
    (point,), (outward,) = points_along(segment[None], np.array([share]))
    gap = painter.fontMetrics().height() / 2 + (5 + _ARROW_LENGTH if entry.inflow else 5)
    degrees = (math.degrees(math.atan2(outward[1], outward[0])) + 180) % 180 - 90
    draw_label(painter, point + gap * outward, text, _color(entry), degrees)
