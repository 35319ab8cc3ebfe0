"""Bringing shapes into a coordinate system whose unit is a true metre."""

from dataclasses import replace
from typing import Any

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, Shape
from barrier_gui.files.importing.report import Report
from barrier_gui.model import Model, ModelError

_SCALE_TOLERANCE = 0.02
_SPECK = 0.01  # of the domain's span


def projected(drawing: Drawing, into: Model | None, report: Report) -> tuple[list[Shape], str]:
    """The shapes in the model's system, or else in their own, or else in UTM; and that system."""
    model_crs = into.crs if into else ""
    if not drawing.crs:
        if model_crs:
            report.note("the file names no coordinate system, and is taken to be in the model's")
        return drawing.shapes, model_crs

    plan = np.concatenate([shape.points[:, :2] for shape in drawing.shapes])
    is_local = drawing.is_crs_implied and into and not model_crs and _lies_in(into, plan)
    if is_local:
        cause = "the file names no coordinate system and fits the model as it is, so its numbers "
        report.note(cause + "were not taken for longitude and latitude")
        return drawing.shapes, ""

    import pyproj

    source = _parsed(drawing.crs)
    if source.geodetic_crs is None:  # a site grid, tied to no place on Earth
        return drawing.shapes, model_crs or drawing.crs
    if source.is_geographic and np.any(np.abs(plan) > (360, 90)):
        cause = "the coordinates are too large for the longitude and latitude that the file "
        report.add("warning", cause + "implies, and were taken for metres")
        return drawing.shapes, model_crs
    target = _parsed(model_crs) if model_crs else _metric_system(source, plan)
    name = model_crs or _name(target)
    if source.equals(target, ignore_axis_order=True):
        return drawing.shapes, name
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ModelError("", f"cannot be projected from {source.name} to {target.name}") from None
    report.note(f"the coordinates were projected from {source.name} to {target.name}, in metres")
    height = 1.0 if source.is_geographic else source.axis_info[-1].unit_conversion_factor

    def move(points: np.ndarray, place: str) -> np.ndarray:
        x, y = transformer.transform(points[:, 0].tolist(), points[:, 1].tolist())
        if not np.isfinite([x, y]).all():
            raise ModelError(place, f"lies outside the area that {target.name} covers")
        return np.column_stack([x, y, points[:, 2:] * height])

    return [
        replace(
            shape,
            points=move(shape.points, shape.place),
            holes=tuple(move(hole, shape.place) for hole in shape.holes),
        )
        for shape in drawing.shapes
    ], name


def _lies_in(model: Model, plan: np.ndarray) -> bool:
    """True if the points overlap the domain, and are not tiny beside it, as degrees would be."""
    low, high = model.domain.bounds.low[:2], model.domain.bounds.high[:2]
    overlaps = np.all((plan.min(axis=0) <= high) & (plan.max(axis=0) >= low))
    return bool(overlaps and np.ptp(plan, axis=0).max() > _SPECK * model.span)


def _parsed(text: str) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(text)
    except (pyproj.exceptions.CRSError, UnicodeError):
        cause = f'"{text[:60]}" is not a known coordinate system'
        raise Ambiguity("", cause, "crs", ["EPSG:4326", "none"]) from None


def _name(crs: Any) -> str:
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else str(crs.to_wkt())


def _metric_system(source: Any, plan: np.ndarray) -> Any:
    """The source itself, unless it is in degrees or feet, or stretched as web maps are."""
    import pyproj

    to_degrees = pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True)
    longitude, latitude = to_degrees.transform(*plan[len(plan) // 2].tolist())
    if not np.isfinite([longitude, latitude]).all():
        return source
    if source.is_projected and source.axis_info[0].unit_conversion_factor == 1:
        x, y = plan[len(plan) // 2]
        around = to_degrees.transform([x + 1, x], [y, y + 1])
        metres = pyproj.Geod(ellps="WGS84").inv([longitude] * 2, [latitude] * 2, *around)[2]
        # Far outside its area, a system is a mere label on local coordinates.
        west, south, east, north = source.area_of_use.bounds if source.area_of_use else (0,) * 4
        is_within = west <= longitude <= east and south <= latitude <= north
        if not is_within or np.all(np.abs(np.subtract(metres, 1)) < _SCALE_TOLERANCE):
            return source
    zone = int((longitude + 180) // 6) % 60 + 1
    return pyproj.CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
