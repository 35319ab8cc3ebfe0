"""Flow paths through the recovered field, with their travel times, in 2D and 3D."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from barrier_gui.analysis.contours import is_still
from barrier_gui.analysis.paths.around_tips import Detours
from barrier_gui.analysis.paths.prepared import balanced_flows
from barrier_gui.analysis.paths.walking import Limits, Stop, Trail, Walker
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import KINDS, Model, Particle, PartRef, Point, format_point
from barrier_gui.model.errors import format_share
from barrier_gui.model.times import format_time
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_MOST_NAMED = 2
_WAYS = {"forward": 1, "backward": -1}
# A path ends where half of its water has gone. Recharge enters all along it, and so it is followed
# nearly to the divide.
_LIMITS = Limits(exchange=0.5, recharge=0.01)
_LEAST_SHARE = 0.02  # of a path's water: a part that takes less is not named


class TimeMark(NamedTuple):
    """The world `point` that a path reaches after `time`, in seconds."""

    time: float
    point: np.ndarray
    label: str


@dataclass(frozen=True, eq=False)
class FlowPath:
    """`points` are in world coordinates, from the particle onward in its `direction`.

    `fate` is "outflow" or "inflow" at a boundary; "well", "river", "leakage" or "source"; or else
    "stalled", "dry" or "outside". `part` is where it ends, or the barrier at which it stalled.
    `caution` says why the paths of this solution are not to be trusted, if they are not.

    With a porosity, `times` are the seconds to each point, and `marks` are at those of the model's
    travel times that the path outlasts. `exchanges` are the other parts that take a share of its
    water on the way or, for a backward path, that give one.
    """

    points: np.ndarray
    fate: str
    part: PartRef | None = None
    caution: str = ""
    direction: str = "forward"
    times: np.ndarray | None = None
    marks: tuple[TimeMark, ...] = ()
    exchanges: tuple[tuple[PartRef, float], ...] = ()

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    @property
    def time(self) -> float | None:
        """The whole travel time in seconds, or None without a porosity."""
        return None if self.times is None else float(self.times[-1])

    @property
    def is_complete(self) -> bool:
        return self.fate not in ("stalled", "dry", "outside")

    def ending(self, model: Model) -> str:
        """A phrase such as ``ends at well 1 after 40 d``."""
        place, part = format_point(tuple(self.points[-1].tolist())), self.part
        if self.fate == "outside":
            return f"starts outside the domain, at {place}"
        if self.fate == "dry":
            return f"starts in dry ground, at {place}"
        if part is None:
            return f"stalled at {place}"
        if self.fate == "stalled":
            return f"stalled against {model.label(part)} at {place}"
        is_forward = self.direction == "forward"
        verb = "leaves through" if self.fate == "outflow" else "ends at"
        phrase = f"{verb if is_forward else 'comes from'} {model.label(part)}"
        if self.time is not None:
            phrase += f" {'after' if is_forward else 'in'} {format_time(model, self.time)}"
        verb = "takes" if is_forward else "gives"
        shares = [f"{model.label(ref)} {verb} {format_share(s)}" for ref, s in self.exchanges]
        return phrase + (f"; {' and '.join(shares)} of its water on the way" if shares else "")


def trace_paths(
    solution: Solution,
    starts: Sequence[Point | Particle] | None = None,
    monitor: Monitor | None = None,
) -> list[FlowPath]:
    """One path for each particle, by default the model's. From a world point it goes downstream.

    A run in time has none, and a notice that says so.
    """
    if solution.time is not None:
        return []
    given = solution.model.particles if starts is None else starts
    particles = [each if isinstance(each, Particle) else Particle(tuple(each)) for each in given]
    paths: dict[int, FlowPath] = {}
    for direction in {particle.direction for particle in particles}:
        chosen = {i: each.point for i, each in enumerate(particles) if each.direction == direction}
        tracer = _Tracer(solution, direction, monitor or Monitor())
        paths.update(zip(chosen, tracer.trace(np.array([*chosen.values()])), strict=True))
    return [paths[number] for number in range(len(particles))]


def summarise_paths(model: Model, paths: Sequence[FlowPath]) -> str:
    """Where the paths go, with those that did not get anywhere first."""
    lost = [i for i, path in enumerate(paths) if not path.is_complete]
    is_few = len(paths) <= _MOST_NAMED
    named = range(len(paths)) if is_few else lost[:_MOST_NAMED]
    phrases = [f"Path {i + 1} {paths[i].ending(model)}." for i in named]
    if len(lost) > _MOST_NAMED:
        phrases.insert(0, f"{len(lost)} of {len(paths)} paths reach no well or outflow.")
    for direction, heading in (("forward", "Paths end"), ("backward", "Paths come from")):
        ends: dict[PartRef, list[float | None]] = {}
        for path in () if is_few else paths:
            if path.is_complete and path.part is not None and path.direction == direction:
                ends.setdefault(path.part, []).append(path.time)
        counts = [
            f"{len(times)} at {model.label(part)}{_time_range(model, times)}"
            for part, times in sorted(ends.items(), key=lambda end: -len(end[1]))
        ]
        phrases += [f"{heading}: {', '.join(counts)}."] if counts else []
    return " ".join([*{path.caution for path in paths if path.caution}, *phrases])


def _time_range(model: Model, times: list[float | None]) -> str:
    known = [time for time in times if time is not None]
    if not known:
        return ""
    ends = dict.fromkeys(format_time(model, time) for time in (min(known), max(known)))
    return f" ({' to '.join(ends)})"


class _Tracer:
    def __init__(self, solution: Solution, direction: str, monitor: Monitor) -> None:
        self._solution, self._model, self._direction = solution, solution.model, direction
        self._flows, self._monitor = balanced_flows(solution, monitor), monitor
        self._walker = Walker(self._model, self._flows, _WAYS[direction], monitor)

    def trace(self, starts: np.ndarray) -> list[FlowPath]:
        solution = self._solution
        is_dry, is_level = solution.is_dry(starts), is_still(solution)
        paths, homes = {}, {}
        for number, start in enumerate(starts):
            home = self._walker.start_at(start - solution.mesh.origin)
            if home is None or is_dry[number] or is_level:
                fate = "outside" if home is None else "dry" if is_dry[number] else "stalled"
                paths[number] = FlowPath(start[None], fate, direction=self._direction)
            else:
                homes[number] = home
        trails = self._walker.walk([*homes.values()], _LIMITS) if homes else []
        for number, trail in zip(homes, trails, strict=True):
            self._monitor.check()
            paths[number] = self._path(starts[number], trail)
        return [paths[number] for number in range(len(starts))]

    def _path(self, start: np.ndarray, trail: Trail) -> FlowPath:
        model, stairs, origin = self._model, self._flows.stairs, self._solution.mesh.origin
        (fate, part), walked = self._end(trail), np.vstack([start - origin, trail.points])
        if trail.stop == Stop.SEAL:
            walked[-1] += 1e-3 * (walked[-2] - walked[-1])
        elif fate == "river" and part is not None:  # it is taken anywhere in the river's cell
            river = shapely.LineString(model.part(part).points - origin[:2])
            walked[-1, :2] = shapely.shortest_line(river, shapely.Point(walked[-1, :2])).coords[0]
        crossed = stairs.barriers_at(trail.faces[:-1] if trail.stop == Stop.SEAL else trail.faces)
        points, obstacle = Detours(stairs.mesh, stairs.barriers, crossed).mend(walked)
        if obstacle is not None:
            fate, part = "stalled", PartRef("barriers", obstacle)
        times, marks = None, []
        if model.porosity is not None:
            times = _times_on_detour(points, walked, np.append(0, trail.times))
            for time in (time for time in model.travel_times or () if time <= times[-1]):
                point = np.array([np.interp(time, times, column) for column in points.T])
                marks.append(TimeMark(time, point + origin, format_time(model, time)))
        return FlowPath(
            points=points + origin,
            fate=fate,
            part=part,
            caution=self._flows.caution,
            direction=self._direction,
            times=times,
            marks=tuple(marks),
            exchanges=tuple(each for each in self._exchanges(trail) if each[0] != part),
        )

    def _end(self, trail: Trail) -> tuple[str, PartRef | None]:
        flows, sinks, cell, face = self._flows, self._walker.sinks, trail.cells[-1], trail.faces[-1]
        match trail.stop:
            case Stop.WELL:
                return "well", flows.gains.wells.refs[sinks.well[cell]]
            case Stop.BOUNDARY if flows.entry[face] < 0 <= flows.gains.part_on_top[face]:
                part = flows.gains.parts[flows.gains.part_on_top[face]]
                return KINDS[part.collection].noun, part
            case Stop.BOUNDARY:
                fate = "outflow" if self._direction == "forward" else "inflow"
                return fate, PartRef("boundaries", int(flows.entry[face]))
            case Stop.SEAL:
                return "stalled", PartRef("barriers", int(flows.sealed_by[face]))
            case Stop.EXCHANGE | Stop.RECHARGE:
                parts = sinks.exchange_part if trail.stop == Stop.EXCHANGE else sinks.recharge_part
                part = flows.gains.parts[parts[cell]]
                return KINDS[part.collection].noun, part
        return "stalled", None

    def _exchanges(self, trail: Trail) -> list[tuple[PartRef, float]]:
        sinks, shares = self._walker.sinks, Counter[PartRef]()
        steps = np.diff(trail.losses, axis=0, prepend=0)
        taken = -np.diff(np.exp(-trail.losses.sum(axis=1)), prepend=1)
        parts = np.column_stack(
            [sinks.exchange_part[trail.cells], sinks.recharge_part[trail.cells]]
        )
        for step, kind in np.argwhere(steps > 0):
            part = self._flows.gains.parts[parts[step, kind]]
            shares[part] += taken[step] * steps[step, kind] / steps[step].sum()
        return [
            (part, float(share)) for part, share in shares.most_common() if share > _LEAST_SHARE
        ]


def _times_on_detour(points: np.ndarray, walked: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The walked points keep their times, and those of a detour lie evenly between."""
    known = {point.tobytes(): time for point, time in zip(walked, times, strict=True)}
    found = np.array([0, *(known.get(point.tobytes(), np.nan) for point in points[1:])])
    distance = np.append(0, np.cumsum(lengths(np.diff(points, axis=0))))
    is_known = np.isfinite(found)
    found = np.where(is_known, found, np.interp(distance, distance[is_known], found[is_known]))
    return np.maximum.accumulate(found)
