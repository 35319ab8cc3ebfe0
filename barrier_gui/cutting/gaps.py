"""The ends of barriers: which are free, which nearly touch, and closing the hairline gaps.

In 3D the ends are the edges of a surface, looked at in points along them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from barrier_gui.cutting.facets import (
    Facets,
    closest_points,
    feature_facets,
    overlapping_boxes,
    region_facets,
    side_lengths,
    trimmed,
)
from barrier_gui.cutting.tolerances import ON_PLANE, fit_tolerance
from barrier_gui.layers import solid_of, surfaces_of
from barrier_gui.meshing.simplices import lengths, unit
from barrier_gui.model import Feature, Model

_OVERSHOOT = 10  # gap widths by which an edge is extended; it seals at angles down to 6°
_AHEAD = 0.2  # least cosine between an end's direction and something that it stops short of
_SEAM = 0.01  # of the shortest edge at a corner: a wider crack is no rounding error
_MOST_SAMPLES = 50_000  # along one edge


class Gaps(NamedTuple):
    """From `start`, on barrier `owner`, to `end` on barrier `other` (the boundary, if negative)."""

    owner: np.ndarray
    other: np.ndarray
    start: np.ndarray
    end: np.ndarray
    width: np.ndarray


@dataclass(frozen=True, eq=False)
class FeatureNetwork:
    """The barriers as `drawn`, and as `sealed` once the `closed` gaps are shut.

    `narrow` gaps are open, and no wider than the mesh size. `tips` are points on the free ends,
    and `tip_directions` point outward there.
    """

    drawn: Facets
    sealed: Facets
    closed: Gaps
    narrow: Gaps
    tips: np.ndarray
    tip_directions: np.ndarray
    tip_owners: np.ndarray


class _Ends(NamedTuple):
    """`side` numbers the rim planes of all facets. A bend of a polyline is no true end."""

    point: np.ndarray
    outward: np.ndarray
    facet: np.ndarray
    side: np.ndarray
    is_true: np.ndarray


def barrier_network(model: Model, spacing: float | None = None) -> FeatureNetwork:
    """`spacing` is that of the points along edges in 3D; by default, half the mesh size."""
    return _network(model, surfaces_of(model, "barriers"), spacing or model.mesh_size / 2)


def fracture_network(model: Model) -> FeatureNetwork:
    """On a mesh that follows the fractures, their small gaps need closing as the barriers' do."""
    return _network(model, surfaces_of(model, "fractures"), model.mesh_size / 2)


