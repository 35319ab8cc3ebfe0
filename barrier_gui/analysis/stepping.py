"""Moving particles through the recovered velocity without passing through walls.

A P1 velocity is not conservative. In a cut cell it follows the mesh more than the barrier, and
its part across the barrier is right only on average. So within a cell of a wall that part is
blended into the flux that really passes the wall, and a step that still meets a wall slides along
it. Where that leaves a particle stuck, it takes the steepest way down that avoids the walls.
"""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from barrier_gui.analysis.walls import OUTER, Hits, Walls

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# Lengths, in cells.
_STEP = 0.25
_LAYER = 0.7
_STANDOFF = 0.02
_DETOUR_RADII = np.array([0.3, 0.7, 1.2, 1.9, 2.8])
# A barrier is passed only where its flux is this share of the local speed, or more.
_LEAST_PASSING_SHARE = 0.01
_DETOUR_NEIGHBOURS = 14


class Water(NamedTuple):
    """The flow at some points, and the size of the cells there. NaN outside the domain."""

    pressure: np.ndarray
    velocity: np.ndarray
    size: np.ndarray


class Stepper:
    """All points are local, of shape (n, d)."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self.walls = Walls(solution)

    def water(self, points: np.ndarray) -> Water:
        mesh = self._solution.mesh
        sample, cells = self._solution.sample(points + mesh.origin), mesh.locate(points)[0]
        sizes = np.where(cells < 0, np.nan, mesh.cell_sizes(cells))
        return Water(sample.recovered, sample.velocity, sizes)

    def off_the_walls(self, points: np.ndarray) -> np.ndarray:
        """The points moved a hair into their cells, so that each is on one side of every wall."""
        mesh = self._solution.mesh
        cells, weights = mesh.locate(points)
        uneven = np.sqrt([2, 3, 5, 7][: mesh.dimension + 1])
        weights = 0.9999 * np.maximum(weights, 0) + 0.0001 * uneven / uneven.sum()
        inside = mesh.position(cells, weights / weights.sum(axis=1, keepdims=True))
        return np.where(cells[:, None] < 0, points, inside)

    def step(
        self, points: np.ndarray, water: Water, last: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The next points, the wall through which each has left (or -1), and the velocities.

        `last` holds the velocities that the step before returned.
        """
        # A cell with all its nodes on a pressure boundary has no gradient: coast through it.
        raw = np.where(water.velocity.any(axis=1, keepdims=True), water.velocity, last)
        steered = self._steered(points, raw, water.size)
        velocity = _along_valley(steered, last)
        pace = np.maximum(_norm(velocity), _norm(velocity) / 2 + (_norm(raw) - _norm(steered)) / 2)
        ends = points + velocity * (_STEP * water.size / np.where(pace > 0, pace, np.inf))[:, None]
        return *self._slide(points, ends, water), steered

    def detour(self, point: np.ndarray, size: float, below: float) -> np.ndarray | None:
        """The steepest way to a near place whose pressure is under `below`, if there is one."""
        for scale in (size, 3 * size):
            places = self._places_around(point, scale)
            water = self.water(places)
            count = min(_DETOUR_NEIGHBOURS, len(places) - 1)
            if count < 1:
                continue
            neighbours = KDTree(places).query(places, range(2, count + 2))[1]
            start = np.repeat(np.arange(len(places)), count)
            links = np.unique(
                np.hstack([[start, neighbours.ravel()], [neighbours.ravel(), start]]), axis=1
            )
            start, end = links
            cost = _norm(places[end] - places[start]) + 1e-9 * size
            hits = self.walls.hits(places[start], places[end])
            passes = self._passes(
                hits, places[start], places[end], Water(*(c[start] for c in water))
            )
            np.add.at(cost, hits.step, np.where(passes, self.walls.thickness[hits.wall], np.inf))
            usable = np.isfinite(cost)
            graph = coo_array((cost[usable], tuple(links[:, usable])), shape=(len(places),) * 2)
            distance, before = dijkstra(graph.tocsr(), indices=0, return_predecessors=True)
            descent = np.nan_to_num(below - water.pressure[1:]) / distance[1:]
            if descent.max() > 0:
                way = [1 + int(descent.argmax())]
                while before[way[-1]] > 0:
                    way.append(before[way[-1]])
                return places[way[::-1]]
        return None

    def _steered(self, points: np.ndarray, velocity: np.ndarray, size: np.ndarray) -> np.ndarray:
        near, wall, height = self.walls.nearest(points, _LAYER * size)
        normal, steered = self.walls.normal[wall], velocity.copy()
        feet = points[near] - height[:, None] * normal
        flux = self.walls.passing_flux(wall, feet, velocity[near], size[near])
        flux[np.abs(flux) < _LEAST_PASSING_SHARE * _norm(velocity[near])] = 0
        nearness = np.minimum((_LAYER - np.abs(height) / size[near]) / (_LAYER - _STANDOFF), 1)
        excess = np.sum(velocity[near] * normal, axis=1) - flux
        steered[near] -= (nearness * excess)[:, None] * normal
        return steered

    def _slide(
        self, starts: np.ndarray, ends: np.ndarray, water: Water
    ) -> tuple[np.ndarray, np.ndarray]:
        """Turns steps along the walls that stop them; one that is cornered goes nowhere."""
        exits, tried = np.full(len(starts), -1), np.arange(len(starts))
        for _ in range(starts.shape[1] + 2):
            hits = self.walls.hits(starts[tried], ends[tried])
            if not len(hits.step):
                return ends, exits
            hits = hits._replace(step=tried[hits.step])
            step, wall, share, side = hits.first(~self._passes(hits, starts, ends, water))
            leaves = self.walls.is_exit[wall]
            gone = step[leaves]
            ends[gone] = starts[gone] + share[leaves, None] * (ends[gone] - starts[gone])
            exits[gone] = wall[leaves]
            tried, wall, side = step[~leaves], wall[~leaves], side[~leaves]
            normal = self.walls.normal[wall]
            height = np.sum((ends[tried] - self.walls.corners[wall, 0]) * normal, axis=1)
            ends[tried] += (side * _STANDOFF * water.size[tried] - height)[:, None] * normal
        ends[tried] = starts[tried]
        return ends, exits

    def _passes(self, hits: Hits, starts: np.ndarray, ends: np.ndarray, water: Water) -> np.ndarray:
        """Whether water goes through the barrier at each hit, and in that direction."""
        step = hits.step
        feet = starts[step] + hits.share[:, None] * (ends[step] - starts[step])
        flux = self.walls.passing_flux(hits.wall, feet, water.velocity[step], water.size[step])
        is_ample = -hits.side * flux > _LEAST_PASSING_SHARE * _norm(water.velocity[step])
        return is_ample & (self.walls.barrier[hits.wall] != OUTER)

    def _places_around(self, point: np.ndarray, size: float) -> np.ndarray:
        """The point, rings about it, and the nodes among them, where a P1 field is lowest."""
        mesh = self._solution.mesh
        reach = range(-2, 3) if mesh.dimension == 2 else range(-1, 2)
        spokes = np.array(
            [s for s in product(reach, repeat=mesh.dimension) if max(map(abs, s)) == reach[-1]]
        )
        rings = size * _DETOUR_RADII[:, None, None] * spokes / _norm(spokes)[:, None]
        places = point + rings.reshape(-1, mesh.dimension)
        cells = mesh.locate(places)[0]
        nodes = mesh.points[np.unique(mesh.cells[cells[cells >= 0]])]
        return np.vstack([point, self.off_the_walls(np.vstack([places[cells >= 0], nodes]))])


def _along_valley(velocity: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Where two cells send a particle back and forth, as along a fracture, it follows the least
    of the mixtures of their velocities: the one along the face between them."""
    change = velocity - last
    opposed = np.sum(velocity * last, axis=1) < 0
    share = np.sum(velocity * change, axis=1) / np.where(opposed, np.sum(change**2, axis=1), np.inf)
    return velocity - share[:, None] * change


def _norm(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("nd,nd->n", vectors, vectors))
