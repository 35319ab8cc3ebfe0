"""Integration over cells, with each side of a barrier taken separately."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import roots_jacobi

from barrier_gui.cutting.cut_cells import UNCUT, CutCells


class QuadraturePoints(NamedTuple):
    """One point in every uncut cell and every piece of a cut one."""

    cell: np.ndarray
    subregion: np.ndarray
    barycentric: np.ndarray
    world: np.ndarray
    weight: np.ndarray


@cache
def simplex_rule(dimension: int, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Stroud's conical rule, of degree 2·order − 1: barycentric points, and weights of sum 1."""
    points, weights = np.ones((1, 1)), np.ones(1)
    for level in range(dimension):
        roots, factors = roots_jacobi(order, level, 0)
        heights = np.repeat((roots + 1) / 2, len(points))[:, None]
        points = np.hstack([np.tile(points, (order, 1)) * (1 - heights), heights])
        weights = np.outer(factors / factors.sum(), weights).ravel()
    return points, weights


def quadrature(cuts: CutCells, order: int) -> Iterator[QuadraturePoints]:
    """Summed over all that this yields, weight × f(point) is the integral of f."""
    mesh, pieces = cuts.mesh, cuts.pieces
    whole = np.flatnonzero(cuts.rank == UNCUT)
    cell = np.append(whole, cuts.subregion_cell[pieces.subregion])
    subregion = np.append(np.full(len(whole), UNCUT), pieces.subregion)
    measure = mesh.measures[cell] * np.append(np.ones(len(whole)), pieces.share)
    for point, weight in zip(*simplex_rule(mesh.dimension, order), strict=True):
        barycentric = np.vstack([np.tile(point, (len(whole), 1)), point @ pieces.corners])
        world = mesh.position(cell, barycentric) + mesh.origin
        yield QuadraturePoints(cell, subregion, barycentric, world, weight * measure)
