"""Tables of traces or polygons: a shape a row, or a point a row."""

import re
from dataclasses import replace
from itertools import chain, groupby

import numpy as np

from barrier_gui.files.importing.cells import Row, holds_data
from barrier_gui.files.importing.drawing import Ambiguity, Drawing, ReadOptions, path_shape
from barrier_gui.files.importing.headings import LENGTH_UNITS, unit_symbol
from barrier_gui.files.importing.layout import (
    COMMON_LAYOUTS,
    Layout,
    are_flat_polygons,
    guess_layout,
)
from barrier_gui.files.importing.numbers import (
    decimal_mark,
    is_blank,
    is_number,
    not_a_number,
    parse_number,
)
from barrier_gui.model import Box, ModelError

_TOTAL = re.compile(r"((grand |sub)?totals?|sum(me)?|gesamt|mean|average):?", re.IGNORECASE)


def read_table(drawing: Drawing, options: ReadOptions, rows: list[Row], delimiter: str) -> None:
    header, start = _find_header(rows)
    for row in rows[:start]:
        if row.cells and row is not header:
            drawing.report.note("titles and comments were passed over", row.place)
    body = rows[start:]
    layout = _choose_layout(drawing, options, header, body, delimiter)
    drawing.columns = str(layout)
    drawing.decimal = options.decimal or _decimal_mark(layout, body, delimiter)
    is_plain = delimiter == " " and header is None and options.decimal is None
    if is_plain and drawing.decimal == "comma" and options.columns is None:
        cause = "a comma between digits may be a decimal mark, or may part x from y"
        raise Ambiguity(body[0].place, cause, "decimal", ["comma", "point"])
    table = _Table(drawing, layout, body, header, scales=options.length_unit is None)
    if layout.is_ragged or len(layout.corners) > 1:
        table.read_shape_rows()
    else:
        table.read_point_rows()
    if layout.headings[layout.corners[0][0]].is_degrees:
        drawing.crs = "EPSG:4326"
    if len(layout.corners[0]) == 3:
        drawing.dimension = options.dimension or _dimension(drawing, layout, options)


def _find_header(rows: list[Row]) -> tuple[Row | None, int]:
    """The header, which may be written as a comment, and the position of the row after it."""
    first = next((i for i, row in enumerate(rows) if holds_data(row)), None)
    if first is None:
        raise ModelError("", "has no rows of coordinates")
    width = max(len(row.cells) for row in rows if not row.is_comment)
    # A title such as "Survey 2023 2024" may look like data, so look a little further.
    for position, row in reversed(list(enumerate(rows[: first + 5]))):
        is_after_data = any(len(r.cells) >= len(row.cells) for r in rows[first:position])
        is_prose = row.is_comment and len(row.cells) > width
        if not (holds_data(row) or is_after_data or is_prose) and Layout.of(row.cells).corners:
            return row, position + 1
    above = [row for row in rows[:first] if row.cells and not row.is_comment]
    is_header = above and len(above[-1].cells) == len(rows[first].cells)
    return above[-1] if is_header else None, first


def _choose_layout(
    drawing: Drawing, options: ReadOptions, header: Row | None, body: list[Row], delimiter: str
) -> Layout:
    if options.columns is not None:
        layout = Layout.of(options.columns.split(","))
        if not layout.corners:
            cause = f'the columns "{options.columns}" name no pairs of x and y'
            raise Ambiguity("", cause, "columns", COMMON_LAYOUTS)
        return layout
    data = [row for row in body if holds_data(row)]
    if header is None or not (layout := Layout.of(header.cells)).corners:
        layout = guess_layout(data, header.cells if header else [], options.dimension)
        drawing.report.note(f'no header names the coordinates; the columns were read as "{layout}"')
        return layout
    layout = _with_units_row(layout, next((row for row in body if row.cells), header))
    # Rows may run on past a header that ends in coordinates, unless bare decimal commas did it.
    extra = [cell for row in data for cell in row.cells[len(layout.names) :]]
    may_run_on = layout.corners[-1][-1] == len(layout.names) - 1 and all(map(is_number, extra))
    has_points = delimiter != "," or any("." in cell for row in data for cell in row.cells)
    is_uneven = len({len(row.cells) for row in data}) > 1
    if not (extra and may_run_on and has_points and is_uneven):
        return layout
    for row in data:
        if len(row.cells) > len(layout.names):
            drawing.report.add("warning", "numbers past the header are further points", row.place)
    return replace(layout, is_ragged=True)


