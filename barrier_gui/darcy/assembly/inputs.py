"""The inputs of assembly, which are the same for every method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.fractures import FracturePieces
from barrier_gui.cutting.gaps import FeatureNetwork
from barrier_gui.cutting.regions import Parcels
from barrier_gui.darcy.assembly.aquifer import MeshedAquifer
from barrier_gui.darcy.assembly.boundary import BoundaryFacets, Contacts
from barrier_gui.darcy.assembly.coefficients import Coefficients
from barrier_gui.darcy.assembly.stiffness import Assembler, element_matrices
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model
from barrier_gui.rasters import Grid
from barrier_gui.runtime import Monitor

# Of a fracture's conductance, added across it. That is just more than rounding may take away, which
# would leave the cells round a very conductive fracture with a negative conductance.
_LEAST_ACROSS = 1e-14
_SEALED_SPANS = 1e9  # of the most permeable rock


@dataclass(frozen=True, eq=False)
class AssemblyInputs:
    """A model on a cut mesh.

    The mobilities are (cells, d, d) and (subregions, d, d). `cell_entries` (cells, edges) are the
    off-diagonal entries of the unmodified element matrices. `parcels` divide the cells by the
    barriers and by the regions of a collection. `grids` are the rasters, by their places in the
    model file. `on_mesh(function, *arguments)` is `function(mesh, *arguments)`, kept while the mesh
    is. The mesh `is_fitted` if it follows the rivers and the fractures.
    """

    model: Model
    coefficients: Coefficients
    cutter: Cutter
    barriers: FeatureNetwork
    cuts: CutCells
    fracture_facets: Facets
    fractures: FracturePieces
    boundary: BoundaryFacets
    assembler: Assembler
    cell_mobility: np.ndarray
    subregion_mobility: np.ndarray
    cell_entries: np.ndarray
    parcels: dict[str, Parcels]
    grids: dict[str, Grid]
    aquifer: MeshedAquifer | None
    on_mesh: Callable[..., Any]
    is_fitted: bool
    monitor: Monitor
    # Of each arm's measure, where an aquifer is full on one side of it only.
    arm_scales: np.ndarray | float = 1.0

    @property
    def mesh(self) -> Mesh:
        """The mesh that was cut."""
        return self.cuts.mesh

    @cached_property
    def contacts(self) -> Contacts:
        """Where each subregion meets the boundary."""
        return self.boundary.contacts(self.cuts)

    @cached_property
    def stiffness(self) -> np.ndarray:
        """K_T of the cut cells: (cut cells, v, v)."""
        cells = self.cuts.cells
        return element_matrices(self.mesh, cells, self.cell_mobility[cells])

    @cached_property
    def barrier_resistances(self) -> np.ndarray:
        """R = μa/k of each barrier, in Pa·s/m."""
        viscosity = self.model.viscosity
        own = np.array([each.resistance(viscosity) for each in self.model.barriers])
        return own.clip(max=self.most_resistance)

    def trickle(self, unknowns: np.ndarray) -> float:
        """About what dry ground lets through, per unit thickness; 0 without a water table.

        A very permeable zone counts only if it is dry, or it would dwarf the site's true flow.
        """
        if (aquifer := self.aquifer) is None:
            return 0.0
        mobility = np.maximum(self.cell_mobility[:, 0, 0], self.cell_mobility[:, 1, 1])
        thickness = aquifer.in_cells(np.arange(len(mobility))[:, None]).saturation(
            unknowns[self.mesh.cells]
        )
        is_dry = (thickness <= aquifer.thin).any(axis=1)
        rock = float(mobility[is_dry].max(initial=np.median(mobility)))
        return rock * aquifer.residual * aquifer.scale * aquifer.typical

    @property
    def most_resistance(self) -> float:
        """Under a water table, a sealed compartment's level needs a leak above rounding errors."""
        if self.aquifer is None:
            return np.inf
        return _SEALED_SPANS * self.model.span / self.coefficients.best_mobility(2)

    @cached_property
    def resistances(self) -> np.ndarray:
        """R for each row of the arms. Barriers that overlap act in series."""
        arms = self.cuts.arms
        return np.bincount(arms.number, self.barrier_resistances[arms.owner])[arms.number]

    @cached_property
    def arm_measures(self) -> np.ndarray:
        """For each row of the arms. Overlapping barriers share a measure, so it counts once."""
        arms = self.cuts.arms
        return self.arm_scales * arms.measure / np.bincount(arms.number)[arms.number]

    @cached_property
    def rock_conductances(self) -> np.ndarray:
        """For each row of the arms, the mean diagonal entry of its cell's K_T."""
        scale = np.einsum("nii->n", self.stiffness) / self.stiffness.shape[1]
        return scale[self.cuts.rank[self.cuts.subregion_cell[self.cuts.arms.behind]]]

    @cached_property
    def fracture_conductances(self) -> np.ndarray:
        """C = ak/μ of each fracture, in m³/(Pa·s)."""
        return np.array([each.conductance(self.model.viscosity) for each in self.model.fractures])

    def fracture_matrices(self, keep: np.ndarray) -> np.ndarray:
        """∫ C ∇φᵢ·(I − nnᵀ)∇φⱼ over each kept piece: (pieces, v, v)."""
        pieces, mesh = self.fractures, self.mesh
        cell, normal, face = pieces.cell[keep], pieces.normal[keep], pieces.face[keep]
        across = (1 - _LEAST_ACROSS) * normal[:, :, None] * normal[:, None, :]
        conductance = self.fracture_conductances[pieces.owner[keep]]
        scale = conductance * pieces.measure[keep] / mesh.measures[cell]
        mobility = scale[:, None, None] * (np.eye(mesh.dimension) - across)
        matrices = element_matrices(mesh, cell, mobility)
        # A piece on a face conducts nothing to the vertex opposite, not even a rounding error.
        is_on = np.arange(mesh.dimension + 1) != face[:, None]
        matrices *= is_on[:, :, None] & is_on[:, None, :]
        np.einsum("nii->ni", matrices)[:] -= matrices.sum(axis=2)
        return matrices
