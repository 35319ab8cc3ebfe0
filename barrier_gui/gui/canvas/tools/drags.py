"""The select tool's drags: moving parts, moving a vertex, and selecting by rectangle."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from PySide6.QtGui import QPainter

from barrier_gui.gui.canvas.snapping import TARGETS, Snap
from barrier_gui.gui.canvas.tools.handles import VertexHandles
from barrier_gui.gui.canvas.view import CanvasView, Pointer
from barrier_gui.gui.parts.edits import describe_selection, movable
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import faded, pen, rectangle
from barrier_gui.model import KINDS, Model, ModelError, PartRef
from barrier_gui.model.editing.moving import with_moved
from barrier_gui.model.editing.vertices import vertices

_STRENGTH = [*TARGETS, ""]


class Drag:
    def __init__(self, area: CanvasView) -> None:
        self.area, self.document = area, area.document

    def move(self, pointer: Pointer) -> Snap | None:
        raise NotImplementedError

    def finish(self) -> None:
        raise NotImplementedError

    def paint(self, painter: QPainter) -> None: ...

    def show(self, make_model: Callable[[], Model]) -> None:
        # Where the shape would be invalid, as a polygon that crosses itself, it stays behind.
        with suppress(ModelError):
            if (model := make_model()) != self.document.model:
                self.document.drag(model)


class MoveDrag(Drag):
    """Moves the selection. The ends of the part that was grabbed are what snaps."""

    def __init__(self, area: CanvasView, start: Pointer, grabbed: PartRef) -> None:
        super().__init__(area)
        self._model, self._start = self.document.model, start.point
        self._refs = movable(self.document.selection)
        corners = area.camera.projection.flat(vertices(self._model.part(grabbed)))
        ends = corners if len(corners) <= 4 else corners[[0, -1]]
        self._anchors = ends[np.argsort(np.hypot(*(ends - start.point).T))]
        self._is_point = KINDS[grabbed.collection].geometry == "point"

    def move(self, pointer: Pointer) -> Snap | None:
        snapper = self.area.snapper(pointer, self._refs)
        snap = partial(snapper.snap_inside, model=self._model) if self._is_point else snapper.snap
        snaps = [snap(anchor + pointer.point - self._start) for anchor in self._anchors]
        best = min(range(len(snaps)), key=lambda i: _STRENGTH.index(snaps[i].target))
        level = 0.0 if self._model.domain.dimension == 3 else None
        offset = self.area.camera.projection.lifted(snaps[best].point - self._anchors[best], level)
        self.show(lambda: with_moved(self._model, self._refs, np.array(offset)))
        return snaps[best]

    def finish(self) -> None:
        self.document.end_drag(f"Move {describe_selection(self.document)}")


class VertexDrag(Drag):
    def __init__(self, area: CanvasView, handles: VertexHandles, handle: int) -> None:
        super().__init__(area)
        self._handles, self._handle = handles, handle

    def move(self, pointer: Pointer) -> Snap | None:
        ref = self._handles.ref
        if ref is None:
            # The outline and the conditions on it move along, and would snap to their own corner.
            carried = self.document.model.refs("boundaries")
            snapper = self.area.snapper(pointer, carried, TARGETS.keys() - {"boundary"})
        else:
            snapper = self.area.snapper(pointer, [ref])
        snap = snapper.snap(pointer.point)
        self.show(lambda: self._handles.with_moved(self._handle, snap.point))
        return snap

    def finish(self) -> None:
        self.document.end_drag("Move vertex" if self._handles.ref else "Reshape the domain")


class RubberBand(Drag):
    def __init__(self, area: CanvasView, start: Pointer) -> None:
        super().__init__(area)
        self._corners = np.array([start.point, start.point])
        self._kept = self.document.selection if start.is_adding else ()

    def move(self, pointer: Pointer) -> Snap | None:
        self._corners[1] = pointer.point
        return None

    def finish(self) -> None:
        self.document.select([*self._kept, *self.area.model_segments.parts_in(self._corners)])

    def paint(self, painter: QPainter) -> None:
        accent, band = theme.colors().accent, rectangle(self.area.camera.to_screen(self._corners))
        painter.fillRect(band, faded(accent, 0.12))
        painter.setPen(pen(accent))
        painter.drawRect(band)
