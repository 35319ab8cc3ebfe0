"""The accurate answer: the enriched method, on a mesh that is refined until a tolerance is met."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from barrier_gui.cutting.fitted_meshes import StartingMesh, starting_mesh
from barrier_gui.cutting.tolerances import shift_length
from barrier_gui.darcy.failure import explaining_failure
from barrier_gui.darcy.goals import Step, assess, expected_errors
from barrier_gui.darcy.notices import accuracy, probe_notices
from barrier_gui.darcy.solution import ErrorEstimate, Solution
from barrier_gui.darcy.solver import Solver
from barrier_gui.meshing import Monitor
from barrier_gui.meshing.bisection import bisect_cells
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.notices import worst_first

_MOST_STEPS = 40
_UNCONFIRMED = 0.1  # of the tolerance: a larger first estimate is checked by a second solve
_AIM = 0.8  # of the tolerance, so that one more small step is seldom needed
# What a step aims to leave of the error. Too bold a step wastes nodes on a rough indicator, and a
# timid one changes too little to show what the indicator misses.
_BOLDEST, _MOST_TIMID = 0.3, 0.7
# A cell's error falls as its size to this power: between 2 where smooth, and 1 at a tip.
_ORDER = 1.5
_AT_TIP, _BESIDE_TIP = 1.5, 0.7  # times the bisections that a smooth error would get
_MOST_HALVINGS = 3  # of a cell's size, in one step
_SMALLEST_CELL = 500  # displacements of the cut mesh
_LEAST_GROWTH = 1.1  # at the node limit, a smaller step is not worth its solve


def solve_to_tolerance(
    model: Model,
    monitor: Monitor | None = None,
    on_step: Callable[[Solution], None] | None = None,
) -> Solution:
    """The model's own `method` and `refine` play no part. `on_step` sees each step's solution."""
    model.require_pressure_boundary()
    tolerance = model.tolerance or DEFAULT_TOLERANCE
    model = replace(
        model, method="enriched", tolerance=tolerance, mesh=replace(model.mesh, refine=0)
    )
    solver, started = Solver(), time.perf_counter()
    base = solver.base_mesh(model, monitor)
    monitor = monitor or Monitor()
    start = starting_mesh(model, base, solver.network(model), monitor)
    mesh, step, seconds = start.mesh, None, Counter[str]()
    for _ in range(_MOST_STEPS):
        system = solver.build(model, mesh, start.fractures)
        with explaining_failure(system.given, system.method, system.barriers.sealed):
            unknowns, leaving = solver.solve_system(system)
            solution = system.recover(unknowns, leaving, is_adapted=True)
            is_first, step = (
                step is None,
                assess(system, solution, unknowns, leaving, step, monitor),
            )
        seconds.update(solver.seconds)
        errors = expected_errors(step, tolerance, is_first)
        solution = _with_estimate(step, start, errors, None)
        if on_step is not None:
            on_step(solution)
        error, obstacle = max(step.flow_error, step.pressure_error), None
        if error <= tolerance * (_UNCONFIRMED if is_first else 1):
            break
        monitor.on_stage("meshing")
        refined = _refined(mesh, errors, start.tips, model.node_limit, monitor)
        if isinstance(refined, accuracy.Obstacle):
            obstacle = refined if error > tolerance else None
            break
        mesh = refined
    else:
        obstacle = accuracy.Obstacle.SINGULAR
    assert step is not None
    seconds["meshing"] = 0
    adapting = time.perf_counter() - started - sum(seconds.values())
    return replace(
        _with_estimate(step, start, errors, obstacle), seconds={**seconds, "meshing": adapting}
    )


def _with_estimate(
    step: Step, start: StartingMesh, errors: np.ndarray, obstacle: accuracy.Obstacle | None
) -> Solution:
    solution = step.solution
    model, mesh = solution.model, solution.mesh
    # The true flow is unbounded, or short-circuited through a gap that the estimate cannot see.
    is_unknown = len(start.unresolved.size) > 0 or any(
        notice.kind == "pressure-step" for notice in solution.notices
    )
    flow = 1.0 if is_unknown else step.flow_error
    is_reached = bool(max(flow, step.pressure_error) <= (model.tolerance or 0))
    error = ErrorEstimate(flow, step.pressure_error, is_reached)
    notices = [
        *(accuracy.not_reached(solution, error, errors, obstacle) if obstacle else ()),
        *accuracy.starting_mesh_notices(model, start),
        *solution.notices,
        *probe_notices(model, mesh),
    ]
    return replace(solution, error=error, notices=worst_first(notices))


def _refined(
    mesh: Mesh, errors: np.ndarray, tips: np.ndarray, node_limit: int, monitor: Monitor
) -> Mesh | accuracy.Obstacle:
    """Spreads the error evenly over the cells. `errors` are shares of the tolerance."""
    dimension, cells = mesh.dimension, np.arange(len(mesh.cells))
    room = dimension * np.log2(mesh.cell_diameters(cells) / (_SMALLEST_CELL * shift_length(mesh)))
    # A sliver must stay thicker than the displacement, however long it is.
    thickness = 1 / np.abs(mesh.gradients).max(axis=(1, 2))
    room = np.minimum(room, np.log2(thickness / (10 * shift_length(mesh))))
    most = np.floor(room).clip(0, _MOST_HALVINGS * dimension)
    stuck, free = errors[most == 0].sum(), errors[most > 0].sum()
    if stuck > _AIM and free < _AIM:
        return accuracy.Obstacle.SINGULAR
    wanted = np.clip(_AIM - stuck, _BOLDEST * free, _MOST_TIMID * free)
    levels = np.log2(np.maximum(errors, 1e-12 * free)) / (1 + _ORDER / dimension)

    def generations(threshold: float) -> np.ndarray:
        return np.minimum(np.ceil(levels - threshold).clip(min=0), most)

    def left(threshold: float) -> float:
        return float(errors @ 2 ** (-_ORDER / dimension * generations(threshold)) - stuck)

    threshold, highest = levels.min() - most.max(), levels[most > 0].max() - 1e-9
    if left(highest) <= wanted:
        threshold = highest
    elif left(threshold) < wanted:
        threshold = brentq(lambda each: left(each) - wanted, threshold, highest, xtol=0.02)
    # Bisecting a cell also bisects some of its neighbours; how many is known only afterwards.
    is_tip = _is_at(mesh, tips)
    nodes, spill, is_cut_short = len(mesh.points), 1.0, False
    while threshold <= highest:
        added = nodes * (np.mean(2 ** generations(threshold)) - 1)
        if nodes + spill * added <= node_limit:
            if is_cut_short and nodes + spill * added < _LEAST_GROWTH * nodes:
                break
            refined = _bisected(mesh, generations(threshold), is_tip, room, monitor)
            if len(refined.points) <= node_limit:
                return refined
            spill = 1.02 * (len(refined.points) - nodes) / added
        threshold, is_cut_short = threshold + 0.05, True
    return accuracy.Obstacle.NODE_LIMIT


def _is_at(mesh: Mesh, points: np.ndarray) -> np.ndarray:
    """For each node, whether it is the nearest one to any of the points."""
    cells, barycentric = mesh.locate(points)
    is_at = np.zeros(len(mesh.points), dtype=bool)
    is_at[mesh.cells[cells, barycentric.argmax(axis=1)]] = True
    return is_at


def _bisected(
    mesh: Mesh, generations: np.ndarray, is_tip: np.ndarray, room: np.ndarray, monitor: Monitor
) -> Mesh:
    """A cell at a tip has its error at that node, so it is graded and not divided evenly."""
    cell, corner = np.nonzero(is_tip[mesh.cells])
    deepest = np.minimum(np.ceil(_AT_TIP * generations[cell]), np.floor(room[cell]))
    at_nodes = np.zeros(len(mesh.points))
    np.maximum.at(at_nodes, mesh.cells[cell, corner], deepest)
    generations[cell] = np.floor(_BESIDE_TIP * generations[cell])
    return bisect_cells(mesh, generations, at_nodes, monitor)
