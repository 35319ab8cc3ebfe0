"""The ends of barriers: which are free, which nearly touch, and closing the hairline gaps.

In 3D the ends are the edges of a surface, looked at in points along them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.facets import (
    Facets,
    closest_points,
    feature_facets,
    region_facets,
    side_lengths,
    trimmed,
)
from barrier_gui.cutting.matching import first_equal_rows, overlapping_boxes
from barrier_gui.cutting.tolerances import ON_PLANE, fit_tolerance
from barrier_gui.layers import solid_of, surfaces_of
from barrier_gui.meshing.simplices import lengths, unit
from barrier_gui.model import Model
from barrier_gui.runtime.kernels import kernel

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


class NetworkEnds(NamedTuple):
    """The gaps that were `closed`, and the `narrow` open ones, no wider than the mesh size.

    `tips` are points on the free ends, and `tip_directions` point outward there.
    """

    closed: Gaps
    narrow: Gaps
    tips: np.ndarray
    tip_directions: np.ndarray
    tip_owners: np.ndarray


@dataclass(frozen=True, eq=False)
class FeatureNetwork:
    """The barriers as `drawn`, and as `sealed` once their small gaps are shut.

    In 2D, `bridges` shut those gaps.
    """

    drawn: Facets
    bridges: Facets
    sealed: Facets
    find_ends: Callable[[], NetworkEnds]

    @classmethod
    def bridged(
        cls, drawn: Facets, bridges: Facets, span: float, find_ends: Callable[[], NetworkEnds]
    ) -> "FeatureNetwork":
        """The bridges are sorted, so that the answer does not depend on earlier edits."""
        bridges = bridges[np.lexsort([*bridges.corners.reshape(-1, 4).T, bridges.owners])]
        return cls(drawn, bridges, trimmed(drawn + bridges, span), find_ends)

    @cached_property
    def ends(self) -> NetworkEnds:
        """Only refinement and the notices need these."""
        return self.find_ends()


class _Ends(NamedTuple):
    """`side` numbers the rim planes of all facets. A bend of a polyline is no true end."""

    point: np.ndarray
    outward: np.ndarray
    facet: np.ndarray
    side: np.ndarray
    is_true: np.ndarray


def barrier_network(model: Model, spacing: float | None = None) -> FeatureNetwork:
    """`spacing` is that of the points along edges in 3D; by default, half the mesh size."""
    return network_of(model, _facets(model, "barriers"), spacing)


def fracture_network(model: Model) -> FeatureNetwork:
    """On a mesh that follows the fractures, their small gaps need closing as the barriers' do."""
    return network_of(model, _facets(model, "fractures"))


def snap_reach(model: Model) -> float:
    """The widest gap that is closed."""
    return max(model.snap_distance, _rounding(model))


def _rounding(model: Model) -> float:
    """A narrower gap is rounding in the coordinates, and not worth a word."""
    return 1e-10 * model.span + 20 * float(np.spacing(np.abs(solid_of(model).bounds.low).max()))


def _facets(model: Model, collection: str) -> Facets:
    origin = np.array(solid_of(model).bounds.low)
    return feature_facets(surfaces_of(model, collection), origin, model.span)


