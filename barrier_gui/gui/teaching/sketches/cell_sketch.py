"""What the inspector's drawings have in common."""

import html

from barrier_gui.analysis.inspection import CellInspection
from barrier_gui.gui.teaching.sketches.sketch import (
    HEIGHT,
    Pen,
    Sketch,
    digits_to_tell_apart,
    figure,
)
from barrier_gui.model import Model, Unit

# Okabe and Ito's colours, which colour-blind readers can tell apart; red is the barriers'.
_SUBREGION_COLORS = ("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#999999")


def subregion_color(subregion: int) -> str:
    return _SUBREGION_COLORS[subregion % len(_SUBREGION_COLORS)]


def subregion_name(subregion: int) -> str:
    return f"<i>T</i><sub>{subregion}</sub>"


def vertex_names(cell: CellInspection) -> list[str]:
    if cell.has_lone_vertex:
        return list("αβγ" if cell.dimension == 2 else "123γ")
    return list("1234"[: cell.dimension + 1])


def in_unit(unit: Unit) -> str:
    return f" ({html.escape(unit.symbol)})" if unit.symbol else ""


class CellSketch(Sketch):
    """Draws `cell` in the units of `model`, or `hint` while there is no cell."""

    def __init__(self) -> None:
        super().__init__()
        self.cell: CellInspection | None = None
        self.model: Model | None = None
        self.hint = ""

    def show_cell(self, cell: CellInspection | None, model: Model, hint: str = "") -> None:
        self.cell, self.model, self.hint = cell, model, hint
        self.update()

    def draw(self, pen: Pen) -> None:
        if self.cell is None or self.model is None:
            self.draw_hint(pen, self.hint)
        else:
            self.draw_cell(pen, self.cell, self.model)

    def draw_cell(self, pen: Pen, cell: CellInspection, model: Model) -> None:
        raise NotImplementedError

    def draw_hint(self, pen: Pen, text: str) -> None:
        middle = self.drawn_width / 2, HEIGHT / 2
        pen.text(middle, text, pen.colors.muted, 19, wrap=0.8 * self.drawn_width)


def pressure_figure(value: float, cell: CellInspection, model: Model) -> str:
    digits = digits_to_tell_apart(cell.nodal_pressure)
    return figure(value / model.quantities.pressure.factor, digits)
