"""CSV tables that a spreadsheet opens as data, never as formulas."""

import csv
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path

from barrier_gui.files.atomic import atomic_path

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_table(path: str | Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Numbers keep all their digits; None and NaN become empty cells."""
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def plain_text(text: str) -> str:
    """Text on one line, after an apostrophe if a spreadsheet would take it for a formula."""
    text = " ".join(text.splitlines())
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _cell(value: object) -> str:
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else repr(float(value))
    return "" if value is None else plain_text(str(value))
