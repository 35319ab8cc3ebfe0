"""A table of parts as plain data."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from barrier_gui.model import PartRef, Point


class Table(NamedTuple):
    """Each row has a name and values, where NaN is blank. The first rows stand for `parts`.

    `cautions` holds a sentence for each row that needs one, and `digits` the number shown in each
    column of values that does not have four.
    """

    headings: list[str]
    meanings: list[str]
    names: list[str]
    values: np.ndarray
    parts: list[PartRef]
    places: list[Point | None]
    cautions: Mapping[int, str] = MappingProxyType({})
    digits: Mapping[int, int] = MappingProxyType({})


def number_text(value: float, digits: int) -> str:
    """A well field's 12,350 m³/d is not written as 1.235e+04."""
    if np.isinf(value):
        return "unbounded"
    return "" if np.isnan(value) else f"{float(f'{value:.{digits}g}') + 0.0:.{max(digits, 6)}g}"
