"""Meshes that follow zones and, for an accurate answer, fractures and rivers, but never barriers.

A gap much narrower than its cells short-circuits the conductors on its two sides. Little energy is
then spent in it, so no error indicator would find it. Such places are refined before any solve.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from barrier_gui.cutting.encounters import Crossings, FeatureRims, crossings, near_misses, rims_of
from barrier_gui.cutting.facets import (
    Facets,
    closest_points,
    feature_facets,
    region_facets,
    trimmed,
    wall_facets,
)
from barrier_gui.cutting.fitting import faces_on, fit_mesh
from barrier_gui.cutting.gaps import FeatureNetwork, fracture_network
from barrier_gui.cutting.matching import overlapping_boxes
from barrier_gui.cutting.tolerances import SHIFT_DIRECTION, fit_tolerance, shift_length
from barrier_gui.meshing.bisection import refine_mesh
from barrier_gui.meshing.boundary_entries import facet_entries, is_between_entries
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import lengths, unit
from barrier_gui.meshing.topology import local_faces
from barrier_gui.model import Model
from barrier_gui.model.point_sources import point_sources, well_radius
from barrier_gui.model.river_courses import river_courses
from barrier_gui.model.values import permeability_tensor
from barrier_gui.rasters import typical_permeability
from barrier_gui.runtime import Monitor

# Cell size over a gap's width. At this size a fitted mesh conducts within about twice what the gap
# does. An unfitted fracture ties all the nodes of its cells, and so needs a whole cell in the gap.
_FITTED_GAP, _UNFITTED_GAP = 4.0, 0.5
# In 3D each triangle's plane splits its cells anew, which a finely triangulated surface overdoes.
_MOST_FITTED_TRIANGLES = 300
# Measured: the nodes that one more place adds, with cells that grow as fast as their distance.
_NODES_PER_PLACE = {2: 8, 3: 12}
_SHARE_FOR_GAPS = 0.5  # of the nodes that the limit leaves
_TIP_SETBACK = 50  # displacements of the cut mesh; the barrier must reach past its tip's node
_ALONG_SHIFT = 0.1  # sine of the angle between a facet and the cut mesh's displacement
_FINEST_WELL = 1e-6  # of the span
_MOST_PIECES = 20_000  # of one line along which a fracture crosses a barrier


class Places(NamedTuple):
    """Local points, and the cell size that each needs."""

    point: np.ndarray
    size: np.ndarray

    def where(self, keep: np.ndarray) -> "Places":
        """The places that a mask or an index selects."""
        return Places(self.point[keep], self.size[keep])


@dataclass(frozen=True, eq=False)
class FittedFractures:
    """The mesh's own `faces` that stand for fractures, and the fractures that it does not follow.

    `network` holds them all, with their small gaps closed.
    """

    faces: Facets
    unfitted: Facets
    network: FeatureNetwork


class StartingMesh(NamedTuple):
    """`unresolved` gaps are too narrow for the node limit. At `open_crossings`, a barrier resists
    less than rock of the fracture's own aperture would, and the cut is left unresolved."""

    mesh: Mesh
    fractures: FittedFractures
    tips: np.ndarray
    unresolved: Places
    open_crossings: Crossings


def fit_to_zones(model: Model, mesh: Mesh, monitor: Monitor) -> Mesh:
    """Splits cells along the outlines of the zones, so that each holds one permeability."""
    zones = _zone_facets(model, mesh)
    if mesh.dimension == 2:
        outlines = _numbered(_by_segment(zones), wall_facets(model, mesh.origin))
        gaps = _gap_places(model, mesh, rims_of(outlines), outlines, _FITTED_GAP)
        mesh = _refine_towards(mesh, gaps, monitor)
    return _fit(model, mesh, zones, mesh.points[:0], monitor)


