"""Turns crossing, overlapping and nearly touching segments into a planar graph.

triangle crashes on repeated vertices, and cannot resolve a joint that misses by a rounding error.
"""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

_MOST_PASSES = 30


def components(count, first, second):
    """The label of each of `count` items, when each `first` is linked to its `second`."""
    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def node_segments(points, segments, owners, tolerance):
    """Merge points within `tolerance`, and split segments where they touch a point or cross.

    Returns the points, the pieces as ascending pairs of positions in them, and each piece's owner.
    Pieces that overlap become equal pairs. Of points that merge, the earliest keeps its place.
    """
    for _ in range(_MOST_PASSES):
        pairs = KDTree(points).query_pairs(tolerance, output_type="ndarray")
        labels = components(len(points), *pairs.T)
        points = points[np.unique(labels, return_index=True)[1]]
        segments = np.sort(labels[segments], axis=1)
        has_length = segments[:, 0] != segments[:, 1]
        segments, owners = segments[has_length], owners[has_length]

        tree = shapely.STRtree(shapely.linestrings(points[segments]))
        cuts = _touching_points(points, segments, tree, tolerance)
        if not len(cuts[0]):
            crossings = _crossings(tree)
            if not len(crossings):
                return points, segments, owners
            points = np.vstack([points, crossings])
        else:
            segments, owners = _split(segments, owners, *cuts)
    raise RuntimeError("The linework does not settle into a planar graph")


def _touching_points(points, segments, tree, tolerance):
    """Each segment with a point that touches its inside, and how far along it that point is."""
    point, segment = tree.query(shapely.points(points), "dwithin", distance=tolerance)
    start, end = points[segments[segment].T]
    share = np.sum((points[point] - start) * (end - start), 1) / np.sum((end - start) ** 2, 1)
    inside = (share > 0) & (share < 1) & np.all(segments[segment] != point[:, None], axis=1)
    return segment[inside], point[inside], share[inside]


def _crossings(tree):
    first, second = tree.query(tree.geometries, "crosses")
    once = first < second
    lines = tree.geometries
    return shapely.get_coordinates(shapely.intersection(lines[first[once]], lines[second[once]]))


def _split(segments, owners, segment, point, share):
    count = len(segments)
    segment = np.concatenate([np.repeat(np.arange(count), 2), segment])
    order = np.lexsort((np.concatenate([np.tile([0.0, 1.0], count), share]), segment))
    segment, point = segment[order], np.concatenate([segments.ravel(), point])[order]
    same = segment[:-1] == segment[1:]
    return np.column_stack([point[:-1], point[1:]])[same], owners[segment[:-1][same]]
