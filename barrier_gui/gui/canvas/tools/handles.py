"""The corners of one part, or of the domain, as things to drag, add and remove."""

from itertools import product
from typing import Any

import numpy as np

from barrier_gui.gui.canvas.camera import ViewPlane
from barrier_gui.gui.canvas.segments import nearest_points
from barrier_gui.model import Box, Model, PartRef
from barrier_gui.model.editing.domain import with_domain
from barrier_gui.model.editing.planes import attitude_of
from barrier_gui.model.editing.vertices import (
    edges,
    vertices,
    with_vertex_after,
    with_vertices,
    without_vertex,
)
from barrier_gui.model.facets import warp
from barrier_gui.model.parts import OutlinePart, Part, SurfacePart

_MOST_SURFACE_HANDLES = 60
_LEAST_SPACING = 2.5  # times the reach of a handle
_EDGE_ON = 0.02  # the sine of the angle within which a plane counts as seen from its edge


class VertexHandles:
    """`ref` is None for the domain. `points` are in drawn coordinates; edits give a new model."""

    def __init__(self, model: Model, ref: PartRef | None, projection: ViewPlane) -> None:
        self.ref = ref
        self._model, self._projection = model, projection
        self._part: Any = model.domain if ref is None else model.part(ref)
        part = self._part
        self._is_box = isinstance(part.location if isinstance(part, Part) else part, Box)
        is_fixed = (isinstance(part, OutlinePart) and not self._is_box) or (
            isinstance(part, SurfacePart) and len(part.triangles) > _MOST_SURFACE_HANDLES
        )
        corners = () if is_fixed else vertices(part)
        self._vertices = np.array(corners) if corners else np.empty((0, 3))
        self.points = projection.flat(self._vertices)
        if self._is_box:
            self.points = np.array(list(product(*self.points.T)))
        self._edges = np.empty((0, 2), dtype=int) if is_fixed else edges(part)

    @property
    def can_change_count(self) -> bool:
        return len(self._edges) > 0

    def usable(self, reach: float) -> np.ndarray:
        """Where handles would crowd, only a line's ends have one, so that it can be grabbed."""
        every = np.arange(len(self.points))
        lengths = np.hypot(*np.diff(self.points[self._edges], axis=1).reshape(-1, 2).T)
        if not lengths.any() or lengths[lengths > 0].mean() >= _LEAST_SPACING * reach:
            return every
        has_free_ends = len(self._edges) < len(every) and lengths.sum() >= _LEAST_SPACING * reach
        return every[[0, -1]] if has_free_ends else every[:0]

    def vertex_at(self, point: np.ndarray, reach: float) -> int | None:
        usable = self.usable(reach)
        nearest = _nearest(self.points[usable], point, reach)
        return None if nearest is None else int(usable[nearest])

    def edge_at(self, point: np.ndarray, reach: float) -> int | None:
        return _nearest(nearest_points(self.points[self._edges], point), point, reach)

    def with_moved(self, handle: int, point: np.ndarray) -> Model:
        moved, axes = self._vertices.copy(), list(self._projection.axes)
        if self._is_box:
            for axis, end, value in zip(axes, divmod(handle, 2), point, strict=True):
                if moved[0, axis] != moved[1, axis]:  # a flat patch stays on its face
                    moved[end, axis] = value
        else:
            # Corners that hide one another move together: an upright plane stays upright.
            gaps = np.abs(self.points - self.points[handle]).max(axis=1)
            together = np.flatnonzero(gaps <= 1e-9 * self._model.span)
            moved[together[:, None], axes] = point
            self._keep_in_plane(moved, together)
        return self._with(with_vertices(self._part, moved.tolist()))

    def with_inserted(self, edge: int, point: np.ndarray) -> Model:
        ends = self._edges[edge]
        (start, end), (first, last) = self.points[ends], self._vertices[ends]
        share = (point - start) @ (end - start) / max(((end - start) ** 2).sum(), 1e-300)
        vertex = tuple((first + np.clip(share, 0, 1) * (last - first)).tolist())
        return self._with(with_vertex_after(self._part, int(ends[0]), vertex))

    def without(self, handle: int) -> Model:
        return self._with(without_vertex(self._part, handle))

    def _with(self, part: Any) -> Model:
        if self.ref is None:
            return with_domain(self._model, part)
        return self._model.with_parts({self.ref: part})

    def _keep_in_plane(self, moved: np.ndarray, rows: np.ndarray) -> None:
        if self._vertices.shape[1] == 2 or not isinstance(self._part, SurfacePart):
            return
        if self._part.triangles or warp(self._vertices) > 1e-9 * self._model.span:
            return
        normal, hidden = attitude_of(self._part.points).axes[2], self._projection.hidden
        if abs(normal[hidden]) > _EDGE_ON:
            moved[rows, hidden] -= (moved[rows] - self._vertices[rows]) @ normal / normal[hidden]


def _nearest(points: np.ndarray, point: np.ndarray, reach: float) -> int | None:
    gaps = np.hypot(*(points - point).T)
    return int(gaps.argmin()) if len(gaps) and gaps.min() <= reach else None
