"""The base classes of the canvas's tools."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPainter

from barrier_gui.gui.canvas.snapping import Snap
from barrier_gui.gui.canvas.view import CanvasView, Pointer
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import draw_dots, pen
from barrier_gui.model import Kind, Point
from barrier_gui.model.layered_parts import IN_SPACE_ONLY

PICK_PIXELS = 7


class Tool:
    """Does nothing; a tool overrides what it needs. `snapped` is where the pointer would act."""

    name = ""
    icon = ""
    title = ""
    shortcut = ""
    cursor = Qt.CursorShape.CrossCursor
    pans = False
    dimensions: tuple[int, ...] = (2, 3)

    def __init__(self, area: CanvasView) -> None:
        self.area, self.document = area, area.document
        self.snapped: Snap | None = None

    @property
    def is_3d(self) -> bool:
        return self.document.model.domain.dimension == 3

    @property
    def needs_level(self) -> bool:
        """Whether what it draws has an elevation, or a place on the hidden axis."""
        return self.is_3d

    @property
    def is_offered(self) -> bool:
        """Whether the toolbar and the menu show it."""
        return True

    @property
    def reach(self) -> float:
        """How near the pointer must be to something, as a length."""
        return PICK_PIXELS / self.area.camera.scale

    @property
    def color(self) -> str:
        return theme.colors().text

    def hint(self) -> str:
        return ""

    def option_names(self) -> tuple[str, ...]:
        """Which of the canvas's options the tool reads."""
        return ()

    def readout(self) -> str:
        return f"on {self.snapped.target}" if self.snapped and self.snapped.target else ""

    def lifted(self, point: np.ndarray) -> Point:
        level = self.area.options.number("level") if self.needs_level else None
        return self.area.camera.projection.lifted(point, level)

    def hover(self, pointer: Pointer) -> None:
        self.snapped = self.area.snap(pointer)

    def leave(self) -> None:
        self.snapped = None

    def click(self, pointer: Pointer) -> None: ...

    def right_click(self, pointer: Pointer) -> None: ...

    def double_click(self, pointer: Pointer) -> bool:
        """False lets it count as an ordinary press."""
        return False

    def start_drag(self, pointer: Pointer) -> None: ...

    def drag(self, pointer: Pointer) -> None: ...

    def end_drag(self, pointer: Pointer) -> None: ...

    def key(self, event: QKeyEvent) -> bool:
        return False

    def cancel(self) -> bool:
        """Drop what is half done; False if there was nothing."""
        return False

    def model_changed(self) -> None: ...

    def paint(self, painter: QPainter) -> None:
        if self.snapped is not None and self.snapped.target:
            radius = 2.5 if self.snapped.target == "grid" else 6
            pixel = self.area.camera.to_screen(self.snapped.point)
            draw_dots(painter, pixel, radius, pen(theme.colors().accent, 1.6))


class PartTool(Tool):
    """Adds parts of one kind. Its name is the kind's collection."""

    def __init__(self, area: CanvasView, kind: Kind) -> None:
        super().__init__(area)
        self.kind, self.view = kind, KIND_VIEWS[kind.collection]
        self.name, self.title = kind.collection, kind.noun.capitalize()
        self.icon, self.shortcut = self.view.icon, self.view.shortcut
        self.dimensions = (2,) if kind.is_2d_only else (2, 3)

    @property
    def needs_level(self) -> bool:
        return self.is_3d or bool(self.document.model.layers and self.name in IN_SPACE_ONLY)

    @property
    def is_offered(self) -> bool:
        if self.document.model.layers and self.view.follows_outline:
            return False
        is_wanted = self.document.offers_site_tools or not self.kind.is_for_sites
        return is_wanted and self.document.model.domain.dimension in self.dimensions

    @property
    def color(self) -> str:
        return self.view.color


class PanTool(Tool):
    name, icon, title, shortcut = "pan", "pan", "Pan", "H"
    cursor = Qt.CursorShape.OpenHandCursor
    pans = True

    def hint(self) -> str:
        return "Drag to pan, and scroll to zoom. With any tool, the right button pans too."

    def hover(self, pointer: Pointer) -> None: ...
