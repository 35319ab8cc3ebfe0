"""Whether a manufactured solution still solves a model that has been edited."""

import numpy as np

from barrier_gui.model.kinds import KINDS
from barrier_gui.model.manufactured import CASES
from barrier_gui.model.outline import IMPERMEABLE, patches, stretches
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box

# The closed form supplies the permeability, so zones have no effect.
_OTHER_PHYSICS = [
    collection
    for collection, kind in KINDS.items()
    if kind.changes_physics and collection not in ("barriers", "boundaries", "zones")
]


def has_exact_solution(model: Model) -> bool:
    """Whether the model is still the manufactured problem that it names."""
    if model.manufactured is None or len(model.barriers) != 1:
        return False
    exact, barrier = CASES[model.manufactured], model.barriers[0]
    points, expected = np.array(barrier.points), np.array(exact.barrier_points)
    outline = stretches(model) if model.dimension == 2 else patches(model)
    entries = {part.entry for part in outline}
    return (
        model.domain == Box((0,) * exact.dimension, (1,) * exact.dimension)
        and IMPERMEABLE not in entries
        and all(model.boundaries[entry].is_fixed for entry in entries)
        and model.aquifer is None
        and not any(getattr(model, collection) for collection in _OTHER_PHYSICS)
        and abs(barrier.resistance(model.viscosity) - 1) < 1e-9
        and points.shape == expected.shape
        and any(np.allclose(each, expected, rtol=0, atol=1e-9) for each in (points, points[::-1]))
    )
