"""Pulls the pointer to ends, features, the boundary and the grid."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.segments import (
    PICKING_ORDER,
    ModelSegments,
    nearest_points,
    positions_by_collection,
)
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.model import FEATURES, Model, PartRef

# In order of strength.
TARGETS = {
    "end": "Ends and corners",
    "boundary": "The boundary",
    "feature": "Barriers and fractures",
    "grid": "The grid",
}
_OTHER_TARGETS = [
    name for name in PICKING_ORDER if KIND_VIEWS[name].is_snap_target and name not in FEATURES
]
_REACH_PIXELS = 8
_GRID_REACH_PIXELS = 4


class Snap(NamedTuple):
    """`target` is a key of TARGETS, or empty for a free point."""

    point: np.ndarray
    target: str = ""


class Snapper:
    """Snaps within one view. It ignores the parts in `moving`, or they would snap to themselves."""

    def __init__(
        self,
        model_segments: ModelSegments,
        camera: CanvasCamera,
        targets: Collection[str],
        moving: Iterable[PartRef] = (),
    ) -> None:
        self._model_segments, self._camera, self._targets = model_segments, camera, targets
        self._moving = positions_by_collection(moving)

    def snap(self, point: np.ndarray) -> Snap:
        reach = _REACH_PIXELS / self._camera.scale
        outline = self._model_segments.outline.touching(point - reach, point + reach).segments
        features = self._segments_near(point, reach, FEATURES)
        others = self._segments_near(point, reach, _OTHER_TARGETS)
        on_outline = outline if "boundary" in self._targets else outline[:0]
        candidates = {
            "end": np.concatenate([on_outline, features, others]).reshape(-1, 2),
            "boundary": nearest_points(outline, point),
            "feature": nearest_points(features, point),
        }
        for target, points in candidates.items():
            gaps = np.hypot(*(points - point).T)
            if target in self._targets and len(gaps) and gaps.min() <= reach:
                best = gaps.argmin()
                if target == "end":
                    return Snap(points[best], target)
                segment = (outline if target == "boundary" else features)[best]
                return Snap(self._round_along(segment, points[best]), target)
        rounded, on_grid = self._round(point)
        return Snap(rounded, "grid" if on_grid.all() else "")

    def snap_inside(self, point: np.ndarray, model: Model) -> Snap:
        """For a point, such as a well: to the grid alone, and never out of the domain.

        Exactly on a barrier, such a point would belong to neither side.
        """
        rounded, on_grid = self._round(point)
        level = (
            model.domain.bounds.low[self._camera.projection.hidden]
            if model.domain.dimension == 3
            else None
        )
        lifted = np.array(
            [self._camera.projection.lifted(each, level) for each in (point, rounded)]
        )
        was_inside, is_inside = model.domain.contains(lifted)
        if was_inside and not is_inside:
            return Snap(point)
        return Snap(rounded, "grid" if on_grid.all() else "")

    def _segments_near(self, point: np.ndarray, reach: float, names: Iterable[str]) -> np.ndarray:
        found = []
        for name in names:
            near = self._model_segments.strokes[name].touching(point - reach, point + reach)
            found.append(near.segments[~near.owned_by(self._moving[name])])
        return np.concatenate(found)

    def _round(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each coordinate goes to a grid line close by, or else loses its meaningless digits."""
        camera, step = self._camera, self._camera.grid_step
        lines = np.round(point / step) * step
        on_grid = np.abs(lines - point) * camera.scale <= _GRID_REACH_PIXELS
        on_grid &= "grid" in self._targets
        decimals = max(camera.decimals, -math.floor(math.log10(step)))
        rounded = [round(x, decimals) + 0.0 for x in np.where(on_grid, lines, point).tolist()]
        return np.array(rounded), on_grid

    def _round_along(self, segment: np.ndarray, point: np.ndarray) -> np.ndarray:
        """Rounds the coordinate that changes most, and stays exactly on the segment."""
        along = segment[1] - segment[0]
        axis = int(np.abs(along).argmax())
        value = self._round(point)[0][axis]
        if not along[axis] or not 0 <= (share := (value - segment[0, axis]) / along[axis]) <= 1:
            return point
        result = segment[0] + share * along
        result[axis] = value
        return result
