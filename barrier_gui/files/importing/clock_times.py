"""Times as tables write them: elapsed in some unit, by the clock, or as dates."""

import re
from datetime import datetime, timedelta
from functools import partial

import numpy as np
from dateutil import parser

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.numbers import parse_number
from barrier_gui.model import ModelError

ELAPSED_UNITS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}
DATE_ORDERS = ("day first", "month first")
_UNIT_WORDS = dict(
    zip(
        ELAPSED_UNITS,
        ("s|secs?|seconds?", "mins?|minutes?", "h|hrs?|hours?", "d|days?"),
        strict=True,
    )
)
_IN_FIGURES = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{2}|\d{4}|\d)(?=$|[ T])")
_IN_WORDS = re.compile(
    r"\d{1,2}[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d{1,2},? \d{4}", re.IGNORECASE
)
_DURATION = re.compile(r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?", re.IGNORECASE)


def is_date(cell: str) -> bool:
    return bool(_IN_FIGURES.match(cell) or _IN_WORDS.match(cell))


def from_spreadsheet_serial(cell: str) -> str:
    """The date that a spreadsheet means by a number of days, such as 45364.5; else the cell."""
    if not re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", cell):
        return cell
    seconds = round(float(cell.replace(",", ".")) * ELAPSED_UNITS["days"])
    return str(datetime(1899, 12, 30) + timedelta(seconds=seconds)).removesuffix(" 00:00:00")


def stated_time_unit(heading: str) -> str | None:
    """The one of `ELAPSED_UNITS` that a column's heading names, if it names just one."""
    found = [
        unit for unit, words in _UNIT_WORDS.items() if re.search(rf"\b({words})\b", heading.lower())
    ]
    return found[0] if len(found) == 1 else None


def elapsed_seconds(
    stamps: list[str],
    places: list[str],
    unit: str | None,
    decimal: str | None,
    date_order: str | None,
    start: datetime | None,
) -> tuple[np.ndarray, datetime | None]:
    """NaN where a stamp is no time. Dates count from `start`, or their first, which is returned."""
    if 2 * sum(map(is_date, stamps)) > len(stamps):
        read = partial(_date, is_day_first=_is_day_first(stamps, places, date_order))
        dates = [read(s, p) if is_date(s) else None for s, p in zip(stamps, places, strict=True)]
        if len({date.tzinfo is None for date in dates if date}) > 1:
            raise ModelError("", "gives a time zone for some of its times, but not for all")
        earliest = min(filter(None, dates))
        zero = start.replace(tzinfo=earliest.tzinfo) if start else earliest
        return np.array([(d - zero).total_seconds() if d else np.nan for d in dates]), zero
    if 2 * sum(bool(_DURATION.fullmatch(each)) for each in stamps) > len(stamps):
        return _by_the_clock(stamps, start)
    if unit is None:
        raise Ambiguity(
            "", "does not say in which unit its times are", "time_unit", [*ELAPSED_UNITS]
        )
    numbers = [parse_number(s, decimal, p) for s, p in zip(stamps, places, strict=True)]
    return np.array(numbers, dtype=float) * ELAPSED_UNITS[unit], None


def _is_day_first(stamps: list[str], places: list[str], order: str | None) -> bool:
    """Settled by any day past the 12th. Dots always put the day first."""
    found = [(m, p) for s, p in zip(stamps, places, strict=True) if (m := _IN_FIGURES.match(s))]
    found = [(match, place) for match, place in found if len(match[1]) < 4]
    if order is not None or not found:
        return order == DATE_ORDERS[0]
    if any(match[2] == "." or int(match[1]) > 12 for match, _ in found):
        return True
    if any(int(match[3]) > 12 for match, _ in found):
        return False
    match, place = found[0]
    cause = f"{match[0]} may have its day or its month first"
    raise Ambiguity(place, cause, "date_order", [*DATE_ORDERS])


def _date(stamp: str, place: str, is_day_first: bool) -> datetime:
    text = re.sub(r"(:\d\d),(\d+)", r"\1.\2", stamp)
    match = _IN_FIGURES.match(text)
    try:
        if match and len(match[1]) == 4:
            return parser.parse(text, yearfirst=True)
        date = parser.parse(text, dayfirst=is_day_first)
        # The library swaps day and month in silence if only that order fits.
        if match and date.day != int(match[1 if is_day_first else 3]):
            raise ValueError
    except (ValueError, OverflowError):
        order = f", with its {DATE_ORDERS[not is_day_first]}" if match and len(match[1]) < 4 else ""
        raise ModelError(place, f'"{stamp[:40]}" is no date{order}') from None
    return date


def _by_the_clock(stamps: list[str], start: datetime | None) -> tuple[np.ndarray, datetime | None]:
    """h:mm or h:mm:ss. Within the first hour they are elapsed; else they are times of day."""
    seconds = np.full(len(stamps), np.nan)
    for row, match in enumerate(map(_DURATION.fullmatch, stamps)):
        if match:
            hours = (
                int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
            )
            seconds[row] = (
                3600 * hours + 60 * int(match[2]) + float((match[3] or "0").replace(",", "."))
            )
    known, day = np.isfinite(seconds), ELAPSED_UNITS["days"]
    passes_midnight = np.diff(seconds[known], prepend=0) < -day / 2
    seconds[known] += day * np.cumsum(passes_midnight) * (np.nanmax(seconds) < day)
    if (first := seconds[known].min()) < ELAPSED_UNITS["hours"] or first >= day:
        return seconds, None
    zero = start or datetime(2000, 1, 1, int(first // 3600), int(first // 60 % 60), int(first % 60))
    return seconds - (3600 * zero.hour + 60 * zero.minute + zero.second), zero
