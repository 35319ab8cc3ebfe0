"""The rows of a table as shapes, once its layout is known."""

import re
import unicodedata
from dataclasses import replace
from itertools import chain, groupby

import numpy as np

from barrier_gui.files.importing.drawing import (
    Ambiguity,
    Drawing,
    LoosePoints,
    ReadOptions,
    path_shape,
)
from barrier_gui.files.importing.headings import LENGTH_UNITS
from barrier_gui.files.importing.numbers import (
    is_blank,
    is_no_data,
    is_number,
    not_a_number,
    parse_number,
)
from barrier_gui.files.importing.readers.tables.cells import Row, holds_data
from barrier_gui.files.importing.readers.tables.layout import Layout
from barrier_gui.files.importing.readers.tables.point_lists import (
    end_marks,
    is_grid,
    is_tangled,
    look_like_wells,
)
from barrier_gui.files.importing.site_columns import is_name_heading, is_value_heading
from barrier_gui.model import Box, ModelError

_DEPTH = re.compile("tvd|depth", re.IGNORECASE)
_TOTAL = re.compile(r"((grand |sub)?totals?|sum(me)?|gesamt|mean|average):?", re.IGNORECASE)


class ShapeReader:
    """Turns the rows below the header into the drawing's shapes."""

    def __init__(
        self,
        drawing: Drawing,
        layout: Layout,
        body: list[Row],
        header: Row | None,
        options: ReadOptions,
    ) -> None:
        self._drawing, self._layout, self._body = drawing, layout, body
        self._options = options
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
        self._scales = {column: self._scale(column) for column in self._columns}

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

    def read_single_points(self) -> None:
        for row in filter(self._is_data, self._body):
            # A 2D model needs no z, so an empty one is no fault yet.
            has_z = all(is_number(_cell(row, column)) for column in self._columns[2:])
            columns = self._columns if has_z else self._columns[:2]
            point = np.array([self._number(row, column) for column in columns])
            if any(is_no_data(point[axis] / self._scales[columns[axis]]) for axis in (0, 1)):
                self._drawing.report.skip("a coordinate is a no-data value", row.place)
            else:
                self._add(row, point[None])

    def read_point_rows(self) -> None:
        order = self._layout.column("order")
        for name in filter(_DEPTH.search, self._others.values()):
            self._drawing.report.note(f'the depths in "{name}" were left out')
        for rows in self._groups():
            if order is not None and all(is_number(_cell(row, order)) for row in rows):
                rows = sorted(rows, key=lambda row: self._number(row, order))
            points = [[self._number(row, column) for column in self._columns] for row in rows]
            self._add(rows[0], np.array(points), rows[1:])

    def _groups(self) -> list[list[Row]]:
        """The rows of each shape: those with one id, or those between two empty rows."""
        marks = end_marks(self._body)
        runs = self._marked_runs(marks) if marks else self._spaced_runs()
        rows = list(chain(*runs))
        roles = [heading.role for heading in self._layout.headings]
        # A column may number the rows rather than the lines, so each is tried in turn.
        keys = [i for role in ("id", "name") for i in self._others if roles[i] == role]
        if self._drawing.is_for_site_parts:
            keys += [i for i, name in self._others.items() if is_name_heading(name)]
        for key in keys:
            groups: dict[str, list[Row]] = {}
            label = ""
            for row in rows:
                previous, label = (
                    label,
                    self._label(row, key) or label,
                )  # an empty id repeats the last, as under a merged cell
                if label != previous and label in groups:
                    cause = "rows apart from the others of their id were joined to them"
                    self._drawing.report.add("warning", cause, row.place)
                groups.setdefault(label, []).append(row)
            if len(groups) < len(rows):
                return list(groups.values())
        if marks:
            return runs
        if len(runs) == len(rows):  # in a double-spaced table, an empty row separates nothing
            runs = [rows] if rows else []
        if self._options.columns is None and self._layout.column("order") is None and rows:
            self._ask_about_loose_points(runs)
        self._ask_about_repeats(rows)
        self._drawing.has_joined_points = len(runs) == 1
        count = "one line" if len(runs) == 1 else f"{len(runs)} lines, parted by the empty rows"
        self._drawing.report.note(f"no id groups the points, so they were joined into {count}")
        return runs

    def _label(self, row: Row, column: int) -> str:
        """Rivers are named by hand, so their rows may differ in case or by a final stop."""
        cell = _cell(row, column)
        if not self._drawing.is_for_site_parts:
            return cell
        return unicodedata.normalize("NFKC", cell).casefold().rstrip(".")

    def _spaced_runs(self) -> list[list[Row]]:
        return [list(run) for is_data, run in groupby(self._body, self._is_data) if is_data]

    def _marked_runs(self, marks: set[str]) -> list[list[Row]]:
        runs: list[list[Row]] = [[]]
        for row in self._body:
            if row.place in marks:
                self._drawing.report.note(f"rows of {row.cells[0]} end the lines", row.place)
                runs.append([])
            elif self._is_data(row):
                runs[-1].append(row)
        return [run for run in runs if run]

    def _ask_about_loose_points(self, runs: list[list[Row]]) -> None:
        layout = self._layout
        key = next((x for x in map(layout.column, ("name", "id")) if x is not None), None)
        labels = [] if key is None else [_cell(row, key) for row in chain(*runs)]
        names = [label for label in labels if label and not is_number(label)]
        lines = [np.array([[self._number(r, i) for i in self._columns] for r in x]) for x in runs]
        # A head or a rate beside each point is just what a river or a lake would have.
        headings = [] if self._drawing.is_for_site_parts else [*self._others.values()]
        are_wells = look_like_wells(headings, names, lines)
        if are_wells or is_grid(np.concatenate(lines)):
            kept = (
                x if i in self._columns[:2] or self._is_site_value(x) else "-"
                for i, x in enumerate(layout.names)
            )
            what = "wells or other single points, which can be imported as wells or observations"
            what = what if are_wells else "the cells of a raster, which cannot be imported as rows"
            cause = f"the rows look like {what}. "
            cause += "If they are the corners of one line, they can be joined in their order"
            question = LoosePoints if are_wells else Ambiguity
            raise question("", cause, "columns", [str(Layout(tuple(kept)))])
        if len(names) == len(labels) > len(runs):
            cause = "each point has a name of its own, as wells do, but they were joined"
            self._drawing.report.add("warning", cause)
        for run, line in zip(runs, lines, strict=True):
            if is_tangled(line):
                cause = "the joined points cross their own path, and may not be one line"
                self._drawing.report.add("warning", cause, run[0].place)

    def _ask_about_repeats(self, rows: list[Row]) -> None:
        """A column of unknown meaning that may be the id is for the user to confirm."""
        for column, name in self._others.items():
            is_unknown = not (self._layout.headings[column].role or self._is_site_value(name))
            if is_unknown and 1 < len({_cell(row, column) for row in rows}) <= len(rows) / 2:
                headings = zip(self._layout.names, self._layout.headings, strict=True)
                names = [
                    x if each.role not in ("id", "") or self._is_site_value(x) else "-"
                    for x, each in headings
                ]
                choices = [
                    str(Layout((*names[:column], x, *names[column + 1 :]))) for x in ("id", "-")
                ]
                cause = f'the column "{name}" may say which line each point belongs to'
                raise Ambiguity("", cause, "columns", choices)

    def _is_site_value(self, heading: str) -> bool:
        return self._drawing.is_for_site_parts and is_value_heading(heading)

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
            width = max(len(each.cells) for each in self._body if not each.is_comment)
            layouts = [f"{self._layout},...", str(self._layout) + ",-" * (width - count)]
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
        if self._options.length_unit is not None:
            return 1
        unit = self._layout.headings[column].unit
        if unit not in LENGTH_UNITS and unit:
            self._drawing.report.add(
                "warning", f'the unit "{unit}" is unknown, and taken for metres'
            )
        elif unit not in ("", "m"):
            self._drawing.report.note(f"coordinates in {unit} were converted to metres")
        if column == self._columns[0]:
            self._drawing.applied_unit = LENGTH_UNITS.get(unit, 1)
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
        shape = path_shape(row.place, points, attributes)
        if further and self._drawing.is_for_site_parts:
            point_rows = tuple(
                (each.place, {name: _cell(each, i) for i, name in self._others.items()})
                for each in (row, *further)
            )
            shape = replace(shape, point_rows=point_rows)
        self._drawing.add(shape)


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