def starting_mesh(
    model: Model, mesh: Mesh, barriers: FeatureNetwork, monitor: Monitor
) -> StartingMesh:
    """The first mesh of an accurate answer. In 2D the barriers' free tips are nodes of it."""
    dimension, network = mesh.dimension, fracture_network(model)
    zones, fractures = _zone_facets(model, mesh), network.sealed
    can_fit = dimension == 2 or len(fractures) <= _MOST_FITTED_TRIANGLES
    ratio = _FITTED_GAP if can_fit else _UNFITTED_GAP
    walls = wall_facets(model, mesh.origin)
    groups = [_by_segment(fractures), _by_segment(zones), walls, barriers.sealed]
    parts, group = _numbered(*groups), np.repeat(np.arange(4), [len(each) for each in groups])
    conductors, are_fitted, unfitted = parts[group < 2], parts[group < 3], parts[group == 3]
    touching = fit_tolerance(mesh.span, mesh.origin)
    searches: list[tuple[FeatureRims | Crossings, Facets, float]] = [
        (rims_of(conductors), are_fitted, ratio),
        (rims_of(walls), conductors, ratio),
        # A node beside a barrier serves both its sides, and so reaches round a tip or a bend.
        (rims_of(conductors), unfitted, _UNFITTED_GAP),
        (rims_of(unfitted), conductors, _UNFITTED_GAP),
        # Where a barrier cuts a conductor, each half ends.
        (crossings(conductors, unfitted, touching), are_fitted, _UNFITTED_GAP),
    ]
    cuts, open_crossings = _crossing_places(model, mesh, fractures, barriers.sealed)
    found = [cuts, *(_gap_places(model, mesh, *search) for search in searches)]
    found.append(_well_places(model, mesh, walls))
    needed = _joined(found)
    places = _joined([needed, _radius_places(model, mesh)])
    if dimension == 2:
        # The indicator does see the gaps between barriers, but would take several steps to them.
        places = _joined(
            [places, _gap_places(model, mesh, rims_of(unfitted), parts[group >= 2], _FITTED_GAP)]
        )
    floor = _affordable_size(places, _SHARE_FOR_GAPS * (model.node_limit - len(mesh.points)))
    mesh = _refine_towards(mesh, places._replace(size=places.size.clip(min=floor)), monitor)
    tips = barriers.ends.tips - _TIP_SETBACK * shift_length(mesh) * barriers.ends.tip_directions
    tips = tips if dimension == 2 else tips[:0]
    is_fitted = np.full(len(fractures), can_fit)
    followed = _numbered(fractures[is_fitted], zones, _open_water(model, mesh))
    mesh = _fit(model, mesh, followed, tips, monitor)
    faces = _own_faces(mesh, fractures[is_fitted])
    fitted = FittedFractures(faces, fractures[~is_fitted], network)
    return StartingMesh(mesh, fitted, tips, needed.where(2 * needed.size < floor), open_crossings)


def _fit(model: Model, mesh: Mesh, facets: Facets, points: np.ndarray, monitor: Monitor) -> Mesh:
    pinned = is_between_entries(mesh, facet_entries(model, mesh))
    return _clear_of_shift(fit_mesh(mesh, facets, points, pinned, monitor), facets)


def _clear_of_shift(mesh: Mesh, facets: Facets) -> Mesh:
    """The cut mesh's displacement must take nodes off a barrier that lies on a fitted facet.

    Where it runs along the facet it cannot, so the nodes there are moved off beforehand.
    """
    across = facets.normals @ unit(SHIFT_DIRECTION[: mesh.dimension])
    is_along = np.abs(across) < _ALONG_SHIFT
    if not is_along.any():
        return mesh
    cell, face, facet = faces_on(mesh, facets[is_along], fit_tolerance(mesh.span, mesh.origin))
    steps = np.copysign(shift_length(mesh), across[is_along])[:, None] * facets.normals[is_along]
    moves = np.zeros(mesh.points.shape)
    moves[mesh.cells[cell[:, None], local_faces(mesh.dimension)[face]]] = steps[facet, None]
    moves[mesh.boundary_facets] = 0
    return replace(mesh, points=mesh.points + moves)


def _zone_facets(model: Model, mesh: Mesh) -> Facets:
    return trimmed(region_facets([zone.region for zone in model.zones], mesh.origin), mesh.span)


def _open_water(model: Model, mesh: Mesh) -> Facets:
    """The rivers and the outlines of leakage, along which the pressure has a kink."""
    lakes = region_facets([each.region for each in model.leakage if each.region], mesh.origin)
    return trimmed(
        _numbered(feature_facets(river_courses(model).rivers, mesh.origin, model.span), lakes),
        mesh.span,
    )


def _joined(places: list[Places]) -> Places:
    return Places(*map(np.concatenate, zip(*places, strict=True)))


def _by_segment(facets: Facets) -> Facets:
    """In 2D each segment counts as a part of its own, since a line may nearly touch itself."""
    is_plane = facets.corners.shape[1] == 2
    return Facets(facets.corners, np.arange(len(facets))) if is_plane else facets


def _numbered(*groups: Facets) -> Facets:
    """All together, with no owner's number used in two groups."""
    joined = groups[0]
    for group in groups[1:]:
        joined += Facets(group.corners, group.owners + joined.owners.max(initial=-1) + 1)
    return joined


def _gap_places(
    model: Model, mesh: Mesh, rims: FeatureRims | Crossings, targets: Facets, ratio: float
) -> Places:
    touching = fit_tolerance(mesh.span, mesh.origin)
    misses = near_misses(rims, targets, mesh.mean_edge_length / ratio, touching, ratio)
    places = Places(misses.point, ratio * misses.width)
    return places.where(model.domain.contains(places.point + mesh.origin, touching))


