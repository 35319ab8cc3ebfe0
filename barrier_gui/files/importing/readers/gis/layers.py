"""The layers of a GIS file, through GDAL."""

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, check_count
from barrier_gui.files.importing.readers.gis.geometry import add_geometry, settle_dimension
from barrier_gui.files.importing.readers.gis.multipatch import as_polygons
from barrier_gui.files.importing.readers.triangles import add_faces
from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_FEATURES


class GisFeature(NamedTuple):
    """`is_surface` marks polygons that are the faces of one surface."""

    place: str
    geometry: Any
    attributes: dict[str, Any]
    is_surface: bool


@contextmanager
def scratch_file(suffix: str) -> Iterator[Path]:
    """A path in a folder of its own, with a name that GDAL cannot take for anything else."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, f"layer{suffix}")


def usable_layers(drawing: Drawing, source: Path) -> list[str]:
    import pyogrio

    with _reporting_warnings(drawing):
        geometry_types = dict(pyogrio.list_layers(source))
    layers = [name for name, kind in geometry_types.items() if kind]
    if not layers:
        raise ModelError("", "has no layer with geometry")
    return wanted_layers(drawing, {name: str(geometry_types[name]) for name in layers})


def wanted_layers(drawing: Drawing, geometry_types: dict[str, str]) -> list[str]:
    """Passes over the layers of points, or those of lines and polygons, unless none is left."""
    unwanted, words = (
        ("Line|Curve|Polygon", "lines and polygons")
        if drawing.takes_points
        else ("Point", "points")
    )
    passed = [name for name, kind in geometry_types.items() if re.search(unwanted, kind)]
    if len(passed) == len(geometry_types):
        return passed
    for name in passed:
        drawing.report.note(f"layers of {words} were passed over", f'"{name}"')
    return [name for name in geometry_types if name not in passed]


def read_features(drawing: Drawing, source: Path | bytes, **how: str | None) -> list[GisFeature]:
    """Those of one layer. The drawing takes the layer's coordinate system, unless it has one."""
    import pyogrio.raw

    with _reporting_warnings(drawing):
        meta, _, geometries, columns = pyogrio.raw.read(
            source, max_features=MAX_FEATURES + 1, datetime_as_string=True, **how
        )
    check_count(len(geometries), "features", MAX_FEATURES)
    drawing.crs = drawing.crs or meta["crs"] or ""
    fields = {str(name): each.tolist() for name, each in zip(meta["fields"], columns, strict=True)}
    features = []
    for position, stored in enumerate(geometries):
        plain = stored and as_polygons(stored)
        attributes = {name: values[position] for name, values in fields.items()}
        geometry = shapely.from_wkb(plain, on_invalid="fix")
        features.append(
            GisFeature(f"feature {position + 1}", geometry, attributes, plain != stored)
        )
    return features


def add_features(drawing: Drawing, options: ReadOptions, features: list[GisFeature]) -> None:
    for place, geometry, attributes, is_surface in features:
        if is_surface and shapely.has_z(geometry):
            polygons = shapely.get_parts(shapely.get_parts(geometry))
            if shapely.get_num_interior_rings(polygons).any():
                drawing.report.add("warning", "holes in a 3D polygon were filled", place)
            rings = shapely.get_exterior_ring(polygons)
            faces = [shapely.get_coordinates(ring, include_z=True)[:-1] for ring in rings]
            add_faces(drawing, place, faces, attributes)
        else:
            add_geometry(drawing, place, geometry, attributes)
    settle_dimension(drawing, options)


@contextmanager
def _reporting_warnings(drawing: Drawing) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as problems:
        warnings.simplefilter("always", RuntimeWarning)
        yield
    for complaint in problems:
        if issubclass(complaint.category, RuntimeWarning):
            drawing.report.add("warning", str(complaint.message)[:200].rstrip("."))
