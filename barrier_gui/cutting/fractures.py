"""The pieces of fractures in each cell and subregion."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.convex import (
    cell_corners,
    cell_walls,
    clip,
    clip_to_cell,
    facet_shape,
    measure_and_centre,
    reach,
)
from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.tolerances import ON_PLANE, SHIFT_DIRECTION
from barrier_gui.meshing.kernels import kernel


class FracturePieces(NamedTuple):
    """`subregion` is UNCUT in a cell that no barrier divides; `centre` is a local point."""

    cell: np.ndarray
    subregion: np.ndarray
    owner: np.ndarray
    measure: np.ndarray
    normal: np.ndarray
    centre: np.ndarray


def cut_fractures(cutter: Cutter, cuts: CutCells, facets: Facets) -> FracturePieces:
    mesh = cutter.mesh
    rows = np.empty((0, 7))
    if len(facets):
        cells, found = cutter.pairs(facets)
        roots = np.append(cuts.tree_roots, UNCUT)[cuts.rank[cells]]
        pairs = np.column_stack([cells, found, roots])
        geometry = facets.corners_in_space, cuts.tables.nodes, ON_PLANE * mesh.span
        rows = _clip_and_split(cutter.grown, mesh.cells, pairs, *geometry).reshape(-1, 7)
    cell, facet, subregion = rows[:, :3].astype(int).T
    subregion = subregion + np.append(cuts.first_subregion, UNCUT)[cuts.rank[cell]]
    centre = rows[:, 4 : 4 + mesh.dimension]
    return FracturePieces(
        cell, subregion, facets.owners[facet], rows[:, 3], facets.normals[facet], centre
    )


@kernel
def _clip_and_split(
    points: np.ndarray,
    cells: np.ndarray,
    pairs: np.ndarray,
    facet_corners: np.ndarray,
    nodes: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """Rows of cell, facet, subregion within the cell, measure and centre."""
    rows = [0.0][:0]
    for pair in range(len(pairs)):
        cell, facet, root = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2]
        walls = cell_walls(cell_corners(points, cells, cell))
        waiting = [(root, clip_to_cell(facet_shape(facet_corners, facet), walls))]
        while waiting:
            node, shape = waiting.pop()
            if not shape:
                continue
            if root == UNCUT or nodes[node, 5] < 0:
                measure, (x, y, z) = measure_and_centre(shape)
                subregion = 0.0 if root == UNCUT else nodes[node, 6]
                for value in (float(cell), float(facet), subregion, measure, x, y, z):
                    rows.append(value)
                continue
            plane = (nodes[node, 1], nodes[node, 2], nodes[node, 3], nodes[node, 4])
            behind = root + int(nodes[node, 5])
            low, high = reach(shape, plane)
            if -tolerance <= low and high <= tolerance:
                # Lying on a barrier, it takes the side that the mesh's own nodes there take.
                facing = 0.0
                for axis in range(3):
                    facing += plane[axis] * SHIFT_DIRECTION[axis]
                waiting.append((behind + (facing > 0), shape))
            else:
                waiting.append((behind, clip(shape, plane, -1.0, tolerance)))
                waiting.append((behind + 1, clip(shape, plane, 1.0, tolerance)))
    return np.array(rows)
