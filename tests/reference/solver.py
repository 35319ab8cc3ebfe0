"""Refines the mesh until the flows and the pressure are as accurate as asked."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .grading import first_mesh, next_mesh
from .layout import lay_out
from .solution import Solution

# Cubic bubbles see less than half of the error at a tip.
_SAFETY = 2.5
_MOST_STEPS = 14
_MOST_TRIANGLES = 500_000


@dataclass(frozen=True)
class Reference:
    """Flows are totals over the thickness, with one for each entry of `boundaries`."""

    outflow: np.ndarray  # net
    entering: np.ndarray
    leaving: np.ndarray
    budget: dict[str, np.ndarray]  # for each kind, what enters and leaves by each part: (parts, 2)
    total_flow: float  # all that enters the domain, by wells and sources too
    pressure: Callable[[np.ndarray], np.ndarray]  # at points (n, 2) in the model's coordinates
    pressure_range: float  # over the nodes further than one default mesh size from any well
    well_pressure: np.ndarray  # at each well's radius; NaN without one
    range_with_wells: float  # `pressure_range`, widened to include those
    uncertainty: float  # of the flows over their total, and the mean pressure error over its range
    unknowns: int


def solve_reference(document: dict, accuracy: float = 0.001) -> Reference:
    """Solve a 2D model. If `accuracy` cannot be reached, the result's `uncertainty` says so.

    Raises ValueError if the model has no steady state, or if any of its aquifer falls dry.
    """
    layout = lay_out(document)
    solution = Solution(first_mesh(layout))
    estimate, indicators = solution.estimate_error()
    safety = _SAFETY
    for _ in range(_MOST_STEPS):
        reduction = np.clip(0.6 * accuracy / max(safety * estimate, 1e-300), 0.04, 0.4)
        coarser, coarser_estimate = solution, estimate
        solution = Solution(next_mesh(coarser.mesh, indicators, reduction), coarser)
        estimate, indicators = solution.estimate_error()
        # A change beyond what the estimates foresaw shows by how much they fall short.
        foreseen = max(coarser_estimate - estimate, 0.1 * coarser_estimate, 1e-9)
        safety = max(_SAFETY, 1.5 * solution.change_from(coarser) / foreseen)
        if safety * estimate <= accuracy or len(indicators) > _MOST_TRIANGLES:
            break

    entering, leaving = solution.budget["boundaries"].T
    return Reference(
        outflow=leaving - entering,
        entering=entering,
        leaving=leaving,
        budget=solution.budget,
        total_flow=solution.total_flow,
        pressure=lambda points: solution.pressure(layout.frame.local(points)),
        pressure_range=solution.pressure_range,
        well_pressure=solution.well_pressure,
        range_with_wells=solution.range_with_wells,
        uncertainty=float(safety * estimate + solution.imbalance),
        unknowns=solution.space.size,
    )
