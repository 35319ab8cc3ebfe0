"""Covers the dry part of a field, and keeps its contours out of that part."""

import numpy as np
from matplotlib.colors import to_rgba

from barrier_gui.analysis.contours import contour_segments
from barrier_gui.scenes.colours import STYLES
from barrier_gui.scenes.geometry.sections import clip_segments, clip_triangles
from barrier_gui.scenes.options import Plane
from barrier_gui.scenes.shapes import NO_TRIANGLES

DRY_PIXEL = np.round(255 * np.array(to_rgba(STYLES["dry"].colour))).astype(np.uint8)
# With the wetness as a first coordinate, the edge of the water is a plane.
_KEEPS_DRY = Plane((0.0, 0.0, 0.0), (1.0, 0.0, 0.0))
_KEEPS_WET = Plane((0.0, 0.0, 0.0), (-1.0, 0.0, 0.0))
_HATCH_LINES = 70  # across the whole domain


def dry_triangles(points: np.ndarray, triangles: np.ndarray, wet: np.ndarray) -> np.ndarray:
    """The parts of the triangles in which the wetness, given on the points, is negative."""
    if not (wet < 0).any():
        return NO_TRIANGLES
    touched = triangles[(wet < 0)[triangles].any(axis=1)]
    return clip_triangles(np.column_stack([wet, points])[touched], _KEEPS_DRY)[0][..., 1:]


def hatching(dry: np.ndarray, extent: np.ndarray) -> np.ndarray:
    """Diagonal lines over these triangles, which no colour of a field can be mistaken for."""
    points, triangles = dry.reshape(-1, 3), np.arange(3 * len(dry)).reshape(-1, 3)
    levels = np.linspace(-extent[1], extent[0], _HATCH_LINES)
    return contour_segments(points, triangles, points[:, 0] - points[:, 1], levels)[0]


def wet_contours(
    points: np.ndarray,
    triangles: np.ndarray,
    values: np.ndarray,
    levels: np.ndarray,
    wet: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """As `contour_segments`, but they stop at the edge of the water."""
    if not (wet < 0).any():
        return contour_segments(points, triangles, values, levels)
    segments, level = contour_segments(np.column_stack([wet, points]), triangles, values, levels)
    rows = clip_segments(np.dstack([segments, np.column_stack([level, level])]), _KEEPS_WET)
    return rows[..., 1:-1], rows[:, 0, -1].round().astype(int)
