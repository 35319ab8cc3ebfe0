"""A workbook's sheet as rows of cells."""

import io
import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, choose_layer
from barrier_gui.files.importing.readers.archive import open_archive
from barrier_gui.files.importing.readers.tables.cells import (
    COMMENT,
    WKT,
    Row,
    first_data_row,
    trimmed,
)
from barrier_gui.model import ModelError


def read_all_sheets(drawing: Drawing) -> dict[str, list[Row]]:
    with open_archive(drawing.path):  # which checks its size
        values_by_sheet = _sheet_values(drawing)
    return {name: list(_sheet_rows(values)) for name, values in values_by_sheet.items()}


def read_workbook_rows(drawing: Drawing, options: ReadOptions) -> list[Row]:
    sheets = read_all_sheets(drawing)
    drawing.layers = [name for name, rows in sheets.items() if _has_geometry(rows)]
    if not drawing.layers:
        raise ModelError("", "has no sheet with rows of coordinates")
    return sheets[choose_layer(drawing, options, "sheet")]


def _has_geometry(rows: list[Row]) -> bool:
    return first_data_row(rows) is not None or any(WKT.match(x) for row in rows for x in row.cells)


def _sheet_values(drawing: Drawing) -> dict[str, list[list[Any]]]:
    """A formula gives its saved result. If a script wrote it there is none, and its text stays."""
    sheets: dict[str, list[list[Any]]] = {}
    formulas = set()
    for name, row, cells in _workbook_cells(drawing, results=False):
        sheets.setdefault(name, []).append([cell.value for cell in cells])
        formulas |= {(name, row, i) for i, cell in enumerate(cells) if cell.data_type == "f"}
    for name, row, cells in _workbook_cells(drawing, results=True) if formulas else ():
        for column, cell in enumerate(cells):
            is_saved = cell.value is not None or cell.data_type == "str"  # as empty text is
            if is_saved and (name, row, column) in formulas:
                sheets[name][row][column] = cell.value
    return sheets


def _workbook_cells(drawing: Drawing, results: bool) -> Iterator[tuple[str, int, Any]]:
    import openpyxl

    # Given a path, the library would go by its suffix.
    data = io.BytesIO(drawing.path.read_bytes())
    with closing(openpyxl.load_workbook(data, read_only=True, data_only=results)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state a wrong size, which would hide rows
            for row, cells in enumerate(sheet.iter_rows()):
                drawing.monitor.check()
                yield sheet.title, row, cells


def _sheet_rows(values: list[list[Any]]) -> Iterator[Row]:
    for number, row in enumerate(values, start=1):
        cells = trimmed(list(map(_sheet_text, row)))
        yield Row(f"row {number}", cells, len(cells) == 1 and bool(COMMENT.match(cells[0])))


def _sheet_text(value: object) -> str:
    if isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{3}", repr(value)):
        return f"{value!r}0"  # a true number must not read as digits in groups
    return "" if value is None else str(value)
