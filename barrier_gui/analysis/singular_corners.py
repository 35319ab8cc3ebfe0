"""The places on a fixed pressure where the true gradient has no bound, in 2D.

At a distance r from a corner the pressure varies as r^λ, and its gradient is unbounded if λ < 1.
That is so if the wedge of ground is wider than the one that a linear pressure, with λ = 1, would
fit. In uniform, isotropic rock, that is a right angle up to an impermeable side, and a straight one
up to another fixed pressure. Following the linear pressure round the wedge also covers anisotropy
and zones.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from barrier_gui.cutting.facets import distances_to, region_facets
from barrier_gui.darcy.assembly.coefficients import coefficients_of
from barrier_gui.model import Point
from barrier_gui.model.outline import IMPERMEABLE, Stretch, stretches

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_MARGIN = np.radians(0.5)  # so little past the limit, no mesh would see the gradient grow
_RAYS = 1440
_ROUNDING = 1e-6


class SingularCorner(NamedTuple):
    """The fixed pressure runs from the world `point` in the direction `along`."""

    point: Point
    along: np.ndarray
    cause: str


class _Side(NamedTuple):
    """A ray from a corner, on which the boundary `entry` holds."""

    direction: np.ndarray
    entry: int


def singular_corners(solution: Solution, entry: int) -> Iterator[SingularCorner]:
    """Those of one boundary entry, whichever way the water goes there."""
    model, origin = solution.model, solution.mesh.origin
    if not model.boundaries[entry].is_fixed:
        return  # a resistance limits the flux
    outline, wedges = stretches(model), _Wedges(solution)
    before, after = {each.end: each for each in outline}, {each.start: each for each in outline}
    zones = region_facets([zone.region for zone in model.zones], origin)
    lines = shapely.multilinestrings((solution.facets["barriers"] + zones).corners + origin)
    for stretch in (each for each in outline if each.entry == entry):
        along, previous, following = _direction(stretch), before[stretch.start], after[stretch.end]
        corners = [
            (stretch.start, 1, _Side(-_direction(previous), previous.entry)),
            (stretch.end, -1, _Side(_direction(following), following.entry)),
        ]
        for point in _meetings(stretch, lines, wedges.reach):
            corners += [(point, turn, _Side(-turn * along, entry)) for turn in (1, -1)]
        for point, turn, other in corners:
            if cause := wedges.cause(np.array(point), _Side(turn * along, entry), other, turn):
                yield SingularCorner(point, turn * along, cause)


def _direction(stretch: Stretch) -> np.ndarray:
    step = np.subtract(stretch.end, stretch.start)
    return np.asarray(step / np.hypot(*step))


def _meetings(stretch: Stretch, lines: shapely.Geometry, reach: float) -> list[Point]:
    """Where the lines meet the stretch, away from its ends."""
    own = shapely.LineString([stretch.start, stretch.end])
    met = shapely.get_coordinates(shapely.intersection(lines, own.buffer(reach / 10)))
    distances = np.sort(shapely.line_locate_point(own, shapely.points(met)))
    is_new = np.diff(distances, prepend=0) > reach
    distances = distances[is_new & (distances < own.length - reach)]
    return list(map(tuple, (stretch.start + np.outer(distances, _direction(stretch))).tolist()))


class _Wedges:
    def __init__(self, solution: Solution) -> None:
        self._solution, model = solution, solution.model
        self._coefficients = coefficients_of(model)
        self.reach = max(model.snap_distance, _ROUNDING * model.span)

    def cause(self, point: np.ndarray, own: _Side, other: _Side, turn: int) -> str:
        """Why the gradient is unbounded, if it is. The ground is to the left of `own` if `turn`
        is 1, and to its right if that is −1."""
        inward = turn * own.direction[::-1] * (-1, 1)
        frame = np.array([own.direction, inward])
        angle, name = float(_angles(frame, other.direction)), "an impermeable stretch"
        barriers = _angles(frame, self._barrier_rays(point))
        barriers = barriers[(barriers > _MARGIN) & (barriers < angle - _MARGIN)]
        if len(barriers):
            angle, name = barriers.min(), "a barrier"
            other = _Side(np.array([np.cos(angle), np.sin(angle)]) @ frame, IMPERMEABLE)
        elif other.entry != IMPERMEABLE:
            name = "a boundary that fixes no head"
        is_fixed = other.entry != IMPERMEABLE and self._is_fixed(other)
        (level, slope), (other_level, other_slope) = (self._given(point, s) for s in (own, other))
        spread = np.ptp(self._solution.nodal_pressure)
        if is_fixed and abs(level - other_level) > _ROUNDING * spread:
            return "two different heads meet"

        angles = np.linspace(0, angle, _RAYS + 1)[1:] - angle / _RAYS / 2
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        mobility = self._coefficients.mobility(point + 100 * self.reach * rays @ frame)
        mobility = frame @ mobility @ frame.T
        limit = _widest_wedge(angles, mobility, is_fixed)
        if angle > limit + _MARGIN:
            if np.any(mobility != mobility[0]):
                return "zones of different permeability meet the fixed head"
            if is_fixed:
                return "the outline has a re-entrant corner"
            scaled = "" if abs(limit - np.pi / 2) < _MARGIN else ", once anisotropy is scaled out"
            return f"the fixed head meets {name} at more than a right angle{scaled}"
        if angle > limit - _MARGIN:
            # At the limit itself, it grows as log r unless one linear pressure suits both sides.
            gradient, end = np.array([slope, 0]), np.array([np.cos(angle), np.sin(angle)])
            across = mobility[-1] @ (end[::-1] * (-1, 1))
            inflow = 0 if is_fixed or other.entry == IMPERMEABLE else self._inflow(other, level)
            miss = gradient @ end - other_slope if is_fixed else gradient @ across - inflow
            scale = spread / self._solution.model.span * (1 if is_fixed else np.hypot(*across))
            if abs(miss) > 1e-3 * scale:
                if is_fixed:
                    return "the slope of the fixed head changes"
                return f"the {'sloping' if slope else 'fixed'} head meets {name}"
        return ""

    def _is_fixed(self, side: _Side) -> bool:
        return self._solution.model.boundaries[side.entry].is_fixed

    def _inflow(self, side: _Side, pressure: float) -> float:
        entry = self._solution.model.boundaries[side.entry]
        if entry.resistance is None or entry.pressure is None:
            return entry.inflow or 0.0
        return float(np.mean(entry.pressure) - pressure) / entry.resistance

    def _given(self, point: np.ndarray, side: _Side) -> tuple[float, float]:
        """The side's pressure at the corner, and its slope; NaN if it has none."""
        points = point + np.outer([0, self.reach], side.direction)
        here, further = self._coefficients.given_pressure(np.full(2, side.entry), points)
        return here, (further - here) / self.reach

    def _barrier_rays(self, point: np.ndarray) -> np.ndarray:
        facets, local = self._solution.facets["barriers"], point - self._solution.mesh.origin
        corners = facets.corners[distances_to(facets, local) <= self.reach]
        is_far = np.linalg.norm(corners - local, axis=2) > 2 * self.reach
        return np.asarray((corners - corners[:, ::-1])[is_far])


def _angles(frame: np.ndarray, directions: np.ndarray) -> np.ndarray:
    x, y = frame @ directions.T
    return np.asarray(np.arctan2(y, x) % (2 * np.pi))


def _widest_wedge(angles: np.ndarray, mobility: np.ndarray, is_fixed: bool) -> float:
    """Where a linear pressure that is zero along x is zero again, or else has no flow across."""
    gradient = np.array([0.0, 1.0])
    changes = np.flatnonzero(np.any(mobility[1:] != mobility[:-1], axis=(1, 2))) + 1
    for first, start, end in zip(
        [0, *changes], [0, *angles[changes]], [*angles[changes], np.inf], strict=True
    ):
        if first:  # the pressure and the flow across a zone's edge are continuous
            normal = np.array([-np.sin(start), np.cos(start)])
            jump = normal @ (mobility[first - 1] - mobility[first]) @ gradient
            gradient = gradient + jump / (normal @ mobility[first] @ normal) * normal
        x, y = gradient[::-1] * (1, -1) if is_fixed else mobility[first] @ gradient
        limit = start + np.pi - (start - np.arctan2(y, x) + 1e-9) % np.pi
        if limit <= end:
            break
    return float(limit)
