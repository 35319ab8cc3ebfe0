"""FracMan's .fab files: sections between BEGIN and END, of which one lists polygons in 3D."""

import re
from itertools import islice

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, ReadOptions, Shape
from barrier_gui.files.importing.headings import LENGTH_UNITS, read_heading, unit_symbol
from barrier_gui.files.importing.readers.records import count_of, point_of, records, words_of
from barrier_gui.model import ModelError

_Lines = list[tuple[str, str]]
_NOT_READ = {
    "TESSFRACTURE": "tessellated fractures, which can be imported as GOCAD or STL surfaces",
    "ROCKBLOCK": "rock blocks",
}


def read_fab(drawing: Drawing, options: ReadOptions) -> None:
    sections = _sections(drawing, options)
    stated = _settings(sections.get("FORMAT", []))
    for title, cause in _NOT_READ.items():
        if sections.get(title):
            drawing.report.skip(cause, f"from {sections[title][0][0]}")
    if (axis := stated.get("xaxis", "East")).lower() != "east":
        drawing.report.add("warning", f"x points {axis[:20]}, not east; the axes were not turned")
    metres = 1.0 if options.length_unit else _metres(drawing, stated.get("length_unit", "m"))
    properties = _settings(sections.get("PROPERTIES", [])).values()
    names = [re.sub(r"^\(.*?\)\s*", "", entry).strip('"') for entry in properties]
    for name in names:
        if read_heading(name).role != "aperture" or metres != 1 or options.length_unit:
            drawing.doubtful_units[name] = "has no unit in a FracMan file"

    drawing.dimension = 3
    lines = iter(sections.get("FRACTURE", []))
    for place, line in lines:
        words = words_of(line)
        count = count_of("".join(words[1:2]), place, "vertices")
        # Each vertex has its number before it. A last row, numbered 0, is the normal.
        rows = [(where, words_of(text)) for where, text in islice(lines, count + 1)]
        if len(rows) <= count or rows[-1][1][:1] != ["0"] or not count:
            raise ModelError(
                place, f"announces {count:,} vertices and a normal, which do not follow"
            )
        if names and len(words) != 3 + len(names):
            raise ModelError(place, f"has {max(len(words) - 3, 0)} of {len(names)} properties")
        if words[3:] and not names:
            drawing.report.note("the fractures' properties have no names, and were not used")
        points = np.array([point_of(row[1:], where) for where, row in rows[:-1]]) * metres
        drawing.add(Shape(place, points, dict(zip(names, words[3:], strict=False)), is_closed=True))
    if (announced := stated.get("no_fractures")) and announced != str(len(drawing.shapes)):
        cause = f"the file announces {announced[:20]} fractures, and holds {len(drawing.shapes):,}"
        drawing.report.add("warning", cause)


def _sections(drawing: Drawing, options: ReadOptions) -> dict[str, _Lines]:
    sections: dict[str, _Lines] = {}
    title = start = ""
    for place, line in records(drawing, options):
        match line.upper().split():
            case ["BEGIN", name] if not title:
                title, start = name, place
            case ["END", name] if name == title:
                title = ""
            case _ if title:
                sections.setdefault(title, []).append((place, line))
            case _:
                drawing.report.skip("text outside any BEGIN and END", place)
    if title:
        raise ModelError(start, f"has no END {title[:20]}: the file is cut short")
    return sections


def _settings(lines: _Lines) -> dict[str, str]:
    pairs = (line.partition("=") for _, line in lines)
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def _metres(drawing: Drawing, stated: str) -> float:
    unit = unit_symbol(stated.strip('"'))
    if unit not in LENGTH_UNITS:
        cause = f'its length unit, "{stated[:20]}", is unknown'
        raise Ambiguity("", cause, "length_unit", list(LENGTH_UNITS))
    if unit != "m":
        drawing.report.note(f"coordinates in {unit} were converted to metres")
    drawing.applied_unit = LENGTH_UNITS[unit]
    return drawing.applied_unit
