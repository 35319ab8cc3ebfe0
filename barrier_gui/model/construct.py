"""Making, moving and turning the parts of a model."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.facets import crosses_itself, without_repeats
from barrier_gui.model.kinds import Feature
from barrier_gui.model.parts import (
    LinePart,
    OutlinePart,
    PointPart,
    RegionPart,
    SurfacePart,
    TriangulatedSurface,
)
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box, Polygon
from barrier_gui.model.values import Point, Points, Triangles

_FLATNESS = 1e-9  # relative to a shape's size
_LEAST_SINE_TO_WALL = 0.2  # a plane that runs along a wall does not end on it


def vertices(part: Any) -> Points:
    """The points that place a part or a region: none for a whole side, two for a box."""
    match part:
        case LinePart():
            return part.points
        case PointPart():
            return (part.point,)
        case RegionPart():
            return vertices(part.region)
        case OutlinePart():
            return part.line or vertices(part.box)
        case Box():
            return (part.low, part.high)
        case Polygon():
            return sum(part.holes, part.points)
    return ()


def with_vertices(part: Any, points: Any) -> Any:
    """The part with other `vertices`; a polygon's holes keep their numbers of corners."""
    match part:
        case SurfacePart():
            return part.with_location(TriangulatedSurface(points, part.triangles))
        case LinePart():
            return part.with_location(points)
        case PointPart():
            return part.with_location(points[0])
        case OutlinePart() if part.line:
            return part.with_location(points)
        case RegionPart() | OutlinePart():
            return part.with_location(with_vertices(part.location, points))
        case Box():
            return Box(*points)
        case Polygon():
            holes, end = [], len(points)
            for hole in reversed(part.holes):
                holes.append(points[end - len(hole) : end])
                end -= len(hole)
            return Polygon(points[:end], tuple(reversed(holes)))
    return part


def centre_of(part: Any) -> Point:
    return tuple(np.mean(vertices(part), axis=0).tolist())


def moved(part: Any, offset: Sequence[float] | np.ndarray) -> Any:
    shift = [float(x) for x in offset]
    points = [tuple(x + dx for x, dx in zip(p, shift, strict=True)) for p in vertices(part)]
    return with_vertices(part, points)


def with_moved(model: Model, refs: Iterable[PartRef], offset: np.ndarray) -> Model:
    return model.with_parts({ref: moved(model.part(ref), offset) for ref in refs})


def turned(
    part: Any, degrees: float, axis: ArrayLike = (0, 0, 1), centre: ArrayLike | None = None
) -> Any:
    """A feature, probe or polygon turned counter-clockwise about `axis` through `centre`."""
    points = np.array(vertices(part))
    about = points.mean(axis=0) if centre is None else np.asarray(centre, dtype=float)
    cross = np.cross(np.eye(3), np.asarray(axis) / np.linalg.norm(np.asarray(axis)))
    cos, sin = _cos_sin(degrees)
    rotation = (np.eye(3) + sin * cross + (1 - cos) * cross @ cross)[: len(about), : len(about)]
    return with_vertices(part, ((points - about) @ rotation.T + about).tolist())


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
        (north, east), (level, down) = _cos_sin(self.strike), _cos_sin(self.dip)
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
    normal[np.abs(normal) < _FLATNESS] = 0
    normal *= np.sign(normal[2]) or 1
    strike = math.degrees(math.atan2(-normal[1], normal[0]))
    dip = math.degrees(math.atan2(math.hypot(*normal[:2]), abs(normal[2])))
    # An upright or a level plane leaves the strike open, and the first edge settles it.
    east, north, _ = centred[1] - centred[0]
    first_edge = math.degrees(math.atan2(east, north))
    if dip == 0:
        strike = first_edge
    elif normal[2] == 0 and math.cos(math.radians(first_edge - strike)) < -_FLATNESS:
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
    if min(old.length, old.width) <= _FLATNESS * max(old.length, old.width):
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
        cos, sin = _cos_sin(degrees)
        after[:, :2] += np.outer(sign * (top - points[:, 2]) * cos / sin, (along[1], -along[0]))
    slid, walls = after.copy(), np.array([block.low, block.high])
    for axis in np.flatnonzero(np.abs(along) > _LEAST_SINE_TO_WALL):
        gaps = np.abs(before[:, axis, None] - walls[:, axis]).min(axis=1)
        on_wall = gaps <= _FLATNESS * max(block.extent)
        slid[on_wall] += np.outer((before - slid)[on_wall, axis] / along[axis], along)
    is_tangled = not feature.triangles and crosses_itself(slid)
    return replace(feature, points=(after if is_tangled else slid).tolist())


def swept(
    trace: Points, axis: int, start: float, end: float, dip: float = 90, block: Box | None = None
) -> tuple[Points, Triangles]:
    """A feature's points and triangles, from a 2D trace drawn square to `axis`.

    The trace lies at `start` on that axis, and the surface runs to `end`, leaning to the right
    of the trace at `dip` degrees from the drawing. An end that is on a wall of `block` stays
    on that wall, so that a fault drawn from wall to wall seals at every depth.
    """
    if not 0 < dip < 180:
        raise ModelError("dip", f"must be between 0 and 180 degrees, not {dip:g}")
    if start == end:
        raise ModelError("range", "its two ends must differ")
    near = without_repeats(np.array(trace, dtype=float))
    if len(near) < 2:
        raise ModelError("points", "a trace needs two different points")
    chord = near[-1] - near[0] if np.any(near[-1] != near[0]) else near[1] - near[0]
    cos, sin = _cos_sin(dip)
    far = near + np.array([chord[1], -chord[0]]) / np.hypot(*chord) * abs(end - start) * cos / sin
    if block is not None:
        _keep_ends_on_walls(near, far, np.delete([block.low, block.high], axis, axis=1))
    outline = np.vstack([np.insert(near, axis, start, 1), np.insert(far, axis, end, 1)[::-1]])
    last = len(outline) - 1
    strip = tuple(
        triangle
        for i in range(len(near) - 1)
        for triangle in ((i, i + 1, last - i - 1), (i, last - i - 1, last - i))
    )
    return tuple(map(tuple, outline.tolist())), strip if len(near) > 2 else ()


def _check(attitude: Attitude) -> None:
    if not 0 <= attitude.dip <= 90:
        raise ModelError("dip", "must be from 0 to 90; add 180 to the strike to dip the other way")
    if min(attitude.length, attitude.width) <= 0:
        raise ModelError("size", "the length and the width must be positive")


def _keep_ends_on_walls(near: np.ndarray, far: np.ndarray, walls: np.ndarray) -> None:
    tolerance = _FLATNESS * np.ptp(walls, axis=0).max()
    for end, inner in ((0, 1), (-1, -2)):
        outward = near[end] - near[inner]
        on_wall = np.any(np.abs(walls - near[end]) <= tolerance, axis=0)
        crossed = np.flatnonzero(on_wall & (np.abs(outward) > tolerance))
        if len(crossed):
            # At a corner of the block, the nearer of the two walls is the one that seals.
            step = min((near[end] - far[end])[crossed] / outward[crossed])
            slid = far[end] + step * outward
            if (slid - far[inner]) @ outward > 0:
                far[end] = slid


def _cos_sin(degrees: float) -> tuple[float, float]:
    """Exact at right angles, so that an upright plane is upright to the last digit."""
    pair = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return (float(round(pair[0])), float(round(pair[1]))) if degrees % 90 == 0 else pair
