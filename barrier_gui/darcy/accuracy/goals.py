"""The errors that a tolerance bounds: of each boundary's flows, and of the mean pressure.

The error of a goal is Σ η(u) η(z), where z solves its adjoint problem. For the flow through an
entry, z is 1 there and 0 on the other pressure boundaries. For the mean pressure, z answers a
uniform source, or one with the sign of the pressure's last change.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.accuracy.indicator import ErrorIndicator
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.model.point_sources import is_far_from_sources

_ADJOINT_TOLERANCE = 1e-3  # an adjoint solution only weights the indicator
_SAMPLES = 10_000  # of the pressure's change, evenly over the domain
_SMALL_COUNTERFLOW = 0.25  # of the tolerance; it can be all wrong, and still within it
# The bubbles catch most of the error, but not all. These factors on what they catch were chosen on
# random models against the reference solver; see docs/validation.md.
_LEAST_FACTOR = {2: 1.7, 3: 2.2}  # by dimension
_SCATTER = 3.0  # what one cell alone may miss; over n cells, that evens out as 1/√n
_SAFETY = 1.15  # on a factor that the last two steps show
_MOST_FACTOR = 5.0  # also that of the first step, which has nothing to compare with
_LEAST_FALL = 0.2  # of the indicator; a smaller fall between two steps shows nothing

PRESSURE = "pressure", 0


class Goal(NamedTuple):
    """A quantity's `value`, its error as `indicated` in each cell, and the `scale` that a tolerance
    is a share of: the total flow, or the pressure's range."""

    value: float
    indicated: np.ndarray
    scale: float


@dataclass(frozen=True, eq=False)
class AssessedSolution:
    """One solution on the way to a tolerance, with its goals and their errors as shares."""

    solution: Solution
    goals: dict[tuple[str, int], Goal]
    estimates: dict[tuple[str, int], float]

    @property
    def pressure_error(self) -> float:
        """The mean error of the pressure, over the pressure's range."""
        return self.estimates[PRESSURE]

    @property
    def flow_error(self) -> float:
        """The worst error of any boundary's flows, over the total flow."""
        return max((error for key, error in self.estimates.items() if key != PRESSURE), default=0.0)


def assess(
    system: FlowSystem, state: FlowState, solution: Solution, last: AssessedSolution | None
) -> AssessedSolution:
    """Estimates every goal's error. `last` is the step before, on a coarser mesh."""
    indicator = ErrorIndicator(system)
    own = indicator(state.unknowns, indicator.bubble_load(state.loads))

    def indicated(fixed: np.ndarray, flows: np.ndarray | None = None) -> np.ndarray:
        system.inputs.monitor.check()
        load, on_bubbles = (
            (0 * state.unknowns, 0.0) if flows is None else indicator.spread_load(flows)
        )
        adjoint = system.solve_vector(load, fixed, tolerance=_ADJOINT_TOLERANCE)[0]
        return indicator.by_cell(own * indicator(adjoint, on_bubbles))

    goals, changes = {}, {}
    if not solution.has_unbounded_flow:
        thickness, total = solution.model.thickness, solution.budget.total_flow
        for key, (value, fixed) in _flow_goals(system, solution, state.outflow).items():
            by_cell = indicated(fixed) + (key[0] != "net") * _cancelled_flows(system, state.outflow)
            goals[key] = Goal(value, thickness * by_cell, total)
            if last is not None and key in last.goals:
                changes[key] = abs(value - last.goals[key].value)

    shares = indicator.element_measures / indicator.element_measures.sum()
    zero = np.zeros(len(system.dirichlet.unknown))
    by_cell = indicated(zero, shares)
    if last is not None:
        change = _pressure_change(indicator, shares, solution, last.solution)
        changes[PRESSURE] = float(shares @ np.abs(change))
        by_cell = max(by_cell, indicated(zero, shares * np.sign(change)), key=np.sum)
    goals[PRESSURE] = Goal(0.0, by_cell, _pressure_range(solution))

    estimates, dimension = {}, solution.mesh.dimension
    for key, goal in goals.items():
        now, factor = float(goal.indicated.sum()), _MOST_FACTOR
        if last is not None and key in changes:
            # The goal's change over the indicator's fall shows how much the indicator misses.
            fall = float(last.goals[key].indicated.sum()) - now
            missed = _SAFETY * changes[key] / max(fall, _LEAST_FALL * now, np.finfo(float).tiny)
            factor = min(max(missed, _least_factor(goal.indicated, dimension)), _MOST_FACTOR)
        estimates[key] = min(factor * now / goal.scale, 1.0) if goal.scale else 0.0
    return AssessedSolution(solution, goals, estimates)


