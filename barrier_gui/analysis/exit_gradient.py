"""The steepest gradient with which water leaves each pressure boundary of a 2D model."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.contours import is_still
from barrier_gui.analysis.singular_corners import singular_corners
from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.boundary import BoundaryFacets
from barrier_gui.model import PartRef, Point, format_point
from barrier_gui.model.units import WATER_WEIGHT

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_ROUGH = "The quick answer's exit gradient can be a fifth too low. Solve to a tolerance."
_LEAST_OUTFLOW = 1e-6  # of the total flow
_LEAST_GRADIENT = 1e-3  # of the steepest: at a corner with less, no water leaves


class ExitGradient(NamedTuple):
    """The largest fall of head per unit length, square to the boundary `part`, and its `place`.

    In a model without units it is that of the pressure. Where the true gradient has no bound,
    `gradient` is None, and `warning` says why. A quick answer's number has a warning too.
    """

    part: PartRef
    gradient: float | None
    place: Point
    warning: str = ""


def exit_gradients(solution: Solution) -> list[ExitGradient]:
    """One for each pressure boundary through which water leaves. A 3D model has none."""
    model, mesh, budget = solution.model, solution.mesh, solution.budget
    if model.dimension != 2 or is_still(solution):
        return []
    boundary = BoundaryFacets(model, mesh)
    contacts = boundary.contacts(solution.cuts)
    slopes = solution.fields.slope(mesh.boundary_cells[contacts.facet], contacts.subregion)
    gradients = np.sum(slopes * mesh.inward_normals[contacts.facet], axis=1)
    gradients /= 1 if model.units.system == "none" else WATER_WEIGHT
    places, found = contacts.positions(mesh) + mesh.origin, []
    for ref, term in zip(model.refs("boundaries"), budget.of("boundaries"), strict=False):
        if model.part(ref).pressure is None or term.leaving <= _LEAST_OUTFLOW * budget.total_flow:
            continue
        rows = np.flatnonzero(boundary.entries[contacts.facet] == ref.position)
        # The slope in a cut cell follows the mesh more than the barrier.
        whole = rows[contacts.subregion[rows] == UNCUT]
        rows = whole if np.any(gradients[whole] > 0) else rows
        steepest = rows[gradients[rows].argmax()]
        unbounded = []
        for corner in singular_corners(solution, ref.position):
            offsets = places[rows] - corner.point
            is_behind = offsets @ corner.along <= 0
            nearest = rows[np.lexsort((np.hypot(*offsets.T), is_behind))[0]]
            if gradients[nearest] > _LEAST_GRADIENT * gradients[steepest]:
                unbounded.append((gradients[nearest], corner.point, corner.cause))
        if unbounded:
            _, place, cause = max(unbounded)
            others = f" It is so at {len(unbounded)} places in all." if len(unbounded) > 1 else ""
            warning = (
                f"The exit gradient of {model.label(ref)} is unbounded at {format_point(place)}, "
                f"where {cause}. Any computed value would grow as the mesh is refined.{others}"
            )
            found.append(ExitGradient(ref, None, place, warning))
        elif gradients[steepest] > 0:
            place, warning = tuple(places[steepest].tolist()), _ROUGH * (solution.error is None)
            found.append(ExitGradient(ref, float(gradients[steepest]), place, warning))
    return found
