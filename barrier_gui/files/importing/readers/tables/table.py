"""Tables of traces or polygons: finding the header, the layout and the decimal mark."""

import re
from dataclasses import replace

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, ReadOptions
from barrier_gui.files.importing.headings import LENGTH_UNITS, is_attribute, unit_symbol
from barrier_gui.files.importing.numbers import (
    decimal_mark,
    is_number,
)
from barrier_gui.files.importing.readers.tables.cells import Row, first_data_row, holds_data
from barrier_gui.files.importing.readers.tables.choices import mixes_magnitudes, working_layouts
from barrier_gui.files.importing.readers.tables.layout import (
    Layout,
    are_flat_polygons,
    guess_layout,
    possible_layouts,
)
from barrier_gui.files.importing.readers.tables.point_lists import end_marks
from barrier_gui.files.importing.readers.tables.rows import ShapeReader
from barrier_gui.files.importing.readers.tables.single_points import point_layout_question
from barrier_gui.files.importing.readers.tables.wkt import read_wkt_table
from barrier_gui.files.importing.site_units import is_unit
from barrier_gui.model import ModelError

# Where spaces part the cells, a title may happen to have one word for each column.
_TITLE_WORD = re.compile(
    r"of|the|from|in|for|and|by|with|faults|traces|fractures|lines|map|data|survey|outline"
    r"|boundary|coordinates|\d{4}|.*:",
    re.IGNORECASE,
)


def read_table(drawing: Drawing, options: ReadOptions, rows: list[Row], delimiter: str) -> None:
    def trial(how: ReadOptions) -> Drawing:
        blank = Drawing(drawing.path, drawing.monitor, drawing.target)
        _read_coordinates(blank, how, rows, delimiter)
        return blank

    if read_wkt_table(drawing, options, rows):
        return
    try:
        _read_coordinates(drawing, options, rows, delimiter)
    except Ambiguity as question:
        if question.option == "columns" and not drawing.takes_points:
            question.choices = working_layouts(question.choices, options, trial) or working_layouts(
                possible_layouts(list(filter(holds_data, rows))), options, trial
            )
        raise


def _read_coordinates(
    drawing: Drawing, options: ReadOptions, rows: list[Row], delimiter: str
) -> None:
    header, start = _find_header(rows, delimiter)
    for row in rows[:start]:
        if row.cells and row is not header:
            drawing.report.note("titles and comments were passed over", row.place)
    body = rows[start:]
    layout = _choose_layout(drawing, options, header, body, delimiter)
    drawing.columns = str(layout)
    drawing.decimal = options.decimal or _decimal_mark(drawing, layout, body, delimiter)
    is_plain = delimiter == " " and header is None and options.decimal is None
    if is_plain and drawing.decimal == "comma" and options.columns is None:
        cause = "a comma between digits may be a decimal mark, or may part x from y"
        raise Ambiguity(body[0].place, cause, "decimal", ["comma", "point"])
    table = ShapeReader(drawing, layout, body, header, options)
    if drawing.takes_points:
        table.read_single_points()
    elif layout.is_ragged or len(layout.corners) > 1:
        table.read_shape_rows()
    else:
        table.read_point_rows()
    is_guessed = options.columns is None and not (header and Layout.of(header.cells).corners)
    if is_guessed and mixes_magnitudes(drawing.shapes):
        cause = "the rows mix map coordinates with far smaller numbers, and no header names them"
        choices = [*possible_layouts(list(filter(holds_data, body))), str(layout)]
        raise Ambiguity(drawing.shapes[0].place, cause, "columns", choices)
    if layout.headings[layout.corners[0][0]].is_degrees:
        drawing.crs = "EPSG:4326"
    if drawing.box is not None:
        drawing.dimension = 3
    elif len(layout.corners[0]) == 3:
        drawing.dimension = options.dimension or _dimension(drawing, layout, options)


def _find_header(rows: list[Row], delimiter: str) -> tuple[Row | None, int]:
    """The header, which may be written as a comment, and the position of the row after it."""
    first = first_data_row(rows)
    if first is None:
        raise ModelError("", "has no rows of coordinates")
    width = max(len(row.cells) for row in rows if not row.is_comment)
    # A title such as "Survey 2023 2024" may look like data, so look a little further.
    for position, row in reversed(list(enumerate(rows[: first + 5]))):
        is_after_data = any(len(r.cells) >= len(row.cells) for r in rows[first:position])
        is_prose = row.is_comment and len(row.cells) > width
        if not (holds_data(row) or is_after_data or is_prose) and Layout.of(row.cells).corners:
            return row, position + 1
    above = [row for row in rows[:first] if row.cells and not row.cells[0].startswith(">")]
    count = len(rows[first].cells)
    for row in reversed(above):
        is_known = sum(map(is_attribute, row.cells)) >= (2 if row.is_comment else 1)
        if is_known and max(count - 1, 2) <= len(row.cells) <= width:
            return row, first
    last = next((row for row in reversed(above) if not row.is_comment), None)
    if last is None or not delimiter.startswith(" "):
        return last if last and count <= len(last.cells) <= width else None, first
    is_title = len(last.cells) != count or any(map(_TITLE_WORD.fullmatch, last.cells))
    return None if is_title else last, first


def _choose_layout(
    drawing: Drawing, options: ReadOptions, header: Row | None, body: list[Row], delimiter: str
) -> Layout:
    if options.columns is not None:
        layout = Layout.of(options.columns.split(","))
        if not layout.corners:
            cause = f'the columns "{options.columns}" name no pairs of x and y'
            raise Ambiguity("", cause, "columns", [])
        if drawing.takes_points and (layout.is_ragged or len(layout.corners) > 1):
            cause = f'the columns "{options.columns}" name several points a row, and not one'
            raise Ambiguity("", cause, "columns", [])
        return layout
    data = [row for row in body if holds_data(row)]
    if drawing.takes_points:
        if header and len((layout := Layout.of(header.cells)).corners) == 1:
            return _with_units_row(layout, next((row for row in body if row.cells), header))
        raise point_layout_question(data or body, header.cells if header else [], drawing.target)
    if header is None and end_marks(body) and {len(row.cells) for row in data} == {3}:
        drawing.report.note("the rows were read as RMS polygons, and their z was left out")
        return Layout(("x", "y", "-"))
    if header is None or not (layout := Layout.of(header.cells)).corners:
        data = data or [row for row in body if row.cells and not row.is_comment]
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
    of_x = unit_symbol(units[layout.corners[0][0]])
    has_other_units = not of_x and any(map(is_unit, units)) and not any(map(is_number, units))
    if of_x not in LENGTH_UNITS and not has_other_units:
        return layout
    names = (f"{a} ({b})" if b else a for a, b in zip(layout.names, units, strict=False))
    return replace(layout, names=tuple(names))


def _decimal_mark(drawing: Drawing, layout: Layout, body: list[Row], delimiter: str) -> str | None:
    """The decimal mark of the coordinates, or of the properties if that leaves it open."""
    rows = [row.cells for row in body if not row.is_comment]
    cells: list[str] = []
    properties = ("",) if drawing.is_for_site_parts else ("aperture", "permeability")
    for roles in (("x", "y", "z"), properties):
        others = {i for i, heading in enumerate(layout.headings) if heading.role not in roles}
        cells += [
            cell
            for row in rows
            for i, cell in enumerate(row)
            if i not in others and is_number(cell)
        ]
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
