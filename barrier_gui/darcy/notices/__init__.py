"""Everything that a solve dropped, clipped, snapped or left unresolved, each with its place."""

from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.gaps import Network
from barrier_gui.darcy.boundary import Conditions, Held
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.darcy.notices import barriers, features, setting
from barrier_gui.darcy.notices.setting import balance_notices, probe_notices
from barrier_gui.model import Notice
from barrier_gui.model.notices import worst_first

__all__ = ["balance_notices", "probe_notices", "solve_notices"]


def solve_notices(
    given: Ingredients,
    method: Discretisation,
    network: Network,
    fractures: Facets,
    conditions: Conditions,
    held: Held,
) -> tuple[Notice, ...]:
    model, cuts = given.model, given.cuts
    notices = [
        *setting.choices(model),
        *setting.boundaries(model, conditions, held),
        *setting.wells(model, cuts, network.drawn),
        *setting.regions(model),
        *setting.unresolved_zones(model, cuts.mesh),
        *features.lost_barriers(model, cuts, method, network.drawn),
        *features.lost_fractures(given, method, fractures),
        *barriers.overlaps(model, cuts, network),
        *barriers.strips(model, cuts),
        *barriers.gaps(model, cuts.mesh, network),
        *barriers.tips(model, cuts.mesh, network),
    ]
    return worst_first(notices)
