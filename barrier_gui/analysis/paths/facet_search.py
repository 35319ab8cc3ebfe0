"""Where straight steps meet barriers or fractures. Points are local."""

from typing import NamedTuple

import numpy as np
import shapely

from barrier_gui.cutting.facets import Facets

_OVERLAP = 1e-8  # of the span: facets reach this far past their rims, so that joints are tight


class Hits(NamedTuple):
    """Step `step` meets facet `facet` after `share` of its length, at `point`."""

    step: np.ndarray
    facet: np.ndarray
    share: np.ndarray
    point: np.ndarray

    def only(self, chosen: np.ndarray) -> "Hits":
        return Hits(*(column[chosen] for column in self))

    def least(self, values: np.ndarray) -> "Hits":
        """For each step that has any, in order, the hit with the least of these values."""
        order = np.lexsort((values, self.step))
        return self.only(order[np.diff(self.step[order], prepend=-1) != 0])


class FacetSearch:
    """A search tree over facets."""

    def __init__(self, facets: Facets, span: float) -> None:
        self.facets, self.owners = facets, facets.owners
        self._reach = _OVERLAP * span
        self._low = facets.corners.min(axis=1) - self._reach
        self._high = facets.corners.max(axis=1) + self._reach
        self._tree = shapely.STRtree(_plan_boxes(self._low, self._high))

    def near(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a box and a facet whose own box meets it."""
        box, facet = self._tree.query(_plan_boxes(low, high))
        meet = (low[box, -1] <= self._high[facet, -1]) & (high[box, -1] >= self._low[facet, -1])
        return box[meet], facet[meet]

    def hits(self, starts: np.ndarray, ends: np.ndarray) -> Hits:
        """A point in a facet's plane counts as ahead of it, so no crossing is missed or doubled."""
        step, facet = self.near(np.minimum(starts, ends), np.maximum(starts, ends))
        before, after = self.heights(starts[step], facet), self.heights(ends[step], facet)
        crosses = (before[:, 0] >= 0) != (after[:, 0] >= 0)
        step, facet, before, after = (column[crosses] for column in (step, facet, before, after))
        share = before[:, :1] / (before[:, :1] - after[:, :1])
        point = starts[step] + share * (ends[step] - starts[step])
        is_within = np.all((before + share * (after - before))[:, 1:] <= self._reach, axis=1)
        return Hits(step, facet, share[:, 0], point).only(is_within)

    def heights(self, points: np.ndarray, facet: np.ndarray) -> np.ndarray:
        """Of each point above its facet's plane, and then beyond each side of its rim."""
        planes = self.facets.planes[facet]
        return np.einsum("npd,nd->np", planes[..., : points.shape[1]], points) - planes[..., 3]


def _plan_boxes(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1])
