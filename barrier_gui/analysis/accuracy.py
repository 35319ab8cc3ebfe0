"""How far a solution is from a much better one: the enriched method on a refined mesh."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.profiles import profile_error, sampled_profile
from barrier_gui.analysis.reference import solve_references
from barrier_gui.analysis.volumes import sample_in_batches, split_centres
from barrier_gui.meshing import Monitor
from barrier_gui.model import Point

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# The most nodes that the check's mesh may have, by dimension.
BUDGETS = {
    "quick": {2: 30_000, 3: 25_000},
    "standard": {2: 120_000, 3: 100_000},
    "thorough": {2: 600_000, 3: 300_000},
}
MOST_OF_DOMAIN = 0.99
NEGLIGIBLE = 1e-4  # as a share of the pressure's range, or of the flow
SETTLED = 0.2  # the check's own change, over the error that it reports

_FIRST_TRY = 8  # a budget this many times smaller often settles a small model
_MOST_EXTRAPOLATED = 0.25  # of the total flow
_PROBE_SAMPLES = 400
_ROUND_OFF = 1e-9  # of the pressure's size
_LEVEL_PROBE = 0.01  # of the pressure's range
_NO_FLOW = 1e-6  # of what the pressure's range would drive through the least permeable rock
_WELL_CELLS = 2  # the pressure at a point well is unbounded, so this many cells are left out
_INWARD = 1e-3  # a corner on a barrier is read this far towards the middle of its own piece
_SLIVER = 1e-4  # of a cell


class Departure(NamedTuple):
    """How far one solution is from a better one, in shares.

    `mean` is over the domain and `profile` over the probes, each of the better one's range there.
    `total_flow` is signed, and `boundary_flow` is the largest change at one entry of the
    boundaries; both are of its total flow, and None if that is about zero.
    """

    mean: float
    profile: float | None
    total_flow: float | None
    boundary_flow: float | None


@dataclass(frozen=True, eq=False)
class Accuracy:
    """`doubt` is how far a check with cells twice as large is from `reference`. `error` is how far
    the solution is from the limit that those two point to, whose total flow is `best_flow`.

    `difference` is p̂_h less the reference, on the solution's split points. It is at most `usual`
    in MOST_OF_DOMAIN, and at most `largest` away from wells. `pressure_range` is 0 for a uniform
    pressure, and a flow below `least_flow` counts as none.
    """

    solution: "Solution"
    reference: "Solution"
    budget: int
    error: Departure
    doubt: Departure
    difference: np.ndarray
    usual: float
    largest: float
    largest_place: Point
    pressure_range: float
    flow: float
    best_flow: float
    least_flow: float

    @property
    def unsettledness(self) -> float:
        """The check's own change over the error that it reports, for the worst of the figures."""
        error, doubt = self.error, self.doubt
        pairs = [(error.mean, doubt.mean), (error.boundary_flow, doubt.boundary_flow)]
        ratios = [
            change / max(size, NEGLIGIBLE)
            for size, change in [*pairs, (error.profile, doubt.profile)]
            if size is not None and change is not None and change > NEGLIGIBLE
        ]
        return max(ratios, default=0.0)


class _Reading(NamedTuple):
    """Pressures at points through the domain and along the probes, and all flows in and out."""

    pressures: np.ndarray
    profiles: np.ndarray
    flows: np.ndarray

    @property
    def total_flow(self) -> float:
        """All that enters the domain, which is also all that leaves it."""
        return float(np.abs(self.flows).sum() / 2)


