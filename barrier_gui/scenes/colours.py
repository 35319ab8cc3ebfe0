"""Colour scales, and the look of everything that is drawn over a field."""

from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps

from barrier_gui.analysis.contours import round_values
from barrier_gui.model import FEATURES, KINDS, Unit
from barrier_gui.model.display import FieldScale


class Style(NamedTuple):
    colour: str
    width: float = 1.0
    opacity: float = 1.0
    most_wide: int = 4000  # more segments are drawn thin, which is quicker and hides less
    is_marker: bool = False  # a large dot with a white rim and its name
    shape: str = "o"  # of a dot, as matplotlib names it: "o", "D", "^" or "v"
    casing: str = ""  # the colour of a wider line under it, which shows on any field
    dashes: tuple[float, ...] = ()  # in widths of the line
    caption: str = ""  # in a figure's key

    def width_for(self, segments: np.ndarray) -> float:
        return self.width if len(segments) <= self.most_wide else 1.0


STYLES = {
    "outline": Style("#8a9099"),
    "edges": Style("#ffffff", opacity=0.24),
    "contours": Style("#10141a", opacity=0.5),
    "barriers": Style("#f0442e", 1.6, most_wide=50, caption="Barrier"),
    "fractures": Style("#38c8ff", 1.6, most_wide=50, caption="Fracture"),
    "layers": Style("#f4f6f8", 1.2, opacity=0.8),
    "traces": Style("#10141a", opacity=0.25),
    "arrows": Style("#ffffff", 1.2),
    "paths": Style("#ffffff", 1.6),
    "halo": Style("#6b7480", 3.0),
    "probes": Style("#f062d8", 1.8),
    "slice": Style("#3d8bfd", 1.4),
    "selection": Style("#ffb000", 2.6),
    "highlight": Style("#ff2fa0", 2.4),
    "hatching": Style("#8c7a55", opacity=0.7),
    "dry": Style("#d9cba8"),
    "rivers": Style("#1565e0", 2.4, casing="#ffffff", caption="River"),
    "drains": Style("#4f7012", 2.2, casing="#ffffff", dashes=(2.5, 2), caption="Drain"),
    "leakage": Style("#12a5b8", 1.4, casing="#ffffff", dashes=(4, 3), caption="Leakage"),
    "uplifts": Style("#b8338a", 3.0, casing="#ffffff", caption="Uplift line"),
    "observations": Style("#ff9440", is_marker=True, shape="D", caption="Observation"),
    "too high": Style("#d81e3f", is_marker=True, shape="^", caption="Computed too high"),
    "too low": Style("#1446c8", is_marker=True, shape="v", caption="Computed too low"),
    "wells": Style("#3d8bfd", is_marker=True, caption="Well"),
    "runs": Style("#3d8bfd"),
    "doubtful runs": Style("#e07b00"),
    "particles": Style("#ffffff"),
    "times": Style("#ffe45c"),
    "capture": Style("#ffe45c", 1.2, casing="#10141a", caption="Capture zone"),
    "stalled": Style("#ffb000"),
    "place": Style("#ff8a00", 2.6),
}
# A kind of part that has no style of its own above is drawn like a well.
STYLES |= {name: Style("#3d8bfd", 1.8, is_marker=True) for name in KINDS.keys() - STYLES.keys()}
FEATURE_OPACITY = 0.16
_PALEST = {
    "YlGnBu": 0.27,
    "GnBu": 0.3,
    "YlOrRd": 0.2,
}  # white paths and arrows would vanish below these shares
# Lines in the order in which they cover one another.
LINE_ORDER = (
    "outline",
    "edges",
    "hatching",
    "contours",
    "layers",
    "traces",
    *reversed(FEATURES),
    "arrows",
    "paths",
    "probes",
)


class ColourScale(NamedTuple):
    """`low` and `high` are stored values. With `is_logarithmic`, they are whole powers of ten.

    `is_capped` says that some values exceed `high`, and `is_floored` that some lie below `low`.
    With `has_dry_ground`, the colour of that is shown beside the scale.
    """

    unit: Unit
    low: float
    high: float
    colours: str
    is_capped: bool = False
    has_dry_ground: bool = False
    is_floored: bool = False
    is_logarithmic: bool = False

    @classmethod
    def spanning(cls, unit: Unit, low: float, high: float, colours: str) -> "ColourScale":
        """A level field gets a wider range, so that rounding errors do not fill the scale."""
        size = max(abs(low), abs(high))
        if high - low <= 1e-9 * size:
            margin = 1e-3 * size or unit.factor
            low, high = low - margin, high + margin
        return cls(unit, low, high, colours)

    def chosen(self, wanted: FieldScale) -> "ColourScale":
        """With the user's range and colours. A lone end that leaves no range moves the other."""
        low = self.low if wanted.low is None else wanted.low
        high = self.high if wanted.high is None else wanted.high
        if low >= high:
            size = self.high - self.low
            low, high = (high - size, high) if wanted.low is None else (low, low + size)
        slack = 1e-6 * (high - low)
        return self._replace(
            low=low,
            high=high,
            colours=wanted.colours or self.colours,
            is_capped=self.is_capped or self.high > high + slack,
            is_floored=self.low < low - slack,
        )

    def share(self, values: np.ndarray) -> np.ndarray:
        return (values - self.low) / (self.high - self.low)

    def paint(self, values: np.ndarray) -> np.ndarray:
        """RGBA bytes, transparent for NaN."""
        entry = np.clip(np.nan_to_num(self.share(values)) * 256, 0, 255).astype(np.uint8)
        painted = colour_table(self.colours)[entry]
        painted[np.isnan(values)] = 0
        return painted

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Each tick's share of the scale, and its label in the shown unit."""
        low, high = self.low / self.unit.factor, self.high / self.unit.factor
        if self.is_logarithmic:
            powers = range(int(low), int(high) + 1, -int(-(high - low) // max(most - 1, 1)))
            texts = {n: f"{10.0**n:g}" if abs(n) < 4 else f"1e{n}" for n in powers}
            return [((n - low) / (high - low), text) for n, text in texts.items()]
        return [((x - low) / (high - low), text) for x, text in labelled_ticks(low, high, most)]


@cache
def colour_table(name: str) -> np.ndarray:
    """256 rows of RGBA bytes."""
    return colormaps[name](np.linspace(_PALEST.get(name, 0), 1, 256), bytes=True)


def labelled_ticks(
    low: float, high: float, most: int, plain_below: float = 1e5
) -> list[tuple[float, str]]:
    """Round values, with enough digits to tell them apart."""
    values = round_values(low, high, max(most, 2)).tolist()
    is_plain = 1e-3 <= max(abs(low), abs(high)) < plain_below
    return [(x, f"{x + 0.0:.11g}" if is_plain or x == 0 else _scientific(x)) for x in values]


def _scientific(value: float) -> str:
    return np.format_float_scientific(value, precision=9, trim="-", exp_digits=1).replace("+", "")
