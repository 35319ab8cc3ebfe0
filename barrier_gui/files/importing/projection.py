"""Bringing shapes into a coordinate system with true metres east, north and up."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, Shape
from barrier_gui.files.importing.map_scale import (
    STRETCH_TOLERANCE,
    is_mere_label,
    metric_system,
    stretch,
)
from barrier_gui.files.importing.report import Report
from barrier_gui.model import Model, ModelError, format_share

_SPECK = 0.01  # of the domain's span
_NOTABLE_STRETCH = 0.005
_COMPASS = {"east": (1, 0), "west": (-1, 0), "north": (0, 1), "south": (0, -1)}
_Move = Callable[[np.ndarray], np.ndarray]


def projected(drawing: Drawing, into: Model | None, report: Report) -> tuple[list[Shape], str]:
    """The shapes in the model's system, or else in their own, or else in a new one; and that."""
    model_crs = into.crs if into else ""
    plan = np.concatenate([shape.points[:, :2] for shape in drawing.shapes])
    if not drawing.crs:
        if model_crs:
            report.note("the file names no coordinate system, and is taken to be in the model's")
        if _look_like_degrees(plan) and not (into and _lies_in(into, plan)):
            cause = "the coordinates were taken for metres; if they are longitude and latitude, "
            report.add("warning", cause + "set the coordinate system to EPSG:4326")
        return drawing.shapes, model_crs
    if drawing.is_crs_implied and into and not model_crs and _lies_in(into, plan):
        cause = "the file names no coordinate system and fits the model as it is, so its numbers "
        report.note(cause + "were not taken for longitude and latitude")
        return drawing.shapes, ""

    whole = _parsed(drawing.crs)
    source, unit = whole.to_2d(), whole.axis_info[0].unit_conversion_factor or 1.0
    if source.is_geographic and np.any(np.abs(plan) * unit > np.radians([360, 90.000001])):
        cause = "the coordinates are too large for the longitude and latitude that the file "
        report.add("warning", cause + "implies, and were taken for metres")
        return drawing.shapes, model_crs
    # Feet that a heading or a setting has turned into metres must not be converted twice.
    undo = 1 / drawing.applied_unit if abs(drawing.applied_unit / unit - 1) < 1e-4 else 1.0
    height = _height_factor(whole, drawing, report)
    if source.geodetic_crs is None:
        move, name = _site_grid(source, drawing.crs, model_crs, report)
    else:
        target = _parsed(model_crs).to_2d() if model_crs else metric_system(source, plan * undo)
        move = _transformation(source, target, report)
        is_kept = target is source and height == 1
        name = model_crs or _name(whole if is_kept else target)
        _report_stretch(target, move(plan * undo) if move else plan, report)
    if move is None and height == 1:
        return drawing.shapes, name

    def moved(points: np.ndarray, place: str) -> np.ndarray:
        in_plan = move(points[:, :2] * undo) if move else points[:, :2]
        if not np.isfinite(in_plan).all():
            raise ModelError(place, "lies outside the area that its coordinate system covers")
        return np.column_stack([in_plan, points[:, 2:] * height]) + 0.0

    return [
        replace(
            shape,
            points=moved(shape.points, shape.place),
            holes=tuple(moved(hole, shape.place) for hole in shape.holes),
        )
        for shape in drawing.shapes
    ], name


def _lies_in(model: Model, plan: np.ndarray) -> bool:
    """True if the points overlap the domain, and are not tiny beside it, as degrees would be."""
    low, high = model.domain.bounds.low[:2], model.domain.bounds.high[:2]
    overlaps = np.all((plan.min(axis=0) <= high) & (plan.max(axis=0) >= low))
    return bool(overlaps and (len(plan) == 1 or np.ptp(plan, axis=0).max() > _SPECK * model.span))


