"""A model as a planar graph whose segments and faces carry the coefficients.

Coordinates are local: about the centre of the domain, in units of its longer side. Coefficients
are scaled to match, and include the thickness, so that flows are the model's own totals. Under a
water table they are for a metre of saturated thickness.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from shapely.ops import substring

from .levels import PRESSURE_PER_METRE
from .noding import node_segments
from .parts import Cover, Entry, Reach, Well, screen_of, straight_pieces

# A side's outward direction, and those of the corners between which it runs counter-clockwise.
_SIDES = {
    "bottom": ((0, -1), (-1, -1), (1, -1)),
    "right": ((1, 0), (1, -1), (1, 1)),
    "top": ((0, 1), (1, 1), (-1, 1)),
    "left": ((-1, 0), (-1, 1), (-1, -1)),
}
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Frame:
    """Local coordinates, which keep the digits that a UTM offset would take."""

    origin: np.ndarray
    span: float

    @classmethod
    def of(cls, document):
        domain = document["domain"]
        corners = np.array(domain.get("box") or domain["polygon"], float)
        return cls((corners.min(0) + corners.max(0)) / 2, float(np.ptp(corners, axis=0).max()))

    def local(self, points):
        return (np.asarray(points, float) - self.origin) / self.span

    def world(self, points):
        return np.asarray(points) * self.span + self.origin

    def region(self, entry):
        if "box" in entry:
            return shapely.box(*np.sort(self.local(entry["box"]), axis=0).ravel())
        holes = [self.local(hole) for hole in entry.get("holes", [])]
        return shapely.Polygon(self.local(entry["polygon"]), holes)


@dataclass(frozen=True)
class Layout:
    """The graph that the mesh must follow."""

    frame: Frame
    domain: shapely.Polygon
    snap: float
    points: np.ndarray
    segments: np.ndarray  # (segments, 2), positions in `points`
    resistance: np.ndarray  # by segment; 0 without a barrier
    conductance: np.ndarray  # by segment; 0 without a fracture
    entry: np.ndarray  # by segment: the position in `entries`, or -1
    entries: list[Entry]  # the boundaries, and then the wells' screens
    face_points: np.ndarray  # a point in each face of the domain
    hole_points: np.ndarray
    transmissivity: np.ndarray  # (faces, 2, 2)
    recharge: np.ndarray  # (faces, sources), per unit area
    wells: list[Well]
    rivers: list[list[Reach]]
    leakage: list[Cover]
    aquifer: dict | None
    datum: float  # one of the given pressures, or NaN

    @property
    def has_pressure(self):
        """Whether the pressure is fixed, by segment."""
        return np.array([*(entry.is_fixed for entry in self.entries), False])[self.entry]

    @property
    def has_river(self):
        """By segment."""
        wet = [segment for river in self.rivers for reach in river for segment in reach.segments]
        return np.isin(np.arange(len(self.segments)), wet)

    @property
    def well_nodes(self):
        return np.array([well.node for well in self.wells if well.node is not None], int)

    @property
    def leakage_factors(self):
        """By face: the distance √(Tc) over which leakage damps a change of head; inf with none."""
        leakance = sum(cover.faces * cover.leakance for cover in self.leakage)
        transmissivity = np.linalg.eigvalsh(self.transmissivity)[:, 0]
        if self.aquifer:
            transmissivity *= self.datum / PRESSURE_PER_METRE - self.aquifer["base"]
        with np.errstate(divide="ignore"):
            return np.sqrt(transmissivity / leakance)

    def degree(self, selected):
        """How many of the selected segments meet at each point."""
        return np.bincount(self.segments[selected].ravel(), minlength=len(self.points))


def lay_out(document):
    frame = Frame.of(document)
    domain = frame.region(document["domain"])
    least_extent = np.ptp(shapely.get_coordinates(domain), axis=0).min()
    snap = document["snap"] / frame.span if "snap" in document else 1e-4 * least_extent
    # Lines closer than this are one line. It is far below any gap that must stay open.
    tolerance = np.clip(snap / 20, 10 * _ROUNDING, 5e-6)
    thickness = 1 if "aquifer" in document else document.get("thickness", 1)
    viscosity = document.get("viscosity", 1)
    zones, sources, boundaries, wells, rivers, leakage = (
        document.get(kind, [])
        for kind in ("zones", "sources", "boundaries", "wells", "rivers", "leakage")
    )
    zone_shapes = [frame.region(zone) for zone in zones]
    source_shapes, cover_shapes = (
        [frame.region(part) if {"box", "polygon"} & part.keys() else domain for part in parts]
        for parts in (sources, leakage)
    )
    selectors = [_selector(entry, frame, domain) for entry in boundaries]
    centres = frame.local(np.reshape([well["point"] for well in wells], (-1, 2)))
    wells_inside = np.flatnonzero(shapely.dwithin(domain, shapely.points(centres), _ROUNDING))
    screens = {i: screen_of(wells[i], frame) for i in wells_inside if "radius" in wells[i]}
    tolerance = min([tolerance, *(screen.length / 200 for screen in screens.values())])
    pieces = [list(straight_pieces(river, frame)) for river in rivers]

    # Each line has three numbers: whether it is the outline, its resistance, its conductance.
    lines = [(ring, (1, 0, 0)) for ring in shapely.get_rings(domain)]
    regions = [*zone_shapes, *source_shapes, *cover_shapes]
    lines += [(ring, (0, 0, 0)) for ring in shapely.get_rings([*regions, None])]
    for line, part in _closed_lines(document.get("barriers", []), frame, domain, snap, tolerance):
        resistance = viscosity * part["aperture"] / part["permeability"]
        lines.append((line, (0, resistance / (thickness * frame.span), 0)))
    for line, part in _closed_lines(document.get("fractures", []), frame, domain, snap, tolerance):
        conductance = part["aperture"] * part["permeability"] / viscosity
        lines.append((line, (0, 0, conductance * thickness / frame.span)))
    traced = [*screens.values(), *(shapely.LineString(p[0]) for river in pieces for p in river)]
    lines += [(line, (0, 0, 0)) for line in traced]
    entry_ends = [_entry_ends(selector, domain) for selector in selectors]
    loose = np.vstack([*entry_ends, centres[wells_inside]])
    points, segments, follows = _graph([shape for shape, _ in lines], loose, tolerance)
    on_outline, resistance, conductance = (follows.T @ np.array([n for _, n in lines], float)).T

    on_outline = on_outline > 0
    inside = on_outline | shapely.contains_xy(domain, points[segments].mean(axis=1))
    nodes = {i: np.hypot(*(points - centres[i]).T).argmin() for i in wells_inside}
    used = np.union1d(segments[inside], np.array(list(nodes.values()), int))
    points, segments = points[used], np.searchsorted(used, segments[inside])
    on_outline = on_outline[inside]
    # The segments of each screen, and then of each reach.
    traces = map(np.flatnonzero, follows[len(lines) - len(traced) :].toarray()[:, inside])

    entry = np.full(len(segments), -1)
    ends = points[segments[on_outline]]
    samples = shapely.points(np.concatenate([ends, ends.mean(axis=1, keepdims=True)], axis=1))
    for position, selector in enumerate(selectors):
        selected = shapely.dwithin(selector, samples, 2 * tolerance).all(axis=1)
        entry[np.flatnonzero(on_outline)[selected]] = position
    entries = [Entry.of_boundary(boundary, frame, thickness) for boundary in boundaries]
    placed_wells = [Well(0.0, None, None)] * len(wells)
    for i, node in nodes.items():
        screen = len(entries) if i in screens else None
        placed_wells[i] = Well(wells[i].get("rate"), np.searchsorted(used, node), screen)
        if i in screens:
            entry[next(traces)] = screen
            entries.append(Entry.of_well(wells[i]))
    reaches = [
        [
            Reach(next(traces), stage, floor, river["width"] * frame.span / river["resistance"])
            for _, stage, floor in straight
        ]
        for river, straight in zip(rivers, pieces, strict=True)
    ]

    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(points[segments])))
    face_points = shapely.get_coordinates(shapely.point_on_surface(faces))
    in_domain = shapely.contains_xy(domain, face_points)
    face_points, hole_points = face_points[in_domain], face_points[~in_domain]
    permeability = np.tile(_tensor(document.get("permeability", 1)), (len(face_points), 1, 1))
    for zone, shape in zip(zones, zone_shapes, strict=True):
        permeability[shapely.contains_xy(shape, face_points)] = _tensor(zone["permeability"])
    recharge = np.zeros((len(face_points), len(sources)))
    for column, source, shape in zip(recharge.T, sources, source_shapes, strict=True):
        column[shapely.contains_xy(shape, face_points)] = source["rate"] * frame.span**2
    covers = [
        Cover(
            shapely.contains_xy(shape, face_points), c["pressure"], frame.span**2 / c["resistance"]
        )
        for c, shape in zip(leakage, cover_shapes, strict=True)
    ]
    levels = [
        part["pressure"] for part in boundaries + wells + leakage + rivers if "pressure" in part
    ]

    return Layout(
        frame=frame,
        domain=domain,
        snap=snap,
        points=points,
        segments=segments,
        resistance=np.where(on_outline, 0, resistance[inside]),
        conductance=conductance[inside],
        entry=entry,
        entries=entries,
        face_points=face_points,
        hole_points=hole_points,
        transmissivity=permeability * thickness / viscosity,
        recharge=recharge,
        wells=placed_wells,
        rivers=reaches,
        leakage=covers,
        aquifer=document.get("aquifer"),
        datum=float(np.max(levels[0])) if levels else np.nan,
    )


def _tensor(permeability):
    return np.eye(2) * permeability if np.isscalar(permeability) else np.array(permeability, float)


def _graph(lines, loose_points, tolerance):
    """The points and distinct segments, and how often each line runs along each of those."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    starts = np.flatnonzero(line[:-1] == line[1:])
    points, pieces, owners = node_segments(
        np.vstack([points, loose_points]),
        np.column_stack([starts, starts + 1]),
        line[starts],
        tolerance,
    )
    segments, segment = np.unique(pieces, axis=0, return_inverse=True)
    counts = np.ones(len(owners)), (owners, segment.ravel())
    return points, segments, sparse.csr_array(counts, shape=(len(lines), len(segments)))


