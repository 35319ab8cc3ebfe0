"""Which of a model's boundary entries holds where on a mesh."""

import numpy as np

from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model
from barrier_gui.model.outline import entries_at


def facet_entries(model: Model, mesh: Mesh) -> np.ndarray:
    """For each boundary facet, the position of its entry, or IMPERMEABLE."""
    return entries_at(model, mesh.points[mesh.boundary_facets].mean(axis=1) + mesh.origin)


def is_between_entries(mesh: Mesh, entries: np.ndarray) -> np.ndarray:
    """For each node, whether the boundary facets round it belong to different entries."""
    facets = mesh.boundary_facets
    some_entry = np.zeros(len(mesh.points), dtype=int)
    some_entry[facets] = entries[:, None]
    is_between = np.zeros(len(mesh.points), dtype=bool)
    is_between[facets[some_entry[facets] != entries[:, None]]] = True
    return is_between
