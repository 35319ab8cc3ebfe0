"""Grids cut into simplices. These need neither triangle nor tetgen."""

from itertools import pairwise, permutations

import numpy as np
import shapely

from barrier_gui.meshing.plan import MeshPlan

# Grid spacing over mesh size. Diagonals make the mean edge 1.14 or 1.28 spacings long.
SPACING = {2: 1.0, 3: 0.8}


def structured_simplices(plan: MeshPlan) -> tuple[np.ndarray, np.ndarray]:
    """Kuhn's triangulation, mirrored in x: a square is cut from lower right to upper left."""
    dimension = len(plan.origin)
    axes = [subdivide(breaks, plan.size * SPACING[dimension]) for breaks in plan.local_breaks()]
    axes[0] = axes[0][::-1]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    numbers = np.arange(points[..., 0].size, dtype=np.int32).reshape(points.shape[:-1])
    first_corners = numbers[(slice(-1),) * dimension].ravel()
    steps = np.array(numbers.strides) // numbers.itemsize
    walks = np.array([np.cumsum([0, *order]) for order in permutations(steps)], dtype=np.int32)
    cells = (first_corners[:, None, None] + walks).reshape(-1, dimension + 1)
    points = points.reshape(-1, dimension)
    if plan.rings:
        outline, *holes = (np.subtract(ring, plan.origin) for ring in plan.rings)
        centres = points[cells].mean(axis=1)
        cells = cells[shapely.contains_xy(shapely.Polygon(outline, holes), *centres.T)]
    return points, cells


def subdivide(breaks: np.ndarray, spacing: float) -> np.ndarray:
    """Ascending values about `spacing` apart that include all `breaks`."""
    pieces = [
        np.linspace(low, high, piece_count(high - low, spacing), endpoint=False)
        for low, high in pairwise(breaks)
    ]
    return np.concatenate([*pieces, breaks[-1:]])


def piece_count(length: float, spacing: float) -> int:
    """How many equal pieces of `length` come nearest to `spacing`; at least one."""
    # Not quite a half, so that the rounding errors of a moved model decide no tie.
    return max(1, int(length / spacing + 0.501))
