"""Changing the domain's outline, so that the boundary conditions stay on it."""

from dataclasses import replace

import numpy as np
import shapely

from barrier_gui.model.editing.automatic_probe import with_probes_following
from barrier_gui.model.editing.vertices import edges, vertices, with_vertices
from barrier_gui.model.errors import ModelError
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box, Polygon, Region

_ON_OUTLINE = 1e-5  # of the domain's span


def as_polygon(region: Region) -> Polygon:
    return region if isinstance(region, Polygon) else Polygon(region.rings[0])


def with_hole(region: Region, hole: Region) -> Polygon:
    """A hole that reaches over the outline takes a bite out of it."""
    whole, removed = as_polygon(region).shape, as_polygon(hole).shape
    if not whole.intersection(removed).area:
        raise ModelError("", "the hole lies outside the domain")
    rest = whole.difference(removed)
    if rest.is_empty or not isinstance(rest, shapely.Polygon):
        raise ModelError("", "the domain must remain, and in one piece")
    return Polygon(tuple(rest.exterior.coords), tuple(tuple(r.coords) for r in rest.interiors))


def with_domain(model: Model, domain: Region) -> Model:
    """The model in a domain whose corners have moved; its conditions and uplifts stay on it."""
    old, entries, uplifts = model.domain, list(model.boundaries), model.uplifts
    if type(old) is type(domain) and len(vertices(old)) == len(vertices(domain)):
        for i, entry in enumerate(entries):
            if entry.side is None:
                carried = _kept_on_outline(np.array(vertices(entry)), old, domain)
                entries[i] = with_vertices(entry, carried.tolist())
        uplifts = tuple(
            with_vertices(line, _kept_on_outline(np.array(line.points), old, domain).tolist())
            for line in uplifts
        )
    moved = replace(model, domain=domain, boundaries=tuple(entries), uplifts=uplifts)
    return with_probes_following(model, moved)


def _kept_on_outline(points: np.ndarray, old: Region, new: Region) -> np.ndarray:
    """Points on the old outline move with it. The others stay."""
    tolerance = _ON_OUTLINE * max(old.bounds.extent)
    if isinstance(old, Box):
        for was, now in zip(vertices(old), vertices(new), strict=True):
            points = np.where(np.abs(points - was) <= tolerance, now, points)
        return points
    was, now = (np.array(vertices(region))[edges(old)] for region in (old, new))
    along, carried = was[:, 1] - was[:, 0], points.copy()
    for i, point in enumerate(points):
        shares = np.clip(((point - was[:, 0]) * along).sum(1) / (along**2).sum(1), 0, 1)
        gaps = np.hypot(*(was[:, 0] + shares[:, None] * along - point).T)
        edge = gaps.argmin()
        if gaps[edge] <= tolerance and np.any(was[edge] != now[edge]):
            carried[i] = now[edge, 0] + shares[edge] * (now[edge, 1] - now[edge, 0])
    return carried
