"""Parallel projection between local coordinates and the pixels of a pane."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from barrier_gui.scenes.shapes import Relief, box_corners

_ZOOM_LIMITS = (0.2, 5000.0)  # beyond this, float32 coordinates begin to show


class Margins(NamedTuple):
    """Pixels kept free for the title and the axes."""

    left: float
    top: float
    right: float
    bottom: float


class Projection(NamedTuple):
    """`focus` is seen at the pane's centre. The rows of `axes` point right, up and at the viewer.

    `pixel` is a pixel's length in the model. Rows of pixels count downwards. Heights are drawn
    `exaggeration` times as large.
    """

    focus: np.ndarray
    axes: np.ndarray
    pixel: float
    width: float
    height: float
    exaggeration: float = 1.0

    @property
    def stretch(self) -> np.ndarray:
        return np.array([1, 1, self.exaggeration])

    def project(self, points: np.ndarray) -> np.ndarray:
        """Column, row and nearness, all in pixels."""
        seen = (points - self.focus) @ ((self.axes * self.stretch).T * [1, -1, 1] / self.pixel)
        return seen + np.array([self.width / 2, self.height / 2, 0])

    def unproject(self, column: float, row: float, nearness: float = 0.0) -> np.ndarray:
        seen = np.array([column - self.width / 2, self.height / 2 - row, nearness])
        return self.focus + self.pixel * seen @ self.axes / self.stretch


@dataclass(frozen=True)
class Camera:
    """Angles are in degrees. `zoom` and `shift` are relative to the view that fits the model."""

    azimuth: float = 0.0
    elevation: float = 90.0
    zoom: float = 1.0
    shift: tuple[float, ...] = (0.0, 0.0, 0.0)

    @property
    def is_flat(self) -> bool:
        return self.elevation == 90

    @property
    def axes(self) -> np.ndarray:
        turn, tilt = math.radians(self.azimuth), math.radians(self.elevation)
        right = np.array([math.cos(turn), math.sin(turn), 0])
        back = np.array([right[1] * math.cos(tilt), -right[0] * math.cos(tilt), math.sin(tilt)])
        return np.array([right, np.cross(back, right), back])

    def fit(
        self,
        extent: np.ndarray,
        width: float,
        height: float,
        margins: Margins,
        exaggeration: float = 1.0,
    ) -> Projection:
        stretch = np.array([1, 1, exaggeration])
        # The size is fitted at fixed angles, so that it does not pulse while the model turns.
        home = FLAT if self.is_flat else OBLIQUE
        seen = np.ptp(box_corners(extent * stretch) @ home.axes[:2].T, axis=0)
        room = width - margins.left - margins.right, height - margins.top - margins.bottom
        pixel = float(np.max(seen / np.maximum(room, 10))) / self.zoom
        aside = np.array([margins.right - margins.left, margins.top - margins.bottom, 0]) / 2
        focus = extent / 2 + self.shift + pixel * aside @ self.axes / stretch
        return Projection(focus, self.axes, pixel, width, height, exaggeration)

    def turned(self, columns: float, rows: float) -> "Camera":
        elevation = min(max(self.elevation + 0.4 * rows, -89.0), 89.0)
        return replace(self, azimuth=self.azimuth - 0.4 * columns, elevation=elevation)

    def moved(self, shift: np.ndarray) -> "Camera":
        return replace(self, shift=tuple((self.shift + shift).tolist()))

    def zoomed(self, factor: float) -> "Camera":
        return replace(self, zoom=min(max(self.zoom * factor, _ZOOM_LIMITS[0]), _ZOOM_LIMITS[1]))


FLAT = Camera()
OBLIQUE = Camera(azimuth=32.0, elevation=26.0)


def home_camera(extent: np.ndarray, relief: Relief | None) -> Camera:
    """A relief is seen from its low side, where the cliffs face the viewer."""
    if relief is None:
        return OBLIQUE if extent[2] else FLAT
    east, north = relief.downhill
    size = math.hypot(east, north)
    azimuth = 180 - OBLIQUE.azimuth if north > 0.7 * size else OBLIQUE.azimuth
    return replace(OBLIQUE, azimuth=-azimuth if east < -0.3 * size else azimuth)


def is_better_stacked(extent: np.ndarray, width: float, height: float) -> bool:
    """True for a flat domain so long that two fields fit far better one above the other."""
    beside = min(width / 2 / extent[0], height / extent[1])
    stacked = min(width / extent[0], 0.7 * height / 2 / extent[1])
    return bool(extent[2] == 0 and stacked > 1.4 * beside)
