"""The top of a layered site, through which recharge, rivers and leakage act."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import CellPoints
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.regions import Overlay
from barrier_gui.darcy.assembly.boundary import Contacts
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.meshing.mesh import Mesh, Prisms
from barrier_gui.model import Region
from barrier_gui.runtime import Monitor


class GroundContacts(NamedTuple):
    """Contacts of the top, each with the `position` of a region, the `column` that it lies over,
    and the `area` in plan that the region covers of it."""

    position: np.ndarray
    contacts: Contacts
    column: np.ndarray
    area: np.ndarray


def ground_contacts(inputs: AssemblyInputs, regions: Sequence[Region | None]) -> GroundContacts:
    """A region that covers part of a triangle is spread over all of it."""
    mesh, prisms = inputs.mesh, prisms_of(inputs.mesh)
    contacts = inputs.contacts.where(mesh.facing[inputs.contacts.facet] > 0)
    column = prisms.cell_column[mesh.boundary_cells[contacts.facet]]
    covered = inputs.on_mesh(_covered_areas, tuple(regions))[:, column]
    position, row = np.nonzero(covered)
    share = contacts.measure / inputs.boundary.measures[contacts.facet]
    return GroundContacts(
        position, contacts.where(row), column[row], covered[position, row] * share[row]
    )


def on_ground(
    inputs: AssemblyInputs, column: np.ndarray, in_plan: np.ndarray
) -> tuple[CellPoints, np.ndarray]:
    """Local points in the plan's triangles, lifted onto the top, and the face that each lies on.

    The cell is −1 where the site has no thickness.
    """
    mesh, prisms = inputs.mesh, prisms_of(inputs.mesh)
    tops, facets = np.flatnonzero(mesh.facing > 0), np.full(len(prisms.plan.cells), -1)
    facets[prisms.cell_column[mesh.boundary_cells[tops]]] = tops
    cell, height = mesh.boundary_cells[facets[column]], prisms.elevations_at(column, in_plan)[:, 0]
    barycentric = mesh.barycentric(cell, np.column_stack([in_plan, height]))
    cell = np.where(facets[column] < 0, -1, cell)
    points = CellPoints(cell, inputs.cuts.subregion_at(cell, barycentric), barycentric)
    return points, mesh.boundary_faces[facets[column]]


def prisms_of(mesh: Mesh) -> Prisms:
    """For a mesh that is known to be a layered site's."""
    assert mesh.prisms is not None
    return mesh.prisms


def _covered_areas(mesh: Mesh, regions: tuple[Region | None, ...]) -> np.ndarray:
    """(regions, the plan's triangles)."""
    plan = prisms_of(mesh).plan
    cell, _, share, _, inside = Overlay(Cutter(plan), regions, Monitor()).parcels
    return np.array([np.bincount(cell, share * each) for each in inside.T]) * plan.measures
