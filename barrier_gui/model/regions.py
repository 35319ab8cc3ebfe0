"""Boxes and polygons: the shapes of domains, zones and boundary patches."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from barrier_gui.model.errors import ModelError
from barrier_gui.model.values import Point, Points, as_list, as_point, as_points, assign


@dataclass(frozen=True)
class Box:
    """A closed, axis-aligned box. Any two opposite corners may be given; it may be flat."""

    low: Point
    high: Point

    def __post_init__(self) -> None:
        low, high = as_point(self.low, "box[0]"), as_point(self.high, "box[1]")
        if len(low) != len(high):
            raise ModelError("box", "mixes points with 2 and with 3 coordinates")
        assign(self, low=tuple(map(min, low, high)), high=tuple(map(max, low, high)))

    @property
    def dimension(self) -> int:
        return len(self.low)

    @property
    def bounds(self) -> "Box":
        return self

    @property
    def extent(self) -> Point:
        return tuple(high - low for low, high in zip(self.low, self.high, strict=True))

    @property
    def measure(self) -> float:
        return math.prod(self.extent)

    @property
    def rings(self) -> tuple[Points, ...]:
        """The outline in plan, counter-clockwise."""
        (x0, y0), (x1, y1) = self.low[:2], self.high[:2]
        return (((x0, y0), (x1, y0), (x1, y1), (x0, y1)),)

    def contains(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        low, high = np.array(self.low) - margin, np.array(self.high) + margin
        return np.all((points >= low) & (points <= high), axis=-1)


@dataclass(frozen=True)
class Polygon:
    """A simple 2D polygon with holes. Repeated and closing points are left out."""

    points: Points
    holes: tuple[Points, ...] = ()

    def __post_init__(self) -> None:
        holes = as_list(self.holes, "holes", "polygons")
        assign(
            self,
            points=_as_ring(self.points, "polygon"),
            holes=tuple(_as_ring(hole, f"holes[{i}]") for i, hole in enumerate(holes)),
        )
        if not self.shape.is_valid:
            reason = shapely.is_valid_reason(self.shape).replace("[", " at [")
            raise ModelError("polygon", f"is not a simple polygon with holes inside it: {reason}")

    @cached_property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(self.points, self.holes)

    @property
    def dimension(self) -> int:
        return 2

    @cached_property
    def bounds(self) -> Box:
        x0, y0, x1, y1 = self.shape.bounds
        return Box((x0, y0), (x1, y1))

    @property
    def measure(self) -> float:
        return float(self.shape.area)

    @cached_property
    def rings(self) -> tuple[Points, ...]:
        """The outline and then the holes, each with the inside on its left."""
        oriented = shapely.orient_polygons(self.shape)
        return tuple(tuple(ring.coords[:-1]) for ring in (oriented.exterior, *oriented.interiors))

    def contains(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        # A private copy, because shapely prepares it and prepared shapes are not thread-safe.
        shape = self.shape.buffer(margin) if margin else shapely.Polygon(self.points, self.holes)
        return shapely.intersects_xy(shape, points[..., 0], points[..., 1])


Region = Box | Polygon


def check_region(region: object) -> None:
    """A domain or a zone must enclose something."""
    if not isinstance(region, Box | Polygon):
        raise ModelError("", "needs a box or a polygon")
    extent = region.bounds.extent
    if min(extent) <= max(1e-9 * max(extent), 1e-15):
        raise ModelError("box", "is flat: it needs a size along every axis")


def _as_ring(value: object, place: str) -> Points:
    points = as_points(value, place, 3)
    if len(points[0]) != 2:
        raise ModelError(place, "a polygon is for 2D models; use a box in 3D")
    ring = tuple(p for p, after in zip(points, points[1:] + points[:1], strict=True) if p != after)
    if len(ring) < 3:
        raise ModelError(place, "needs at least 3 different points")
    return ring
