"""Surfer's blanking files: a row with the number of points, then so many rows of x and y."""

import re
from itertools import islice

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, Shape, path_shape
from barrier_gui.files.importing.numbers import decimal_mark, parse_number
from barrier_gui.files.importing.readers.records import point_of, records, words_of
from barrier_gui.model import ModelError

# The count, a flag for the side that Surfer blanks, and a name.
_COUNT_ROW = re.compile(
    r'(\d{1,9})(?:\.0*)?(?:[\s,;]+[01](?:\.0*)?)?(?:[\s,;]+("[^"]*"|[^-+.\d\s,;][^,;]*).*)?'
)
_FAR = 1000


def read_bln(drawing: Drawing, options: ReadOptions) -> None:
    for shape in _shapes(drawing, options):
        drawing.add(shape)


def is_bln(drawing: Drawing, options: ReadOptions) -> bool:
    """True for a file of another name whose counts all add up, and are far from its points."""
    try:
        shapes = _shapes(drawing, options)
    except ModelError:
        return False
    return bool(shapes) and all(np.abs(x.points).max(axis=1).min() > _FAR for x in shapes)


def _shapes(drawing: Drawing, options: ReadOptions) -> list[Shape]:
    lines, shapes = records(drawing, options), []
    for place, line in lines:
        if line.startswith('"') or '""' in line.removesuffix('""'):  # saved by a spreadsheet
            line = re.sub('"("?)', r"\1", line)
        if not (header := _COUNT_ROW.fullmatch(line)) or not (count := int(header[1])):
            raise ModelError(place, f'needs the number of points of a line, not "{line[:40]}"')
        rows = _point_rows(list(islice(lines, count)), options)
        if len(rows) < count:
            raise ModelError(place, f"announces {count:,} points, and {len(rows):,} follow")
        width = min(max(len(rows[0][1]), 2), 3)
        for where, words in rows:
            if len(words) != width:
                raise ModelError(where, f"has {len(words)} entries, and needs {width} coordinates")
        points = np.array([point_of(words, where, width) for where, words in rows])
        shapes.append(
            path_shape(place, points, {"name": header[2].strip('"')} if header[2] else {})
        )
    return shapes


def _point_rows(lines: list[tuple[str, str]], options: ReadOptions) -> list[tuple[str, list[str]]]:
    """Semicolons come from a spreadsheet, where 500.100 may be digits in groups."""
    rows = [(place, words_of(text)) for place, text in lines]
    if not any(";" in text for _, text in lines):
        return rows
    mark = options.decimal or decimal_mark(word for _, words in rows for word in words)
    for place, words in rows:
        words[:] = [repr(x) if (x := parse_number(word, mark, place)) else word for word in words]
    return rows
