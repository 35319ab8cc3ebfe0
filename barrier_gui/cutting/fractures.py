"""The pieces of fractures in each cell and subregion."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.columns import NODE_CHILD, NODE_PLANE, NODE_SUBREGION
from barrier_gui.cutting.convex import (
    cell_corners,
    cell_walls,
    clip,
    clip_to_cell,
    dot,
    facet_shape,
    measure_and_centre,
    plane_at,
    reach,
)
from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.fitting import faces_on
from barrier_gui.cutting.tolerances import ON_PLANE, fit_tolerance
from barrier_gui.meshing.simplices import lengths, unit
from barrier_gui.runtime.kernels import kernel

_ALONG = 1 - 1e-8  # cosine between the normals of a barrier and of a fracture that lies on it
_ON_FACE = 1e-11  # of the span


class FracturePieces(NamedTuple):
    """`subregion` is UNCUT in a cell that no barrier divides; `centre` is a local point.

    A piece on a barrier, or on a face between two cells, is there twice with half its `measure`.
    `face` is the face of the cell that it lies on, or −1, and it covers `share` of that face.
    """

    cell: np.ndarray
    subregion: np.ndarray
    owner: np.ndarray
    measure: np.ndarray
    normal: np.ndarray
    centre: np.ndarray
    face: np.ndarray
    share: np.ndarray

    def joined(self, other: "FracturePieces") -> "FracturePieces":
        """These pieces, and then the others."""
        return FracturePieces(*(np.concatenate(both) for both in zip(self, other, strict=True)))


def cut_fractures(
    cutter: Cutter,
    cuts: CutCells,
    facets: Facets,
    near: tuple[np.ndarray, np.ndarray] | None = None,
) -> FracturePieces:
    """For fractures that the mesh does not follow. `near` are their `Cutter.pairs`, if known."""
    mesh = cutter.mesh
    rows = np.empty((0, 7))
    if len(facets):
        cells, found = near or cutter.pairs(facets)
        roots = np.append(cuts.tree_roots, UNCUT)[cuts.rank[cells]]
        pairs = np.column_stack([cells, found, roots])
        geometry = facets.corners_in_space, facets.planes, cuts.tables.nodes
        tolerances = ON_PLANE * mesh.span, fit_tolerance(mesh.span, mesh.origin)
        rows = _clip_and_split(cutter.grown, mesh.cells, pairs, *geometry, *tolerances)
        rows = rows.reshape(-1, 7)
    cell, facet, subregion = rows[:, :3].astype(int).T
    return FracturePieces(
        cell=cell,
        subregion=subregion + np.append(cuts.first_subregion, UNCUT)[cuts.rank[cell]],
        owner=facets.owners[facet],
        measure=rows[:, 3],
        normal=facets.normals[facet],
        centre=rows[:, 4 : 4 + mesh.dimension],
        face=np.full(len(cell), -1),
        share=np.zeros(len(cell)),
    )


def fractures_on_faces(cuts: CutCells, facets: Facets) -> FracturePieces:
    """For fractures that are made of the mesh's faces. Each of a face's cells takes half."""
    mesh, face_parts = cuts.mesh, cuts.face_parts
    corners = mesh.dimension + 1
    cell, face, facet = faces_on(mesh, facets, _ON_FACE * mesh.span)
    # In a cut cell, barriers divide the face into parts.
    keys = cuts.subregion_cell[face_parts.subregion] * corners + face_parts.face
    order = np.argsort(keys, kind="stable")
    first, last = np.searchsorted(keys[order], [cell * corners + face, cell * corners + face + 1])
    counts = np.maximum(last - first, 1)
    row = np.repeat(np.arange(len(cell)), counts)
    is_cut = (last > first)[row]
    part = order[(np.arange(len(row)) + (first - np.cumsum(counts) + counts)[row])[is_cut]]
    cell, face, facet = cell[row], face[row], facet[row]
    centre, share = (1 - np.eye(corners)[face]) / mesh.dimension, np.ones(len(row))
    centre[is_cut], share[is_cut] = face_parts.centre[part], face_parts.share[part]

    # A barrier along the face leaves a sliver there, so the cell's own side is found further in,
    # but no more than halfway through the cell.
    inward = unit(mesh.gradients[cell, face])
    step = 2 * fit_tolerance(mesh.span, mesh.origin) * inward
    change = np.einsum("nvd,nd->nv", mesh.gradients[cell], step)
    to_wall = np.divide(centre, -change, out=np.full(change.shape, np.inf), where=change < 0)
    further_in = centre + np.minimum(to_wall.min(axis=1) / 2, 1)[:, None] * change
    whole = mesh.dimension * mesh.measures[cell] * lengths(mesh.gradients[cell, face])
    return FracturePieces(
        cell=cell,
        subregion=cuts.subregion_at(cell, further_in),
        owner=facets.owners[facet],
        measure=whole * share * np.where(mesh.neighbours[cell, face] < 0, 1, 0.5),
        normal=inward,
        centre=mesh.position(cell, centre),
        face=face,
        share=share,
    )


@kernel
def _clip_and_split(
    points: np.ndarray,
    cells: np.ndarray,
    pairs: np.ndarray,
    facet_corners: np.ndarray,
    planes: np.ndarray,
    nodes: np.ndarray,
    tolerance: float,
    on_barrier: float,
) -> np.ndarray:
    """Rows of cell, facet, subregion within the cell, measure and centre."""
    rows = [0.0][:0]
    for pair in range(len(pairs)):
        cell, facet, root = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2]
        walls = cell_walls(cell_corners(points, cells, cell))
        waiting = [(root, clip_to_cell(facet_shape(facet_corners, facet), walls), 0.0)]
        normal = plane_at(planes, facet, 0)[:3]
        while waiting:
            node, shape, way = waiting.pop()  # ±1 along the normal, once it has taken a side
            if not shape:
                continue
            if root == UNCUT or nodes[node, NODE_CHILD] < 0:
                weight = 0.5 if way else 1.0
                measure, (x, y, z) = measure_and_centre(shape)
                subregion = 0.0 if root == UNCUT else nodes[node, NODE_SUBREGION]
                for value in (float(cell), float(facet), subregion, weight * measure, x, y, z):
                    rows.append(value)
                continue
            row = nodes[node, NODE_PLANE:]
            plane = (row[0], row[1], row[2], row[3])
            behind = root + int(nodes[node, NODE_CHILD])
            low, high = reach(shape, plane)
            is_along = abs(dot(normal, plane[:3])) > _ALONG
            if is_along and -on_barrier <= low and high <= on_barrier:
                # A damage zone: each side gets half, and a hair between two barriers gets none.
                ahead = 1.0 if dot(normal, plane[:3]) > 0 else -1.0
                if way != ahead:
                    waiting.append((behind, shape, -ahead))
                if way != -ahead:
                    waiting.append((behind + 1, shape, ahead))
            else:
                waiting.append((behind, clip(shape, plane, -1.0, tolerance), way))
                waiting.append((behind + 1, clip(shape, plane, 1.0, tolerance), way))
    return np.array(rows)
