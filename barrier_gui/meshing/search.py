"""Finding the cells at a point, or near a segment or a triangle."""

import numpy as np

from barrier_gui.meshing.simplices import facet_normals, unit
from barrier_gui.runtime.kernels import kernel, subkernel

_LEAF = 8  # cells in a leaf: testing so few costs about as much as another level


class CellTree:
    """Nested bounding boxes over runs of cells. Cells that are near in space must be near in order.

    Box 1 holds everything, and box b holds boxes 2b and 2b + 1.
    """

    def __init__(self, points: np.ndarray, cells: np.ndarray) -> None:
        self._mesh = points, cells
        self._boxes = _nest_boxes(points, cells)

    def near(self, corners: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
        """Pairs (simplex, cell) that may come within `margin`; none that do is missed."""
        corners = np.ascontiguousarray(corners, dtype=float)
        normals = _bounding_normals(corners)
        offsets = np.einsum("nhd,nkd->nhk", normals, corners).max(axis=2) + margin
        low, high = corners.min(axis=1) - margin, corners.max(axis=1) + margin
        pairs = _overlaps(*self._mesh, self._boxes, low, high, normals, offsets)
        return pairs[:, 0], pairs[:, 1]

    def locate(
        self, gradients: np.ndarray, points: np.ndarray, margin: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The cell within `margin` of each of (n, d) points, or −1, and its barycentric place."""
        points = np.array(points, dtype=float, order="C")
        return _locate(*self._mesh, gradients, self._boxes, points, margin)


def spatial_order(points: np.ndarray) -> np.ndarray:
    """An order that keeps near points together: along Morton's Z-shaped curve."""
    scaled = (points - points.min(axis=0)) / np.ptp(points, axis=0).max()
    # The odd scale keeps round coordinates off the steps, where rounding would decide the order.
    return np.argsort(_interleave((scaled * 999_983.37 + 0.61).astype(np.int64)), kind="stable")


def _bounding_normals(corners: np.ndarray) -> np.ndarray:
    """Directions (n, h, d) along which a segment or triangle is thin, or ends."""
    dimension = corners.shape[2]
    sides = np.roll(corners, -1, axis=1) - corners
    if corners.shape[1] == dimension:
        normal = facet_normals(corners)[:, None]
        rims = np.cross(sides, normal) if dimension == 3 else sides
        return unit(np.concatenate([normal, -normal, rims], axis=1))
    across = np.cross(sides[:, :1], np.eye(3))
    return unit(np.concatenate([across, -across], axis=1))


@kernel
def _interleave(integers: np.ndarray) -> np.ndarray:
    codes = np.zeros(len(integers), np.int64)
    for i in range(len(integers)):
        code = 0
        for bit in range(19, -1, -1):
            for axis in range(integers.shape[1]):
                code = 2 * code + ((integers[i, axis] >> bit) & 1)
        codes[i] = code
    return codes


@kernel
def _nest_boxes(points: np.ndarray, cells: np.ndarray) -> np.ndarray:
    dimension, leaves = points.shape[1], 1
    while leaves * _LEAF < len(cells):
        leaves *= 2
    boxes = np.empty((2 * leaves, 2, dimension))
    for box in range(2 * leaves - 1, 0, -1):
        for axis in range(dimension):
            low, high = np.inf, -np.inf
            if box < leaves:
                low = min(boxes[2 * box, 0, axis], boxes[2 * box + 1, 0, axis])
                high = max(boxes[2 * box, 1, axis], boxes[2 * box + 1, 1, axis])
            else:
                first = (box - leaves) * _LEAF
                for cell in range(first, min(first + _LEAF, len(cells))):
                    for k in range(dimension + 1):
                        x = points[cells[cell, k], axis]
                        low, high = min(low, x), max(high, x)
            boxes[box, 0, axis], boxes[box, 1, axis] = low, high
    return boxes


@subkernel
def _next_box(box: int) -> int:
    """The box to visit once this one and all inside it are done; 0 at the end."""
    while box & 1:
        box >>= 1
    return box + 1 if box else 0


@kernel
def _overlaps(
    points: np.ndarray,
    cells: np.ndarray,
    boxes: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    normals: np.ndarray,
    offsets: np.ndarray,
) -> np.ndarray:
    dimension, leaves = points.shape[1], len(boxes) // 2
    pairs, count = np.empty((1024, 2), np.int64), 0
    for query in range(len(low)):
        box = 1
        while box:
            apart = False
            for axis in range(dimension):
                apart |= boxes[box, 0, axis] > high[query, axis]
                apart |= boxes[box, 1, axis] < low[query, axis]
            for plane in range(0 if apart else normals.shape[1]):
                nearest = 0.0
                for axis in range(dimension):
                    slope = normals[query, plane, axis]
                    nearest += slope * boxes[box, 0 if slope > 0 else 1, axis]
                apart |= nearest > offsets[query, plane]
            if not apart and box < leaves:
                box *= 2
                continue
            first = (box - leaves) * _LEAF
            for cell in range(first, first if apart else min(first + _LEAF, len(cells))):
                outside = False
                for plane in range(normals.shape[1]):
                    nearest = np.inf
                    for k in range(dimension + 1):
                        height = 0.0
                        for axis in range(dimension):
                            height += normals[query, plane, axis] * points[cells[cell, k], axis]
                        nearest = min(nearest, height)
                    if nearest > offsets[query, plane]:
                        outside = True
                        break
                if not outside:
                    if count == len(pairs):
                        grown = np.empty((2 * count, 2), np.int64)
                        for row in range(count):
                            grown[row, 0], grown[row, 1] = pairs[row, 0], pairs[row, 1]
                        pairs = grown
                    pairs[count, 0], pairs[count, 1] = query, cell
                    count += 1
            box = _next_box(box)
    return pairs[:count]


@kernel
def _locate(
    points: np.ndarray,
    cells: np.ndarray,
    gradients: np.ndarray,
    boxes: np.ndarray,
    queries: np.ndarray,
    margin: float,
) -> tuple[np.ndarray, np.ndarray]:
    dimension, leaves = points.shape[1], len(boxes) // 2
    found = np.full(len(queries), -1, np.int64)
    weights = np.zeros((len(queries), dimension + 1))
    trial = np.empty(dimension + 1)
    for query in range(len(queries)):
        box, least_miss = 1, margin
        while box and least_miss > 0:
            inside = True
            for axis in range(dimension):
                x = queries[query, axis]
                inside &= boxes[box, 0, axis] - margin <= x <= boxes[box, 1, axis] + margin
            if inside and box < leaves:
                box *= 2
                continue
            first = (box - leaves) * _LEAF
            for cell in range(first, min(first + _LEAF, len(cells)) if inside else first):
                miss = 0.0
                for k in range(dimension + 1):
                    weight, slope = 1.0 if k == 0 else 0.0, 0.0
                    for axis in range(dimension):
                        offset = queries[query, axis] - points[cells[cell, 0], axis]
                        weight += gradients[cell, k, axis] * offset
                        slope += gradients[cell, k, axis] ** 2
                    trial[k] = weight
                    if weight < 0:
                        miss = max(miss, -weight / np.sqrt(slope))
                        if miss >= least_miss:
                            break
                if miss < least_miss:
                    least_miss, found[query] = miss, cell
                    for k in range(dimension + 1):
                        weights[query, k] = trial[k]
            box = _next_box(box)
    return found, weights
