"""Chooses how often to bisect each cell, so that the next mesh spreads its error evenly."""

from bisect import bisect_right
from enum import Enum, auto

import numpy as np

from barrier_gui.cutting.tolerances import shift_length
from barrier_gui.meshing.bisection import bisect_cells
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.runtime import Monitor

_AIM = 0.8  # of the tolerance, so that one more small step is seldom needed
# What a step aims to leave of the error. Too bold a step wastes nodes on a rough indicator, and a
# timid one changes too little to show what the indicator misses.
_BOLDEST, _MOST_TIMID = 0.3, 0.7
# A cell's error falls as its size to this power: between 2 where smooth, and 1 at a tip.
_ORDER = 1.5
_MOST_HALVINGS = 3  # of a cell's size, in one step
# Times the bisections that a smooth error would get. These gave the fewest nodes on real maps.
_AT_TIP, _BESIDE_TIP = 1.5, 0.7
# In displacements of the cut mesh, which must stay small against every cell.
_LEAST_DIAMETER, _LEAST_THICKNESS = 500, 10
_LEAST_GROWTH = 1.1  # at the node limit, a smaller step is not worth its solve
_MOST_LAST_GROWTH = 4  # a longer way to the node limit is gone in two steps
_THRESHOLD_STEP = 0.02  # of a bisection


class Obstacle(Enum):
    """Why a mesh cannot be refined further."""

    NODE_LIMIT = auto()
    SMALLEST_CELLS = auto()


def refined_mesh(
    mesh: Mesh, errors: np.ndarray, tips: np.ndarray, node_limit: int, monitor: Monitor
) -> Mesh | Obstacle:
    """`errors` (cells,) are shares of the tolerance, and `tips` (n, d) are local points.

    A cell with error e that is bisected g times leaves 2ᵍ cells with e·2^(−g(1 + order/d)) each. So
    g = log₂(e)/(1 + order/d) − threshold makes those equal, and the threshold sets their sum.
    """
    dimension, room = mesh.dimension, _bisections_left(mesh)
    most = room.clip(0, _MOST_HALVINGS * dimension)
    stuck, free = errors[most == 0].sum(), errors[most > 0].sum()
    if free == 0 or (stuck > _AIM and free < _AIM):
        return Obstacle.SMALLEST_CELLS
    levels = np.log2(np.maximum(errors, 1e-12 * free)) / (1 + _ORDER / dimension)

    def generations(threshold: float) -> np.ndarray:
        return np.minimum(np.ceil(levels - threshold).clip(min=0), most)

    def error_left(threshold: float) -> float:
        return float(errors @ 2 ** (-_ORDER / dimension * generations(threshold)) - stuck)

    highest = levels[most > 0].max() - _THRESHOLD_STEP
    thresholds = np.arange(highest, levels.min() - most.max(), -_THRESHOLD_STEP)[::-1].tolist()
    wanted = np.clip(_AIM - stuck, _BOLDEST * free, _MOST_TIMID * free)
    first = max(bisect_right(thresholds, wanted, key=error_left) - 1, 0)

    # Bisecting a cell also bisects some of its neighbours; how many is known only afterwards.
    nodes, spill, is_tip = len(mesh.points), 1.0, _is_nearest_node(mesh, tips)
    # Nodes that the last step misplaces are lost for good, so it should start from a fine mesh.
    is_far = node_limit > _MOST_LAST_GROWTH * nodes
    shortened = np.sqrt(nodes * node_limit) if is_far else node_limit
    for threshold in thresholds[first::3]:
        added = nodes * (np.mean(2 ** generations(threshold)) - 1)
        if nodes + spill * added > (node_limit if threshold == thresholds[first] else shortened):
            continue
        if threshold > thresholds[first] and nodes + spill * added < _LEAST_GROWTH * nodes:
            break
        refined = _bisected(mesh, generations(threshold), is_tip, room, monitor)
        if len(refined.points) <= node_limit:
            return refined
        spill = 1.02 * (len(refined.points) - nodes) / added
    return Obstacle.NODE_LIMIT


def _bisections_left(mesh: Mesh) -> np.ndarray:
    shift, diameters = shift_length(mesh), mesh.cell_diameters(np.arange(len(mesh.cells)))
    thicknesses = 1 / np.abs(mesh.gradients).max(axis=(1, 2))
    by_diameter = mesh.dimension * np.log2(diameters / (_LEAST_DIAMETER * shift))
    return np.floor(np.minimum(by_diameter, np.log2(thicknesses / (_LEAST_THICKNESS * shift))))


def _is_nearest_node(mesh: Mesh, points: np.ndarray) -> np.ndarray:
    cells, barycentric = mesh.locate(points)
    is_nearest = np.zeros(len(mesh.points), dtype=bool)
    is_nearest[mesh.cells[cells, barycentric.argmax(axis=1)]] = True
    return is_nearest


def _bisected(
    mesh: Mesh, generations: np.ndarray, is_tip: np.ndarray, room: np.ndarray, monitor: Monitor
) -> Mesh:
    """A cell at a tip has its error at that node, so it is graded and not divided evenly."""
    cell, corner = np.nonzero(is_tip[mesh.cells])
    deepest = np.minimum(np.ceil(_AT_TIP * generations[cell]), room[cell])
    at_nodes = np.zeros(len(mesh.points))
    np.maximum.at(at_nodes, mesh.cells[cell, corner], deepest)
    generations[cell] = np.floor(_BESIDE_TIP * generations[cell])
    return bisect_cells(mesh, generations, at_nodes, monitor)
