"""Element matrices, condensation, loads, linear solvers and recovery."""

from barrier_gui.darcy.adaptive import solve_to_tolerance
from barrier_gui.darcy.fields import CellDetail, Jumps, SplitField
from barrier_gui.darcy.solution import ErrorEstimate, Sample, Solution
from barrier_gui.darcy.solver import Solver
from barrier_gui.meshing import Cancelled, Monitor
from barrier_gui.model import Model

STAGES = ("preparing", "meshing", "cutting", "assembling", "solving", "recovering")

__all__ = [
    "STAGES",
    "Cancelled",
    "CellDetail",
    "ErrorEstimate",
    "Jumps",
    "Monitor",
    "Sample",
    "Solution",
    "Solver",
    "SplitField",
    "solve",
    "solve_to_tolerance",
]


def solve(model: Model, monitor: Monitor | None = None) -> Solution:
    """To the model's tolerance if it has one, and otherwise by its own method."""
    if model.tolerance is None:
        return Solver().solve(model, monitor)
    return solve_to_tolerance(model, monitor)
