"""Flow paths through the recovered field, in 2D and 3D."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.contours import pressure_range
from barrier_gui.analysis.stepping import Stepper, Water
from barrier_gui.analysis.walls import OUTER
from barrier_gui.meshing import Monitor
from barrier_gui.model import Model, PartRef, Point, format_point
from barrier_gui.model.outline import entries_at

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_STEPS_BETWEEN_CHECKS = 12
_LEAST_PROGRESS = 0.5  # cells, from one check to the next
_WELL_REACH = 1.5  # cells: a P1 field has its low point at a node, not at the well
_LEAST_DESCENT = 1e-11  # of the pressure, below which a difference is rounding error
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class FlowPath:
    """`points` are in world coordinates. `fate` is "outflow", "well", "stalled" or "outside".

    `part` is the boundary entry or the well where it ends, or the barrier at which it stalled.
    """

    points: np.ndarray
    fate: str
    part: PartRef | None = None

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    @property
    def is_complete(self) -> bool:
        return self.fate in ("outflow", "well")

    def ending(self, model: Model) -> str:
        """A phrase such as ``ends at well 1``."""
        place, part = format_point(tuple(self.points[-1].tolist())), self.part
        if self.fate == "outside":
            return f"starts outside the domain, at {place}"
        if part is None:
            return f"stalled at {place}"
        if self.fate == "stalled":
            return f"stalled against {model.label(part)} at {place}"
        return f"{'ends at' if self.fate == 'well' else 'leaves through'} {model.label(part)}"


def trace_paths(
    solution: Solution, starts: Sequence[Point] | None = None, monitor: Monitor | None = None
) -> list[FlowPath]:
    """One path downstream from each world point; by default, from the model's particles."""
    if starts is None:
        starts = [particle.point for particle in solution.model.particles]
    return _Tracer(solution, np.array(starts)).run(monitor or Monitor()) if len(starts) else []


def summarise_paths(model: Model, paths: Sequence[FlowPath]) -> str:
    """Where the paths go, with those that did not get anywhere first."""
    lost = [i for i, path in enumerate(paths) if not path.is_complete]
    phrases = [f"Path {i + 1} {paths[i].ending(model)}." for i in lost]
    ends = Counter(path.part for path in paths if path.is_complete and path.part is not None)
    if ends:
        counts = ", ".join(f"{count} at {model.label(part)}" for part, count in ends.most_common())
        phrases.append(f"Paths end: {counts}.")
    return " ".join(phrases)


def inflow_points(solution: Solution, count: int) -> list[Point]:
    """World points that share the water entering by boundaries, wells and recharge equally."""
    places, flows = zip(
        _boundary_inflow(solution), _well_inflow(solution), _recharge(solution), strict=True
    )
    total = np.cumsum(np.maximum(np.nan_to_num(np.concatenate(flows)), 0))
    if not len(total) or total[-1] <= 0 or np.ptp(solution.split.recovered) == 0:
        return []
    chosen = np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
    return list(dict.fromkeys(map(tuple, np.concatenate(places)[chosen].tolist())))


