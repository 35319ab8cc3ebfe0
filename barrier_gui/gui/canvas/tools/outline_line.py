"""The tool that draws a line along the domain's outline."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from barrier_gui.gui.canvas.tools.outline_walk import OUTLINE_REACH, OutlineDrag, RingWalk
from barrier_gui.gui.canvas.tools.tool import PartTool
from barrier_gui.gui.canvas.view import CanvasView, Pointer
from barrier_gui.gui.parts.edits import add_part
from barrier_gui.gui.style.painting import faded, pen, polygon
from barrier_gui.model import Kind, Points
from barrier_gui.model.outline import stretches


class OutlineLineTool(PartTool):
    """A drag takes a stretch. A click takes a side, as far as its condition stays the same."""

    cursor = Qt.CursorShape.PointingHandCursor

    def __init__(self, area: CanvasView, kind: Kind) -> None:
        super().__init__(area, kind)
        self._line: Points | None = None
        self._drag: OutlineDrag | None = None

    def hint(self) -> str:
        return self.view.hint

    def hover(self, pointer: Pointer) -> None:
        model = self.document.model
        walk, self._line = RingWalk(model.domain, pointer.point), None
        if walk.gap <= OUTLINE_REACH * self.reach:
            pieces = stretches(model)
            entry_before = {piece.end: piece.entry for piece in pieces}
            changes = [piece.start for piece in pieces if piece.entry != entry_before[piece.start]]
            self._line = walk.side_at(walk.place_of(pointer.point), np.array(changes))

    def leave(self) -> None:
        self._line = None

    def click(self, pointer: Pointer) -> None:
        self.hover(pointer)
        self._add()

    def double_click(self, pointer: Pointer) -> bool:
        return True  # its first click has added one already

    def start_drag(self, pointer: Pointer) -> None:
        start = self.area.snap(pointer).point
        self._drag = OutlineDrag(self.document.model.domain, pointer.point, start, self.reach)

    def drag(self, pointer: Pointer) -> None:
        if self._drag is not None:
            self.snapped = self.area.snap(pointer)
            self._line = self._drag.line_to(self.snapped.point)

    def end_drag(self, pointer: Pointer) -> None:
        self.drag(pointer)
        self._add()
        self.cancel()

    def cancel(self) -> bool:
        was_dragging = self._drag is not None
        self._drag = self._line = self.snapped = None
        return was_dragging

    def paint(self, painter: QPainter) -> None:
        if self._line is not None:
            painter.setPen(pen(faded(self.color, 0.45), 8))
            painter.drawPolyline(polygon(self.area.camera.project(self._line)))
        super().paint(painter)

    def _add(self) -> None:
        if self._line is None:
            self.document.message.emit(self.hint())
        else:
            add_part(self.document, self.name, lambda: self._line)
