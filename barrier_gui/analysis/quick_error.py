"""How far the quick answer is from the accurate one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.dry_ground import wetness
from barrier_gui.analysis.volumes import sample_in_batches, split_centres
from barrier_gui.model import Point
from barrier_gui.model.point_sources import is_far_from_sources
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import ErrorEstimate, Solution

_MOST_OF_DOMAIN = 0.99
_ROUND_OFF = 1e-9  # of the pressure's size
_NO_FLOW = 1e-6  # of what the pressure's range would drive through the least permeable rock
_WELL_CELLS = 2  # the pressure at a point well is unbounded, so this many cells are left out
_INWARD = 1e-3  # a corner on a barrier is read this far towards the middle of its own piece
_SLIVER = 1e-4  # of a cell: a smaller piece is too thin to be read on its own side
_VISIBLE = 0.02  # of a cell: the largest error is sought where the map can show it


@dataclass(frozen=True, eq=False)
class QuickError:
    """The quick answer less the accurate one, whose own error is `estimate`.

    `pressure` is the mean error over the domain, as a share of the range. `total_flow` is signed,
    and `worst_flow` is the largest error of any budget term. Both are shares of the total flow,
    and None if that is about zero; `leaks` then says that the quick answer has a flow all the same.

    `difference` is the error of p̂_h on the quick answer's split points. It is at most `usual` in
    99% of the domain, and `largest` at `largest_place`. Cells next to wells do not count, and nor
    does ground that is dry in both answers.
    """

    estimate: "ErrorEstimate"
    is_flow_unbounded: bool
    pressure: float
    total_flow: float | None
    worst_flow: float | None
    leaks: bool
    difference: np.ndarray
    usual: float
    largest: float
    largest_place: Point


def is_flow_unbounded(solution: "Solution") -> bool:
    """True for an accurate answer that found two different pressures meeting."""
    is_missed = solution.error is not None and not solution.error.reached
    return is_missed and solution.has_unbounded_flow


def quick_error(
    quick: "Solution", accurate: "Solution", monitor: Monitor | None = None
) -> QuickError:
    assert accurate.error is not None
    monitor, centres = monitor or Monitor(), split_centres(quick)
    mesh = quick.mesh
    of_cell = centres.shares * mesh.measures.sum() / mesh.measures[quick.split.cell]
    drawn, owners = _largest_pieces(quick, of_cell)
    corners = quick.split.points[drawn] + mesh.origin
    corners += _INWARD * (centres.points[owners] - corners)
    points = np.concatenate([centres.points, corners])
    found, expected = (sample_in_batches(s, points, monitor).recovered for s in (quick, accurate))
    reach = _WELL_CELLS * quick.model.mesh_size / 2**quick.model.mesh.refine
    is_counted = is_far_from_sources(quick.model, points, reach) & np.isfinite(found - expected)
    if (aquifer := quick.fields.aquifer) is not None:
        is_counted &= wetness(quick, points, np.maximum(found, expected)) >= 0
        found, expected = np.maximum([found, expected], aquifer.at(points).base)
    counted = expected[is_counted] if is_counted.any() else np.zeros(1)
    noise, pressure_range = _ROUND_OFF * float(np.abs(counted).max()), float(np.ptp(counted))
    errors = np.where(np.abs(found - expected) > noise, found - expected, 0.0)
    sizes, count = np.abs(errors) * is_counted, len(centres.points)
    shares = centres.shares * (is_counted[:count] if is_counted[:count].any() else 1)
    difference = np.zeros(len(quick.split.points))
    difference[drawn] = errors[count:]
    worst = np.argmax(sizes * (np.concatenate([of_cell, of_cell[owners]]) > _VISIBLE))

    ours, theirs = quick.budget.flows, accurate.budget.flows
    flow, true_flow = quick.budget.total_flow, accurate.budget.total_flow
    least_flow = _rock_conductance(quick) * max(_NO_FLOW * pressure_range, noise)
    has_flow, mean = true_flow > least_flow, float(np.average(sizes[:count], weights=shares))
    return QuickError(
        estimate=accurate.error,
        is_flow_unbounded=is_flow_unbounded(accurate),
        pressure=mean / pressure_range if pressure_range > noise else 0.0,
        total_flow=flow / true_flow - 1 if has_flow else None,
        worst_flow=float(np.abs(ours - theirs).max() / true_flow) if has_flow else None,
        leaks=not has_flow and flow > 10 * least_flow,
        difference=difference,
        usual=float(
            np.quantile(sizes[:count], _MOST_OF_DOMAIN, weights=shares, method="inverted_cdf")
        ),
        largest=float(sizes[worst]),
        largest_place=tuple(points[worst].tolist()),
    )


def _rock_conductance(solution: "Solution") -> float:
    """Roughly, the flow that a unit of pressure drives through the domain without barriers."""
    model = solution.model
    mobility = np.einsum("nii->n", solution.fields.cell_mobility).min() / model.dimension
    return float(mobility * model.thickness * model.domain.measure / model.span**2)


def _largest_pieces(solution: "Solution", of_cell: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The split points that are corners of more than slivers, and the largest piece at each."""
    pieces = np.argsort(of_cell)
    pieces = pieces[of_cell[pieces] > _SLIVER]
    owners = np.full(len(solution.split.points), -1)
    owners[solution.split.simplices[pieces]] = pieces[:, None]
    return np.flatnonzero(owners >= 0), owners[owners >= 0]
