"""Values from GeoTIFF and ESRI ASCII files, at any point of a model. Only this knows rasterio."""

from barrier_gui.model import Model, ModelError, Permeability, Raster
from barrier_gui.rasters.grid import Grid
from barrier_gui.rasters.reading import RASTER_SUFFIXES, read_grid

__all__ = ["RASTER_SUFFIXES", "Grid", "model_grids", "read_grid", "typical_permeability"]


def model_grids(model: Model) -> dict[str, Grid]:
    """By their places in the model file. Raises ModelError."""
    return {place: read_grid(raster, model, place) for place, raster in model.rasters.items()}


def typical_permeability(model: Model) -> Permeability:
    """The rock's own, or its raster's median. For an unreadable raster, that of a pixel of 1."""
    if not isinstance(model.permeability, Raster):
        return model.permeability
    try:
        return read_grid(model.permeability, model, "permeability").typical
    except ModelError:
        return abs(model.permeability.scale)
