"""Both pressures in a few cells of a 2D solution, on a colour scale of their own."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.dry_ground import wetness
from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.pictures.dry_cover import DRY_PIXEL
from barrier_gui.scenes.shapes import distinct_edges

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_CELLS_ACROSS = 6


class CloseUp(NamedTuple):
    """`images` are RGBA bytes of p_h and p̂_h, which show `reach` on each side of the point.

    The mesh's `edges` and the `barriers` are segments in their pixels.
    """

    images: tuple[np.ndarray, ...]
    scale: ColourScale
    reach: float
    edges: np.ndarray
    barriers: np.ndarray


def close_up(solution: "Solution", point: np.ndarray, side: int) -> CloseUp | None:
    """About a local point, in a square of `side` pixels. None where there is no water."""
    from barrier_gui.meshing.pixels import triangle_image

    mesh, split, model = solution.mesh, solution.split, solution.model
    reach = _CELLS_ACROSS / 2 * model.mesh_size
    low, high = point - reach, point + reach
    is_near = np.all(np.abs(mesh.centres - point) < 2 * reach, axis=1)
    used, triangles = np.unique(split.simplices[is_near[split.cell]], return_inverse=True)

    def in_pixels(local: np.ndarray) -> np.ndarray:
        return (local - [low[0], high[1]]) * np.array([1, -1]) * side / (2 * reach)

    def image(values: np.ndarray) -> np.ndarray:
        return triangle_image(
            in_pixels(split.points[used]), triangles.reshape(-1, 3), values, side, side
        )

    fields = [each[used] for each in (split.continuous, split.recovered)]
    level = fields[0].min(
        initial=np.inf
    )  # single precision would lose a small jump in a high pressure
    is_dry = [
        image(wetness(solution, split.points[used] + mesh.origin, each)) < 0 for each in fields
    ]
    values = np.where(
        is_dry, np.nan, [image(each - level).astype(float) + level for each in fields]
    )
    if np.isnan(values).all():
        return None
    colours = model.display.pressure.colours or "viridis"
    ends = float(np.nanmin(values)), float(np.nanmax(values))
    scale = ColourScale.spanning(model.quantities.pressure, *ends, colours)
    images = scale.paint(values)
    images[np.array(is_dry)] = DRY_PIXEL
    barriers = solution.facets["barriers"].corners
    barriers = barriers[
        np.all((barriers.min(axis=1) < high) & (barriers.max(axis=1) > low), axis=1)
    ]
    edges = mesh.points[distinct_edges(mesh.cells[is_near])]
    return CloseUp(tuple(images), scale, reach, in_pixels(edges), in_pixels(barriers))
