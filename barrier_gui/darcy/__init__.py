"""Element matrices, condensation, loads, linear solvers and recovery."""

from barrier_gui.darcy.fields import CellDetail, Jumps, SplitField
from barrier_gui.darcy.solution import ErrorEstimate, Sample, Solution
from barrier_gui.darcy.solver import Solver, solve
from barrier_gui.meshing import Cancelled, Monitor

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
]
