"""Where an unfitted fracture is wrong: it jumps narrow gaps, and a leaky barrier cuts it."""

import numpy as np

from barrier_gui.cutting.encounters import NearMisses, crossings, near_misses, rims_of
from barrier_gui.cutting.facets import Facets, region_facets, wall_entries, wall_facets
from barrier_gui.cutting.tolerances import fit_tolerance
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.notices.listing import REMEDY, listed
from barrier_gui.model import Notice, PartRef, format_point
from barrier_gui.model.wording import sentence

# A fracture ties together all the nodes of the cells that it crosses. So two that are this many
# cells apart may still share a node.
_JUMP = 2.0
# A barrier that resists as much as this many cells of rock spreads a cut fracture's flow widely
# enough for the mesh to follow.
_LEAKY = 4.0


def jumped_gaps(inputs: AssemblyInputs) -> list[Notice]:
    """On fractures that nearly reach another fracture, a pressure boundary or a zone."""
    model, mesh, fractures = inputs.model, inputs.mesh, inputs.fracture_facets
    if len(fractures) == 0:
        return []
    touching, reach = fit_tolerance(mesh.span, mesh.origin), _JUMP * model.mesh_size
    targets = {"fractures": fractures}
    if not model.layers:
        walls = wall_facets(model, mesh.origin)
        entries = wall_entries(model)[walls.owners]
        holds = np.array([*(each.pressure is not None for each in model.boundaries), False])
        targets["boundaries"] = Facets(walls.corners, entries)[holds[entries]]
        targets["zones"] = region_facets([zone.region for zone in model.zones], mesh.origin)
    found = []
    for collection, facets in targets.items():
        ends = near_misses(rims_of(fractures), facets, reach, touching, _JUMP)
        point, width, other, owner = near_misses(rims_of(facets), fractures, reach, touching, _JUMP)
        passes = point, width, owner, other
        misses = NearMisses(*map(np.concatenate, zip(ends, passes, strict=True)))
        sizes, rock = _surroundings(inputs, misses.point)
        matters = misses.width < _JUMP * sizes
        matters &= inputs.fracture_conductances[misses.owner] > rock * sizes
        if collection != "zones":
            # Between parts that are joined anyway, a second path changes little.
            met = crossings(fractures, facets, touching)
            joined = np.append(met.owner << 32 | met.other, np.empty(0, dtype=int))
            matters &= ~np.isin(misses.owner << 32 | misses.other, joined)
            matters &= misses.width > model.snap_distance
        for row in np.flatnonzero(matters).tolist():
            parts = (
                PartRef("fractures", int(misses.owner[row])),
                PartRef(collection, int(misses.other[row])),
            )
            found.append((misses.width[row], tuple(misses.point[row]), parts))
    narrowest: dict[frozenset[PartRef], int] = {}
    for row in sorted(range(len(found)), key=lambda row: found[row][0]):
        narrowest.setdefault(frozenset(found[row][2]), row)

    def describe(row: int) -> Notice:
        width, point, parts = found[row]
        place = mesh.world(np.array(point))
        text = (
            f"{model.label(parts[0])} passes {model.quantities.length.format(width, 2)} from "
            f"{model.label(parts[1])} at {format_point(place)}. On this mesh it jumps that gap, "
            f"and the flow may be far too high. {REMEDY}"
        )
        return Notice("fracture-gap", sentence(text), place, parts, is_weak_case=True)

    return listed(narrowest.values(), describe)


def leaky_cuts(inputs: AssemblyInputs) -> list[Notice]:
    """On fractures whose flow goes round a barrier's cut within less than a few cells."""
    model, mesh = inputs.model, inputs.mesh
    fractures, barriers = inputs.fracture_facets, inputs.barriers.sealed
    if len(fractures) == 0 or len(barriers) == 0:
        return []
    met = crossings(fractures, barriers, fit_tolerance(mesh.span, mesh.origin))
    points = (met.start + met.end) / 2
    sizes, rock = _surroundings(inputs, points)
    detours = rock * inputs.barrier_resistances[met.other]
    conductances = inputs.fracture_conductances[met.owner]
    rows = np.flatnonzero((detours < _LEAKY * sizes) & (conductances > rock * sizes))
    rows = rows[np.unique(met.owner[rows] << 32 | met.other[rows], return_index=True)[1]]

    def describe(row: int) -> Notice:
        place = mesh.world(points[row])
        parts = PartRef("fractures", int(met.owner[row])), PartRef("barriers", int(met.other[row]))
        text = (
            f"{model.label(parts[0])} is cut by {model.label(parts[1])} at {format_point(place)}, "
            "and that barrier is leaky. How much flows past the cut then depends on the size of "
            f"the cells. {REMEDY}"
        )
        return Notice("cut-fracture", sentence(text), place, parts, is_weak_case=True)

    return listed(rows[np.argsort(-conductances[rows], kind="stable")], describe)


def _surroundings(inputs: AssemblyInputs, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The size of the cell at each point, which is 0 outside the domain, and its least mobility."""
    mesh = inputs.cuts.mesh
    cells = mesh.locate(points)[0]
    least = np.linalg.eigvalsh(inputs.cell_mobility[cells])[:, 0]
    return mesh.cell_diameters(cells) * (cells >= 0), least
