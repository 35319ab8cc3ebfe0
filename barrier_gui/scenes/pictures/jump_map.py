"""The barriers of a 3D model, coloured by their jump."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.pictures.fields import jump_unit
from barrier_gui.scenes.shapes import Sheet

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


def jump_sheet(solution: Solution) -> tuple[Sheet, ColourScale]:
    sizes, unit = np.abs(solution.jumps.jump), jump_unit(solution)
    if solution.fields.offsets is not None and len(sizes):
        sizes = _averaged_at_nodes(solution, sizes[:, 0])
    scale = ColourScale(unit, 0.0, float(sizes.max(initial=0.0)) or unit.factor, "plasma")
    return Sheet.loose(solution.jumps.corners, sizes), scale


def jump_note(solution: Solution) -> str:
    is_averaged = solution.fields.offsets is not None
    return "Each cell has one jump; the map averages those of neighbours." * is_averaged


def _averaged_at_nodes(solution: Solution, sizes: np.ndarray) -> np.ndarray:
    """At the corners. The paper's method gives a cell one jump, which alone looks mottled.

    The true jump breaks where barriers meet, so the cells around such a place keep their own.
    """
    cuts, jumps = solution.cuts, solution.jumps
    cells = cuts.subregion_cell[cuts.arms.behind]
    nodes = solution.mesh.cells[cells].astype(np.int64)
    keys = jumps.barrier[:, None].astype(np.int64) << 32 | nodes
    slots = np.unique(keys, return_inverse=True)[1].reshape(keys.shape)
    weights = jumps.measure[:, None] * cuts.arms.corners.mean(axis=1).clip(min=1e-9)
    totals = np.bincount(slots.ravel(), (weights * sizes[:, None]).ravel())
    means = totals / np.bincount(slots.ravel(), weights.ravel()).clip(min=np.finfo(float).tiny)
    averaged = np.einsum("nkv,nv->nk", cuts.arms.corners, means[slots])
    at_junction = np.isin(nodes, nodes[cuts.subregion_counts[cuts.rank[cells]] > 2])
    return np.where(at_junction.any(axis=1, keepdims=True), sizes[:, None], averaged)