def _with_units_row(layout: Layout, row: Row) -> Layout:
    """The layout, with the units that a row below the header may give."""
    units = [cell.strip("()[]") for cell in row.cells] + [""] * len(layout.names)
    if unit_symbol(units[layout.corners[0][0]]) not in LENGTH_UNITS:
        return layout
    names = (f"{a} ({b})" if b else a for a, b in zip(layout.names, units, strict=False))
    return replace(layout, names=tuple(names))


def _decimal_mark(layout: Layout, body: list[Row], delimiter: str) -> str | None:
    """That of the coordinates; where they leave it open, that of the properties too."""
    rows = [row.cells for row in body if not row.is_comment]
    cells: list[str] = []
    for roles in (("x", "y", "z"), ("aperture", "permeability")):
        others = {i for i, heading in enumerate(layout.headings) if heading.role not in roles}
        cells += [cell for row in rows for i, cell in enumerate(row) if i not in others]
        if mark := decimal_mark(cells):
            return mark
    has_commas, has_points = (any(sign in cell for cell in cells) for sign in ",.")
    if delimiter == ";":
        return "comma" if not has_points else None
    return None if has_commas else "point"


def _dimension(drawing: Drawing, layout: Layout, options: ReadOptions) -> int:
    """Whether shapes with a z are polygons in space, or traces that carry their elevation."""
    shapes = [shape.points for shape in drawing.shapes]
    if not shapes or any(len(points) < 3 for points in shapes):
        return 2
    if layout.is_ragged or len(layout.corners) > 1 or options.columns is not None:
        return 3
    if np.ptp(np.concatenate(shapes)[:, 2]) == 0:
        return 2
    if are_flat_polygons(shapes):
        return 3
    names = tuple("-" if i == layout.corners[0][2] else x for i, x in enumerate(layout.names))
    cause = "the points have a z: leave it out for traces on a map, or keep it for polygons in 3D"
    raise Ambiguity("", cause, "columns", [str(Layout(names)), str(layout)])


class _Table:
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
        if width == 3 and layout.is_ragged and len(rows) > 1 and len(rows[0].cells) == 6:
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
        keys = [self._layout.column(role) for role in ("id", "name")]
        for key in [key for key in keys if key is not None] or self._others_with_repeats(rows):
            groups: dict[str, list[Row]] = {}
            label = ""
            for row in rows:
                previous, label = label, _cell(row, key) or label  # as under a merged cell
                if label != previous and label in groups:
                    cause = "rows apart from the others of their id were joined to them"
                    self._drawing.report.add("warning", cause, row.place)
                groups.setdefault(label, []).append(row)
            if len(groups) < len(rows):
                return list(groups.values())
        count = "one line" if len(runs) == 1 else f"{len(runs)} lines, parted by the empty rows"
        self._drawing.report.note(f"no id groups the points, so they were joined into {count}")
        return runs

    def _others_with_repeats(self, rows: list[Row]) -> list[int]:
        """A column of unknown meaning that may be the id is for the user to confirm."""
        for column, name in self._others.items():
            is_unknown = not self._layout.headings[column].role
            if is_unknown and 1 < len({_cell(row, column) for row in rows}) <= len(rows) / 2:
                names = list(self._layout.names)
                choices = [
                    ",".join([*names[:column], x, *names[column + 1 :]]) for x in ("id", "-")
                ]
                cause = f'the column "{name}" may say which line each point belongs to'
                raise Ambiguity("", cause, "columns", choices)
        return []

    def _is_data(self, row: Row) -> bool:
        """Reports every other row that is not empty."""
        report = self._drawing.report
        if all(map(is_blank, row.cells)) or row.cells[0].startswith(">"):
            return False
        if row.is_comment and holds_data(row._replace(is_comment=False)):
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