def expected_errors(step: AssessedSolution, tolerance: float, is_first: bool) -> np.ndarray:
    """By cell, shares of the tolerance that add up to the worst goal's estimate, or to more."""
    mesh = step.solution.mesh
    errors, factor = np.zeros(len(mesh.cells)), _LEAST_FACTOR[mesh.dimension]
    for key, goal in step.goals.items():
        if (total := goal.indicated.sum()) and goal.scale:
            # The first estimate is a cautious one, and would ask for too much.
            estimate = factor * total / goal.scale if is_first else step.estimates[key]
            errors = np.maximum(errors, goal.indicated * (estimate / total / tolerance))
    return errors


def _least_factor(indicated: np.ndarray, dimension: int) -> float:
    shares = indicated / max(indicated.sum(), np.finfo(float).tiny)
    return _LEAST_FACTOR[dimension] + _SCATTER * float(np.sqrt(shares @ shares))


def _pressure_change(
    indicator: ErrorIndicator, shares: np.ndarray, solution: Solution, last: Solution
) -> np.ndarray:
    """By element. They are in spatial order, so a run of small ones can share one sample."""
    runs = (np.cumsum(shares) - shares / 2) * _SAMPLES
    _, first, run = np.unique(runs.astype(int), return_index=True, return_inverse=True)
    order = np.lexsort([-shares, run])
    points = indicator.element_centres[order[first]] + solution.mesh.origin
    return np.nan_to_num(solution.sample(points).recovered - last.sample(points).recovered)[run]


def _flow_goals(
    system: FlowSystem, solution: Solution, outflow: np.ndarray
) -> dict[tuple[str, int], tuple[float, np.ndarray]]:
    """Each goal's value, and its adjoint's values on the pressure boundaries."""
    dirichlet, terms, goals = system.dirichlet, solution.budget.of("boundaries"), {}
    entries = np.unique(dirichlet.entry).tolist()
    # All other terms of the budget are given. So of two net flows, either one gives the other.
    for entry in entries if len(entries) > 2 else entries[1:]:
        goals["net", entry] = terms[entry].net_inflow, 1.0 * (dirichlet.entry == entry)
    least = _SMALL_COUNTERFLOW * (solution.model.tolerance or 0) * solution.budget.total_flow
    for entry in entries:
        term, is_own = terms[entry], dirichlet.entry == entry
        if min(term.entering, term.leaving) > least:
            goals["in", entry] = term.entering, 1.0 * (is_own & (outflow[dirichlet.unknown] < 0))
            goals["out", entry] = term.leaving, 1.0 * (is_own & (outflow[dirichlet.unknown] > 0))
    return goals


def _cancelled_flows(system: FlowSystem, outflow: np.ndarray) -> np.ndarray:
    """By cell. Where the flow through a boundary turns round, a node shows only the net of both."""
    mesh, contacts = system.inputs.cuts.mesh, system.dirichlet.contacts
    cells = mesh.boundary_cells[contacts.facet]
    flows = outflow[system.discretisation.unknowns_on(contacts)]
    lesser = np.minimum(flows.max(axis=1), -flows.min(axis=1)).clip(min=0)
    return np.bincount(cells, lesser, len(mesh.cells)) / _LEAST_FACTOR[mesh.dimension]


def _pressure_range(solution: Solution) -> float:
    """The pressure at a point well has no limit, so a mesh size round each is left out."""
    model, nodes = solution.model, solution.mesh.points + solution.mesh.origin
    is_far = is_far_from_sources(model, nodes, model.mesh_size)
    return float(np.ptp(solution.nodal_pressure[is_far]))
