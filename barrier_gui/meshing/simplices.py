"""Measures and normals of batches of simplices, each given by its corners."""

import math

import numpy as np

from barrier_gui.runtime.kernels import kernel


def facet_normals(corners: np.ndarray) -> np.ndarray:
    """For segments in 2D or triangles in 3D, (n, d, d): normals as long as the facet is large."""
    first = corners[:, 1] - corners[:, 0]
    if corners.shape[-1] == 2:
        return np.column_stack([first[:, 1], -first[:, 0]])
    return np.cross(first, corners[:, 2] - corners[:, 0]) / 2


def facet_measures(corners: np.ndarray) -> np.ndarray:
    """Lengths or areas: (n, d, d) corners give (n,)."""
    return lengths(facet_normals(corners))


def lengths(vectors: np.ndarray) -> np.ndarray:
    """Along the last axis; quicker than `np.linalg.norm`."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: np.ndarray) -> np.ndarray:
    """The vectors at length one; a zero vector stays zero."""
    return vectors / np.maximum(lengths(vectors), np.finfo(float).tiny)[..., None]


def measures_and_gradients(points: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Signed areas or volumes (cells,), and the hat functions' gradients (cells, d + 1, d)."""
    determinants, gradients = _invert_jacobians(points, cells)
    return determinants / math.factorial(points.shape[1]), gradients


def weighted_corners(points: np.ndarray, simplices: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The points (n, k, d) that have barycentric `weights` (n, k, d + 1) in n simplices."""
    return _weighted_corners(points, simplices, np.array(weights, dtype=float, order="C"))


@kernel
def _weighted_corners(points: np.ndarray, simplices: np.ndarray, weights: np.ndarray) -> np.ndarray:
    found = np.empty((len(weights), weights.shape[1], points.shape[1]))
    for row in range(len(weights)):
        for k in range(weights.shape[1]):
            for axis in range(points.shape[1]):
                total = 0.0
                for corner in range(simplices.shape[1]):
                    total += weights[row, k, corner] * points[simplices[row, corner], axis]
                found[row, k, axis] = total
    return found


@kernel
def _invert_jacobians(points: np.ndarray, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    dimension = points.shape[1]
    determinants = np.empty(len(cells))
    gradients = np.zeros((len(cells), dimension + 1, dimension))
    edges = np.zeros((3, 3))
    edges[2, 2] = 1.0  # a triangle is treated as the base of a prism of height one
    cofactors = np.empty((3, 3))
    for cell in range(len(cells)):
        for i in range(dimension):
            for j in range(dimension):
                edges[i, j] = points[cells[cell, i + 1], j] - points[cells[cell, 0], j]
        for i in range(3):
            for j in range(3):
                a, b, p, q = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
                cofactors[i, j] = edges[a, p] * edges[b, q] - edges[a, q] * edges[b, p]
        determinant = 0.0
        for j in range(3):
            determinant += edges[0, j] * cofactors[0, j]
        determinants[cell] = determinant
        for i in range(dimension):
            for j in range(dimension):
                gradients[cell, i + 1, j] = cofactors[i, j] / determinant
                gradients[cell, 0, j] -= gradients[cell, i + 1, j]
    return determinants, gradients
