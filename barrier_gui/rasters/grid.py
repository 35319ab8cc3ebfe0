"""The pixels of a raster that a model needs, and their values at the model's own points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from barrier_gui.model import Point


@dataclass(frozen=True, eq=False)
class Grid:
    """`values` (rows, columns) are in stored units, and none is missing.

    `to_pixels` turns world points (n, 2) into columns and rows, counted from the first pixel's
    outer corner. `pixel_size` is in m. `least`, `typical` (the median) and `most` are of the pixels
    that the model uses. `filled_edge` is a place where the data end within a pixel of the outline,
    so that the nearest pixel stands in.
    """

    values: np.ndarray
    to_pixels: Callable[[np.ndarray], np.ndarray]
    pixel_size: float
    least: float
    typical: float
    most: float
    filled_edge: Point | None

    def nearest(self, points: np.ndarray) -> np.ndarray:
        """The value of the pixel that holds each point."""
        last = np.subtract(self.values.shape[::-1], 1)
        column, row = self.to_pixels(points).clip(0, last).astype(int).T
        return self.values[row, column]

    def bilinear(self, points: np.ndarray) -> np.ndarray:
        """Interpolated between the pixels' centres, as suits a surface."""
        from scipy.ndimage import map_coordinates

        rows_and_columns = self.to_pixels(points).T[::-1] - 0.5
        return map_coordinates(self.values, rows_and_columns, order=1, mode="nearest")