def check_accuracy(
    solution: "Solution", budget: int | None = None, monitor: Monitor | None = None
) -> Accuracy:
    """No mesh that the check solves on has more than `budget` nodes."""
    model, monitor = solution.model, monitor or Monitor()
    budget = budget or BUDGETS["standard"][model.dimension]
    if 4 * len(solution.mesh.points) < budget // _FIRST_TRY:
        references = solve_references(model, budget // _FIRST_TRY, monitor)
        accuracy = _compare(solution, *references, budget, monitor)
        if accuracy.unsettledness <= SETTLED:
            return accuracy
    return _compare(solution, *solve_references(model, budget, monitor), budget, monitor)


def _compare(
    solution: "Solution", rough: "Solution", reference: "Solution", budget: int, monitor: Monitor
) -> Accuracy:
    monitor.on_stage("Comparing")
    points, shares = split_centres(reference)
    is_far = _is_far_from_wells(solution, points)
    points, shares = points[is_far], shares[is_far] / shares[is_far].sum()

    def read(each: "Solution") -> _Reading:
        probes = reference.model.probes
        profiles = [sampled_profile(each, probe.points, _PROBE_SAMPLES) for probe in probes]
        return _Reading(
            sample_in_batches(each, points, monitor).recovered,
            np.concatenate([[], *(profile.recovered for profile in profiles)]),
            np.array([*each.outflow, *each.well_rates, *each.source_totals]),
        )

    def departure(found: _Reading, better: _Reading) -> Departure:
        along = better.profiles[np.isfinite(better.profiles)]
        has_profile = len(along) > 0 and np.ptp(along) > _LEVEL_PROBE * pressure_range > 0
        mean = np.nansum(shares * np.abs(found.pressures - better.pressures))
        has_flow, change = fine.total_flow > least_flow, np.abs(found.flows - better.flows).max()
        return Departure(
            mean=float(mean / pressure_range) if pressure_range else 0.0,
            profile=profile_error([found.profiles], [better.profiles]) if has_profile else None,
            total_flow=found.total_flow / better.total_flow - 1 if has_flow else None,
            boundary_flow=float(change / better.total_flow) if has_flow else None,
        )

    own, coarse, fine = read(solution), read(rough), read(reference)
    noise = _ROUND_OFF * float(np.abs(fine.pressures).max())
    pressure_range = float(np.ptp(fine.pressures)) if np.ptp(fine.pressures) > noise else 0.0
    least_flow = _rock_conductance(reference) * max(_NO_FLOW * pressure_range, noise)
    best = _extrapolated(coarse, fine)
    distances = np.nan_to_num(np.abs(own.pressures - fine.pressures))
    usual = float(np.quantile(distances, MOST_OF_DOMAIN, weights=shares, method="inverted_cdf"))
    difference = _difference(solution, reference, monitor)
    places = solution.split.points + solution.mesh.origin
    worst = np.argmax(np.abs(difference) * _is_far_from_wells(solution, places))
    sizes = abs(difference[worst]), distances.max()
    place = places[worst] if sizes[0] >= sizes[1] else points[distances.argmax()]
    return Accuracy(
        solution=solution,
        reference=reference,
        budget=budget,
        error=departure(own, best),
        doubt=departure(coarse, fine),
        difference=difference,
        usual=usual,
        largest=float(max(sizes)),
        largest_place=tuple(place.tolist()),
        pressure_range=pressure_range,
        flow=own.total_flow,
        best_flow=best.total_flow,
        least_flow=least_flow,
    )


def _extrapolated(coarse: _Reading, fine: _Reading) -> _Reading:
    """Richardson's step for first order, which is what tips, rims and fractures leave.

    Without it, a check that errs the same way as the solution would report too small an error.
    """
    most = _MOST_EXTRAPOLATED * fine.total_flow
    return _Reading(
        2 * fine.pressures - coarse.pressures,
        2 * fine.profiles - coarse.profiles,
        fine.flows + np.clip(fine.flows - coarse.flows, -most, most),
    )


def _rock_conductance(solution: "Solution") -> float:
    """Roughly, the flow that a unit of pressure drives through the domain without barriers."""
    model = solution.model
    mobility = np.einsum("nii->n", solution.fields.cell_mobility).min() / model.dimension
    return float(mobility * model.thickness * model.domain.measure / model.span**2)


def _is_far_from_wells(solution: "Solution", points: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    model = solution.model
    if not model.wells:
        return np.ones(len(points), dtype=bool)
    reach = _WELL_CELLS * model.mesh_size / 2**model.mesh.refine
    distance = KDTree([well.point for well in model.wells]).query(points)[0]
    # However many wells there are, half of the points stay.
    return np.asarray(distance >= min(reach, np.median(distance)))


def _difference(solution: "Solution", reference: "Solution", monitor: Monitor) -> np.ndarray:
    split, mesh = solution.split, solution.mesh
    centres = split_centres(solution)
    is_solid = centres.shares * mesh.measures.sum() > _SLIVER * mesh.measures[split.cell]
    owner = np.full(len(split.points), -1)
    owner[split.simplices[is_solid]] = np.flatnonzero(is_solid)[:, None]
    drawn = np.flatnonzero(owner >= 0)
    points = split.points[drawn] + mesh.origin
    points += _INWARD * (centres.points[owner[drawn]] - points)
    found, expected = (
        sample_in_batches(each, points, monitor).recovered for each in (solution, reference)
    )
    difference = np.zeros(len(split.points))
    difference[drawn] = np.nan_to_num(found - expected)
    return difference
