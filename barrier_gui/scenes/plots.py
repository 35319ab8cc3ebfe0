"""A line plot as plain data, which the window and the report figures both draw."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.model import PartRef, Unit
from barrier_gui.model.wording import sentence

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# Each role's colour on a light and on a dark ground, its width, and its dashes.
_LOOKS = {
    "continuous": ("#e07b00", "#ffad42", 1.6, ()),
    "recovered": ("#1c6fd1", "#62aaff", 2.2, ()),
    "reference": ("#1d242c", "#e4e8ed", 1.2, (4, 3)),
    "base": ("#8a6a1f", "#d8c067", 1.6, ()),
    "top": ("#6b7480", "#a3adb9", 1.2, (2, 2)),
    "stage": ("#1d242c", "#e4e8ed", 1.1, ()),
    "floor": ("#6b7480", "#a3adb9", 1.2, (3, 3)),
    "gain": ("#23934a", "#5fd183", 1.8, ()),
    "loss": ("#c8501e", "#ff9466", 1.8, ()),
    "uplift": ("#b8338a", "#f582cb", 1.8, ()),
    "runs": ("#1c6fd1", "#62aaff", 1.2, ()),
    "spread": ("#1c6fd1", "#62aaff", 1.0, ()),
    "band": ("#1c6fd1", "#62aaff", 0.0, ()),  # the outline of an area, which alone is drawn
}
_FILLED = ("gain", "loss", "uplift", "runs")  # down or up to zero
FILL_OPACITY = 0.25
_OTHER_COLOURS = (
    ("#23934a", "#5fd183"),
    ("#b03aa8", "#ea8be2"),
    ("#8a6a1f", "#d8c067"),
    ("#0b8f9c", "#3fd0dc"),
    ("#6b7480", "#a3adb9"),
)
_GAUGE_COLOURS = (_LOOKS["recovered"][:2], *_OTHER_COLOURS)
_FAMILIES = {
    "other": (_OTHER_COLOURS, 1.7, (7, 2)),
    "gauge": (_GAUGE_COLOURS, 1.9, ()),
    "slope": (_GAUGE_COLOURS, 1.4, (4, 3)),
}


class Comparison(NamedTuple):
    """Another result, whose recovered pressure is plotted along the same probes."""

    label: str
    solution: Solution


class Curve(NamedTuple):
    """`role` is a key of the looks above, or "other N", "gauge N" or "slope N". NaN leaves a gap.

    With a `marker`, "o" or "x", its points are not joined. Without a label it is not in the legend.
    """

    label: str
    role: str
    x: np.ndarray
    y: np.ndarray
    marker: str = ""

    @property
    def is_filled(self) -> bool:
        return self.role in _FILLED

    def look(self, is_dark: bool = False) -> tuple[str, float, tuple[int, ...]]:
        """The colour, the width and the dashes."""
        if self.role in _LOOKS:
            light, dark, width, dashes = _LOOKS[self.role]
            return dark if is_dark else light, width, dashes
        family, number = self.role.split()
        colours, width, dashes = _FAMILIES[family]
        return colours[int(number) % len(colours)][is_dark], width, dashes

    def at(self, x: float) -> float:
        known = np.isfinite(self.x)
        return (
            float(np.interp(x, self.x[known], self.y[known], np.nan, np.nan))
            if known.any()
            else np.nan
        )


class Scatter(NamedTuple):
    """Points that stand for parts, each with one of the `STYLES` and words for the pointer."""

    x: np.ndarray
    y: np.ndarray
    styles: list[str]
    parts: list[PartRef]
    labels: list[str]


class Plot(NamedTuple):
    """Each crossing is a distance, the collection of the feature there, and that one's label.

    `caption` is a sentence on how to read it, or on what it adds up to.
    """

    part: str
    x_unit: Unit
    y_unit: Unit
    curves: list[Curve]
    crossings: list[tuple[float, str, str]]
    is_from_zero: bool = False
    scatter: Scatter | None = None
    caption: str = ""
    is_logarithmic: tuple[bool, bool] = (False, False)

    @property
    def is_in_time(self) -> bool:
        return self.x_unit.name == "Time"

    @property
    def title(self) -> str:
        return sentence(self.part)
