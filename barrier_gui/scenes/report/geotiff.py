"""The field on the map, sampled at the centres of square pixels."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.contours import round_values
from barrier_gui.analysis.verdict import answer_title
from barrier_gui.files.atomic import atomic_path
from barrier_gui.model import Model, ModelError
from barrier_gui.rasters.writing import write_band
from barrier_gui.scenes.maps.build import map_picture, plan_options
from barrier_gui.scenes.options import ViewOptions

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_USUAL_ACROSS, _MOST_PIXELS = 2500, 100_000_000


def usual_pixel(model: Model) -> float:
    """A round size."""
    return float(round_values(0, max(model.domain.bounds.extent[:2]), _USUAL_ACROSS)[1])


def pixel_grid(model: Model, pixel: float) -> tuple[np.ndarray, np.ndarray]:
    """The upper left corner, on a multiple of the pixel, and the counts across and down."""
    bounds = model.domain.bounds
    low = np.floor(np.divide(bounds.low[:2], pixel) + 1e-9)
    counts = (np.ceil(np.divide(bounds.high[:2], pixel) - 1e-9) - low).clip(min=1)
    if counts.prod() > _MOST_PIXELS:
        size = f"{counts[0]:,.0f} × {counts[1]:,.0f} pixels"
        raise ModelError("", f"{size} exceed the limit of {_MOST_PIXELS:,}; choose a larger pixel")
    return pixel * (low + counts * [0, 1]), counts.astype(int)


def write_geotiff(solution: "Solution", options: ViewOptions, pixel: float, path: Path) -> None:
    """In the shown unit. There are no data outside the domain and in dry ground."""
    model, (corner, counts) = solution.model, pixel_grid(solution.model, pixel)
    field = map_picture(solution, plan_options(model, options)).map
    assert field is not None
    pixels = (field.points + (model.domain.bounds.low[:2] - corner)) / [pixel, -pixel]
    with atomic_path(path) as temporary:
        values, remark = field.sampled(pixels, *counts), answer_title(solution)
        write_band(temporary, values, tuple(corner), pixel, model.crs, field.scale.unit, remark)
