"""The entry of each boundary facet, and where each side of a barrier touches the boundary."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CellPoints, CutCells
from barrier_gui.meshing.boundary_entries import facet_entries, is_between_entries
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import facet_measures
from barrier_gui.model import Model


class Contacts(NamedTuple):
    """Where an uncut cell, or a subregion, touches one boundary `facet`.

    `measure` is the length or area of the contact, and `centre` (n, v) is barycentric.
    """

    facet: np.ndarray
    subregion: np.ndarray
    measure: np.ndarray
    centre: np.ndarray

    def where(self, keep: np.ndarray) -> "Contacts":
        """The contacts that a mask or an index selects."""
        return Contacts(*(column[keep] for column in self))

    def points(self, mesh: Mesh) -> CellPoints:
        """Each contact's centre, in its cell and subregion."""
        return CellPoints(mesh.boundary_cells[self.facet], self.subregion, self.centre)

    def positions(self, mesh: Mesh) -> np.ndarray:
        """The centres as local points: (n, d)."""
        return mesh.position(mesh.boundary_cells[self.facet], self.centre)


class BoundaryFacets:
    """By boundary facet: its `measures`, its `entries` (−1 if impermeable), and whether it touches
    a facet of another entry. `entry_measures` is the length or area of each entry."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.mesh = mesh
        self.measures = facet_measures(mesh.points[mesh.boundary_facets])
        self.entries = facet_entries(model, mesh)
        count = len(model.boundaries)
        self.entry_measures = np.bincount(self.entries + 1, self.measures, count + 1)[1:]
        is_between = is_between_entries(mesh, self.entries)
        self.is_at_end_of_entry = is_between[mesh.boundary_facets].any(axis=1)

    def contacts(self, cuts: CutCells) -> Contacts:
        """One for each facet of an uncut cell, and one for each part of a cut cell's facet."""
        mesh, parts = self.mesh, cuts.face_parts
        corners = mesh.dimension + 1
        whole = np.flatnonzero(cuts.rank[mesh.boundary_cells] == UNCUT)
        cell = cuts.subregion_cell[parts.subregion]
        outer = np.flatnonzero(mesh.neighbours[cell, parts.face] < 0)
        keys = mesh.boundary_cells * corners + mesh.boundary_faces
        facet = np.append(whole, np.searchsorted(keys, cell[outer] * corners + parts.face[outer]))
        centres = (1 - np.eye(corners)[mesh.boundary_faces[whole]]) / mesh.dimension
        return Contacts(
            facet=facet,
            subregion=np.append(np.full(len(whole), UNCUT), parts.subregion[outer]),
            measure=self.measures[facet] * np.append(np.ones(len(whole)), parts.share[outer]),
            centre=np.vstack([centres, parts.centre[outer]]),
        )
