"""The canvas's grid, and the axes along its lower and left edges."""

import math

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from barrier_gui.gui.canvas.camera import CanvasCamera, multiples, round_step
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import draw_label, draw_segments, faded, pen
from barrier_gui.model import Unit


def draw_grid(painter: QPainter, camera: CanvasCamera) -> None:
    low, high = camera.visible
    step = camera.grid_step
    upright = [((x, low[1]), (x, high[1])) for x in multiples(step, low[0], high[0])]
    level = [((low[0], y), (high[0], y)) for y in multiples(step, low[1], high[1])]
    pixels = np.floor(camera.to_screen(np.reshape(upright + level, (-1, 2, 2)))) + 0.5
    draw_segments(painter, pixels, pen(faded(theme.colors().muted, 0.11)))


def draw_rulers(painter: QPainter, camera: CanvasCamera, length: Unit) -> None:
    """The vertical axis is lettered upward, so that UTM northings take no room."""
    colors, metrics = theme.colors(), painter.fontMetrics()
    left, _, width, height = camera.frame
    painter.fillRect(QRectF(0, 0, left, height + left), QColor(colors.paper))
    painter.fillRect(QRectF(0, height, left + width, left), QColor(colors.paper))
    corner = (left - 0.5, height + 0.5)
    lines = [((corner[0], 0), corner), (corner, (left + width, corner[1]))]
    digits = len(f"{np.abs(camera.visible).max():.{max(camera.decimals - 1, 0)}f}")
    step = round_step((metrics.horizontalAdvance("0" * digits) + 12) / camera.scale)
    decimals = max(-math.floor(math.log10(step)), 0)

    def letter(axis: int, at: float, text: str, color: str) -> None:
        centre = (left / 2 - 2, at) if axis else (at, height + left / 2 + 2)
        draw_label(painter, centre, text, color, -90 * axis)

    for axis in range(2):
        name = length.label("xyz"[camera.projection.axes[axis]])
        room = metrics.horizontalAdvance(name) + 10
        first, last = (room, height) if axis else (left, left + width - room)
        for value in multiples(step, *camera.visible[:, axis]):
            at = math.floor(camera.to_screen((value, value))[axis]) + 0.5
            lines.append(
                ((left - 4, at), (left - 1, at)) if axis else ((at, height), (at, height + 4))
            )
            text = f"{value + 0.0:.{decimals}f}"
            half = metrics.horizontalAdvance(text) / 2
            if first + half < at < last - half:
                letter(axis, at, text, colors.muted)
        letter(axis, room / 2 if axis else last + room / 2, name, colors.text)
    draw_segments(painter, np.array(lines), pen(colors.line))
