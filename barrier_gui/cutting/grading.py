"""Where a refined mesh should be fine. It stays unfitted: only sizes follow the features."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from barrier_gui.cutting.facets import Facets, feature_facets, halve, side_lengths
from barrier_gui.cutting.gaps import FeatureNetwork, barrier_network
from barrier_gui.meshing.bisection import check_node_count, refine_mesh
from barrier_gui.meshing.boundary_entries import facet_entries
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, Point
from barrier_gui.model.point_sources import point_sources
from barrier_gui.runtime import Monitor

# Cell size over distance: gentle around the few places where the gradient is unbounded, and
# steeper where there are many.
_GENTLE, _STEEP = 0.22, 0.8
_GROWTH_IN_3D = 0.7  # always steep, since rims are lines and cost many nodes
_GROWTH_FROM_FEATURES = 1.0  # beside a feature the pressure is smooth, so cells may double
# Refinement may add about this many times the mesh's nodes.
_NODE_SHARE_FOR_POINTS = 3.0
_NODE_SHARE_FOR_FEATURES = {2: 3.5, 3: 1.5}
# Measured: nodes added for each point and level at growth 1, and for each fine cell of a feature.
_NODES_PER_POINT = 5.0
_NODES_PER_FEATURE_CELL = 6.0
_CONE_LEVELS = {2: 9, 3: 4}  # halvings towards a well with a schedule
_MOST_SAMPLES = 3_000_000  # bounds the memory; past it, features are divided no further


@dataclass(frozen=True)
class Focus:
    """Points near which cells shrink to `size`; they grow by `growth` times their distance."""

    tree: KDTree
    size: float
    growth: float


class Grading:
    """The wanted cell size at local points, for `model.mesh.refine` levels."""

    def __init__(self, model: Model, mesh: Mesh, network: FeatureNetwork) -> None:
        self._coarsest = 2 * mesh.mean_edge_length
        size, levels, dimension = mesh.mean_edge_length, model.mesh.refine, mesh.dimension
        finest = size / 2**levels
        fractures = feature_facets(model.fractures, mesh.origin, model.span)
        tips, rims = network.ends.tips, _patch_rims(model, mesh)
        if dimension == 3:
            # Tips stand half a cell apart and rims a whole one. Along such lines, all the levels
            # add up to about two of the finest.
            along_lines = (len(tips) / 2 + len(rims)) * 2**levels
            check_node_count(2 * _NODES_PER_POINT * along_lines / _GROWTH_IN_3D**2, dimension)
            tips = barrier_network(model, finest).ends.tips if len(tips) else tips
        singular = [
            tips,
            _samples(rims, finest),
            point_sources(model).points - mesh.origin,
        ]
        if dimension == 2:
            singular.append(_fracture_ends(fractures, network.drawn))
        points = np.vstack(singular)
        affordable = (
            _NODES_PER_POINT * levels * len(points) / (_NODE_SHARE_FOR_POINTS * len(mesh.points))
        )
        growth = min(max(affordable**0.5, _GENTLE), _STEEP) if dimension == 2 else _GROWTH_IN_3D
        if dimension == 2:
            check_node_count(_NODES_PER_POINT * len(points) * levels / growth**2, dimension)
        self._foci = [Focus(KDTree(points), finest, growth)]
        # Barriers come last, since the enriched method needs no help along them.
        spare_nodes = _NODE_SHARE_FOR_FEATURES[dimension] * len(mesh.points)
        for facets in (fractures, network.drawn):
            measure = _measure_inside(facets, mesh)
            for level in range(levels if measure else 0, 0, -1):
                along = size / 2**level
                cost = _NODES_PER_FEATURE_CELL * measure / along ** (dimension - 1)
                if cost <= spare_nodes:
                    tree = KDTree(_samples(facets.corners, along))
                    self._foci.append(Focus(tree, along, _GROWTH_FROM_FEATURES))
                    spare_nodes -= cost
                    break

    def __call__(self, points: np.ndarray) -> np.ndarray:
        sizes = np.full(len(points), np.inf)
        for focus in self._foci:
            distance = focus.tree.query(points, distance_upper_bound=self._coarsest / focus.growth)[
                0
            ]
            sizes = np.minimum(sizes, np.maximum(focus.size, focus.growth * distance))
        return sizes


def changing_wells(model: Model) -> list[tuple[Point, float | None]]:
    """The places and radii of those that have a schedule, in a run."""
    return [(well.point, well.radius) for well in model.wells if well.schedule and model.time]


def graded_to_cones(mesh: Mesh, model: Model, monitor: Monitor) -> Mesh:
    """Finer round the `changing_wells`. It does not depend on the barriers, so a drag keeps it."""
    wells = changing_wells(model)
    return refine_mesh(mesh, _ConeGrading(mesh, wells), monitor) if wells else mesh


class _ConeGrading:
    """The wanted cell size round wells. A young cone is as small as the well."""

    def __init__(self, mesh: Mesh, wells: list[tuple[Point, float | None]]) -> None:
        self._tree = KDTree([np.subtract(point, mesh.origin) for point, _ in wells])
        least = mesh.mean_edge_length / 2 ** _CONE_LEVELS[mesh.dimension]
        self._finest = np.array([max(2 * (radius or 0), least) for _, radius in wells])
        crowded = _GENTLE * (len(wells) / 2) ** 0.5
        self._growth = min(max(_GENTLE, crowded), _STEEP) if mesh.dimension == 2 else _GROWTH_IN_3D

    def __call__(self, points: np.ndarray) -> np.ndarray:
        distance, well = self._tree.query(points)
        return np.maximum(self._finest[well], self._growth * distance)


def _measure_inside(facets: Facets, mesh: Mesh) -> float:
    """Roughly: no facet counts for more than could fit into the domain."""
    return float(np.minimum(facets.measures, 1.5 * mesh.span ** (mesh.dimension - 1)).sum())


def _samples(corners: np.ndarray, spacing: float) -> np.ndarray:
    """Points at most `spacing` apart on points, segments or triangles, given as (n, k, d)."""
    found = [corners.reshape(-1, corners.shape[2])]
    while 0 < len(corners) < _MOST_SAMPLES:
        corners = corners[side_lengths(corners).max(axis=1) > spacing]
        corners = halve(corners)
        found.append(corners[: len(corners) // 2].reshape(-1, corners.shape[2]))
    return np.unique(np.vstack(found), axis=0)


def _patch_rims(model: Model, mesh: Mesh) -> np.ndarray:
    """Where a held pressure ends, unless in a sharp corner: points, or segments in 3D."""
    facets, dimension = mesh.boundary_facets, mesh.dimension
    entries = facet_entries(model, mesh)
    means = [np.mean(e.pressure or 0.0) if e.is_fixed else np.nan for e in model.boundaries]
    held = np.array([*means, np.nan])[entries]
    ridges = np.sort(np.stack([np.delete(facets, k, axis=1) for k in range(dimension)], axis=1))
    ridges = ridges.reshape(-1, dimension - 1)
    order = np.lexsort(ridges.T)
    one, other = order[::2] // dimension, order[1::2] // dimension
    is_flat = np.sum(mesh.inward_normals[one] * mesh.inward_normals[other], axis=1) > 0.2
    ends = (np.isnan(held[one]) != np.isnan(held[other])) & is_flat
    steps = np.abs(held[one] - held[other]) > 0
    return mesh.points[ridges[order[::2][ends | steps]]]


def _fracture_ends(fractures: Facets, barriers: Facets) -> np.ndarray:
    """In 2D: the ends of fractures, and where barriers break them."""
    firsts = np.flatnonzero(np.diff(fractures.owners, prepend=-1, append=-1))
    ends = [(fractures.corners[a, 0], fractures.corners[b - 1, 1]) for a, b in pairwise(firsts)]
    lines, walls = shapely.linestrings(fractures.corners), shapely.linestrings(barriers.corners)
    line, wall = shapely.STRtree(walls).query(lines, predicate="intersects")
    crossings = shapely.get_coordinates(shapely.intersection(lines[line], walls[wall]))
    return np.vstack([np.reshape(ends, (-1, 2)), crossings])
