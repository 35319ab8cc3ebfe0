"""A field in plan, ready to be painted at any scale."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from barrier_gui.model import Unit
from barrier_gui.scenes.colours import ColourScale

OUTSIDE, DRY, FIRST_COLOUR = 0, 1, 2  # the entries of a painted image
_COLOURS = 256 - FIRST_COLOUR


class MapContours(NamedTuple):
    """`segments` (n, 2, 2) are local, and each has one of the stored `levels`, by its `level`."""

    segments: np.ndarray
    level: np.ndarray
    levels: np.ndarray
    unit: Unit

    @property
    def interval(self) -> float:
        """Stored. It is 0 with fewer than two levels."""
        return float(self.levels[1] - self.levels[0]) if len(self.levels) > 1 else 0.0

    @property
    def is_index(self) -> np.ndarray:
        """By level: the round ones, every fourth or fifth, that a map draws heavier."""
        if not self.interval:
            return np.zeros(len(self.levels), dtype=bool)
        digits = f"{self.interval / self.unit.factor:.3e}"[:3]
        return np.round(self.levels / self.interval) % (4 if digits in ("2.5", "5.0") else 5) == 0

    @property
    def texts(self) -> list[str]:
        """By level, all with the same decimals."""
        shown = [float(f"{level / self.unit.factor:.12g}") + 0.0 for level in self.levels]
        size = max(map(abs, shown), default=1)
        if not 1e-3 <= size < 1e8:
            return [f"{value:.6g}".replace("-", "−") for value in shown]
        decimals = next((n for n in range(9) if all(round(x, n) == x for x in shown)), 9)
        return [f"{value:.{decimals}f}".replace("-", "−") for value in shown]


class FaultColours(NamedTuple):
    """The common logarithm of each barrier's value, in the shown unit, and a scale for those."""

    values: np.ndarray
    scale: ColourScale


@dataclass(frozen=True, eq=False)
class MapField:
    """`points` (n, 2) are local. `values` are stored, and the ground is dry where `wet` < 0.

    `title` names the field in the user's terms, and `arrows` are local segments.
    """

    title: str
    points: np.ndarray
    triangles: np.ndarray
    values: np.ndarray
    wet: np.ndarray | None
    scale: ColourScale
    contours: MapContours
    arrows: np.ndarray

    def sampled(self, pixels: np.ndarray, width: int, height: int) -> np.ndarray:
        """The values in the shown unit, with NaN outside and in dry ground.

        `pixels` are the columns and rows of the `points`.
        """
        from barrier_gui.meshing.pixels import triangle_image

        shown = self.values / self.scale.unit.factor
        image = triangle_image(pixels, self.triangles, shown, width, height)
        if self.wet is not None:
            image[triangle_image(pixels, self.triangles, self.wet, width, height) < 0] = np.nan
        return image

    def painted(self, pixels: np.ndarray, width: int, height: int) -> np.ndarray:
        """A byte for each pixel: OUTSIDE, DRY, or from FIRST_COLOUR up the scale."""
        from barrier_gui.meshing.pixels import triangle_image

        entries = FIRST_COLOUR + _COLOURS * self.scale.share(self.values)
        image = triangle_image(pixels, self.triangles, entries, width, height)
        np.fmax(np.clip(image, FIRST_COLOUR, 255, out=image), OUTSIDE, out=image)
        painted = image.astype(np.uint8)
        if self.wet is not None:
            painted[triangle_image(pixels, self.triangles, self.wet, width, height) < 0] = DRY
        return painted