def _network(model: Model, features: Sequence[Feature], spacing: float) -> FeatureNetwork:
    domain = solid_of(model)
    origin, dimension = np.array(domain.bounds.low), model.dimension
    drawn = feature_facets(features, origin, model.span)
    # Less than this is rounding in the coordinates, and not worth a word.
    rounding = 1e-10 * model.span + 20 * float(np.spacing(np.abs(origin).max()))
    snap = max(model.snap_distance, rounding)
    drawn, seams = _close_seams(drawn, snap if dimension == 3 else 0)
    corners = region_facets([domain], origin).corners
    # In 3D two triangles make one wall.
    walls = Facets(corners, -1 - np.arange(len(corners)) // (dimension - 1))
    drawn = _onto_walls(drawn, walls, fit_tolerance(model.span, origin))
    targets = drawn + walls
    vertex = _weld(drawn)
    ends = _polyline_ends(drawn, vertex) if dimension == 2 else _edges(drawn, vertex, spacing)
    is_inside = domain.contains(ends.point + origin)
    # With dozens of barriers to a cell, the nearest few tell as much as all of them would.
    between = (domain.measure / max(len(features), 1)) ** (1 / dimension)
    reach = np.where(ends.is_true & is_inside, max(min(model.mesh_size, 2 * between), snap), snap)

    end, target, nearest = _nearest_of_each_owner(ends, reach, targets, vertex)
    owner, other = drawn.owners[ends.facet[end]], targets.owners[target]
    width = lengths(nearest - ends.point[end])
    ahead = np.sum(unit(nearest - ends.point[end]) * ends.outward[end], axis=1)
    is_past = _passes(ends, end, drawn, targets, target, rounding)
    is_past |= (other < 0) & ~is_inside[end]
    is_near = width <= snap
    is_gap = is_near & (width > ON_PLANE * model.span)
    if dimension == 2:
        is_gap &= ~is_past & ((owner != other) | (ends.is_true[end] & (ahead > -_AHEAD)))
        bridges = np.stack([ends.point[end[is_gap]], nearest[is_gap]], axis=1)
        sealed = drawn + Facets(bridges, owner[is_gap])
        is_narrow = ahead > np.where(owner == other, _AHEAD, -_AHEAD)
    else:
        sealed = _extend_edges(drawn, vertex, ends.side[end[is_gap]], width[is_gap])
        is_gap &= ahead > _AHEAD
        is_narrow = (ahead > _AHEAD) & (owner != other)

    is_tip = ends.is_true & is_inside
    is_tip[end[is_near & ((owner != other) | (ahead > -_AHEAD))]] = False
    gaps = Gaps(owner, other, ends.point[end], nearest, width)
    closed = is_gap & (width > rounding) & is_inside[end]
    narrow = is_narrow & is_tip[end] & ~is_past
    return FeatureNetwork(
        drawn,
        trimmed(sealed, model.span),
        closed=Gaps(
            *(
                np.concatenate([ours[closed], theirs[seams.width > rounding]])
                for ours, theirs in zip(gaps, seams, strict=True)
            )
        ),
        narrow=Gaps(*(column[narrow] for column in gaps)),
        tips=ends.point[is_tip],
        tip_directions=ends.outward[is_tip],
        tip_owners=drawn.owners[ends.facet[is_tip]],
    )


def _close_seams(facets: Facets, snap: float) -> tuple[Facets, Gaps]:
    """Joins corners that nearly coincide, since surfaces that continue each other never cross."""
    dimension = facets.corners.shape[1]
    points, owners = facets.corners.reshape(-1, dimension), facets.owners.repeat(dimension)
    source = np.arange(len(points))
    if snap and len(points):
        from scipy.sparse import coo_array, csgraph
        from scipy.spatial import KDTree

        distinct, first, vertex = np.unique(points, axis=0, return_index=True, return_inverse=True)
        shortest = side_lengths(facets.corners).min(axis=1)
        radius = np.full(len(distinct), snap)
        np.minimum.at(radius, vertex, _SEAM * shortest.repeat(dimension))
        distance, near = KDTree(distinct).query(distinct, k=12, distance_upper_bound=snap)
        one, column = np.nonzero(distance <= radius[:, None])
        links = coo_array((np.ones(len(one)), (one, near[one, column])), shape=(len(distinct),) * 2)
        cluster = csgraph.connected_components(links, directed=False)[1]
        source = first[np.unique(cluster, return_index=True)[1][cluster[vertex]]]
    widths = lengths(points[source] - points)
    moved = widths > 0
    seams = Gaps(
        owners[moved], owners[source[moved]], points[moved], points[source[moved]], widths[moved]
    )
    return Facets(points[source].reshape(facets.corners.shape), facets.owners), seams


def _onto_walls(facets: Facets, walls: Facets, touching: float) -> Facets:
    """A facet that follows the boundary but for rounding is put on it, or it would seal in part."""
    facet, wall = overlapping_boxes(facets.corners, walls.corners, touching)
    normals = walls.normals[wall]
    rises = np.einsum("nkd,nd->nk", facets.corners[facet], normals) - walls.planes[wall, :1, 3]
    is_long = side_lengths(facets.corners[facet]).min(axis=1) > 10 * touching
    is_along = np.all(np.abs(rises) <= touching, axis=1) & is_long
    if not rises[is_along].any():
        return facets
    corners = facets.corners.copy()
    corners[facet[is_along]] -= (rises[..., None] * normals[:, None])[is_along]
    return Facets(corners, facets.owners)


def _weld(facets: Facets) -> np.ndarray:
    """Numbers the corners, (facets, d), so that a feature's equal corners have one number."""
    dimension = facets.corners.shape[1]
    rows = np.column_stack([facets.corners.reshape(-1, dimension), facets.owners.repeat(dimension)])
    order = np.lexsort(rows.T)
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = np.any(rows[order[1:]] != rows[order[:-1]], axis=1)
    numbers = np.empty(len(rows), dtype=int)
    numbers[order] = np.cumsum(is_new) - 1
    return numbers.reshape(-1, dimension)


def _polyline_ends(facets: Facets, vertex: np.ndarray) -> _Ends:
    _, side, uses = np.unique(vertex, return_index=True, return_counts=True)
    facet, corner = np.divmod(side, 2)
    outward = facets.planes[facet, 1 + corner, :2]
    return _Ends(facets.corners[facet, corner], outward, facet, side, uses == 1)


def _edges(facets: Facets, vertex: np.ndarray, spacing: float) -> _Ends:
    following = np.roll(vertex, -1, axis=1)
    keys = np.minimum(vertex, following) * vertex.size + np.maximum(vertex, following)
    _, side, uses = np.unique(keys, return_index=True, return_counts=True)
    side = side[uses == 1]
    facet, corner = np.divmod(side, 3)
    start = facets.corners[facet, corner]
    along = facets.corners[facet, (corner + 1) % 3] - start
    counts = np.clip(np.ceil(lengths(along) / spacing), 3, _MOST_SAMPLES).astype(int)
    edge = np.repeat(np.arange(len(side)), counts)
    share = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge] + 0.5) / counts[edge]
    outward = facets.planes[facet, 1 + corner, :3]
    points = start[edge] + share[:, None] * along[edge]
    return _Ends(points, outward[edge], facet[edge], side[edge], np.ones(len(edge), dtype=bool))


