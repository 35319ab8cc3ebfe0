"""Darcy flow on a cut mesh: u = −(k/μ)∇p and ∇·u = f, with a jump of R·u·n on each barrier.

Numbers are in SI units, if the model has units at all. Inside this package, the flows of a 2D
model are per unit thickness, and only a budget's are totals. In array shapes, d is the dimension
and v = d + 1 the number of a cell's vertices.
"""

from barrier_gui.darcy.accuracy.adaptive import solve_to_tolerance
from barrier_gui.darcy.results.fields import CellDetail, Jumps, SplitField
from barrier_gui.darcy.results.observations import Reading, readings
from barrier_gui.darcy.results.solution import ErrorEstimate, Sample, Solution
from barrier_gui.darcy.solver import Solver
from barrier_gui.model import Model
from barrier_gui.runtime import Monitor

STAGES = ("preparing", "meshing", "cutting", "assembling", "solving", "recovering")

__all__ = [
    "STAGES",
    "CellDetail",
    "ErrorEstimate",
    "Jumps",
    "Reading",
    "Sample",
    "Solution",
    "Solver",
    "SplitField",
    "readings",
    "solve",
    "solve_to_tolerance",
]


def solve(model: Model, monitor: Monitor | None = None) -> Solution:
    """Solve to the model's tolerance if it has one, and otherwise by its own method."""
    if model.tolerance is None:
        return Solver().solve(model, monitor)
    return solve_to_tolerance(model, monitor)
