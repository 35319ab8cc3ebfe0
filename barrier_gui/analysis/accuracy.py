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
_PROBE_SAMPLES = 400
_ROUND_OFF = 1e-9  # of the pressure's size
_LEVEL_PROBE = 0.01  # of the pressure's range
_NO_FLOW = 1e-6  # of what the pressure's range would drive through the least permeable rock
_WELL_CELLS = 2  # the pressure at a point well is unbounded, so this many cells are left out
_INWARD = 1e-3  # a corner on a barrier is read this far towards the middle of its own piece
_SLIVER = 1e-4  # of a cell


class Departure(NamedTuple):
    """How far one solution is from the reference, in shares.

    `mean` is over the domain and `profile` over the probes, each of the reference's range there.
    `total_flow` is signed, and `boundary_flow` is the largest change at one entry of the
    boundaries; both are of the reference's total flow, and None if that is about zero.
    """

    mean: float
    profile: float | None
    total_flow: float | None
    boundary_flow: float | None


@dataclass(frozen=True, eq=False)
class Accuracy:
    """`error` is the solution's departure; `doubt` is that of a check with cells twice as large.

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


def total_flow(solution: "Solution") -> float:
    """All that enters the domain, which is also all that leaves it."""
    flows = [*solution.outflow, *solution.well_rates, *solution.source_totals]
    return float(np.abs(flows).sum() / 2)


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
    expected = sample_in_batches(reference, points, monitor).recovered
    noise = _ROUND_OFF * float(np.abs(expected).max())
    pressure_range = float(np.ptp(expected)) if np.ptp(expected) > noise else 0.0
    least_flow = _rock_conductance(reference) * max(_NO_FLOW * pressure_range, noise)
    flow = total_flow(reference)

    def departure(other: "Solution") -> tuple[Departure, np.ndarray]:
        found = sample_in_batches(other, points, monitor).recovered
        distances = np.nan_to_num(np.abs(found - expected))
        at_boundary = float(np.abs(np.subtract(other.outflow, reference.outflow)).max())
        return Departure(
            mean=float(shares @ distances / pressure_range) if pressure_range else 0.0,
            profile=_profile_departure(other, reference, pressure_range),
            total_flow=total_flow(other) / flow - 1 if flow > least_flow else None,
            boundary_flow=at_boundary / flow if flow > least_flow else None,
        ), distances

    error, distances = departure(solution)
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
        error=error,
        doubt=departure(rough)[0],
        difference=difference,
        usual=usual,
        largest=float(max(sizes)),
        largest_place=tuple(place.tolist()),
        pressure_range=pressure_range,
        least_flow=least_flow,
    )


def _rock_conductance(solution: "Solution") -> float:
    """Roughly, the flow that a unit of pressure drives through the domain without barriers."""
    model = solution.model
    mobility = np.einsum("nii->n", solution.fields.cell_mobility).min() / model.dimension
    return float(mobility * model.thickness * model.domain.measure / model.span**2)


def _profile_departure(
    solution: "Solution", reference: "Solution", pressure_range: float
) -> float | None:
    """None if no probe meets the domain, or if the pressure along the probes is all but level."""
    probes = reference.model.probes
    found, expected = (
        [sampled_profile(each, probe.points, _PROBE_SAMPLES).recovered for probe in probes]
        for each in (solution, reference)
    )
    inside = np.concatenate([[], *expected])
    inside = inside[np.isfinite(inside)]
    if len(inside) == 0 or pressure_range == 0 or np.ptp(inside) < _LEVEL_PROBE * pressure_range:
        return None
    return profile_error(found, expected)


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
