"""The ground from which water reaches a pumping well within a given time, in 2D."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from barrier_gui.analysis.paths.cell_gains import NONE
from barrier_gui.analysis.paths.particle_fan import ParticleFan
from barrier_gui.analysis.paths.pore_space import missing_porosity
from barrier_gui.analysis.paths.prepared import balanced_flows, zone_radii
from barrier_gui.analysis.paths.walking import Limits, Stop, Walker
from barrier_gui.model import Display, Model, ModelError, PartRef, format_point
from barrier_gui.model.errors import format_share
from barrier_gui.model.times import format_time
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.darcy.results.fields import Fields

_NO_PUMPING = "No well pumps any water, so there are no capture zones."
_LEAST_LEFT = 1e-3  # of a particle's water, when the rest has come from rivers, leakage or recharge
_MOST_BYPASS = 0.2
_WELLS_AT_ONCE = 4  # more would be little quicker, and their trails take much memory
_WORTH_TELLING = 0.01  # of the well's water
_found: WeakKeyDictionary[Fields, tuple[Model, list[CaptureZone]]] = WeakKeyDictionary()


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
    if model.time is not None:
        return "Capture zones need a steady state."
    if not model.travel_times:
        return "Capture zones need one or more travel times."
    return missing_porosity(model)


def capture_zones(solution: Solution, monitor: Monitor | None = None) -> list[CaptureZone]:
    """For each pumping well, one for each of the model's travel times, the shortest first.

    There are none if the model lacks something; `missing_for_zones` says what.
    """
    model, kept = (
        replace(solution.model, particles=(), display=Display()),
        _found.get(solution.fields),
    )
    if missing_for_zones(model) or not any(well.rate < 0 for well in solution.wells):
        return []
    if kept is None or kept[0] != model:
        kept = _found[solution.fields] = model, _trace_zones(solution, monitor or Monitor())
    return list(kept[1])


def require_zones(solution: Solution, monitor: Monitor | None = None) -> list[CaptureZone]:
    """As `capture_zones`, but raises ModelError with the reason if there are none."""
    if not (zones := capture_zones(solution, monitor)):
        raise ModelError("", missing_for_zones(solution.model) or _NO_PUMPING)
    return zones


def summarise_zones(model: Model, zones: Sequence[CaptureZone]) -> str:
    """What the zones may lack, or why a model with travel times has none."""
    if not zones:
        is_wanted = model.travel_times and (model.porosity is None or model.wells)
        reason = missing_porosity(model) or missing_for_zones(model) or _NO_PUMPING
        return reason if is_wanted else ""
    cautions = [zone.caution for zone in zones if zone.caution]
    count = f"{len(cautions)} capture zones have a caution. " if len(cautions) > 1 else ""
    return count + "".join(cautions[:1])


def _trace_zones(solution: Solution, monitor: Monitor) -> list[CaptureZone]:
    model = solution.model
    flows, times = balanced_flows(solution, monitor), np.array(model.travel_times)
    walker, gains = Walker(model, flows, -1, monitor), flows.gains
    radii = np.outer(zone_radii(solution, 1), np.sqrt(times))
    fans = [
        ParticleFan(walker, ref, times, own, model.mesh_size / 2)
        for ref, own, well in zip(model.refs("wells"), radii, solution.wells, strict=True)
        if well.rate < 0 and gains.well_cells[gains.wells.refs.index(ref)] != NONE
    ]
    limits, zones = Limits(_LEAST_LEFT, _LEAST_LEFT, times[-1]), []
    while fans:
        group, fans = fans[:_WELLS_AT_ONCE], fans[_WELLS_AT_ONCE:]
        while wanted := [(fan, shares) for fan in group if len(shares := fan.next_shares())]:
            trails = iter(walker.walk([fan.starts(shares) for fan, shares in wanted], limits))
            for fan, shares in wanted:
                fan.add(shares, [next(trails) for _ in shares])
        zones += [zone for fan in group for zone in _zones(solution, fan, monitor)]
    return zones


def _zones(solution: Solution, fan: ParticleFan, monitor: Monitor) -> list[CaptureZone]:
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
        ends = np.array([fan.centre, *(track.checked[number, -1] for track in fan.tracks)])
        kept = _within_walls(shape.intersection(domain), walls, ends, gap)
        moved = _polygons(shapely.transform(kept, lambda points: points + origin))
        caution = " ".join(filter(None, [fan.flows.caution, *_cautions(model, fan, number)]))
        zones.append(CaptureZone(fan.well, time, moved, float(fan.rate), caution))
    return zones


def _polygons(shape: shapely.Geometry) -> shapely.Polygon | shapely.MultiPolygon:
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _filled(ring: np.ndarray, gap: float) -> shapely.Geometry:
    """What the ring winds round, with the slits between its paths closed.

    Many paths may run along one line. Rounding merges them, where repairing the ring as a polygon
    would take minutes.
    """
    grain = gap / 100
    line = shapely.LineString(np.vstack([ring, ring[:1]])).simplify(
        grain / 2, preserve_topology=False
    )
    edges = shapely.get_parts(shapely.line_merge(shapely.union_all([line], grid_size=grain)))
    faces = shapely.get_parts(shapely.polygonize(edges))
    corners = shapely.get_coordinates(line) @ (1, 1j)
    is_inside = [
        abs(np.angle((corners[1:] - point) / (corners[:-1] - point)).sum()) > np.pi
        for point in shapely.get_coordinates(shapely.point_on_surface(faces)) @ (1, 1j)
    ]
    pieces = [shapely.union_all(faces[is_inside]), *edges]
    grown = shapely.union_all(shapely.buffer(pieces, gap / 4, quad_segs=4))
    return _polygons(grown.buffer(-0.98 * gap / 4, quad_segs=4).simplify(grain / 2))


def _within_walls(
    shape: shapely.Geometry, walls: shapely.Geometry, ends: np.ndarray, gap: float
) -> shapely.Geometry:
    """Cuts the shape along barriers that none of the well's water crosses.

    Only the parts with the well or the end of a path in them are kept.
    """
    near = walls.intersection(shape.envelope.buffer(gap))
    parts = shapely.get_parts(shape.difference(near.buffer(gap / 1000, quad_segs=1)))
    parts = parts[shapely.area(parts) > 0]
    if len(parts) == 1:
        return parts[0]
    kept = shapely.STRtree(parts).nearest(shapely.points(ends))
    return shapely.union_all(parts[np.unique(kept)])


def _cautions(model: Model, fan: ParticleFan, number: int) -> list[str]:
    time, widths, found = fan.times[number], fan.widths, []
    name = f"The {format_time(model, time)} zone of {model.label(fan.well)}"
    shares = (widths + np.roll(widths, 1)) / 2
    stops = np.array([t.trail.stop if t.times[-1] < time else Stop.TIME for t in fan.tracks])
    if fan.bypass > _MOST_BYPASS:
        found.append(f"{name} is narrower than a cell, so its width is not resolved.")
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
