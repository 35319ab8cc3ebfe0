"""The paper's plain case, a triangle that one segment crosses from side to side, in closed form.

Most cut cells are such, and this takes a tenth of the time of `partition`. It leaves to that
any cell in which a corner or a segment's end comes near to a coincidence.
"""

import numpy as np

from barrier_gui.cutting.convex import Plane, Vector, height, minus, norm, plane_at, step
from barrier_gui.runtime.kernels import subkernel

Triangle = tuple[Vector, Vector, Vector]
MISSED, TANGLED = -1, -2
_CLEAR = 5e4  # hairlines: well beyond the displacement of the cut mesh


@subkernel
def triangle_at(points: np.ndarray, cells: np.ndarray, cell: int) -> Triangle:
    """A cell's vertices, from `points` of shape (nodes, 3)."""
    a, b, c = cells[cell, 0], cells[cell, 1], cells[cell, 2]
    return (
        (points[a, 0], points[a, 1], 0.0),
        (points[b, 0], points[b, 1], 0.0),
        (points[c, 0], points[c, 1], 0.0),
    )


@subkernel
def only_chord(
    corners: Triangle, facets: np.ndarray, first: int, end: int, planes: np.ndarray, hairline: float
) -> int:
    """The one among `facets[first:end]` that crosses the triangle; or else MISSED or TANGLED."""
    found, margin = MISSED, _CLEAR * hairline
    for facet in facets[first:end]:
        plane = plane_at(planes, facet, 0)
        a, b, c = height(plane, corners[0]), height(plane, corners[1]), height(plane, corners[2])
        if min(abs(a), abs(b), abs(c)) < margin:
            return TANGLED
        if (a > 0) == (b > 0) == (c > 0):
            continue
        _, _, _, one, other = _crossings(corners, plane)
        is_clear, is_beyond = True, False
        for rim in range(1, 3):
            end_plane = plane_at(planes, facet, rim)
            here, there = height(end_plane, one), height(end_plane, other)
            is_clear &= max(here, there) < -margin
            is_beyond |= min(here, there) > margin
        if not is_beyond:
            if found != MISSED or not is_clear:
                return TANGLED
            found = facet
    return found


@subkernel
def put_chord(
    tables: tuple[list[float], ...], cell: float, corners: Triangle, plane: Plane, owner: float
) -> None:
    """Appends the cell's rows to the flat tables, which are in the order of `Tables`."""
    cell_rows, nodes, pieces, arms, face_parts, touches = tables
    tip, s, t, one, other = _crossings(corners, plane)
    second, third = (tip + 1) % 3, (tip + 2) % 3
    ahead = 0.0 if height(plane, corners[0]) > 0 else 1.0
    corner = 0.0 if tip == 0 else 1.0  # the subregion at the tip
    rest, length = 1 - corner, norm(minus(other, one))
    # Barycentric points, by the weights of the tip and the two vertices after it.
    at_tip, at_second, at_third = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    start, end = (1 - s, s, 0.0), (1 - t, 0.0, t)

    _extend(cell_rows, (cell, 2.0, 0.0, corner if tip == 1 else rest, corner if tip == 2 else rest))
    for child, subregion in ((1.0, 0.0), (-1.0, 1 - ahead), (-1.0, ahead)):
        _extend(nodes, (cell, *plane, child, subregion))
    for subregion, share, triangle in (
        (corner, s * t, (at_tip, start, end)),
        (rest, 1 - s, (start, at_second, at_third)),
        (rest, s * (1 - t), (start, at_third, end)),
    ):
        _extend(pieces, (cell, subregion, share))
        for point in triangle:
            _extend(pieces, _by_vertex(point, tip))
    _extend(arms, (cell, 0.0, 1 - ahead, ahead, owner, length, *plane[:3]))
    _extend(arms, _by_vertex(start, tip))
    _extend(arms, _by_vertex(end, tip))
    for face, subregion, share, here, there in (
        (tip, rest, 1.0, at_second, at_third),
        (third, corner, s, at_tip, start),
        (third, rest, 1 - s, start, at_second),
        (second, corner, t, at_tip, end),
        (second, rest, 1 - t, end, at_third),
    ):
        _extend(face_parts, (cell, float(face), subregion, share, 0.0))
        _extend(face_parts, _by_vertex(step(here, 0.5, minus(there, here)), tip))
    _extend(touches, (cell, owner, length, *plane[:3]))


@subkernel
def _crossings(corners: Triangle, plane: Plane) -> tuple[int, float, float, Vector, Vector]:
    """The vertex that is alone on its side; then where the plane crosses its edges to the next two
    vertices, as shares of those edges and as points."""
    heights = height(plane, corners[0]), height(plane, corners[1]), height(plane, corners[2])
    tip = 0 if heights[1] * heights[2] > 0 else 1 if heights[0] * heights[2] > 0 else 2
    second, third = (tip + 1) % 3, (tip + 2) % 3
    s = heights[tip] / (heights[tip] - heights[second])
    t = heights[tip] / (heights[tip] - heights[third])
    one = step(corners[tip], s, minus(corners[second], corners[tip]))
    return tip, s, t, one, step(corners[tip], t, minus(corners[third], corners[tip]))


@subkernel
def _by_vertex(weights: Vector, tip: int) -> Vector:
    return weights[(3 - tip) % 3], weights[(4 - tip) % 3], weights[(5 - tip) % 3]


@subkernel
def _extend(rows: list[float], values: tuple[float, ...]) -> None:
    for value in values:
        rows.append(value)
