"""Meshes from triangle and tetgen. Run as a program, it meshes the plan in its working folder."""

import pickle
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import shapely

from barrier_gui.meshing.plan import MeshPlan
from barrier_gui.meshing.structured import piece_count

PLAN_FILE, MESH_FILE = "plan.pickle", "mesh.npz"
# Largest area and volume of a cell, in mesh sizes, at which the mean edge is one mesh size.
_MAX_AREA = 0.64
_MAX_VOLUME = 0.185
# The meshers see coordinates rounded to this share of the span, and so decide their ties alike
# wherever on the map the model lies.
_GRAIN = 2.0**-23


def unstructured_simplices(plan: MeshPlan) -> tuple[np.ndarray, np.ndarray]:
    """Local points (nodes, d) and cells (cells, d + 1), from Triangle or TetGen."""
    return _triangles(plan) if plan.rings else _tetrahedra(plan)


def _triangles(plan: MeshPlan) -> tuple[np.ndarray, np.ndarray]:
    rings = [np.subtract(ring, plan.origin) for ring in plan.rings]
    span = max(ring.max() for ring in rings)
    size = float(f"{plan.size / span:.6g}")
    random = np.random.default_rng(plan.seed)
    # Columns 0 and 1 are the rounded coordinates, and 2 and 3 the true ones.
    rings = [
        _subdivide_ring(np.hstack([_rounded(ring / span), ring]), size, random) for ring in rings
    ]
    points, cells = _fill([ring[:, :2] for ring in rings], size, random)
    outline = np.vstack(rings)
    points *= span
    points[: len(outline)] = outline[:, 2:]
    return points, cells


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.round(values / _GRAIN) * _GRAIN


def _uneven_steps(length: float, size: float, random: np.random.Generator) -> np.ndarray:
    """Shares of an edge from 0 to just short of 1, about `size` apart and a little irregular."""
    count = piece_count(length, size)
    return (np.arange(count) + np.append(0, random.uniform(-0.1, 0.1, count - 1))) / count


def _subdivide_ring(ring: np.ndarray, size: float, random: np.random.Generator) -> np.ndarray:
    edges = [
        start + np.outer(_uneven_steps(np.hypot(*(end - start)[:2]), size, random), end - start)
        for start, end in pairwise([*ring, ring[0]])
        if np.any(start[:2] != end[:2])
    ]
    return np.vstack(edges)


def _fill(
    rings: list[np.ndarray], size: float, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Triangles inside the rings, whose points come first and are joined by no others."""
    import triangle

    outline = np.vstack(rings)
    # triangle crashes on a repeated point, as where a hole touches the outline.
    _, first, same = np.unique(outline, axis=0, return_index=True, return_inverse=True)
    kept = np.sort(first)
    numbers = np.split(np.searchsorted(kept, first[same]), np.cumsum([len(r) for r in rings[:-1]]))
    segments = np.vstack([np.column_stack([ring, np.roll(ring, -1)]) for ring in numbers])
    # A few random points make each seed's mesh differ throughout.
    shape = shapely.Polygon(rings[0], rings[1:])
    seeds = random.uniform(outline.min(axis=0), outline.max(axis=0), (3, 2))
    seeds = seeds[shapely.contains_xy(shape.buffer(-size), *seeds.T)][:1]
    geometry = {"vertices": np.vstack([outline[kept], seeds]) / size, "segments": segments}
    if len(rings) > 1:
        inside_holes = [shapely.Polygon(ring).point_on_surface() for ring in rings[1:]]
        geometry["holes"] = shapely.get_coordinates(inside_holes) / size
    result = triangle.triangulate(geometry, f"pq30a{_MAX_AREA}YQ")
    added = result["vertices"][len(kept) :] * size
    renumbered = np.concatenate([kept, len(outline) + np.arange(len(added))])
    return np.vstack([outline, added]), renumbered[result["triangles"]]


def _tetrahedra(plan: MeshPlan) -> tuple[np.ndarray, np.ndarray]:
    import tetgen

    true_breaks = plan.local_breaks()
    span = max(axis[-1] for axis in true_breaks)
    breaks = [_rounded(axis / span) for axis in true_breaks]
    thinnest = min(axis[-1] for axis in breaks)
    size = min(float(f"{plan.size / span:.6g}"), 2 * thinnest)
    points, triangles = _block_surface(breaks, size, np.random.default_rng(plan.seed))
    points, cells = tetgen.TetGen(points / size, triangles.astype(np.int32)).tetrahedralize(
        # Y keeps the surface as given, and M stops coplanar patches from being merged.
        switches=f"pq1.4/12a{_MAX_VOLUME}YMzQS100000000"
    )[:2]
    points = points * size
    for axis, (rounded, true) in enumerate(zip(breaks, true_breaks, strict=True)):
        nearest = rounded[np.abs(points[:, axis, None] - rounded).argmin(axis=1)]
        on_break = np.abs(points[:, axis] - nearest) < 1e-13
        points[:, axis] = np.interp(np.where(on_break, nearest, points[:, axis]), rounded, true)
    return points, cells


def _block_surface(
    breaks: list[np.ndarray], size: float, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Triangulates each rectangle between the breaks; neighbours share their edge's points."""
    ticks = [
        [
            np.append(low + (high - low) * _uneven_steps(high - low, size, random), high)
            for low, high in pairwise(axis)
        ]
        for axis in breaks
    ]
    points, triangles, count = [], [], 0
    for axis, end in product(range(3), (0, -1)):
        u, v = (axis + 1) % 3, (axis + 2) % 3
        for us, vs in product(ticks[u], ticks[v]):
            ring = [(x, vs[0]) for x in us[:-1]] + [(us[-1], y) for y in vs[:-1]]
            ring += [(x, vs[-1]) for x in us[:0:-1]] + [(us[0], y) for y in vs[:0:-1]]
            flat, cells = _fill([np.array(ring)], size, random)
            placed = np.full((len(flat), 3), breaks[axis][end])
            placed[:, [u, v]] = flat
            points.append(placed)
            triangles.append(cells + count)
            count += len(flat)
    unique, numbers = np.unique(np.vstack(points), axis=0, return_inverse=True)
    return unique, numbers[np.vstack(triangles)]


if __name__ == "__main__":
    made = unstructured_simplices(pickle.loads(Path(PLAN_FILE).read_bytes()))
    np.savez(MESH_FILE, points=made[0], cells=made[1])
