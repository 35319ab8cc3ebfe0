"""Numbers as people write them: with decimal commas, grouped digits and true minus signs."""

import re
from collections.abc import Iterable

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.model import ModelError

DECIMAL_MARKS = ("point", "comma")
_PLAIN_SIGNS = str.maketrans(
    "−–－．０１２３４５６７８９\u00a0\u202f\u2009’'dD", "---.0123456789     ee"
)
# Either plain, perhaps with an exponent, or in groups of three with one separator throughout.
_POINT, _COMMA = (
    re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}([ {group}])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?)",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
)
_BLANKS = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
_NO_DATA = (-999, -999.25, -999.9, -999.99, -9999, -9999.9, -9999.99, -32768, -99999, -999999)
_NO_LEVEL = (9999, 99999)  # which could be a true rate or resistance


def is_blank(cell: str) -> bool:
    """True for an empty cell, or a word that stands for one."""
    return cell.lower() in _BLANKS


def cell_text(value: object) -> str:
    """A cell or an attribute as text, which is empty for a blank."""
    return "" if is_blank(text := str(value).strip()) else text


def is_no_data(number: float, is_level: bool = False) -> bool:
    """True for a number such as -9999, with which programs mark a gap."""
    return round(number, 2) in _NO_DATA + _NO_LEVEL * is_level or not abs(number) < 1e30


def is_number(cell: str) -> bool:
    return bool(_POINT.fullmatch(cell) or _readings(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the cells show, or None if they show neither or both."""
    marks: set[str] = set()
    for cell in cells:
        if "," in cell or ("." in cell and "point" not in marks):
            readings = _readings(cell)
            marks.update(readings if len(readings) == 1 else ())
    return marks.pop() if len(marks) == 1 else None


def parse_number(cell: str, mark: str | None, place: str) -> float | None:
    """None if it is no number. `mark` decides for a cell such as 1,234, which reads both ways."""
    if mark == "point" and _POINT.fullmatch(cell) and "," not in cell and " " not in cell:
        return float(cell)
    readings = _readings(cell)
    if len(set(readings.values())) < 2:
        return next(iter(readings.values()), None)
    if mark is None:
        cause = f"{cell} is {readings['point']:g} with a decimal point, and "
        cause += f"{readings['comma']:g} with a decimal comma"
        raise Ambiguity(place, cause, "decimal", list(DECIMAL_MARKS))
    return readings[mark]


def not_a_number(place: str, cell: str) -> ModelError:
    return ModelError(place, f'"{cell[:40]}" is not a number' if cell else "is empty")


def _readings(cell: str) -> dict[str, float]:
    text = cell.translate(_PLAIN_SIGNS).strip()
    bare, readings = text.replace(" ", ""), {}
    if _POINT.fullmatch(text):
        readings["point"] = float(bare.replace(",", ""))
    if _COMMA.fullmatch(text):
        readings["comma"] = float(bare.replace(".", "").replace(",", "."))
    return readings
