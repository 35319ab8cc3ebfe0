"""The surface that is drawn on: it paints the model, and hands the mouse to the current tool."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent

from barrier_gui.gui.canvas.camera import PLAN, ViewPlane
from barrier_gui.gui.canvas.layers.rulers import draw_rulers
from barrier_gui.gui.canvas.layers.stack import LayerStack
from barrier_gui.gui.canvas.segments import ModelSegments
from barrier_gui.gui.canvas.tools.tool import Tool
from barrier_gui.gui.canvas.view import CanvasView, Pointer
from barrier_gui.gui.style.painting import CachedLayer
from barrier_gui.gui.style.result_state import ResultState
from barrier_gui.gui.workbench import Workbench
from barrier_gui.layers import shown_bounds
from barrier_gui.model.editing.pumping_test import round_the_test

_MOST_LAG_MILLISECONDS = 70
_DRAG_PIXELS = 4
_CELL_PIXELS_AT_A_PLACE = 14
_LEFT = Qt.MouseButton.LeftButton


class DrawingArea(CanvasView):
    """A press becomes either a click or a drag, and the tool receives only those."""

    pointer_moved = Signal(object)  # a Pointer, or None when it leaves
    view_reset = Signal()  # another projection, or another domain
    escaped = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.scene = LayerStack(workbench, self)
        self.tool = Tool(self)
        self._rulers = CachedLayer()
        self.state: ResultState | None = None
        self._press: tuple[Qt.MouseButton, Pointer] | None = None
        self._last_pixel = np.zeros(2)
        self._is_dragging = False
        self._unreported: Pointer | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(200, 160)
        self._lag = QTimer(self, singleShot=True, interval=_MOST_LAG_MILLISECONDS)
        self._lag.timeout.connect(self._repaint_now)
        workbench.solving.solution_changed.connect(self._follow_solution)
        self.document.model_replaced.connect(self._reset_view)
        self.document.model_changed.connect(self._follow_model)
        self.document.place_requested.connect(self.show_place)
        for signal in (
            self.document.selection_changed,
            workbench.theme_changed,
            self.scene.changed,
        ):
            signal.connect(self.update)

    def set_tool(self, tool: Tool) -> None:
        self._abandon_gesture()
        self.tool = tool
        self.setCursor(tool.cursor)

    def set_projection(self, projection: ViewPlane) -> None:
        self._abandon_gesture()
        self.camera = replace(self.camera, projection=projection)
        self.model_segments = ModelSegments(self.document.model, projection)
        self._bounds = shown_bounds(self.document.model)
        self._look_at(round_the_test(self.document.model) or self._bounds)
        self.view_reset.emit()

    def show_place(self, point: tuple[float, ...]) -> None:
        """Ring the point, and come close enough to tell the cells there apart."""
        model, camera = self.document.model, self.camera
        if len(point) == model.dimension:
            self.scene.place = np.array(point)
            scale = max(camera.scale, _CELL_PIXELS_AT_A_PLACE / model.mesh_size)
            self._look(replace(camera, centre=tuple(camera.projection.flat(point)), scale=scale))

    def show_state(self, state: ResultState | None) -> None:
        if state != self.state:
            self.state = state
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        camera, length = self.camera, self.document.model.quantities.length
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * 0.9)
            painter.setFont(font)
            self.scene.draw(painter, camera, self.model_segments)
            self.tool.paint(painter)
            if self.state is not None:
                self.state.draw(painter, QRectF(*camera.frame))
            self._rulers.draw(painter, (camera, length), lambda p: draw_rulers(p, camera, length))

    def resizeEvent(self, event: QResizeEvent) -> None:
        ruler = self.fontMetrics().height() + 5
        frame = (ruler, 0, self.width() - ruler, self.height() - ruler)
        self.camera = replace(self.camera, frame=frame)
        if self._fitted is not None:
            self._look_at(self._fitted)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(event.angleDelta().y() / 120, np.array(event.position().toTuple()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            self._press, self._is_dragging = (event.button(), self._pointer(event)), False
            self._last_pixel = self._press[1].pixel

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        is_for_tool = event.button() == _LEFT and not self.workbench.picking
        if not (is_for_tool and self.tool.double_click(self._pointer(event))):
            self.mousePressEvent(event)
        self.pointer_moved.emit(self._pointer(event))
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pointer = self._pointer(event)
        if self._press is None:
            self.tool.hover(pointer)
        elif self._is_dragging or np.hypot(*(pointer.pixel - self._press[1].pixel)) > _DRAG_PIXELS:
            button, start = self._press
            if button != _LEFT or self.tool.pans:
                self.pan(pointer.pixel - self._last_pixel)
                self._last_pixel = pointer.pixel
            else:
                if not self._is_dragging:
                    self.tool.start_drag(start)
                self.tool.drag(pointer)
            self._is_dragging = True
        self._unreported = pointer
        self._update_in_step()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press is None or event.button() != self._press[0]:
            return
        (button, start), self._press = self._press, None
        self.scene.place = None if button == _LEFT else self.scene.place
        if self._is_dragging:
            if button == _LEFT:
                self.tool.end_drag(self._pointer(event))
        elif button == Qt.MouseButton.RightButton:
            self.tool.right_click(start)
        elif button == _LEFT and self.workbench.picking:
            level = self.options.number("level") if self.document.model.dimension == 3 else None
            self.workbench.point_picked.emit(self.camera.projection.lifted(start.point, level))
        elif button == _LEFT:
            self.tool.click(start)
        self.pointer_moved.emit(self._pointer(event))
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.tool.leave()
        self.pointer_moved.emit(None)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            if not self._abandon_gesture():
                self.escaped.emit()
        elif not self.tool.key(event):
            super().keyPressEvent(event)
        self.update()

    def _pointer(self, event: QMouseEvent) -> Pointer:
        pixel = np.array(event.position().toTuple())
        return Pointer(pixel, self.camera.from_screen(pixel), event.modifiers())

    def _abandon_gesture(self) -> bool:
        self._press = None
        self.update()
        return self.tool.cancel()

    def _reset_view(self) -> None:
        self.scene.highlight = None
        self.set_projection(PLAN)

    def _follow_model(self) -> None:
        model = self.document.model
        bounds = shown_bounds(model)
        self.scene.place = None
        is_plan_only = model.domain.dimension == 2 and self.camera.projection != PLAN
        if bounds.dimension != self._bounds.dimension or is_plan_only:
            self._reset_view()
        self.model_segments.update(self.document.model)
        self.options.follow_units(self.document.model)
        if not self.document.is_dragging:
            # An undo or a deletion may have taken away what the tool was holding.
            self.tool.model_changed()
            if bounds != self._bounds:
                self._bounds = bounds
                self.fit()
                self.view_reset.emit()
        self._update_in_step()

    def _update_in_step(self) -> None:
        """A dragged part is painted in one frame with its field, if that is about to arrive."""
        if not self.workbench.solving.is_following:
            self._repaint_now()
        elif not self._lag.isActive():
            self._lag.start()

    def _follow_solution(self) -> None:
        if self._lag.isActive():
            self._repaint_now()

    def _repaint_now(self) -> None:
        self._lag.stop()
        pointer, self._unreported = self._unreported, None
        if pointer is not None:
            self.pointer_moved.emit(pointer)
        self.update()