def _look_like_degrees(plan: np.ndarray) -> bool:
    """A small patch far from the origin: nobody lays out a site's own grid like that."""
    span = np.ptp(plan, axis=0).max()
    return bool(np.all(np.abs(plan) <= (180, 90)) and np.abs(plan).max() > max(10 * span, 5))


def _parsed(text: str) -> Any:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(text)
    except (pyproj.exceptions.CRSError, UnicodeError):
        cause = f'"{text[:60]}" is not a known coordinate system'
    else:
        if len(crs.axis_info) > 1 and not crs.is_geocentric:
            return crs
        cause = f'"{crs.name[:60]}" is not the coordinate system of a map'
    raise Ambiguity("", cause, "crs", ["EPSG:4326", "none"])


def _name(crs: Any) -> str:
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else str(crs.to_wkt())


def _height_factor(crs: Any, drawing: Drawing, report: Report) -> float:
    """What turns z into metres upward. Without an axis of its own, it shares the map's unit."""
    vertical = next((axis for axis in crs.axis_info if axis.direction in ("up", "down")), None)
    if vertical is None and crs.is_geographic:
        return 1.0
    axis = vertical or crs.axis_info[0]
    metres = float(axis.unit_conversion_factor or 1) if drawing.applied_unit == 1 else 1.0
    is_depth = axis.direction == "down" and not drawing.is_z_settled
    is_used = drawing.dimension == 3 or (drawing.is_for_site_parts and drawing.has_z)
    if is_used and metres != 1:
        how = "is in" if vertical else "has no unit of its own, was taken to be in"
        report.note(f"z {how} {axis.unit_name}, and was converted to metres")
    if is_used and is_depth:
        report.note("depths were turned into elevations")
    return -metres if is_depth else metres


def _site_grid(grid: Any, text: str, model_crs: str, report: Report) -> tuple[_Move | None, str]:
    """A system that is tied to no place on Earth can only be scaled and turned."""
    axes = grid.axis_info[:2]
    turn = np.array([_COMPASS.get(axis.direction, (0, 0)) for axis in axes])
    # A GIS stores the easting first, even where the system names the northing first.
    if not np.linalg.det(turn) or (turn >= 0).all():
        turn = np.identity(2)
    matrix = turn * [[axis.unit_conversion_factor or 1] for axis in axes]
    if model_crs and _parsed(model_crs).geodetic_crs is not None:
        report.add("warning", "the file is in a local grid, which was taken to be the model's")
    if np.array_equal(matrix, np.identity(2)):
        return None, model_crs or text
    was = f"{axes[0].unit_name}, {axes[0].direction} and {axes[1].direction}"
    report.note(f"the local grid ({was}) was converted to metres east and north")
    title = grid.name.replace('"', "")
    metric = f'LOCAL_CS["{title}, in metres",UNIT["metre",1],AXIS["X",EAST],AXIS["Y",NORTH]]'
    return lambda plan: plan @ matrix, model_crs or metric


def _transformation(source: Any, target: Any, report: Report) -> _Move | None:
    import pyproj

    if source.equals(target, ignore_axis_order=True):
        return None
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ModelError("", f"cannot be projected from {source.name} to {target.name}") from None
    origin = "the file's own system" if source.name == "unknown" else source.name
    report.note(f"the coordinates were projected from {origin} to {target.name}, in metres")
    return lambda plan: np.column_stack(transformer.transform(*plan.T.tolist()))


def _report_stretch(crs: Any, plan: np.ndarray, report: Report) -> None:
    if crs.geodetic_crs is None or not np.isfinite(plan).all():
        return
    if (error := stretch(crs, plan)) <= _NOTABLE_STRETCH:
        return
    if not np.isfinite(error) or is_mere_label(crs, plan):
        report.add("warning", f"the shapes lie far outside {crs.name}, and were kept as they are")
    else:
        cause = f"lengths in {crs.name} differ from the true ones by up to {format_share(error)}"
        report.add("warning" if error > STRETCH_TOLERANCE else "note", cause)
