"""Warns where an offset takes a barrier's end off the outline, or off another barrier."""

from collections.abc import Iterator

import numpy as np

from barrier_gui.cutting.gaps import barrier_network
from barrier_gui.model import format_point
from barrier_gui.model.uncertain_values import UncertainValues


def opened_gaps(values: UncertainValues, samples: np.ndarray) -> Iterator[str]:
    """For the first of the `samples`, (runs, values), that opens any."""
    model = values.model
    if not values.is_offset.any() or model.dimension != 2:
        return
    before = np.bincount(barrier_network(model).ends.tip_owners, minlength=len(model.barriers))
    for sample in samples:
        ends = barrier_network(values.model_with(sample)).ends
        gained = np.bincount(ends.tip_owners, minlength=len(before)) > before
        if gained.any():
            owner = int(gained.argmax())
            tips = ends.tips[ends.tip_owners == owner] + model.domain.bounds.low
            places = " and ".join(format_point(tuple(tip)) for tip in tips[:2].tolist())
            yield (
                f"An offset frees an end of {model.label(model.refs('barriers')[owner])}, which "
                f"then ends at {places}, and water passes round it. If it should seal, draw it "
                "past the outline or the barrier that it meets."
            )
            return
