"""The accurate answer: the enriched method, on a mesh that is refined until a tolerance is met."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from barrier_gui.cutting.fitted_meshes import StartingMesh, starting_mesh
from barrier_gui.cutting.grading import graded_to_cones
from barrier_gui.darcy.accuracy.goals import AssessedSolution, assess, expected_errors
from barrier_gui.darcy.accuracy.in_time import assess_run
from barrier_gui.darcy.accuracy.layered import layered_starting_mesh, refined_layers
from barrier_gui.darcy.accuracy.notices import not_reached, starting_mesh_notices
from barrier_gui.darcy.accuracy.refinement import Obstacle, refined_mesh
from barrier_gui.darcy.accuracy.step_length import measured_roughness
from barrier_gui.darcy.notices import probe_notices
from barrier_gui.darcy.recovery import recover
from barrier_gui.darcy.results.solution import ErrorEstimate, Solution
from barrier_gui.darcy.solver import Solver
from barrier_gui.darcy.system.flow_system import FlowSystem
from barrier_gui.darcy.transient.history import History
from barrier_gui.darcy.transient.verdict import run_solution
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.notices import worst_first
from barrier_gui.runtime import Monitor

LOADS = 5  # the model's own, and about four adjoint problems
_UNCONFIRMED = 0.1  # of the tolerance: a larger first estimate is checked by a second solve
_IN_TIME = 0.2  # of the tolerance: what the integration in time may take of it
_MOST_STEPS = 40  # each should leave 70% of the error or less, so this many mean a singularity


def solve_to_tolerance(
    model: Model,
    monitor: Monitor | None = None,
    on_step: Callable[[Solution], None] | None = None,
    solver: Solver | None = None,
) -> Solution:
    """Solve, estimate and refine, until the estimate is met or the mesh can be refined no more.

    The model's own `method` and `mesh.refine` play no part. `on_step` sees each step's solution.
    A `solver` that is given keeps the base mesh from one model to the next.
    """
    model.require_level()
    tolerance, unrefined = model.tolerance or DEFAULT_TOLERANCE, replace(model.mesh, refine=0)
    model = replace(model, method="enriched", tolerance=tolerance, mesh=unrefined)
    solver = solver or Solver(LOADS)
    (start, mesh), monitor = first_mesh(model, solver, monitor), monitor or Monitor()
    step, obstacle, roughness = None, None, 0.0
    for number in count(1):
        system = solver.build(solver.assembly_inputs(model, mesh, start.fractures))
        if number == 1 and model.time is not None:
            with solver.stage("solving"):
                roughness = measured_roughness(system)
        step = _solved_and_assessed(solver, system, step, roughness)
        errors = expected_errors(step, tolerance, is_first=number == 1)
        if on_step is not None:
            on_step(_with_estimate(step, start, errors, None))
        error = max(step.flow_error, step.pressure_error)
        if error <= tolerance * (_UNCONFIRMED if number == 1 else 1):
            break
        refined: Mesh | Obstacle = Obstacle.SMALLEST_CELLS
        if number < _MOST_STEPS:
            with solver.stage("meshing"):
                if (shares := step.vertical_shares) is not None:
                    refined = refined_layers(model, mesh, errors, shares, start.tips, monitor)
                else:
                    refined = refined_mesh(mesh, errors, start.tips, model.node_limit, monitor)
        if isinstance(refined, Obstacle):
            obstacle = refined if error > tolerance else None
            break
        mesh = refined
    assert step is not None
    return replace(_with_estimate(step, start, errors, obstacle), seconds=solver.seconds)


def first_mesh(model: Model, solver: Solver, monitor: Monitor | None) -> tuple[StartingMesh, Mesh]:
    """The mesh that refinement starts from, before and after it is graded to a run's wells."""
    base, monitor = solver.base_mesh(model, monitor), monitor or Monitor()
    with solver.stage("meshing"):
        if model.layers:
            start = layered_starting_mesh(model, base, monitor)
            return start, start.mesh
        start = starting_mesh(model, base, solver.barrier_network(model), monitor)
        return start, graded_to_cones(start.mesh, model, monitor)


def _solved_and_assessed(
    solver: Solver, system: FlowSystem, last: AssessedSolution | None, roughness: float
) -> AssessedSolution:
    model = system.inputs.model
    guess = None if last is None else _carried_over(last.solution, system)
    if model.time is None:
        state = solver.solve_for_model_loads(system, guess)
        with solver.stage("recovering"):
            return assess(system, state, recover(system, state, is_adapted=True), last)
    with solver.stage("solving"):
        history = History(system, _IN_TIME * (model.tolerance or 0), guess, roughness)
    with solver.stage("recovering"):
        return assess_run(history, run_solution(history, is_adapted=True), last)


def _carried_over(last: Solution, system: FlowSystem) -> np.ndarray | None:
    """The last step's pressure as a guess at the new unknowns, if the problem is nonlinear."""
    model, cuts = last.model, system.inputs.cuts
    if not (model.aquifer or any(river.floor is not None for river in model.rivers)):
        return None
    last = last.at(0)
    mesh, pieces, guess = cuts.mesh, cuts.pieces, np.empty(system.discretisation.size)
    guess[: len(mesh.points)] = last.sample(mesh.points + mesh.origin).recovered
    order = np.argsort(pieces.share)  # the largest piece beside an unknown has the last word
    subregions, centres = pieces.subregion[order], pieces.corners[order].mean(axis=1)
    inner = last.sample(mesh.position(cuts.subregion_cell[subregions], centres) + mesh.origin)
    guess[system.discretisation.unknowns[subregions]] = inner.recovered[:, None]
    return np.where(np.isfinite(guess), guess, np.nanmax(guess))


def _with_estimate(
    step: AssessedSolution, start: StartingMesh, errors: np.ndarray, obstacle: Obstacle | None
) -> Solution:
    solution, model = step.solution, step.solution.model
    # The true flow is unbounded, or it passes a gap or a point that no affordable cell resolves.
    is_unknown = solution.has_unbounded_flow or len(start.unresolved.size) > 0
    is_unknown |= obstacle is Obstacle.SMALLEST_CELLS and step.flow_error > (model.tolerance or 0)
    flow = 1.0 if is_unknown else min(max(step.flow_error, solution.budget.relative_imbalance), 1.0)
    is_reached = bool(max(flow, step.pressure_error) <= (model.tolerance or 0))
    error = ErrorEstimate(flow, step.pressure_error, is_reached)
    notices = [
        *(not_reached(solution, error, errors, obstacle) if obstacle else ()),
        *starting_mesh_notices(model, start),
        *solution.notices,
        *probe_notices(model, solution.mesh),
    ]
    return replace(solution, error=error, notices=worst_first(notices), fitted=start.fractures)
