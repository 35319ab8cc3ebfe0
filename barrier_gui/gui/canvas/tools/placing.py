"""The tool that places a point."""

from barrier_gui.gui.canvas.tools.tool import PartTool
from barrier_gui.gui.canvas.view import Pointer
from barrier_gui.gui.parts.edits import add_part


class PointTool(PartTool):
    def hint(self) -> str:
        return self.view.hint or f"Click to place a {self.kind.noun}."

    def option_names(self) -> tuple[str, ...]:
        return ("level",) if self.needs_level else ()

    def hover(self, pointer: Pointer) -> None:
        self.snapped = self.area.snapper(pointer).snap_inside(pointer.point, self.document.model)

    def click(self, pointer: Pointer) -> None:
        self.hover(pointer)
        assert self.snapped is not None
        point = self.lifted(self.snapped.point)
        add_part(self.document, self.name, lambda: point)

    def double_click(self, pointer: Pointer) -> bool:
        return True  # its first click has placed one already

    drag, end_drag = hover, click
