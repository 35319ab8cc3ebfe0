"""Writes small rasters from functions of x and y, which are evaluated at the pixels' centres."""

import numpy as np
import rasterio


def pixels(function, bounds, size):
    west, south, east, north = bounds
    columns, rows = round((east - west) / size), round((north - south) / size)
    x, y = west + (np.arange(columns) + 0.5) * size, north - (np.arange(rows) + 0.5) * size
    return np.asarray(function(*np.meshgrid(x, y)), dtype=float)


def write_geotiff(stem, function, bounds, size, epsg=None):
    values, path = pixels(function, bounds, size), f"{stem}.tif"
    transform = rasterio.Affine(size, 0, bounds[0], 0, -size, bounds[3])
    crs = epsg and f"EPSG:{epsg}"
    shape = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": "float64"}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **shape) as file:
        file.write(values, 1)
    return path


def write_ascii_grid(stem, function, bounds, size):
    values, path = pixels(function, bounds, size), f"{stem}.asc"
    header = (
        f"ncols {values.shape[1]}\nnrows {len(values)}\nxllcorner {bounds[0]}\n"
        f"yllcorner {bounds[1]}\ncellsize {size}\nNODATA_value -9999"
    )
    np.savetxt(path, values, header=header, comments="")
    return path
