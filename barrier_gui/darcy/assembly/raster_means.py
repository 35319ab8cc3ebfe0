"""The means of a raster over each cell, from points about half a pixel apart."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from barrier_gui.meshing.mesh import Mesh
from barrier_gui.rasters import Grid

_MOST_DIVISIONS = 16  # of a cell's side; a finer raster is sampled, and not read in full
_BATCH = 500_000  # points


class CellPermeability(NamedTuple):
    """The geometric mean, which is the true one for random rock in 2D, and its `doubt`.

    That is the share by which it may be off: the truth lies between the arithmetic and the harmonic
    mean.
    """

    mean: np.ndarray
    doubt: np.ndarray


def permeability_in_cells(mesh: Mesh, grid: Grid) -> CellPermeability:
    """Each pixel holds over its whole area."""

    def means(points: np.ndarray) -> list[np.ndarray]:
        values = grid.nearest(points)
        return [np.log(values), values, 1 / values]

    logarithm, arithmetic, inverse = _cell_means(mesh, grid, means)
    mean = np.exp(logarithm)
    return CellPermeability(mean, np.maximum(arithmetic / mean, mean * inverse).clip(min=1) - 1)


def rate_in_cells(mesh: Mesh, grid: Grid) -> np.ndarray:
    """Each pixel holds over its whole area."""
    return _cell_means(mesh, grid, lambda points: [grid.nearest(points)])[0]


def surface_in_cells(mesh: Mesh, surface: float | Grid) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of an elevation."""
    if not isinstance(surface, Grid):
        return np.full(len(mesh.cells), surface), np.zeros(len(mesh.cells))

    def powers(points: np.ndarray) -> list[np.ndarray]:
        heights = surface.bilinear(points) - surface.typical
        return [heights, heights**2]

    mean, square = _cell_means(mesh, surface, powers)
    return mean + surface.typical, (square - mean**2).clip(min=0)


def _cell_means(
    mesh: Mesh, grid: Grid, evaluate: Callable[[np.ndarray], list[np.ndarray]]
) -> np.ndarray:
    """(quantities, cells), for the quantities that `evaluate` gives at world points."""
    diameters = mesh.cell_diameters(np.arange(len(mesh.cells)))
    divisions = np.ceil(2 * diameters / grid.pixel_size).clip(2, _MOST_DIVISIONS).astype(int)
    means = np.empty((len(evaluate(mesh.origin[None])), len(mesh.cells)))
    for count in np.unique(divisions).tolist():
        alike = np.flatnonzero(divisions == count)
        for cells in np.array_split(alike, len(alike) * count**2 // _BATCH + 1):
            points = _lattice(count) @ mesh.points[mesh.cells[cells]] + mesh.origin
            values = np.array(evaluate(points.reshape(-1, 2)))
            means[:, cells] = values.reshape(len(means), len(cells), -1).mean(axis=2)
    return means


@cache
def _lattice(count: int) -> np.ndarray:
    """The barycentric centres of the count² equal triangles that fill a triangle."""
    steps = np.indices((count, count)).reshape(2, -1).T
    upright, inverted = steps.sum(axis=1) < count, steps.sum(axis=1) < count - 1
    pairs = np.vstack([steps[upright] + 1 / 3, steps[inverted] + 2 / 3]) / count
    return np.column_stack([pairs, 1 - pairs.sum(axis=1)])
