"""Shapefiles, GeoPackages and GeoJSON, through GDAL."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from barrier_gui.files.importing.drawing import (
    Drawing,
    ReadOptions,
    Shape,
    check_count,
    choose_layer,
    path_shape,
)
from barrier_gui.files.importing.readers.text import read_text
from barrier_gui.files.model_file import parse_json
from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_FEATURES

# GDAL goes by content, and some of its formats only point to other files or to servers.
_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}


def read_gis(drawing: Drawing, options: ReadOptions) -> None:
    import pyogrio
    import pyogrio.raw

    source = _source(drawing, options)
    with warnings.catch_warnings(record=True) as problems:
        warnings.simplefilter("always", RuntimeWarning)
        drawing.layers = _usable_layers(drawing, dict(pyogrio.list_layers(source)))
        is_package = drawing.path.suffix.lower() == ".gpkg"
        meta, _, geometries, columns = pyogrio.raw.read(
            source,
            layer=choose_layer(drawing, options, "layer") if is_package else None,
            encoding=options.encoding if drawing.path.suffix.lower() == ".shp" else None,
            max_features=MAX_FEATURES + 1,
            datetime_as_string=True,
        )
    for complaint in problems:
        if issubclass(complaint.category, RuntimeWarning):
            drawing.report.add("warning", str(complaint.message)[:200].rstrip("."))
    check_count(len(geometries), "features", MAX_FEATURES)
    drawing.crs = drawing.crs or meta["crs"] or ""
    for position, geometry in enumerate(shapely.from_wkb(geometries, on_invalid="fix")):
        attributes = {
            str(name): column[position]
            for name, column in zip(meta["fields"], columns, strict=True)
        }
        _add_geometry(drawing, f"feature {position + 1}", geometry, attributes)
    if options.dimension == 3 or any(shape.is_upright for shape in drawing.shapes):
        has_faces = any(shape.is_closed and shape.points.shape[1] == 3 for shape in drawing.shapes)
        drawing.dimension = 3 if has_faces and options.dimension != 2 else 2


def _usable_layers(drawing: Drawing, geometry_types: dict[str, str | None]) -> list[str]:
    layers = [name for name, kind in geometry_types.items() if kind]
    if not layers:
        raise ModelError("", "has no layer with geometry")
    of_points = [name for name in layers if "Point" in str(geometry_types[name])]
    if of_points == layers:
        return layers
    for name in of_points:
        drawing.report.note("layers of points were passed over", f'"{name}"')
    return [name for name in layers if name not in of_points]


def _source(drawing: Drawing, options: ReadOptions) -> Path | bytes:
    path, suffix = drawing.path, drawing.path.suffix.lower()
    if suffix not in _SIGNATURES:
        return _checked_geojson(drawing, read_text(drawing, options))
    with path.open("rb") as file:
        if not file.read(16).startswith(_SIGNATURES[suffix]):
            raise ModelError("", f"is not a {'shapefile' if suffix == '.shp' else 'GeoPackage'}")
    if suffix == ".shp":
        missing = [
            side
            for side in (".shx", ".dbf", ".prj")
            if not path.with_suffix(side).exists() and not path.with_suffix(side.upper()).exists()
        ]
        if ".shx" in missing:
            raise ModelError("", f"needs its index, {path.stem}.shx, in the same folder")
        for side in missing:
            lost = "attributes" if side == ".dbf" else "coordinate system"
            drawing.report.add("warning", f"{path.stem}{side} is missing, and with it the {lost}")
    return path.absolute()


def _checked_geojson(drawing: Drawing, text: str) -> bytes:
    document = parse_json(text)
    if not isinstance(document, dict) or "type" not in document:
        is_model = isinstance(document, dict) and "domain" in document
        raise ModelError("", "is a model file: open it instead" if is_model else "is not GeoJSON")
    # GDAL would take a system that it does not know for degrees, and follow a link to one.
    match document.pop("crs", None):
        case None:
            drawing.is_crs_implied = True
        case {"properties": {"name": str(name)}} | str(name):
            drawing.crs = name
        case {"properties": {"code": code}}:
            drawing.crs = f"EPSG:{code}"
        case _:
            drawing.crs = "unnamed"
    if isinstance(features := document.get("features"), list):
        document["features"] = [
            _as_feature(drawing, entry, f"feature {number}")
            for number, entry in enumerate(features, start=1)
        ]
    return json.dumps({"type": document["type"]} | document).encode()


def _as_feature(drawing: Drawing, entry: Any, place: str) -> dict[str, Any]:
    """GDAL passes over an entry of another type, or a part with a null in it, without a word."""
    match entry:
        case {"geometry": {"type": "MultiLineString" | "MultiPolygon", "coordinates": list(parts)}}:
            if "null" in json.dumps(parts):
                drawing.report.skip("a part with a missing coordinate", place)
    return (entry if isinstance(entry, dict) else {}) | {"type": "Feature"}


def _add_geometry(drawing: Drawing, place: str, geometry: Any, attributes: dict[str, Any]) -> None:
    parts = [] if geometry is None else list(_simple_parts(geometry))
    if not parts:
        drawing.report.skip("no readable geometry", place)
    if len(parts) > 1:
        drawing.report.note("each part of a multipart feature stands on its own", place)
    for number, part in enumerate(parts, start=1):
        where = f"{place} part {number}" if len(parts) > 1 else place
        if isinstance(part, shapely.Polygon):
            outline, *holes = (_points(ring)[:-1] for ring in shapely.get_rings(part))
            drawing.add(Shape(where, outline, attributes, is_closed=True, holes=tuple(holes)))
        elif isinstance(part, shapely.LineString):
            drawing.add(path_shape(where, _points(part), attributes))
        else:
            drawing.report.skip("a point, not a line or a polygon", where)


def _simple_parts(geometry: Any) -> Iterator[Any]:
    if isinstance(geometry, shapely.MultiLineString):
        joined = shapely.line_merge(geometry)  # parts that meet end to end are one line
        geometry = joined if isinstance(joined, shapely.LineString) else geometry
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _simple_parts(part)
    elif not geometry.is_empty:
        yield geometry


def _points(line: Any) -> np.ndarray:
    points = shapely.get_coordinates(line, include_z=line.has_z)
    return points if np.isfinite(points[:, 2:]).all() else points[:, :2]
