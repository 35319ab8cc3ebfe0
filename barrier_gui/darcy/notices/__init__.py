"""Everything that a solve dropped, clipped, snapped or left unresolved, each with its place."""

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.darcy.notices import answer, barriers, features, fractures, setting
from barrier_gui.darcy.notices.answer import balance_notices
from barrier_gui.darcy.notices.setting import probe_notices
from barrier_gui.model import Notice

if TYPE_CHECKING:
    from barrier_gui.darcy.fields import Fields
    from barrier_gui.darcy.system import FlowSystem

__all__ = ["balance_notices", "model_notices", "probe_notices", "weak_case_notices"]


def model_notices(system: "FlowSystem") -> list[Notice]:
    """What holds on any mesh."""
    given, network = system.given, system.barriers
    model, cuts = given.model, given.cuts
    return [
        *setting.choices(model),
        *setting.boundaries(model, system.conditions, system.held),
        *setting.wells(model, cuts, network.drawn),
        *setting.regions(model, cuts.mesh),
        *features.lost_features(given, network.drawn, system.fractures),
        *barriers.overlaps(model, cuts, network),
        *barriers.closed_gaps(model, cuts.mesh, network, "barriers"),
    ]


def weak_case_notices(
    system: "FlowSystem", fields: "Fields", unknowns: np.ndarray, flow: float
) -> list[Notice]:
    """What a mesh of a given size leaves unresolved. Solving to a tolerance overcomes these."""
    given, method, network = system.given, system.method, system.barriers
    model, cuts = given.model, given.cuts
    return [
        *answer.range_notices(model, fields),
        *(
            ()
            if model.manufactured
            else answer.concentration_notices(fields, method.matrix, unknowns, system.held, flow)
        ),
        *setting.unheld_boundaries(system.conditions, system.held),
        *setting.averaged_zones(model),
        *features.unseen_barriers(model, cuts, method, network.drawn),
        *features.dropped_fractures(given, method),
        *fractures.jumped_gaps(given, system.fractures),
        *fractures.leaky_cuts(given, system.fractures, network.sealed),
        *barriers.strips(model, cuts),
        *barriers.narrow_gaps(model, cuts.mesh, network),
        *barriers.tips(model, cuts.mesh, network),
    ]
