"""What a river gains from the aquifer and loses to it, reach by reach."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from barrier_gui.analysis.dry_ground import wetness
from barrier_gui.analysis.profiles import Polyline, Profile, exact_profile
from barrier_gui.model import Points
from barrier_gui.model.along_lines import values_along

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# The flow of one cell depends on how the river happens to cross it, so a reach spans several.
_CELLS_IN_REACH = 2.5
_MOST_REACHES = 400


class Reaches(NamedTuple):
    """A river's reaches, by their distances from its first point. None spans a barrier.

    `gain` is the flow from the aquifer into the river, in m³/s, and negative for a loss. It is NaN
    outside the domain. The rest hold at each reach's middle, where `head` is NaN in dry ground and
    `floor` if the river has none. `profile` has the pressure under the whole river.
    """

    start: np.ndarray
    end: np.ndarray
    gain: np.ndarray
    points: np.ndarray
    stage: np.ndarray
    floor: np.ndarray
    head: np.ndarray
    profile: Profile

    @property
    def gain_per_length(self) -> np.ndarray:
        return self.gain / (self.end - self.start)


def river_reaches(solution: "Solution", position: int) -> Reaches:
    """Their gains add up to the river's net outflow in the budget."""
    river = solution.model.rivers[position]
    course, along = _course(solution, river.points)
    profile = exact_profile(solution, course)
    if solution.model.layers:
        in_plan = partial(np.interp, xp=Polyline(course).distances, fp=along)
        crossings = [c._replace(distance=float(in_plan(c.distance))) for c in profile.crossings]
        profile = replace(
            profile, distance=np.asarray(in_plan(profile.distance)), crossings=tuple(crossings)
        )
    breaks = np.unique(profile.distance)
    in_cells = np.interp((breaks[:-1] + breaks[1:]) / 2, profile.distance, profile.recovered)
    is_inside = np.isfinite(in_cells)
    gains = _gains_between(solution, position, breaks, np.flatnonzero(is_inside))
    ends = _reach_ends(breaks, is_inside, profile)
    gain = np.diff(np.interp(ends, breaks, np.append(0, np.cumsum(gains))))
    middles = (ends[:-1] + ends[1:]) / 2
    points = np.column_stack([np.interp(middles, along, axis) for axis in course.T])
    head = solution.sample(points).recovered
    floor = np.nan if river.floor is None else river.floor
    return Reaches(
        start=ends[:-1],
        end=ends[1:],
        gain=np.where(is_inside[np.searchsorted(breaks, middles) - 1], gain, np.nan),
        points=points,
        stage=values_along(river.pressure, river.points, middles),
        floor=values_along(floor, river.points, middles),
        head=np.where(wetness(solution, points, head) < 0, np.nan, head),
        profile=profile,
    )


def _course(solution: "Solution", points: Points) -> tuple[np.ndarray, np.ndarray]:
    """The line on which the head is read, and the distances of its points in plan.

    In a layered site it runs through the middle of the uppermost cells.
    """
    line, mesh = Polyline(points), solution.mesh
    if mesh.prisms is None:
        return np.array(points), line.distances
    along = np.union1d(line.distances, np.linspace(0, line.length, _MOST_REACHES))
    plan = line.at(along)
    local = plan - mesh.origin[:2]
    columns = mesh.prisms.plan.locate(local)[0]
    is_inside, heights = columns >= 0, np.zeros(len(along))
    if is_inside.any():
        levels = mesh.prisms.elevations_at(columns[is_inside], local[is_inside])
        below = levels[np.arange(len(levels)), (levels < levels[:, :1]).argmax(axis=1)]
        heights = np.interp(along, along[is_inside], (levels[:, 0] + below) / 2)
    return np.column_stack([plan, heights + mesh.origin[2]]), along


def _gains_between(
    solution: "Solution", position: int, breaks: np.ndarray, inside: np.ndarray
) -> np.ndarray:
    """Each flow goes to the nearest of the stretches that are `inside` the domain."""
    mesh, gains = solution.mesh, np.zeros(len(breaks) - 1)
    if not len(inside):
        return gains
    divides = (breaks[inside[:-1] + 1] + breaks[inside[1:]]) / 2
    line = shapely.LineString(np.array(solution.model.rivers[position].points) - mesh.origin[:2])
    for load in (each for each in solution.loads if each.collection == "rivers"):
        rows = load.position == position
        places = mesh.position(load.points.cell[rows], load.points.barycentric[rows])
        distances = shapely.line_locate_point(line, shapely.points(places[:, :2]))
        gains -= np.bincount(
            inside[np.searchsorted(divides, distances)], load.flow[rows], len(gains)
        )
    return gains * solution.model.thickness


def _reach_ends(breaks: np.ndarray, is_inside: np.ndarray, profile: Profile) -> np.ndarray:
    """Equal reaches between the barriers, and the places where the river leaves the domain."""
    if not is_inside.any():
        return breaks[[0, -1]]
    lengths = np.diff(breaks)[is_inside]
    usual = np.average(lengths, weights=lengths)
    reach = max(_CELLS_IN_REACH * usual, breaks[-1] / _MOST_REACHES)
    is_stop = np.concatenate([[True], is_inside[:-1] != is_inside[1:], [True]])
    for crossing in profile.crossings:
        is_stop[np.abs(breaks - crossing.distance).argmin()] |= crossing.collection == "barriers"
    runs = [
        np.linspace(near, far, 1 + max(round((far - near) / reach), 1))[1:]
        for near, far in pairwise(breaks[is_stop])
    ]
    return np.concatenate([breaks[:1], *runs])
