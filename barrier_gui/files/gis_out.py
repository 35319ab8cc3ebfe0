"""Lines as a GIS layer, in the model's coordinate system."""

import errno
import shutil
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.tables_out import plain_text
from barrier_gui.model import Model, ModelError

GIS_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".shp": "ESRI Shapefile"}
GIS_FILTER = "GeoPackage (*.gpkg);;GeoJSON (*.geojson);;Shapefile (*.shp)"


def write_lines(
    path: str | Path, lines: Sequence[Any], attributes: dict[str, list[Any]], crs: str
) -> None:
    """`lines` are polylines in world coordinates; each attribute has one value a line."""
    import pyogrio.errors
    import pyogrio.raw

    path = Path(path)
    driver = GIS_DRIVERS.get(path.suffix.lower())
    if driver is None:
        raise ModelError(str(path), f"a GIS layer's name must end in {', '.join(GIS_DRIVERS)}")
    if crs and driver == "GeoJSON" and not crs.upper().startswith("EPSG:"):
        cause = "GeoJSON can name only EPSG coordinate systems; save a GeoPackage or a shapefile"
        raise ModelError(str(path), cause)
    # A particle that cannot move leaves a single point, which is no valid line.
    shapes = [shapely.LineString([*line, *line] if len(line) == 1 else line) for line in lines]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided|Normalized/laundered")
        try:
            pyogrio.raw.write(
                str(Path(folder) / path.name),
                np.array(shapely.to_wkb(shapes), dtype=object),
                [_column(values, driver) for values in attributes.values()],
                list(attributes),
                driver=driver,
                geometry_type="LineString Z" if shapes and shapes[0].has_z else "LineString",
                crs=crs or None,
            )
        except pyogrio.errors.CRSError:
            raise ModelError("crs", f"{crs[:60]!r} is not a known coordinate system") from None
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise OSError(errno.EIO, str(error), str(path)) from error
        # A shapefile is several files: none is replaced until all are copied.
        with ExitStack() as stack:
            for part in Path(folder).iterdir():
                shutil.copyfile(part, stack.enter_context(atomic_path(path.parent / part.name)))
    if driver == "ESRI Shapefile" and not crs:
        path.with_suffix(".prj").unlink(missing_ok=True)  # an older layer's would misplace this one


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


def _column(values: list[Any], driver: str) -> np.ndarray:
    if any(isinstance(value, str) for value in values):
        return np.array([plain_text(str(value)) for value in values], dtype=object)
    numbers = np.array(values)
    # A shapefile keeps 15 decimals, which would turn 1e-18 into 0, so such a column becomes text.
    if driver == "ESRI Shapefile" and np.any((numbers != 0) & (np.abs(numbers) < 1e-9)):
        return np.array([repr(number) for number in numbers.tolist()], dtype=object)
    return numbers
