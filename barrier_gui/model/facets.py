"""A feature as flat simplices: segments in 2D, triangles in 3D."""

import numpy as np
import shapely

from barrier_gui.model.kinds import Feature

_FLAT = 2e-3  # of a polygon's width; allows for rounded coordinates


def facet_indices(feature: Feature) -> np.ndarray:
    """Positions in `feature.points`, of shape (facets, d), all facing the same way."""
    count = len(feature.points)
    if len(feature.points[0]) == 2:
        return np.column_stack([np.arange(count - 1), np.arange(1, count)])
    if feature.triangles:
        return np.array(feature.triangles)
    return _triangulate(np.array(feature.points))


def crosses_itself(points: np.ndarray) -> bool:
    """True for a 3D polygon whose outline, seen along its normal, is not simple."""
    plan = _principal_coordinates(points)
    spread = np.ptp(plan, axis=0)
    return bool(spread[1] > 1e-12 * spread[0] and not shapely.Polygon(plan[:, :2]).is_valid)


def warp(points: np.ndarray) -> float:
    """How far a 3D polygon's corners stray from their best plane."""
    return float(np.abs(_principal_coordinates(points)[:, 2]).max())


def is_flat_polygon(points: np.ndarray) -> bool:
    """True for a simple 3D outline that keeps to its plane, compared with its own width."""
    _, width, depth = np.ptp(_principal_coordinates(points), axis=0)
    return bool(depth < _FLAT * width and width > 1e-9 * np.ptp(points)) and not crosses_itself(
        points
    )


def without_repeats(points: np.ndarray) -> np.ndarray:
    """All but the points that equal the one before."""
    return points[np.any(np.diff(points, axis=0, prepend=np.nan) != 0, axis=1)]


def _principal_coordinates(points: np.ndarray) -> np.ndarray:
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.svd(centred, full_matrices=False)[2].T


def _triangulate(points: np.ndarray) -> np.ndarray:
    """No triangles for an outline that is degenerate or crosses itself."""
    # Starting from the least corner, towards its lesser neighbour, makes the diagonals of a
    # warped polygon independent of how its corners are listed.
    order = np.flatnonzero(np.any(points != np.roll(points, 1, axis=0), axis=1))
    if len(order) < 3:
        return np.empty((0, 3), dtype=int)
    order = np.roll(order, -np.lexsort(points[order].T[::-1])[0])
    is_reversed = tuple(points[order[1]]) > tuple(points[order[-1]])
    if is_reversed:
        order = np.roll(order[::-1], 1)
    plan = _principal_coordinates(points[order])[:, :2]
    polygon = shapely.Polygon(plan)
    if not polygon.is_valid:
        return np.empty((0, 3), dtype=int)
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon))
    position = {tuple(point): i for i, point in enumerate(plan.tolist())}
    triangles = np.array([position[tuple(corner)] for corner in corners.tolist()], dtype=int)
    # Corners in the outline's own order face the way the polygon does.
    triangles = np.sort(triangles.reshape(-1, 4)[:, :3], axis=1)
    return order[triangles[:, ::-1] if is_reversed else triangles]
