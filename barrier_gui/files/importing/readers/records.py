"""What the readers of formats with one record a line share."""

import re
from collections.abc import Iterator

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.numbers import parse_number
from barrier_gui.files.importing.readers.text import read_text
from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_COORDINATE

_END_COMMENT = re.compile(r"\s+(?:#|//)[^\"]*$")


def numbered_lines(drawing: Drawing, options: ReadOptions) -> Iterator[tuple[str, str]]:
    """The place and the trimmed text of each line that holds anything."""
    for number, line in enumerate(read_text(drawing, options).split("\n"), start=1):
        drawing.monitor.check()
        if line := line.replace("\u200b", "").strip().rstrip(",; \t"):
            yield f"line {number}", line


def records(drawing: Drawing, options: ReadOptions) -> Iterator[tuple[str, str]]:
    """The same, without comments."""
    for place, line in numbered_lines(drawing, options):
        if not line.startswith(("#", "//", "!", "%")):
            yield place, _END_COMMENT.sub("", line)


def words_of(line: str) -> list[str]:
    """A comma parts the words only where nothing else does; otherwise it is a decimal mark."""
    words = re.findall(r"[^ \t;]+", re.sub(r"\s*,\s+|\s+,", " ", line))
    if len(words) > 1:
        return [word.strip('"') for word in words]
    # A comma inside quotes may group digits, so such a word keeps them, and is no number.
    cells = re.findall(r'(?:^|,)("[^"]*"|[^,]*)', "".join(words))
    return [cell if "," in cell else cell.strip('"') for cell in cells]


def point_of(words: list[str], place: str, dimension: int = 3) -> np.ndarray:
    # No program groups digits in these formats, so a comma is always a decimal mark.
    values = [parse_number(word.replace(",", "."), "point", place) for word in words[:dimension]]
    if len(values) < dimension or None in values:
        count = "three" if dimension == 3 else "two"
        raise ModelError(place, f'needs {count} coordinates, not "{" ".join(words)[:60]}"')
    point = np.array(values)
    if np.abs(point).max() > MAX_COORDINATE:
        raise ModelError(place, f"has a coordinate not within ±{MAX_COORDINATE:g}")
    return point


def count_of(word: str, place: str, things: str) -> int:
    if not (found := re.fullmatch(r"(\d{1,9})(?:[.,]0*)?", word)):
        raise ModelError(place, f'needs the number of {things}, not "{word[:40]}"')
    return int(found[1])
