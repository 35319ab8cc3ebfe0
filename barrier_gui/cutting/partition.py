"""Splits one cell into subregions, whatever crosses it, in 2D and 3D.

Each facet in turn halves the convex leaves that it passes through, along its own plane. The parts
of a face between two leaves that facets cover are arms. Leaves with an open part of a face between
them belong to one subregion.
"""

import numpy as np

from barrier_gui.cutting.convex import (
    Shape,
    clip,
    cross_section,
    height,
    measure_and_centre,
    plane_at,
    reach,
    width,
)
from barrier_gui.runtime.kernels import subkernel

# A tree node is (facet whose plane splits it, child behind that plane); the child ahead comes next.
Node = tuple[int, int]
LEAF = -1
# A leaf's face is (leaf behind, leaf ahead, node that made it). On face i of the cell it is
# (leaf, OUTSIDE, i).
LeafFace = tuple[int, int, int]
OUTSIDE = -1
_ROUNDING = 0.01  # of a hairline: a narrower arm is no more than the rounding of a point


@subkernel
def insert_facet(
    facet: int,
    shape: Shape,
    corners: Shape,
    planes: np.ndarray,
    tolerance: float,
    tree: list[Node],
    faces: list[LeafFace],
    face_shapes: list[Shape],
    covers: list[tuple[int, int]],
) -> None:
    """Grows the tree by a facet's `shape` in the cell; `covers` gains each (node, facet) on it."""
    plane = plane_at(planes, facet, 0)
    waiting = [(0, shape, cross_section(plane, corners))]
    while waiting:
        node, part, section = waiting.pop()
        splitter, child = tree[node]
        if splitter != LEAF:
            other = plane_at(planes, splitter, 0)
            low, high = reach(part, other)
            if -tolerance <= low and high <= tolerance:
                covers.append((node, facet))
                continue
            for ahead in range(2):
                side = 2.0 * ahead - 1
                beside = clip(part, other, side, tolerance)
                if beside:
                    waiting.append((child + ahead, beside, clip(section, other, side, 0.0)))
        elif section:
            child = len(tree)
            tree[node] = (facet, child)
            tree.append((LEAF, LEAF))
            tree.append((LEAF, LEAF))
            for face in range(len(faces)):
                behind, ahead, maker = faces[face]
                if behind != node and ahead != node:
                    continue
                whole = face_shapes[face]
                low, high = reach(whole, plane)
                leaf = child + 1 if low >= 0 else child
                faces[face] = (leaf, ahead, maker) if behind == node else (behind, leaf, maker)
                if low < 0 < high:
                    leaf += 1
                    faces.append((leaf, ahead, maker) if behind == node else (behind, leaf, maker))
                    face_shapes.append(clip(whole, plane, 1.0, 0.0))
                    face_shapes[face] = clip(whole, plane, -1.0, 0.0)
            faces.append((child, child + 1, node))
            face_shapes.append(section)
            covers.append((node, facet))


@subkernel
def cover_faces(
    faces: list[LeafFace],
    face_shapes: list[Shape],
    covers: list[tuple[int, int]],
    planes: np.ndarray,
    tolerance: float,
) -> tuple[list[tuple[int, int]], list[Shape], list[tuple[int, int]]]:
    """Splits each face between two leaves into the fragments that facets cover, and those that they
    leave open.

    Returns the fragments as (face, top layer), and their shapes. Overlapping facets lie in layers,
    which are returned as (facet, layer below). Layer −1 is none.
    """
    fragments, shapes, layers = covers[:0], face_shapes[:0], covers[:0]
    for face in range(len(faces)):
        if faces[face][1] == OUTSIDE:
            continue
        first = len(fragments)
        fragments.append((face, -1))
        shapes.append(face_shapes[face])
        for node, facet in covers:
            for fragment in range(first, len(fragments) if node == faces[face][2] else first):
                inside, count, layer = shapes[fragment], len(fragments), fragments[fragment][1]
                for rim in range(1, planes.shape[1]):
                    plane = plane_at(planes, facet, rim)
                    if reach(inside, plane)[1] > tolerance:
                        fragments.append((face, layer))
                        shapes.append(clip(inside, plane, 1.0, tolerance))
                        inside = clip(inside, plane, -1.0, tolerance)
                if inside:
                    layers.append((facet, layer))
                    fragments[fragment], shapes[fragment] = (face, len(layers) - 1), inside
                while not inside and len(fragments) > count:
                    fragments.pop()
                    shapes.pop()
    return fragments, shapes, layers


