"""The barriers and the domain's boundary, as a particle meets them. Points are local."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from barrier_gui.cutting.gaps import barrier_network
from barrier_gui.model import Model
from barrier_gui.model.outline import IMPERMEABLE, entries_at
from barrier_gui.model.values import permeability_tensor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# A barrier seals if it resists as much as this many spans of the rock around it.
SEALING_SPANS = 1e5
OUTER = -1
_OVERLAP = 1e-8  # of the span: facets reach this far past their rims, so that joints are tight


class Hits(NamedTuple):
    """Step `step` meets facet `wall` after `share` of its length, coming from `side` (±1)."""

    step: np.ndarray
    wall: np.ndarray
    share: np.ndarray
    side: np.ndarray

    def first(self, among: np.ndarray) -> Hits:
        """The earliest of the chosen hits of each step."""
        chosen = np.flatnonzero(among)
        chosen = chosen[_least_of_each(self.step[chosen], self.share[chosen])]
        return Hits(*(column[chosen] for column in self))


class Walls:
    """Flat facets: the barriers with their hairline gaps closed, and then the boundary of the mesh.

    By facet: `barrier` is its position in the model, or OUTER; `entry` is its boundary entry;
    `is_exit` says that water may leave through it. Outer normals point into the domain.
    """

    def __init__(self, solution: Solution) -> None:
        model, mesh = solution.model, solution.mesh
        self._solution = solution
        inner = barrier_network(replace(model, barriers=()) if model.method == "plain" else model)
        rim = mesh.points[mesh.boundary_facets]
        self.corners = np.concatenate([inner.sealed.corners, rim])
        self.normal = np.concatenate([inner.sealed.normals, mesh.inward_normals])
        self.barrier = np.append(inner.sealed.owners, np.full(len(rim), OUTER))

        is_outer, centres = self.barrier == OUTER, self.corners.mean(axis=1) + mesh.origin
        self.entry = np.full(len(centres), IMPERMEABLE)
        self.entry[is_outer] = entries_at(model, centres[is_outer])
        self._inflow = np.array([*(entry.inflow or 0.0 for entry in model.boundaries), 0.0])[
            self.entry
        ]
        self.holds_pressure = np.array([*(e.inflow is None for e in model.boundaries), False])[
            self.entry
        ]
        self.is_exit = self.holds_pressure | (self._inflow < 0)
        resistances = [part.resistance(model.viscosity) for part in model.barriers]
        self._resistance = np.array([*resistances, np.inf])[self.barrier]
        # The thickness of rock that would resist as much.
        self.thickness = self._resistance * _mobility(model, centres)
        self.is_sealing = self.thickness >= SEALING_SPANS * model.span

        # Rows that give a point's barycentric coordinates in the facet, and its height above it.
        sides = (self.corners[:, 1:] - self.corners[:, :1]).swapaxes(0, 1)
        inverse = np.linalg.inv(np.dstack([*sides, self.normal]))
        first = -inverse[:, :-1].sum(axis=1, keepdims=True)
        self._frames = np.concatenate([first, inverse], axis=1)
        reach = _OVERLAP * model.span
        self._slack = reach * np.linalg.norm(self._frames[:, :-1], axis=2)
        self._low, self._high = self.corners.min(axis=1) - reach, self.corners.max(axis=1) + reach
        self._tree = shapely.STRtree(_plan_boxes(self._low, self._high))

    def nearest(self, points: np.ndarray, within: np.ndarray) -> tuple[np.ndarray, ...]:
        """For the points that face a wall this near: their positions, the walls, the heights."""
        point, wall = self._pairs(points - within[:, None], points + within[:, None])
        place = self._place(points[point], wall)
        height = place[:, -1]
        faces = np.flatnonzero(self._is_inside(place, wall) & (np.abs(height) < within[point]))
        best = faces[_least_of_each(point[faces], np.abs(height[faces]))]
        return point[best], wall[best], height[best]

    def hits(self, starts: np.ndarray, ends: np.ndarray) -> Hits:
        step, wall = self._pairs(np.minimum(starts, ends), np.maximum(starts, ends))
        before, after = self._place(starts[step], wall), self._place(ends[step], wall)
        crosses = (before[:, -1] >= 0) != (after[:, -1] >= 0)
        step, wall, before, after = (column[crosses] for column in (step, wall, before, after))
        share = before[:, -1] / (before[:, -1] - after[:, -1])
        met = self._is_inside(before + share[:, None] * (after - before), wall)
        return Hits(step[met], wall[met], share[met], np.where(before[met, -1] >= 0, 1.0, -1.0))

    def passing_flux(
        self, wall: np.ndarray, feet: np.ndarray, velocity: np.ndarray, size: np.ndarray
    ) -> np.ndarray:
        """The flux along the normal at points on walls, given the velocity and cell size there.

        Across a barrier it is jump/R, which is noisy where the barrier resists less than a cell
        of rock; the cell's own velocity is then the better guide, so the two are weighted.
        """
        normal = self.normal[wall]
        flux, inner = self._inflow[wall], ~self.is_sealing[wall]
        if inner.any():
            aside = 1e-3 * size[:, None] * normal
            sides = np.concatenate([(feet - aside)[inner], (feet + aside)[inner]])
            pressure = self._solution.sample(sides + self._solution.mesh.origin).recovered
            jump = np.nan_to_num(np.subtract(*pressure.reshape(2, -1)))
            flux[inner] = jump / self._resistance[wall[inner]]
        trust = np.where(inner, size / (size + self.thickness[wall]), self.holds_pressure[wall])
        return trust * np.sum(velocity * normal, axis=1) + (1 - trust) * flux

    def _pairs(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        box, wall = self._tree.query(_plan_boxes(low, high))
        meet = (low[box, -1] <= self._high[wall, -1]) & (high[box, -1] >= self._low[wall, -1])
        return box[meet], wall[meet]

    def _place(self, points: np.ndarray, wall: np.ndarray) -> np.ndarray:
        place = np.einsum("nkd,nd->nk", self._frames[wall], points - self.corners[wall, 0])
        place[:, 0] += 1
        return place

    def _is_inside(self, place: np.ndarray, wall: np.ndarray) -> np.ndarray:
        return np.all(place[:, :-1] >= -self._slack[wall], axis=1)


def _plan_boxes(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1])


def _least_of_each(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    order = np.lexsort((values, groups))
    return order[np.diff(groups[order], prepend=-1) != 0]


def _mobility(model: Model, points: np.ndarray) -> np.ndarray:
    """k/μ at world points, with a tensor's geometric mean for k."""
    tensors = [
        permeability_tensor(part.permeability, model.dimension) for part in (model, *model.zones)
    ]
    means = np.exp(np.linalg.slogdet(tensors)[1] / model.dimension)
    zone = np.zeros(len(points), dtype=int)
    for number, part in enumerate(model.zones, start=1):
        zone[part.region.contains(points)] = number
    return means[zone] / model.viscosity
