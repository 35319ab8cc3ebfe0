"""How the answer changes with the logarithm of each barrier's resistance.

An arm of conductance c passes c[p]. Raising ln R by one takes that flow away, which is the same as
adding it behind the arm and removing it ahead. The answer to those dipoles is ∂p/∂ln R. By
symmetry, their product with one adjoint solution is a goal's derivative for every barrier at once.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT, CellPoints
from barrier_gui.darcy.accuracy.outlets import unit_pressure_in
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.methods.condensed import arm_conductances
from barrier_gui.darcy.results.budget import BudgetTerm
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.darcy.system.steady import model_forcing
from barrier_gui.darcy.system.water_table_tangent import WaterTableTangent
from barrier_gui.model import ModelError, PartRef

_AT_ONCE = 2**20  # numbers, in the loads that share one pass over the factors
_STEP = 1e-6  # in ln R, for the slope of the conductance of an arm that only grazes its cell


class BarrierSlopes(NamedTuple):
    """∂p/∂ln R, (groups, points); and ∂ln[p]/∂ln R of each group's own jump.

    The latter is 1 for a barrier that hardly resists, and 0 for one that seals.
    """

    pressure: np.ndarray
    openness: np.ndarray


def dipoles(system: FlowSystem, state: FlowState) -> Load:
    """For all the barriers. Each arm has d points on each side, which integrate [p][q] exactly."""
    inputs, discretisation = system.inputs, system.discretisation
    cuts, count = inputs.cuts, inputs.mesh.dimension
    arms, values = cuts.arms, state.unknowns[discretisation.unknowns]
    if inputs.aquifer is not None:
        values = inputs.aquifer.in_cells(cuts.subregion_cell[:, None]).potential(values)
    inner = np.einsum("sij,sj->si", discretisation.recovery, values)
    inner += cuts.offsets_at_vertices(state.load_offsets)
    centres = arms.corners.mean(axis=1, keepdims=True)
    places = centres + (arms.corners - centres) / (count + 1) ** 0.5
    jumps = np.einsum("nkv,nv->nk", places, inner[arms.behind] - inner[arms.ahead])
    flows = (jumps * _lost_conductances(system)[:, None] / count).ravel()
    sides = np.append(arms.behind, arms.ahead).repeat(count)
    points = CellPoints(
        cuts.subregion_cell[sides], sides, np.tile(places.reshape(-1, count + 1), (2, 1))
    )
    owners = np.tile(arms.owner.repeat(count), 2)
    return Load.at_points("barriers", owners, points, np.append(flows, -flows))


def are_dipoles_exact(system: FlowSystem) -> bool:
    """The paper's method condenses a cut cell without the rivers, leakage and wells in it."""
    if system.inputs.aquifer is not None or not system.method.is_variational:
        return False
    places = [each.points for each in system.exchanges]
    places += [system.walls.points] if system.walls else []
    return system.method.has_phantom_nodes or all(np.all(x.subregion == UNCUT) for x in places)


