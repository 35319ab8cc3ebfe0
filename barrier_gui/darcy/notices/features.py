"""Notices on barriers and fractures that do not act in full."""

import numpy as np
import shapely

from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.tolerances import fit_tolerance
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.methods.discretisation import Discretisation
from barrier_gui.darcy.notices.barriers import PARALLEL
from barrier_gui.darcy.notices.listing import REMEDY, listed
from barrier_gui.darcy.system.flow_system import FlowSystem
from barrier_gui.layers import solid_of
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, Notice, PartRef, Point, format_point
from barrier_gui.model.editing.domain import as_polygon
from barrier_gui.model.facets import crosses_itself, warp
from barrier_gui.model.layered_parts import is_in_plan
from barrier_gui.model.wording import sentence

_REAL_SHARE = 0.1  # of a fracture; one crossing of a long fracture drops less
_CELLS_BESIDE = 2  # a shallow crossing runs beside a barrier for fewer cells than this
_ROUNDING = 1e-6  # of a feature's size, or of the span


def lost_features(inputs: AssemblyInputs) -> list[Notice]:
    """On what lies outside the domain, has no size, or is warped."""
    model, mesh, pieces = inputs.model, inputs.cuts.mesh, inputs.fractures
    of_barriers = inputs.cuts.measures_inside(len(model.barriers))
    of_fractures = np.bincount(pieces.owner, pieces.measure, len(model.fractures))
    return [
        *_outside(model, mesh, "barriers", inputs.barriers.drawn, of_barriers),
        *_outside(model, mesh, "fractures", inputs.fracture_facets, of_fractures),
    ]


def unseen_barriers(system: FlowSystem) -> list[Notice]:
    """On barriers inside the domain across which the pressure cannot jump anywhere."""
    model, cuts, discretisation = system.inputs.model, system.inputs.cuts, system.discretisation
    count, arms = len(model.barriers), cuts.arms
    is_absent = _is_absent(cuts.mesh, system.inputs.barriers.drawn, cuts.measures_inside(count))
    acts = np.ones(len(arms.owner), dtype=bool)
    if system.method.has_phantom_nodes:
        acts = np.any(
            discretisation.unknowns[arms.behind] != discretisation.unknowns[arms.ahead], axis=1
        )
    is_unseen = ~is_absent & (np.bincount(arms.owner[acts], minlength=count) == 0)

    def describe(position: int) -> Notice:
        ref = PartRef("barriers", position)
        place = _middle(model, ref)
        text = (
            f"{model.label(ref)} near {format_point(place)} is too small for this mesh to see, and "
            f"has no effect. {REMEDY}"
        )
        return Notice("unseen", sentence(text), place, (ref,), is_weak_case=True)

    return listed(np.flatnonzero(is_unseen), describe)


def dropped_fractures(inputs: AssemblyInputs, discretisation: Discretisation) -> list[Notice]:
    """On fractures that lose a real part of themselves to the barrier-dominant rule."""
    model, mesh, pieces = inputs.model, inputs.cuts.mesh, inputs.fractures
    count, dropped = len(model.fractures), np.flatnonzero(~discretisation.is_fracture_kept)
    inside = np.bincount(pieces.owner, pieces.measure, count)
    lost = np.bincount(pieces.owner[dropped], pieces.measure[dropped], count)
    shares = lost / np.maximum(inside, _rounding(mesh))
    # However long a fracture is, a few cells beside a barrier are enough to break it in two.
    cuts, cells = inputs.cuts, pieces.cell[dropped]
    normals = np.zeros((len(cuts.cells), mesh.dimension))
    normals[cuts.rank[cuts.subregion_cell[cuts.arms.behind]]] = cuts.arms.normal
    is_beside = (
        np.abs(np.sum(normals[cuts.rank[cells]] * pieces.normal[dropped], axis=1)) > PARALLEL
    )
    extents = is_beside * pieces.measure[dropped] / mesh.cell_sizes(cells) ** (mesh.dimension - 1)
    runs_beside = np.bincount(pieces.owner[dropped], extents, count) > _CELLS_BESIDE

    def describe(position: int) -> Notice:
        ref, own = PartRef("fractures", position), dropped[pieces.owner[dropped] == position]
        place = mesh.world(pieces.centre[own[pieces.measure[own].argmax()]])
        text = (
            f"{shares[position]:.0%} of {model.label(ref)} is dropped, as at "
            f"{format_point(place)}, because it shares cells with a barrier. The flow may be much "
            f"too low. {REMEDY}"
        )
        return Notice("dropped-fracture", text, place, (ref,), is_weak_case=True)

    order = np.argsort(-shares, kind="stable")
    return listed(order[((shares > _REAL_SHARE) | runs_beside)[order]], describe)


