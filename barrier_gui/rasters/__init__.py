"""Values from GeoTIFF and ESRI ASCII files, at any point of a model. Only this knows rasterio."""

import numpy as np

from barrier_gui.model import Model, ModelError, Permeability, Raster
from barrier_gui.rasters.grid import Grid
from barrier_gui.rasters.reading import RASTER_SUFFIXES, read_grid

__all__ = ["RASTER_SUFFIXES", "Grid", "model_grids", "read_grid", "typical_permeability"]


def model_grids(model: Model) -> dict[str, Grid]:
    """By their places in the model file. Raises ModelError."""
    return {place: read_grid(raster, model, place) for place, raster in model.rasters.items()}


def typical_permeability(model: Model) -> Permeability:
    """The rock's own, its raster's median, or that of the most permeable layer.

    For a raster that cannot be read, it is that of a pixel of 1.
    """
    if model.layers:
        return max((each.permeability for each in model.layers), key=np.max)
    if not isinstance(model.permeability, Raster):
        return model.permeability
    try:
        return read_grid(model.permeability, model, "permeability").typical
    except ModelError:
        return abs(model.permeability.scale)
