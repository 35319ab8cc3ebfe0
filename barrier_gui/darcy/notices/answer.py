"""Checks of the answer itself: its balance, the maximum principle, and where energy is lost."""

import numpy as np

from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.notices.listing import REMEDY
from barrier_gui.darcy.results.budget import WaterBudget
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.model import Model, Notice, PartRef, format_point

_BALANCED = 1e-5  # of the total flow; a larger imbalance is more than the solver's rounding
_OVERSHOOT = 0.03  # of the pressure's range
# Of the total flow times the drop that drives it. A well resolved node takes a few thousandths.
_CONCENTRATED = 0.025
_UNEVEN = 4  # times a node's share in even flow, which is large on a very coarse mesh
_TURNING = 0.05  # of the total flow
_IN_ONE_CELL = 0.1  # of the total flow
_CONDUCTOR = 10  # times the permeability along most of the boundary
_SLIVER = 1e-6  # of a cell


def imbalance(budget: WaterBudget) -> list[Notice]:
    """The methods balance their flows but for rounding."""
    if budget.relative_imbalance <= _BALANCED:
        return []
    text = (
        f"The flows in and out differ by {budget.relative_imbalance:.2g} of the total. They are "
        "at the limit of the arithmetic; reduce the contrasts of permeability or resistance."
    )
    return [Notice("imbalance", text)]


def out_of_range(model: Model, fields: Fields, low: float, high: float) -> list[Notice]:
    """`low` and `high` are the bounds that the maximum principle sets."""
    cuts, mesh = fields.cuts, fields.cuts.mesh
    pieces = cuts.pieces
    at_corners = np.einsum("nkv,nv->nk", pieces.corners, fields.in_subregions[pieces.subregion])
    values = np.append(fields.nodal, at_corners)
    excess = np.maximum(low - values, values - high)
    excess[len(mesh.points) :][(pieces.share < _SLIVER).repeat(mesh.dimension + 1)] = 0
    worst = int(excess.argmax())
    spread = high - low if np.isfinite(high - low) else np.ptp(fields.nodal)
    if fields.aquifer is not None:  # in still water, or dry ground, it is a share of the thickness
        spread = max(spread, fields.aquifer.scale)
    if not excess[worst] > _OVERSHOOT * spread > 0:
        return []
    if worst < len(mesh.points):
        place = mesh.world(mesh.points[worst])
    else:
        piece, corner = divmod(worst - len(mesh.points), mesh.dimension + 1)
        vertices = mesh.points[mesh.cells[cuts.subregion_cell[pieces.subregion[piece]]]]
        place = mesh.world(pieces.corners[piece, corner] @ vertices)
    unit = model.quantities.pressure
    text = (
        f"The {unit.name.lower()} at {format_point(place)} lies outside its boundary values, by "
        f"{excess[worst] / spread:.0%} of their range. The cells there are too coarse. {REMEDY}"
    )
    return [Notice("out-of-range", text, place, is_weak_case=True)]


def crowded_flow(system: FlowSystem, state: FlowState, budget: WaterBudget) -> list[Notice]:
    """Where one node takes much of the energy, the mesh sets the flow.

    That happens where two pressure boundaries, or two permeable zones, touch or nearly touch.
    """
    dirichlet, unknowns, model = system.dirichlet, state.unknowns, system.inputs.model
    by_entry = (dirichlet.pressure[dirichlet.entry == each] for each in np.unique(dirichlet.entry))
    drops = np.diff(np.unique([values[0] for values in by_entry if np.ptp(values) == 0]))
    if len(drops) == 0 or budget.total_flow == 0:
        return []
    between_zones = _nodes_between_zones(system.inputs)
    suspects = np.append(dirichlet.unknown, between_zones)
    rows = system.discretisation.matrix[suspects]
    row = np.repeat(np.arange(len(suspects)), np.diff(rows.indptr))
    losses = -rows.data * (unknowns[rows.indices] - unknowns[suspects][row]) ** 2
    losses *= system.inputs.aquifer.typical if system.inputs.aquifer else 1
    shares = np.bincount(row, losses) / (budget.total_flow / model.thickness * drops.min())
    # Even flow gives a node one cell's share, and a thin, tight zone gives it one face's.
    side = model.mesh_size / model.domain.measure ** (1 / model.domain.dimension)
    is_fixed = np.arange(len(suspects)) < len(dirichlet.unknown)
    shares *= shares > np.where(is_fixed, _UNEVEN * side, _UNEVEN / 2) * side ** (
        model.domain.dimension - 1
    )
    if shares.max() < _CONCENTRATED:
        return []
    mesh = system.inputs.mesh
    place = mesh.world(np.vstack([dirichlet.point, mesh.points[between_zones]])[shares.argmax()])
    text = (
        f"Much of the flow crowds through a few cells at {format_point(place)}, so it depends on "
        f"their size and may be far off. {REMEDY}"
    )
    return [Notice("coarse-mesh", text, place, is_weak_case=True)]