def _outside(
    model: Model, mesh: Mesh, collection: str, facets: Facets, inside: np.ndarray
) -> list[Notice]:
    drawn = np.bincount(facets.owners, facets.measures, len(inside))
    is_absent = _is_absent(mesh, facets, inside)
    if model.layers:  # a trace's surface reaches past the top and the bottom on purpose
        shape = as_polygon(model.domain).shape
        for position, part in enumerate(getattr(model, collection)):
            if is_in_plan(part) and not is_absent[position]:
                line = shapely.LineString(part.points)
                share = 1 if shape.covers(line) else line.intersection(shape).length / line.length
                drawn[position] = inside[position] / max(share, _ROUNDING)
    is_clipped = ~is_absent & (drawn - inside > _ROUNDING * drawn + _rounding(mesh))

    def describe_absent(position: int) -> Notice:
        ref = PartRef(collection, position)
        place, points = _middle(model, ref), np.array(model.part(ref).points)
        reason = "lies outside the domain"
        if drawn[position] == 0:
            reason = "has zero length" if points.shape[1] == 2 else "has zero area"
            if points.shape[1] == 3 and not model.part(ref).triangles and crosses_itself(points):
                reason = "has an outline that crosses itself"
        elif model.layers:
            reason = "lies outside the site, or along its boundary"
        elif model.domain.contains(points, _ROUNDING * model.span).all() and _hugs(model, points):
            reason = "lies along the boundary"
        subject = f"{model.label(ref)} near {format_point(place)}"
        text = f"{subject} {reason}; it has no effect and is ignored."
        return Notice("ignored", sentence(text), place, (ref,))

    def describe_clipped(position: int) -> Notice:
        ref, share = PartRef(collection, position), 1 - inside[position] / drawn[position]
        place = _outermost(model, ref)
        text = (
            f"{model.label(ref)} is clipped: {100 * share:.3g}% of it lies outside the domain or "
            f"on its boundary, as at {format_point(place)}."
        )
        return Notice("clipped", sentence(text), place, (ref,), is_note=True)

    notices = listed(np.flatnonzero(is_absent), describe_absent)
    notices += listed(np.flatnonzero(is_clipped), describe_clipped)
    return notices + _warped(model, collection)


def _is_absent(mesh: Mesh, facets: Facets, inside: np.ndarray) -> np.ndarray:
    drawn = np.bincount(facets.owners, facets.measures, len(inside))
    return inside <= np.minimum(_ROUNDING * drawn, _rounding(mesh))


def _rounding(mesh: Mesh) -> float:
    """The length or area by which a feature's two ends, or its rim, may be off."""
    return 4 * fit_tolerance(mesh.span, mesh.origin) * mesh.span ** (mesh.dimension - 2)


def _warped(model: Model, collection: str) -> list[Notice]:
    if model.dimension == 2:
        return []
    warps = [
        0.0
        if each.triangles or len(each.points) == 3 or is_in_plan(each)
        else warp(np.array(each.points))
        for each in getattr(model, collection)
    ]

    def describe(position: int) -> Notice:
        ref, amount = (
            PartRef(collection, position),
            model.quantities.length.format(warps[position], 2),
        )
        place = _middle(model, ref)
        text = (
            f"{model.label(ref)} near {format_point(place)} is warped: its corners are up to "
            f"{amount} off one plane. It was triangulated."
        )
        return Notice("warped", sentence(text), place, (ref,), is_note=True)

    return listed(np.flatnonzero(np.array(warps) > _ROUNDING * model.span), describe)


def _middle(model: Model, ref: PartRef) -> Point:
    points = np.array(model.part(ref).points)
    if points.shape[1] == 2:
        points = points[(len(points) - 1) // 2 :][:2]
    return tuple(points.mean(axis=0).tolist())


def _hugs(model: Model, points: np.ndarray) -> bool:
    """With its corners on the outline, a feature may still span a hole or a bay."""
    middles = (points[1:] + points[:-1]) / 2
    return bool(model.domain.contains(middles, _ROUNDING * model.span).all())


def _outermost(model: Model, ref: PartRef) -> Point:
    """A point of the feature that is not strictly inside the domain."""
    points, bounds = np.array(model.part(ref).points), solid_of(model).bounds
    if points.shape[1] == 3:
        beyond = np.maximum(bounds.low - points, points - bounds.high).max(axis=1)
        return tuple(points[beyond.argmax()].tolist())
    rings = model.domain.rings
    core = shapely.Polygon(rings[0], rings[1:]).buffer(-_ROUNDING * model.span)
    parts = shapely.get_parts(shapely.LineString(points).difference(core))
    if len(parts) == 0 or parts[0].is_empty:
        return _middle(model, ref)
    return tuple(parts[shapely.length(parts).argmax()].interpolate(0.5, normalized=True).coords[0])
