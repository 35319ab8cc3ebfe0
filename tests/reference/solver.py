"""Refines the mesh until the flows and the pressure are as accurate as asked."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .fitted_mesh import FittedMesh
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
    total_flow: float  # all that enters the domain, by wells and sources too
    pressure: Callable[[np.ndarray], np.ndarray]  # at points (n, 2) in the model's coordinates
    pressure_range: float  # over the nodes further than one default mesh size from any well
    uncertainty: float  # of the flows over their total, and the mean pressure error over its range
    unknowns: int


def solve_reference(document: dict, accuracy: float = 0.001) -> Reference:
    """Solve a 2D model. If `accuracy` cannot be reached, the result's `uncertainty` says so."""
    layout = lay_out(document)
    solution = Solution(FittedMesh.first(layout))
    estimate, indicators = solution.estimate_error()
    safety = _SAFETY
    for _ in range(_MOST_STEPS):
        reduction = np.clip(0.6 * accuracy / max(safety * estimate, 1e-300), 0.04, 0.4)
        coarser, coarser_estimate = solution, estimate
        solution = Solution(_refine(coarser.mesh, indicators, reduction))
        estimate, indicators = solution.estimate_error()
        # A change beyond what the estimates foresaw shows by how much they fall short.
        foreseen = max(coarser_estimate - estimate, 0.1 * coarser_estimate, 1e-9)
        safety = max(_SAFETY, 1.5 * solution.change_from(coarser) / foreseen)
        if safety * estimate <= accuracy or len(indicators) > _MOST_TRIANGLES:
            break

    space, values = solution.space, solution.level + solution.excess
    return Reference(
        outflow=solution.outflow,
        entering=solution.entering,
        leaving=solution.leaving,
        total_flow=solution.total_flow,
        pressure=lambda points: space.interpolate(values, layout.frame.local(points)),
        pressure_range=solution.pressure_range,
        uncertainty=float(safety * estimate + solution.imbalance),
        unknowns=space.size,
    )


def _refine(mesh, indicators, reduction):
    """A mesh that should have `reduction` times the error, spread evenly over its triangles."""
    # Where the pressure is smooth, each of n pieces of a triangle keeps 1/n³ of its error.
    shares = np.maximum(indicators / max(indicators.max(), 1e-300), 1e-30)
    for threshold in 0.5 ** np.arange(1, 60):
        pieces = np.maximum(np.cbrt(shares / threshold), 1)
        if np.sum(shares / pieces**2) <= reduction * shares.sum():
            break
    # At a tip it falls only in proportion to the size, and any point of the layout may be one.
    at_vertex = np.zeros(len(mesh.vertices))
    np.maximum.at(at_vertex, mesh.triangles, shares[:, None])
    shrink = np.clip((at_vertex[: len(mesh.layout.points)] / threshold) ** 0.6, 1, 64)
    return mesh.refined(np.where(pieces > 1.3, np.minimum(pieces, 8), 1), shrink)
