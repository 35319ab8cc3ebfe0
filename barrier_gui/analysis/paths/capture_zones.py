"""The ground from which water reaches a pumping well within a given time, in 2D.

Particles are released all round the well and followed against the flow. Wherever two neighbours
drift apart, more are released between them. Two that part for good, at a stagnation point or a
barrier, follow the zone's edge from there, and so its outline runs back along one and out along the
other.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from barrier_gui.analysis.paths.cell_gains import NONE
from barrier_gui.analysis.paths.pore_space import format_time, missing_porosity
from barrier_gui.analysis.paths.prepared import balanced_flows, zone_radii
from barrier_gui.analysis.paths.walking import Limits, Stop, Trail, Walker
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import Model, ModelError, PartRef, format_point
from barrier_gui.model.errors import format_share
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_FIRST_PARTICLES, _MOST_PARTICLES = 96, 4000  # for each well
_MOST_PARTS = 8  # into which one round divides the water between two neighbours
_LEAST_SHARE = 2e-6  # of the well's water: neighbours with less between them have parted for good
_GAP = 0.06  # of a zone's radius, were it round: how far neighbours may be apart
_CHECKS = 24  # of that gap, on the way to each travel time
_LEAST_LEFT = 1e-3  # of a particle's water, when the rest has come from rivers, leakage or recharge
_WORTH_TELLING = 0.01  # of the well's water


@dataclass(frozen=True, eq=False)
class CaptureZone:
    """`shape` is a valid polygon or multipolygon in world coordinates, and `time` is in seconds.

    `rate` is what the well truly pumps, in m³/s. `caution` says what the shape may lack.
    """

    well: PartRef
    time: float
    shape: shapely.Polygon | shapely.MultiPolygon
    rate: float
    caution: str = ""


def missing_for_zones(model: Model) -> str:
    """A sentence that says why the model can have no capture zones, or nothing."""
    if model.dimension != 2:
        return "Capture zones are for 2D models."
    if not model.travel_times:
        return "Capture zones need one or more travel times."
    return missing_porosity(model)


def capture_zones(solution: Solution, monitor: Monitor | None = None) -> list[CaptureZone]:
    """For each pumping well, one for each of the model's travel times, the shortest first.

    There are none if the model lacks something; `missing_for_zones` says what.
    """
    model, monitor = solution.model, monitor or Monitor()
    if missing_for_zones(model) or not any(well.rate < 0 for well in solution.wells):
        return []
    flows, times = balanced_flows(solution, monitor), np.array(model.travel_times)
    walker, gains = Walker(model, flows, -1, monitor), flows.gains
    gaps = _GAP * np.outer(zone_radii(solution, 1), np.sqrt(times))
    fans = [
        _Fan(walker, ref, gains.wells.refs.index(ref), times, gap.clip(max=model.mesh_size / 2))
        for ref, gap, well in zip(model.refs("wells"), gaps, solution.wells, strict=True)
        if well.rate < 0 and gains.well_cells[gains.wells.refs.index(ref)] != NONE
    ]
    limits = Limits(_LEAST_LEFT, _LEAST_LEFT, times[-1])
    while wanted := [(fan, shares) for fan in fans if len(shares := fan.next_shares())]:
        starts = zip(*(fan.starts(shares) for fan, shares in wanted), strict=True)
        cells, weights = (np.concatenate(column) for column in starts)
        trails = iter(walker.walk(cells, weights, limits))
        for fan, shares in wanted:
            fan.add(shares, [next(trails) for _ in shares])
    return [zone for fan in fans for zone in _zones(solution, fan, monitor)]


def require_zones(solution: Solution, monitor: Monitor | None = None) -> list[CaptureZone]:
    """As `capture_zones`, but raises ModelError with the reason if there are none."""
    if not (zones := capture_zones(solution, monitor)):
        raise ModelError("", missing_for_zones(solution.model) or "No well pumps any water.")
    return zones


class _Track(NamedTuple):
    """A trail from the well's centre, with its places at the fan's check times."""

    trail: Trail
    points: np.ndarray
    times: np.ndarray
    checked: np.ndarray


class _Fan:
    """A well's particles in order round it, each by the share of its water that comes before."""

    def __init__(
        self, walker: Walker, well: PartRef, source: int, times: np.ndarray, gaps: np.ndarray
    ) -> None:
        self.flows, self.well, self.times, self.gaps = walker.flows, well, times, gaps
        gains = self.flows.gains
        self.rate, self._cell = -gains.wells.rates[source], gains.well_cells[source]
        self.centre = gains.wells.points[source] - self.flows.stairs.mesh.origin
        self._delay = walker.time_in_well_cell(np.array([self._cell]))[0]
        self._checks = np.outer(times, np.linspace(0, 1, _CHECKS + 1))
        self.shares, self.tracks = np.empty(0), list[_Track]()

    def starts(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cells and weights, on the faces through which the well's cell is fed."""
        inflows = np.maximum(-self.flows.outflows[self._cell], 1e-300)
        position = np.interp(shares, np.append(0, np.cumsum(inflows)) / inflows.sum(), range(4))
        face, along = np.divmod(position, 1)
        rows, weights = np.arange(len(shares)), np.zeros((len(shares), 3))
        weights[rows, (face.astype(int) + 1) % 3] = 1 - along
        weights[rows, (face.astype(int) + 2) % 3] = along
        return np.full(len(shares), self._cell), weights

    def add(self, shares: np.ndarray, trails: list[Trail]) -> None:
        for trail in trails:
            points = np.vstack([self.centre, trail.points])
            times = np.append(0, self._delay + trail.times)
            checked = np.stack([np.interp(self._checks, times, x) for x in points.T], axis=-1)
            self.tracks.append(_Track(trail, points, times, checked))
        self.shares = np.append(self.shares, shares)
        order = np.argsort(self.shares)
        self.shares, self.tracks = self.shares[order], [self.tracks[i] for i in order]

    @property
    def widths(self) -> np.ndarray:
        """The share of the water between each particle and the next."""
        return np.diff(self.shares, append=self.shares[0] + 1)

    def spreads(self) -> np.ndarray:
        """From each particle to the next, over the gap allowed: (particles, times, checks)."""
        checked = np.array([track.checked for track in self.tracks])
        return np.asarray(lengths(np.roll(checked, -1, axis=0) - checked) / self.gaps[:, None])

    def next_shares(self) -> np.ndarray:
        """Where more particles are needed."""
        if not self.tracks:
            return (np.arange(_FIRST_PARTICLES) + 0.5) / _FIRST_PARTICLES
        widths, room = self.widths, _MOST_PARTICLES - len(self.shares)
        parts = np.ceil(self.spreads().max(axis=(1, 2))).clip(1, _MOST_PARTS).astype(int)
        wide = np.flatnonzero((parts > 1) & (widths > _LEAST_SHARE))
        wide = wide[np.argsort(-widths[wide])]
        wide = wide[np.cumsum(parts[wide] - 1) <= room]
        added = [self.shares[i] + widths[i] * np.arange(1, parts[i]) / parts[i] for i in wide]
        return np.concatenate([np.empty(0), *added]) % 1

    def outline(self, number: int) -> np.ndarray:
        """The ring round the zone of one travel time. It may touch itself."""
        is_apart, checks, ring = self.spreads()[:, number] > 1, self._checks[number], []
        for track, following, apart in zip(
            self.tracks, self.tracks[1:] + self.tracks[:1], is_apart, strict=True
        ):
            ring.append(track.checked[number, -1:])
            if apart.any():
                last = apart.argmax() - 1
                back, out = (
                    each.points[(each.times > checks[last]) & (each.times < checks[-1])]
                    for each in (track, following)
                )
                joint = np.array([track.checked[number, last], following.checked[number, last]])
                ring += [back[::-1], joint, out]
        return np.vstack(ring)


def _zones(solution: Solution, fan: _Fan, monitor: Monitor) -> list[CaptureZone]:
    model, stairs, origin = solution.model, fan.flows.stairs, solution.mesh.origin
    outer, *holes = (np.array(ring) - origin for ring in model.domain.rings)
    domain, shape, zones = shapely.Polygon(outer, holes), shapely.Polygon(), []
    trails = [track.trail for track in fan.tracks]
    faces = [trail.faces[:-1] if trail.stop == Stop.SEAL else trail.faces for trail in trails]
    is_crossed = np.isin(stairs.barriers.owners, stairs.barriers_at(np.concatenate(faces)))
    walls = shapely.multilinestrings(stairs.barriers.facets.corners[~is_crossed])
    for number, (time, gap) in enumerate(zip(fan.times.tolist(), fan.gaps, strict=True)):
        monitor.check()
        shape = _filled(fan.outline(number), gap).union(shape)
        kept = _within_walls(shape.intersection(domain), walls, fan.centre, gap, model.mesh_size)
        moved = _polygons(shapely.transform(kept, lambda points: points + origin))
        caution = " ".join(filter(None, [fan.flows.caution, *_cautions(model, fan, number)]))
        zones.append(CaptureZone(fan.well, time, moved, float(fan.rate), caution))
    return zones


def _polygons(shape: shapely.Geometry) -> shapely.Polygon | shapely.MultiPolygon:
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _filled(ring: np.ndarray, gap: float) -> shapely.Geometry:
    """Closes the slits between particles that parted in time, but not in space."""
    line = shapely.LineString(np.vstack([ring, ring[:1]])).simplify(gap / 200, False)
    inside = _polygons(shapely.Polygon(ring))
    grown = shapely.union(*shapely.buffer([inside, line], gap / 4, quad_segs=4))
    return _polygons(grown.buffer(-0.98 * gap / 4, quad_segs=4).simplify(gap / 200))


def _within_walls(
    shape: shapely.Geometry, walls: shapely.Geometry, well: np.ndarray, gap: float, size: float
) -> shapely.Geometry:
    """Without the slivers that lie behind barriers which none of the well's water crosses."""
    near = walls.intersection(shape.envelope.buffer(size))
    parts = shapely.get_parts(shape.difference(near.buffer(gap / 1000, quad_segs=1)))
    parts = parts[shapely.area(parts) > 0]
    is_kept = ~shapely.covered_by(parts, near.buffer(size))
    is_kept[shapely.distance(parts, shapely.Point(well)).argmin()] = True
    return shapely.union_all(parts[is_kept])


def _cautions(model: Model, fan: _Fan, number: int) -> list[str]:
    time, widths, found = fan.times[number], fan.widths, []
    name = f"The {format_time(model, time)} zone of {model.label(fan.well)}"
    shares = (widths + np.roll(widths, 1)) / 2
    stops = np.array([t.trail.stop if t.times[-1] < time else Stop.TIME for t in fan.tracks])
    for is_so, weights, text in (
        (stops == Stop.BOUNDARY, shares, "is cut off by the model's edge, which {} reaches"),
        (np.isin(stops, (Stop.SEAL, Stop.STALLED)), shares, "may be too small: {} stalls"),
        (fan.spreads()[:, number].max(axis=1) > 1, widths, "has gaps: {} is not resolved"),
    ):
        if (share := weights[is_so].sum()) > _WORTH_TELLING:
            end = fan.tracks[np.argmax(weights * is_so)].checked[number, -1]
            place = format_point(fan.flows.stairs.mesh.world(end))
            found.append(f"{name} {text.format(format_share(share) + ' of its water')} at {place}.")
    return found
