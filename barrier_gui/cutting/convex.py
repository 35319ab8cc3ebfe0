"""Convex shapes and planes, for the compiled cutting loops.

Points always have three coordinates. A shape is a list of points: a segment in 2D, a convex
polygon in 3D. A plane (nx, ny, nz, c) has height n·x − c, which is positive ahead of it.
"""

import math

import numpy as np

from barrier_gui.runtime.kernels import subkernel

Vector = tuple[float, float, float]
Plane = tuple[float, float, float, float]
Shape = list[Vector]


@subkernel
def minus(a: Vector, b: Vector) -> Vector:
    """a − b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@subkernel
def step(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor · b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@subkernel
def dot(a: Vector, b: Vector) -> float:
    """a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@subkernel
def cross(a: Vector, b: Vector) -> Vector:
    """a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@subkernel
def norm(a: Vector) -> float:
    """|a|."""
    return math.sqrt(dot(a, a))


@subkernel
def height(plane: Plane, point: Vector) -> float:
    """n · point − c: how far the point lies ahead of the plane."""
    return plane[0] * point[0] + plane[1] * point[1] + plane[2] * point[2] - plane[3]


@subkernel
def plane_at(planes: np.ndarray, facet: int, which: int) -> Plane:
    """Plane 0 of a facet is its own; the others stand on its rim, and face outward."""
    return (
        planes[facet, which, 0],
        planes[facet, which, 1],
        planes[facet, which, 2],
        planes[facet, which, 3],
    )


@subkernel
def facet_shape(corners: np.ndarray, facet: int) -> Shape:
    """One of the facets in `corners`, which is (facets, d, 3)."""
    return [
        (corners[facet, k, 0], corners[facet, k, 1], corners[facet, k, 2])
        for k in range(corners.shape[1])
    ]


@subkernel
def reach(shape: Shape, plane: Plane) -> tuple[float, float]:
    """The least and the greatest height of a shape."""
    low, high = math.inf, -math.inf
    for point in shape:
        level = height(plane, point)
        low, high = min(low, level), max(high, level)
    return low, high


@subkernel
def clip(shape: Shape, plane: Plane, side: float, tolerance: float) -> Shape:
    """The part ahead of the plane (side 1) or behind it (side −1); it may be empty."""
    low, high = reach(shape, plane)
    if side < 0:
        low, high = -high, -low
    if high <= tolerance:
        return shape[:0]
    if low >= -tolerance:
        return shape
    kept = shape[:0]
    count = len(shape)
    for i in range(count):
        here, there = shape[i], shape[(i + 1) % count]
        level, next_level = side * height(plane, here), side * height(plane, there)
        if level >= 0:
            kept.append(here)
        if level * next_level < 0 and (count > 2 or i == 0):
            # Stepping from the nearer end keeps a tiny corner accurate.
            if abs(level) > abs(next_level):
                here, there, level, next_level = there, here, next_level, level
            kept.append(step(here, level / (level - next_level), minus(there, here)))
    return kept


@subkernel
def simplex_measure(shape: Shape, fan: int) -> float:
    """Of a segment, or of the triangle on a polygon's points 0, fan + 1 and fan + 2."""
    if len(shape) == 2:
        return norm(minus(shape[1], shape[0]))
    return norm(cross(minus(shape[fan + 1], shape[0]), minus(shape[fan + 2], shape[0]))) / 2


@subkernel
def fan_size(shape: Shape) -> int:
    """How many simplices fan out from the first corner; a segment is one."""
    return max(len(shape) - 2, 1)


@subkernel
def measure_and_centre(shape: Shape) -> tuple[float, Vector]:
    """The length or area of a segment or a convex polygon, and its centroid."""
    total, moment = 0.0, (0.0, 0.0, 0.0)
    corners = min(len(shape), 3)
    for fan in range(fan_size(shape)):
        measure = simplex_measure(shape, fan)
        total += measure
        for k in range(1, corners):
            moment = step(moment, measure / corners, minus(shape[fan + k], shape[0]))
    return total, step(shape[0], 1 / total if total > 0 else 0.0, moment)


@subkernel
def width(shape: Shape, measure: float) -> float:
    """About the least extent of a shape."""
    if len(shape) == 2:
        return measure
    length = 0.0
    for point in shape:
        length = max(length, norm(minus(point, shape[0])))
    return measure / length if length > 0 else 0.0


@subkernel
def cell_corners(points: np.ndarray, cells: np.ndarray, cell: int) -> Shape:
    """A cell's vertices, from `points` of shape (nodes, 3)."""
    return [
        (points[cells[cell, k], 0], points[cells[cell, k], 1], points[cells[cell, k], 2])
        for k in range(cells.shape[1])
    ]


@subkernel
def cell_walls(corners: Shape) -> list[Plane]:
    """Wall i is opposite corner i, and scaled so that its height is that barycentric coordinate."""
    count = len(corners)
    walls = [(0.0, 0.0, 0.0, 0.0)] * count
    for i in range(count):
        base = corners[(i + 1) % count]
        second = minus(corners[(i + 3) % count], base) if count == 4 else (0.0, 0.0, 1.0)
        normal = cross(minus(corners[(i + 2) % count], base), second)
        normal = step((0.0, 0.0, 0.0), 1 / dot(normal, minus(corners[i], base)), normal)
        walls[i] = (normal[0], normal[1], normal[2], dot(normal, base))
    return walls


@subkernel
def clip_to_cell(shape: Shape, walls: list[Plane]) -> Shape:
    """What lies ahead of all the cell's walls."""
    for wall in walls:
        shape = clip(shape, wall, 1.0, 0.0)
    return shape


@subkernel
def cross_section(plane: Plane, corners: Shape) -> Shape:
    """Where a plane passes through a simplex."""
    ahead, behind = corners[:0], corners[:0]
    for corner in corners:
        (ahead if height(plane, corner) > 0 else behind).append(corner)
    section = corners[:0]
    for i in range(len(ahead)):
        for j in range(len(behind)):
            # Going back along the second row takes a quadrilateral's corners in turn.
            here, there = ahead[i], behind[j if i == 0 else len(behind) - 1 - j]
            level, next_level = height(plane, here), height(plane, there)
            if level > -next_level:
                here, there, level, next_level = there, here, next_level, level
            section.append(step(here, level / (level - next_level), minus(there, here)))
    return section
