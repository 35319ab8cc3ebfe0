"""The margin of a map: colour bars, the legend, the scale and notes, flowed into columns."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.scenes.colours import ColourScale, colour_table
from barrier_gui.scenes.report.sheet import INK, LEADING, PaperSheet, box_ring

COLUMN, GUTTER = 160.0, 12.0  # points
SYMBOL = 22.0  # the width of a legend's symbols
_TYPE, _NOTE_TYPE = 7.0, 6.2
# Draws a symbol from its left end to its right one, which are (2, 2) points on the page.
Symbol = Callable[[np.ndarray], None]


class MarginBlock(NamedTuple):
    """One column wide. `draw` takes its upper left corner."""

    height: float
    draw: Callable[[np.ndarray], None]


def legend_entry(sheet: PaperSheet, symbol: Symbol, caption: str) -> MarginBlock:
    lines = sheet.wrapped(caption, _TYPE, COLUMN - SYMBOL - 5)

    def draw(corner: np.ndarray) -> None:
        symbol(corner + np.array([(0, 5.5), (SYMBOL, 5.5)]))
        for row, line in enumerate(lines):
            sheet.text(corner + np.array([SYMBOL + 5, 5.5 + row * LEADING * _TYPE]), line, _TYPE)

    return MarginBlock(len(lines) * LEADING * _TYPE + 3, draw)


def note(sheet: PaperSheet, text: str, colour: str = "#4a5560") -> MarginBlock:
    lines = sheet.wrapped(text, _NOTE_TYPE, COLUMN)

    def draw(corner: np.ndarray) -> None:
        for row, line in enumerate(lines):
            down = np.array([0, 6 + row * LEADING * _NOTE_TYPE])
            sheet.text(corner + down, line, _NOTE_TYPE, color=colour)

    return MarginBlock(len(lines) * LEADING * _NOTE_TYPE + 3, draw)


def colour_bar(sheet: PaperSheet, scale: ColourScale, opacity: float) -> MarginBlock:
    """A pointed end says that values go beyond it."""
    colours = 1 - opacity * (1 - colour_table(scale.colours)[None, :, :3] / 255)
    titles, line = scale.unit.label().splitlines(), _TYPE + 3

    def draw(corner: np.ndarray) -> None:
        for row, title in enumerate(titles):
            sheet.text(corner + np.array([0, 5 + row * line]), title, _TYPE + 0.5, weight="bold")
        corner = corner + np.array([0, (len(titles) - 1) * line])
        (left, top), (right, bottom) = ends = corner + np.array([(8, 13), (COLUMN - 12, 22)])
        sheet.image(colours, *ends)
        sheet.area([box_ring(*ends)], fill=False, ec=INK, lw=0.5)
        for is_open, x, way in ((scale.is_floored, left, -1), (scale.is_capped, right, 1)):
            if is_open:
                tip = np.array([(x, top), (x + 7 * way, (top + bottom) / 2), (x, bottom)])
                sheet.area([tip], fc=colours[0, min(-way, 0)], ec=INK, lw=0.5)
        widest = max(sheet.measure(text, _NOTE_TYPE)[0] for _, text in scale.ticks(6))
        for share, text in scale.ticks(min(int((right - left) / (widest + 3)), 6)):
            x = left + share * (right - left)
            sheet.lines([np.array([(x, bottom), (x, bottom + 2)])], INK, 0.5)
            sheet.text((x, bottom + 7), text, _NOTE_TYPE, ha="center")

    return MarginBlock(39 + (len(titles) - 1) * line, draw)


def in_columns(blocks: Sequence[MarginBlock], height: float) -> list[list[MarginBlock]]:
    """As many columns as the blocks need, in their order."""
    columns: list[list[MarginBlock]] = []
    for block in blocks:
        if not columns or height_of([*columns[-1], block]) > height:
            columns.append([])
        columns[-1].append(block)
    return columns


def height_of(column: Sequence[MarginBlock]) -> float:
    return sum(block.height for block in column)


def draw_columns(columns: Sequence[Sequence[MarginBlock]], corner: np.ndarray) -> None:
    for number, column in enumerate(columns):
        for row, block in enumerate(column):
            block.draw(corner + np.array([number * (COLUMN + GUTTER), height_of(column[:row])]))
