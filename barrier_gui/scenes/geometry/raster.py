"""Which triangle covers each pixel: drawing without OpenGL, and in time for any mesh."""

from typing import NamedTuple

import numpy as np

from barrier_gui.analysis.ragged import spread

_BATCH = 20_000  # triangles at a time, so that no one array operation holds up other threads
_SEAM = 1e-9  # in pixels: a centre on a shared edge belongs to both triangles


class Coverage(NamedTuple):
    """By pixel, as (rows, columns): the triangle there (-1 for none), and the weights of its
    corners at the pixel's centre."""

    triangle: np.ndarray
    weights: np.ndarray

    def interpolate(self, triangles: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Values on points as an image, with NaN where there is no triangle."""
        if not len(triangles):
            return np.full(self.triangle.shape, np.nan)
        image = np.einsum("rck,rck->rc", self.weights, values[triangles[self.triangle]])
        return np.where(self.triangle < 0, np.nan, image)

    def look_up(self, values: np.ndarray) -> np.ndarray:
        """Values on triangles as an image, with NaN where there is no triangle."""
        return np.append(values, np.nan)[self.triangle]


def rasterise(pixels: np.ndarray, triangles: np.ndarray, width: int, height: int) -> Coverage:
    """`pixels` (n, 3) holds each point's column, row and nearness; the nearest triangle wins."""
    nearest = np.full(width * height, -np.inf)
    found = np.full(width * height, -1)
    weights = np.zeros((width * height, 3))
    for start in range(0, len(triangles), _BATCH):
        corners = pixels[triangles[start : start + _BATCH]]
        owner, column, row = _covered_pixels(corners[..., :2], width, height)
        pixel, corners = row * width + column, corners[owner]
        shares = barycentric(corners[..., :2], np.column_stack([column, row]) + 0.5)
        nearness = np.nan_to_num(np.einsum("nk,nk->n", shares, corners[..., 2]), nan=-np.inf)
        np.maximum.at(nearest, pixel, nearness)
        wins = (nearness >= nearest[pixel]) & np.isfinite(nearness)
        found[pixel[wins]], weights[pixel[wins]] = start + owner[wins], shares[wins]
    return Coverage(found.reshape(height, width), weights.reshape(height, width, 3))


def barycentric(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The weights of points in triangles (n, 3, 2); NaN for a triangle that is seen edge on."""
    x, y = np.moveaxis(corners - points[..., None, :], 2, 0)
    areas = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - y[:, [1, 2, 0]] * x[:, [2, 0, 1]]
    total = areas.sum(axis=1, keepdims=True)
    return areas / np.where(np.abs(total) > 1e-9, total, np.nan)


def _covered_pixels(
    corners: np.ndarray, width: int, height: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Triples (triangle, column, row), found a row at a time."""
    rows = corners[..., 1].T
    owner, row = _centres_between(np.minimum.reduce(rows), np.maximum.reduce(rows), height)
    left, right = np.full(len(row), np.inf), np.full(len(row), -np.inf)
    for first, second in ((0, 1), (1, 2), (2, 0)):
        (x0, y0), (x1, y1) = corners[owner, first].T, corners[owner, second].T
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (row + 0.5 - y0) / (y1 - y0)
            x = np.where((share >= -_SEAM) & (share <= 1 + _SEAM), x0 + share * (x1 - x0), np.nan)
        left, right = np.fmin(left, x), np.fmax(right, x)
    run, column = _centres_between(left, right, width)
    return owner[run], column, row[run]


def _centres_between(low: np.ndarray, high: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    first = np.clip(np.ceil(low - 0.5 - _SEAM), 0, size).astype(int)
    stop = np.clip(np.floor(high + 0.5 + _SEAM), 0, size).astype(int)
    owner, step = spread(np.maximum(stop - first, 0))
    return owner, first[owner] + step
