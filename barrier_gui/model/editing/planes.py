"""Planes in 3D by strike and dip, and changing a feature's."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from barrier_gui.model.errors import ModelError
from barrier_gui.model.facets import crosses_itself
from barrier_gui.model.kinds import Feature
from barrier_gui.model.regions import Box
from barrier_gui.model.values import Point, Points

FLATNESS = 1e-9  # relative to a shape's size
_LEAST_SINE_TO_WALL = 0.2  # a plane that runs along a wall does not end on it


class Attitude(NamedTuple):
    """A plane as a geologist gives it, with y to the north and z upward.

    `strike` is in degrees clockwise from north, and the plane dips to the right of it.
    `length` runs along the strike and `width` down the dip.
    """

    centre: Point
    strike: float
    dip: float
    length: float
    width: float

    @property
    def axes(self) -> np.ndarray:
        """Unit vectors along the strike, down the dip, and normal to both, as rows."""
        (north, east), (level, down) = cos_sin(self.strike), cos_sin(self.dip)
        along, downward = (east, north, 0.0), (level * north, -level * east, -down)
        return np.array([along, downward, np.cross(along, downward)])


def rectangle(attitude: Attitude) -> Points:
    """The corners, starting with the upper edge."""
    _check(attitude)
    shares = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    corners = (shares * (attitude.length, attitude.width)) @ attitude.axes[:2] + attitude.centre
    return tuple(map(tuple, corners.tolist()))


def attitude_of(points: Points) -> Attitude:
    """The best plane through the points, and their extent in it."""
    mean = np.mean(points, axis=0)
    centred = np.array(points) - mean
    normal = np.linalg.svd(centred, full_matrices=False)[2][2]
    normal[np.abs(normal) < FLATNESS] = 0
    normal *= np.sign(normal[2]) or 1
    strike = math.degrees(math.atan2(-normal[1], normal[0]))
    dip = math.degrees(math.atan2(math.hypot(*normal[:2]), abs(normal[2])))
    # An upright or a level plane leaves the strike open, and the first edge settles it.
    east, north, _ = centred[1] - centred[0]
    first_edge = math.degrees(math.atan2(east, north))
    if dip == 0:
        strike = first_edge
    elif normal[2] == 0 and math.cos(math.radians(first_edge - strike)) < -FLATNESS:
        strike += 180
    plane = Attitude((0, 0, 0), round(strike, 9) % 360, round(dip, 9), 0, 0)
    inside = centred @ plane.axes[:2].T
    low, high = inside.min(axis=0), inside.max(axis=0)
    centre = mean + (low + high) / 2 @ plane.axes[:2]
    return Attitude(tuple(centre.tolist()), plane.strike, plane.dip, *(high - low).tolist())


def with_attitude(feature: Feature, attitude: Attitude) -> Feature:
    """The feature moved, turned and stretched into that attitude, keeping its shape."""
    _check(attitude)
    old = attitude_of(feature.points)
    if min(old.length, old.width) <= FLATNESS * max(old.length, old.width):
        return replace(feature, points=rectangle(attitude), triangles=())
    stretch = (attitude.length / old.length, attitude.width / old.width, 1)
    inside = (np.array(feature.points) - old.centre) @ old.axes.T * stretch
    return replace(feature, points=(inside @ attitude.axes + attitude.centre).tolist())


def height_range(feature: Feature) -> tuple[float, float]:
    heights = [point[2] for point in feature.points]
    return min(heights), max(heights)


def with_slope(feature: Feature, dip: float, heights: tuple[float, float], block: Box) -> Feature:
    """The feature with another dip or range of heights, hinged on its present upper edge.

    Corners on the block's walls slide along the strike, so that what sealed still seals.
    """
    old, (bottom, top) = attitude_of(feature.points), height_range(feature)
    _check(old._replace(dip=dip))
    if dip == 0 or old.dip == 0:
        if heights != (bottom, top):
            raise ModelError("z range", "a level plane has one height; change its centre or dip")
        return with_attitude(feature, old._replace(dip=dip))
    if heights[0] >= heights[1]:
        raise ModelError("z range", "the bottom must lie below the top")
    before = np.array(feature.points)
    after, along = before.copy(), old.axes[0]
    after[:, 2] = np.interp(before[:, 2], (bottom, top), heights)
    for points, degrees, sign in ((before, old.dip, -1), (after, dip, 1)):
        cos, sin = cos_sin(degrees)
        after[:, :2] += np.outer(sign * (top - points[:, 2]) * cos / sin, (along[1], -along[0]))
    slid, walls = after.copy(), np.array([block.low, block.high])
    for axis in np.flatnonzero(np.abs(along) > _LEAST_SINE_TO_WALL):
        gaps = np.abs(before[:, axis, None] - walls[:, axis]).min(axis=1)
        on_wall = gaps <= FLATNESS * max(block.extent)
        slid[on_wall] += np.outer((before - slid)[on_wall, axis] / along[axis], along)
    is_tangled = not feature.triangles and crosses_itself(slid)
    return replace(feature, points=(after if is_tangled else slid).tolist())


def cos_sin(degrees: float) -> tuple[float, float]:
    """Exact at right angles, so that an upright plane is upright to the last digit."""
    pair = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return (float(round(pair[0])), float(round(pair[1]))) if degrees % 90 == 0 else pair


def _check(attitude: Attitude) -> None:
    if not 0 <= attitude.dip <= 90:
        raise ModelError("dip", "must be from 0 to 90; add 180 to the strike to dip the other way")
    if min(attitude.length, attitude.width) <= 0:
        raise ModelError("size", "the length and the width must be positive")
