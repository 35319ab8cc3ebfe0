"""Which boundary entry holds where on the domain's outline."""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import shapely

from barrier_gui.model.kinds import Boundary
from barrier_gui.model.parts import SIDES
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box, Region
from barrier_gui.model.values import Point, Points

IMPERMEABLE = -1
_TOLERANCE = 1e-7  # of the domain's span
_LINE_TOLERANCE = 1e-5  # a line is typed or traced, and so follows a slanted outline loosely


class Stretch(NamedTuple):
    """A straight piece of a 2D outline, with the domain on its left and one entry throughout."""

    start: Point
    end: Point
    entry: int


class Patch(NamedTuple):
    """A rectangle on one side of a 3D block, with one entry throughout."""

    side: str
    box: Box
    entry: int


def entries_at(model: Model, points: np.ndarray) -> np.ndarray:
    """For world points on the outline, the position of the entry that holds, or IMPERMEABLE."""
    entries = np.full(len(points), IMPERMEABLE)
    for position, entry in enumerate(model.boundaries):
        entries[selects(model, entry, points)] = position
    return entries


def selects(model: Model, entry: Boundary, points: np.ndarray) -> np.ndarray:
    """Which of these points on the outline the entry covers, were it the only one."""
    if entry.box is not None:
        return entry.box.contains(points, _TOLERANCE * model.span)
    if entry.side is not None and not is_rough_side(model.domain, entry.side):
        return side_box(model.domain, entry.side).contains(points, _TOLERANCE * model.span)
    line = shapely.LineString(entry.line or rough_side(model.domain, str(entry.side)))
    return shapely.dwithin(shapely.points(points), line, _LINE_TOLERANCE * model.span)


def side_box(domain: Region, side: str) -> Box:
    """One side of the domain's bounding box, as a flat box."""
    axis, upper = SIDES[domain.dimension][side]
    low, high = list(domain.bounds.low), list(domain.bounds.high)
    low[axis] = high[axis] = high[axis] if upper else low[axis]
    return Box(tuple(low), tuple(high))


def is_rough_side(domain: Region, side: str) -> bool:
    """True if no edge of a polygon lies on that side of its bounding box.

    The side then means the outline between the polygon's two outermost corners on that side.
    """
    if isinstance(domain, Box):
        return False
    margin = _TOLERANCE * max(domain.bounds.extent)
    on_side = side_box(domain, side).contains(np.array(domain.rings[0]), margin)
    return not np.any(on_side & np.roll(on_side, 1))


def split_rings(model: Model) -> tuple[Points, ...]:
    """A 2D domain's rings, with a point added wherever an entry begins or ends."""
    return tuple(
        tuple(point for edge in pairwise((*ring, ring[0])) for point in _split_edge(model, *edge))
        for ring in model.domain.rings
    )


def stretches(model: Model) -> list[Stretch]:
    """The whole outline of a 2D domain."""
    edges = [edge for ring in split_rings(model) for edge in pairwise((*ring, ring[0]))]
    entries = entries_at(model, np.mean(edges, axis=1)).tolist()
    return [Stretch(*edge, entry) for edge, entry in zip(edges, entries, strict=True)]


def axis_breaks(model: Model, more: Points = ()) -> tuple[Point, ...]:
    """Along each axis of a box: its ends, where a boundary entry begins or ends, and `more`."""
    bounds = model.domain.bounds
    if model.dimension == 2:
        corners = list(split_rings(model)[0])
    else:
        corners = [corner for _, box in patch_boxes(model) for corner in (box.low, box.high)]
    return tuple(
        _distinct(
            low, [corner[axis] for corner in (*corners, *more)], high, _TOLERANCE * model.span
        )
        for axis, (low, high) in enumerate(zip(bounds.low, bounds.high, strict=True))
    )


def patch_boxes(model: Model) -> list[tuple[str, Box]]:
    """The rectangles that the box entries cut from the sides of a 3D block."""
    found, tolerance = [], _TOLERANCE * model.span
    for side, entry in product(SIDES[3], model.boundaries):
        if entry.box is not None:
            face = side_box(model.domain, side)
            low, high = np.maximum(face.low, entry.box.low), np.minimum(face.high, entry.box.high)
            if np.all(high - low >= -tolerance) and np.sum(high - low > tolerance) == 2:
                low, high = np.clip([low, high], face.low, face.high).tolist()
                found.append((side, Box(tuple(low), tuple(high))))
    return found


def patches(model: Model) -> list[Patch]:
    """The whole surface of a 3D block."""
    breaks, boxes = axis_breaks(model), []
    for side, (axis, upper) in SIDES[3].items():
        spans = [list(pairwise(values)) for values in breaks]
        spans[axis] = [(breaks[axis][-upper],) * 2]
        boxes += [(side, Box(*zip(*ranges, strict=True))) for ranges in product(*spans)]
    entries = entries_at(model, np.mean([(box.low, box.high) for _, box in boxes], axis=1))
    return [Patch(*box, entry) for box, entry in zip(boxes, entries.tolist(), strict=True)]


def rough_side(domain: Region, side: str) -> Points:
    """The stretch of the outline that stands for a side which has no straight edge."""
    ring = domain.rings[0]
    scaled = (np.array(ring) - domain.bounds.low) / domain.bounds.extent
    # The corners counter-clockwise from the lower left; each side runs from one to the next.
    corners = np.argmax(scaled @ np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]]), axis=0)
    turn = ("bottom", "right", "top", "left").index(side)
    first, last = corners[turn], corners[(turn + 1) % 4]
    steps = (last - first) % len(ring)
    return tuple(ring[(first + min(i, steps)) % len(ring)] for i in range(max(steps, 1) + 1))


def _split_edge(model: Model, start: Point, end: Point) -> list[Point]:
    """The edge's start, and the points inside it where an entry begins or ends."""
    origin, along = np.array(start), np.subtract(end, start)
    length = float(np.hypot(*along))
    shares: list[float] = []
    for entry in model.boundaries:
        if entry.box is not None:
            moving = along != 0
            walls = (np.array([entry.box.low, entry.box.high]) - origin)[:, moving] / along[moving]
            inside = entry.box.contains(origin + walls[..., None] * along, _TOLERANCE * model.span)
            shares += walls[inside].tolist()
        elif entry.line is not None:
            offsets = np.array(entry.line) - origin
            aside = np.abs(offsets @ [along[1], -along[0]]) / length
            shares += (offsets @ along / length**2)[aside <= _LINE_TOLERANCE * model.span].tolist()
    inner = _distinct(0.0, shares, 1.0, 10 * _TOLERANCE * model.span / length)[1:-1]
    return [start, *(tuple((origin + share * along).tolist()) for share in inner)]


def _distinct(low: float, values: list[float], high: float, tolerance: float) -> Point:
    kept = [low]
    for value in sorted(values):
        if kept[-1] + tolerance < value < high - tolerance:
            kept.append(value)
    return (*kept, high)
