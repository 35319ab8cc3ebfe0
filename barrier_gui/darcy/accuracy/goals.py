"""The errors that a tolerance bounds: of the budget, the wells' levels and the mean pressure.

The error of a goal is Σ η(u) η(z), where z solves its adjoint problem. For the flow through a
part, z is 1 there and 0 in the others that have a pressure. For the mean pressure, z answers a
uniform source, or one with the sign of the pressure's last change.
"""

from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.accuracy.indicator import ErrorIndicator
from barrier_gui.darcy.accuracy.layered import is_covered_by_screen, vertical_shares
from barrier_gui.darcy.accuracy.outlets import (
    cancelled_flows,
    flow_goals,
    inflow_goals,
    level_goals,
)
from barrier_gui.darcy.assembly.raster_means import permeability_in_cells, thickness_misfit
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.layers import layered_solid
from barrier_gui.model.point_sources import is_far_from_sources
from barrier_gui.model.units import WATER_WEIGHT

ADJOINT_TOLERANCE = 1e-3  # an adjoint solution only weights the indicator
_LEAST_DRAWDOWN = 0.2  # of the pressure's range: a weaker well's level is held to a share of this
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
_OF_PRESSURE = ("pressure", "well", "level")


class Goal(NamedTuple):
    """A quantity's `value`, its error as `indicated` in each cell, and the `scale` that a tolerance
    is a share of: the total flow, or the pressure's range."""

    value: float
    indicated: np.ndarray
    scale: float


@dataclass(frozen=True, eq=False)
class AssessedSolution:
    """One solution on the way to a tolerance, with its goals and their errors as shares.

    In a layered site, `vertical_shares` says by cell how much of the error lies in depth.
    """

    solution: Solution
    goals: dict[tuple[str, int], Goal]
    estimates: dict[tuple[str, int], float]
    vertical_shares: np.ndarray | None

    @property
    def pressure_error(self) -> float:
        """The pressure's mean error over its range, or a well's over its drawdown if larger."""
        return max(error for key, error in self.estimates.items() if key[0] in _OF_PRESSURE)

    @property
    def flow_error(self) -> float:
        """The worst error of any term of the budget, over the total flow."""
        errors = (error for key, error in self.estimates.items() if key[0] not in _OF_PRESSURE)
        return max(errors, default=0.0)


def assess(
    system: FlowSystem, state: FlowState, solution: Solution, last: AssessedSolution | None
) -> AssessedSolution:
    """Estimates every goal's error. `last` is the step before, on a coarser mesh."""
    indicator = ErrorIndicator(system)
    aquifer, model = system.inputs.aquifer, solution.model
    own = indicator(state.unknowns, indicator.bubble_load(state.loads), aquifer)
    own[: len(solution.mesh.edges)] *= ~is_covered_by_screen(system)

    def adjoint_of(forcing: Forcing) -> FlowState:
        system.inputs.monitor.check()
        return system.solve(forcing, tolerance=ADJOINT_TOLERANCE)

    def indicated(adjoint: FlowState, on_bubbles: np.ndarray | float = 0.0) -> np.ndarray:
        weights = indicator(adjoint.unknowns, indicator.bubble_load(adjoint.loads) + on_bubbles)
        in_data = data_error(system, solution, adjoint.unknowns) if model.rasters else 0.0
        return indicator.by_cell(own * weights) + in_data

    def indicated_mean(shares: np.ndarray) -> np.ndarray:
        if aquifer:  # a change of potential moves a thin water table most, and a dry one not at all
            thickness = solution.fields.saturated_elements()[2]
            saturation = (thickness / model.thickness).clip(min=aquifer.thin)
            shares = shares * (thickness >= aquifer.dry_thickness) / saturation
        nodal, on_bubbles = indicator.spread_load(shares)
        return indicated(adjoint_of(system.no_forcing()._replace(nodal=nodal)), on_bubbles)

    goals, spread = {}, pressure_spread(solution)
    total = max(solution.budget.total_flow, solution.budget.negligible)
    least_counterflow = _SMALL_COUNTERFLOW * (model.tolerance or 0) * total
    if not solution.has_unbounded_flow:
        cancelled = cache(lambda: cancelled_flows(system, state) / _LEAST_FACTOR[model.dimension])
        outlets = flow_goals(system, state, solution.budget, least_counterflow)
        for key, value, forcing in chain(outlets, inflow_goals(system, state, solution.fields)):
            by_cell = indicated(adjoint_of(forcing)) + (0 if key[0] == "net" else cancelled())
            goals[key] = Goal(value, model.thickness * by_cell, total)
    for key, value, forcing in level_goals(system, state):
        adjoint, rates = adjoint_of(forcing), system.own_forcing(()).wells * ~system.is_held
        # By reciprocity, this is how far the wells with a rate draw this level down, or raise it.
        drawdown = float(np.abs(rates) @ np.abs(adjoint.well_pressures))
        widest = max(np.ptp(np.append(state.well_pressures, solution.nodal_pressure)), spread)
        scale = min(max(drawdown, _LEAST_DRAWDOWN * spread), widest)
        goals[key] = Goal(value, indicated(adjoint), scale)
    before = last.goals if last else {}
    changes = {key: abs(goals[key].value - before[key].value) for key in goals if key in before}

    shares = indicator.element_measures / indicator.element_measures.sum()
    by_cell = indicated_mean(shares)
    if last is not None:
        change = _pressure_change(indicator, shares, solution, last.solution)
        changes[PRESSURE] = float(shares @ np.abs(change))
        by_cell = max(by_cell, indicated_mean(shares * np.sign(change)), key=np.sum)
    goals[PRESSURE] = Goal(0.0, by_cell, spread)

    estimates, dimension = {}, solution.mesh.dimension
    for key, goal in goals.items():
        now = float(goal.indicated.sum())
        was = float(before[key].indicated.sum()) if key in before else None
        factor = missed_factor(goal.indicated, changes.get(key), was, dimension)
        estimates[key] = min(factor * now / goal.scale, 1.0) if goal.scale else 0.0
    vertical = None
    if model.layers:
        energies = indicator.by_cell(own**2), indicator.on_vertical_edges(own**2)
        vertical = vertical_shares(system.inputs, *energies)
    return AssessedSolution(solution, goals, estimates, vertical)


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


