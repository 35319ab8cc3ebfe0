"""A text file or a workbook as rows of cells."""

import csv
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, ReadOptions, check_count
from barrier_gui.files.importing.numbers import is_blank, is_number
from barrier_gui.files.importing.text import read_text
from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_FILE_BYTES

_SPACES, _SPACES_OR_COMMAS = " ", " ,"
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)
_COMMENT = re.compile(r"\s*(?:#+|//+|%+|!)\s*(?:\w+:\s+)?")  # as in "# columns: x y"
_END_COMMENT = re.compile(r"(?<=[\d.])\s+(?:#|//)[^\"]*$")
_SEVERAL_NUMBERS = re.compile(r"[-+.,\deE]*\d[,;|\s]+[-+.\d][-+.,;|\s\deE]*")
_SAMPLE_LINES = 200


class Row(NamedTuple):
    """`cells` are trimmed, and end with the last one that is not empty."""

    place: str
    cells: list[str]
    is_comment: bool = False


def read_text_rows(drawing: Drawing, options: ReadOptions) -> tuple[list[Row], str]:
    """The rows, and the delimiter between their cells."""
    text = read_text(drawing, options)
    check_count(text.count("\n"), "lines")
    lines = text.split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = stated[1], ""
    else:
        delimiter = _find_delimiter(lines, options)
    return list(_split_lines(lines, delimiter)), delimiter


def read_workbook_rows(drawing: Drawing, options: ReadOptions) -> list[Row]:
    import openpyxl

    with zipfile.ZipFile(drawing.path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > 5 * MAX_FILE_BYTES:
            raise ModelError("", f"unpacks to more than {5 * MAX_FILE_BYTES / 1e6:,.0f} MB")
    with closing(openpyxl.load_workbook(drawing.path, read_only=True, data_only=True)) as book:
        sheets = {sheet.title: _sheet_rows(sheet) for sheet in book.worksheets}
    drawing.layers = [name for name, rows in sheets.items() if any(map(holds_data, rows))]
    if not drawing.layers:
        raise ModelError("", "has no sheet with rows of coordinates")
    return sheets[choose_layer(drawing, options, "sheet")]


def choose_layer(drawing: Drawing, options: ReadOptions, noun: str) -> str:
    if options.layer in drawing.layers:
        return str(options.layer)
    if options.layer is None and len(drawing.layers) == 1:
        return drawing.layers[0]
    cause = f"has several {noun}s" if options.layer is None else f'has no {noun} "{options.layer}"'
    raise Ambiguity("", cause, "layer", drawing.layers)


def holds_data(row: Row) -> bool:
    """True for a row of coordinates, as opposed to a title or a header."""
    numbers = sum(map(is_number, row.cells))
    words = sum(not is_blank(cell) for cell in row.cells) - numbers
    return not row.is_comment and (numbers >= 4 or numbers >= max(2, words))


def _sheet_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size, which would hide rows
    rows = []
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = _trimmed(list(map(_sheet_text, values)))
        is_comment = len(cells) == 1 and bool(_COMMENT.match(cells[0]))
        rows.append(Row(f"row {number}", cells, is_comment))
    return rows


def _sheet_text(value: object) -> str:
    if isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{3}", repr(value)):
        return f"{value!r}0"  # a true number must not read as digits in groups
    return "" if value is None else str(value)


def _find_delimiter(lines: list[str], options: ReadOptions) -> str:
    """The first one that leaves the most lines as clean rows of numbers."""
    with_digits = (line for line in lines if re.search(r"\d", line) and not _COMMENT.match(line))
    sample = [line[:2000] for line in islice(with_digits, _SAMPLE_LINES)]
    scores = {mark: sum(_is_clean(line, mark) for line in sample) for mark in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    if not scores[best] or (best == _SPACES and options.decimal == "point"):
        return _SPACES_OR_COMMAS if any(_is_clean(x, _SPACES_OR_COMMAS) for x in sample) else best
    return best


def _is_clean(line: str, delimiter: str) -> bool:
    cells = _split(line, delimiter)
    numbers = [cell for cell in cells if is_number(cell)]
    if delimiter == "," and '"' not in line and any(" " in cell for cell in numbers):
        return False  # "10,5 200,5" holds two numbers, not 10, 5200 and 5
    lumps = [cell for cell in cells if not is_number(cell) and _SEVERAL_NUMBERS.fullmatch(cell)]
    return len(numbers) >= 2 and len(lumps) <= len(numbers) // 4


def _split_lines(lines: list[str], delimiter: str) -> Iterator[Row]:
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if comment := _COMMENT.match(line):
            yield Row(f"line {number}", _split(line[comment.end() :], delimiter), is_comment=True)
            continue
        while _has_open_quote(line, delimiter):  # a cell with a line break in it
            following = next(numbered, None)
            if following is None or len(line) > 10_000:
                raise ModelError(f"line {number}", "has a quotation mark that is never closed")
            line += " " + following[1]
        yield Row(f"line {number}", _split(line, delimiter))


def _has_open_quote(line: str, delimiter: str) -> bool:
    opening = rf'(?:^|[{re.escape(delimiter)}])\s*"(?:[^"]|"")*$'
    return line.count('"') % 2 == 1 and bool(re.search(opening, line))


def _split(line: str, delimiter: str) -> list[str]:
    if "#" in line or "//" in line:
        line = _END_COMMENT.sub("", line)
    if delimiter in (_SPACES, _SPACES_OR_COMMAS):
        pattern = r'"[^"]*"|[^ \t]+' if delimiter == _SPACES else r'"[^"]*"|[^\s,;]+'
        return _trimmed([cell.strip('"') for cell in re.findall(pattern, line)])
    if '"' not in line:
        return _trimmed(line.split(delimiter))
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    # A spreadsheet that took a whole line for one cell saves it inside quotes.
    if len(cells := _trimmed(cells)) == 1 and cells[0].count(delimiter) > 1:
        return _trimmed(next(csv.reader(cells, delimiter=delimiter, skipinitialspace=True)))
    return cells


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.replace("\u200b", "").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