def _closed_lines(parts, frame, domain, snap, tolerance):
    """Each part's line, and a bridge over each gap at its ends that is within the snap distance."""
    lines = [shapely.LineString(frame.local(part["points"])) for part in parts]
    tree = shapely.STRtree([*lines, *shapely.get_rings(domain)])
    bridges = {}  # by their ends, since two ends that face each other need only one
    for position, (line, part) in enumerate(zip(lines, parts, strict=True)):
        yield line, part
        for path in (line, line.reverse()):
            end = shapely.get_point(path, 0)
            near = tree.query(end, "dwithin", distance=snap)
            targets = list(tree.geometries[near[near != position]])
            if shapely.get_num_points(path) > 3 and path.length > 3 * snap:
                targets.append(substring(path, 3 * snap, path.length))  # a loop closes on itself
            for target in targets:
                if tolerance < end.distance(target) <= snap:
                    bridge = shapely.shortest_line(end, target)
                    bridges.setdefault(frozenset(bridge.coords), (bridge, part))
    yield from bridges.values()


def _selector(entry, frame, domain):
    """A shape that covers the part of the outline to which a boundary entry applies."""
    if "line" in entry:
        return shapely.LineString(frame.local(entry["line"]))
    if "box" in entry:
        (x0, y0), (x1, y1) = frame.local(entry["box"])
        return shapely.MultiPoint([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]).convex_hull
    outward, *towards = _SIDES[entry["side"]]
    ring = shapely.get_coordinates(shapely.orient_polygons(domain).exterior)[:-1]
    on_side = ring @ outward > (ring @ outward).max() - _ROUNDING
    edges = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)[on_side & np.roll(on_side, -1)]
    if len(edges):
        return shapely.multilinestrings(edges)
    reach = ring / np.ptp(ring, axis=0) @ np.transpose(towards)
    first, last = np.argmax(reach > reach.max(axis=0) - _ROUNDING, axis=0)  # the first of a tie
    steps = np.arange((last - first) % len(ring) + 1)
    return shapely.LineString(ring[(first + steps) % len(ring)]) if last != first else None


def _entry_ends(selector, domain):
    """The points of the outline at which a boundary entry may begin or end."""
    if selector is None:
        return np.empty((0, 2))
    if selector.geom_type == "LineString":
        corners = shapely.points(shapely.get_coordinates(selector))
        feet = shapely.get_point(shapely.shortest_line(domain.boundary, corners), 0)
        return shapely.get_coordinates([*feet, domain.boundary & selector])
    widened = selector.buffer(_ROUNDING, cap_style="square", join_style="mitre")
    return shapely.get_coordinates(domain.boundary & widened)
