"""Tetrahedra whose faces cover the fractures and the patches of the boundary."""

import logging
from itertools import combinations, pairwise, product

import numpy as np
import tetgen
import triangle
from skfem import MeshTet

# It reports each copy that it makes of a refined mesh.
logging.getLogger("skfem").setLevel(logging.ERROR)

RIM_SIZES = (0.008, 0.004)  # one is half the other, for extrapolation
_TOUCHING = 1e-9
_COARSEST = 0.06
# Rims this far from the outlets get cells twice as large. The outlets set the level of all heads.
_NEAR_OUTLET = 0.15


def rectangle(box: np.ndarray) -> np.ndarray:
    """The corners of a flat box, in order."""
    low, high = np.array(box, dtype=float)
    first, second = (step for step in np.diag(high - low) if step.any())
    return np.array([low, low + first, high, low + second])


def lies_on(polygon: np.ndarray, points: np.ndarray) -> np.ndarray:
    offsets = points - polygon[0]
    is_on = np.abs(offsets @ _normal(polygon)) < _TOUCHING
    for start, end in _rims([polygon]):
        is_on &= (points - start) @ np.cross(_normal(polygon), end - start) > -_TOUCHING
    return is_on


def even_mesh(model: dict, size: float) -> MeshTet:
    """Cells of about one size."""
    fractures, sides = _fractures(model), _sides(model)
    patches = [rectangle(entry["box"]) for entry in model["boundaries"]]
    lines = _rims(fractures + sides + patches) + _intersections(fractures)
    points, segments = _divided(lines, size)
    triangles = []
    for polygon in fractures + sides:
        own = segments[lies_on(polygon, points)[segments].all(axis=1)]
        nodes, local = np.unique(own, return_inverse=True)
        along = (polygon[1] - polygon[0]) / np.linalg.norm(polygon[1] - polygon[0])
        axes = size * np.array([along, np.cross(_normal(polygon), along)])
        flat = (points[nodes] - polygon[0]) @ axes.T / size**2
        made = triangle.triangulate({"vertices": flat, "segments": local}, "pq28a0.65YYQ")
        added = polygon[0] + made["vertices"][len(nodes) :] @ axes
        triangles.append(np.append(nodes, len(points) + np.arange(len(added)))[made["triangles"]])
        points = np.vstack([points, added])
    mesher = tetgen.TetGen(points / size, np.vstack(triangles).astype(np.int32))
    points, cells = mesher.tetrahedralize(switches="pq1.4/12a0.2YMzQS100000000")[:2]
    return MeshTet(np.ascontiguousarray(size * points.T), np.ascontiguousarray(cells.T))


def graded_mesh(model: dict, finest: float) -> MeshTet:
    """Cells shrink to `finest` at the rims of fractures and outlets; the error is in proportion."""
    outlets = [rectangle(entry["box"]) for entry in model["boundaries"] if "pressure" in entry]
    # Where an outlet ends at an edge of the block, the head is smooth.
    rims = _rims(_fractures(model)) + [
        rim
        for rim in _rims(outlets)
        if sum(lies_on(side, rim).all() for side in _sides(model)) == 1
    ]
    mesh = even_mesh(model, _COARSEST)
    while True:
        corners = mesh.p.T[mesh.t.T]
        centres = corners.mean(axis=1)
        sizes = np.cbrt(np.sqrt(2) * np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])))
        least = finest * (1 + _distances(_rims(outlets), centres) / _NEAR_OUTLET)
        too_large = np.flatnonzero(sizes > np.maximum(least, _distances(rims, centres)))
        if len(too_large) == 0:
            return mesh
        mesh = mesh.refined(too_large)


def _fractures(model: dict) -> list[np.ndarray]:
    return [np.array(fracture["points"], dtype=float) for fracture in model["fractures"]]


def _sides(model: dict) -> list[np.ndarray]:
    box = np.array(model["domain"]["box"], dtype=float)
    return [rectangle(np.where(axis, end, box)) for axis, end in product(np.eye(3), box)]


def _normal(polygon: np.ndarray) -> np.ndarray:
    normal = np.cross(polygon[1] - polygon[0], polygon[2] - polygon[1])
    return normal / np.linalg.norm(normal)


def _rims(polygons: list[np.ndarray]) -> list[np.ndarray]:
    return [np.array(ends) for each in polygons for ends in pairwise([*each, each[0]])]


def _distances(lines: list[np.ndarray], points: np.ndarray) -> np.ndarray:
    nearest = np.full(len(points), np.inf)
    for start, end in lines:
        along, offsets = end - start, points - start
        offsets -= np.outer((offsets @ along / (along @ along)).clip(0, 1), along)
        nearest = np.minimum(nearest, np.einsum("nd,nd->n", offsets, offsets))
    return np.sqrt(nearest)


def _intersections(polygons: list[np.ndarray]) -> list[np.ndarray]:
    """Two convex polygons meet in a line whose ends are where a rim of one pierces the other."""
    lines = []
    for pair in combinations(polygons, 2):
        ends = []
        for pierced, other in (pair, pair[::-1]):
            for rim in _rims([other]):
                first, second = (rim - pierced[0]) @ _normal(pierced)
                if abs(first - second) > _TOUCHING:
                    point = rim[0] + first / (first - second) * (rim[1] - rim[0])
                    ends += [point] if all(lies_on(each, point) for each in pair) else []
        if len(distinct := _merged(np.reshape(ends, (-1, 3)))[0]) > 1:
            lines.append(distinct[[0, -1]])
    return lines


def _merged(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    _, first, number = np.unique(points.round(9), axis=0, return_index=True, return_inverse=True)
    return points[first], number


def _divided(lines: list[np.ndarray], size: float) -> tuple[np.ndarray, np.ndarray]:
    """Points and segments. Lines that overlap or end on each other share them."""
    joints, pieces = _merged(np.vstack(lines))[0], set()
    for line in lines:
        # The joints are sorted by their coordinates, and so along any line.
        pieces |= set(pairwise(np.flatnonzero(_distances([line], joints) < _TOUCHING)))
    segments = []
    for start, end in joints[sorted(pieces)]:
        count = int(np.ceil(np.linalg.norm(end - start) / size))
        segments += pairwise(np.linspace(start, end, count + 1))
    points, number = _merged(np.reshape(segments, (-1, 3)))
    return points, number.reshape(-1, 2)