def barrier_slopes(
    system: FlowSystem, state: FlowState, group_of: np.ndarray, points: CellPoints
) -> BarrierSlopes:
    """Of p̂_h at points, at one back-substitution for each group.

    `group_of` numbers the barriers whose resistances change together, with −1 for the rest.
    """
    cuts, load, count = system.inputs.cuts, dipoles(system, state), group_of.max() + 1
    load = load.where(group_of[load.position] >= 0)
    group, sampling = group_of[load.position], system.discretisation.sampling
    by_group = sparse.csr_array((load.flow, (group, np.arange(len(group)))), (count, len(group)))
    tested, at_points = by_group @ sampling(load.points), sampling(points)
    slopes, own = np.zeros((count, len(points.cell))), np.zeros(count)
    together = max(_AT_ONCE // tested.shape[1], 1)
    for first in range(0, count, together):
        system.inputs.monitor.check()
        some_groups = slice(first, first + together)
        changes = system.responses(tested[some_groups].T.toarray(order="C"))
        slopes[some_groups] = (at_points @ changes).T
        own[some_groups] = (tested[some_groups] @ changes).diagonal()
    # A load moves the offsets of its own cell alone. So groups in different cells can share a turn.
    pairs, pair = np.unique(load.points.cell * np.int64(count) + group, return_inverse=True)
    turns = (np.arange(len(pairs)) - np.searchsorted(pairs // count, pairs // count))[pair]
    for turn in range(turns.max(initial=-1) + 1):
        some, groups = load.where(turns == turn), group[turns == turn]
        offsets = system.load_offsets((some,), system.no_forcing().wells)
        own += np.bincount(groups, some.flow * cuts.offset_pressure(offsets, some.points), count)
        in_cell = np.zeros(len(cuts.mesh.cells), dtype=int)
        in_cell[some.points.cell] = groups
        slopes[in_cell[points.cell], np.arange(len(points.cell))] += cuts.offset_pressure(
            offsets, points
        )
    before = by_group @ Fields.recover(system, state).pressure(*load.points)
    return BarrierSlopes(
        slopes, np.divide(own, before, np.ones(count), where=before > 0).clip(0, 1)
    )


def barrier_influence(
    system: FlowSystem, state: FlowState, goal: PartRef, has_cone: bool
) -> np.ndarray:
    """∂/∂ln R of an observation's pressure, or of the net inflow through a part, by barrier.

    For a well with a rate, it is of the pressure in it. An observation `has_cone` beside a well.
    """
    model, load = system.inputs.model, dipoles(system, state)
    forcing, factor = _adjoint_problem(system, state, goal)
    if not factor:
        return np.zeros(len(model.barriers))
    adjoint = system.solve(forcing)
    if system.inputs.aquifer is not None:
        tangent = WaterTableTangent(system, model_forcing(system), state)
        saturation = 1 / factor if goal.collection == "observations" and not has_cone else None
        adjoint = adjoint._replace(unknowns=tangent.adjoint(forcing, saturation))
    products = load.flow * Fields.recover(system, adjoint).pressure(*load.points)
    return factor * np.bincount(load.position, products, len(model.barriers))


def _adjoint_problem(system: FlowSystem, state: FlowState, goal: PartRef) -> tuple[Forcing, float]:
    inputs, nothing, walls = system.inputs, system.no_forcing(), system.walls
    model, part = inputs.model, inputs.model.part(goal)
    if goal.collection != "observations" and part.pressure is not None:
        term = BudgetTerm(goal.collection, goal.position, 0, 0)
        return unit_pressure_in(system, state, [term], 0), -model.thickness
    if walls and goal.collection == "wells" and (own := walls.position == goal.position).any():
        if system.is_held[own].any():  # it has run dry, and its level stays at the base
            return nothing, 0.0
        forcing, cell, level = (
            nothing._replace(wells=1.0 * own),
            walls.cells[own],
            state.well_pressures[own],
        )
    else:
        point = inputs.cuts.locate(np.array([part.point]) - inputs.mesh.origin)
        if point.cell[0] < 0:
            raise ModelError("", f"{model.label(goal)} lies outside the domain")
        load = Load.at_points(goal.collection, np.zeros(1, dtype=int), point, np.ones(1))
        forcing, cell = nothing._replace(loads=(load,)), point.cell
        level = Fields.recover(system, state).pressure(*point)
    if (aquifer := inputs.aquifer) is None:
        return forcing, 1.0
    if (saturation := float(aquifer.in_cells(cell).saturation(level)[0])) <= aquifer.thin:
        raise ModelError("", f"{model.label(goal)} lies in dry ground")
    return forcing, 1 / saturation


def _lost_conductances(system: FlowSystem) -> np.ndarray:
    """−∂c/∂ln R of each arm, for the barrier of each row. Those that overlap act in series."""
    inputs, discretisation = system.inputs, system.discretisation
    arms, lost = inputs.cuts.arms, discretisation.conductances
    if not system.method.sees_barriers:
        return 0 * lost
    if discretisation.condensation is not None and system.method.is_variational:
        tighter = inputs.resistances * np.exp(_STEP)
        lost = (lost - arm_conductances(inputs, inputs.cuts, inputs.arm_measures, tighter)) / _STEP
    shares = inputs.barrier_resistances[arms.owner] / inputs.resistances
    return lost * np.bincount(arms.number)[arms.number] * shares
