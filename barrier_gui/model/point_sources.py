"""Wells, and any other kind of part that adds water at a point."""

from typing import NamedTuple

import numpy as np

from barrier_gui.model.errors import PartRef
from barrier_gui.model.kinds import KINDS, Well
from barrier_gui.model.problem import Model

# A point whose value is a flow is a source. This maps each such collection to that value's key.
RATE_KEYS = {
    collection: value.key
    for collection, kind in KINDS.items()
    for value in kind.values
    if kind.geometry == "point" and kind.changes_physics and value.quantity == "flow"
}

# In m. A point would fall dry at any rate, so under a water table a well needs some radius.
# So does a screen.
DEFAULT_RADIUS = 0.1


class PointSources(NamedTuple):
    """`points` (n, d) are in world coordinates, and `rates` (n,) in m³/s, positive inward.

    A well that holds a pressure has a rate of NaN: only a solution knows it. A screen has an
    elevation of NaN; see `layers.sources_in_space`.
    """

    refs: list[PartRef]
    points: np.ndarray
    rates: np.ndarray


def point_sources(model: Model) -> PointSources:
    refs = [ref for collection in RATE_KEYS for ref in model.refs(collection)]
    padded = [(*model.part(ref).point, np.nan)[: model.dimension] for ref in refs]
    points = np.reshape(padded, (-1, model.dimension))
    rates = [getattr(model.part(ref), RATE_KEYS[ref.collection]) for ref in refs]
    return PointSources(refs, points, np.array(rates, dtype=float))


def well_radius(model: Model, well: Well) -> float | None:
    """None for a well that is a point."""
    is_screen = model.layers and len(well.point) == 2
    return well.radius or (DEFAULT_RADIUS if model.aquifer or is_screen else None)


def is_far_from_sources(model: Model, points: np.ndarray, reach: float) -> np.ndarray:
    """Which world points to keep, since the pressure at a point source has no limit.

    However many sources there are, half of the points stay.
    """
    from scipy.spatial import KDTree

    sources = point_sources(model).points
    if len(sources) == 0:
        return np.ones(len(points), dtype=bool)
    axes = model.domain.dimension  # in a layered site, the distance in plan
    distance = KDTree(sources[:, :axes]).query(points[:, :axes])[0]
    return np.asarray(distance >= min(reach, np.median(distance)))