@subkernel
def is_hairline(shape: Shape, facets: list[int], planes: np.ndarray, hairline: float) -> bool:
    """True for an opening that is too thin to be real, or that lies flat against a facet."""
    is_thin = width(shape, measure_and_centre(shape)[0]) < hairline
    return is_thin or _facet_against(shape, facets, planes, hairline) >= 0


@subkernel
def _facet_against(shape: Shape, facets: list[int], planes: np.ndarray, hairline: float) -> int:
    for facet in facets:
        low, high = reach(shape, plane_at(planes, facet, 0))
        if -hairline < low and high < hairline:
            centre, beyond = measure_and_centre(shape)[1], -1.0
            for rim in range(1, planes.shape[1]):
                beyond = max(beyond, height(plane_at(planes, facet, rim), centre))
            if beyond < hairline:
                return facet
    return -1


@subkernel
def _root(parents: list[int], leaf: int) -> int:
    while parents[leaf] != leaf:
        parents[leaf] = parents[parents[leaf]]
        leaf = parents[leaf]
    return leaf


@subkernel
def join_leaves(
    tree: list[Node],
    faces: list[LeafFace],
    face_shapes: list[Shape],
    fragments: list[tuple[int, int]],
    shapes: list[Shape],
    layers: list[tuple[int, int]],
    facets: list[int],
    planes: np.ndarray,
    hairline: float,
) -> list[int]:
    """For each tree node, a leaf that stands for its subregion.

    Rounding errors must neither open a seal nor wall off a sliver. So a hairline opening joins two
    subregions only if it is larger than the arms between them; otherwise the facet that it lies
    against covers it. A thin one, as is left between the opposite corners of a crossing, does no
    more than attach a leaf that is itself a mere speck.
    """
    parents = list(range(len(tree)))
    measures, doubtful = [measure_and_centre(shape)[0] for shape in shapes], parents[:0]
    for fragment in range(len(fragments)):
        face, layer = fragments[fragment]
        if layer >= 0:
            if width(shapes[fragment], measures[fragment]) < _ROUNDING * hairline:
                doubtful.append(fragment)
        elif is_hairline(shapes[fragment], facets, planes, hairline):
            doubtful.append(fragment)
        else:
            parents[_root(parents, faces[face][0])] = _root(parents, faces[face][1])
    is_speck = [True] * len(tree)
    for face in range(len(faces) if doubtful else 0):
        if width(face_shapes[face], measure_and_centre(face_shapes[face])[0]) >= hairline:
            for leaf in faces[face][:2]:
                if leaf != OUTSIDE:
                    is_speck[_root(parents, leaf)] = False
    while doubtful:
        largest = 0
        for i in range(len(doubtful)):
            if measures[doubtful[i]] > measures[doubtful[largest]]:
                largest = i
        opening = doubtful.pop(largest)
        face = fragments[opening][0]
        one, other = _root(parents, faces[face][0]), _root(parents, faces[face][1])
        is_thin = width(shapes[opening], measures[opening]) < hairline
        if one == other or (is_thin and not (is_speck[one] or is_speck[other])):
            continue
        covered = 0.0
        for fragment in range(len(fragments)):
            face, layer = fragments[fragment]
            a, b = _root(parents, faces[face][0]), _root(parents, faces[face][1])
            if layer >= 0 and ((a == one and b == other) or (a == other and b == one)):
                covered += measures[fragment]
        if measures[opening] >= covered:
            parents[one] = other
            is_speck[other] &= is_speck[one]
        elif not is_thin:
            layers.append((_facet_against(shapes[opening], facets, planes, hairline), -1))
            fragments[opening] = (fragments[opening][0], len(layers) - 1)
    return [_root(parents, node) for node in range(len(tree))]
