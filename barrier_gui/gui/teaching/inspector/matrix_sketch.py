"""A cut cell's stiffness matrix beside the modified one."""

import math

import numpy as np

from barrier_gui.analysis.inspection import CellInspection
from barrier_gui.gui.style.painting import faded
from barrier_gui.gui.teaching.sketches.cell_sketch import (
    CellSketch,
    in_unit,
    subregion_name,
    vertex_names,
)
from barrier_gui.gui.teaching.sketches.sketch import CENTRE, LEFT, Pen, figure
from barrier_gui.model import Model

_K, _K_MODIFIED = "<i>K<sub>T</sub></i>", "<i>K̃<sub>T</sub></i>"
_TOP, _WIDTH, _HEIGHT = 56, 296, 132
_MOST_ARMS = 3


class MatrixSketch(CellSketch):
    def draw_cell(self, pen: Pen, cell: CellInspection, model: Model) -> None:
        unit = model.quantities.conductance
        largest = np.abs(cell.stiffness).max() / unit.factor
        exponent = 0 if 0.1 <= largest < 10 else math.floor(math.log10(largest))
        scale = unit.factor * 10.0**exponent
        times = f" × 10<sup>{figure(exponent)}</sup>" if exponent else ""
        names, stiffness = vertex_names(cell), cell.stiffness / scale
        _draw_matrix(pen, 30, f"<b>{_K}</b>{times}{in_unit(unit)}", names, stiffness, stiffness)
        if cell.modified is None:
            note = "The enriched method modifies no matrix. It gives each side its own unknowns."
            pen.text((385, _TOP), note, pen.colors.muted, anchor=(LEFT, LEFT), wrap=_WIDTH)
        else:
            title = f"<b>Modified, {_K_MODIFIED}</b>{times}"
            _draw_matrix(pen, 392, title, names, cell.modified / scale, stiffness)
            pen.arrowhead(np.array([358, _TOP + _HEIGHT / 2]), np.array([1, 0]), pen.colors.muted)
        middle = self.drawn_width / 2
        pen.text((middle, 218), _formula(cell, model.method), size=20)
        pen.text((middle, 254), _arms(cell, model), pen.colors.barrier, 18)
        if cell.offsets is not None and cell.is_singly_cut:
            pressure = model.quantities.pressure
            offset = f"{figure(cell.offsets[1] / pressure.factor)} {pressure.symbol}"
            pen.text((middle, 283), f"Offset <i>t</i>* = {offset}", size=18)


def _draw_matrix(
    pen: Pen, left: float, title: str, names: list[str], matrix: np.ndarray, original: np.ndarray
) -> None:
    """Entries are tinted by how far they are from those of `original`."""
    width, height = _WIDTH / len(names), _HEIGHT / len(names)
    pen.text((left + _WIDTH / 2, 14), title)
    for row, name in enumerate(names):
        pen.text((left + width * (row + 0.5), _TOP - 13), name, pen.colors.muted)
        pen.text((left - 15, _TOP + height * (row + 0.5)), name, pen.colors.muted)
    change = np.abs(matrix - original) / np.abs(original).max()
    for (row, column), value in np.ndenumerate(matrix):
        x, y = left + width * column, _TOP + height * row
        box = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        pen.fill(box, faded(pen.colors.barrier, 0.35 * min(change[row, column], 1.0)))
        text = f"{round(value, 3) + 0.0:.3f}".replace("-", "−")
        size = 21 if len(names) == 3 else 17
        pen.text((x + width - 6, y + height / 2), text, size=size, anchor=(1.0, CENTRE))
    for x, inward in ((left, 8), (left + _WIDTH, -8)):
        bottom = _TOP + _HEIGHT
        pen.line(
            [(x + inward, _TOP), (x, _TOP), (x, bottom), (x + inward, bottom)], pen.colors.text
        )


def _formula(cell: CellInspection, method: str) -> str:
    if method == "enriched":
        return ""
    if method == "plain":
        return f"Plain FEM: {_K_MODIFIED} = {_K}"
    if not cell.is_singly_cut and method == "chords":
        return "The shortcut: one rank-one update for each whole chord"
    start = f"{_K_MODIFIED} = {_K} − "
    if not cell.is_singly_cut:
        e, transposed = "<i>E</i>", "<i>E</i><sup>T</sup>"
        inverse = f"({transposed}{_K}{e} + <i>P</i>)<sup>−1</sup>"
        return f"{start}{_K}{e} {inverse} {transposed}{_K}"
    side = "<b>e</b><sub>γ</sub>" if cell.has_lone_vertex else "<b>v</b>"
    diagonal = f"({_K})<sub>γγ</sub>" if cell.has_lone_vertex else f"{side}<sup>T</sup>{_K}{side}"
    column = f"({_K}{side})"
    return f"{start}{column}{column}<sup>T</sup> / ({diagonal} + {_per_resistance(cell)})"


def _per_resistance(cell: CellInspection) -> str:
    return f"<i>{'ℓ' if cell.dimension == 2 else 'A'}</i>/<i>R</i>"


def _arms(cell: CellInspection, model: Model) -> str:
    unit = model.quantities.conductance
    figures = {pair: figure(value / unit.factor) for pair, value in cell.couplings.items()}
    if cell.is_singly_cut:
        return f"{_per_resistance(cell)} = {figures[0, 1]} {unit.symbol}"
    listed = [
        f"{subregion_name(one)}|{subregion_name(other)} {text}"
        for (one, other), text in list(figures.items())[:_MOST_ARMS]
    ]
    more = f", and {len(figures) - _MOST_ARMS} more" if len(figures) > _MOST_ARMS else ""
    return f"Arms' {_per_resistance(cell)}: {', '.join(listed)}{more}"
