"""GIS layers of lines and zones, in the model's coordinate system, or for GeoJSON in degrees."""

import errno
import shutil
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import shapely

from barrier_gui.files.atomic import atomic_path
from barrier_gui.model import Model, ModelError

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.capture_zones import CaptureZone

GIS_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".shp": "ESRI Shapefile"}
GIS_FILTER = "GeoPackage (*.gpkg);;GeoJSON (*.geojson);;Shapefile (*.shp)"
# What a GIS keeps beside a layer. Left from an older one, it would hide or misplace the new lines.
_SIDE_FILES = {
    "ESRI Shapefile": (
        ".qix",
        ".sbn",
        ".sbx",
        ".fbn",
        ".fbx",
        ".idm",
        ".ind",
        ".prj",
        ".qpj",
        ".cpg",
    ),
    "GPKG": (".gpkg-wal", ".gpkg-shm"),
}
# Twelve decimals of a degree are a ten-thousandth of a millimetre.
_LAYER_OPTIONS = {"GeoJSON": {"RFC7946": "YES", "COORDINATE_PRECISION": "12"}}


class NotOnEarth(ModelError):
    """The shapes have no longitude and latitude, so only another format can hold them."""


class GisLayer(NamedTuple):
    """`kind` is GDAL's name for the `shapes`. Each attribute has one value a shape."""

    shapes: list[Any]
    kind: str
    attributes: dict[str, list[Any]]


def write_lines(
    path: str | Path, lines: Sequence[Any], attributes: dict[str, list[Any]], crs: str
) -> None:
    """`lines` are polylines in world coordinates; each attribute has one value a line."""
    # A particle that cannot move leaves a single point, which is no valid line.
    shapes = [shapely.LineString([*line, *line] if len(line) == 1 else line) for line in lines]
    kind = "LineString Z" if shapes and shapes[0].has_z else "LineString"
    write_layers(path, {Path(path).stem: GisLayer(shapes, kind, attributes)}, crs)


def write_capture_zones(
    model: Model, zones: Sequence["CaptureZone"], path: str | Path, answer: str = ""
) -> None:
    """The longest times come first, so that a GIS draws the smaller zones on top of them."""
    zones, quantities = sorted(zones, key=lambda zone: -zone.time), model.quantities
    attributes: dict[str, list[Any]] = {
        "well": [zone.well.position + 1 for zone in zones],
        "name": [model.part(zone.well).name or model.title(zone.well) for zone in zones],
        "time": [zone.time / quantities.time.factor for zone in zones],
        "time_unit": [quantities.time.symbol] * len(zones),
        "rate": [zone.rate / quantities.flow.factor for zone in zones],
        "rate_unit": [quantities.flow.symbol] * len(zones),
        "area": [zone.shape.area for zone in zones],
        "caution": [zone.caution for zone in zones],
        "answer": [answer] * len(zones),
    }
    shapes = [shapely.MultiPolygon(list(shapely.get_parts(zone.shape))) for zone in zones]
    write_layers(path, {Path(path).stem: GisLayer(shapes, "MultiPolygon", attributes)}, model.crs)


def write_layers(path: str | Path, layers: dict[str, GisLayer], crs: str) -> None:
    """By their names. Only a GeoPackage holds more than one."""
    import pyogrio.errors
    import pyogrio.raw

    path = Path(path)
    drivers = GIS_DRIVERS if len(layers) == 1 else {".gpkg": "GPKG"}
    if (driver := drivers.get(path.suffix.lower())) is None:
        raise ModelError(str(path), f"a GIS layer's name must end in {', '.join(drivers)}")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided|Normalized/laundered")
        for name, (shapes, kind, attributes) in layers.items():
            if driver == "GeoJSON":
                shapes, crs = _in_degrees(shapes, crs, path), "EPSG:4326"
            try:
                pyogrio.raw.write(
                    str(Path(folder, f"layer{path.suffix.lower()}")),  # GDAL misreads a ! in a name
                    np.array(shapely.to_wkb(shapes), dtype=object),
                    [_column(values, driver) for values in attributes.values()],
                    list(attributes),
                    driver=driver,
                    geometry_type=kind,
                    crs=crs or None,
                    layer="layer" if driver == "ESRI Shapefile" else name,
                    layer_options=_LAYER_OPTIONS.get(driver),
                )
            except pyogrio.errors.CRSError:
                raise _unknown_system(crs) from None
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise OSError(errno.EIO, str(error), str(path)) from error
        _put_in_place(list(Path(folder).iterdir()), path, _SIDE_FILES.get(driver, ()))


def write_features(model: Model, path: str | Path) -> None:
    """A 2D model's barriers and fractures, with properties in m and m² that import again."""
    features = model.barriers + model.fractures
    aperture, permeability = (
        ("apert_m", "perm_m2") if model.units.system != "none" else ("apert", "perm")
    )
    attributes: dict[str, list[Any]] = {
        "name": [feature.name for feature in features],
        "kind": ["barrier"] * len(model.barriers) + ["fracture"] * len(model.fractures),
        aperture: [feature.aperture for feature in features],
        permeability: [feature.permeability for feature in features],
    }
    write_lines(path, [feature.points for feature in features], attributes, model.crs)


def _in_degrees(shapes: list[Any], crs: str, path: Path) -> list[Any]:
    import pyproj

    def refusal(reason: str) -> NotOnEarth:
        cause = f"GeoJSON holds longitude and latitude, but {reason}. "
        return NotOnEarth(str(path), cause + "A GeoPackage keeps the coordinates as they are")

    if not crs:
        raise refusal("the model has no coordinate system")
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.CRSError:
        raise _unknown_system(crs) from None
    except pyproj.exceptions.ProjError:
        raise refusal("the model's coordinate system is tied to no place on Earth") from None

    def move(points: np.ndarray) -> np.ndarray:
        degrees = np.column_stack(transformer.transform(*points[:, :2].T.tolist()))
        if not np.all(np.abs(degrees) <= (360, 90)):
            raise refusal("the model lies outside the area of its coordinate system")
        return np.column_stack([degrees, points[:, 2:]])

    return list(shapely.transform(shapes, move, include_z=shapes[0].has_z)) if shapes else []


def _unknown_system(crs: str) -> ModelError:
    return ModelError("crs", f"{crs[:60]!r} is not a known coordinate system")


def _put_in_place(parts: list[Path], path: Path, side_suffixes: tuple[str, ...]) -> None:
    """A shapefile is several files: none is replaced until all are copied."""
    written = {part.suffix for part in parts}
    with ExitStack() as stack:
        for part in parts:
            suffix = part.suffix.upper() if path.suffix.isupper() else part.suffix
            target = path if part.suffix == path.suffix.lower() else path.with_suffix(suffix)
            shutil.copyfile(part, stack.enter_context(atomic_path(target)))
    for suffix in set(side_suffixes) - written:
        for spelling in (suffix, suffix.upper()):
            path.with_suffix(spelling).unlink(missing_ok=True)


def _column(values: list[Any], driver: str) -> np.ndarray:
    if any(isinstance(value, str) for value in values):
        return np.array([str(value) for value in values], dtype=object)
    numbers = np.array(values)
    # A shapefile keeps 15 decimals, which would turn 1e-18 into 0, so such a column becomes text.
    if driver == "ESRI Shapefile" and np.any((numbers != 0) & (np.abs(numbers) < 1e-9)):
        return np.array([repr(number) for number in numbers.tolist()], dtype=object)
    return numbers
