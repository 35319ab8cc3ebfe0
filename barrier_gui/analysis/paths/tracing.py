"""Flow paths through the recovered field, in 2D and 3D.

The velocity in a cell is the linear one that has the balanced flows F through its faces (Raviart
and Thomas's lowest order). In barycentric coordinates λ a particle then moves in a straight line,

    dλ/dt = λ ΣF − F,

so each cell is crossed in one exact step, and paths neither merge nor meet a wall.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from barrier_gui.analysis.contours import is_still
from barrier_gui.analysis.paths.around_tips import Detours
from barrier_gui.analysis.paths.face_flows import FaceFlows
from barrier_gui.model import Model, PartRef, Point, format_point
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.darcy.results.fields import Fields

_MOST_MISMATCH = 0.25
_CAUTION = (
    "These paths are rough: the flow depends on details smaller than a cell. "
    "Solve to a tolerance, or to a smaller one."
)
_MOST_NAMED = 2
_MOST_VISITS = 5  # to one cell; more is an eddy of rounding errors in still water
_INSET = 1e-6  # of a cell: keeps particles off its corners, and paths off the barriers
_balanced: WeakKeyDictionary[Fields, FaceFlows] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class FlowPath:
    """`points` are in world coordinates. `fate` is "outflow", "well", "stalled" or "outside".

    `part` is the boundary entry or the well where it ends, or the barrier at which it stalled.
    `caution` says why the paths of this solution are not to be trusted, if they are not.
    """

    points: np.ndarray
    fate: str
    part: PartRef | None = None
    caution: str = ""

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
    if not len(starts):
        return []
    monitor = monitor or Monitor()
    tracer = _Tracer(solution, balanced_flows(solution, monitor), monitor)
    return [tracer.trace(np.array(start) - solution.mesh.origin) for start in starts]


def balanced_flows(solution: Solution, monitor: Monitor) -> FaceFlows:
    """Kept for as long as the solution's fields are, so that further particles cost little."""
    if (flows := _balanced.get(solution.fields)) is None:
        flows = _balanced[solution.fields] = FaceFlows(solution, monitor)
    return flows


def summarise_paths(model: Model, paths: Sequence[FlowPath]) -> str:
    """Where the paths go, with those that did not get anywhere first."""
    lost = [i for i, path in enumerate(paths) if not path.is_complete]
    phrases = [f"Path {i + 1} {paths[i].ending(model)}." for i in lost[:_MOST_NAMED]]
    if len(lost) > _MOST_NAMED:
        phrases.insert(0, f"{len(lost)} of {len(paths)} paths reach no well or outflow.")
    ends = Counter(path.part for path in paths if path.is_complete and path.part is not None)
    if ends:
        counts = ", ".join(f"{count} at {model.label(part)}" for part, count in ends.most_common())
        phrases.append(f"Paths end: {counts}.")
    return " ".join([*{path.caution for path in paths if path.caution}, *phrases])


class _Tracer:
    def __init__(self, solution: Solution, flows: FaceFlows, monitor: Monitor) -> None:
        self._solution, self._flows, self._monitor = solution, flows, monitor
        self._is_still = is_still(solution)
        self._pumps: dict[int, list[int]] = {}
        for position, cell in enumerate(flows.well_cells.tolist()):
            if flows.wells.rates[position] < 0:
                self._pumps.setdefault(cell, []).append(position)
        hits, self._barriers_at = flows.stairs.hits, dict[int, set[int]]()
        owners = flows.stairs.barriers.owners[hits.facet]
        for face, barrier in zip(hits.step.tolist(), owners.tolist(), strict=True):
            self._barriers_at.setdefault(face, set()).add(barrier)

    def trace(self, start: np.ndarray) -> FlowPath:
        mesh, stairs = self._solution.mesh, self._flows.stairs
        home = stairs.locate(start)
        if home is None or self._is_still:
            return FlowPath(start[None] + mesh.origin, "outside" if home is None else "stalled")
        trail, crossed = [start], set[int]()
        fate, part = self._follow(*home, trail, crossed)
        points, obstacle = Detours(mesh, stairs.barriers, crossed).mend(np.array(trail))
        if obstacle is not None:
            fate, part = "stalled", PartRef("barriers", obstacle)
        caution = _CAUTION if self._flows.mismatch > _MOST_MISMATCH else ""
        return FlowPath(points + mesh.origin, fate, part, caution)

    def _follow(
        self, cell: int, weights: np.ndarray, trail: list[np.ndarray], crossed: set[int]
    ) -> tuple[str, PartRef | None]:
        """Adds to the trail and to the barriers crossed, and returns how the path ends."""
        mesh, flows, visits = self._solution.mesh, self._flows, Counter[int]()
        while visits[cell] < _MOST_VISITS:
            self._monitor.check()
            visits[cell] += 1
            weights = (weights + _INSET) / (weights + _INSET).sum()
            outflows, nodes = flows.outflows(cell), mesh.cells[cell]
            heading = weights * outflows.sum() - outflows
            exits = np.flatnonzero((outflows > 0) & (heading < 0))
            times = -weights[exits] / heading[exits]
            # A well takes the particle if it takes most of the water that goes the same way.
            if cell in self._pumps and (not len(exits) or outflows.sum() * times.min() < -0.5):
                well = min(self._pumps[cell], key=flows.wells.rates.__getitem__)
                trail.append(flows.wells.points[well] - mesh.origin)
                return "well", flows.wells.refs[well]
            if not len(exits):
                break
            side = exits[times.argmin()]
            weights = np.maximum(weights + times.min() * heading, 0)
            face = int(flows.stairs.face[cell, side])
            point = weights @ flows.stairs.points[nodes]
            trail.append(self._drawn(point + _INSET * (flows.stairs.centres[cell] - point), face))
            if flows.sealed_by[face] >= 0:
                trail[-1] += 1e-3 * (trail[-2] - trail[-1])
                return "stalled", PartRef("barriers", int(flows.sealed_by[face]))
            crossed.update(self._barriers_at.get(face, ()))
            if (cell := int(mesh.neighbours[cell, side])) < 0:
                return "outflow", PartRef("boundaries", int(flows.entry[face]))
            weights = (mesh.cells[cell][:, None] == nodes) @ weights
        return "stalled", None

    def _drawn(self, point: np.ndarray, face: int) -> np.ndarray:
        """Water that a fracture carries through a face is drawn in the fracture."""
        flows, facet = self._flows, self._flows.fracture[face]
        if facet < 0 or flows.stairs.beyond[face] < 0:
            return point
        fractures = self._solution.facets["fractures"]
        normal = fractures.normals[facet]
        point = point - ((point - fractures.corners[facet, 0]) @ normal) * normal
        return np.clip(point, 0, self._solution.model.domain.bounds.extent)
