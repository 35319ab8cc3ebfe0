"""The layout of a table in which each row is a point of its own, such as a well."""

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.headings import read_heading
from barrier_gui.files.importing.numbers import is_blank, is_number
from barrier_gui.files.importing.readers.tables.cells import Row
from barrier_gui.files.importing.readers.tables.layout import Layout, hinted_layout

_SAMPLE_ROWS = 50


def point_layout_question(rows: list[Row], header: list[str], target: str | None) -> Ambiguity:
    """Offers each two neighbouring columns of numbers as x and y, and keeps the other headings."""
    rows = rows[:_SAMPLE_ROWS]
    width = max(len(row.cells) for row in rows)
    columns = [[x for row in rows for x in row.cells[i : i + 1]] for i in range(width)]
    are_numbers = [all(is_number(x) or is_blank(x) for x in cells) for cells in columns]
    hints = zip(hinted_layout(header).names, header, strict=True)
    hinted = Layout(tuple(hint if hint in ("x", "y") else name for hint, name in hints))
    choices = [str(hinted)] if len(hinted.corners) == 1 else []
    pairs = [i for i in range(width - 1) if are_numbers[i] and are_numbers[i + 1]]
    # Coordinates usually have more digits than ids and values do.
    for first in sorted(pairs, key=lambda i: -min(len("".join(x)) for x in columns[i : i + 2])):
        names = ["-" if read_heading(name).role in ("x", "y", "z") else name for name in header]
        if not header:
            names = ["name"] * (first > 0) + ["-"] * (width - (first > 0))
            if first + 2 < width and are_numbers[first + 2]:
                names[first + 2] = "rate" if target == "wells" else "head"
        names[first : first + 2] = "x", "y"
        choices.append(str(Layout(tuple(names))))
    cause = "no header says which one pair of columns holds the x and y of the points"
    return Ambiguity("", cause, "columns", list(dict.fromkeys(choices)))
