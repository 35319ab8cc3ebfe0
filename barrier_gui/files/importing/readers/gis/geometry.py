"""The geometries of a GIS as shapes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, Shape, path_shape


def settle_dimension(drawing: Drawing, options: ReadOptions) -> None:
    """Polygons with a z are in space if one is steep, or if they are meant for a block."""
    has_faces = any(shape.is_closed and shape.points.shape[1] == 3 for shape in drawing.shapes)
    is_steep = options.dimension is None and any(shape.is_upright for shape in drawing.shapes)
    if has_faces and (is_steep or options.dimension == 3):
        drawing.dimension = 3
    if drawing.dimension == 3:
        for shape in drawing.shapes:
            if not shape.is_closed and shape.triangles is None:
                drawing.report.skip("a line beside the surfaces", shape.place)
        drawing.shapes = [x for x in drawing.shapes if x.is_closed or x.triangles is not None]


def add_geometry(drawing: Drawing, place: str, geometry: Any, attributes: dict[str, Any]) -> None:
    parts = [] if geometry is None else list(_simple_parts(geometry))
    if not parts:
        drawing.report.skip("no readable geometry", place)
    if len(parts) > 1:
        drawing.report.note("each part of a multipart feature stands on its own", place)
    for number, part in enumerate(parts, start=1):
        where = f"{place} part {number}" if len(parts) > 1 else place
        if drawing.takes_points and isinstance(part, shapely.Point):
            drawing.add(Shape(where, _points(part), attributes))
        elif drawing.takes_points:
            drawing.report.skip("a line or a polygon, not a point", where)
        elif isinstance(part, shapely.Polygon):
            outline, *holes = (_points(ring)[:-1] for ring in shapely.get_rings(part))
            drawing.add(Shape(where, outline, attributes, is_closed=True, holes=tuple(holes)))
        elif isinstance(part, shapely.LineString):
            drawing.add(path_shape(where, _points(part), attributes))
        else:
            drawing.has_skipped_points = True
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
