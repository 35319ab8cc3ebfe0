"""A raster as a script names it: by its file, and the unit of its pixels."""

from dataclasses import KW_ONLY, dataclass
from os import PathLike
from pathlib import Path

from barrier_gui.model import Model, ModelError, Raster, Unit
from barrier_gui.model.values import as_number


@dataclass(frozen=True)
class RasterFile:
    """A GeoTIFF or an ESRI ASCII grid, to give as a conductivity, a recharge, a base or a top.

    `unit` is that of its pixels, such as "m/d", "mm/yr" or "ft". A number in its place says what a
    pixel of 1 is in the site's own units.
    """

    path: str | PathLike[str]
    unit: str | float
    _: KW_ONLY
    band: int = 1


def stored_raster(given: RasterFile, use: str, model: Model, place: str) -> Raster:
    """`use` is "conductivity", "recharge", "base" or "top". Its pixels are read at the solve."""
    # The importers load slowly, and most scripts have no raster.
    from barrier_gui.files.importing.raster_layers import RasterPlan, pixel_unit, shown_unit

    path = Path(given.path).absolute()
    try:
        if not path.is_file():
            raise ModelError("", f"the raster {path} is missing")
        if not (isinstance(given.unit, str) and given.unit):
            scale = as_number(given.unit, "unit") * shown_unit(use, model).factor
        elif model.units.system == "none":
            raise ModelError("unit", "must be a number such as 1, since the site has no units")
        else:
            scale = pixel_unit(model, path, RasterPlan(use, given.unit)).factor
        return Raster(str(path), scale, given.band)
    except ModelError as error:
        raise error.within(place) from None


def described_raster(raster: Raster, shown: Unit) -> RasterFile:
    return RasterFile(raster.raster, raster.scale / shown.factor, band=raster.band)