def _nearest_of_each_owner(
    ends: _Ends, reach: np.ndarray, targets: Facets, vertex: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Triples (end, target facet, nearest point), one for each owner within an end's reach."""
    in_plan = targets.corners[..., :2]
    shapes = shapely.linestrings(in_plan)  # a triangle's three corners give the right box too
    plan, margin = ends.point[:, :2], reach[:, None]
    end, target = shapely.STRtree(shapes).query(shapely.box(*(plan - margin).T, *(plan + margin).T))
    rises = np.einsum("nd,nd->n", targets.normals[target], ends.point[end])
    keep = np.abs(rises - targets.planes[target, 0, 3]) <= reach[end]
    own = np.flatnonzero(keep & (target < len(vertex)))
    shares_corner = vertex[target[own], :, None] == vertex[ends.facet[end[own]], None, :]
    keep[own[shares_corner.any(axis=(1, 2))]] = False
    end, target = end[keep], target[keep]
    nearest = closest_points(targets, target, ends.point[end])
    distance = lengths(nearest - ends.point[end])
    order = np.lexsort([distance, targets.owners[target], end])
    order = order[distance[order] <= reach[end[order]]]
    keys = np.column_stack([end, targets.owners[target]])[order]
    order = order[np.any(np.diff(keys, axis=0, prepend=-1 - len(targets)) != 0, axis=1)]
    return end[order], target[order], nearest[order]


def _passes(
    ends: _Ends,
    end: np.ndarray,
    drawn: Facets,
    targets: Facets,
    target: np.ndarray,
    rounding: float,
) -> np.ndarray:
    """Whether the last segment (2D) or the edge (3D) already meets the target."""
    dimension = ends.point.shape[1]
    facet, corner = np.divmod(ends.side[end], dimension)
    planes = targets.planes[target]
    first, second = (
        np.einsum("nd,nd->n", planes[:, 0, :dimension], drawn.corners[facet, k]) - planes[:, 0, 3]
        for k in (corner, (corner + 1) % dimension)
    )
    if dimension == 3:
        starts_on_it = (np.abs(first) <= rounding) != (np.abs(second) <= rounding)
        return starts_on_it | (first * second < -(rounding**2))
    is_across = first * second < 0
    share = np.divide(first, first - second, out=np.zeros_like(first), where=is_across)
    crossing = ends.point[end] + share[:, None] * (
        drawn.corners[facet, 1 - corner] - ends.point[end]
    )
    beyond_ends = np.einsum("npd,nd->np", planes[:, 1:, :2], crossing) - planes[:, 1:, 3]
    return is_across & np.all(beyond_ends < 0, axis=1)


def _extend_edges(
    facets: Facets, vertex: np.ndarray, sides: np.ndarray, widths: np.ndarray
) -> Facets:
    """Pushes edges outward through what they nearly touch. Shared corners move as one."""
    extension = np.zeros(vertex.size)
    np.maximum.at(extension, sides, _OVERSHOOT * widths)
    # One near point is where an edge crosses something; two are an edge that runs along it.
    moved = np.flatnonzero(np.bincount(sides, minlength=vertex.size) >= 2)
    if len(moved) == 0:
        return facets
    facet, corner = np.divmod(moved, 3)
    steps = np.zeros((vertex.max() + 1, 3))
    push = extension[moved, None] * facets.planes[facet, 1 + corner, :3]
    for k in (corner, (corner + 1) % 3):
        np.add.at(steps, vertex[facet, k], push)
    return Facets(facets.corners + steps[vertex], facets.owners)
