"""Tools that put down a point."""

from typing import Any

from barrier_gui.gui.canvas.tools.tool import Pointer, Tool
from barrier_gui.gui.new_parts import new_well
from barrier_gui.gui.part_edits import add_part
from barrier_gui.model import Model, Particle, Point


class PointTool(Tool):
    def make(self, model: Model, point: Point) -> Any:
        raise NotImplementedError

    def option_names(self) -> tuple[str, ...]:
        return ("level",) if self.is_3d else ()

    def hover(self, pointer: Pointer) -> None:
        self.snapped = self.area.snapper(pointer).snap_inside(pointer.point, self.document.model)

    def click(self, pointer: Pointer) -> None:
        self.hover(pointer)
        assert self.snapped is not None
        point = self.lifted(self.snapped.point)
        add_part(self.document, self.name, lambda model: self.make(model, point))

    def double_click(self, pointer: Pointer) -> bool:
        return True  # its first click has placed one already

    drag, end_drag = hover, click


class WellTool(PointTool):
    name, title, shortcut = "wells", "Well", "W"

    def hint(self) -> str:
        return "Click to place a well, and then type its rate in the editor."

    def make(self, model: Model, point: Point) -> Any:
        return new_well(model, point)


class ParticleTool(PointTool):
    name, title, shortcut = "particles", "Particle", "K"

    def hint(self) -> str:
        return "Click to release a particle. Its path appears on the fields."

    def make(self, model: Model, point: Point) -> Any:
        return Particle(point)
