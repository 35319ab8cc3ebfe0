"""CSV tables that a spreadsheet opens as data, never as formulas; and JSON summaries."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from barrier_gui.files.atomic import atomic_path
from barrier_gui.model import Model

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_table(path: str | Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Numbers keep all their digits; None and NaN become empty cells."""
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def write_with_units(
    path: Path,
    header: Iterable[str],
    rows: Iterable[Iterable[object]],
    model: Model,
    *quantities: str,
) -> None:
    units = unit_labels(model, *quantities)
    write_table(path, [*header, *units], ([*row, *units.values()] for row in rows))


def write_json(content: dict[str, Any], path: Path) -> None:
    text = json.dumps(content, indent=2, default=float)
    with atomic_path(path) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def unit_names(model: Model, *quantities: str) -> dict[str, str]:
    symbols = {quantity: getattr(model.quantities, quantity).symbol for quantity in quantities}
    return {quantity: symbol for quantity, symbol in symbols.items() if symbol}


def unit_labels(model: Model, *quantities: str) -> dict[str, str]:
    """The last columns of a table, which name its units."""
    return {f"{name}_unit": symbol for name, symbol in unit_names(model, *quantities).items()}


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
