"""The continuous against the recovered pressure, along a line across one cell."""

import numpy as np

from barrier_gui.analysis.inspection import CellInspection
from barrier_gui.gui.style.painting import faded
from barrier_gui.gui.teaching.sketches.cell_sketch import (
    CellSketch,
    in_unit,
    pressure_figure,
    subregion_color,
    subregion_name,
    vertex_names,
)
from barrier_gui.gui.teaching.sketches.sketch import CENTRE, LEFT, P_H, P_HAT, RIGHT, Pen, figure
from barrier_gui.model import Model

_LEFT, _RIGHT, _TOP, _BOTTOM = 95, 440, 36, 252
_NOTES = 465
_MOST_LISTED = 8


class SectionSketch(CellSketch):
    def draw_cell(self, pen: Pen, cell: CellInspection, model: Model) -> None:
        section, quantities = cell.section, model.quantities
        values = np.append(section.recovered, section.continuous)
        low, high = values.min(), values.max()
        spread = max(high - low, 1e-9 * abs(high)) or 1.0

        def places(shares: np.ndarray, pressures: np.ndarray) -> np.ndarray:
            heights = (pressures - (low + high) / 2) / spread * 0.85 * (_TOP - _BOTTOM)
            return np.column_stack(
                [_LEFT + shares * (_RIGHT - _LEFT), (_TOP + _BOTTOM) / 2 + heights]
            )

        for (start, end), subregion in zip(
            _LEFT + section.shares * (_RIGHT - _LEFT), section.subregions, strict=True
        ):
            band = [(start, _TOP), (end, _TOP), (end, _BOTTOM), (start, _BOTTOM)]
            pen.fill(band, faded(subregion_color(subregion), 0.2))
        pen.line([(_LEFT, _TOP), (_LEFT, _BOTTOM), (_RIGHT, _BOTTOM)], pen.colors.muted, 1.5)
        for value in {low, high} if high - low >= spread else {high}:
            height = places(np.zeros(1), np.array([value]))[0, 1]
            pen.line([(_LEFT - 5, height), (_LEFT, height)], pen.colors.muted, 1.5)
            label = pressure_figure(value, cell, model)
            pen.text((_LEFT - 8, height), label, size=16, anchor=(RIGHT, CENTRE))

        pen.line(places(np.arange(2), section.continuous), pen.colors.warning, 3)
        broken = places(section.shares.ravel(), section.recovered.ravel())
        for jump in broken[1:-1].reshape(-1, 2, 2):
            pen.line(jump, pen.colors.barrier, 3)
        for stretch in broken.reshape(-1, 2, 2):
            pen.line(stretch, pen.colors.accent, 4.5)

        title = f"{quantities.pressure.name}{in_unit(quantities.pressure)} along the dashed line"
        pen.text(((_LEFT + _RIGHT) / 2, 14), f"<b>{title}</b>")
        names = np.array(vertex_names(cell))
        for end, x, length in zip(section.ends, (_LEFT, _RIGHT), (0, section.length), strict=True):
            pen.text((x, _BOTTOM + 13), figure(length), size=15)
            pen.text((x, _BOTTOM + 33), f"<b>{'–'.join(names[end > 0])}</b>")
        caption = f"Distance{in_unit(quantities.length)}"
        pen.text(((_LEFT + _RIGHT) / 2, _BOTTOM + 22), caption, pen.colors.muted, 16)
        _draw_notes(pen, cell, model)


def _draw_notes(pen: Pen, cell: CellInspection, model: Model) -> None:
    keys = [
        (f"{P_H}, continuous", pen.colors.warning),
        (f"{P_HAT}, recovered", pen.colors.accent),
        ("jump", pen.colors.barrier),
    ]
    for row, (name, color) in enumerate(keys):
        y = 44 + 26 * row
        pen.line([(_NOTES, y), (_NOTES + 34, y)], color, 3.5)
        pen.text((_NOTES + 44, y), name, anchor=(LEFT, CENTRE))
    if cell.offsets is None:
        note = "No offsets: each subregion has a linear function of its own."
        pen.text((_NOTES, 130), note, pen.colors.muted, anchor=(LEFT, LEFT), wrap=225)
        return
    unit = model.quantities.pressure
    offsets = [figure(offset / unit.factor) for offset in cell.offsets]
    heading = f"<b>Offsets <i>t</i>*{in_unit(unit)}</b>"
    pen.text((_NOTES, 140), heading, anchor=(LEFT, CENTRE))
    is_crowded = len(offsets) > _MOST_LISTED // 2
    for subregion, offset in enumerate(offsets[:_MOST_LISTED]):
        column, row = divmod(subregion, _MOST_LISTED // 2)
        x, y = _NOTES + 120 * column, 170 + 28 * row
        pen.dot((x + 6, y), subregion_color(subregion), 7)
        text = f"{subregion_name(subregion)}: {offset}"
        pen.text((x + 17, y), text, size=14 if is_crowded else 19, anchor=(LEFT, CENTRE))
    if len(offsets) > _MOST_LISTED:
        more = f"and {len(offsets) - _MOST_LISTED} more"
        pen.text((_NOTES, 282), more, pen.colors.muted, 14, (LEFT, CENTRE))