class _Tracer:
    """Advances all the particles together, and retires each as it ends."""

    def __init__(self, solution: Solution, starts: np.ndarray) -> None:
        self._solution, self._stepper = solution, Stepper(solution)
        starts = starts - solution.mesh.origin
        self._trails = [[start] for start in starts]
        self._ends: dict[int, tuple[str, PartRef | None]] = {}
        self._points = self._stepper.off_the_walls(starts)
        self._velocity = np.zeros_like(self._points)
        self._checked_points = self._points.copy()
        self._checked_pressure = self._stepper.water(self._points).pressure.copy()
        self._least_descent = _LEAST_DESCENT * max(map(abs, pressure_range(solution)))
        wells = solution.model.wells
        self._pumps = [i for i, well in enumerate(wells) if well.rate < 0]
        places = np.reshape([wells[i].point for i in self._pumps], (-1, starts.shape[1]))
        self._pump_points = places - solution.mesh.origin
        self._pump_rates = np.array([-wells[i].rate for i in self._pumps])
        for particle in np.flatnonzero(np.isnan(self._checked_pressure)).tolist():
            self._ends[particle] = "outside", None

    def run(self, monitor: Monitor) -> list[FlowPath]:
        mesh = self._solution.mesh
        most_steps = 5000 + int(100 * len(mesh.cells) ** (1 / mesh.dimension))
        for number in range(1, most_steps):
            moving = np.array([i for i in range(len(self._trails)) if i not in self._ends])
            if not len(moving):
                break
            monitor.check()
            water = self._stepper.water(self._points[moving])
            if number % _STEPS_BETWEEN_CHECKS:
                self._advance(moving, water)
            else:
                self._check_progress(moving, water)
        return [
            FlowPath(np.array(trail) + mesh.origin, *self._ends.get(i, ("stalled", None)))
            for i, trail in enumerate(self._trails)
        ]

    def _advance(self, moving: np.ndarray, water: Water) -> None:
        points = self._points[moving]
        self._capture(moving, water.size, np.linalg.norm(water.velocity, axis=1))
        ends, exits, self._velocity[moving] = self._stepper.step(
            points, water, self._velocity[moving]
        )
        has_moved = np.any(ends != points, axis=1) & np.isfinite(ends).all(axis=1)
        for particle, end, wall in zip(*(c[has_moved] for c in (moving, ends, exits)), strict=True):
            if particle not in self._ends:
                self._points[particle] = end
                self._trails[particle].append(end)
                if wall >= 0:
                    entry = int(self._stepper.walls.entry[wall])
                    self._ends[particle] = "outflow", PartRef("boundaries", entry)

    def _capture(self, particles: np.ndarray, size: np.ndarray, speed: np.ndarray) -> None:
        """End those in sight of a well whose own pull is most of their speed.

        A weak well thus takes about its true share of the paths that pass through its cell.
        """
        if not self._pumps:
            return
        model, points = self._solution.model, self._points[particles]
        distance = np.linalg.norm(points[:, None] - self._pump_points, axis=2)
        shell = 2 * np.pi * distance * (model.thickness if model.dimension == 2 else 2 * distance)
        is_drawn = self._pump_rates > 0.5 * speed[:, None] * shell
        near, pump = np.nonzero(is_drawn & (distance < _WELL_REACH * size[:, None]))
        # Stopping short keeps a well that stands on a wall in sight.
        sights = points[near] + 0.999 * (self._pump_points[pump] - points[near])
        hidden = self._stepper.walls.hits(points[near], sights).step
        for pair in np.setdiff1d(np.arange(len(near)), hidden):
            if (particle := particles[near[pair]]) not in self._ends:
                self._trails[particle].append(self._pump_points[pump[pair]])
                self._ends[particle] = "well", PartRef("wells", self._pumps[pump[pair]])

    def _check_progress(self, moving: np.ndarray, water: Water) -> None:
        """Every check must find a lower pressure than the last, so no path can go in circles."""
        progress = np.linalg.norm(self._points - self._checked_points, axis=1)[moving]
        floor = np.fmin(self._checked_pressure[moving], water.pressure)
        is_lower = water.pressure < self._checked_pressure[moving] - self._least_descent
        self._checked_pressure[moving] = floor
        for stuck in np.flatnonzero(~(is_lower & (progress > _LEAST_PROGRESS * water.size))):
            self._free(moving[stuck], water.size[stuck])
        self._checked_points = self._points.copy()

    def _free(self, particle: int, size: float) -> None:
        point, below = self._points[particle], self._checked_pressure[particle]
        way = self._stepper.detour(point, size, below - self._least_descent)
        if way is not None:
            self._trails[particle].extend(way)
            self._points[particle], self._velocity[particle] = way[-1], 0
            self._checked_pressure[particle] = self._stepper.water(way[-1:]).pressure[0]
            return
        self._capture(np.array([particle]), np.array([2 * size]), np.zeros(1))
        walls = self._stepper.walls
        barriers = walls.barrier[walls.nearest(point[None], np.array([1.5 * size]))[1]].tolist()
        against = PartRef("barriers", barriers[0]) if barriers and barriers != [OUTER] else None
        self._ends.setdefault(particle, ("stalled", against))


