"""Which columns of a table hold what: from its header, or failing that from its numbers.

A layout is written as a header, such as ``id,x1,y1,x2,y2``. A final ``...`` means that the
coordinates run on to the end of each row, and ``-`` marks a column of no interest.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, takewhile
from statistics import multimode

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.headings import Heading, feature_kind, is_attribute, read_heading
from barrier_gui.files.importing.numbers import is_blank, is_number, not_a_number, parse_number
from barrier_gui.files.importing.readers.tables.cells import Row
from barrier_gui.files.importing.site_columns import is_name_heading, is_value_heading
from barrier_gui.model import ModelError
from barrier_gui.model.facets import is_flat_polygon

SEGMENTS = "x1,y1,x2,y2"
COMMON_LAYOUTS = [SEGMENTS, f"id,{SEGMENTS}", "id,x,y", "x,y,...", "id,x,y,...", "x,y,z,..."]
_ELLIPSES = ("...", "…")
# What programs call a column that has no name.
_PLACEHOLDER = re.compile(r"[a-z]?|(?:v|c|f|col(?:umn)?|field|var|unnamed|spalte)?[\W_]*\d+")
_AXIS_WORDS = {
    "x": ("x", "e", "east", "easting", "est", "este", "ost", "rw", "lon", "long", "longitude"),
    "y": ("y", "n", "north", "northing", "nord", "norte", "hw", "lat", "latitude"),
    "z": ("z",),
}


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    is_ragged: bool = False

    @classmethod
    def of(cls, cells: list[str]) -> "Layout":
        names = tuple(takewhile(lambda cell: cell not in _ELLIPSES, map(str.strip, cells)))
        return cls(names, len(names) < len(cells))

    def __str__(self) -> str:
        names = [name.replace(",", " ") or "-" for name in self.names]
        return ",".join(names + ["..."] * self.is_ragged)

    @cached_property
    def headings(self) -> list[Heading]:
        return [read_heading(name) for name in self.names]

    @cached_property
    def corners(self) -> list[list[int]]:
        """For each point of a row, its columns in the order x, y, z. Empty if there are none."""
        columns: dict[tuple[bool, int, int], dict[str, int]] = {}
        seen: Counter[tuple[str, int, bool]] = Counter()
        for column, (role, _, corner, is_degrees) in enumerate(self.headings):
            if role in ("x", "y", "z"):
                # A header may repeat itself: x, y, x, y.
                seen[role, corner, is_degrees] += 1
                key = is_degrees, corner, seen[role, corner, is_degrees]
                columns.setdefault(key, {})[role] = column
        whole = {key: found for key, found in sorted(columns.items()) if {"x", "y"} <= set(found)}
        if any(key not in whole and set(found) != {"z"} for key, found in columns.items()):
            return []
        # Map coordinates come before degrees, and a row's ends before an unnumbered centre.
        keys = [key for key in whole if not key[0]] or list(whole)
        if sum(key[1] != 0 for key in keys) >= 2 and any(key[1] in (-1, 10**6) for key in keys):
            keys = [key for key in keys if key[1] != 0]
        axes = "xyz" if all("z" in whole[key] for key in keys) else "xy"
        return [[whole[key][axis] for axis in axes] for key in keys]

    def in_words(self) -> str:
        if not self.corners:
            return ""
        is_3d = len(self.corners[0]) == 3
        if self.is_ragged or len(self.corners) > 2:
            return "a polygon in 3D a row" if is_3d else "a polyline a row"
        shape = "a segment" if len(self.corners) == 2 else "a point"
        return f"{shape}{' with z' * is_3d} a row"

    def column(self, role: str) -> int | None:
        return next((i for i, heading in enumerate(self.headings) if heading.role == role), None)


def guess_layout(rows: list[Row], header: list[str], dimension: int | None) -> Layout:
    """The layout of rows whose header, if they have one, names no coordinates."""
    lead = _usual([_leading_words(row.cells) for row in rows])
    runs = [list(takewhile(is_number, row.cells[lead:])) for row in rows]
    usual = _usual(list(map(len, runs)))
    is_even = all(len(run) == usual for run in runs)
    hinted = hinted_layout(header)
    likely = [str(hinted)] if hinted.corners else []
    unnamed = f'the header "{",".join(header)[:80]}" names no coordinates, or not both x and y'
    if any(map(is_attribute, header)) and (not is_even or usual < 2):
        raise Ambiguity("", unnamed, "columns", likely + possible_layouts(rows))
    for row, run in zip(rows, runs, strict=True):
        end = lead + len(run)
        if not is_even and not all(map(is_blank, row.cells[end:])):
            raise not_a_number(f"{row.place}, column {end + 1}", row.cells[end])
    sure, choices = _layouts([run for run in runs if run], dimension)
    layouts = _among_words(rows, choices, lead, usual if is_even else None)
    layout = Layout.of(layouts[0].split(","))
    roles = [heading.role for heading in layout.headings]
    roles += roles[-len(layout.corners[0]) :] * len(header) * layout.is_ragged
    if any(map(_contradicts, header, roles)):
        raise Ambiguity("", unnamed, "columns", likely + layouts + possible_layouts(rows))
    if not sure:
        numbers = f"{usual} numbers" if is_even else "differing counts of numbers"
        cause = f"the rows have {numbers}, and no header says which are coordinates"
        raise Ambiguity(rows[0].place, cause, "columns", likely + layouts)
    return layout


def hinted_layout(header: list[str]) -> Layout:
    """Reads headings such as E and N as coordinates, and keeps those of known values."""
    return Layout(
        tuple(x if is_value_heading(x) or is_name_heading(x) else _hinted_role(x) for x in header)
    )


def possible_layouts(rows: list[Row]) -> list[str]:
    """Many that might fit the rows, for when there is no better guess."""
    if not rows:
        return []
    lead = _usual([_leading_words(row.cells) for row in rows])
    count = max(len(row.cells) for row in rows) - lead
    cores = (f"id,{SEGMENTS}", SEGMENTS, "id,x,y", "x,y,id", "x,y,-,id", "x,y")
    choices = [
        ",".join(["-"] * skipped + [core] + ["-"] * spare)
        for skipped in range(min(count, 6))
        for core in cores
        if (spare := count - skipped - len(core.split(","))) >= 0
    ]
    return _among_words(rows, choices + COMMON_LAYOUTS[3:], lead, None)


def _among_words(rows: list[Row], choices: list[str], lead: int, numbers: int | None) -> list[str]:
    """The layouts of a run of numbers, with the columns of words before and after it."""
    width = max(len(row.cells) for row in rows)
    before = _word_columns(rows, range(lead))
    after = [] if numbers is None else _word_columns(rows, range(lead + numbers, width))
    return [",".join([*before, x, *(() if x.endswith("...") else after)]) for x in choices]


def are_flat_polygons(polygons: list[np.ndarray]) -> bool:
    """True if most lie in planes, leaving aside the triangles, which always do."""
    if any(len(corners) < 3 or not np.abs(corners).max() < 1e100 for corners in polygons):
        return False
    are_flat = [is_flat_polygon(corners) for corners in polygons if len(corners) > 3]
    return 2 * sum(are_flat) > len(are_flat)


def _hinted_role(heading: str) -> str:
    """A heading such as xmin or E_from is no known one, but plainly not a y."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    axes = [axis for axis, known in _AXIS_WORDS.items() if set(known) & set(words)]
    initials = [x for x in "xyz" if heading.lower().startswith(x) and not is_attribute(heading)]
    return read_heading(heading).role or next(iter(initials + axes), "")


