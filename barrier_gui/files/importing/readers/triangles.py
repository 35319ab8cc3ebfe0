"""Loose faces as one triangulated surface that seals across its own edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, Shape, check_count
from barrier_gui.model import Feature, ModelError
from barrier_gui.model.facets import facet_indices
from barrier_gui.model.limits import MAX_COORDINATE


def add_faces(
    drawing: Drawing, place: str, faces: Sequence[np.ndarray], attributes: dict[str, Any]
) -> None:
    """Adds the surface whose faces, each an array of corners in 3D, are given."""
    check_count(len(faces), "faces")
    drawing.dimension = 3
    corners = np.array([triangle for face in faces for triangle in _triangles(face, place)])
    if not np.all(np.abs(corners) <= MAX_COORDINATE):
        raise ModelError(place, f"has a coordinate that is not within ±{MAX_COORDINATE:g}")
    points, numbers = np.unique(corners.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    triangles = numbers.reshape(-1, 3)
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    if len(triangles) < len(corners):
        drawing.report.note("triangles without area were left out", place)
    # A face that is given once for each of its sides would double the resistance.
    first = np.unique(np.sort(triangles, axis=1), axis=0, return_index=True)[1]
    if len(first) < len(triangles):
        drawing.report.add("duplicated", "faces given twice count once", place)
    if not len(first):
        drawing.report.skip("no faces", place)
        return
    used, numbers = np.unique(_oriented(triangles[np.sort(first)]), return_inverse=True)
    drawing.add(Shape(place, points[used], attributes, triangles=numbers.reshape(-1, 3)))


def _triangles(face: np.ndarray, place: str) -> np.ndarray:
    if len(face) == 3:
        return face[None]
    if len(np.unique(face, axis=0)) < 3:
        return np.empty((0, 3, 3))
    try:
        corners = facet_indices(Feature(face.tolist(), 1, 1))
    except ModelError as error:
        raise ModelError(place, error.cause) from None
    if not len(corners):
        raise ModelError(place, f"the face at {face[0].tolist()} crosses itself or has no area")
    return face[corners]


def _oriented(triangles: np.ndarray) -> np.ndarray:
    """Neighbours turned to face the same way, so that the flow across them adds up."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(triangles)
    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    keys = np.minimum(start, end) * (triangles.max() + 1) + np.maximum(start, end)
    order = np.argsort(keys, kind="stable")
    _, first, sharing = np.unique(keys[order], return_index=True, return_counts=True)
    one, other = order[first[sharing == 2]], order[first[sharing == 2] + 1]
    # Each triangle appears twice in the graph, as it is and turned over. Two neighbours agree
    # when they run along their common edge in opposite directions.
    turn = count * (start[one] == start[other])
    rows = np.concatenate([one // 3, one // 3 + count])
    columns = np.concatenate([other // 3 + turn, other // 3 + count - turn])
    graph = coo_array((np.ones(len(rows)), (rows, columns)), shape=(2 * count, 2 * count))
    labels = connected_components(graph, directed=False)[1]
    return np.where((labels[:count] > labels[count:])[:, None], triangles[:, ::-1], triangles)
