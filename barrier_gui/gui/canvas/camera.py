"""Which part of the model the canvas shows. All arithmetic stays in float64 until pixels."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.model import Box, Point

_FIT_MARGIN = 30  # pixels, for the labels of the boundary conditions
_GRID_PIXELS = 12


class ViewPlane(NamedTuple):
    """The two axes that are drawn, and in 3D the hidden one with its two faces."""

    title: str
    axes: tuple[int, int]
    hidden: int
    near_side: str
    far_side: str

    def flat(self, points: ArrayLike) -> np.ndarray:
        return np.asarray(points, dtype=float)[..., list(self.axes)]

    def lifted(self, point: ArrayLike, level: float | None) -> Point:
        """A drawn point in the model's coordinates; `level` is None in 2D."""
        coordinates = np.asarray(point, dtype=float).tolist()
        if level is not None:
            coordinates.insert(self.hidden, level)
        return tuple(coordinates)


PLAN = ViewPlane("Plan (x, y)", (0, 1), 2, "top", "bottom")
PROJECTIONS = (
    PLAN,
    ViewPlane("Section (x, z)", (0, 2), 1, "front", "back"),
    ViewPlane("Section (y, z)", (1, 2), 0, "right", "left"),
)


@dataclass(frozen=True)
class CanvasCamera:
    """`centre` is drawn in the middle of `frame` (left, top, width, height, in pixels)."""

    projection: ViewPlane = PLAN
    centre: tuple[float, ...] = (0.5, 0.5)
    scale: float = 100.0  # pixels per unit length
    frame: tuple[int, int, int, int] = (0, 0, 100, 100)

    def to_screen(self, flat: ArrayLike) -> np.ndarray:
        return (np.asarray(flat) - self.centre) * (self.scale, -self.scale) + self._middle

    def from_screen(self, pixels: ArrayLike) -> np.ndarray:
        return (np.asarray(pixels) - self._middle) / (self.scale, -self.scale) + self.centre

    def project(self, points: ArrayLike) -> np.ndarray:
        """From the model's coordinates to pixels."""
        return self.to_screen(self.projection.flat(points))

    @property
    def visible(self) -> np.ndarray:
        """The lower left and upper right corners."""
        half = np.array(self.frame[2:]) / 2 / self.scale
        return np.array([self.centre - half, self.centre + half])

    @property
    def grid_step(self) -> float:
        return round_step(_GRID_PIXELS / self.scale)

    @property
    def decimals(self) -> int:
        """How many decimals tell one pixel from the next; negative on a map."""
        return math.ceil(math.log10(self.scale))

    def fitted(self, bounds: Box) -> "CanvasCamera":
        low, high = self.projection.flat([bounds.low, bounds.high])
        room = np.maximum(np.array(self.frame[2:]) - 2 * _FIT_MARGIN, 20)
        return replace(self, centre=tuple((low + high) / 2), scale=float(min(room / (high - low))))

    def panned(self, pixels: np.ndarray) -> "CanvasCamera":
        return replace(self, centre=tuple(self.from_screen(self._middle - pixels)))

    def zoomed(self, scale: float, about: np.ndarray) -> "CanvasCamera":
        """What lies under the pixel `about` stays there."""
        closer = replace(self, scale=scale)
        return closer.panned(about - closer.to_screen(self.from_screen(about)))

    @property
    def _middle(self) -> np.ndarray:
        left, top, width, height = self.frame
        return np.array([left + width / 2, top + height / 2])


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 … times a power of ten that is no less than `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def multiples(step: float, low: float, high: float) -> np.ndarray:
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
