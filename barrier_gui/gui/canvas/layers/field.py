"""Draws the answer beneath the parts: the field, its labelled contours, and the flow paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QImage, QPainter, QPen

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.layers.parts import arrowheads
from barrier_gui.gui.canvas.segments import ModelSegments
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import (
    draw_dots,
    draw_label,
    draw_segments,
    faded,
    pen,
    rectangle,
    stroke_segments,
)
from barrier_gui.model import FEATURES, Model, collections_of
from barrier_gui.scenes.map_field import MapField
from barrier_gui.scenes.maps.build import palette
from barrier_gui.scenes.maps.lettering import Room
from barrier_gui.scenes.pictures.path_marks import time_dots, zone_edges
from barrier_gui.scenes.shapes import polyline_segments

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.capture_zones import CaptureZone
    from barrier_gui.analysis.paths.tracing import FlowPath

_MOST_SMOOTH = 20_000  # segments of contours; more are drawn without smoothing


@dataclass(frozen=True, eq=False)
class MappedAnswer:
    """`model` is the one that was solved, and the `field` is local to its domain."""

    model: Model
    field: MapField
    paths: Sequence["FlowPath"] = ()
    zones: Sequence["CaptureZone"] = ()
    has_labels: bool = True

    def draw(
        self, camera: CanvasCamera, model: Model, parts: ModelSegments, painter: QPainter
    ) -> None:
        """`model` is the document's, which may be newer."""
        origin = np.array(self.model.domain.bounds.low)
        self._draw_colours(painter, camera.to_screen(self.field.points + origin), model)
        contours = camera.to_screen(self.field.contours.segments + origin)
        self._draw_contours(painter, contours)
        arrows = camera.to_screen(self.field.arrows + origin)
        draw_segments(painter, arrows, pen(theme.colors().text))

        left, top, width, height = camera.frame
        corner, line = np.array([left, top]), painter.fontMetrics().height()
        room = Room(corner, corner + np.array([width, height]), line)
        for strokes in (parts.outline, *(parts.strokes[name] for name in (*FEATURES, "rivers"))):
            room.keep_off_lines(camera.to_screen(strokes.touching(*camera.visible).segments))
        for name in collections_of("point"):  # with the name that the canvas puts above it
            points = camera.to_screen(parts.strokes[name].segments[:200, 0])
            room.take(points - [0, line / 2], (3 * line, 2 * line))
        self._draw_paths(painter, camera, model, room)
        if self.has_labels:
            measure = partial(_measure, painter)
            for text, centre, degrees in room.on_contours(self.field.contours, contours, measure):
                draw_label(painter, centre, text, theme.colors().text, degrees)

    def _draw_colours(self, painter: QPainter, pixels: np.ndarray, model: Model) -> None:
        ratio, size = painter.device().devicePixelRatioF(), painter.window().size()
        low = np.floor(ratio * np.array([x.min() for x in pixels.T])).clip(min=0)
        high = np.ceil(ratio * np.minimum([x.max() for x in pixels.T], size.toTuple()))
        width, height = (high - low).astype(int).tolist()
        if min(width, height) <= 0:
            return
        entries = self.field.painted(ratio * pixels - low, width, height)
        red, green, blue, alpha = palette(self.field.scale.colours).astype(np.uint32).T
        alpha = (alpha * model.display.opacity).astype(np.uint32)
        image = QImage(entries.data, width, height, width, QImage.Format.Format_Indexed8)
        image.setColorTable((alpha << 24 | red << 16 | green << 8 | blue).tolist())
        image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        painter.drawImage(rectangle(np.array([low, high]) / ratio), image)

    def _draw_contours(self, painter: QPainter, segments: np.ndarray) -> None:
        contours = self.field.contours
        is_index = contours.is_index[contours.level]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(segments) <= _MOST_SMOOTH)
        # Hairlines, which Qt draws far quicker than wider lines.
        for rows, opacity in ((~is_index, 0.5), (is_index, 1.0)):
            stroke_segments(painter, segments[rows], QPen(faded(theme.colors().text, opacity), 0))
        painter.restore()

    def _draw_paths(
        self, painter: QPainter, camera: CanvasCamera, model: Model, room: Room
    ) -> None:
        colors, hidden = theme.colors(), model.display.hidden
        paths = () if "particles" in hidden else self.paths
        zones = () if "wells" in hidden else self.zones
        edges = camera.project(zone_edges(self.model, zones))
        draw_segments(painter, edges, pen(colors.warning, 1.4))
        for path in (path for path in paths if len(path.points) > 1):
            way = -1 if path.direction == "backward" else 1
            line = polyline_segments(camera.project(path.points[::way]))
            draw_segments(
                painter, np.concatenate([line, arrowheads(line, 0.7)]), pen(colors.probe, 1.4)
            )
        for style, point, text in time_dots(self.model, paths, zones):
            pixel = camera.project(point)
            if style == "times":
                draw_dots(painter, pixel, 2.5, pen(colors.probe), colors.paper)
            if (
                text
                and self.has_labels
                and (found := room.beside(text, _measure(painter, text), pixel))
            ):
                color = colors.probe if style == "times" else colors.warning
                draw_label(painter, found.centre, text, color)


def _measure(painter: QPainter, text: str) -> tuple[float, float]:
    return painter.fontMetrics().horizontalAdvance(text) + 4, painter.fontMetrics().height()
