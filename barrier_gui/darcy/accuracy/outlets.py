"""The parts whose flow depends on the pressure, and the adjoint problems of those flows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.results.budget import BudgetTerm, WaterBudget
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.model.units import WATER_WEIGHT

_MOST_GROUPS = 8  # each costs a solve; more parts than this share them
_ON_FACE = 0.01  # a row with less of a vertex than this lies on the face opposite


class AdjointGoal(NamedTuple):
    """A quantity's name and `value`, and the forcing of the problem that weights its errors."""

    key: tuple[str, int]
    value: float
    forcing: Forcing


def flow_goals(
    system: FlowSystem, state: FlowState, budget: WaterBudget, least_counterflow: float
) -> Iterator[AdjointGoal]:
    """The net flow of each outlet, and what enters and leaves where one does both.

    A group's estimate adds up its members'. Neighbours, which trade water, are in different groups.
    """
    outlets = _outlets_of(system, budget)
    groups = [outlets[first::_MOST_GROUPS] for first in range(min(len(outlets), _MOST_GROUPS))]
    for number, group in enumerate(groups):
        # In a steady budget all other terms are given. So of two net flows, one gives the other.
        if number > 0 or len(groups) > 2 or state.released is not None:
            net = sum(term.net_inflow for term in group)
            yield AdjointGoal(("net", number), net, unit_pressure_in(system, state, group, 0))
        both = [term for term in group if min(term.entering, term.leaving) > least_counterflow]
        if both:
            entering, leaving = np.sum([(term.entering, term.leaving) for term in both], axis=0)
            yield AdjointGoal(("in", number), entering, unit_pressure_in(system, state, both, 1))
            yield AdjointGoal(("out", number), leaving, unit_pressure_in(system, state, both, -1))


def inflow_goals(system: FlowSystem, state: FlowState, fields: Fields) -> Iterator[AdjointGoal]:
    """Under a water table, a boundary's given flux acts over a thickness that has an error too."""
    aquifer = system.inputs.aquifer
    for load in state.applied:
        if aquifer is not None and load.collection == "boundaries" and len(load.flow):
            base, depth, *_ = aquifer.in_cells(load.points.cell)
            height = (fields.pressure(*load.points) - base).clip(
                min=aquifer.dry_thickness * WATER_WEIGHT
            )
            per_potential = np.abs(load.flow) * aquifer.unit / height**2 * (height < depth)
            forcing = system.no_forcing()._replace(loads=(load._replace(flow=per_potential),))
            yield AdjointGoal(("net", -1), float(np.abs(load.flow).sum()), forcing)


def level_goals(system: FlowSystem, state: FlowState) -> Iterator[AdjointGoal]:
    """The pressure in each well that has a rate. A group has their mean, weighted by the rates."""
    if not (walls := system.walls):
        return
    wells, slopes = np.flatnonzero(~system.is_held), np.ones(len(walls.position))
    if aquifer := system.inputs.aquifer:
        slopes = (
            aquifer.in_cells(walls.cells).saturation(state.well_pressures).clip(min=aquifer.thin)
        )
    rates = np.abs(walls.given) + 0.01 * np.abs(walls.given[wells]).max(initial=0)
    for number in range(min(len(wells), _MOST_GROUPS)):
        weights, group = np.zeros(len(slopes)), wells[number::_MOST_GROUPS]
        weights[group] = rates[group] if rates[group].any() else 1
        weights /= weights.sum()
        forcing = system.no_forcing()._replace(wells=weights / slopes)
        yield AdjointGoal(("well", number), float(weights @ state.well_pressures), forcing)


def _outlets_of(system: FlowSystem, budget: WaterBudget) -> list[BudgetTerm]:
    positions = [("boundaries", system.dirichlet.entry)]
    positions += [(each.collection, each.position) for each in system.exchanges]
    positions += [("wells", system.walls.position[system.is_held])] if system.walls else []
    present = {
        (name, position) for name, rows in positions for position in np.unique(rows).tolist()
    }
    return [term for term in budget.terms if (term.collection, term.position) in present]


def unit_pressure_in(
    system: FlowSystem, state: FlowState, terms: Sequence[BudgetTerm], way: int
) -> Forcing:
    """1 in these parts, and 0 in the rest. A `way` of ±1 keeps to where water enters or leaves."""
    dirichlet = system.dirichlet

    def is_own(collection: str, positions: np.ndarray) -> np.ndarray:
        return np.isin(positions, [t.position or 0 for t in terms if t.collection == collection])

    def outside(number: int) -> np.ndarray:
        load = state.exchanged[number]
        own = is_own(load.collection, load.position)
        if way == 0 or not own.any():
            return 1.0 * own
        is_that_way = way * system.nodal_flows(state, number).at_vertices > 0
        return own * np.sum(load.points.barycentric * is_that_way, axis=1)

    is_that_way = (way == 0) | (way * state.outflow[dirichlet.unknown] < 0)
    return Forcing(
        loads=(),
        fixed=1.0 * (is_own("boundaries", dirichlet.entry) & is_that_way),
        outside=tuple(map(outside, range(len(state.exchanged)))),
        wells=1.0 * is_own("wells", system.walls.position if system.walls else np.zeros(0)),
    )


def cancelled_flows(system: FlowSystem, state: FlowState) -> np.ndarray:
    """By cell. Where the flow through a part turns round, a node shows only the net of both."""
    mesh, contacts, discretisation = (
        system.inputs.mesh,
        system.dirichlet.contacts,
        system.discretisation,
    )
    found = [
        (mesh.boundary_cells[contacts.facet], state.outflow[discretisation.unknowns_on(contacts)])
    ]
    for number, load in enumerate(state.exchanged):
        flows = system.nodal_flows(state, number).at_vertices
        found.append((load.points.cell, flows * (load.points.barycentric > _ON_FACE)))
    cancelled = np.zeros(len(mesh.cells))
    for cells, flows in found:
        np.maximum.at(cancelled, cells, np.minimum(flows.max(axis=1), -flows.min(axis=1)))
    return cancelled
