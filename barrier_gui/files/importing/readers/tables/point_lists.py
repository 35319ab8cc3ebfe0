"""Tables with a point a row: marks that end a line, and points that are no line at all."""

import re

import numpy as np
import shapely

from barrier_gui.files.importing.numbers import parse_number
from barrier_gui.files.importing.readers.tables.cells import Row

_END_MARKS = {999, -999, 9999, -9999, 99999, -99999, -999.25, 1e30}
_WELL_HEADING = re.compile(
    r"(?<![a-z])(?:wells?|bore(?:hole)?s?|piezometers?|brunnen|rate|q|pump(?:ing)?|discharge|yield"
    r"|abstraction|extraction|withdrawal|head|drawdown|screen|water.?level)(?![a-z])|^(?:well|bore|pump)",
    re.IGNORECASE,
)
_WELL_NAME = re.compile(r"(?:[mpo]?w|bh|pz|obs|well|bore(?:hole)?|brunnen)[-_ ]?\d", re.IGNORECASE)


def end_marks(rows: list[Row]) -> set[str]:
    """The places of rows such as ``999 999 999``, with which RMS ends each line."""
    filled = [row for row in rows if row.cells and not row.is_comment]
    marks = [row for row in filled if len(row.cells) > 1 and _is_end_mark(row)]
    # Two such numbers may be a true point, unless they come again and end the file.
    is_habit = len(marks) > 1 and marks[-1] is filled[-1] and marks[0] is not filled[0]
    return {row.place for row in marks if len(row.cells) > 2 or is_habit}


def _is_end_mark(row: Row) -> bool:
    values = (parse_number(cell.replace(",", "."), "point", row.place) for cell in row.cells)
    first = next(values)
    return first in _END_MARKS and all(value == first for value in values)


def look_like_wells(headings: list[str], names: list[str], lines: list[np.ndarray]) -> bool:
    """`names` are the points' own, and `lines` what joining the points would give."""
    if all(len(line) > 3 and np.array_equal(line[0], line[-1]) for line in lines):
        return False
    if any(map(_WELL_HEADING.search, headings)) or (names and all(map(_WELL_NAME.match, names))):
        return True
    return len(names) == sum(map(len, lines)) and any(map(is_tangled, lines))


def is_tangled(line: np.ndarray) -> bool:
    return len(line) > 3 and not shapely.LineString(line[:, :2]).is_simple


def is_grid(points: np.ndarray) -> bool:
    """True for the cells of a raster, listed one a row."""
    columns, rows = (len(np.unique(values)) for values in points.T[:2])
    return min(columns, rows) > 2 and columns * rows == len(points)
