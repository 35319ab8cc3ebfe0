"""The means of a raster over each cell, from points about half a pixel apart."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from barrier_gui.layers import Solid
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.rasters import Grid

_MOST_DIVISIONS = 16  # of a cell's side; a finer raster is sampled, and not read in full
_THIN = 0.1  # of a layer's mean thickness; it keeps a ratio bounded where the layer pinches out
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


class ThicknessMisfit(NamedTuple):
    """How far the layers, linear over each triangle, are from their rasters: (layers, cells).

    `worst` is the largest difference in thickness, over the layer's mean one. `doubt` is the share
    by which the flow along or across the layer may be off.
    """

    worst: np.ndarray
    doubt: np.ndarray


def thickness_misfit(mesh: Mesh, solid: Solid) -> ThicknessMisfit:
    """`mesh` is a layered site's, or its plan."""
    plan, means = mesh.prisms.plan if mesh.prisms else mesh, solid.thicknesses[:, None, None]
    worst, doubt = np.zeros((2, len(means), len(plan.cells)))
    pixels = [each.pixel_size for each in solid.surfaces if isinstance(each, Grid)]
    at_nodes = -np.diff(solid.levels(plan.points + plan.origin), axis=0)
    for cells, lattice, points in _samples(plan, min(pixels)) if pixels else ():
        linear = at_nodes[:, plan.cells[cells]] @ lattice.T
        true = -np.diff(solid.levels(points), axis=0).reshape(linear.shape)
        scale = means.clip(min=np.finfo(float).tiny)
        worst[:, cells] = (np.abs(true - linear) / scale).max(axis=2)
        ratio = (true / scale + _THIN) / (linear / scale + _THIN)
        doubt[:, cells] = np.maximum(*(np.abs(r.mean(axis=2) - 1) for r in (ratio, 1 / ratio)))
    return ThicknessMisfit(worst, doubt)


def _cell_means(
    mesh: Mesh, grid: Grid, evaluate: Callable[[np.ndarray], list[np.ndarray]]
) -> np.ndarray:
    """(quantities, cells), for the quantities that `evaluate` gives at world points."""
    means = np.empty((len(evaluate(mesh.origin[None])), len(mesh.cells)))
    for cells, _, points in _samples(mesh, grid.pixel_size):
        means[:, cells] = np.reshape(evaluate(points), (len(means), len(cells), -1)).mean(axis=2)
    return means


def _samples(mesh: Mesh, pixel: float) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Batches of cells, the barycentric points in each, and all their world points."""
    diameters = mesh.cell_diameters(np.arange(len(mesh.cells)))
    divisions = np.ceil(2 * diameters / pixel).clip(2, _MOST_DIVISIONS).astype(int)
    for count in np.unique(divisions).tolist():
        alike, lattice = np.flatnonzero(divisions == count), _lattice(count)
        for cells in np.array_split(alike, len(alike) * count**2 // _BATCH + 1):
            yield (
                cells,
                lattice,
                (lattice @ mesh.points[mesh.cells[cells]] + mesh.origin).reshape(-1, 2),
            )


@cache
def _lattice(count: int) -> np.ndarray:
    """The barycentric centres of the count² equal triangles that fill a triangle."""
    steps = np.indices((count, count)).reshape(2, -1).T
    upright, inverted = steps.sum(axis=1) < count, steps.sum(axis=1) < count - 1
    pairs = np.vstack([steps[upright] + 1 / 3, steps[inverted] + 2 / 3]) / count
    return np.column_stack([pairs, 1 - pairs.sum(axis=1)])
