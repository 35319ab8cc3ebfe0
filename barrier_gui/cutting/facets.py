"""Features and region outlines as arrays of flat simplices, in local coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, product

import numpy as np

from barrier_gui.cutting.convex import Vector, cross, dot, minus, norm, step
from barrier_gui.cutting.tolerances import HAIRLINE, SHIFT_DIRECTION
from barrier_gui.layers import Solid
from barrier_gui.meshing.simplices import facet_measures, lengths
from barrier_gui.model import Feature, Model, Region, River
from barrier_gui.model.facets import facet_indices
from barrier_gui.model.outline import patches, stretches
from barrier_gui.runtime.kernels import kernel, subkernel

_FAR = 100  # spans of the domain


@dataclass(frozen=True, eq=False)
class Facets:
    """Segments in 2D or triangles in 3D: `corners` is (facets, d, d).

    `owners` says which feature or region each belongs to.
    """

    corners: np.ndarray
    owners: np.ndarray

    def __len__(self) -> int:
        return len(self.owners)

    def __add__(self, other: "Facets") -> "Facets":
        return Facets(
            np.vstack([self.corners, other.corners]), np.append(self.owners, other.owners)
        )

    def __getitem__(self, rows: np.ndarray) -> "Facets":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Facets(self.corners.take(rows, axis=0), self.owners.take(rows))

    @cached_property
    def measures(self) -> np.ndarray:
        """Lengths in m, or areas in m²: (facets,)."""
        return facet_measures(self.corners)

    @cached_property
    def corners_in_space(self) -> np.ndarray:
        """With three coordinates, also in 2D."""
        padded = np.zeros((*self.corners.shape[:2], 3))
        padded[..., : self.corners.shape[2]] = self.corners
        return padded

    @cached_property
    def planes(self) -> np.ndarray:
        """(facets, d + 1, 4): each facet's own plane, then those that stand on its rim.

        Rim plane i passes through corner i, and faces outward.
        """
        return _planes(self.corners_in_space)

    @property
    def normals(self) -> np.ndarray:
        """Unit normals: (facets, d)."""
        return self.planes[:, 0, : self.corners.shape[2]]


def trimmed(facets: Facets, span: float) -> Facets:
    """Halves facets far larger than the domain, and drops the halves that are far from it.

    Planes through distant corners are too inexact to meet within the cutting tolerances.
    """
    if len(facets) == 0 or 2 * np.ptp(facets.corners) <= _FAR * span:
        return facets
    done, corners, owners = (
        Facets(facets.corners[:0], facets.owners[:0]),
        facets.corners,
        facets.owners,
    )
    while len(owners):
        is_long = side_lengths(corners).max(axis=1) > _FAR * span
        done += Facets(corners[~is_long], owners[~is_long])
        corners, owners = halve(corners[is_long]), np.tile(owners[is_long], 2)
        is_near = np.all((corners.min(axis=1) < 2 * span) & (corners.max(axis=1) > -span), axis=1)
        corners, owners = corners[is_near], owners[is_near]
    return done


def halve(corners: np.ndarray) -> np.ndarray:
    """Splits each segment or triangle across its longest side: first halves, then second ones."""
    rows, first = np.arange(len(corners)), side_lengths(corners).argmax(axis=1)
    second = (first + 1) % corners.shape[1]
    one, other = corners.copy(), corners.copy()
    one[rows, first] = other[rows, second] = (corners[rows, first] + corners[rows, second]) / 2
    return np.vstack([one, other])


def outer_rims(facets: Facets) -> np.ndarray:
    """(facets, d): False for a side that a triangle shares with another in the same plane."""
    count, dimension = facets.corners.shape[:2]
    if dimension == 2 or count == 0:
        return np.ones((count, dimension), dtype=bool)
    middles = (facets.corners + np.roll(facets.corners, -1, axis=1)).reshape(-1, 3)
    keys = np.column_stack([middles, facets.owners.repeat(3)])
    side = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    # The rims of two triangles that continue each other face opposite ways.
    outward = facets.planes[:, 1:, :3].reshape(-1, 3)
    total = np.column_stack([np.bincount(side, column) for column in outward.T])
    return (lengths(total)[side] > 1e-7).reshape(count, 3)


def closest_points(facets: Facets, which: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each point, the nearest point of the facet that `which` pairs it with."""
    corners, planes, dimension = facets.corners[which], facets.planes[which], points.shape[1]
    sides = np.roll(corners, -1, axis=1) - corners
    shares = np.sum((points[:, None] - corners) * sides, axis=2) / np.sum(sides * sides, axis=2)
    on_sides = corners + np.clip(shares, 0, 1)[..., None] * sides
    nearest = on_sides[np.arange(len(points)), lengths(on_sides - points[:, None]).argmin(axis=1)]
    heights = np.einsum("npd,nd->np", planes[..., :dimension], points) - planes[..., 3]
    is_over = np.all(heights[:, 1:] <= 0, axis=1)
    return np.where(is_over[:, None], points - heights[:, :1] * planes[:, 0, :dimension], nearest)


def distances_to(facets: Facets, point: np.ndarray) -> np.ndarray:
    """From one local point to each facet."""
    rows = np.arange(len(facets))
    return lengths(closest_points(facets, rows, np.tile(point, (len(rows), 1))) - point)


