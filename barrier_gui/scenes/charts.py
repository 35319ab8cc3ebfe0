"""Flat views of a 3D model: the map of a layer, and the section under a probe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from barrier_gui.layers import Solid, drawable, layered_solid, shown_bounds
from barrier_gui.model import Box, Model, Point
from barrier_gui.scenes.options import Plane, ViewOptions, exaggeration_for

# Of a layer's thickness. Exactly in its middle, two sublayers may meet.
MAPPED_DEPTH = 0.499
_ASIDE = 2e-6  # of the span: a section along a fault shows one side, and not a mix of both


@dataclass(frozen=True, eq=False)
class LayerMap:
    """The middle of one layer, counted from 0, seen from above."""

    solid: Solid
    layer: int
    names = ("x", "y")
    stretch = 1.0

    @property
    def low(self) -> Point:
        return self.solid.bounds.low[:2]

    @property
    def extent(self) -> np.ndarray:
        return np.array([*self.solid.bounds.extent[:2], 0])

    def elevations(self, points: np.ndarray) -> np.ndarray:
        """Of the mapped surface, over world points."""
        top, bottom = self.solid.levels(points)[self.layer : self.layer + 2]
        return top + MAPPED_DEPTH * (bottom - top)

    def world(self, drawn: np.ndarray) -> np.ndarray:
        plan = drawn[:2] + self.low
        return np.append(plan, self.elevations(plan[None]))


@dataclass(frozen=True, eq=False)
class ProbeSection:
    """All that lies over and under a local line in plan, unrolled."""

    bounds: Box
    line: np.ndarray
    exaggeration: float | None
    is_paired: bool  # two side by side have room to be twice as tall
    names = ("Distance", "z")

    @cached_property
    def distances(self) -> np.ndarray:
        return np.append(0, np.linalg.norm(np.diff(self.line, axis=0), axis=1).cumsum())

    @property
    def stretch(self) -> float:
        size = np.array([self.distances[-1], 0, self.bounds.extent[2]])
        return self.exaggeration or exaggeration_for(size / [1, 1, 1 + self.is_paired])

    @property
    def low(self) -> Point:
        return 0.0, self.bounds.low[2]

    @property
    def extent(self) -> np.ndarray:
        return np.array([self.distances[-1], self.stretch * self.bounds.extent[2], 0])

    def legs(self) -> list[tuple[Plane, Plane, Plane]]:
        """For each straight stretch: its upright plane, and those across its start and its end."""
        legs, size = [], np.array(self.bounds.extent)
        for start, end in zip(self.line, self.line[1:], strict=False):
            x, y = (end - start) / np.linalg.norm(end - start)
            normal = np.array([y, -x, 0])
            inward = np.sign(normal[:2] @ (size[:2] / 2 - start)) or 1
            on_plane = np.append(start, 0) + inward * _ASIDE * size.max() * normal
            ends = Plane((*start, 0), (-x, -y, 0)), Plane((*end, 0), (x, y, 0))
            legs.append((Plane(tuple(on_plane), tuple(normal)), *ends))
        return legs

    def unrolled(self, leg: int, corners: np.ndarray) -> np.ndarray:
        """Local corners on one leg as they are drawn. Any values after x, y and z stay."""
        drawn = corners.copy()
        drawn[..., 0] = self.distances[leg] - self.legs()[leg][1].heights(corners[..., :3])
        drawn[..., 1], drawn[..., 2] = self.stretch * corners[..., 2], 0
        return drawn

    def directions(self, distances: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Vectors in space as they are drawn at these distances."""
        leg = np.searchsorted(self.distances[1:-1], distances)
        along = np.diff(self.line, axis=0)[leg] / np.diff(self.distances)[leg, None]
        level = np.einsum("nd,nd->n", vectors[:, :2], along)
        return np.column_stack([level, self.stretch * vectors[:, 2], 0 * level])

    def in_plan(self, distances: np.ndarray) -> np.ndarray:
        """World points (n, 2)."""
        local = [np.interp(distances, self.distances, axis) for axis in self.line.T]
        return np.column_stack(local) + self.bounds.low[:2]

    def world(self, drawn: np.ndarray) -> np.ndarray:
        return np.append(self.in_plan(drawn[:1]), drawn[1] / self.stretch + self.low[1])


Chart = LayerMap | ProbeSection


def chart_of(model: Model, options: ViewOptions) -> Chart | None:
    """None for a view in space, and for a section that has no probe with a length in plan."""
    if options.inside == "layer" and model.layers:
        return LayerMap(layered_solid(drawable(model)), min(options.layer, len(model.layers) - 1))
    if options.inside != "section" or model.dimension != 3 or not model.probes:
        return None
    bounds, probe = shown_bounds(model), model.probes[min(options.probe, len(model.probes) - 1)]
    line = np.array(probe.points)[:, :2] - bounds.low[:2]
    line = line[np.append(True, np.diff(line, axis=0).any(axis=1))]
    return (
        ProbeSection(bounds, line, options.exaggeration, options.field == "both")
        if len(line) > 1
        else None
    )
