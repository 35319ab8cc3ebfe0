"""Puts a block of cells, as a spreadsheet copies it, into one list of parts."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from barrier_gui.gui.parts.table import new_part
from barrier_gui.gui.widgets import parse_number
from barrier_gui.model import KINDS, Model, ModelError, PartRef
from barrier_gui.scenes.part_columns import NAME, PartColumn

Block = list[list[str]]
EXACT_DIGITS = 12  # of a number that is copied or edited


def read_block(text: str) -> Block:
    """Rows of cells between tabs. A spreadsheet quotes a cell that holds a line break."""
    text = text.removeprefix("\N{BYTE ORDER MARK}").replace("\0", "")
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # quotes that are merely part of a name
        rows = [line.split("\t") for line in text.splitlines()]
    while len(rows) > 1 and not any(rows[-1]):
        rows.pop()
    return [row or [""] for row in rows]


def headed_columns(columns: Sequence[PartColumn], row: list[str]) -> list[PartColumn] | None:
    """The columns that a first row names, or None if it is no row of headings.

    Raises ModelError for one that is unknown, or is in another unit.
    """
    known = {name.casefold(): each for each in columns for name in (each.heading, each.unit.name)}
    cells = [" ".join(cell.split()).casefold() for cell in row]
    if not any(cell.partition(" (")[0] in known for cell in cells) or any(map(_is_number, cells)):
        return None
    for cell, given in zip(cells, row, strict=True):
        if cell not in known:
            offered = ", ".join(each.heading for each in columns)
            raise ModelError("", f"the heading “{given}” is none of this table's: {offered}")
    return [known[cell] for cell in cells]


def with_block(
    model: Model,
    collection: str,
    positions: Sequence[int],
    columns: Sequence[PartColumn],
    block: Block,
) -> Model:
    """Row by row into the parts at `positions`. Further rows become new points.

    Raises ModelError, which names the first cell that is refused.
    """
    kind, parts = KINDS[collection], getattr(model, collection)
    if (width := max(map(len, block))) > len(columns):
        raise ModelError("", f"it has {width} columns, and there is room for {len(columns)}")
    if len(block) > len(positions) and not {"x", "y"} <= {
        each.unit.name for each in columns[:width]
    }:
        how = "a new one needs its x and y" if kind.geometry == "point" else "draw or import more"
        cause = f"it has {len(block):,} rows, for {kind.count(len(positions))}; {how}"
        raise ModelError("", cause)
    edited, added = {}, []
    for number, row in enumerate(block):
        row = row + [""] * (width - len(row))
        is_new = number >= len(positions)
        part = _new_point(model, collection) if is_new else parts[positions[number]]
        try:
            part = _with_row(part, list(zip(columns, row, strict=False)), is_new)
        except ModelError as error:
            place = f"row {number + 1}, {error.place}" if len(block) > 1 else error.place
            raise ModelError(place.removesuffix(", "), error.cause) from None
        if is_new:
            added.append(part)
        else:
            edited[PartRef(collection, positions[number])] = part
    return model.with_parts(edited).with_added(collection, *added)


def _new_point(model: Model, collection: str) -> Any:
    is_in_plan = model.layers and collection == "wells"
    return new_part(model, collection, (0.0,) * (2 if is_in_plan else model.dimension))


def _with_row(part: Any, cells: list[tuple[PartColumn, str]], is_new: bool) -> Any:
    """A cell that says what the table does is left alone, so that a copied table pastes back."""
    changes = [
        (column, text.strip())
        for column, text in cells
        if column.is_editable and (is_new or not _says_the_same(column, part, text.strip()))
    ]
    # A well's rate and its head exclude each other, so the part's own values change together.
    values, headings = {}, {column.key: column.heading for column, _ in changes if column.key}
    for column, text in (change for change in changes if change[0].key):
        with _naming(column.heading):
            values[column.key] = parse_number(text) * column.unit.factor if text else None
    try:
        part = part.with_values(**values)
    except ModelError as error:
        raise ModelError(headings.get(error.place, error.place), error.cause) from None
    for column, text in changes:
        if column.put is not None:
            with _naming(column.heading):
                part = column.put(part, _name(text) if column.unit == NAME else _number(text))
    return part


def _says_the_same(column: PartColumn, part: Any, text: str) -> bool:
    return text in (column.text(part), column.text(part, EXACT_DIGITS))


@contextmanager
def _naming(heading: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ModelError(heading, getattr(error, "cause", str(error))) from None


def _name(text: str) -> str:
    """Copy puts an apostrophe before what a spreadsheet would take for a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def _number(text: str) -> float | None:
    return parse_number(text) if text else None


def _is_number(text: str) -> bool:
    try:
        parse_number(text)
    except ValueError:
        return False
    return True
