"""Where a part lies: from plain coordinates or shapely geometries to the model's own forms."""

from typing import Any

import numpy as np
import shapely

from barrier_gui.model import Box, ModelError, Polygon, Region
from barrier_gui.model.parts import Geometry, Location, TriangulatedSurface
from barrier_gui.model.values import as_list, as_points

_SHAPES = {
    "point": ("Point",),
    "line": ("LineString", "LinearRing", "Polygon"),
    "region": ("Polygon",),
    "outline": ("LineString", "LinearRing", "Polygon"),
}


def as_location(geometry: Geometry, given: Any) -> Location:
    """The `Location` of a part with this geometry. Its own checks come when the part is built."""
    if isinstance(given, shapely.Geometry):
        given = _from_shape(geometry, given)
    if given is None or isinstance(given, str | Box | Polygon | TriangulatedSurface):
        return given
    if geometry == "region":
        return as_region(given)
    # A stretch of a block's surface is a box, and one of an outline in plan is a line.
    if geometry == "outline" and len(as_points(given, "location", 2)[0]) == 3:
        return as_region(given)
    return tuple(as_list(given, "location", "coordinates"))


def as_region(given: Any) -> Region:
    """Two points are opposite corners of a box, and more are a polygon."""
    if isinstance(given, shapely.Geometry):
        return _from_shape("region", given)
    points = as_points(given, "location", 2)
    return Box(*points) if len(points) == 2 else Polygon(points)


def plain_location(location: Location) -> Any:
    """A form that `as_location` takes back: coordinates, a side's name, or a shapely polygon."""
    if isinstance(location, Polygon):
        return shapely.Polygon(location.points, location.holes)
    if isinstance(location, Box) and location.dimension == 2:
        return shapely.box(*location.low, *location.high)
    return (location.low, location.high) if isinstance(location, Box) else location


def _from_shape(geometry: Geometry, shape: Any) -> Any:
    if shape.geom_type.startswith("Multi") and len(shape.geoms) == 1:
        shape = shape.geoms[0]
    if shape.is_empty or shape.geom_type not in _SHAPES[geometry]:
        found = f"{'an empty' if shape.is_empty else 'a'} {shape.geom_type}"
        cause = f"must be a {' or a '.join(_SHAPES[geometry])}, and is {found}"
        advice = "; add a part for each of its geoms" if hasattr(shape, "geoms") else ""
        raise ModelError("location", cause + advice)
    if shape.geom_type != "Polygon":
        return shape.coords[0] if geometry == "point" else list(shape.coords)
    if geometry == "line":
        if shape.interiors:
            raise ModelError("location", "is a polygon with holes; add a part for each ring")
        return list(shape.exterior.coords)[: -1 if shape.has_z else None]
    if geometry == "outline":
        return Box(*np.reshape(shape.bounds, (2, 2)))
    if not shape.has_z and shape.equals(shapely.box(*shape.bounds)):
        return Box(*np.reshape(shape.bounds, (2, 2)))
    return Polygon(
        tuple(shape.exterior.coords), tuple(tuple(ring.coords) for ring in shape.interiors)
    )
