"""Draws a map of an ensemble beneath the parts, in place of the answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QPainter

from barrier_gui.gui.canvas.camera import PLAN, CanvasCamera
from barrier_gui.gui.canvas.layers.coloured_faults import draw_scale
from barrier_gui.gui.style.painting import as_image, rectangle
from barrier_gui.scenes.colours import ColourScale

if TYPE_CHECKING:
    from barrier_gui.uncertainty.ensembles.result import SpreadMap

_OPACITY = 0.8


@dataclass(frozen=True, eq=False)
class MappedSpread:
    """`colours` are RGBA bytes for the map's pixels, and `tally` counts its runs."""

    spread: SpreadMap
    colours: np.ndarray
    scale: ColourScale
    tally: str

    def draw(self, painter: QPainter, camera: CanvasCamera) -> None:
        if camera.projection != PLAN:
            return
        (left, top), pixel, (rows, columns) = self.spread.grid
        corners = [(left, top), (left + columns * pixel, top - rows * pixel)]
        painter.save()
        painter.setOpacity(_OPACITY)
        painter.drawImage(rectangle(camera.to_screen(corners)), as_image(self.colours))
        painter.restore()

    def draw_scale(self, painter: QPainter, camera: CanvasCamera) -> None:
        titles = self.spread.unit.label(self.spread.title), self.tally
        draw_scale(painter, camera, self.scale, titles, is_left=True)

    def describe(self, point: np.ndarray | None) -> str:
        if point is None:
            return ""
        (left, top), pixel, (rows, columns) = self.spread.grid
        row, column = int((top - point[1]) // pixel), int((point[0] - left) // pixel)
        is_inside = 0 <= row < rows and 0 <= column < columns
        if not is_inside or np.isnan(value := self.spread.values[row, column]):
            return ""
        return f"{self.spread.title}: {self.spread.unit.format(value)}"
