"""The rows of a table as shapes, once its layout is known."""

import re
from itertools import chain, groupby

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, path_shape
from barrier_gui.files.importing.headings import LENGTH_UNITS
from barrier_gui.files.importing.numbers import (
    is_blank,
    is_number,
    not_a_number,
    parse_number,
)
from barrier_gui.files.importing.readers.tables.cells import Row, holds_data
from barrier_gui.files.importing.readers.tables.layout import Layout
from barrier_gui.model import Box, ModelError

_TOTAL = re.compile(r"((grand |sub)?totals?|sum(me)?|gesamt|mean|average):?", re.IGNORECASE)


class ShapeReader:
    """Turns the rows below the header into the drawing's shapes."""

    def __init__(
        self, drawing: Drawing, layout: Layout, body: list[Row], header: Row | None, scales: bool
    ) -> None:
        self._drawing, self._layout, self._body = drawing, layout, body
        self._header = header.cells if header else None
        self._columns = list(chain(*layout.corners))
        self._others = {
            column: name
            for column, name in enumerate(layout.names)
            if column not in self._columns and name not in ("", "-")
        }
        roles = [layout.headings[column].role for column in self._others]
        for role in ("aperture", "permeability"):
            if roles.count(role) > 1:
                drawing.report.add("warning", f"several columns could hold the {role}")
        self._scales = {column: self._scale(column) if scales else 1 for column in self._columns}

    def read_shape_rows(self) -> None:
        layout, width = self._layout, len(self._layout.corners[0])
        rows = [row for row in self._body if self._is_data(row)]
        has_polygons = layout.is_ragged or (
            len(layout.corners) > 2 and all(len(row.cells) >= 9 for row in rows[1:])
        )
        if width == 3 and has_polygons and len(rows) > 1 and len(rows[0].cells) == 6:
            corners = [self._number(rows[0], column) for column in range(6)]
            try:
                self._drawing.box = Box(tuple(corners[:3]), tuple(corners[3:]))
            except ModelError as error:
                raise ModelError(rows[0].place, error.cause) from None
            self._drawing.report.note("the first row is the bounding box", rows.pop(0).place)
        for row in rows:
            columns = self._columns + list(range(len(layout.names), len(row.cells)))
            columns = columns if layout.is_ragged else self._columns.copy()
            while len(columns) > 2 * width and is_blank(_cell(row, columns[-1])):
                columns.pop()
            if layout.is_ragged and all(is_blank(_cell(row, i)) for i in columns[width:]):
                columns = columns[:width]
            if len(columns) % width:
                cause = f"has {len(columns)} coordinates, which make no whole points of {width}"
                raise ModelError(row.place, cause)
            points = np.array([self._number(row, column) for column in columns])
            self._add(row, points.reshape(-1, width))

    def read_point_rows(self) -> None:
        order = self._layout.column("order")
        for rows in self._groups():
            if order is not None and all(is_number(_cell(row, order)) for row in rows):
                rows = sorted(rows, key=lambda row: self._number(row, order))
            points = [[self._number(row, column) for column in self._columns] for row in rows]
            self._add(rows[0], np.array(points), rows[1:])

    def _groups(self) -> list[list[Row]]:
        """The rows of each shape: those with one id, or those between two empty rows."""
        runs = [list(run) for is_data, run in groupby(self._body, self._is_data) if is_data]
        rows = list(chain(*runs))
        roles = [heading.role for heading in self._layout.headings]
        # A column may number the rows rather than the lines, so each is tried in turn.
        for key in [i for role in ("id", "name") for i in self._others if roles[i] == role]:
            groups: dict[str, list[Row]] = {}
            label = ""
            for row in rows:
                previous, label = (
                    label,
                    _cell(row, key) or label,
                )  # an empty id repeats the last, as under a merged cell
                if label != previous and label in groups:
                    cause = "rows apart from the others of their id were joined to them"
                    self._drawing.report.add("warning", cause, row.place)
                groups.setdefault(label, []).append(row)
            if len(groups) < len(rows):
                return list(groups.values())
        self._ask_about_repeats(rows)
        if len(runs) == len(rows):  # in a double-spaced table, an empty row separates nothing
            runs = [rows] if rows else []
        count = "one line" if len(runs) == 1 else f"{len(runs)} lines, parted by the empty rows"
        self._drawing.report.note(f"no id groups the points, so they were joined into {count}")
        return runs

    def _ask_about_repeats(self, rows: list[Row]) -> None:
        """A column of unknown meaning that may be the id is for the user to confirm."""
        for column, name in self._others.items():
            is_unknown = not self._layout.headings[column].role
            if is_unknown and 1 < len({_cell(row, column) for row in rows}) <= len(rows) / 2:
                headings = zip(self._layout.names, self._layout.headings, strict=True)
                names = ["-" if heading.role == "id" else x for x, heading in headings]
                choices = [
                    ",".join([*names[:column], x, *names[column + 1 :]]) for x in ("id", "-")
                ]
                cause = f'the column "{name}" may say which line each point belongs to'
                raise Ambiguity("", cause, "columns", choices)

    def _is_data(self, row: Row) -> bool:
        """Reports every other row that is not empty."""
        report = self._drawing.report
        if all(map(is_blank, row.cells)):
            return False
        if row.cells[0].startswith(">") and not all(
            is_number(_cell(row, i)) for i in self._columns
        ):
            report.note("rows that begin with > were taken to part the lines", row.place)
        elif row.is_comment and holds_data(row._replace(is_comment=False)):
            report.skip("marked as a comment", row.place)
        elif row.is_comment:
            report.note("titles and comments were passed over", row.place)
        elif row.cells == self._header:
            report.note("the header is repeated", row.place)
        elif _TOTAL.fullmatch(next(filter(None, row.cells))):
            report.skip("a row of totals", row.place)
        elif not any(is_number(_cell(row, column)) for column in self._columns):
            report.skip("no coordinates", row.place)
        elif not self._layout.is_ragged and len(row.cells) > len(self._layout.names):
            return self._check_surplus(row)
        else:
            return True
        return False

    def _check_surplus(self, row: Row) -> bool:
        count = len(self._layout.names)
        if any(map(is_number, row.cells[count:])):
            cause = f"has {len(row.cells)} cells under {count} columns, as when a decimal comma or "
            cause += "a name with a comma lacks quotes"
            layouts = [f"{self._layout},...", str(self._layout) + ",-" * (len(row.cells) - count)]
            raise Ambiguity(row.place, cause, "columns", layouts)
        self._drawing.report.note("words after the last column were passed over", row.place)
        return True

    def _number(self, row: Row, column: int) -> float:
        cell = _cell(row, column)
        value = parse_number(cell, self._drawing.decimal, row.place)
        if value is None:
            names = self._layout.names
            name = f" ({names[column]})" if column < len(names) else ""
            raise not_a_number(f"{row.place}, column {column + 1}{name}", cell)
        if column >= len(self._layout.names):  # a ragged row repeats the last point's units
            last = self._layout.corners[-1]
            column = last[(column - len(self._layout.names)) % len(last)]
        return value * self._scales.get(column, 1)

    def _scale(self, column: int) -> float:
        unit = self._layout.headings[column].unit
        if unit not in LENGTH_UNITS and unit:
            self._drawing.report.add(
                "warning", f'the unit "{unit}" is unknown, and taken for metres'
            )
        elif unit not in ("", "m"):
            self._drawing.report.note(f"coordinates in {unit} were converted to metres")
        return LENGTH_UNITS.get(unit, 1)

    def _add(self, row: Row, points: np.ndarray, further: list[Row] | None = None) -> None:
        attributes: dict[str, str] = {}
        for column, name in self._others.items():
            values = [_cell(each, column) for each in (row, *(further or ()))]
            attributes.setdefault(name, next(filter(None, values), ""))
            is_property = self._layout.headings[column].role in ("kind", "aperture", "permeability")
            if is_property and len(set(filter(None, values))) > 1:
                cause = f'"{name}" varies along a line, and its first value was taken'
                self._drawing.report.add("warning", cause, row.place)
        self._drawing.add(path_shape(row.place, points, attributes))


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
