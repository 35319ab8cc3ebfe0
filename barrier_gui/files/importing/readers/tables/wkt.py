"""Tables with a column of well-known text, such as ``LINESTRING (0 0, 1 1)``."""

import re

import shapely

from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.numbers import decimal_mark
from barrier_gui.files.importing.readers.gis.geometry import add_geometry, settle_dimension
from barrier_gui.files.importing.readers.tables.cells import WKT, Row
from barrier_gui.files.importing.readers.tables.layout import Layout
from barrier_gui.model import ModelError


def read_wkt_table(drawing: Drawing, options: ReadOptions, rows: list[Row]) -> bool:
    """False if the geometry is not to be had from such a column."""
    cells = ((i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row.cells))
    found = next(((i, j) for i, j, x in cells if WKT.match(x) and not rows[i].is_comment), None)
    if found is None:
        return False
    first, column = found
    # The header is the first row that is as wide as the table; others above it are titles.
    above = [row for row in rows[:first] if "".join(row.cells[column : column + 1])]
    wide = [row for row in above if len(row.cells) >= len(rows[first].cells)]
    header = next((row for row in wide if not row.is_comment), above[-1] if above else None)
    names = list(header.cells) if header else []
    if options.columns is not None:
        names = [name.strip() for name in options.columns.split(",")]
        if "wkt" not in map(str.lower, names):
            return False
        column = [name.lower() for name in names].index("wkt")
    elif _are_coordinates_preferred(drawing, Layout.of(names), rows[first:], column):
        return False
    names += ["-"] * (column + 1 - len(names))
    names[column] = "wkt"
    drawing.columns = str(Layout(tuple(names)))
    start = rows.index(header) if header else first
    for position, row in enumerate(rows):
        if not any(row.cells) or (header and row.cells == header.cells):
            continue
        if position < start or (row.is_comment and not any(map(WKT.match, row.cells))):
            drawing.report.note("titles and comments were passed over", row.place)
        elif row.is_comment:
            drawing.report.skip("marked as a comment", row.place)
        elif header and len(row.cells) > len(names) and row.cells[column].endswith(")"):
            cause = f"has {len(row.cells)} cells under {len(names)} columns, as when a decimal "
            raise ModelError(row.place, cause + "comma or a name with a comma lacks quotes")
        else:
            _add_row(drawing, row, names, column)
    values = (value for shape in drawing.shapes for value in shape.attributes.values())
    drawing.decimal = options.decimal or decimal_mark(values)
    if not drawing.crs and (side_file := drawing.path.with_suffix(".prj")).is_file():
        drawing.crs = side_file.read_text(encoding="utf-8-sig", errors="replace").strip()
        drawing.report.note(f"the coordinate system comes from {side_file.name}")
    settle_dimension(drawing, options)
    return True


def _are_coordinates_preferred(
    drawing: Drawing, layout: Layout, rows: list[Row], column: int
) -> bool:
    """Columns that give whole shapes come first, and so do any beside mere points."""
    texts = ("".join(row.cells[column : column + 1]).upper() for row in rows)
    if layout.corners and all("POINT" in text for text in texts if text):
        return not drawing.takes_points  # the WKT of a point may state its coordinate system
    if len(layout.corners) > 1:
        cause = "the coordinate columns were read, and not the WKT; name its column wkt to read it"
        drawing.report.add("warning", cause)
    return len(layout.corners) > 1


def _add_row(drawing: Drawing, row: Row, names: list[str], column: int) -> None:
    text, place = " ".join("".join(row.cells[column : column + 1]).split()), row.place
    if "(" not in text and not any(map(WKT.match, row.cells)):
        drawing.report.skip("no geometry", place)
        return
    if stated := re.match(r"SRID=(\d+);", text, re.IGNORECASE):
        if drawing.crs not in ("", f"EPSG:{stated[1]}"):
            raise ModelError(place, f"is in EPSG:{stated[1]}, and earlier rows in {drawing.crs}")
        drawing.crs, text = f"EPSG:{stated[1]}", text[stated.end() :]
    if re.search("CURVE|CIRCULAR|SURFACE|TIN", text, re.IGNORECASE):
        raise ModelError(place, "curves and surfaces are not read from WKT: save a GeoPackage")
    if (geometry := shapely.from_wkt(text, on_invalid="ignore")) is None:
        advice = "; a cell with commas needs quotes around it" * (text.count("(") > text.count(")"))
        raise ModelError(f"{place}, column {column + 1}", f'"{text[:60]}" is not valid WKT{advice}')
    pairs = enumerate(zip(names, row.cells, strict=False))
    attributes = {name: cell for i, (name, cell) in pairs if i != column and name not in ("", "-")}
    add_geometry(drawing, place, geometry, attributes)