def network_of(model: Model, drawn: Facets, spacing: float | None = None) -> FeatureNetwork:
    """That of any facets in the model's domain."""
    domain, spacing = solid_of(model), spacing or model.mesh_size / 2
    origin, dimension = np.array(domain.bounds.low), model.dimension
    rounding, snap = _rounding(model), snap_reach(model)
    drawn, seams = _close_seams(drawn, snap if dimension == 3 else 0)
    corners = region_facets([domain], origin).corners
    # In 3D two triangles make one wall.
    walls = Facets(corners, -1 - np.arange(len(corners)) // (dimension - 1))
    drawn = _onto_walls(drawn, walls, fit_tolerance(model.span, origin))
    targets = drawn + walls
    vertex = _weld(drawn)
    ends = _polyline_ends(drawn, vertex) if dimension == 2 else _edges(drawn, vertex, spacing)
    is_inside = domain.contains(ends.point + origin)

    def gaps_within(
        reach: float, asked: np.ndarray
    ) -> tuple[Gaps, np.ndarray, np.ndarray, np.ndarray]:
        """Also each gap's end, its cosine with that end's direction, and if the end is past."""
        end, target, nearest = _nearest_of_each_owner(ends, asked, reach, targets, vertex)
        start, other = ends.point[end], targets.owners[target]
        ahead = np.sum(unit(nearest - start) * ends.outward[end], axis=1)
        is_past = _passes(ends, end, drawn, targets, target, rounding)
        is_past |= (other < 0) & ~is_inside[end]
        gaps = Gaps(drawn.owners[ends.facet[end]], other, start, nearest, lengths(nearest - start))
        return gaps, end, ahead, is_past

    gaps, end, ahead, is_past = gaps_within(snap, np.arange(len(is_inside)))
    is_other, is_gap = gaps.owner != gaps.other, gaps.width > ON_PLANE * model.span
    if dimension == 2:
        is_gap &= ~is_past & (is_other | (ends.is_true[end] & (ahead > -_AHEAD)))

    def find_ends() -> NetworkEnds:
        is_tip = ends.is_true & is_inside
        is_tip[end[is_other | (ahead > -_AHEAD)]] = False
        is_closed = is_gap & (gaps.width > rounding) & is_inside[end]
        is_closed &= (ahead > _AHEAD) | (dimension == 2)
        closed = (
            np.concatenate([ours[is_closed], theirs[seams.width > rounding]])
            for ours, theirs in zip(gaps, seams, strict=True)
        )
        tips = np.flatnonzero(is_tip)
        owners = drawn.owners[ends.facet[tips]]
        return NetworkEnds(
            Gaps(*closed), narrow_gaps(tips), ends.point[tips], ends.outward[tips], owners
        )

    def narrow_gaps(tips: np.ndarray) -> Gaps:
        # With dozens of barriers to a cell, the nearest few tell as much as all of them would.
        between = (domain.measure / (1 + drawn.owners.max(initial=0))) ** (1 / dimension)
        gaps, _, ahead, is_past = gaps_within(max(min(model.mesh_size, 2 * between), snap), tips)
        if dimension == 2:
            is_narrow = ahead > np.where(gaps.owner == gaps.other, _AHEAD, -_AHEAD)
        else:
            is_narrow = (ahead > _AHEAD) & (gaps.owner != gaps.other)
        return Gaps(*(column[is_narrow & ~is_past] for column in gaps))

    if dimension == 2:
        bridges = Facets(np.stack([gaps.start, gaps.end], axis=1), gaps.owner)[is_gap]
        return FeatureNetwork.bridged(drawn, bridges, model.span, find_ends)
    sealed = _extend_edges(drawn, vertex, ends.side[end[is_gap]], gaps.width[is_gap])
    return FeatureNetwork(drawn, drawn[np.arange(0)], trimmed(sealed, model.span), find_ends)


def _close_seams(facets: Facets, snap: float) -> tuple[Facets, Gaps]:
    """Joins corners that nearly coincide, since surfaces that continue each other never cross."""
    dimension = facets.corners.shape[1]
    points, owners = facets.corners.reshape(-1, dimension), facets.owners.repeat(dimension)
    if not snap or not len(points):
        return facets, Gaps(owners[:0], owners[:0], points[:0], points[:0], np.empty(0))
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
    """Numbers the corners, (facets, d), each after the first equal one of its feature."""
    dimension = facets.corners.shape[1]
    points, owners = facets.corners.reshape(-1, dimension), facets.owners.repeat(dimension)
    return first_equal_rows(points, owners).reshape(-1, dimension)


def _polyline_ends(facets: Facets, vertex: np.ndarray) -> _Ends:
    uses = np.bincount(vertex.ravel())
    side, points = np.flatnonzero(uses), facets.corners.reshape(-1, 2)
    point = points.take(side, axis=0)
    outward = unit(point - points.take(side ^ 1, axis=0))
    return _Ends(point, outward, side >> 1, side, uses[side] == 1)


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
    ends: _Ends, asked: np.ndarray, reach: float, targets: Facets, vertex: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Triples (end, target facet, nearest point), one for each owner within reach of an end."""
    end, target = overlapping_boxes(ends.point.take(asked, axis=0)[:, None], targets.corners, reach)
    end = asked[end]
    keep = _may_be_gap(ends.point, ends.facet, end, target, targets.planes, vertex, reach)
    end, target = end[keep], target[keep]

    nearest = closest_points(targets, target, ends.point[end])
    distance = lengths(nearest - ends.point[end])
    order = np.lexsort([distance, targets.owners[target], end])
    order = order[distance[order] <= reach]
    keys = np.column_stack([end, targets.owners[target]])[order]
    order = order[np.any(np.diff(keys, axis=0, prepend=-1 - len(targets)) != 0, axis=1)]
    return end[order], target[order], nearest[order]


@kernel
def _may_be_gap(
    points: np.ndarray,
    own_facets: np.ndarray,
    ends: np.ndarray,
    targets: np.ndarray,
    planes: np.ndarray,
    vertex: np.ndarray,
    reach: float,
) -> np.ndarray:
    """Whether each end is within reach of its target's plane, and is no neighbour of that facet."""
    keep, dimension = np.empty(len(ends), np.bool_), points.shape[1]
    for pair in range(len(ends)):
        end, target = ends[pair], targets[pair]
        rise = -planes[target, 0, 3]
        for axis in range(dimension):
            rise += planes[target, 0, axis] * points[end, axis]
        keep[pair] = abs(rise) <= reach
        for i in range(dimension if target < len(vertex) else 0):
            for j in range(dimension):
                keep[pair] &= vertex[target, i] != vertex[own_facets[end], j]
    return keep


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
