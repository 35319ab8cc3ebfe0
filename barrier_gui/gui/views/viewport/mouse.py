"""What the mouse does in the viewport: navigate, read out, pick and drag handles."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from barrier_gui.gui.views.viewport.director import has_same_shape
from barrier_gui.gui.views.viewport.handles import ViewportHandles
from barrier_gui.gui.views.viewport.overlay import ViewportOverlay
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.gui.views.viewport.readout import Spot, describe, spot_at
from barrier_gui.gui.workbench import Workbench
from barrier_gui.scenes.interaction.picking import feature_at, marker_at

_ZOOM_PER_NOTCH = 1.25


@dataclass
class _Press:
    pane: int
    last: QPointF
    button: Qt.MouseButton
    has_moved: bool = False
    holds_divider: bool = False


class ViewportMouse(QObject):
    """Takes the mouse and the keys from VTK, whose own bindings would fight the window's."""

    read_out = Signal(str)

    def __init__(
        self, workbench: Workbench, panes: Panes, overlay: ViewportOverlay, handles: ViewportHandles
    ) -> None:
        super().__init__(panes)
        self._workbench, self._panes = workbench, panes
        self._overlay, self._handles = overlay, handles
        self._press: _Press | None = None
        panes.interactor.installEventFilter(self)
        panes.interactor.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent):
            if kind == QEvent.Type.MouseMove:
                self._move(event)
            elif kind == QEvent.Type.MouseButtonRelease:
                self._release(event)
            elif self._press is None:
                self._go_down(event)
        elif isinstance(event, QWheelEvent):
            self._zoom(event)
        elif isinstance(event, QKeyEvent):
            is_escape = event.key() == Qt.Key.Key_Escape
            if kind == QEvent.Type.ShortcutOverride:
                # No shortcut may change the model under a held handle.
                event.setAccepted(self._handles.is_held)
            elif kind == QEvent.Type.KeyPress and is_escape:
                self._escape()
        else:
            if kind == QEvent.Type.FocusOut:  # the release may never arrive
                self._press = None
                self._handles.cancel()
            if kind == QEvent.Type.Leave:
                self._point_out(None, None, "")
            return False
        return True

    def _go_down(self, event: QMouseEvent) -> None:
        pane = self._panes.pane_at(event.position())
        self._press = _Press(pane, event.position(), event.button())
        pixel = self._panes.pixel_in(pane, event.position())
        if event.button() == Qt.MouseButton.LeftButton and self._panes.is_on_divider(
            event.position()
        ):
            self._press.holds_divider = self._press.has_moved = True
        elif event.button() == Qt.MouseButton.LeftButton and self._workbench.picking is None:
            self._overlay.active_knob = self._handles.index_at(pixel)
            if self._overlay.active_knob is not None:
                self._handles.grab(self._overlay.active_knob, pixel)

    def _move(self, event: QMouseEvent) -> None:
        press, panes = self._press, self._panes
        if press is None:
            self._hover(event.position())
            return
        step = event.position() - press.last
        if not press.has_moved and step.manhattanLength() < QApplication.startDragDistance() / 2:
            return
        press.last, press.has_moved, self._overlay.hover = event.position(), True, None
        is_shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if press.holds_divider:
            panes.set_divider(press.last.x() / panes.width())
        elif self._handles.is_held:
            self.read_out.emit(
                self._handles.drag(panes.pixel_in(press.pane, press.last), is_shifted)
            )
        elif panes.is_flat or is_shifted or press.button != Qt.MouseButton.LeftButton:
            view = panes.view
            shift = view.unproject(0, 0) - view.unproject(step.x(), step.y())
            panes.set_camera(panes.camera.moved(shift))
        else:
            panes.set_camera(panes.camera.turned(step.x(), step.y()))

    def _release(self, event: QMouseEvent) -> None:
        press = self._press
        if press is None or event.button() != press.button:
            return
        self._press, was_held = None, self._handles.is_held
        self._handles.release()
        if not (press.has_moved or was_held) and press.button == Qt.MouseButton.LeftButton:
            self._click(press.pane, self._panes.pixel_in(press.pane, press.last), event)

    def _click(self, pane: int, pixel: np.ndarray, event: QMouseEvent) -> None:
        panes, document = self._panes, self._workbench.document
        if not has_same_shape(document.model, panes.model):
            return
        spot = spot_at(panes, pane, pixel)
        found = feature_at(panes.marks[pane], panes.view, pixel, spot.point if spot else None)
        if self._workbench.picking is not None:
            if (
                spot is None
                and found is not None
                and panes.model.dimension == 3
                and not panes.chart
            ):
                spot = Spot.at(panes.model, found[1])
            if spot is not None:
                self._workbench.point_picked.emit(spot.world)
            return
        has_markers = panes.model.domain.dimension == 2  # those in a block would hide its faults
        marker = marker_at(panes.marks[pane], panes.view, pixel) if has_markers else None
        refs = {marker} if marker else {found[0]} if found else set()
        refs = {ref for ref in refs if ref.collection not in document.model.display.locked}
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            refs ^= set(document.selection)
        document.select(sorted(refs))

    def _hover(self, position: QPointF) -> None:
        panes, is_picking = self._panes, self._workbench.picking is not None
        pane = panes.pane_at(position)
        pixel = panes.pixel_in(pane, position)
        if panes.is_on_divider(position):
            self._point_out(None, None, "Drag the divider to lay one field over the other.")
            panes.interactor.setCursor(Qt.CursorShape.SplitHCursor)
            return
        if not is_picking and (index := self._handles.index_at(pixel)) is not None:
            self._point_out(index, None, self._handles.shown()[index].knob.hint)
            panes.interactor.setCursor(Qt.CursorShape.OpenHandCursor)
            return
        spot = spot_at(panes, pane, pixel)
        text = describe(panes.picture, spot) if spot and panes.picture else ""
        self._overlay.hovered_pane = pane
        self._point_out(None, spot.point if spot else None, text)
        shape = Qt.CursorShape.CrossCursor if is_picking else Qt.CursorShape.ArrowCursor
        panes.interactor.setCursor(shape)

    def _point_out(self, knob: int | None, point: np.ndarray | None, text: str) -> None:
        self._overlay.active_knob, self._overlay.hover = knob, point
        self._overlay.update()
        self.read_out.emit(text)

    def _zoom(self, event: QWheelEvent) -> None:
        """Zoom about the point under the pointer."""
        panes = self._panes
        if self._press is None:
            pixel = panes.pixel_in(panes.pane_at(event.position()), event.position())
            anchor = panes.view.unproject(*pixel)
            panes.set_camera(panes.camera.zoomed(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)))
            panes.set_camera(panes.camera.moved(anchor - panes.view.unproject(*pixel)))

    def _escape(self) -> None:
        if self._handles.is_held:
            self._press = None
            self._handles.cancel()
        elif self._workbench.picking is not None:
            self._workbench.picking = None
        else:
            self._workbench.document.select(())
