"""Measured series, from tables as loggers and spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import compress, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from barrier_gui.files.importing.clock_times import (
    elapsed_seconds,
    from_spreadsheet_serial,
    is_date,
    stated_time_unit,
)
from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.numbers import (
    decimal_mark,
    is_no_data,
    is_number,
    parse_number,
)
from barrier_gui.files.importing.readers.tables.cells import Row, trimmed
from barrier_gui.files.importing.readers.tables.workbook import read_all_sheets
from barrier_gui.files.importing.readers.text import text_of
from barrier_gui.files.reading import check_size, naming_file
from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_SERIES
from barrier_gui.runtime import Monitor

_CLOCK = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?", re.IGNORECASE)
_TIME = re.compile(r"time|elapsed|zeit|temps|tijd|^t\b|^(sec|min|hour|day)", re.IGNORECASE)
_DATE = re.compile(r"^(date|datum|timestamp)", re.IGNORECASE)
_DISTANCE = re.compile(r"^(r|radius|distance)\b", re.IGNORECASE)
_WELL = re.compile(r"^(name|well|piezometer|borehole|observation)( id| name)?$", re.IGNORECASE)
_LEVEL = re.compile(r"drawdown|level|head|depth|^[sh]\b", re.IGNORECASE)
_LENGTHS = {"feet|ft": 0.3048, "cm": 0.01, "mm": 0.001}
_LONGEST_UNIT = 7  # letters, in a row of units below the headings
_SAMPLE_LINES = 400


@dataclass(frozen=True)
class SeriesOptions:
    """Answers to what a table leaves open; an `Ambiguity` names the one that it needs.

    Dates count from `start`, or else from the first of them.
    """

    time_unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    start: datetime | None = None


class Readings(NamedTuple):
    """One column's `values`, as written, at rising `times` in seconds. `remarks` are on the rest.

    `distance` is that from the pumped well, if a column gives it.
    """

    name: str
    times: np.ndarray
    values: np.ndarray
    distance: float | None
    remarks: tuple[str, ...]


class _Table(NamedTuple):
    """`strays` are the places of the rows among the readings that hold none."""

    names: list[str]
    columns: list[list[str]]
    places: list[str]
    strays: list[str]

    def column_of(self, test: Callable[[str], object]) -> int | None:
        """The first in which most cells pass."""
        passing = (2 * sum(bool(test(c)) for c in cells) > len(cells) for cells in self.columns)
        return next((i for i, passes in enumerate(passing) if passes), None)

    def named(self, pattern: re.Pattern[str]) -> int | None:
        return next((i for i, name in enumerate(self.names) if pattern.search(name)), None)


def read_series(path: Path, options: SeriesOptions) -> tuple[list[Readings], datetime | None]:
    """Every series in the table, the likeliest first; and the date of time 0, if it has dates."""
    with naming_file(path):
        table = _table(_rows(path))
        if (dated := table.named(_DATE)) is not None:
            table.columns[dated] = list(map(from_spreadsheet_serial, table.columns[dated]))
        numbers = (cell for cells in table.columns for cell in cells if is_number(cell))
        mark = options.decimal or decimal_mark(numbers)
        found = table.column_of(is_date), table.column_of(_CLOCK.fullmatch)
        used = [each for each in found if each is not None] or [table.named(_TIME) or 0]
        stamps = [" ".join(c).strip() for c in zip(*(table.columns[i] for i in used), strict=True)]
        unit = options.time_unit or stated_time_unit(table.names[used[0]])
        times, start = elapsed_seconds(
            stamps, table.places, unit, mark, options.date_order, options.start
        )
        if not (series := [each for each in _series(table, used, times, mark) if len(each.times)]):
            raise ModelError("", "has times, but no column of readings beside them")
        return series, start


def in_metres(readings: Readings) -> tuple[Readings, str]:
    """In metres, by the unit that the column's name states; and a sentence if that is another."""
    for symbol, metres in _LENGTHS.items():
        if re.search(rf"\b({symbol})\b", readings.name.partition(" at ")[0].lower()):
            remark = f"The values were converted from {symbol.partition('|')[0]} to metres."
            return readings._replace(values=readings.values * metres), remark
    return readings, ""


def _rows(path: Path) -> list[Row]:
    check_size(path)
    drawing, data = Drawing(path, Monitor()), path.read_bytes()
    if data.startswith(b"PK"):
        sheets = [rows for rows in read_all_sheets(drawing).values() if any(map(_is_reading, rows))]
        if len(sheets) > 1:
            raise ModelError(
                "", f"has readings on {len(sheets)} sheets; save the one that you want"
            )
        return [row for rows in sheets for row in rows if row.cells]
    lines = text_of(data, drawing, ReadOptions()).split("\n")
    sample = lines[:: 1 + len(lines) // _SAMPLE_LINES]
    delimiter = max("\t;, ", key=lambda mark: sum(map(_is_reading, _split(sample, mark))))
    return [row for row in _split(lines, delimiter) if row.cells]


def _split(lines: list[str], delimiter: str) -> list[Row]:
    rows = []
    for number, line in enumerate(lines, start=1):
        line = line.lstrip("#/ ") if line.lstrip().startswith(("#", "//")) else line
        try:
            cells = (
                line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter))
            )
        except csv.Error as error:
            raise ModelError(f"line {number}", str(error)) from None
        rows.append(Row(f"line {number}", trimmed(cells), False))
    return rows