def _contradicts(heading: str, role: str) -> bool:
    """True if the heading calls a column of coordinates something else."""
    if role not in ("x", "y", "z") or (hinted := _hinted_role(heading)) == role:
        return False
    is_list = re.fullmatch(r"coord\w*|points?|vertices|xyz?", heading.lower())
    return not is_list and bool(hinted or not _PLACEHOLDER.fullmatch(heading.lower()))


def _layouts(runs: list[list[str]], dimension: int | None) -> tuple[bool, list[str]]:
    """Whether the first layout is beyond doubt, and all that fit these runs of numbers."""
    counts = {len(run) for run in runs}
    first = [run[0] for run in runs]
    if not counts or max(counts) < 2:
        raise ModelError("", "has no rows of coordinates")
    if polygons := _polygon_layouts(runs, dimension):
        return polygons
    if counts == {2}:
        return True, ["x,y"]
    if counts == {3}:
        return _are_repeated_ids(first), ["id,x,y", "x,y,-", "x,y,z"]
    if counts == {4}:
        is_doubtful = _are_repeated_ids(first) and len(set(first)) > 1
        return (False, ["id,x,y,-", SEGMENTS, "id,x,y,z"]) if is_doubtful else (True, [SEGMENTS])
    if counts == {5}:
        if _are_row_ids(first):
            return True, [f"id,{SEGMENTS}"]
        return False, [f"{SEGMENTS},aperture", f"{SEGMENTS},-", f"id,{SEGMENTS}"]
    if counts == {6}:
        ends = ["x1,y1,z1,x2,y2,z2", f"id,{SEGMENTS},aperture"]
        return False, [f"{SEGMENTS},aperture,permeability", "x,y,...", *ends]
    if counts == {7}:
        return False, [f"id,{SEGMENTS},aperture,permeability", "id,x,y,..."]
    odd = sum(len(run) % 2 for run in runs)
    if 2 * odd > len(runs):
        return _are_row_ids(first), ["id,x,y,...", "x,y,z,..."]
    return True, ["x,y,..."]


