"""Notices on how barriers meet, or nearly meet."""

import numpy as np

from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.cutting.gaps import FeatureNetwork, Gaps
from barrier_gui.cutting.tolerances import shift_length
from barrier_gui.darcy.methods.discretisation import Method
from barrier_gui.darcy.notices.listing import REMEDY, listed
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, Notice, PartRef, format_point
from barrier_gui.model.wording import sentence

PARALLEL = 0.94  # cosine between two normals: within 20°
_STRIP_CELLS = 1.5  # a shorter strip is just the wedge at a junction
_RESOLVED_TIP = 1 / 6  # of the mesh size


def overlaps(model: Model, cuts: CutCells, network: FeatureNetwork) -> list[Notice]:
    """On barriers that lie along each other."""
    arms, mesh = cuts.arms, cuts.mesh
    rows = np.flatnonzero(arms.number[1:] == arms.number[:-1])
    pairs, totals, largest = _by_pair(arms.owner[rows], arms.owner[rows + 1], arms.measure[rows])
    # Closing a gap may itself leave a narrow overlap.
    narrow = 25 * network.ends.closed.width.max(initial=0) + 1000 * shift_length(mesh)

    def describe(pair: int) -> Notice:
        place = _arm_place(cuts, rows[largest[pair]])
        parts, names = _name_pair(model, *pairs[pair])
        subject = f"{names[0]} overlaps {names[1]}"
        text = f"{subject} near {format_point(place)}; their resistances add there."
        return Notice("overlap", sentence(text), place, parts)

    return listed(np.flatnonzero(totals > narrow * mesh.span ** (mesh.dimension - 2)), describe)


def strips(model: Model, cuts: CutCells) -> list[Notice]:
    """Subregions without a vertex, between two nearly parallel arms."""
    arms, mesh = cuts.arms, cuts.mesh
    subregion = np.append(arms.behind, arms.ahead)
    sides = np.flatnonzero(~cuts.holds_vertex[subregion])
    rows, subregion = sides % max(len(arms.owner), 1), subregion[sides]
    outward = arms.normal[rows] * np.where(sides == rows, 1, -1)[:, None]
    widest = np.zeros(len(cuts.subregion_cell), dtype=int)
    order = np.argsort(arms.measure[rows])
    widest[subregion[order]] = order
    facing = np.sum(outward * outward[widest[subregion]], axis=1) < -PARALLEL
    opposite, rows = rows[widest[subregion[facing]]], rows[facing]
    sizes = mesh.cell_sizes(cuts.subregion_cell[subregion[facing]])
    extents = arms.measure[rows] / sizes ** (mesh.dimension - 1)
    pairs, totals, largest = _by_pair(arms.owner[rows], arms.owner[opposite], extents)

    def describe(pair: int) -> Notice:
        place = _arm_place(cuts, rows[largest[pair]])
        parts, names = _name_pair(model, *pairs[pair])
        text = (
            f"{names[0]} runs closer than a cell to {names[1]} near {format_point(place)}. The "
            f"strip between them is not resolved, so too little flows along it. {REMEDY}"
        )
        return Notice("strip", sentence(text), place, parts, is_weak_case=True)

    order = np.argsort(-totals)
    return listed(order[totals[order] > _STRIP_CELLS], describe)


def closed_gaps(model: Model, mesh: Mesh, network: FeatureNetwork, collection: str) -> list[Notice]:
    """On gaps within the snap distance; `collection` says whose network it is."""

    def describe(row: int) -> Notice:
        gap, place, parts = _name_gap(model, mesh, network.ends.closed, row, collection)
        snap = model.quantities.length.format(model.snap_distance, 2)
        text = f"Closed a {gap}; the snap distance is {snap}."
        return Notice("closed-gap", text, place, parts, is_note=True)

    return listed(
        _one_per_place(network.ends.closed, network.ends.closed.width > 0, model), describe
    )


