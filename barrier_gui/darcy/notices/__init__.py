"""Everything that a solve dropped, clipped, snapped or left unresolved, each with its place."""

from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.methods.discretisation import Method
from barrier_gui.darcy.notices import (
    answer,
    aquifers,
    barriers,
    features,
    fractures,
    layers,
    setting,
    wells,
)
from barrier_gui.darcy.notices.setting import probe_notices
from barrier_gui.darcy.results.budget import WaterBudget, pressure_bounds
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.results.wells import WellResult
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.model import Notice

__all__ = ["geometric_notices", "model_notices", "probe_notices", "weak_case_notices"]


def geometric_notices(inputs: AssemblyInputs, method: Method, is_adapted: bool) -> list[Notice]:
    """Those that need only the cut mesh, and so can be found while the system is being solved."""
    model, mesh, network = inputs.model, inputs.mesh, inputs.barriers
    notices = [
        *setting.regions(model, mesh),
        *features.lost_features(inputs),
        *barriers.overlaps(model, inputs.cuts, network),
        *barriers.closed_gaps(model, mesh, network, "barriers"),
    ]
    if not is_adapted:
        notices += fractures.jumped_gaps(inputs) + barriers.narrow_gaps(model, mesh, network)
    if method.sees_barriers and not is_adapted:
        notices += fractures.leaky_cuts(inputs) + barriers.tips(model, mesh, network, method)
        notices += [] if method.has_phantom_nodes else barriers.strips(model, inputs.cuts)
    return notices


def model_notices(
    system: FlowSystem, fields: Fields, budget: WaterBudget, results: tuple[WellResult, ...]
) -> list[Notice]:
    """What holds on any mesh."""
    inputs = system.inputs
    model, cuts, network = inputs.model, inputs.cuts, inputs.barriers
    return [
        *answer.imbalance(budget),
        *setting.choices(model, system.method),
        *setting.boundaries(model, inputs.boundary, system.dirichlet),
        *setting.misplaced_sources(model, cuts, network.drawn, system.method),
        *aquifers.clipped_rivers(model),
        *aquifers.tangled_rivers(model),
        *aquifers.disconnected_rivers(system),
        *aquifers.dry_ground(fields),
        *aquifers.eased_seals(inputs),
        *aquifers.ragged_rasters(inputs),
        *layers.rough_layers(inputs, is_adapted=inputs.is_fitted),
        *layers.slanted_fractures(model),
        *wells.dry_wells(model, results),
        *wells.deep_drawdowns(model, fields, results),
    ]


def weak_case_notices(
    system: FlowSystem, state: FlowState, fields: Fields, budget: WaterBudget
) -> list[Notice]:
    """What a mesh of a given size leaves unresolved. Solving to a tolerance overcomes these."""
    inputs, model, mesh = system.inputs, system.inputs.model, system.inputs.mesh
    return [
        *answer.out_of_range(model, fields, *pressure_bounds(system, state)),
        *answer.crowded_flow(system, state, budget),
        *answer.crowded_exchange(system, state, budget),
        *answer.turning_flow(system, state, budget),
        *setting.unheld_boundaries(mesh, system.dirichlet),
        *setting.averaged_zones(model),
        *aquifers.averaged_raster(inputs, fields),
        *aquifers.close_rivers(system),
        *aquifers.rivers_on_fractures(system),
        *wells.crowded_wells(system),
        *features.unseen_barriers(system),
        *features.dropped_fractures(inputs, system.discretisation),
    ]