def _polygon_layouts(runs: list[list[str]], dimension: int | None) -> tuple[bool, list[str]] | None:
    has_box = len(runs[0]) == 6 and len(runs) > 1
    for skip, layout in enumerate(("x,y,z,...", "id,x,y,z,...")):
        rest = [run[skip:] for run in runs[has_box:]]
        if any(len(run) % 3 or len(run) < 9 for run in rest):
            continue
        if skip and not _are_row_ids([run[0] for run in runs[has_box:]]):
            continue
        polygons = [_values(run).reshape(-1, 3) for run in rest]
        is_evident = are_flat_polygons(polygons) or (has_box and _holds(runs[0], polygons))
        parities = {len(run) % 2 for run in runs}
        in_plan = "id,x,y,..." if parities == {1} else "x,y,..."
        if dimension == 2 and is_evident:
            cause = "the rows look like polygons in 3D, which need a new model: this one is 2D. "
            raise Ambiguity("", cause + "They may be traces all the same", "columns", [in_plan])
        if dimension == 2:
            return None
        may_have_ids = not np.any(_values([run[0] for run in runs]) % 1)
        may_be_traces = parities == {0} or (parities == {1} and may_have_ids)
        return dimension == 3 or is_evident or not may_be_traces, [layout, in_plan]
    return None


def _holds(box: list[str], polygons: list[np.ndarray]) -> bool:
    low, high = _values(box).reshape(2, 3)
    return all(np.all((corners >= low) & (corners <= high)) for corners in polygons)


def _values(cells: list[str]) -> np.ndarray:
    mark = "comma" if any("," in cell and "." not in cell for cell in cells) else "point"
    return np.array([parse_number(cell, mark, "") for cell in cells])


def _are_row_ids(cells: list[str]) -> bool:
    """Whole numbers that count the rows, allowing for gaps and for sorting."""
    if not all(cell.isdecimal() and len(cell) < 12 for cell in cells):
        return False
    ids = [int(cell) for cell in cells]
    return len(set(ids)) == len(ids) and max(ids) - min(ids) < 3 * len(ids)


def _are_repeated_ids(cells: list[str]) -> bool:
    groups = [(cell, len(list(same))) for cell, same in groupby(cells)]
    are_whole = all(cell.isdecimal() for cell, _ in groups)
    return are_whole and len(dict(groups)) == len(groups) <= len(cells) / 2


def _leading_words(cells: list[str]) -> int:
    return next((i for i, cell in enumerate(cells) if is_number(cell)), len(cells))


def _usual(counts: list[int]) -> int:
    """The most frequent value; of several, the smallest."""
    return min(multimode(counts))


def _word_columns(rows: list[Row], columns: range) -> list[str]:
    names = []
    for column in columns:
        words = [row.cells[column] for row in rows if column < len(row.cells) and row.cells[column]]
        if not words:
            names.append("-")
        elif all(map(feature_kind, words)):
            names.append("kind")
        else:
            names.append("name" if "name" not in names and not is_number(words[0]) else "-")
    return names