def _boundary_inflow(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Places on the boundary, in order round it, and the flow in at each."""
    model, split, dimension = solution.model, solution.split, solution.model.dimension
    corners = split.points[split.surface]
    sides = (corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)
    area = sides[0, :, ::-1] * [1, -1] if dimension == 2 else np.cross(*sides) / 2
    inner = split.points[split.simplices[split.surface_simplex]].mean(axis=1)
    area *= np.sign(np.sum(area * (inner - corners[:, 0]), axis=1, keepdims=True))
    entry = entries_at(model, corners.mean(axis=1) + solution.mesh.origin)
    given = np.array([*(np.nan if e.inflow is None else e.inflow for e in model.boundaries), 0])
    found = np.sum(area * split.velocity[split.surface_simplex], axis=1)
    flow = np.where(np.isnan(given[entry]), found, given[entry] * np.linalg.norm(area, axis=1))
    # Several places on each facet, since an inlet may have fewer facets than there are paths.
    weights = np.random.default_rng(0).dirichlet(np.ones(3), 8)
    if dimension == 2:
        weights = np.column_stack([np.arange(0.5, 8), np.arange(7.5, 0, -1)]) / 8
    places = (weights @ corners).reshape(-1, dimension)
    spokes = places / model.domain.bounds.extent - 0.5
    turn = np.arctan2(spokes[:, 1] + spokes[:, 0], spokes[:, 0] - spokes[:, 1])
    rows = np.floor(16 * spokes[:, 2]) if dimension == 3 else np.zeros(len(places))
    order = np.lexsort((turn, rows, np.repeat(entry, 8)))
    return places[order] + solution.mesh.origin, np.repeat(flow * model.thickness / 8, 8)[order]


def _well_inflow(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Places a cell away from each injecting well, on its own side of any barrier."""
    model, mesh, count = solution.model, solution.mesh, 96
    places, flows = [np.empty((0, model.dimension))], [np.empty(0)]
    wells = [well for well in model.wells if well.rate > 0]
    stepper = Stepper(solution) if wells else None
    share = (np.arange(count) + 0.5) / count
    up = 1 - 2 * share if model.dimension == 3 else np.zeros(count)
    turn = 2 * np.pi * (share if model.dimension == 2 else _GOLDEN * np.arange(count))
    level = np.sqrt(1 - up**2)
    spokes = np.column_stack([level * np.cos(turn), level * np.sin(turn), up])[:, : model.dimension]
    for well in wells:
        assert stepper is not None
        centre = stepper.off_the_walls(np.array([well.point]) - mesh.origin)
        size = stepper.water(centre).size
        if np.isfinite(size[0]):
            ring = centre + _WELL_REACH * size * spokes
            ring = np.delete(ring, stepper.walls.hits(centre.repeat(count, 0), ring).step, axis=0)
            places.append(ring + mesh.origin)
            flows.append(np.full(len(ring), well.rate / max(len(ring), 1)))
    return np.concatenate(places), np.concatenate(flows)


def _recharge(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    model, mesh = solution.model, solution.mesh
    cells = np.arange(len(mesh.cells) if model.sources else 0)
    centres = mesh.points[mesh.cells[cells]].mean(axis=1) + mesh.origin
    rate = np.zeros(len(cells))
    for source in model.sources:
        rate += source.rate * (source.region is None or source.region.contains(centres))
    return centres, rate * mesh.measures[cells]
