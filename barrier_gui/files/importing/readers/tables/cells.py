"""A text file as rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, check_count
from barrier_gui.files.importing.headings import read_heading
from barrier_gui.files.importing.numbers import is_blank, is_number
from barrier_gui.files.importing.readers.text import read_text
from barrier_gui.model import ModelError

_SPACES, _SPACES_OR_COMMAS = " ", " ,"
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)
_SHEET_ERROR = r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|WERT!|BEZUG!|NV\b|#{3,}[,;\t]-?\d)"
COMMENT = re.compile(rf"\s*(?!{_SHEET_ERROR})(?:#+|//+|%+|!)\s*(?:\w+:\s+)?")  # "# columns: x y"
_END_COMMENT = re.compile(r"(?<=[\d.])\s+(?:#|//)[^\"]*$")
_SEVERAL_NUMBERS = re.compile(r"[-+.,\deE]*\d[,;|\s]+[-+.\d][-+.,;|\s\deE]*")
WKT = re.compile(
    r"(?:SRID=\d+;)?(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON|CURVE|SURFACE)|GEOMETRYCOLLECTION|TIN"
    r"|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|POLYHEDRALSURFACE)\s*Z?M?\s*"
    r"\((?:[\s(]*[-+.\d][-+.\deE]*\s+[-+.\d]|\s*[A-Z]{5,} *Z?M? *\()",
    re.IGNORECASE,
)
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
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a cell of WKT can be long
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = stated[1], ""
    else:
        delimiter = _wkt_delimiter(lines) or _find_delimiter(lines, options)
    return list(_split_lines(lines, delimiter)), delimiter


def holds_data(row: Row) -> bool:
    """True for a row of coordinates, as opposed to a title or a header."""
    numbers = sum(map(is_number, row.cells))
    words = sum(not is_blank(cell) for cell in row.cells) - numbers
    return not row.is_comment and (numbers >= 4 or numbers >= max(2, words))


def first_data_row(rows: list[Row]) -> int | None:
    """Below a header that names x and y, two numbers make a row of data, however many its words."""
    has_header = False
    for position, row in enumerate(rows):
        numbers = 0 if row.is_comment else sum(map(is_number, row.cells))
        if holds_data(row) or (has_header and numbers >= 2):
            return position
        has_header |= {"x", "y"} <= {read_heading(cell).role for cell in row.cells}
    return None


def _wkt_delimiter(lines: list[str]) -> str | None:
    """The one that leaves the geometries whole, if there are any."""
    sample = [x for x in lines[:_SAMPLE_LINES] if WKT.search(x) and not COMMENT.match(x)][:10]

    def score(mark: str) -> tuple[int, bool, int]:
        rows = [_split(line, mark) for line in sample]
        whole = sum(any(WKT.match(x) and x.endswith(")") for x in cells) for cells in rows)
        return whole, mark != _SPACES, min(map(len, rows))

    return max(_DELIMITERS, key=score) if sample else None


def _find_delimiter(lines: list[str], options: ReadOptions) -> str:
    """The first one that leaves the most lines as clean rows of numbers."""
    with_digits = (line for line in lines if re.search(r"\d", line) and not COMMENT.match(line))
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
        if comment := COMMENT.match(line):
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
        return trimmed([cell.strip('"') for cell in re.findall(pattern, line)])
    if '"' not in line:
        return trimmed(line.split(delimiter))
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    # A spreadsheet that took a whole line for one cell saves it inside quotes.
    if len(cells := trimmed(cells)) == 1 and cells[0].count(delimiter) > 1:
        return trimmed(next(csv.reader(cells, delimiter=delimiter, skipinitialspace=True)))
    return cells


def trimmed(cells: list[str]) -> list[str]:
    cells = [cell.replace("\u200b", "").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
