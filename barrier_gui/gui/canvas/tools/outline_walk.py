"""Places and stretches on the outline of a 2D domain."""

from collections.abc import Iterable

import numpy as np

from barrier_gui.gui.canvas.segments import nearest_points
from barrier_gui.model import Points, Region

OUTLINE_REACH = 2.5  # times that of a tool
_CORNER_DEGREES = 25


class RingWalk:
    """The domain's ring that is nearest to a point. A place on it is a distance from its start."""

    def __init__(self, domain: Region, point: np.ndarray) -> None:
        rings = [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in domain.rings]
        gaps = [np.hypot(*(nearest_points(ring, point) - point).T).min() for ring in rings]
        self.gap = float(min(gaps))
        self._edges = rings[int(np.argmin(gaps))]
        self._along = self._edges[:, 1] - self._edges[:, 0]
        self._lengths = np.hypot(*self._along.T)
        self._starts = np.cumsum(self._lengths) - self._lengths
        self.length = float(self._lengths.sum())

    def place_of(self, point: np.ndarray) -> float:
        nearest = nearest_points(self._edges, point)
        edge = np.hypot(*(nearest - point).T).argmin()
        return float(self._starts[edge] + np.hypot(*(nearest[edge] - self._edges[edge, 0])))

    def between(self, one: float, other: float) -> Points:
        """The outline from one place to another; places may lie beyond a full turn."""
        first = min(one, other) % self.length
        last = first + min(abs(other - one), self.length)
        places = np.concatenate([self._starts, self._starts + self.length])
        tiny = 1e-9 * self.length
        passed = np.flatnonzero((places > first + tiny) & (places < last - tiny))
        corners = self._edges[passed % len(self._edges), 0]
        line = np.array([self._point_at(first), *corners, self._point_at(last)])
        return tuple(map(tuple, line.tolist()))

    def side_at(self, place: float, stops: Iterable[np.ndarray] = ()) -> Points:
        """From the corner before a place to the one after; a gentle bend is no corner.

        Those of `stops` that lie on this ring count as corners.
        """
        directions = self._along / self._lengths[:, None]
        cosines = (directions * np.roll(directions, 1, axis=0)).sum(axis=1)
        corners = self._starts[cosines < np.cos(np.radians(_CORNER_DEGREES))]
        on_ring = [stop for stop in stops if self._gap_to(stop) <= 1e-9 * self.length]
        corners = np.union1d(corners, [self.place_of(stop) for stop in on_ring])
        if not len(corners):
            return self.between(0, self.length)
        around = np.concatenate([corners - self.length, corners, corners + self.length])
        after = int(np.searchsorted(around, place % self.length, side="right"))
        return self.between(around[after - 1], around[after])

    def _gap_to(self, point: np.ndarray) -> float:
        return float(np.hypot(*(nearest_points(self._edges, point) - point).T).min())

    def _point_at(self, place: float) -> np.ndarray:
        tiny = 1e-9 * self.length
        place = (place + tiny) % self.length - tiny
        edge = int(np.searchsorted(self._starts, place + tiny, side="right")) - 1
        gone = place - self._starts[edge]
        if gone <= tiny:
            return self._edges[edge, 0]
        point = self._edges[edge, 0] + gone / self._lengths[edge] * self._along[edge]
        # Going round the ring and back must not turn 0.3 into 0.2999999999999998.
        return np.array([round(x, 12 - int(np.log10(self.length))) for x in point.tolist()])


class OutlineDrag:
    """The stretch that the pointer has passed since it was `pressed`, and snapped to `start`."""

    def __init__(
        self, domain: Region, pressed: np.ndarray, start: np.ndarray, reach: float
    ) -> None:
        self._walk, self._reach = RingWalk(domain, pressed), reach
        self._first = self._last = self._walk.place_of(start)

    def line_to(self, point: np.ndarray) -> Points | None:
        """None if the drag began away from the outline, or has no length yet."""
        walk, half = self._walk, self._walk.length / 2
        # Going on from the last place lets a stretch run more than half way round.
        self._last += (walk.place_of(point) - self._last + half) % walk.length - half
        if (
            walk.gap > OUTLINE_REACH * self._reach
            or abs(self._last - self._first) <= self._reach / 2
        ):
            return None
        return walk.between(self._first, self._last)