def _is_stamp(cell: str) -> bool:
    return bool(is_date(cell) or _CLOCK.fullmatch(cell))


def _is_heading(row: Row) -> bool:
    return not (is_number(row.cells[0]) or any(map(_is_stamp, row.cells)))


def _is_reading(row: Row) -> bool:
    timed = list(map(_is_stamp, row.cells))
    numbers = sum(map(is_number, row.cells))
    return numbers >= 2 - any(timed) and numbers + sum(timed) >= len(row.cells) / 2


def _table(rows: list[Row]) -> _Table:
    """A logger's preamble may hold dates and numbers, so the readings begin with three alike."""
    shapes = [len(row.cells) * _is_reading(row) for row in rows]
    starts = (i for i, width in enumerate(shapes) if width and set(shapes[i : i + 3]) == {width})
    if (first := next(starts, None)) is None or sum(map(bool, shapes)) < 2:
        raise ModelError("", "has no rows with a time and a value")
    wide = max(shapes[first] - 1, 2)
    above = [i for i in range(first) if len(rows[i].cells) >= wide and _is_heading(rows[i])]
    header, body = [], rows[shapes.index(shapes[first]) :]
    if above:
        header, body = rows[above[-1]].cells, rows[above[-1] + 1 :]
        if above[-1] - 1 in above and max(map(len, header)) <= _LONGEST_UNIT:
            pairs = zip_longest(rows[above[-1] - 1].cells, header, fillvalue="")
            header = [f"{name} {unit}".strip() for name, unit in pairs]
    is_timed = [any(map(is_number, row.cells)) or any(map(_is_stamp, row.cells)) for row in body]
    data = list(compress(body, is_timed))
    width = max(len(row.cells) for row in data)
    if len(header) == shapes[first] - 1:  # such as one heading over a date and its time
        header = [header[0], *header]
    names = [name.replace("_", " ") for name in (*header, *[""] * width)[:width]]
    return _Table(
        [name or f"column {i}" for i, name in enumerate(names, start=1)],
        [[row.cells[i] if i < len(row.cells) else "" for row in data] for i in range(width)],
        [row.place for row in data],
        [row.place for row, has_time in zip(body, is_timed, strict=True) if not has_time],
    )


def _series(
    table: _Table, used: list[int], times: np.ndarray, mark: str | None
) -> Iterator[Readings]:
    """One for each column; or, if a column says whose each row is, for each of those too."""
    by_distance = table.named(_DISTANCE)
    group = table.named(_WELL) if by_distance is None else by_distance
    if group is not None and len(set(table.columns[group])) > len(times) / 2:
        group = None  # a column of readings, under the name of its well
    keys = np.array([""] * len(times) if group is None else table.columns[group])
    for column in sorted(range(len(table.names)), key=lambda i: not _LEVEL.search(table.names[i])):
        if column in (*used, group):
            continue
        cells = zip(table.columns[column], table.places, strict=True)
        numbers = [parse_number(cell, mark, place) for cell, place in cells]
        values = np.array([np.nan if x is None or is_no_data(x, True) else x for x in numbers])
        for key in dict.fromkeys(keys.tolist()):
            distance = parse_number(key, mark, "distance") if group == by_distance else None
            name, rows = table.names[column] + f" at {key}" * bool(key), np.flatnonzero(keys == key)
            places = [table.places[i] for i in rows]
            yield _tidied(name, times[rows], values[rows], distance, places, table.strays)


def _tidied(
    name: str,
    times: np.ndarray,
    values: np.ndarray,
    distance: float | None,
    places: list[str],
    strays: list[str],
) -> Readings:
    """In the order of time, without gaps, and with the first of any readings at one time."""
    rows = np.flatnonzero(np.isfinite(times) & np.isfinite(values))
    kept = rows[np.unique(times[rows], return_index=True)[1]]
    if len(kept) > MAX_SERIES:
        raise ModelError(name, f"{len(kept):,} readings exceed the limit of {MAX_SERIES:,}")
    backwards = rows[1:][np.diff(times[rows]) < 0]
    troubles = {
        "without a time or a value": [
            *(places[i] for i in np.setdiff1d(range(len(times)), rows)),
            *strays,
        ],
        "at a time that has a reading already": [places[i] for i in np.setdiff1d(rows, kept)],
    }
    remarks = [
        f"Left out {len(at):,} {why}, the first in {at[0]}." for why, at in troubles.items() if at
    ]
    if 0 < len(backwards) < len(rows) - 1:
        remarks.append(f"The time runs backwards in {places[backwards[0]]}; the rows were sorted.")
    return Readings(name, times[kept], values[kept], distance, tuple(remarks))
