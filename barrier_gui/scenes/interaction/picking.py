"""What lies under a pixel."""

import numpy as np

from barrier_gui.model import PartRef
from barrier_gui.scenes.geometry.camera import Projection
from barrier_gui.scenes.geometry.raster import barycentric
from barrier_gui.scenes.pictures.mark_types import Marks
from barrier_gui.scenes.shapes import Sheet

_REACH = 6  # pixels


def point_on_sheet(
    sheet: Sheet, view: Projection, pixel: np.ndarray
) -> tuple[np.ndarray, float] | None:
    """The nearest point of the sheet under the pixel, and its value there."""
    found = _nearest_triangle(view.project(sheet.points), sheet.triangles, pixel)
    if found is None:
        return None
    corners, weights = sheet.triangles[found[0]], found[1]
    return weights @ sheet.points[corners], float(weights @ sheet.values[corners])


def feature_at(
    marks: Marks, view: Projection, pixel: np.ndarray, cover: np.ndarray | None
) -> tuple[PartRef, np.ndarray] | None:
    """The nearest feature under the pixel or with its rim in reach, and the point on it.

    `cover` is the point of the field under the pixel, which hides what is well behind it.
    """
    found: list[tuple[float, PartRef, np.ndarray]] = []
    for collection, shapes in marks.features.items():
        seen = view.project(shapes.triangles.reshape(-1, 3))
        face = _nearest_triangle(seen, np.arange(len(seen)).reshape(-1, 3), pixel)
        if face is not None:
            ref = PartRef(collection, int(shapes.triangle_owner[face[0]]))
            point = face[1] @ shapes.triangles[face[0]]
            found.append((view.project(point)[2], ref, point))
        start, end = np.moveaxis(view.project(shapes.segments), 1, 0)
        along = (end - start)[:, :2]
        share = np.sum((pixel - start[:, :2]) * along, axis=1) / (np.sum(along**2, axis=1) + 1e-12)
        closest = start + np.clip(share, 0, 1)[:, None] * (end - start)
        miss = np.hypot(*(closest[:, :2] - pixel).T)
        # A rim in reach wins over the faces that meet there, and of two rims the closer one.
        found += [
            (
                closest[i, 2] + 4 * _REACH - miss[i],
                PartRef(collection, int(shapes.segment_owner[i])),
                view.unproject(*closest[i]),
            )
            for i in np.flatnonzero(miss < _REACH)
        ]
    hidden_below = -np.inf if cover is None else view.project(cover)[2] - _REACH
    found = [candidate for candidate in found if candidate[0] > hidden_below]
    return max(found, key=lambda candidate: candidate[0])[1:] if found else None


def marker_at(marks: Marks, view: Projection, pixel: np.ndarray) -> PartRef | None:
    """The well or observation whose dot is nearest to the pixel, if that is in reach."""
    dots = [dot for dot in marks.dots if dot.part is not None]
    seen = view.project(np.reshape([dot.point for dot in dots], (-1, 3)))
    misses = np.hypot(*(seen[:, :2] - pixel).T)
    return dots[misses.argmin()].part if np.any(misses <= _REACH + 1) else None


def _nearest_triangle(
    seen: np.ndarray, triangles: np.ndarray, pixel: np.ndarray
) -> tuple[int, np.ndarray] | None:
    quadrant = ((seen[:, 0] > pixel[0]) + 2 * (seen[:, 1] > pixel[1])).astype(np.uint8)
    a, b, c = (quadrant[corner] for corner in triangles.T)
    around = np.flatnonzero((a | b | c) ^ (a & b & c) == 3)
    corners = seen[triangles[around]]
    weights = barycentric(corners[..., :2], pixel)
    inside = np.flatnonzero(np.all(weights >= -1e-9, axis=1))
    if not len(inside):
        return None
    best = inside[np.sum(weights[inside] * corners[inside, :, 2], axis=1).argmax()]
    return int(around[best]), weights[best]
