"""Tools that draw a line or an outline point by point, or with one drag."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPainter

from barrier_gui.gui.canvas.tools.tool import PartTool, Tool
from barrier_gui.gui.canvas.view import CanvasView, Pointer
from barrier_gui.gui.parts.edits import add_part
from barrier_gui.gui.style.painting import draw_dots, faded, pen, polygon, rectangle
from barrier_gui.model import Box, Points, Polygon, Region, TriangulatedSurface
from barrier_gui.model.editing.automatic_probe import with_probes_following
from barrier_gui.model.editing.domain import with_hole
from barrier_gui.model.editing.sweeping import swept
from barrier_gui.scenes.part_summaries import amount


class PointByPointTool(Tool):
    """Gathers `points` for `create`. If that refuses them, they stay to be corrected."""

    least_points = 2

    def __init__(self, area: CanvasView) -> None:
        super().__init__(area)
        self.points: list[np.ndarray] = []
        self.is_one_drag = False

    def create(self, points: np.ndarray) -> bool:
        raise NotImplementedError

    def hint(self) -> str:
        return "Drag a line, or click its points and double-click the last. Esc leaves the tool."

    def readout(self) -> str:
        if not self.points or self.snapped is None:
            return super().readout()
        length = float(np.hypot(*(self.snapped.point - self.points[-1])))
        return f"length {amount(length, self.document.model.quantities.length)}"

    def click(self, pointer: Pointer) -> None:
        self.hover(pointer)
        point = self.area.snap(pointer).point
        if not self.points or np.hypot(*(point - self.points[-1])) > self.reach / 2:
            self.points.append(point)

    def double_click(self, pointer: Pointer) -> bool:
        self.click(pointer)
        if len(self.points) >= self.least_points:
            self.finish()
        return True

    def right_click(self, pointer: Pointer) -> None:
        self.finish()

    def start_drag(self, pointer: Pointer) -> None:
        self.is_one_drag = not self.points
        if self.is_one_drag:
            self.click(pointer)

    def drag(self, pointer: Pointer) -> None:
        self.hover(pointer)

    def end_drag(self, pointer: Pointer) -> None:
        self.click(pointer)
        if self.is_one_drag and len(self.points) == 2:
            self.create(np.array(self.points))
            self.points = []
        self.is_one_drag = False

    def key(self, event: QKeyEvent) -> bool:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.finish()
        elif event.key() == Qt.Key.Key_Backspace:
            del self.points[-1:]
        else:
            return False
        return True

    def finish(self) -> None:
        if len(self.points) < self.least_points or self.create(np.array(self.points)):
            self.points = []

    def cancel(self) -> bool:
        had_points, self.points, self.is_one_drag = bool(self.points), [], False
        return had_points

    def paint(self, painter: QPainter) -> None:
        if self.points:
            ahead = [self.snapped.point] if self.snapped else []
            pixels, color = self.area.camera.to_screen(self.points + ahead), self.color
            painter.setPen(pen(color, 2))
            self.paint_shape(painter, pixels)
            draw_dots(painter, pixels[: len(self.points)], 2.5, pen(color), color)
        super().paint(painter)

    def paint_shape(self, painter: QPainter, pixels: np.ndarray) -> None:
        painter.drawPolyline(polygon(pixels))


class LineTool(PartTool, PointByPointTool):
    """In 3D a line lies at one level, and a surface's trace is swept along the hidden axis."""

    def option_names(self) -> tuple[str, ...]:
        if not self.needs_level:
            return ()
        return ("start", "end", "dip") if self.kind.is_surface_in_3d else ("level",)

    def hint(self) -> str:
        if self.is_3d and self.kind.is_surface_in_3d:
            return "Draw the trace. The plane dips to the right of the way you draw."
        return self.view.hint or super().hint()

    def create(self, points: np.ndarray) -> bool:
        return add_part(self.document, self.name, lambda: self._location(points))

    def _location(self, points: np.ndarray) -> Points | TriangulatedSurface:
        if not (self.is_3d and self.kind.is_surface_in_3d):
            return tuple(map(self.lifted, points))
        start, end, dip = map(self.area.options.number, self.option_names())
        axis, bounds = self.area.camera.projection.hidden, self.document.model.domain.bounds
        return TriangulatedSurface(*swept(points.tolist(), axis, start, end, dip, bounds))


class PolygonTool(PointByPointTool):
    """A drag gives a box and clicks give a polygon. In 3D there are boxes only."""

    least_points = 3

    def option_names(self) -> tuple[str, ...]:
        return ("start", "end") if self.is_3d else ()

    def hint(self) -> str:
        if self.is_3d:
            return "Drag a box. It fills the range given above the drawing."
        return "Drag a box, or click the corners of a polygon and double-click the last."

    def region(self, points: np.ndarray) -> Region:
        if len(points) > 2:
            return Polygon(tuple(map(tuple, points.tolist())))
        levels = map(self.area.options.number, self.option_names()) if self.is_3d else (None, None)
        return Box(*map(self.area.camera.projection.lifted, points, levels))

    def click(self, pointer: Pointer) -> None:
        if len(self.points) > 2 and np.hypot(*(pointer.point - self.points[0])) <= self.reach:
            self.finish()
            return
        super().click(pointer)
        if self.is_3d and len(self.points) == 2 and not self.is_one_drag:
            self.create(np.array(self.points))
            self.points = []

    def paint_shape(self, painter: QPainter, pixels: np.ndarray) -> None:
        painter.setBrush(faded(self.color, 0.15))
        if len(pixels) == 2 and (self.is_one_drag or self.is_3d):
            painter.drawRect(rectangle(pixels))
        else:
            painter.drawPolygon(polygon(pixels))


class RegionTool(PartTool, PolygonTool):
    def hint(self) -> str:
        return self.view.hint or super().hint()

    def create(self, points: np.ndarray) -> bool:
        return add_part(self.document, self.name, lambda: self.region(points))


class DomainTool(PolygonTool):
    name, icon, title, shortcut = "domain", "domain", "Domain outline", "D"
    dimensions = (2,)

    def create(self, points: np.ndarray) -> bool:
        model = self.document.model
        return self.document.try_edit(
            lambda: with_probes_following(model, replace(model, domain=self.region(points))),
            "Draw the domain",
            [],
        )


class HoleTool(PolygonTool):
    name, icon, title, shortcut = "hole", "hole", "Hole in the domain", "O"
    dimensions = (2,)

    def create(self, points: np.ndarray) -> bool:
        model = self.document.model
        return self.document.try_edit(
            lambda: replace(model, domain=with_hole(model.domain, self.region(points))),
            "Cut a hole",
            [],
        )
