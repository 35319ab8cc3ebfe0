"""Putting a drawing into a model, or making a model around it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, Shape
from barrier_gui.files.importing.features import duplicate_key, feature_geometry, report_placement
from barrier_gui.files.importing.plan import (
    IMPORTED_COLLECTIONS,
    ImportPlan,
    Properties,
    needed_values,
)
from barrier_gui.files.importing.projection import projected
from barrier_gui.files.importing.regions import as_region, domain_of, polygons_of
from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.site_parts import SiteParts
from barrier_gui.files.importing.site_targets import SITE_TARGETS
from barrier_gui.files.reading import naming_file
from barrier_gui.layers import stretches_of
from barrier_gui.model import (
    FEATURES,
    KINDS,
    SIDES,
    Boundary,
    Box,
    Kind,
    MeshSettings,
    Model,
    ModelError,
    Notice,
    PartRef,
    Region,
    TriangulatedSurface,
    collections_of,
    format_point,
)
from barrier_gui.model.editing.automatic_probe import with_probes_following
from barrier_gui.model.layered_parts import is_in_plan
from barrier_gui.runtime import Monitor

_THINNEST = 0.01  # of its span: a thinner bounding box is no use as a domain
_CROWDED, _CROWDED_CELLS_ACROSS = 50, 100  # so many traces deserve a finer mesh than the default
_ROOM = {"point": 0.5, "line": 0.1, "region": 0.1}  # round the parts of a site, over their span
_ROOM_ROUND_ONE_POINT = 500.0  # m
_UPWARD_BIAS = 1 / 3  # level flow crosses a fault that dips at 20° or more
_RESCALED = 3  # a domain that grows or shrinks by more needs another mesh size


@dataclass(frozen=True)
class Imported:
    """`summary` counts what was added, as in ``63 barriers``."""

    model: Model
    added: tuple[PartRef, ...]
    summary: str
    notices: tuple[Notice, ...]


def merge(
    drawing: Drawing, plan: ImportPlan, into: Model | None = None, monitor: Monitor | None = None
) -> Imported:
    """Without `into`, a model that solves as it is, with flow from left to right."""
    report = Report(drawing.report)
    places: dict[PartRef, str] = {}
    with naming_file(drawing.path):
        _check_dimensions(drawing, plan, into)
        shapes, crs = projected(drawing, into, report)
        if plan.target == "domain":
            domain = domain_of(shapes, report)
            model = with_domain(into, domain, report) if into else _new(drawing, domain, plan)
            holes = f" and {_count(len(domain.holes), 'hole')}" if domain.holes else ""
            summary = f"a domain with {len(domain.points):,} corners{holes}"
        else:
            box = drawing.box if shapes is drawing.shapes else None
            if drawing.box and not (box or into):
                report.note("the file's bounding box cannot be projected, and was not used")
            base = into or _new(drawing, box or _bounds(drawing, shapes, plan.target, report), plan)
            model, places = _with_shapes(base, drawing, _cancellable(shapes, monitor), plan, report)
            summary = _summary(model, places, plan.target)
            if into is None and (side := model.boundaries[0].side) != "left":
                other = model.boundaries[1].side
                report.note(f"the flow runs from the {side} to the {other}, across the surface")
            _check_some_inside(model, drawing, shapes, places, report)
            if into is None and plan.new_model.follows_heads:
                model = _with_nearest_heads(model, list(places), report)
    return Imported(replace(model, crs=crs), tuple(places), summary, tuple(report.notices()))


def _check_dimensions(drawing: Drawing, plan: ImportPlan, into: Model | None) -> None:
    is_block = into is not None and into.domain.dimension == 3
    if plan.target in ("domain", "zones") and (drawing.dimension == 3 or is_block):
        raise ModelError("", f"only 2D polygons can be the {plan.target}, and only of a 2D model")
    if plan.target in SITE_TARGETS:
        target = SITE_TARGETS[plan.target]
        if drawing.dimension == 3:
            raise ModelError("", f"holds surfaces in 3D, which cannot be {target.noun}s")
        if target.geometry != "point" and is_block:
            raise ModelError("", f"{target.noun}s can only be imported into a 2D model")
    if drawing.dimension == 3 and into and into.dimension == 2:
        raise ModelError("", "holds surfaces in 3D, but the model is 2D: make a new model of it")


def _bounds(drawing: Drawing, shapes: list[Shape], target: str, report: Report) -> Box:
    points = [shape.points for shape in shapes if shape.points.shape[1] >= drawing.dimension]
    if not points:
        raise ModelError("", "has no polygon with a z")
    corners = np.concatenate([each[:, : drawing.dimension] for each in points])
    low, high = corners.min(axis=0), corners.max(axis=0)
    if target in SITE_TARGETS:  # a well or a river on the outline would merely feed the boundary
        room = _ROOM[SITE_TARGETS[target].geometry] * (high - low).max() or _ROOM_ROUND_ONE_POINT
        room = np.where(high - low < _THINNEST * room, max(room, (high - low).max() / 2), room)
        return Box((low - room).tolist(), (high + room).tolist())
    if (span := (high - low).max()) <= 1e-12:
        raise ModelError("", "has all its points in one place")
    margin = np.where(high - low < _THINNEST * span, span / 2, 0)
    if margin.any():
        report.note("the bounding box is flat, so the domain was widened")
    return Box((low - margin).tolist(), (high + margin).tolist())


def _new(drawing: Drawing, domain: Region, plan: ImportPlan) -> Model:
    model = plan.new_model.on(domain, drawing.path.stem)
    if domain.dimension == 3:
        return _across_surfaces(model, drawing) if plan.target == "barriers" else model
    if len(drawing.shapes) <= _CROWDED:
        return model
    size = float(f"{domain.measure**0.5 / _CROWDED_CELLS_ACROSS:.2g}")
    return replace(model, mesh=MeshSettings(size))


def _across_surfaces(model: Model, drawing: Drawing) -> Model:
    """With its two pressures, and its probe, on the axis that triangulated faults face most."""
    facing = np.zeros(3)
    for shape in drawing.shapes:
        if shape.triangles is not None:
            a, b, c = np.moveaxis(shape.points[shape.triangles], 1, 0)
            facing += np.abs(np.cross(b - a, c - a)).sum(axis=0)
    axis, bounds = int(np.argmax(facing * [1, 1, _UPWARD_BIAS])), model.domain.bounds
    sides = [side for side, (its_axis, _) in SIDES[3].items() if its_axis == axis]
    ends = np.tile(np.add(bounds.low, bounds.high) / 2, (2, 1))
    ends[:, axis] = bounds.low[axis], bounds.high[axis]
    return replace(
        model,
        boundaries=tuple(map(Boundary.with_location, model.boundaries, sides)),
        probes=tuple(probe.with_location(ends.tolist()) for probe in model.probes),
    )


def _with_nearest_heads(model: Model, added: list[PartRef], report: Report) -> Model:
    """Each side at the pressure of the imported point that is nearest to it."""
    samples: list[tuple[float, float]] = []
    for part in map(model.part, added):
        if getattr(part, "pressure", None) is not None:
            points = part.region.rings[0] if part.geometry == "region" else part.location
            x = np.atleast_2d(points)[:, 0]
            samples += zip(x.tolist(), np.broadcast_to(part.pressure, len(x)).tolist(), strict=True)
    if not samples:
        return model
    pressures = min(samples)[1], max(samples)[1]
    name = model.quantities.pressure.name.lower()
    report.note(f"the left and the right side hold the nearest imported {name}")
    sides = zip(model.boundaries, pressures, strict=True)
    return replace(model, boundaries=tuple(replace(side, pressure=p) for side, p in sides))


def with_domain(old: Model, domain: Region, report: Report) -> Model:
    """The model in another domain; the report says what that leaves outside."""
    model = with_probes_following(old, replace(old, domain=domain))
    if not 1 / _RESCALED < model.span / old.span < _RESCALED and (old.mesh.size or old.snap):
        model = replace(model, mesh=replace(model.mesh, size=None), snap=None)
        report.note("the mesh size and the snap distance were reset to suit the new domain")
    held = {stretch.entry for stretch in stretches_of(model)}
    if model.layers:
        held |= {i for i, entry in enumerate(model.boundaries) if not is_in_plan(entry)}
    for position in sorted(set(range(len(model.boundaries))) - held):
        ref = PartRef("boundaries", position)
        report.add("warning", "a condition no longer lies on the outline", model.label(ref), ref)
    for collection in collections_of("point"):
        for position, part in enumerate(getattr(model, collection)):
            if not domain.contains(np.array(part.point[:2])):
                ref = PartRef(collection, position)
                report.add("outside", "beyond the domain, so kept without effect", model.label(ref))
    drawn = [name for name in IMPORTED_COLLECTIONS if name not in collections_of("point")]
    refs = [ref for name in drawn for ref in model.refs(name) if model.part(ref).location]
    report_placement(model, {ref: model.label(ref) for ref in refs}, report)
    return model


def _cancellable(shapes: list[Shape], monitor: Monitor | None) -> Iterator[Shape]:
    for shape in shapes:
        if monitor is not None:
            monitor.check()
        yield shape


def _with_shapes(
    model: Model, drawing: Drawing, shapes: Iterable[Shape], plan: ImportPlan, report: Report
) -> tuple[Model, dict[PartRef, str]]:
    """The model with the new parts, and where the file has each of them."""
    if plan.target in SITE_TARGETS:
        parts = SiteParts(drawing, plan, model, report).parts(shapes)
    else:
        parts = _rock_parts(model, drawing, shapes, plan, report)
    lists: dict[str, Any] = {name: list(getattr(model, name)) for name in KINDS}
    seen = {(name, duplicate_key(part)) for name in IMPORTED_COLLECTIONS for part in lists[name]}
    places: dict[PartRef, str] = {}
    for shape, collection, part in parts:
        ref = PartRef(collection, len(lists[collection]))
        if collection != "zones":  # a later zone overrides an earlier one
            key = collection, duplicate_key(part)
            if key in seen and plan.drops_duplicates:
                report.skip("the same as an earlier one", shape.place)
                continue
            if key in seen:
                effect = ", and their effects add" * KINDS[collection].changes_physics
                cause = f"the same as an earlier one; both are kept{effect}"
                report.add("duplicated", cause, shape.place, ref)
            seen.add(key)
        lists[collection].append(part)
        places[ref] = shape.place
    return replace(model, **lists), places


def _rock_parts(
    model: Model, drawing: Drawing, shapes: Iterable[Shape], plan: ImportPlan, report: Report
) -> Iterator[tuple[Shape, str, Any]]:
    """Barriers, fractures or zones, each with its shape and its list."""
    properties = Properties(drawing, plan, model, report)
    for shape in shapes:
        collection = properties.kind(shape) if plan.target in FEATURES else plan.target
        for part in _parts(shape, KINDS[collection], drawing.dimension, model, properties, report):
            is_unnamed = part.name.casefold() == "default"  # as CAD programs call their first layer
            yield shape, collection, replace(part, name=drawing.path.stem) if is_unnamed else part


def _parts(
    shape: Shape, kind: Kind, dimension: int, model: Model, properties: Properties, report: Report
) -> list[Any]:
    name = properties.name(shape)
    pieces: list[Any]
    locate: Callable[[Any], Any]
    if kind.geometry == "region":
        pieces, locate = polygons_of(shape, report), as_region
    else:
        pieces = list(feature_geometry(shape, dimension, model, report))
        locate = TriangulatedSurface._make
    keys = needed_values(kind.collection) if pieces else ()
    values = {key: properties.number(shape, key) for key in keys}
    try:
        return [kind.build(locate(piece), name, **values) for piece in pieces]
    except ModelError as error:
        raise ModelError(shape.place, error.cause) from None


def _check_some_inside(
    model: Model, drawing: Drawing, shapes: list[Shape], places: dict[PartRef, str], report: Report
) -> None:
    if not places:
        raise ModelError("", f"has nothing to import. {report.problems()}")
    if not report_placement(model, places, report):
        bounds = model.domain.bounds
        cause = (
            f"lies wholly outside the model: it begins at {format_point((*shapes[0].points[0],))}, "
            f"and the domain runs from {format_point(bounds.low)} to {format_point(bounds.high)}. "
            "Make a new model of it"
        )
        raise ModelError("", cause + (", or check its coordinate system" if drawing.crs else ""))


def _summary(model: Model, places: dict[PartRef, str], target: str) -> str:
    counts = Counter(ref.collection for ref in places)
    text = " and ".join(KINDS[name].count(count) for name, count in counts.items())
    if target in SITE_TARGETS:
        text = _count(len(places), SITE_TARGETS[target].noun)
    sources = len({place.partition(" part ")[0] for place in places.values()})
    if sources < len(places):
        return f"{text} (the parts of {_count(sources, 'feature')})"
    triangles = sum(len(getattr(model.part(ref), "triangles", ())) for ref in places)
    return f"{text} ({_count(triangles, 'triangle')})" if triangles else text


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
