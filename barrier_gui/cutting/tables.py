"""Cuts many cells, and writes what it finds as rows of the flat tables that `columns` lays out."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.columns import table_widths
from barrier_gui.cutting.convex import (
    Plane,
    Shape,
    Vector,
    cell_corners,
    cell_walls,
    clip_to_cell,
    dot,
    facet_shape,
    fan_size,
    height,
    measure_and_centre,
    norm,
    plane_at,
    simplex_measure,
    width,
)
from barrier_gui.cutting.partition import (
    LEAF,
    OUTSIDE,
    LeafFace,
    Node,
    cover_faces,
    insert_facet,
    is_hairline,
    join_leaves,
)
from barrier_gui.cutting.single_chords import TANGLED, only_chord, put_chord, triangle_at
from barrier_gui.runtime.kernels import kernel, subkernel

_LEAST_ARM = 0.1  # of a hairline: a narrower arm has no reliable normal or measure


class Tables(NamedTuple):
    """Each is (rows, columns), and sorted by cell."""

    cells: np.ndarray
    nodes: np.ndarray
    pieces: np.ndarray
    arms: np.ndarray
    face_parts: np.ndarray
    touches: np.ndarray

    @classmethod
    def from_flat(cls, flat: tuple[np.ndarray, ...], dimension: int) -> "Tables":
        """From the one-dimensional arrays that the kernel returns."""
        widths = table_widths(dimension)
        return cls(*(rows.reshape(-1, size) for rows, size in zip(flat, widths, strict=True)))


@kernel
def tabulate(
    points: np.ndarray,
    cells: np.ndarray,
    pair_cells: np.ndarray,
    pair_facets: np.ndarray,
    facet_corners: np.ndarray,
    planes: np.ndarray,
    owners: np.ndarray,
    tolerance: float,
    hairline: float,
    keep_whole: bool,
) -> tuple[np.ndarray, ...]:
    """The flat `Tables` for pairs (cell, facet), which must be sorted by cell.

    A cell that is left in one piece has only `touches`, unless `keep_whole` is set.
    """
    none = [0.0][:0]
    cell_rows, nodes, pieces, arms, face_parts, touches = (
        none,
        none[:],
        none[:],
        none[:],
        none[:],
        none[:],
    )
    pair = 0
    while pair < len(pair_cells):
        cell = pair_cells[pair]
        tag, end = float(cell), pair
        while end < len(pair_cells) and pair_cells[end] == cell:
            end += 1
        if cells.shape[1] == 3 and not keep_whole:
            triangle = triangle_at(points, cells, cell)
            chord = only_chord(triangle, pair_facets, pair, end, planes, hairline)
            if chord >= 0:
                tables = cell_rows, nodes, pieces, arms, face_parts, touches
                put_chord(tables, tag, triangle, plane_at(planes, chord, 0), float(owners[chord]))
            if chord != TANGLED:
                pair = end
                continue
        corners = cell_corners(points, cells, cell)
        walls, count = cell_walls(corners), len(corners)
        tree, covers, facets = [(LEAF, LEAF)], [(0, 0)][:0], [0][:0]
        leaf_faces = [(0, OUTSIDE, face) for face in range(count)]
        faces = [[corners[(i + k) % count] for k in range(1, count)] for i in range(count)]
        shapes = faces[:]
        while pair < end:
            facet = pair_facets[pair]
            pair += 1
            shape = clip_to_cell(facet_shape(facet_corners, facet), walls)
            if shape:
                facets.append(facet)
                _put(touches, tag, float(owners[facet]), measure_and_centre(shape)[0])
                _put(touches, planes[facet, 0, 0], planes[facet, 0, 1], planes[facet, 0, 2])
                insert_facet(
                    facet, shape, corners, planes, tolerance, tree, leaf_faces, shapes, covers
                )
        fragments, fragment_shapes, layers = cover_faces(
            leaf_faces, shapes, covers, planes, tolerance
        )
        roots = join_leaves(
            tree, leaf_faces, shapes, fragments, fragment_shapes, layers, facets, planes, hairline
        )
        leaves = [_leaf_at(tree, planes, corner) for corner in corners]
        subregions, subregion_count = _number_subregions(tree, roots, leaves[0])
        if subregion_count == 1 and not keep_whole:
            continue

        cell_rows.append(cell)
        cell_rows.append(subregion_count)
        for leaf in leaves:
            cell_rows.append(subregions[leaf])
        for node in range(len(tree)):
            plane = plane_at(planes, max(tree[node][0], 0), 0)
            _put(nodes, tag, plane[0], plane[1])
            _put(nodes, plane[2], plane[3], float(tree[node][1]))
            nodes.append(subregions[node])
        _put_pieces(
            pieces, tag, walls, faces, tree, leaf_faces, shapes, subregions, planes, tolerance
        )
        for leaf_face in range(len(leaf_faces)):
            leaf, ahead, face = leaf_faces[leaf_face]
            if ahead == OUTSIDE:
                measure, centre = measure_and_centre(shapes[leaf_face])
                _put(face_parts, tag, float(face), subregions[leaf])
                face_parts.append(measure / simplex_measure(faces[face], 0))
                face_parts.append(is_hairline(shapes[leaf_face], facets, planes, hairline))
                _put_point(face_parts, walls, centre)
        arm = 0.0
        for fragment in range(len(fragments)):
            (leaf_face, top_layer), shape = fragments[fragment], fragment_shapes[fragment]
            behind, ahead = (
                subregions[leaf_faces[leaf_face][0]],
                subregions[leaf_faces[leaf_face][1]],
            )
            facing = plane_at(planes, tree[leaf_faces[leaf_face][2]][0], 0)[:3]
            is_arm = (
                behind != ahead
                and width(shape, measure_and_centre(shape)[0]) > _LEAST_ARM * hairline
            )
            for fan in range(fan_size(shape) if is_arm else 0):
                layer = top_layer
                while layer >= 0:
                    facet, layer = layers[layer]
                    normal = plane_at(planes, facet, 0)[:3]
                    agrees = dot(normal, facing) > 0
                    _put(arms, tag, arm, behind if agrees else ahead)
                    _put(
                        arms,
                        ahead if agrees else behind,
                        float(owners[facet]),
                        simplex_measure(shape, fan),
                    )
                    _put(arms, normal[0], normal[1], normal[2])
                    _put_simplex(arms, walls, shape, fan)
                arm += 1
    return (
        np.array(cell_rows),
        np.array(nodes),
        np.array(pieces),
        np.array(arms),
        np.array(face_parts),
        np.array(touches),
    )


@subkernel
def _put(rows: list[float], first: float, second: float, third: float) -> None:
    rows.append(first)
    rows.append(second)
    rows.append(third)


@subkernel
def _put_point(rows: list[float], walls: list[Plane], point: Vector) -> None:
    for wall in walls:
        rows.append(height(wall, point))


@subkernel
def _put_simplex(rows: list[float], walls: list[Plane], shape: Shape, fan: int) -> None:
    for k in range(len(walls) - 1):
        _put_point(rows, walls, shape[fan + k if k else 0])


@subkernel
def _leaf_at(tree: list[Node], planes: np.ndarray, point: Vector) -> int:
    node = 0
    while tree[node][0] != LEAF:
        node = tree[node][1] + (height(plane_at(planes, tree[node][0], 0), point) > 0)
    return node


@subkernel
def _number_subregions(tree: list[Node], roots: list[int], base: int) -> tuple[list[float], int]:
    numbers, count = [0.0] * len(tree), 1
    for node in range(len(tree)):
        if tree[node][0] == LEAF and roots[node] == node and node != roots[base]:
            numbers[node] = count
            count += 1
    return [numbers[root] for root in roots], count


@subkernel
def _put_pieces(
    rows: list[float],
    cell: float,
    walls: list[Plane],
    faces: list[Shape],
    tree: list[Node],
    leaf_faces: list[LeafFace],
    shapes: list[Shape],
    subregions: list[float],
    planes: np.ndarray,
    tolerance: float,
) -> None:
    """Fills each leaf with cones from one of its corners to its leaf_faces."""
    cell_cone = simplex_measure(faces[0], 0) / norm(walls[0][:3])
    apex_face = [-1] * len(tree)
    for leaf_face in range(len(leaf_faces)):
        behind, ahead, maker = leaf_faces[leaf_face]
        plane = walls[maker] if ahead == OUTSIDE else plane_at(planes, tree[maker][0], 0)
        for leaf in (behind, ahead):
            if leaf == OUTSIDE:
                continue
            if apex_face[leaf] < 0:
                apex_face[leaf] = leaf_face
            apex = shapes[apex_face[leaf]][0]
            rise = abs(height(plane, apex)) / norm(plane[:3])
            for fan in range(fan_size(shapes[leaf_face]) if rise > tolerance else 0):
                share = rise * simplex_measure(shapes[leaf_face], fan) / cell_cone
                _put(rows, cell, subregions[leaf], share)
                _put_point(rows, walls, apex)
                _put_simplex(rows, walls, shapes[leaf_face], fan)
