"""Which of a model's boundary entries holds where on a mesh."""

import numpy as np

from barrier_gui.layers import layer_ranges
from barrier_gui.layers.plan import entry_in_plan
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model
from barrier_gui.model.layered_parts import is_in_plan
from barrier_gui.model.outline import IMPERMEABLE, entries_at, selects


def facet_entries(model: Model, mesh: Mesh) -> np.ndarray:
    """For each boundary facet, the position of its entry, or IMPERMEABLE."""
    centres = mesh.points[mesh.boundary_facets].mean(axis=1) + mesh.origin
    if mesh.prisms is None or (ranges := layer_ranges(model, "boundaries")) is None:
        return entries_at(model, centres)
    entries, layer = np.full(len(centres), IMPERMEABLE), mesh.prisms.cell_layer[mesh.boundary_cells]
    for position, (entry, (first, last)) in enumerate(zip(model.boundaries, ranges, strict=True)):
        if (in_plan := entry_in_plan(entry)) is None:
            entries[mesh.facing == (1 if entry.side == "top" else -1)] = position
        elif not is_in_plan(entry):
            entries[selects(model, entry, centres)] = position
        else:
            walls = np.flatnonzero((mesh.facing == 0) & (layer >= first) & (layer <= last))
            entries[walls[selects(model, in_plan, centres[walls, :2])]] = position
    return entries


def is_between_entries(mesh: Mesh, entries: np.ndarray) -> np.ndarray:
    """For each node, whether the boundary facets round it belong to different entries."""
    facets = mesh.boundary_facets
    some_entry = np.zeros(len(mesh.points), dtype=int)
    some_entry[facets] = entries[:, None]
    is_between = np.zeros(len(mesh.points), dtype=bool)
    is_between[facets[some_entry[facets] != entries[:, None]]] = True
    return is_between
