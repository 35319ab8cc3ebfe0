"""Checks of the answer itself: its balance, the maximum principle, and where energy is lost."""

import numpy as np
from scipy import sparse

from barrier_gui.darcy.boundary import Held
from barrier_gui.darcy.fields import Fields
from barrier_gui.darcy.notices.listing import REMEDY
from barrier_gui.model import Model, Notice, format_point

_BALANCED = 1e-5
_OVERSHOOT = 0.03  # of the pressure's range
# Of the total flow times the drop that drives it. A well resolved node takes a few thousandths.
_CONCENTRATED = 0.025
_SLIVER = 1e-6  # of a cell


def balance_notices(gains: np.ndarray) -> list[Notice]:
    """`gains` are the flows into the domain, which the method balances but for rounding."""
    imbalance, throughflow = abs(gains.sum()), np.abs(gains).sum() / 2
    if imbalance <= _BALANCED * throughflow:
        return []
    text = (
        f"The flows in and out differ by {imbalance / throughflow:.2g} of the total. They are at "
        "the limit of the arithmetic; reduce the contrasts of permeability or resistance."
    )
    return [Notice("imbalance", text)]


def range_notices(model: Model, fields: Fields) -> list[Notice]:
    cuts, mesh, (low, high) = fields.cuts, fields.cuts.mesh, model.pressure_bounds
    pieces = cuts.pieces
    at_corners = np.einsum("nkv,nv->nk", pieces.corners, fields.in_subregions[pieces.subregion])
    values = np.append(fields.nodal, at_corners)
    excess = np.maximum(low - values, values - high)
    excess[len(mesh.points) :][(pieces.share < _SLIVER).repeat(mesh.dimension + 1)] = 0
    worst = int(excess.argmax())
    spread = high - low if np.isfinite(high - low) else np.ptp(fields.nodal)
    if not excess[worst] > _OVERSHOOT * spread > 0:
        return []
    if worst < len(mesh.points):
        place = mesh.world(mesh.points[worst])
    else:
        piece, corner = divmod(worst - len(mesh.points), mesh.dimension + 1)
        vertices = mesh.points[mesh.cells[cuts.subregion_cell[pieces.subregion[piece]]]]
        place = mesh.world(pieces.corners[piece, corner] @ vertices)
    unit = model.quantities.pressure
    text = (
        f"The {unit.name.lower()} at {format_point(place)} lies outside its boundary values, by "
        f"{excess[worst] / spread:.0%} of their range. The cells there are too coarse. {REMEDY}"
    )
    return [Notice("out-of-range", text, place, is_weak_case=True)]


def concentration_notices(
    fields: Fields, matrix: sparse.csr_array, unknowns: np.ndarray, held: Held, flow: float
) -> list[Notice]:
    """Where one node of a pressure boundary takes much of the energy, the mesh sets the flow.

    `flow` is the total, per unit thickness.
    """
    drops = np.diff(np.unique(held.pressure))
    if len(drops) == 0 or flow == 0:
        return []
    rows = matrix[held.unknown]
    row = np.repeat(np.arange(len(held.unknown)), np.diff(rows.indptr))
    losses = -rows.data * (unknowns[rows.indices] - unknowns[held.unknown][row]) ** 2
    shares = np.bincount(row, losses) / (flow * drops.min())
    if shares.max() < _CONCENTRATED:
        return []
    place = fields.cuts.mesh.world(held.point[shares.argmax()])
    text = (
        f"Much of the flow crowds through a few cells at {format_point(place)}, so it depends on "
        f"their size and may be far off. {REMEDY}"
    )
    return [Notice("coarse-mesh", text, place, is_weak_case=True)]
