"""Both pressures along a polyline."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.meshing.mesh import Mesh

_SAME_PLACE = 1e-7  # of the span: breaks closer than this are one, as at a junction
_SAME_VALUE = 1e-7  # of the profile's range


class Crossing(NamedTuple):
    """Where a probe passes through a barrier or a fracture."""

    distance: float
    collection: str
    position: int


@dataclass(frozen=True, eq=False)
class Profile:
    """Rows along a probe; `points` are in world coordinates. Values are NaN outside the domain."""

    distance: np.ndarray
    points: np.ndarray
    continuous: np.ndarray
    recovered: np.ndarray
    crossings: tuple[Crossing, ...] = ()


def sampled_profile(solution: "Solution", polyline: ArrayLike, count: int) -> Profile:
    """At the midpoints of `count` equal pieces."""
    line = Polyline(polyline)
    distance = (np.arange(count) + 0.5) * line.length / count
    points = line.at(distance)
    sample = solution.sample(points)
    return Profile(
        distance, points, sample.continuous, sample.recovered, _crossings(solution, line)
    )


def exact_profile(solution: "Solution", polyline: ArrayLike) -> Profile:
    """The piecewise linear profile itself: a row at every kink, and two at every jump."""
    line, mesh, fields = Polyline(polyline), solution.mesh, solution.fields
    crossings = _crossings(solution, line)
    breaks = np.concatenate(
        [line.distances, [each.distance for each in crossings], _faces(mesh, line)]
    )
    breaks = np.sort(breaks.clip(0, line.length))
    breaks = breaks[
        np.diff(breaks, prepend=-np.inf) > min(_SAME_PLACE * mesh.span, line.length / 4)
    ]
    breaks[-1] = line.length

    # Each stretch between breaks lies in one cell and subregion; its middle says which.
    middles = line.at((breaks[:-1] + breaks[1:]) / 2, mesh.origin)
    cells, barycentric = mesh.locate(middles)
    subregions = solution.cuts.subregion_at(cells, barycentric).repeat(2)
    distance, cells = breaks.repeat(2)[1:-1], cells.repeat(2)
    steps = line.at(distance, mesh.origin) - middles.repeat(2, axis=0)
    ends = barycentric.repeat(2, axis=0) + np.einsum("nvd,nd->nv", mesh.gradients[cells], steps)
    values = np.array(
        [fields.pressure(cells, sides, ends) for sides in (np.full(len(cells), -1), subregions)]
    )
    values[:, cells < 0] = np.nan

    keep = np.ones(len(distance), dtype=bool)
    spread = np.ptp(values[:, cells >= 0]) if np.any(cells >= 0) else 0.0
    before, after = values[1, 1:-1:2], values[1, 2::2]
    keep[2::2] = ~np.isclose(before, after, rtol=1e-13, atol=_SAME_VALUE * spread, equal_nan=True)
    return Profile(
        distance[keep], line.at(distance[keep]), values[0, keep], values[1, keep], crossings
    )


def profile_error(values: Sequence[np.ndarray], references: Sequence[np.ndarray]) -> float:
    """The mean distance from the references, over their range; all probes of a case together."""
    found, expected = np.concatenate(values), np.concatenate(references)
    return float(np.nanmean(np.abs(found - expected)) / (np.nanmax(expected) - np.nanmin(expected)))


class Polyline:
    """Points along a polyline, by their distance from its start."""

    def __init__(self, polyline: ArrayLike) -> None:
        self.points = np.asarray(polyline, dtype=float)
        steps = np.linalg.norm(np.diff(self.points, axis=0), axis=1)
        self.distances = np.append(0.0, np.cumsum(steps))
        self.length = float(self.distances[-1])

    def at(self, distance: np.ndarray, origin: np.ndarray | float = 0.0) -> np.ndarray:
        columns = (self.points - origin).T
        return np.column_stack([np.interp(distance, self.distances, column) for column in columns])

    def legs(self, origin: np.ndarray) -> list[tuple[np.ndarray, np.ndarray, float, float]]:
        """Each straight leg's local ends, and the distances there."""
        legs = zip(pairwise(self.points - origin), pairwise(self.distances), strict=True)
        return [(start, end, near, far) for (start, end), (near, far) in legs if far > near]


def _faces(mesh: "Mesh", line: Polyline) -> np.ndarray:
    """The distances at which the line enters and leaves cells."""
    found = [np.empty(0)]
    for start, end, near, far in line.legs(mesh.origin):
        cells = mesh.tree.near(np.array([[start, end]]), _SAME_PLACE * mesh.span)[1]
        gradients = mesh.gradients[cells]
        at_start = np.einsum("nvd,nd->nv", gradients, start - mesh.points[mesh.cells[cells, 0]])
        at_start[:, 0] += 1
        rate = gradients @ (end - start)
        is_level = np.abs(rate) < 1e-9
        shares = -at_start / np.where(is_level, 1, rate)
        enters = np.where(~is_level & (rate > 0), shares, 0).max(axis=1, initial=0)
        leaves = np.where(~is_level & (rate < 0), shares, 1).min(axis=1, initial=1)
        is_met = (enters < leaves) & ~np.any(is_level & (at_start < -1e-7), axis=1)
        found.append(near + (far - near) * np.append(enters[is_met], leaves[is_met]))
    return np.concatenate(found)


def _crossings(solution: "Solution", line: Polyline) -> tuple[Crossing, ...]:
    mesh, found = solution.mesh, {}
    tolerance = _SAME_PLACE * mesh.span
    for collection, facets in solution.facets.items():
        planes = facets.planes
        for start, end, near, far in line.legs(mesh.origin):
            heights = planes[..., : mesh.dimension] @ start - planes[..., 3]
            rates = planes[..., : mesh.dimension] @ (end - start)
            rows = np.flatnonzero(np.abs(rates[:, 0]) > tolerance)
            shares = -heights[rows, 0] / rates[rows, 0]
            on_facet = np.all(
                heights[rows, 1:] + shares[:, None] * rates[rows, 1:] <= tolerance, axis=1
            )
            hits = on_facet & (np.abs(shares - 0.5) <= 0.5 + 1e-12)
            distances = near + (far - near) * shares[hits]
            is_inside = mesh.locate(line.at(distances, mesh.origin))[0] >= 0
            for distance, owner in zip(
                distances[is_inside], facets.owners[rows[hits]][is_inside], strict=True
            ):
                # Through a shared corner or edge, two facets of one feature are one crossing.
                key = collection, owner, round(distance / tolerance + 0.3)
                found[key] = Crossing(float(distance), collection, int(owner))
    return tuple(sorted(found.values()))
