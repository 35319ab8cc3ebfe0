"""Where rivers exchange water. One that bounds a site is seldom drawn exactly on its outline."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from barrier_gui.model.editing.domain import as_polygon
from barrier_gui.model.kinds import River
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Region
from barrier_gui.model.values import Point

_ROUNDING = 1e-9  # of the span
_LONG = 10  # widths; a river that merely leaves the domain is gone sooner


class Courses(NamedTuple):
    """The `rivers`, with their points that lay just outside `moved` onto the outline.

    `moved` has one such point for each of those rivers. What is still `outside` of each is a
    shapely geometry, and makes up `shares` of its length. One that `skirts` the outline has a long
    stretch outside it, but within its own width.
    """

    rivers: tuple[River, ...]
    moved: dict[int, Point]
    outside: np.ndarray
    shares: np.ndarray
    skirts: np.ndarray


def river_courses(model: Model) -> Courses:
    """A point is just outside if it is within the snap distance."""
    return _courses(model.rivers, model.domain, model.snap_distance)


@lru_cache(maxsize=2)  # this runs at every step of a drag
def _courses(rivers: tuple[River, ...], domain: Region, snap: float) -> Courses:
    shape, rounding = as_polygon(domain).shape, _ROUNDING * max(domain.bounds.extent)
    courses, moved = list(rivers), {}
    for position, river in enumerate(rivers):
        ways = shapely.shortest_line(shapely.points(river.points), shape)
        gaps, nearest = shapely.length(ways), shapely.get_coordinates(ways)[1::2]
        is_near = (gaps > 0) & (gaps <= snap)
        points = np.where(is_near[:, None], nearest, river.points)
        if is_near.any() and np.ptp(points, axis=0).any():
            courses[position] = river.with_location(points.tolist())
            if (gaps * is_near).max() > rounding:
                moved[position] = river.points[(gaps * is_near).argmax()]
    lines = np.array([shapely.LineString(river.points) for river in courses], dtype=object)
    outside = shapely.difference(lines, shape.buffer(rounding, join_style="mitre"))
    shares, skirts = shapely.length(outside) / shapely.length(lines), np.zeros(len(lines), bool)
    for position in np.flatnonzero(shares).tolist():
        width = rivers[position].width
        skirts[position] = (
            outside[position].intersection(shape.buffer(width)).length > _LONG * width
        )
    return Courses(tuple(courses), moved, outside, shares, skirts)
