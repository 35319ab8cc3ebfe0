"""A field that is linear on triangles in a plane, as an image."""

import math

import numpy as np

from barrier_gui.runtime.kernels import kernel

_SEAM = 1e-7  # in pixels: a centre on a shared edge belongs to both triangles


def triangle_image(
    pixels: np.ndarray, triangles: np.ndarray, values: np.ndarray, width: int, height: int
) -> np.ndarray:
    """The values at the pixels' centres, as (height, width), and NaN where no triangle is.

    `pixels` (n, 2) holds each point's column and row, and `values` (n,) its value.
    """
    image = np.full((height, width), np.nan, np.float32)
    pixels, values = (np.require(each, float, ["C", "W"]) for each in (pixels, values))
    _fill(image, pixels, np.require(triangles, np.int32, ["C", "W"]), values)
    return image


@kernel
def _fill(image: np.ndarray, pixels: np.ndarray, triangles: np.ndarray, values: np.ndarray) -> None:
    height, width = image.shape
    for triangle in range(len(triangles)):
        a, b, c = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
        a, b = (b, a) if pixels[b, 1] < pixels[a, 1] else (a, b)
        b, c = (c, b) if pixels[c, 1] < pixels[b, 1] else (b, c)
        a, b = (b, a) if pixels[b, 1] < pixels[a, 1] else (a, b)
        xa, ya, xb, yb = pixels[a, 0], pixels[a, 1], pixels[b, 0], pixels[b, 1]
        xc, yc = pixels[c, 0], pixels[c, 1]
        first_row = math.ceil(min(max(ya - 0.5, 0.0), height))
        end_row = math.ceil(min(max(yc - 0.5, 0.0), height))
        for row in range(first_row, end_row):
            y = row + 0.5
            # The row crosses the long side, and one of the two short ones.
            share = (y - ya) / (yc - ya)
            left, start = xa + share * (xc - xa), values[a] + share * (values[c] - values[a])
            if y < yb:
                share = (y - ya) / (yb - ya)
                right, end = xa + share * (xb - xa), values[a] + share * (values[b] - values[a])
            else:
                share = (y - yb) / (yc - yb)
                right, end = xb + share * (xc - xb), values[b] + share * (values[c] - values[b])
            if right < left:
                left, right, start, end = right, left, end, start
            slope = (end - start) / max(right - left, _SEAM)
            first = math.ceil(min(max(left - 0.5 - _SEAM, 0.0), width))
            for column in range(first, math.ceil(min(max(right - 0.5 + _SEAM, 0.0), width))):
                image[row, column] = start + slope * (column + 0.5 - left)
