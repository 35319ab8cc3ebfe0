"""Cutting tetrahedra, triangles and segments with a plane.

A corner is a row of coordinates followed by any values, which are interpolated with it.
"""

import numpy as np

from barrier_gui.scenes.options import Plane
from barrier_gui.scenes.shapes import box_corners, box_edges

# By the number of vertices below the plane, which come first: the crossed edges of each triangle.
_SECTION_TRIANGLES = (
    (1, ((0, 1), (0, 2), (0, 3))),
    (2, ((0, 2), (0, 3), (1, 3))),
    (2, ((0, 2), (1, 3), (1, 2))),
    (3, ((0, 3), (1, 3), (2, 3))),
)
_NUDGE = 2e-6  # of the span


def nudged(plane: Plane, extent: np.ndarray) -> Plane:
    """The plane moved slightly backwards, and kept inside the block.

    A slice along a barrier or along mesh faces then shows one side, and not a mix of both.
    """
    hair = _NUDGE * extent.max()
    heights = plane.heights(box_corners(extent))
    shift = np.clip(-hair, heights.min() + hair, heights.max() - hair)
    return Plane(tuple(np.add(plane.point, shift * np.array(plane.normal)).tolist()), plane.normal)


def slice_tetrahedra(corners: np.ndarray, plane: Plane) -> tuple[np.ndarray, np.ndarray]:
    """The triangles in which the plane meets tetrahedra (n, 4, c), and the one each is from."""
    corners, heights, below = _sorted_by_height(corners, plane)
    owners = [np.flatnonzero(below == count) for count, _ in _SECTION_TRIANGLES]
    triangles = [
        _crossings(corners[owner], heights[owner], edges)
        for owner, (_, edges) in zip(owners, _SECTION_TRIANGLES, strict=True)
    ]
    return np.concatenate(triangles), np.concatenate(owners)


def clip_triangles(corners: np.ndarray, plane: Plane) -> tuple[np.ndarray, np.ndarray]:
    """What is left of triangles (n, 3, c) behind the plane, and the one each is from."""
    corners, heights, below = _sorted_by_height(corners, plane)
    one, two, whole = (np.flatnonzero(below == count) for count in (1, 2, 3))
    tip = _crossings(corners[one], heights[one], ((0, 1), (0, 2)))
    rim = _crossings(corners[two], heights[two], ((0, 2), (1, 2)))
    triangles = [
        corners[whole],
        np.concatenate([corners[one, :1], tip], axis=1),
        np.concatenate([corners[two, :1], rim], axis=1),
        np.concatenate([corners[two, :2], rim[:, 1:]], axis=1),
    ]
    return np.concatenate(triangles), np.concatenate([whole, one, two, two])


def slice_triangles(corners: np.ndarray, plane: Plane) -> np.ndarray:
    """The segments in which the plane meets triangles (n, 3, c)."""
    corners, heights, below = _sorted_by_height(corners, plane)
    return np.concatenate(
        [
            _crossings(corners[below == count], heights[below == count], edges)
            for count, edges in ((1, ((0, 1), (0, 2))), (2, ((0, 2), (1, 2))))
        ]
    )


def clip_segments(ends: np.ndarray, plane: Plane) -> np.ndarray:
    """What is left of segments (n, 2, c) behind the plane."""
    ends, heights, below = _sorted_by_height(ends, plane)
    cut = below == 1
    ends[cut, 1:] = _crossings(ends[cut], heights[cut], ((0, 1),))
    return ends[below > 0]


def box_planes(extent: np.ndarray) -> list[Plane]:
    """The planes behind all of which the box lies, slightly outside it."""
    hair = _NUDGE * extent.max()
    return [
        Plane(tuple(corner), tuple(sign * axis))
        for corner, sign in ((np.full(3, -hair), -1), (extent + hair, 1))
        for axis in np.eye(3)
    ]


def section_outline(plane: Plane, extent: np.ndarray) -> np.ndarray:
    """The segments in which the plane meets the block's faces."""
    ends, heights, below = _sorted_by_height(box_edges(extent), plane)
    points = _crossings(ends[below == 1], heights[below == 1], ((0, 1),))[:, 0]
    spokes = points - points.mean(axis=0)
    turns = np.arctan2(spokes @ np.cross(plane.normal, spokes[0]), spokes @ spokes[0])
    points = points[np.argsort(turns)]
    return np.stack([points, np.roll(points, -1, axis=0)], axis=1)


def _sorted_by_height(
    corners: np.ndarray, plane: Plane
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The corners and their heights, lowest first, and how many are not above the plane."""
    heights = plane.heights(corners[..., :3])
    order = np.arange(len(corners))[:, None], np.argsort(heights, axis=1)
    return corners[order], heights[order], np.count_nonzero(heights <= 0, axis=1)


def _crossings(
    corners: np.ndarray, heights: np.ndarray, edges: tuple[tuple[int, int], ...]
) -> np.ndarray:
    below, above = np.transpose(edges)
    share = heights[:, below] / (heights[:, below] - heights[:, above])
    return corners[:, below] + share[..., None] * (corners[:, above] - corners[:, below])
