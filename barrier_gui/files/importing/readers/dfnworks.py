"""dfnWorks' polygons: ``nPolygons: N``, then each one's number of vertices and their {x, y, z}."""

import re
from itertools import islice

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, Shape
from barrier_gui.files.importing.readers.records import count_of, point_of, records, words_of
from barrier_gui.model import ModelError


def read_dfnworks(drawing: Drawing, options: ReadOptions) -> None:
    lines = records(drawing, options)
    for start, line in lines:
        if header := re.match(r"npolygons\s*:\s*(.*)", line, re.IGNORECASE):
            break
        drawing.report.note("titles and comments were passed over", start)
    else:
        raise ModelError("", 'has no line "nPolygons:"')
    announced = count_of(header[1], start, "polygons")
    # A polygon may run over several lines.
    entries = ((at, x) for at, line in lines for x in re.findall(r"\{[^{}]*\}|[^\s,;]+", line))
    drawing.dimension = 3
    for place, entry in entries:
        count = count_of(entry, place, "vertices")
        points = [_vertex(*vertex) for vertex in islice(entries, count)]
        if len(points) < count or not count:
            raise ModelError(place, f"announces {count:,} vertices, and {len(points):,} follow")
        drawing.add(Shape(place, np.array(points), is_closed=True))
    if announced != len(drawing.shapes):
        cause = f"announces {announced:,} polygons, and {len(drawing.shapes):,} follow"
        raise ModelError(start, cause)


def _vertex(place: str, entry: str) -> np.ndarray:
    words = words_of(entry.strip("{} \t"))
    if len(words) != 3:
        words = entry.strip("{}").split(",")  # with spaces after only some of the commas
    if not entry.startswith("{") or len(words) != 3:
        raise ModelError(place, f'needs a vertex as {{x, y, z}}, not "{entry[:60]}"')
    return point_of(words, place)
