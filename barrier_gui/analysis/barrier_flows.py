"""How much water crosses each barrier, and the jump in pressure along it."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.model import Point

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


class BarrierFlow(NamedTuple):
    """`net` is positive from a polyline's left to its right, or along a polygon's normal.

    `gross` adds both directions. `place` is that of the largest jump, if there is any.
    """

    net: float
    gross: float
    largest_jump: float
    place: Point | None


def jump_profile(solution: "Solution", position: int) -> tuple[np.ndarray, np.ndarray]:
    """In 2D: the distance along a barrier, and the jump there; NaN parts it where it has none."""
    jumps, mesh = solution.jumps, solution.mesh
    rows = (jumps.barrier == position) & (jumps.measure > 1e-7 * mesh.span)
    corners, jump = jumps.corners[rows], jumps.jump[rows]
    points = np.array(solution.model.barriers[position].points) - mesh.origin
    legs = np.diff(points, axis=0)
    sizes = np.linalg.norm(legs, axis=1)
    along = legs / np.maximum(sizes, np.finfo(float).tiny)[:, None]
    offsets = corners.mean(axis=1)[:, None] - points[:-1]
    reach = np.clip(np.sum(offsets * along, axis=2), 0, sizes)
    leg = np.linalg.norm(offsets - reach[..., None] * along, axis=2).argmin(axis=1)
    distance = np.einsum("nkd,nd->nk", corners - points[leg, None], along[leg])
    distance += (np.cumsum(sizes) - sizes)[leg, None]
    forward, order = np.argsort(distance, axis=1), np.argsort(distance.mean(axis=1))
    distance = np.take_along_axis(distance, forward, 1)[order]
    jump = np.take_along_axis(jump, forward, 1)[order]
    gaps = 2 + 2 * np.flatnonzero(distance[1:, 0] - distance[:-1, 1] > 1e-5 * mesh.span)
    return np.insert(distance.ravel(), gaps, np.nan), np.insert(jump.ravel(), gaps, np.nan)


def barrier_flows(solution: "Solution") -> tuple[BarrierFlow, ...]:
    """One for each barrier: flows in m³/s, and jumps in Pa."""
    jumps, mesh, count = solution.jumps, solution.mesh, len(solution.model.barriers)
    flows = jumps.flow * solution.model.thickness
    net, gross = (np.bincount(jumps.barrier, each, count) for each in (flows, np.abs(flows)))
    # An arm that barely clips a cell carries nothing, and its jump means nothing.
    finest = mesh.mean_edge_length / 2**solution.model.mesh.refine
    is_real = jumps.measure > 1e-5 * finest ** (mesh.dimension - 1)
    sizes = np.abs(jumps.jump).max(axis=1) * is_real
    order, largest = np.argsort(sizes), np.full(count, -1)
    largest[jumps.barrier[order]] = order
    places = (jumps.corners.mean(axis=1)[largest[largest >= 0]] + mesh.origin).tolist()
    found = iter(map(tuple, places))
    return tuple(
        BarrierFlow(float(one), float(both), float(sizes[row]), next(found))
        if row >= 0
        else BarrierFlow(0.0, 0.0, 0.0, None)
        for one, both, row in zip(net, gross, largest, strict=True)
    )