def narrow_gaps(model: Model, mesh: Mesh, network: FeatureNetwork) -> list[Notice]:
    """On open gaps that are narrower than a cell."""

    def describe(row: int) -> Notice:
        gap, place, parts = _name_gap(model, mesh, network.ends.narrow, row, "barriers")
        text = (
            f"The {gap} is narrower than a cell, so the flow through it is unresolved. Close the "
            "gap if it is not meant, or solve to a tolerance."
        )
        return Notice("narrow-gap", text, place, parts, is_weak_case=True)

    gaps = network.ends.narrow
    is_unresolved = gaps.width < model.mesh_size / 2**model.mesh.refine
    if mesh.prisms is not None:  # its cells are flat
        height = np.abs(np.diff(mesh.prisms.elevations)).mean(axis=0).max()
        is_unresolved &= np.abs(gaps.end - gaps.start)[:, 2] < height
    return listed(_one_per_place(gaps, is_unresolved, model), describe)


def tips(model: Model, mesh: Mesh, network: FeatureNetwork, method: Method) -> list[Notice]:
    """One notice for all free tips, unless the mesh is refined towards them."""
    if len(network.ends.tips) == 0 or 2**-model.mesh.refine < _RESOLVED_TIP:
        return []
    owners = np.unique(network.ends.tip_owners)
    parts = tuple(PartRef("barriers", int(owner)) for owner in owners)
    place, end = mesh.world(network.ends.tips[0]), "tip" if mesh.dimension == 2 else "edge"
    subject = f"{model.label(parts[0])} has a free {end} at {format_point(place)}"
    if len(owners) > 1:
        subject = f"{len(owners):,} barriers have a free {end}, as at {format_point(place)}"
    text = (
        f"{subject}. The mesh knows where a barrier ends only to within a cell, which can change "
        "the flow by several percent."
    )
    if method.has_phantom_nodes:
        text += " Unrefined, the enriched method is worse there than the paper's."
    text = sentence(f"{text} {REMEDY}")
    return [Notice("free-tip", text, place, parts, not method.has_phantom_nodes, is_weak_case=True)]


def _one_per_place(found: Gaps, keep: np.ndarray, model: Model) -> np.ndarray:
    """Rows by width. A gap is seen from both its sides, and in 3D all along an edge."""
    rows = np.flatnonzero(keep)
    rows = rows[np.argsort(found.width[rows], kind="stable")]
    other = found.other[rows].clip(min=-1) if model.dimension == 2 else found.other[rows]
    keys = np.sort(np.column_stack([found.owner[rows], other]), axis=1)
    if model.dimension == 2:
        middles = (found.start[rows] + found.end[rows]) / 2
        keys = np.hstack([keys, np.floor(middles / (4 * model.mesh_size) + 0.37)])
    return rows[np.sort(np.unique(keys, axis=0, return_index=True)[1])]


def _by_pair(
    one: np.ndarray, other: np.ndarray, amounts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct unordered pairs, each one's total amount, and its row with the largest."""
    keys, pair = np.unique(
        np.minimum(one, other) << 32 | np.maximum(one, other), return_inverse=True
    )
    largest, order = np.zeros(len(keys), dtype=int), np.argsort(amounts)
    largest[pair[order]] = order
    return np.column_stack(np.divmod(keys, 2**32)), np.bincount(pair, amounts), largest


def _name_gap(
    model: Model, mesh: Mesh, gaps: Gaps, row: int, collection: str
) -> tuple[str, tuple[float, ...], tuple[PartRef, ...]]:
    place = mesh.world((gaps.start[row] + gaps.end[row]) / 2)
    parts, names = _name_pair(model, gaps.owner[row], gaps.other[row], collection)
    width = model.quantities.length.format(gaps.width[row], 2)
    return (
        f"gap of {width} between {names[0]} and {names[1]} at {format_point(place)}",
        place,
        parts,
    )


def _name_pair(
    model: Model, owner: int, other: int, collection: str = "barriers"
) -> tuple[tuple[PartRef, ...], list[str]]:
    parts = tuple(
        PartRef(collection, int(each)) for each in dict.fromkeys([owner, other]) if each >= 0
    )
    return parts, [*map(model.label, parts), "the boundary" if other < 0 else "itself"]


def _arm_place(cuts: CutCells, row: int) -> tuple[float, ...]:
    vertices = cuts.mesh.points[cuts.mesh.cells[cuts.subregion_cell[cuts.arms.behind[row]]]]
    return cuts.mesh.world(cuts.arms.corners[row].mean(axis=0) @ vertices)
