"""Keeps the barriers' network, and closes its gaps again only where a trace has moved."""

from itertools import compress
from operator import is_not

import numpy as np

from barrier_gui.cutting.facets import Facets, feature_facets
from barrier_gui.cutting.gaps import FeatureNetwork, barrier_network, network_of, snap_reach
from barrier_gui.cutting.matching import overlapping_boxes
from barrier_gui.layers import solid_of
from barrier_gui.model import Model

_MOST_MOVED = 0.2  # of the traces; with more, starting afresh is as quick


class MovingNetwork:
    """`of(model)` is `barrier_network(model)`. If it `may_patch`, the bridges' order may differ."""

    def __init__(self, may_patch: bool = True) -> None:
        self._may_patch = may_patch
        self._last: tuple[Model, FeatureNetwork] | None = None

    def of(self, model: Model) -> FeatureNetwork:
        """It is the last one itself, if no barrier has moved."""
        moved = _moved(self._last[0], model) if self._last else None
        if self._last and moved == []:
            network = self._last[1]
        elif self._last and moved and self._may_patch and _is_worth_patching(model, moved):
            network = _patched(self._last[1], model, moved)
        else:
            network = barrier_network(model)
        self._last = model, network
        return network


def _moved(old: Model, new: Model) -> list[int] | None:
    """The positions of the barriers that lie elsewhere now. None if more than that has changed."""
    before, after = ((solid_of(m), m.mesh_size, m.snap, len(m.barriers)) for m in (old, new))
    if before != after:
        return None
    replaced = compress(range(len(new.barriers)), map(is_not, old.barriers, new.barriers))
    pairs = ((i, old.barriers[i], new.barriers[i]) for i in replaced)
    return [i for i, a, b in pairs if (a.location, a.extent) != (b.location, b.extent)]


def _is_worth_patching(model: Model, moved: list[int]) -> bool:
    return model.dimension == 2 and len(moved) <= _MOST_MOVED * len(model.barriers)


def _patched(last: FeatureNetwork, model: Model, moved: list[int]) -> FeatureNetwork:
    """A bridge can change only if it starts within the snap distance of what left or arrived."""
    origin, reach = np.array(model.domain.bounds.low), 2 * snap_reach(model)
    is_moved = np.zeros(len(model.barriers), dtype=bool)
    is_moved[moved] = True
    arrived = feature_facets([model.barriers[i] for i in moved], origin, model.span)
    arrived = Facets(arrived.corners, np.array(moved)[arrived.owners])
    has_left = is_moved[last.drawn.owners]
    changed = last.drawn[has_left] + arrived

    def is_near(corners: np.ndarray, margin: float) -> np.ndarray:
        rows = overlapping_boxes(corners, changed.corners, margin)[0]
        return np.bincount(rows, minlength=len(corners)) > 0

    around = last.drawn[is_near(last.drawn.corners, 2 * reach) & ~has_left]
    local = network_of(model, arrived + around)
    drawn = last.drawn[~has_left] + local.drawn[np.arange(len(arrived))]
    bridges = last.bridges[~is_near(last.bridges.corners[:, :1], reach)]
    bridges += local.bridges[is_near(local.bridges.corners[:, :1], reach)]
    return FeatureNetwork.bridged(
        drawn[np.argsort(drawn.owners, kind="stable")],
        bridges,
        model.span,
        lambda: barrier_network(model).ends,
    )