def missed_factor(
    indicated: np.ndarray,
    change: float | None,
    was: float | None,
    dimension: int,
    sharing: float = 1,
) -> float:
    """The error over its indicator, as shown by a goal's `change` since the indicator `was` larger.

    An indicator that several goals are `sharing` may be that many times the error of each.
    """
    if change is None or was is None:
        return _MOST_FACTOR
    now, tiny = float(indicated.sum()), np.finfo(float).tiny
    missed = _SAFETY * change / max(was - now, _LEAST_FALL * now, tiny)
    least = _LEAST_FACTOR[dimension] + _SCATTER * float(np.linalg.norm(indicated / max(now, tiny)))
    return min(max(missed, least / sharing), _MOST_FACTOR)


def _pressure_change(
    indicator: ErrorIndicator, shares: np.ndarray, solution: Solution, last: Solution
) -> np.ndarray:
    """By element. They are in spatial order, so a run of small ones can share one sample."""
    runs = (np.cumsum(shares) - shares / 2) * _SAMPLES
    _, first, run = np.unique(runs.astype(int), return_index=True, return_inverse=True)
    order = np.lexsort([-shares, run])
    points = indicator.element_centres[order[first]] + solution.mesh.origin
    base = solution.fields.aquifer.at(points).base if solution.fields.aquifer else -np.inf
    now, before = (np.maximum(each.sample(points).recovered, base) for each in (solution, last))
    return np.nan_to_num(now - before)[run]


def data_error(
    system: FlowSystem, solution: Solution, adjoint: np.ndarray, wet: Solution | None = None
) -> np.ndarray:
    """By cell, a bound on ∇p·K∇z times the share by which a raster's detail may change K there.

    If `solution` is a change of pressure, `wet` is the one that has the water table.
    """
    inputs, mesh, cuts = system.inputs, system.inputs.mesh, system.inputs.cuts
    cells, doubt = np.arange(len(mesh.cells)), np.zeros(len(mesh.cells))
    sides = cuts.subregion_at(cells, np.full(mesh.cells.shape, 1 / (mesh.dimension + 1)))
    if mesh.prisms is not None:
        misfit = inputs.on_mesh(thickness_misfit, layered_solid(inputs.model))
        doubt += misfit.doubt[mesh.prisms.cell_layer, mesh.prisms.cell_column]
    if grid := inputs.grids.get("permeability"):
        is_rock = inputs.coefficients.materials(mesh.centres + mesh.origin) == 0
        doubt += inputs.on_mesh(permeability_in_cells, grid).doubt * is_rock
    saturation = 1.0
    if aquifer := inputs.aquifer:
        values = (wet or solution).fields.at_vertices(cells, sides)
        saturation = aquifer.in_cells(cells[:, None]).saturation(values).mean(axis=1)
        doubt += np.minimum(aquifer.roughness / (saturation * aquifer.unit) ** 2, 1)
    values = adjoint[system.discretisation.unknowns_in(cells, sides)]
    slopes = solution.fields.slope(cells, sides), np.einsum("nv,nvd->nd", values, mesh.gradients)
    of_pressure, of_adjoint = (
        np.einsum("ni,nij,nj->n", each, inputs.cell_mobility, each) for each in slopes
    )
    energy = saturation * mesh.measures * np.sqrt(np.abs(of_pressure * of_adjoint))
    return doubt * energy / _LEAST_FACTOR[mesh.dimension]


def pressure_spread(solution: Solution) -> float:
    """The pressure at a point well has no limit, so a mesh size round each is left out."""
    model, nodes = solution.model, solution.mesh.points + solution.mesh.origin
    is_far = is_far_from_sources(model, nodes, model.mesh_size)
    aquifer = solution.fields.aquifer
    least = aquifer.dry_thickness * WATER_WEIGHT if aquifer else 0.0  # of still water
    return max(float(np.ptp(solution.nodal_pressure[is_far])), least)
