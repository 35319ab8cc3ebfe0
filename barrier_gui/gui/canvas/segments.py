"""A model's parts as flat arrays of segments, for drawing, picking and snapping."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from typing import Any

import numpy as np
import shapely

from barrier_gui.gui.canvas.camera import ViewPlane
from barrier_gui.layers import stretches_of
from barrier_gui.model import KINDS, Box, Model, PartRef, collections_of
from barrier_gui.model.editing.vertices import edges, vertices
from barrier_gui.model.outline import patch_boxes, side_box
from barrier_gui.model.parts import RegionPart, SurfacePart

# Where parts coincide, a click takes the first.
PICKING_ORDER = (
    *collections_of("point"),
    *collections_of("line"),
    *collections_of("outline"),
    *collections_of("region"),
)
_MOVABLE = [name for name, kind in KINDS.items() if kind.is_movable]
_MOST_PATCHED = 200


@dataclass(frozen=True)
class Strokes:
    """`segments` (n, 2, 2) in drawn coordinates, and the ascending position of each one's part.

    A point is a segment of no length.
    """

    segments: np.ndarray
    owners: np.ndarray

    def touching(self, low: np.ndarray, high: np.ndarray) -> "Strokes":
        """Those whose bounding boxes meet this one."""
        if not len(self.owners):
            return self
        left, bottom, right, top = self._bounds
        return self.where(
            (left <= high[0]) & (right >= low[0]) & (bottom <= high[1]) & (top >= low[1])
        )

    def where(self, keep: np.ndarray) -> "Strokes":
        if keep.all():
            return self
        return Strokes(self.segments.compress(keep, axis=0), self.owners[keep])

    def owned_by(self, positions: list[int]) -> np.ndarray:
        if len(positions) <= 1:
            return self.owners == (positions[0] if positions else -1)
        return np.isin(self.owners, positions)

    @cached_property
    def _bounds(self) -> tuple[np.ndarray, ...]:
        x0, y0, x1, y1 = self.segments.reshape(-1, 4).T
        return np.minimum(x0, x1), np.minimum(y0, y1), np.maximum(x0, x1), np.maximum(y0, y1)


class ModelSegments:
    """`update` redoes only the parts that an edit replaced.

    Hidden parts have no `strokes`, and locked ones cannot be picked.
    """

    def __init__(self, model: Model, projection: ViewPlane) -> None:
        self.projection = projection
        self.strokes: dict[str, Strokes] = {}
        self._whole: dict[str, Strokes] = {}
        self._model: Model | None = None
        self.update(model)

    def update(self, model: Model) -> None:
        old, self._model = self._model, model
        if old is None or (old.domain, old.boundaries) != (model.domain, model.boundaries):
            self.outline = self._gather([shape_segments(model.domain)])
            self._whole["boundaries"] = self._gather(_condition_segments(model))
        for name in _MOVABLE:
            parts = getattr(model, name)
            if old is None or not self._patch(name, getattr(old, name), parts):
                self._whole[name] = self._build(parts)
        self.strokes = self._whole | dict.fromkeys(model.display.hidden, self._gather([]))
        self._locked = model.display.locked

    def part_at(self, point: np.ndarray, reach: float) -> PartRef | None:
        found, least = None, reach
        for name in (name for name in PICKING_ORDER if name not in self._locked):
            near = self.strokes[name].touching(point - reach, point + reach)
            if len(near.owners):
                gaps = np.hypot(*(nearest_points(near.segments, point) - point).T)
                # A later kind must be clearly nearer to win.
                if gaps.min() <= least:
                    found = PartRef(name, int(near.owners[gaps.argmin()]))
                    least = -1.0 if KINDS[name].geometry == "point" else gaps.min() - reach / 3
        return found

    def parts_in(self, corners: np.ndarray) -> list[PartRef]:
        """The parts, other than boundary conditions, that a rectangle touches."""
        low, high = corners.min(axis=0), corners.max(axis=0)
        found = []
        for name in (name for name in _MOVABLE if name not in self._locked):
            near = self.strokes[name].touching(low, high)
            hit = np.all((near.segments[:, 0] >= low) & (near.segments[:, 0] <= high), axis=1)
            lines = shapely.linestrings(near.segments[~hit])
            hit[~hit] = shapely.intersects(shapely.box(*low, *high), lines)
            found += [PartRef(name, i) for i in np.unique(near.owners[hit]).tolist()]
        return found

    def _build(self, parts: tuple[Any, ...]) -> Strokes:
        is_plain = all(isinstance(part, SurfacePart) and not part.triangles for part in parts)
        if not is_plain or len({len(part.points[0]) for part in parts}) != 1:
            return self._gather([shape_segments(part) for part in parts])
        # Features come by the ten thousand, too many to visit with numpy one at a time.
        points = [part.points for part in parts]
        counts, dimension = np.array(list(map(len, points))), len(points[0][0])
        numbers = np.fromiter(chain.from_iterable(chain.from_iterable(points)), float)
        flat = self.projection.flat(numbers.reshape(-1, dimension))
        lasts, following = np.cumsum(counts) - 1, np.arange(1, len(flat) + 1)
        following[lasts] = lasts + 1 - counts
        closed = Strokes(
            np.stack([flat, flat[following]], 1), np.repeat(np.arange(len(parts)), counts)
        )
        return closed if dimension == 3 else closed.where(following > np.arange(len(flat)))

    def _gather(self, shapes: list[np.ndarray]) -> Strokes:
        flat = [self.projection.flat(segments) for segments in shapes if len(segments)]
        owners = np.repeat(np.arange(len(shapes)), list(map(len, shapes))).astype(int)
        return Strokes(np.concatenate([np.empty((0, 2, 2)), *flat]), owners)

    def _patch(self, name: str, old: tuple[Any, ...], new: tuple[Any, ...]) -> bool:
        if old is new:
            return True
        if len(old) != len(new):
            return False
        changed = [i for i, part in enumerate(new) if part is not old[i]]
        if len(changed) > _MOST_PATCHED:
            return False
        segments, owners = self._whole[name].segments.copy(), self._whole[name].owners
        for position in changed:
            first, last = np.searchsorted(owners, [position, position + 1])
            fresh = self._gather([shape_segments(new[position])]).segments
            if len(fresh) != last - first:
                return False
            segments[first:last] = fresh
        self._whole[name] = Strokes(segments, owners)
        return True


def positions_by_collection(refs: Iterable[PartRef]) -> dict[str, list[int]]:
    positions: dict[str, list[int]] = {name: [] for name in KINDS}
    for collection, position in refs:
        positions[collection].append(position)
    return positions


def nearest_points(segments: np.ndarray, point: np.ndarray) -> np.ndarray:
    """On each segment, the point nearest to this one."""
    start, along = segments[:, 0], segments[:, 1] - segments[:, 0]
    squared = np.maximum((along**2).sum(axis=1), np.finfo(float).tiny)
    return start + np.clip(((point - start) * along).sum(axis=1) / squared, 0, 1)[:, None] * along


def shape_segments(part: Any) -> np.ndarray:
    """The outline of a part or a region, as (n, 2, d)."""
    shape = part.region if isinstance(part, RegionPart) else part
    if isinstance(shape, Box):
        corners = np.array(list(product(*zip(shape.low, shape.high, strict=True))))
        bits = [1 << axis for axis in range(shape.dimension)]
        return corners[[(i, i | bit) for i in range(len(corners)) for bit in bits if not i & bit]]
    points = np.array(vertices(shape))
    if isinstance(shape, SurfacePart) and shape.triangles:
        sides = np.sort(np.array(shape.triangles)[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
        keys, counts = np.unique(sides @ [len(points), 1], return_counts=True)
        rim = keys[counts == 1] if np.any(counts == 1) else keys  # a closed surface has no rim
        return points[np.column_stack(np.divmod(rim, len(points)))]
    return points[[[0, 0]]] if len(points) == 1 else points[edges(shape)]


def condition_boxes(model: Model, position: int) -> list[tuple[str, Box]]:
    """The rectangles, each with its face, that one boundary entry covers on a 3D block."""
    entry = model.boundaries[position]
    if entry.side is not None:
        return [(entry.side, side_box(model.domain, entry.side))]
    return patch_boxes(Model(model.domain, boundaries=(entry,)))


def _condition_segments(model: Model) -> list[np.ndarray]:
    positions = range(len(model.boundaries))
    if model.domain.dimension == 2:
        pieces = stretches_of(model)
        return [np.array([piece[:2] for piece in pieces if piece.entry == i]) for i in positions]
    return [
        np.reshape([shape_segments(box) for _, box in condition_boxes(model, i)], (-1, 2, 3))
        for i in positions
    ]
