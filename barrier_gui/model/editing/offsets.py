"""The way in which an offset moves a barrier."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.problem import Model

_CLOSED = 1e-9  # of a barrier's size: ends that lie closer than this give it no direction


def sideways(model: Model, refs: Sequence[PartRef]) -> np.ndarray:
    """For each barrier, the unit vector in plan to the right of its way from first point to last.

    Pieces that touch move as one, to the right of the first, or the fault would tear open.
    """
    plans = [np.array(model.part(ref).points)[:, :2] for ref in refs]
    chords = np.array([_chord(model, ref, plan) for ref, plan in zip(refs, plans, strict=True)])
    lines = [shapely.LineString(plan) for plan in plans]
    pairs = shapely.STRtree(lines).query(lines, "dwithin", model.snap_distance)
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(refs),) * 2)
    chain = connected_components(links, directed=False)[1]
    for number in range(chain.max() + 1):
        own = chords[chain == number]
        chords[chain == number] = np.copysign(1, own @ own[0]) @ own
    rightward = chords[:, ::-1] * [1, -1]
    return rightward / np.linalg.norm(rightward, axis=1, keepdims=True)


def _chord(model: Model, ref: PartRef, plan: np.ndarray) -> np.ndarray:
    """A surface in a block ends below its first corner or beside it, so its top edge counts."""
    size, is_surface = np.ptp(plan, axis=0).max(), len(model.part(ref).points[0]) == 3
    for chord in plan[1:] - plan[0] if is_surface else [plan[-1] - plan[0]]:
        if np.linalg.norm(chord) > _CLOSED * size:
            return np.asarray(chord)
    raise ModelError("", f"{model.label(ref)} ends where it begins, so it has no sideways")
