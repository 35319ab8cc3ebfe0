"""Where the facets of different parts cross, and where they nearly touch. No mesh is needed."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.facets import Facets, closest_points, outer_rims
from barrier_gui.cutting.matching import overlapping_boxes
from barrier_gui.meshing.simplices import lengths

_MOST_SAMPLES = 400_000  # bounds the memory; past it, rims are divided no further


class NearMisses(NamedTuple):
    """`point` is on a rim of `owner`, and `width` away from `other`."""

    point: np.ndarray
    width: np.ndarray
    owner: np.ndarray
    other: np.ndarray


class FeatureRims(NamedTuple):
    """Where `owner` ends: from `start` to `end` in 3D, which are the same point in 2D."""

    start: np.ndarray
    end: np.ndarray
    owner: np.ndarray


class Crossings(NamedTuple):
    """`owner` meets `other` from `start` to `end`, which are the same point in 2D."""

    start: np.ndarray
    end: np.ndarray
    owner: np.ndarray
    other: np.ndarray


def rims_of(facets: Facets) -> FeatureRims:
    """Every corner in 2D, and in 3D every edge but those within a flat surface."""
    dimension = facets.corners.shape[1]
    facet, corner = np.nonzero(outer_rims(facets))
    following = (corner + dimension - 2) % dimension
    return FeatureRims(
        facets.corners[facet, corner], facets.corners[facet, following], facets.owners[facet]
    )


def near_misses(
    rims: FeatureRims | Crossings, targets: Facets, reach: float, touching: float, spacing: float
) -> NearMisses:
    """Where a rim comes within `reach` of an owner that it does not touch.

    In 3D the points along it are at most `spacing` times the width apart.
    """
    starts, ends, dimension = rims.start, rims.end, rims.start.shape[1]
    rim, target = overlapping_boxes(np.stack([starts, ends], axis=1), targets.corners, reach)
    start, end = starts[rim], ends[rim]
    tried = [start] if dimension == 2 else [start, end, _piercing(targets, target, start, end)]
    least = np.min([_distances(targets, target, point) for point in tried], axis=0)
    pair = rim * (targets.owners.max(initial=0) + 1) + targets.owners[target]
    is_apart = ~np.isin(pair, pair[least <= touching])
    rim, target, start, end = (each[is_apart] for each in (rim, target, start, end))

    found = []
    while True:
        middle, length = (start + end) / 2, lengths(end - start)
        width = _distances(targets, target, middle)
        is_long = length > np.clip(spacing * width, 10 * touching, reach)
        is_long &= (width - length / 2 < reach) & (len(rim) < _MOST_SAMPLES)
        done = ~is_long & (touching < width) & (width < reach)
        owners = rims.owner[rim[done]], targets.owners[target[done]]
        found.append((middle[done], width[done], *owners))
        if not is_long.any():
            return NearMisses(*map(np.concatenate, zip(*found, strict=True)))
        rim, target = np.tile(rim[is_long], 2), np.tile(target[is_long], 2)
        start, end = (
            np.vstack([start[is_long], middle[is_long]]),
            np.vstack([middle[is_long], end[is_long]]),
        )


def crossings(facets: Facets, others: Facets, touching: float) -> Crossings:
    """Where facets cross or end on the others. Those that lie along each other do not count."""
    dimension = facets.corners.shape[1]
    one, other = overlapping_boxes(facets.corners, others.corners, touching)
    corners, planes = facets.corners[one], others.planes[other]
    rises = np.einsum("nkd,nd->nk", corners, planes[:, 0, :dimension]) - planes[:, :1, 3]
    rises[np.abs(rises) <= touching] = 0
    meets = (rises.min(axis=1) <= 0) & (rises.max(axis=1) >= 0) & rises.any(axis=1)
    one, other, corners, planes, rises = (x[meets] for x in (one, other, corners, planes, rises))

    # Each side gives its first corner if that is on the plane, or else the point where it crosses.
    following = np.roll(rises, -1, axis=1)
    is_across = rises * following < 0
    shares = np.divide(rises, rises - following, out=np.zeros_like(rises), where=is_across)
    points = corners + shares[..., None] * (np.roll(corners, -1, axis=1) - corners)
    is_on, rows = is_across | (rises == 0), np.arange(len(one))
    start = points[rows, is_on.argmax(axis=1)]
    along = points[rows, dimension - 1 - is_on[:, ::-1].argmax(axis=1)] - start

    beyond = np.einsum("npd,nd->np", planes[:, 1:, :dimension], start) - planes[:, 1:, 3] - touching
    rate = np.einsum("npd,nd->np", planes[:, 1:, :dimension], along)
    leaves = np.divide(-beyond, rate, out=np.where(beyond > 0, -1.0, 1.0), where=rate != 0)
    low = np.where(rate < 0, leaves, 0).max(axis=1, initial=0)[:, None]
    high = np.where(rate >= 0, leaves, 1).min(axis=1, initial=1)[:, None]
    keep = (low <= high).ravel()
    ends = (start + low * along)[keep], (start + high * along)[keep]
    return Crossings(*ends, facets.owners[one[keep]], others.owners[other[keep]])


def _distances(facets: Facets, which: np.ndarray, points: np.ndarray) -> np.ndarray:
    return lengths(closest_points(facets, which, points) - points)


def _piercing(facets: Facets, which: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Where each segment passes through its facet's plane; if it does not, one of its ends."""
    normals = facets.normals[which]
    rise = np.sum(normals * start, axis=1) - facets.planes[which, 0, 3]
    rate = np.sum(normals * (end - start), axis=1)
    share = np.divide(-rise, rate, out=np.zeros_like(rise), where=rate != 0).clip(0, 1)
    return start + share[:, None] * (end - start)