def turning_flow(system: FlowSystem, state: FlowState, budget: WaterBudget) -> list[Notice]:
    """Where water enters and leaves a boundary within a cell or two, its gross flows are unsure.

    A sloping pressure does that to any narrow conductor that touches it, seen or not.
    """
    inputs, contacts, mesh = system.inputs, system.dirichlet.contacts, system.inputs.mesh
    entries, cells = inputs.boundary.entries[contacts.facet], mesh.boundary_cells[contacts.facet]
    both_ways = budget.flows[: len(inputs.model.boundaries)].min(axis=1)[entries] > 0
    slopes = np.array([np.ptp(each.pressure or 0) > 0 for each in inputs.model.boundaries], bool)[
        entries
    ]
    if not (both_ways.any() or slopes.any()):
        return []
    flows = state.outflow[system.discretisation.unknowns_on(contacts)] * inputs.model.thickness
    turning = np.minimum(flows.max(axis=1), -flows.min(axis=1)).clip(min=0) * both_ways
    mobility = np.einsum("nii->n", inputs.cell_mobility[cells])
    is_conductor = np.isin(cells, inputs.fractures.cell) | (
        mobility > _CONDUCTOR * np.median(mobility)
    )
    if turning.sum() > _TURNING * budget.total_flow:
        row = turning.argmax()
    elif (is_conductor & slopes).any() and not mesh.prisms:
        row = (is_conductor & slopes).argmax()
    else:
        return []
    ref, place = PartRef("boundaries", int(entries[row])), mesh.world(contacts.positions(mesh)[row])
    text = (
        f"Water enters and leaves {inputs.model.label(ref)} within a few cells at "
        f"{format_point(place)}, so those two flows may be far off, though not their net. {REMEDY}"
    )
    return [Notice("coarse-mesh", text, place, (ref,), is_weak_case=True)]


def crowded_exchange(system: FlowSystem, state: FlowState, budget: WaterBudget) -> list[Notice]:
    """Where a river or a bank trades much water in one cell, as when it meets another level."""
    model, mesh, notices = system.inputs.model, system.inputs.mesh, []
    for load in state.exchanged:
        if load.collection == "leakage" or not len(load.flow):
            continue
        in_cells = np.bincount(load.points.cell, np.abs(load.flow))[load.points.cell]
        is_much = in_cells.max() * model.thickness > _IN_ONE_CELL * budget.total_flow
        if is_much and in_cells.max() > _UNEVEN * np.median(in_cells):
            row = np.argmax(np.abs(load.flow) * (in_cells == in_cells.max()))
            ref = PartRef(load.collection, int(load.position[row]))
            place = mesh.world(mesh.centres[load.points.cell[row]])
            text = (
                f"Much of the flow of {model.label(ref)} passes through one cell at "
                f"{format_point(place)}, so it may be far off. {REMEDY}"
            )
            notices.append(Notice("coarse-mesh", text, place, (ref,), is_weak_case=True))
    return notices


def _nodes_between_zones(inputs: AssemblyInputs) -> np.ndarray:
    mesh = inputs.mesh
    if not inputs.model.zones:
        return np.arange(0)
    mobility = np.einsum("nii->n", inputs.cell_mobility)
    some = np.zeros(len(mesh.points))
    some[mesh.cells] = mobility[:, None]
    return np.unique(mesh.cells[some[mesh.cells] != mobility[:, None]])
