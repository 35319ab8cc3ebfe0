"""Writes a field as a GeoTIFF."""

from pathlib import Path

import numpy as np

from barrier_gui.model import ModelError, Point, Unit

NO_DATA = -3.0e38


def write_band(
    path: Path, values: np.ndarray, corner: Point, pixel: float, crs: str, unit: Unit, remark: str
) -> None:
    """`values` have their top row first, and NaN for none. `corner` is the upper left one."""
    import rasterio
    from rasterio.errors import CRSError

    try:
        system = rasterio.CRS.from_user_input(crs) if crs else None
    except CRSError:
        raise ModelError("crs", f"{crs[:60]!r} is not a known coordinate system") from None
    height, width = values.shape
    transform = rasterio.Affine(pixel, 0, corner[0], 0, -pixel, corner[1])
    layout = {"dtype": "float32", "nodata": NO_DATA, "compress": "deflate", "predictor": 3}
    # In memory, so that GDAL never interprets the user's file name.
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", width, height, 1, system, transform, **layout) as file:
            file.write(np.nan_to_num(values, nan=NO_DATA), 1)
            file.descriptions, file.units = (unit.name,), (unit.symbol,)
            file.update_tags(answer=remark)
        path.write_bytes(memory.read())
