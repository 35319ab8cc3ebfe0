"""Notices on boundaries, wells, regions, probes and settings."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.facets import Facets, closest_points
from barrier_gui.cutting.tolerances import fit_tolerance
from barrier_gui.darcy.assembly.boundary import BoundaryFacets
from barrier_gui.darcy.methods.discretisation import Method
from barrier_gui.darcy.notices.listing import REMEDY, listed
from barrier_gui.darcy.system.dirichlet import DirichletValues
from barrier_gui.layers import screen_of, sources_in_space
from barrier_gui.layers.plan import entry_in_plan
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.meshers import missing_meshers
from barrier_gui.meshing.plan import unfollowed_zones
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import Box, Model, Notice, PartRef, Point, Region, format_point
from barrier_gui.model.exactness import has_exact_solution
from barrier_gui.model.kinds import collections_of
from barrier_gui.model.outline import is_rough_side, rough_side, side_box
from barrier_gui.model.timeline import scheduled_parts
from barrier_gui.model.wording import sentence

_SAME_PRESSURE = 1e-9  # of their range; two sloping entries meet at interpolated values
_THINNEST_ZONE = 4  # times the distance within which a node counts as on its outline


def choices(model: Model, method: Method) -> Iterator[Notice]:
    """On settings that are not followed, or that are not to be trusted."""
    if method.caution:
        yield Notice("method", method.caution)
    if not model.has_structured_mesh and (missing := missing_meshers(model.domain.dimension)):
        text = f"This installation lacks {missing}, so a structured mesh was used."
        yield Notice("mesh", text)
    elif model.mesh.kind == "structured" and not isinstance(model.domain, Box):
        yield Notice("mesh", "A structured mesh needs a box domain; an unstructured one was used.")
    if model.manufactured and (model.zones or (model.permeability, model.viscosity) != (1, 1)):
        text = "The manufactured solution overrides the permeability, viscosity and zones."
        yield Notice("manufactured", text)
    if model.manufactured and not has_exact_solution(model):
        text = (
            "The manufactured solution no longer solves this model, but still sets its source and "
            "the values on its pressure boundaries."
        )
        yield Notice("manufactured", text, is_note=True)
    for ref in scheduled_parts(model)[:1] if model.time is None else ():
        text = f"{model.label(ref)} has a schedule, which is ignored: the model has no end time."
        yield Notice("ignored", sentence(text), parts=(ref,))
    if model.mesh_size > model.span:
        yield Notice("mesh", "The mesh size exceeds the domain, which has only a few cells.")


def boundaries(
    model: Model, facets: BoundaryFacets, dirichlet: DirichletValues
) -> Iterator[Notice]:
    """On entries without effect, and on different pressures that meet."""
    mesh = facets.mesh
    for position, entry in enumerate(model.boundaries):
        ref = PartRef("boundaries", position)
        in_plan = entry_in_plan(entry) if model.layers else entry
        side = in_plan and in_plan.side
        box = entry.box or (side_box(model.domain, side) if side else model.domain.bounds)
        place = entry.line[0] if entry.line else _centre(box)
        if facets.entry_measures[position] == 0:
            text = (
                f"{model.label(ref)} near {format_point(place)} has no effect: it selects none of "
                "the boundary, or later entries override all of it."
            )
            yield Notice("ignored", sentence(text), place, (ref,))
        elif side and is_rough_side(model.domain, side):
            first, *_, last = rough_side(model.domain, side)
            text = (
                f"The domain has no straight {entry.side} side, so {model.label(ref)} holds on the "
                f"outline between its two outermost {entry.side} corners, from "
                f"{format_point(first)} to {format_point(last)}."
            )
            yield Notice("rough-side", text, place, (ref,), is_note=True)

    order = np.lexsort([dirichlet.entry, dirichlet.unknown])
    one, other = order[:-1], order[1:]
    unknown, entries, pressure = dirichlet[:3]
    clash = (unknown[one] == unknown[other]) & (entries[one] != entries[other])
    clash &= np.abs(pressure[one] - pressure[other]) > _SAME_PRESSURE * np.ptp(
        pressure if len(pressure) else 0
    )
    pairs = np.column_stack([dirichlet.entry[one[clash]], dirichlet.entry[other[clash]]])
    for pair, row in zip(*np.unique(pairs, axis=0, return_index=True), strict=True):
        refs = tuple(PartRef("boundaries", int(position)) for position in pair)
        place = mesh.world(dirichlet.point[one[clash][row]])
        text = (
            f"{model.label(refs[0])} and {model.label(refs[1])} hold different pressures, and "
            f"meet at {format_point(place)} with no barrier between them. The flow from one to "
            "the other grows without limit as the mesh is refined. Leave a stretch of "
            "impermeable boundary between them, or draw a barrier from that point."
        )
        yield Notice("pressure-step", sentence(text), place, refs)

    ignored = dirichlet.ignored.positions(mesh)

    def describe(row: int) -> Notice:
        place = mesh.world(ignored[row])
        text = (
            "A barrier leaves less than the snap distance of a pressure boundary on one side, at "
            f"{format_point(place)}. The gap was closed."
        )
        return Notice("closed-gap", text, place, is_note=True)

    yield from listed(np.arange(len(ignored)), describe)


def unheld_boundaries(mesh: Mesh, dirichlet: DirichletValues) -> list[Notice]:
    """On stretches of a pressure boundary that have no node on their side of the barriers."""
    unheld = dirichlet.unheld.positions(mesh)

    def describe(row: int) -> Notice:
        place = mesh.world(unheld[row])
        text = (
            f"Two barriers reach the boundary less than a cell apart at {format_point(place)}, "
            f"so its pressure is not held between them. {REMEDY}"
        )
        return Notice("unheld", text, place, is_weak_case=True)

    # In 3D such contacts are the everyday corners of facets, and their neighbours hold instead.
    return listed(range(len(unheld) if mesh.dimension == 2 else 0), describe)


def misplaced_sources(
    model: Model, cuts: CutCells, barriers: Facets, method: Method
) -> Iterator[Notice]:
    """On wells and other point sources outside the domain, on a barrier, or in a narrow strip."""
    refs, world, _ = sources_in_space(model)
    points = world - cuts.mesh.origin
    cells, subregions, _ = cuts.locate(points)
    for ref, point, cell, subregion in zip(refs, points, cells, subregions, strict=True):
        place = model.part(ref).point
        subject = sentence(f"{model.label(ref)} at {format_point(place)}")
        if cell < 0 or (
            len(place) < model.dimension and np.subtract(*screen_of(model, model.part(ref))) <= 0
        ):
            text = f"{subject} lies outside the domain, and is ignored."
            if len(place) < model.dimension and model.domain.contains(np.array(place)):
                text = f"{subject} has its screen above or below the site, and is ignored."
            yield Notice("ignored", text, place, (ref,))
        elif _lies_on(
            barriers, point, getattr(model.part(ref), "radius", 0) or model.snap_distance
        ):
            text = f"{subject} lies on a barrier, and feeds one side only. Move it off the barrier."
            yield Notice("well-on-barrier", text, place, (ref,))
        elif subregion != UNCUT and not (cuts.holds_vertex[subregion] or method.has_phantom_nodes):
            text = (
                f"{subject} lies between barriers less than a cell apart, and its flow is forced "
                f"through them. {REMEDY}"
            )
            yield Notice("well-in-strip", text, place, (ref,), is_weak_case=True)


def regions(model: Model, mesh: Mesh) -> Iterator[Notice]:
    """On regions that lie outside the domain, and on zones that are too thin to follow."""
    for position, zone in enumerate(model.zones):
        if _thickness(zone.region) < _THINNEST_ZONE * fit_tolerance(mesh.span, mesh.origin):
            ref, place = PartRef("zones", position), _centre(zone.region.bounds)
            text = (
                f"{model.label(ref)} near {format_point(place)} is too thin for any mesh, and may "
                "be lost. Draw it as a barrier or a fracture."
            )
            yield Notice("ignored", sentence(text), place, (ref,))
    for collection in collections_of("region"):
        for position, part in enumerate(getattr(model, collection)):
            if part.region is not None and not _overlaps(part.region, model.domain):
                ref, place = PartRef(collection, position), _centre(part.region.bounds)
                subject = f"{model.label(ref)} near {format_point(place)}"
                text = f"{subject} lies outside the domain, and has no effect."
                yield Notice("ignored", sentence(text), place, (ref,))


def averaged_zones(model: Model) -> list[Notice]:
    """On zones that a structured mesh does not follow."""

    def describe(position: int) -> Notice:
        ref, place = PartRef("zones", position), model.zones[position].region.rings[0][0]
        text = (
            f"A structured mesh cannot follow the slanted outline of {model.label(ref)}, as at "
            f"{format_point(place)}. The cells across it take the harmonic mean, which lets too "
            "little flow along it. Use an unstructured mesh, or solve to a tolerance."
        )
        return Notice("averaged-zone", text, place, (ref,), is_weak_case=True)

    zones = [z for z in unfollowed_zones(model) if _overlaps(model.zones[z].region, model.domain)]
    return listed(zones, describe)


def probe_notices(model: Model, mesh: Mesh) -> tuple[Notice, ...]:
    """On probes, observations and paths. They change no solution, so these are made apart."""
    notices = []
    for ref in model.refs("observations"):
        if mesh.locate(np.array([place := model.part(ref).point]) - mesh.origin)[0] < 0:
            text = f"{model.label(ref)} at {format_point(place)} lies outside the domain."
            notices.append(Notice("ignored", sentence(text), place, (ref,)))
    if model.time is not None and (model.particles or model.travel_times):
        text = "Flow paths and capture zones need a steady state, so a run in time has none."
        notices.append(Notice("ignored", text))
    for position, probe in enumerate(model.probes):
        points = np.vstack([np.linspace(*ends, 65) for ends in pairwise(probe.points)])
        outside = points[mesh.locate(points - mesh.origin)[0] < 0]
        if len(outside):
            ref, place = PartRef("probes", position), tuple(outside[0].tolist())
            text = f"{model.label(ref)} is outside the domain at {format_point(place)}."
            notices.append(Notice("clipped", sentence(text), place, (ref,), is_note=True))
    return tuple(notices)


def _lies_on(facets: Facets, point: np.ndarray, distance: float) -> bool:
    near = np.flatnonzero(np.abs(facets.normals @ point - facets.planes[:, 0, 3]) <= distance)
    nearest = closest_points(facets, near, np.tile(point, (len(near), 1)))
    return bool(np.any(lengths(nearest - point) <= distance))


def _thickness(region: Region) -> float:
    if isinstance(region, Box):
        return min(region.extent)
    return 2 * region.measure / float(region.shape.length)


def _centre(box: Box) -> Point:
    return tuple((low + high) / 2 for low, high in zip(box.low, box.high, strict=True))


def _overlaps(region: Region, domain: Region) -> bool:
    one, other = region.bounds, domain.bounds
    if np.any(np.minimum(one.high, other.high) <= np.maximum(one.low, other.low)):
        return False
    shapes = [shapely.Polygon(each.rings[0], each.rings[1:]) for each in (region, domain)]
    return bool(shapely.intersection(*shapes).area > 0)