def is_screened(facets: Facets, start: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Whether a facet stands between a local point and each of `ends`.

    A point on a facet counts as lying on the side to which the cut mesh is displaced.
    """
    dimension, reach = len(start), np.abs(ends - start).max(initial=0)
    corners = facets.corners
    is_near = (corners.min(axis=1) <= start + reach) & (corners.max(axis=1) >= start - reach)
    planes = facets.planes[is_near.all(axis=1)]
    start = start + 1e-6 * reach * SHIFT_DIRECTION[:dimension]
    before = planes[..., :dimension] @ start - planes[..., 3]
    after = np.einsum("fpd,nd->nfp", planes[..., :dimension], ends) - planes[..., 3]
    crosses = before[:, 0] * after[..., 0] < 0
    share = before[:, 0] / np.where(crosses, before[:, 0] - after[..., 0], 1)
    rims = before[:, 1:] + share[..., None] * (after[..., 1:] - before[:, 1:])
    return np.any(crosses & np.all(rims <= 1e-9 * reach, axis=2), axis=1)


def side_lengths(corners: np.ndarray) -> np.ndarray:
    """From each corner to the next: (n, corners, d) gives (n, corners)."""
    return lengths(corners - np.roll(corners, -1, axis=1))


def feature_facets(features: Sequence[Feature | River], origin: np.ndarray, span: float) -> Facets:
    """Leaves out facets of no size, such as come from repeated points."""
    dimension = len(origin)
    if dimension == 2:
        counts = np.array([len(feature.points) for feature in features], dtype=int)
        points = np.fromiter(chain.from_iterable(chain(*(f.points for f in features))), float)
        points, owners = points.reshape(-1, 2), np.repeat(np.arange(len(features)), counts)
        starts = np.flatnonzero(owners[:-1] == owners[1:])
        corners, owners = points.take(np.column_stack([starts, starts + 1]), axis=0), owners[starts]
    else:
        triangles = [_triangles(feature) for feature in features]
        corners = np.vstack([np.empty((0, 3, 3)), *triangles])
        owners = np.repeat(np.arange(len(features)), [len(each) for each in triangles])
    corners = corners - origin
    facets, longest = Facets(corners, owners), side_lengths(corners).max(1) if dimension == 3 else 1
    has_size = facets.measures > 0.1 * HAIRLINE * span * longest
    return facets if has_size.all() else facets[has_size]


def region_facets(regions: Sequence[Region | Solid], origin: np.ndarray) -> Facets:
    """The regions' outlines about `origin`. A facet's owner is its region's position."""
    outlines = [_outline(region) - origin for region in regions]
    owners = np.repeat(np.arange(len(regions)), [len(outline) for outline in outlines])
    return Facets(np.vstack([np.empty((0, len(origin), len(origin))), *outlines]), owners)


def wall_facets(model: Model, origin: np.ndarray) -> Facets:
    """The domain's outline. The owners are its `stretches`, or in 3D its `patches`."""
    if model.dimension == 2:
        corners = np.array([(each.start, each.end) for each in stretches(model)]) - origin
        return Facets(corners, np.arange(len(corners)))
    boxes = region_facets([patch.box for patch in patches(model)], origin)
    # A flat box has two equal sides with an area, and the first of them will do.
    return boxes[np.flatnonzero(boxes.measures > 0).reshape(-1, 4)[:, :2].ravel()]


def wall_entries(model: Model) -> np.ndarray:
    """The boundary entry of each owner of the `wall_facets`."""
    walls = stretches(model) if model.dimension == 2 else patches(model)
    return np.array([wall.entry for wall in walls])


@lru_cache(maxsize=4096)
def _triangles(feature: Feature) -> np.ndarray:
    return np.array(feature.points)[facet_indices(feature)]


def _outline(region: Region | Solid) -> np.ndarray:
    if isinstance(region, Solid):  # its walls, and level planes over and under it
        edges, heights = _outline(region.outline), (region.bounds.low[2], region.bounds.high[2])
        ends = np.stack([np.insert(edges, 2, z, axis=2) for z in heights], axis=1).reshape(-1, 4, 3)
        return np.vstack(
            [ends[:, [[0, 1, 3], [0, 3, 2]]].reshape(-1, 3, 3), _outline(region.bounds)[8:]]
        )
    if region.dimension == 2:
        return np.vstack([np.stack([r, np.roll(r, -1, axis=0)], axis=1) for r in region.rings])
    ends = np.array([region.bounds.low, region.bounds.high])
    square = np.array([[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]])
    picks = np.vstack(
        [np.insert(square, axis, end, axis=2) for axis, end in product(range(3), (0, 1))]
    )
    return ends[picks, np.arange(3)]


@subkernel
def _corner(corners: np.ndarray, facet: int, k: int) -> Vector:
    k %= corners.shape[1]
    return corners[facet, k, 0], corners[facet, k, 1], corners[facet, k, 2]


@subkernel
def _unit(vector: Vector) -> Vector:
    length = max(norm(vector), 1e-300)
    return vector[0] / length, vector[1] / length, vector[2] / length


@kernel
def _planes(corners: np.ndarray) -> np.ndarray:
    count = corners.shape[1]
    planes = np.empty((len(corners), count + 1, 4))
    for facet in range(len(corners)):
        a, b, c = _corner(corners, facet, 0), _corner(corners, facet, 1), _corner(corners, facet, 2)
        longest, normal = minus(b, a), cross(minus(b, a), (0.0, 0.0, 1.0))
        if count == 3:
            for side in (minus(c, b), minus(a, c)):
                longest = side if norm(side) > norm(longest) else longest
            # The normal of a needle-shaped triangle is inexact; it must still stand square on it.
            normal, longest = cross(minus(b, a), minus(c, a)), _unit(longest)
            normal = step(normal, -dot(normal, longest), longest)
        normal = _unit(normal)
        for row in range(count + 1):
            here, outward = _corner(corners, facet, max(row - 1, 0)), normal
            if row:
                side = minus(here, _corner(corners, facet, row))
                outward = _unit(cross(normal, side) if count == 3 else side)
            for axis in range(3):
                planes[facet, row, axis] = outward[axis]
            planes[facet, row, 3] = dot(outward, here)
    return planes
