"""Checks of the answer itself: its balance, and the maximum principle."""

import numpy as np

from barrier_gui.darcy.fields import Fields
from barrier_gui.darcy.notices.listing import REMEDY
from barrier_gui.model import Model, Notice, format_point

_BALANCED = 1e-5
_OVERSHOOT = 0.03  # of the pressure's range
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
