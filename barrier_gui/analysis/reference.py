"""The best solution of a model that a budget of nodes allows."""

from dataclasses import replace
from typing import TYPE_CHECKING

from barrier_gui.meshing import Monitor, estimate_nodes
from barrier_gui.model import Model, SolveError
from barrier_gui.model.limits import MAX_REFINE

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# Refinement is tried in these steps, since its cost is known only once it is done.
_LEVELS = {2: (1, 2, 4, 6, 8), 3: (1, 2, 4, 5)}
_UNIFORM_SHARE = {2: 0.2, 3: 0.4}  # of the budget; refinement takes the rest
_ROUGH_SHARE = {2: 0.5, 3: 0.35}  # the most that the rough mesh may take
_MARGIN = 0.9
_ATTEMPTS = 6


def solve_references(model: Model, budget: int, monitor: Monitor) -> tuple["Solution", "Solution"]:
    """Enriched solutions: a rough one, and one within `budget` nodes with cells half as large."""
    from barrier_gui.darcy import Solver

    quiet, dimension = Monitor(is_cancelled=monitor.is_cancelled), model.dimension
    rough, fine = Solver(), Solver()

    def meshed(size: float, levels: int) -> Model:
        mesh = replace(model.mesh, size=size, refine=levels)
        return replace(model, mesh=mesh, method="enriched")

    monitor.on_stage("Making a refined mesh")
    size = model.mesh_size
    for _ in range(_ATTEMPTS):
        share = estimate_nodes(meshed(size, 0)) / (_UNIFORM_SHARE[dimension] * budget)
        size = min(size * share ** (1 / dimension), model.span)

    levels = 0
    # The check must stay ahead of a model that is itself refined.
    for more in sorted({*_LEVELS[dimension], min(model.mesh.refine + 2, MAX_REFINE)}):
        if len(rough.mesh(meshed(2 * size, more), quiet).points) > _ROUGH_SHARE[dimension] * budget:
            break
        levels = more

    for _ in range(_ATTEMPTS):
        nodes = len(fine.mesh(meshed(size, levels), quiet).points)
        if nodes <= budget:
            monitor.on_stage(f"Solving on {nodes:,} nodes")
            reference = fine.solve(meshed(size, levels), quiet)
            monitor.on_stage("Solving again with larger cells")
            return rough.solve(meshed(2 * size, levels), quiet), reference
        size *= (nodes / (_MARGIN * budget)) ** (1 / dimension)
    raise SolveError(f"this model needs more than {budget:,} nodes; choose a larger budget")
