"""Draws the barriers in the colours of their resistance or their flow, with a scale for those."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.segments import Strokes
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import as_image, draw_label, faded, pen, stroke_segments
from barrier_gui.scenes.colours import colour_table
from barrier_gui.scenes.map_field import FaultColours

_STEPS = 24  # of colour, each drawn in one go
_MOST_BOLD = 1500  # segments


def draw_coloured_faults(
    painter: QPainter, camera: CanvasCamera, strokes: Strokes, coloured: FaultColours
) -> None:
    pixels, width = (
        camera.to_screen(strokes.segments),
        2.6 if len(strokes.owners) < _MOST_BOLD else 1.6,
    )
    if len(pixels) < _MOST_BOLD:
        stroke_segments(painter, pixels, pen("#10141a", width + 1.6))
    steps = np.round(_STEPS * coloured.scale.share(coloured.values[strokes.owners])).clip(0, _STEPS)
    for step in np.unique(steps):
        colour = QColor(*colour_table(coloured.scale.colours)[round(255 * step / _STEPS)].tolist())
        stroke_segments(painter, pixels[steps == step], pen(colour, width))


def draw_fault_scale(painter: QPainter, camera: CanvasCamera, coloured: FaultColours) -> None:
    """In the lower right corner."""
    left, top, width, height = camera.frame
    line, scale, colors = painter.fontMetrics().height(), coloured.scale, theme.colors()
    box = QRectF(left + width - 14 * line, top + height - 3.6 * line, 13.6 * line, 3.2 * line)
    painter.fillRect(box, faded(colors.paper, 0.85))
    bar = box.adjusted(1.3 * line, 1.3 * line, -1.3 * line, -1.2 * line)
    painter.drawImage(bar, as_image(colour_table(scale.colours)[None]))
    draw_label(painter, (box.center().x(), box.top() + 0.7 * line), scale.unit.label(), colors.text)
    for share, text in scale.ticks(4):
        place = bar.left() + share * bar.width(), bar.bottom() + 0.6 * line
        draw_label(painter, place, text, colors.text)
