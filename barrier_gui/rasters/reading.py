"""Reads the pixels that cover a model, and refuses a raster that has a gap there.

Points are projected into the raster's coordinate system, so no pixel is ever resampled.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from barrier_gui.model import Model, ModelError, Point, Raster, Region, format_point
from barrier_gui.rasters.ascii_grid import AsciiGrid, read_ascii_grid
from barrier_gui.rasters.grid import Grid

RASTER_SUFFIXES = (".tif", ".tiff", ".asc")
_MOST_PIXELS = 40_000_000
_UNDECLARED_NO_DATA = (-9999, -99999, -32768)  # files often use these without saying so
_LARGEST = 1e30  # beyond it lie the no-data values of single precision
_NEXT_PIXEL = 1.5  # pixels: as far as a diagonal neighbour
_HAIR = 1e-3  # of a pixel: an outline that follows the pixels' edges does not touch the next ones

_Move = Callable[[np.ndarray], np.ndarray]


def read_grid(raster: Raster, model: Model, place: str) -> Grid:
    """`place` is the raster's key in the model file, and says which area it must cover.

    Raises ModelError. The same file gives the same `Grid` until it changes on disk.
    """
    path = Path(raster.raster)
    try:
        stamp = (path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None
    except (OSError, ValueError) as error:
        raise ModelError(place, f"the raster {path} cannot be read: {error}") from None
    if stamp is None:
        raise ModelError(place, f"the raster {path} is missing; choose its file again")
    try:
        is_positive = place == "permeability"
        return _read(raster, stamp, model.crs, _needed_area(model, place), is_positive)
    except ModelError as error:
        raise ModelError(place, f"the raster {path.name} {error.cause}") from None


def _needed_area(model: Model, place: str) -> shapely.Geometry:
    domain = _shape(model.domain)
    if place == "permeability":
        area = domain.difference(shapely.union_all([_shape(zone.region) for zone in model.zones]))
    else:
        regions = {f"sources[{i}].rate": each.region for i, each in enumerate(model.sources)}
        area = domain.intersection(_shape(regions.get(place) or model.domain))
    return area if area.area else domain


def _shape(region: Region) -> shapely.Polygon:
    return shapely.Polygon(region.rings[0], region.rings[1:])


@lru_cache(maxsize=8)
def _read(
    raster: Raster, stamp: tuple[int, int], crs: str, area: shapely.Geometry, is_positive: bool
) -> Grid:
    with _opened(raster) as file:
        to_file, from_file = _moves(file, crs)
        outline = shapely.transform(area.segmentize(area.length / 400), to_file)
        _require_cover(file, shapely.get_coordinates(outline), from_file, crs)
        # One pixel more all round, for interpolation and to stand in at a ragged edge.
        corner = np.floor(outline.bounds[:2]).astype(int) - 1
        values = _pixels(file, raster.band, corner, np.ceil(outline.bounds[2:]).astype(int) + 1)
    values *= raster.scale
    is_inside, is_touched = _masks(shapely.transform(outline, lambda xy: xy - corner), values.shape)

    def somewhere(mask: np.ndarray) -> Point:
        pixel = np.unravel_index(mask.argmax(), mask.shape)[::-1]
        centre = shapely.Point(from_file(np.array([corner + pixel + 0.5]))[0])
        return tuple(shapely.shortest_line(area, centre).coords[0])

    is_missing, filled_edge = np.isnan(values), None
    if is_missing.any():
        from scipy.ndimage import distance_transform_edt

        distance, nearest = distance_transform_edt(is_missing, return_indices=True)
        is_far = (distance > _NEXT_PIXEL) | is_missing.all()
        if (is_gap := is_missing & (is_inside | (is_touched & is_far))).any():
            cause = f"has no data at {format_point(somewhere(is_gap))}, inside the domain"
            more = f", nor in {is_gap.sum() - 1:,} more pixels" if is_gap.sum() > 1 else ""
            raise ModelError("", f"{cause}{more}; fill the gap, or draw the domain round it")
        filled_edge = somewhere(is_edge) if (is_edge := is_missing & is_touched).any() else None
        values = values[tuple(nearest)]
    used = values[is_touched]
    if is_positive and used.min() <= 0:
        place = format_point(somewhere(is_touched & (values <= 0)))
        raise ModelError("", f"is not positive at {place}; does it hold logarithms?")
    least, typical, most = np.quantile(used, [0, 0.5, 1]).tolist()
    if is_positive:
        values[values <= 0] = typical  # these lie outside the area, or under a zone
    size = float(np.sqrt(area.area / outline.area))
    return Grid(values, lambda xy: to_file(xy) - corner, size, least, typical, most, filled_edge)


@contextmanager
def _opened(raster: Raster) -> Iterator[Any]:
    import rasterio

    path = Path(raster.raster).absolute()
    if path.suffix.lower() not in RASTER_SUFFIXES:
        suffixes = ", ".join(RASTER_SUFFIXES)
        raise ModelError("", f"must be a GeoTIFF or an ESRI ASCII grid ({suffixes})")
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            if path.suffix.lower() == ".asc":
                file = stack.enter_context(_in_memory(read_ascii_grid(path)))
            else:  # no other driver is tried: some would fetch whatever address a file names
                file = stack.enter_context(rasterio.open(path, driver="GTiff"))
            if file.transform.is_identity or file.transform.is_degenerate:
                raise ModelError("", "does not say where it lies; georeference it")
            if raster.band > file.count:
                raise ModelError("", f"has no band {raster.band}, only {file.count}")
            yield file
    except rasterio.errors.CRSError:
        raise ModelError("", "has a .prj file that names no known coordinate system") from None
    except (rasterio.errors.RasterioError, OSError) as error:
        raise ModelError("", f"cannot be read as a GeoTIFF: {error.__cause__ or error}") from None


def _in_memory(grid: AsciiGrid) -> Any:
    import rasterio

    (height, width), transform = grid.values.shape, rasterio.Affine(*grid.transform)
    crs = rasterio.CRS.from_wkt(grid.crs) if grid.crs else None
    file = rasterio.open("grid", "w+", "MEM", width, height, 1, crs, transform, "float64")
    file.write(grid.values, 1)
    return file


def _moves(file: Any, crs: str) -> tuple[_Move, _Move]:
    """From the model's coordinates to the file's columns and rows, and back."""
    import pyproj

    matrix = np.reshape(file.transform[:6], (2, 3))
    turn, shift, inverse = matrix[:, :2].T, matrix[:, 2], np.linalg.inv(matrix[:, :2]).T
    transformer = None
    if file.crs and crs:
        try:
            ours, theirs = pyproj.CRS(crs).to_2d(), pyproj.CRS(file.crs.to_wkt()).to_2d()
            if not ours.equals(theirs, ignore_axis_order=True):
                transformer = pyproj.Transformer.from_crs(ours, theirs, always_xy=True)
        except pyproj.exceptions.ProjError:
            cause = "has a coordinate system that cannot be converted to the model's"
            raise ModelError("", cause) from None

    def projected(points: np.ndarray, direction: str) -> np.ndarray:
        if transformer is None:
            return points
        return np.column_stack(
            transformer.transform(points[:, 0], points[:, 1], direction=direction)
        )

    return (
        lambda points: (projected(points, "FORWARD") - shift) @ inverse,
        lambda pixels: projected(pixels @ turn + shift, "INVERSE"),
    )


def _require_cover(file: Any, outline: np.ndarray, from_file: _Move, crs: str) -> None:
    size = np.array([file.width, file.height])
    if not np.isfinite(outline).all():
        raise ModelError("", "has a coordinate system that does not reach the domain")
    beyond = np.maximum(-outline, outline - size).max(axis=1)
    if beyond.max() >= 1:
        place, low, high = from_file(
            np.array([outline[beyond.argmax()], (0, size[1]), size * (1, 0)])
        )
        extent = f"it reaches from {format_point(tuple(low))} to {format_point(tuple(high))}"
        if bool(file.crs) != bool(crs):
            extent += f", and the {'model' if file.crs else 'file'} names no coordinate system"
        raise ModelError("", f"does not cover the domain at {format_point(tuple(place))}: {extent}")


def _pixels(file: Any, band: int, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Between two corners, each a column and a row. NaN where the file has no data, or ends."""
    if (count := int(np.prod(high - low))) > _MOST_PIXELS:
        cause = f"has {count:,} pixels over the domain, and the limit is {_MOST_PIXELS:,}"
        raise ModelError("", f"{cause}; resample it")
    first, last = (corner.clip(0, (file.width, file.height)) for corner in (low, high))
    window = (first[1], last[1]), (first[0], last[0])
    values = file.read(band, window=window, masked=True).astype(float).filled(np.nan)
    values[np.isin(values, _UNDECLARED_NO_DATA) | (np.abs(values) > _LARGEST)] = np.nan
    values = values * file.scales[band - 1] + file.offsets[band - 1]
    margins = np.column_stack([first - low, high - last])[::-1]
    return np.pad(values, margins, constant_values=np.nan)


def _masks(outline: shapely.Geometry, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The pixels whose centres lie in the outline, and all that it touches."""
    from rasterio import Affine
    from rasterio.features import geometry_mask

    inner = outline.buffer(-_HAIR, join_style="mitre")
    shapes = [outline if inner.is_empty else inner]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the pixels are their own coordinates here
        inside, touched = (
            geometry_mask(shapes, shape, Affine.identity(), all_touched=touch, invert=True)
            for touch in (False, True)
        )
    return inside, touched
