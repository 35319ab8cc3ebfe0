"""The tool that selects, moves and reshapes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QMenu

from barrier_gui.gui.canvas.layers.parts import draw_glow
from barrier_gui.gui.canvas.segments import nearest_points
from barrier_gui.gui.canvas.tools.drags import Drag, MoveDrag, RubberBand, VertexDrag
from barrier_gui.gui.canvas.tools.handles import VertexHandles
from barrier_gui.gui.canvas.tools.tool import Tool
from barrier_gui.gui.canvas.view import CanvasView, Pointer
from barrier_gui.gui.parts import edits
from barrier_gui.gui.style.painting import draw_handles
from barrier_gui.gui.widgets.actions import command
from barrier_gui.model import KINDS, Model, PartRef
from barrier_gui.model.editing.moving import with_moved

_MOST_HANDLES = 400
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Down: (0, -1),
    Qt.Key.Key_Up: (0, 1),
}


class SelectTool(Tool):
    """One selected part shows its handles. With none, the domain's appear near its outline."""

    name, icon, title, shortcut = "select", "select", "Select and move", "V"
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, area: CanvasView) -> None:
        super().__init__(area)
        self._drag: Drag | None = None
        self._hovered: PartRef | None = None
        self._is_near_outline = False

    def hint(self) -> str:
        return "Drag a part or its vertices. Double-click adds or removes a vertex."

    def readout(self) -> str:
        if self._hovered is None or self._drag is not None:
            return super().readout()
        return self.document.model.title(self._hovered)

    def hover(self, pointer: Pointer) -> None:
        point, model_segments = pointer.point, self.area.model_segments
        self._hovered = model_segments.part_at(point, self.reach)
        gaps = np.hypot(*(nearest_points(model_segments.outline.segments, point) - point).T)
        self._is_near_outline = bool(gaps.min() <= 2 * self.reach)
        cursor, shapes = self.cursor, Qt.CursorShape
        if self.area.workbench.picking or self._vertex_at(pointer):
            cursor = shapes.CrossCursor
        elif self._hovered is not None:
            is_fixed = not KINDS[self._hovered.collection].is_movable
            cursor = shapes.PointingHandCursor if is_fixed else shapes.SizeAllCursor
        self.area.setCursor(cursor)

    def leave(self) -> None:
        self._hovered, self._is_near_outline = None, False

    def click(self, pointer: Pointer) -> None:
        ref, selection = self._part_at(pointer), self.document.selection
        if not pointer.is_adding:
            self.document.select([ref] if ref else [])
        elif ref in selection:
            self.document.select(other for other in selection if other != ref)
        elif ref is not None:
            self.document.select([*selection, ref])

    def double_click(self, pointer: Pointer) -> bool:
        edit = self._vertex_edit(pointer)
        if edit is not None:
            self.document.try_edit(edit[1], edit[0])
        return edit is not None

    def right_click(self, pointer: Pointer) -> None:
        document, ref = self.document, self._part_at(pointer)
        if ref not in document.selection:
            document.select([ref] if ref else [])
        menu = QMenu(self.area)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if edit := self._vertex_edit(pointer):
            command(menu, edit[0], lambda: document.try_edit(edit[1], edit[0]))
        if document.selection:
            what = edits.describe_selection(document)
            if any(document.model.part(ref).name for ref in document.selection):
                same_name = partial(edits.select_same_name, document)
                command(menu, "Select all of this name", same_name)
            command(menu, f"Duplicate {what}", lambda: edits.duplicate_selection(document))
            command(menu, f"Delete {what}", lambda: edits.delete_selection(document))
        menu.addSeparator()
        command(menu, "Fit the domain", self.area.fit)
        menu.popup(self.area.mapToGlobal(QPoint(*map(round, pointer.pixel))))

    def start_drag(self, pointer: Pointer) -> None:
        ref = self._part_at(pointer)
        if vertex := self._vertex_at(pointer):
            self._drag = VertexDrag(self.area, *vertex)
        elif ref is None or not KINDS[ref.collection].is_movable:
            self._drag = RubberBand(self.area, pointer)
        else:
            if ref not in self.document.selection:
                self.document.select([ref])
            self._drag = MoveDrag(self.area, pointer, ref)

    def drag(self, pointer: Pointer) -> None:
        if self._drag is not None:
            self.snapped = self._drag.move(pointer)

    def end_drag(self, pointer: Pointer) -> None:
        self.drag(pointer)
        drag, self._drag, self.snapped = self._drag, None, None
        if drag is not None:
            drag.finish()

    def key(self, event: QKeyEvent) -> bool:
        """The arrows nudge by a grid step, and with Shift by a tenth of one."""
        key, document = Qt.Key(event.key()), self.document
        if self._drag is not None or not document.selection:
            return False
        if key == Qt.Key.Key_Backspace:
            edits.delete_selection(document)
        elif key in _ARROWS:
            is_fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            step = np.multiply(_ARROWS[key], self.area.camera.grid_step / (10 if is_fine else 1))
            offset = np.array(self.area.camera.projection.lifted(step, 0 if self.is_3d else None))
            refs = edits.movable(document.selection)
            label = f"Move {edits.describe_selection(document)}"
            document.try_edit(lambda: with_moved(document.model, refs, offset), label)
        return key in _ARROWS

    def cancel(self) -> bool:
        was_dragging = self._drag is not None
        self.model_changed()
        if was_dragging:
            self.document.cancel_drag()
        return was_dragging

    def model_changed(self) -> None:
        self._drag = self._hovered = self.snapped = None

    def paint(self, painter: QPainter) -> None:
        camera, hovered = self.area.camera, self._hovered
        if self._drag is not None:
            self._drag.paint(painter)
        elif hovered is not None and hovered not in self.document.selection:
            strokes = self.area.model_segments.strokes[hovered.collection]
            own = strokes.where(strokes.owners == hovered.position)
            draw_glow(painter, camera, {hovered.collection: own}, 0.16)
        handles = self._handles()
        if handles is not None and (handles.ref or self._is_near_outline):
            low, high = camera.visible
            points = handles.points[handles.usable(self.reach)]
            seen = points[np.all((points >= low) & (points <= high), axis=1)]
            if 0 < len(seen) <= _MOST_HANDLES:
                draw_handles(painter, camera.to_screen(seen))
        super().paint(painter)

    def _handles(self) -> VertexHandles | None:
        selection, model = self.document.selection, self.document.model
        ref = selection[0] if selection else None
        geometry = KINDS[ref.collection].geometry if ref else None
        is_held = ref and ref.collection in model.display.hidden + model.display.locked
        if len(selection) > 1 or geometry == "point" or is_held:
            return None
        if ref and geometry == "outline" and model.part(ref).box is None:
            ref = None  # such a condition is a stretch of the outline, so offer that
        return VertexHandles(model, ref, self.area.camera.projection)

    def _part_at(self, pointer: Pointer) -> PartRef | None:
        """Where parts overlap, one that is selected keeps the pointer."""
        model_segments, point = self.area.model_segments, pointer.point
        selection, locked = self.document.selection, self.document.model.display.locked
        if len(selection) == 1 and selection[0].collection not in locked:
            (ref,) = selection
            strokes = model_segments.strokes[ref.collection]
            own = strokes.segments[strokes.owners == ref.position]
            if np.any(np.hypot(*(nearest_points(own, point) - point).T) <= self.reach / 2):
                return ref
        return model_segments.part_at(point, self.reach)

    def _vertex_at(self, pointer: Pointer) -> tuple[VertexHandles, int] | None:
        handles = self._handles()
        handle = handles.vertex_at(pointer.point, self.reach) if handles else None
        if handles is None or handle is None:
            return None
        other = self.area.model_segments.part_at(pointer.point, self.reach)
        is_covered = handles.ref is None and other and KINDS[other.collection].is_movable
        return None if is_covered else (handles, handle)

    def _vertex_edit(self, pointer: Pointer) -> tuple[str, Callable[[], Model]] | None:
        handles, point = self._handles(), pointer.point
        if handles is None or not handles.can_change_count:
            return None
        if (handle := handles.vertex_at(point, self.reach)) is not None:
            return "Remove vertex", partial(handles.without, handle)
        if (edge := handles.edge_at(point, self.reach)) is not None:
            return "Add vertex", partial(handles.with_inserted, edge, point)
        return None
