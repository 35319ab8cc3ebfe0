"""GeoJSON."""

import json
from typing import Any

from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.readers.gis.layers import add_features, read_features
from barrier_gui.files.importing.readers.text import read_text
from barrier_gui.files.model_file import parse_json
from barrier_gui.model import ModelError


def read_geojson(drawing: Drawing, options: ReadOptions) -> None:
    source = _checked_geojson(drawing, read_text(drawing, options))
    add_features(drawing, options, read_features(drawing, source))


def _checked_geojson(drawing: Drawing, text: str) -> bytes:
    document = parse_json(text)
    if not isinstance(document, dict) or "type" not in document:
        keys = document if isinstance(document, dict) else {}
        if "geometryType" in keys or "spatialReference" in keys:
            raise ModelError("", "is Esri JSON, not GeoJSON: save it as GeoJSON or a GeoPackage")
        cause = "is a model file: open it instead" if "domain" in keys else "is not GeoJSON"
        raise ModelError("", cause)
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
        case {"geometry": {"coordinates": list(numbers)}} if '"' in json.dumps(numbers):
            raise ModelError(place, "has text among its coordinates, which must be plain numbers")
        case {"geometry": {"type": "MultiLineString" | "MultiPolygon", "coordinates": list(parts)}}:
            if "null" in json.dumps(parts):
                drawing.report.skip("a part with a missing coordinate", place)
    return (entry if isinstance(entry, dict) else {}) | {"type": "Feature"}
