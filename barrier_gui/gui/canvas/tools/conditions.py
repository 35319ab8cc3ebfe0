"""The tool that sets boundary conditions."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from barrier_gui.gui.canvas.tools.outline_walk import OUTLINE_REACH, OutlineDrag, RingWalk
from barrier_gui.gui.canvas.tools.tool import PartTool
from barrier_gui.gui.canvas.view import CanvasView, Pointer
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import faded, pen, polygon, rectangle
from barrier_gui.layers.plan import SIDES_IN_PLAN
from barrier_gui.model import SIDES, Boundary, Box, Kind, Model, PartRef, Points
from barrier_gui.model.editing.extrusion import SIDES_IN_SPACE
from barrier_gui.model.outline import IMPERMEABLE, patches, selects, side_box, stretches

# What a boundary entry selects: {"side": name}, {"box": box} or {"line": points}.
Where = dict[str, Any]


class ConditionTool(PartTool):
    """A click takes a whole side or face; a drag takes a stretch in 2D and a patch in 3D."""

    cursor = Qt.CursorShape.PointingHandCursor

    def __init__(self, area: CanvasView, kind: Kind) -> None:
        super().__init__(area, kind)
        self._where: Where | None = None
        self._start: np.ndarray | None = None
        self._drag: OutlineDrag | None = None

    def option_names(self) -> tuple[str, ...]:
        return ("condition", "value", "face") if self.is_3d else ("condition", "value")

    def hint(self) -> str:
        if self.is_3d:
            return "Click a face, or an edge for the face behind it. Drag a rectangle for a patch."
        if self.document.model.layers:
            return "Click a side, or inside the outline for the top. Or drag along the outline."
        return "Click a side to give it this condition, or drag along a stretch of the outline."

    def readout(self) -> str:
        return f"{self._where['side']} side" if self._where and "side" in self._where else ""

    def hover(self, pointer: Pointer) -> None:
        self._where = (self._face_at if self.is_3d else self._side_at)(pointer.point)

    def leave(self) -> None:
        self._where = None

    def click(self, pointer: Pointer) -> None:
        self.hover(pointer)
        self._apply()

    def start_drag(self, pointer: Pointer) -> None:
        self._start, self._where = self.area.snap(pointer).point, None
        if not self.is_3d:
            domain = self.document.model.domain
            self._drag = OutlineDrag(domain, pointer.point, self._start, self.reach)

    def drag(self, pointer: Pointer) -> None:
        if self._start is None:
            return
        self.snapped = self.area.snap(pointer)
        if self.is_3d:
            self._where = self._patch(self._start, self.snapped.point)
        elif self._drag is not None:
            line = self._drag.line_to(self.snapped.point)
            self._where = self._as_where(line) if line else None

    def end_drag(self, pointer: Pointer) -> None:
        self.drag(pointer)
        self._apply()
        self.cancel()

    def cancel(self) -> bool:
        was_dragging = self._start is not None
        self._start = self._drag = self._where = self.snapped = None
        return was_dragging

    def paint(self, painter: QPainter) -> None:
        camera, accent, where = self.area.camera, theme.colors().accent, self._where
        painter.setPen(pen(faded(accent, 0.45), 8))
        if where and "line" in where:
            painter.drawPolyline(polygon(camera.project(where["line"])))
        elif where:
            model = self.document.model
            side = SIDES_IN_PLAN.get(where["side"]) if model.layers else where.get("side")
            box = side_box(model.domain, side) if side else where.get("box", model.domain.bounds)
            shape = rectangle(camera.project([box.low, box.high]))
            painter.fillRect(shape, faded(accent, 0.12))
            painter.drawRect(shape)
        super().paint(painter)

    def _side_at(self, point: np.ndarray) -> Where | None:
        model = self.document.model
        walk = RingWalk(model.domain, point)
        if walk.gap <= OUTLINE_REACH * self.reach:
            return self._as_where(walk.side_at(walk.place_of(point)))
        return {"side": "top"} if model.layers and model.domain.contains(point) else None

    def _as_where(self, line: Points) -> Where:
        """By name where possible, since a side follows the domain whatever becomes of it."""
        model = self.document.model
        for side in SIDES[2]:
            box = side_box(model.domain, side)
            gap = np.abs(np.subtract(sorted(line), [box.low, box.high])) if len(line) == 2 else None
            if gap is not None and gap.max() <= 1e-8 * model.span:
                return {"side": SIDES_IN_SPACE[side] if model.layers else side}
        return {"line": line}

    def _face_at(self, point: np.ndarray) -> Where | None:
        bounds, projection = self.document.model.domain.bounds, self.area.camera.projection
        walls, reach = projection.flat([bounds.low, bounds.high]), 1.5 * self.reach
        if np.any(point < walls[0] - reach) or np.any(point > walls[1] + reach):
            return None
        gaps = np.abs(walls - point)
        if gaps.min() > reach:
            return {"side": self.area.options.face}
        is_upper, axis = divmod(int(gaps.argmin()), 2)
        wall = (projection.axes[axis], bool(is_upper))
        return {"side": next(side for side, each in SIDES[3].items() if each == wall)}

    def _patch(self, one: np.ndarray, other: np.ndarray) -> Where | None:
        projection = self.area.camera.projection
        face = side_box(self.document.model.domain, self.area.options.face)
        corners = [projection.lifted(p, face.low[projection.hidden]) for p in (one, other)]
        box = Box(*np.clip(corners, face.low, face.high).tolist())
        return {"box": box} if np.count_nonzero(box.extent) == 2 else None

    def _apply(self) -> None:
        if self._where is None:
            self.document.message.emit(self.hint())
            return
        kind, value = self.area.options.condition
        entry: dict[str, Any] = {**self._where, kind: value}
        model = with_condition(self.document.model, Boundary(**entry))
        last = [PartRef("boundaries", len(model.boundaries) - 1)]
        self.document.edit(
            model, "Set boundary condition", last if value or kind == "pressure" else []
        )


def with_condition(model: Model, entry: Boundary) -> Model:
    """The entry comes last, so that it holds; the entries that it hides altogether go."""
    if model.layers:  # entries that overlap in plan may lie in different layers
        kept = tuple(e for e in model.boundaries if e.location != entry.location or e.extent)
        return replace(model, boundaries=(*kept, entry))
    before = _entries_in_force(model)
    added = model.with_added("boundaries", entry)
    hidden = before - _entries_in_force(added)
    kept = tuple(each for i, each in enumerate(model.boundaries) if i not in hidden)
    rest = replace(model, boundaries=kept)
    if entry.inflow == 0:
        # No flow needs no entry, unless it must mask part of another.
        points = _sample_points(added)
        points = points[selects(model, entry, points)]
        if not any(selects(model, each, points).any() for each in kept):
            return rest
    names = [model.boundaries[i].name for i in hidden]
    return rest.with_added(
        "boundaries", replace(entry, name=names[0]) if len(names) == 1 else entry
    )


def _entries_in_force(model: Model) -> set[int]:
    pieces = stretches(model) if model.dimension == 2 else patches(model)
    return {piece.entry for piece in pieces} - {IMPERMEABLE}


def _sample_points(model: Model) -> np.ndarray:
    """One in each piece of the boundary that has the same entry throughout."""
    if model.dimension == 2:
        return np.mean([(piece.start, piece.end) for piece in stretches(model)], axis=1)
    return np.mean([(piece.box.low, piece.box.high) for piece in patches(model)], axis=1)
