"""The parts whose flow depends on the pressure, and the adjoint problems of those flows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.results.budget import BudgetTerm, WaterBudget
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing

_MOST_GROUPS = 8  # each costs a solve; more parts than this share them


class AdjointGoal(NamedTuple):
    """A quantity's name and `value`, and the forcing of the problem that weights its errors."""

    key: tuple[str, int]
    value: float
    forcing: Forcing


def no_forcing(system: FlowSystem) -> Forcing:
    """Zero for every pressure and every flow."""
    own = system.own_forcing(())
    return Forcing((), 0 * own.fixed, tuple(0 * each for each in own.outside), 0 * own.wells)


def flow_goals(
    system: FlowSystem, state: FlowState, budget: WaterBudget, least_counterflow: float
) -> Iterator[AdjointGoal]:
    """The net flow of each outlet, and what enters and leaves where one does both.

    A group's estimate adds up its members'. Neighbours, which trade water, are in different groups.
    """
    outlets = _outlets(system, budget)
    groups = [outlets[first::_MOST_GROUPS] for first in range(min(len(outlets), _MOST_GROUPS))]
    for number, group in enumerate(groups):
        # All other terms of the budget are given. So of two net flows, either one gives the other.
        if number > 0 or len(groups) > 2:
            net = sum(term.net_inflow for term in group)
            yield AdjointGoal(("net", number), net, _unit_pressure(system, state, group, 0))
        both = [term for term in group if min(term.entering, term.leaving) > least_counterflow]
        if both:
            entering, leaving = np.sum([(term.entering, term.leaving) for term in both], axis=0)
            yield AdjointGoal(("in", number), entering, _unit_pressure(system, state, both, 1))
            yield AdjointGoal(("out", number), leaving, _unit_pressure(system, state, both, -1))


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
        forcing = no_forcing(system)._replace(wells=weights / slopes)
        yield AdjointGoal(("well", number), float(weights @ state.well_pressures), forcing)


def _outlets(system: FlowSystem, budget: WaterBudget) -> list[BudgetTerm]:
    positions = [("boundaries", system.dirichlet.entry)]
    positions += [(each.collection, each.position) for each in system.exchanges]
    positions += [("wells", system.walls.position[system.is_held])] if system.walls else []
    present = {
        (name, position) for name, rows in positions for position in np.unique(rows).tolist()
    }
    return [term for term in budget.terms if (term.collection, term.position) in present]


def _unit_pressure(
    system: FlowSystem, state: FlowState, terms: Sequence[BudgetTerm], way: int
) -> Forcing:
    """1 in these parts, and 0 in the rest. A `way` of ±1 keeps to where water enters or leaves."""

    def marks(collection: str, positions: np.ndarray, inflow: np.ndarray | float) -> np.ndarray:
        own = [term.position or 0 for term in terms if term.collection == collection]
        return 1.0 * (np.isin(positions, own) & ((way == 0) | (way * inflow > 0)))

    dirichlet = system.dirichlet
    return Forcing(
        loads=(),
        fixed=marks("boundaries", dirichlet.entry, -state.outflow[dirichlet.unknown]),
        outside=tuple(marks(each.collection, each.position, each.flow) for each in state.exchanged),
        wells=marks("wells", system.walls.position if system.walls else np.zeros(0), 0.0),
    )
