"""Keeps a drawn path off the barriers that its water did not cross.

The flattened staircase follows a barrier to within a fraction of a cell, but not exactly at tips,
kinks and junctions. There the path is led round by the shortest way. Points are local.
"""

from collections.abc import Collection
from itertools import product

import numpy as np
from scipy.sparse.csgraph import dijkstra

from barrier_gui.analysis.paths.facet_search import FacetSearch, Hits
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import lengths, unit

# Lengths, in cells.
_SHORTCUT = 2.5
# The radius of each search, and how many rims it looks past. The first is quick and mostly does.
_SEARCHES = ((3.0, 5), (3.0, 25), (12.0, 25))
# Past a rim, and aside from its facet. The second is for gaps narrower than the first.
_CLEARANCES = ((0.05, 0.05), (0.001, 0.0003))
_MOST_TARGETS = 25


class Detours:
    """Leads a path round the tips of the barriers that it has not `crossed`."""

    def __init__(self, mesh: Mesh, barriers: FacetSearch, crossed: Collection[int]) -> None:
        self._mesh, self._barriers, self._crossed = mesh, barriers, list(crossed)

    def mend(self, points: np.ndarray) -> tuple[np.ndarray, int | None]:
        """The mended path, and the barrier at which it had to be cut short, if any."""
        done = [points[:1]]
        while len((hits := self._false_crossings(points[:-1], points[1:])).step):
            hit = hits.only(np.array([hits.step.argmin()]))
            done.append(points[1 : hit.step[0] + 1])
            points = points[hit.step[0] :]
            size = self._mesh.cell_sizes(self._mesh.locate(points[:1])[0])[0]
            reach = np.cumsum(lengths(np.diff(points, axis=0))) / size
            found = self._way_on(points, reach, hit, size)
            if found is None:
                is_there = reach[-1] < _SHORTCUT
                return np.vstack(done), None if is_there else int(
                    self._barriers.owners[hit.facet[0]]
                )
            way, resumed = found
            done.append(way)
            points = points[resumed:]
        return np.vstack([*done, points[1:]]), None

    def _false_crossings(self, starts: np.ndarray, ends: np.ndarray) -> Hits:
        hits = self._barriers.hits(starts, ends)
        return hits.only(~np.isin(self._barriers.owners[hits.facet], self._crossed))

    def _way_on(
        self, points: np.ndarray, reach: np.ndarray, hit: Hits, size: float
    ) -> tuple[np.ndarray, int] | None:
        """From the first of the points to a later one, and that one's position."""
        ahead = points[1 : 2 + np.searchsorted(reach, _SHORTCUT)]
        hidden = self._false_crossings(np.broadcast_to(points[0], ahead.shape), ahead).step
        if len(seen := np.setdiff1d(np.arange(len(ahead)), hidden)):
            return ahead[seen[:1]], 1 + int(seen[0])
        for radius, rims in _SEARCHES:
            last = min(int(np.searchsorted(reach, radius)), len(reach) - 1)
            targets = np.unique(np.linspace(0, last, _MOST_TARGETS).astype(int))
            places = np.vstack(
                [points[0], points[1 + targets], self._waypoints(hit, size, radius, rims)]
            )
            start, end = np.triu_indices(len(places), 1)
            cost = np.zeros((len(places), len(places)))  # zero is no link
            cost[start, end] = lengths(places[end] - places[start]) / size + 1e-6
            blocked = self._false_crossings(places[start], places[end]).step
            cost[start[blocked], end[blocked]] = 0
            distance, before = dijkstra(cost, directed=False, indices=0, return_predecessors=True)
            # Rejoin the path early, unless that is a long way round.
            score = distance[1 : 1 + len(targets)] + reach[targets] / 2
            if np.isfinite(score.min()):
                way = [1 + int(score.argmin())]
                while before[way[-1]] > 0:
                    way.append(before[way[-1]])
                return places[way[::-1]], 1 + int(targets[score.argmin()])
        return None

    def _waypoints(self, hit: Hits, size: float, radius: float, rims: int) -> np.ndarray:
        """Places just past the rims of the facets near the hit, and rings about it."""
        dimension, reach = self._mesh.dimension, radius * size
        near = self._barriers.near(hit.point - reach, hit.point + reach)[1]
        heights = self._barriers.heights(hit.point.repeat(len(near), axis=0), near)
        planes = self._barriers.facets.planes[near, :, :dimension]
        normals = planes[:, :1].repeat(dimension, axis=1).reshape(-1, dimension)
        feet = (
            hit.point - heights[:, :1, None] * planes[:, :1] - heights[:, 1:, None] * planes[:, 1:]
        )
        feet, outward = feet.reshape(-1, dimension), planes[:, 1:].reshape(-1, dimension)
        nearest = np.argsort(lengths(feet - hit.point))[:rims]
        corners = [
            (feet + size * (past * outward + side * aside * normals))[nearest]
            for (past, aside), side in product(_CLEARANCES, (1, -1))
        ]
        if rims == _SEARCHES[0][1]:
            return self._inside(np.vstack(corners))
        steps = (-2, -0.9, 0.1, 1.1, 2) if dimension == 2 else (-1, 0.1, 1)
        spokes = unit(np.array(list(product(steps, repeat=dimension))))
        rings = hit.point + radius * size * np.vstack([0.12 * spokes, 0.3 * spokes, 0.7 * spokes])
        return self._inside(np.vstack([*corners, rings]))

    def _inside(self, places: np.ndarray) -> np.ndarray:
        return places[self._mesh.locate(places)[0] >= 0]
