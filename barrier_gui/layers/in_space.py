"""Traces as surfaces, and wells as screens."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely

from barrier_gui.layers.solid import Solid, layered_solid
from barrier_gui.model import Extent, Feature, Model, TriangulatedSurface, Well
from barrier_gui.model.editing.domain import as_polygon
from barrier_gui.model.layered_parts import is_in_plan
from barrier_gui.model.point_sources import PointSources, point_sources
from barrier_gui.rasters import Grid

_OVERSHOOT = 1e-5  # of the span: a fault that ends on a surface reaches this far through it
_BETWEEN = 0.25  # of the relief, for what the surface does between the points at which it is read
_THROUGH = 3  # times as far as a dipping fault moves sideways; that seals it at angles down to 20°
_ON_OUTLINE = 1e-4  # of the span
# In mesh sizes: where the nodes may lie whose cells a stretch of fault passes through.
_AROUND = np.mgrid[-2:2:13j, -2:2:13j].reshape(2, -1).T


def surfaces_of(model: Model, collection: str) -> tuple[Feature, ...]:
    """The barriers or the fractures of any model, with as many coordinates as it has dimensions."""
    features: tuple[Feature, ...] = getattr(model, collection)
    if not model.layers:
        return features
    solid, size = layered_solid(model), model.mesh_size
    return tuple(_swept(solid, size, each) if is_in_plan(each) else each for each in features)


def in_space(model: Model, feature: Feature) -> Feature:
    """A layered site's trace as a triangulated surface. Any other feature stays as it is."""
    is_trace = model.layers and is_in_plan(feature)
    return _swept(layered_solid(model), model.mesh_size, feature) if is_trace else feature


def screen_of(model: Model, well: Well) -> tuple[float, float]:
    """The elevations of the top and the bottom of a well that is drawn in plan, within the site."""
    levels = layered_solid(model).levels(np.array([well.point]))[:, 0]
    extent = well.extent or Extent()
    first, last = extent.layers or (1, len(levels) - 1)
    top = levels[first - 1] if extent.top is None else min(extent.top, levels[0])
    bottom = levels[last] if extent.bottom is None else max(extent.bottom, levels[-1])
    return float(top), float(bottom)


def sources_in_space(model: Model) -> PointSources:
    """The `point_sources`, with each screen at its middle."""
    sources = point_sources(model)
    for row in np.flatnonzero(np.isnan(sources.points[:, -1])):
        sources.points[row, 2] = np.mean(screen_of(model, model.part(sources.refs[row])))
    return sources


def layer_ranges(model: Model, collection: str) -> np.ndarray | None:
    """The first and last layer of each part, counted from 0: (parts, 2). None without layers."""
    if not model.layers:
        return None
    extents = (part.extent or Extent() for part in getattr(model, collection))
    return np.reshape([each.layers or (1, len(model.layers)) for each in extents], (-1, 2)) - 1


@lru_cache(maxsize=4096)
def _swept(solid: Solid, mesh_size: float, trace: Feature) -> Feature:
    """Over an uneven surface it reaches a little too far; the cutting keeps it to its layers."""
    extent, line = trace.extent or Extent(), np.array(trace.points)
    first, last = extent.layers or (1, len(solid.surfaces) - 1)
    uses = [0] * (extent.dip != 90) + [first - 1, last] * (extent.layers is not None)
    if any(isinstance(solid.surfaces[each], Grid) for each in uses):
        steps = [max(1, round(float(np.linalg.norm(b - a)) / mesh_size)) for a, b in pairwise(line)]
        legs = zip(pairwise(line), steps, strict=True)
        line = np.vstack([*(np.linspace(a, b, n, endpoint=False) for (a, b), n in legs), line[-1]])
    strike = line[-1] - line[0] if np.any(line[-1] != line[0]) else line[1] - line[0]
    right = np.array([strike[1], -strike[0]]) / (np.linalg.norm(strike) or 1)
    run = 0 * right if extent.dip == 90 else right / np.tan(np.radians(extent.dip))
    line = _through_outline(solid, line, _THROUGH * np.linalg.norm(run) * solid.bounds.extent[2])
    ground, margin = solid.levels(line)[0], _OVERSHOOT * max(solid.bounds.extent)

    def rim(surface: int, given: float | None, way: int) -> np.ndarray:
        if given is not None:
            heights = np.full(len(line), given + way * margin)
        elif extent.layers is None:
            heights = np.full(len(line), (solid.bounds.high if way > 0 else solid.bounds.low)[2])
            heights += way * margin
        else:
            there = line + (ground - solid.levels(line)[surface])[:, None] * run
            near = solid.levels((there[:, None] + mesh_size * _AROUND).reshape(-1, 2))[surface]
            near = way * near.reshape(len(line), -1)
            heights = way * (near.max(axis=1) + _BETWEEN * np.ptp(near, axis=1) + margin)
        return np.column_stack([line + (ground - heights)[:, None] * run, heights])

    upper, lower, count = rim(first - 1, extent.top, 1), rim(last, extent.bottom, -1), len(line)
    triangles = [
        each
        for i in range(count - 1)
        for each in ((i, count + i, i + 1), (i + 1, count + i, count + i + 1))
    ]
    surface = TriangulatedSurface(np.vstack([upper, lower]).tolist(), tuple(triangles))
    return Feature(
        surface.points, trace.aperture, trace.permeability, trace.name, surface.triangles
    )


def _through_outline(solid: Solid, line: np.ndarray, length: float) -> np.ndarray:
    """A dipping fault that ends on the outline at the top must still reach it further down."""
    if length == 0:
        return line
    shape, line = as_polygon(solid.outline).shape, line.copy()
    for end, before in ((0, 1), (-1, -2)):
        point, outward = shapely.Point(line[end]), line[end] - line[before]
        is_near = shape.boundary.distance(point) <= _ON_OUTLINE * max(solid.bounds.extent)
        if outward.any() and (is_near or not shape.contains(point)):
            line[end] += length * outward / np.linalg.norm(outward)
    return line