def _well_places(model: Model, mesh: Mesh, walls: Facets) -> Places:
    """In a boundary cell, a well's flow would cancel against whatever else crosses there."""
    points = point_sources(model).points - mesh.origin
    well, wall = overlapping_boxes(points[:, None], walls.corners, 2 * mesh.mean_edge_length)
    distances = lengths(closest_points(walls, wall, points[well]) - points[well])
    return Places(points[well], _UNFITTED_GAP * distances).where(distances > model.snap_distance)


def _radius_places(model: Model, mesh: Mesh) -> Places:
    """Refinement would take many steps down to a well's radius."""
    wells = [(well.point, radius) for well in model.wells if (radius := well_radius(model, well))]
    points = np.reshape([point for point, _ in wells], (-1, mesh.dimension))
    sizes = np.array([radius for _, radius in wells]).clip(min=_FINEST_WELL * mesh.span)
    return Places(points - mesh.origin, sizes).where(model.domain.contains(points))


def _crossing_places(
    model: Model, mesh: Mesh, fractures: Facets, barriers: Facets
) -> tuple[Places, Crossings]:
    """A cut fracture's flow goes round through the rock, within a distance kR of the crossing."""
    found = crossings(fractures, barriers, fit_tolerance(mesh.span, mesh.origin))
    middles = (found.start + found.end) / 2 + mesh.origin
    permeability = np.full(len(middles), _least(typical_permeability(model), model))
    for zone in model.zones:
        permeability[zone.region.contains(middles)] = _least(zone.permeability, model)
    detours = np.array([each.resistance(1.0) for each in model.barriers])[found.other]
    apertures = np.array([each.aperture for each in model.fractures])[found.owner]
    wanted = _FITTED_GAP * detours * permeability
    # Below its aperture, a fracture is no line. The snap distance bounds that for models which
    # give only the product of aperture and permeability.
    finest = np.minimum(apertures, model.snap_distance).clip(min=1e-6 * mesh.span)
    sizes = np.maximum(wanted, finest)
    counts = np.ceil(lengths(found.end - found.start) / sizes).clip(1, _MOST_PIECES).astype(int)
    row = np.repeat(np.arange(len(sizes)), counts)
    share = (np.arange(len(row)) - (np.cumsum(counts) - counts)[row] + 0.5) / counts[row]
    points = found.start[row] + share[:, None] * (found.end - found.start)[row]
    places = Places(points, sizes[row])
    is_open = (_FITTED_GAP * wanted < finest) & model.domain.contains(middles)
    keep = (places.size < mesh.mean_edge_length) & model.domain.contains(points + mesh.origin)
    return places.where(keep), Crossings(*(column[is_open] for column in found))


def _least(permeability: float | tuple[tuple[float, ...], ...], model: Model) -> float:
    return float(np.linalg.eigvalsh(permeability_tensor(permeability, model.dimension))[0])


def _affordable_size(places: Places, nodes: float) -> float:
    """The least cell size at which the places need no more than so many nodes."""
    if len(places.size) == 0:
        return 0.0
    dimension, floor = places.point.shape[1], places.size.min()
    while floor <= places.size.max():
        # Places that share a cell are refined together.
        sizes = 2 ** np.floor(np.log2(places.size.clip(min=floor)))[:, None]
        cells = np.unique(np.hstack([np.floor(places.point / sizes), sizes]), axis=0)
        if _NODES_PER_PLACE[dimension] * len(cells) <= nodes:
            break
        floor *= 2
    return float(floor)


def _refine_towards(mesh: Mesh, places: Places, monitor: Monitor) -> Mesh:
    if len(places.size) == 0:
        return mesh
    # With the size as one more coordinate, the nearest place gives √(size² + distance²).
    tree, reach = KDTree(np.column_stack(places)), 2 * mesh.mean_edge_length

    def wanted_size(points: np.ndarray) -> np.ndarray:
        return tree.query(np.pad(points, [(0, 0), (0, 1)]), distance_upper_bound=reach)[0]

    return refine_mesh(mesh, wanted_size, monitor)


def _own_faces(mesh: Mesh, facets: Facets) -> Facets:
    """The faces on the facets, each once. However small cells become, they follow these exactly."""
    cell, face, facet = faces_on(mesh, facets, fit_tolerance(mesh.span, mesh.origin))
    once = mesh.neighbours[cell, face] < cell
    nodes = mesh.cells[cell[once, None], local_faces(mesh.dimension)[face[once]]]
    return Facets(mesh.points[nodes], facets.owners[facet[once]])
