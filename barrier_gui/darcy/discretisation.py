"""What each method is given, and what it makes of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.cutting.fractures import FracturePieces
from barrier_gui.darcy.condensation import Condensation
from barrier_gui.darcy.stiffness import Assembler, element_matrices
from barrier_gui.model import Model


class Loads(NamedTuple):
    """Flow into the domain, tested with hat functions: at the nodes, and in each subregion."""

    nodes: np.ndarray
    subregions: np.ndarray


@dataclass(frozen=True, eq=False)
class Ingredients:
    """`cell_entries` are the edge entries of the unmodified element matrices."""

    model: Model
    cuts: CutCells
    fractures: FracturePieces
    assembler: Assembler
    cell_mobility: np.ndarray
    subregion_mobility: np.ndarray
    cell_entries: np.ndarray
    loads: Loads

    @cached_property
    def stiffness(self) -> np.ndarray:
        """K_T of the cut cells."""
        cells = self.cuts.cells
        return element_matrices(self.cuts.mesh, cells, self.cell_mobility[cells])

    @cached_property
    def barrier_resistances(self) -> np.ndarray:
        return np.array([each.resistance(self.model.viscosity) for each in self.model.barriers])

    @cached_property
    def resistances(self) -> np.ndarray:
        """For each row of the arms. Barriers that overlap act in series."""
        arms = self.cuts.arms
        return np.bincount(arms.number, self.barrier_resistances[arms.owner])[arms.number]

    @cached_property
    def arm_measures(self) -> np.ndarray:
        """The rows of overlapping barriers share their arm's measure, so that it counts once."""
        arms = self.cuts.arms
        return arms.measure / np.bincount(arms.number)[arms.number]

    @cached_property
    def arm_scale(self) -> np.ndarray:
        """For each row of the arms, the conductance of the rock in its cell."""
        scale = np.einsum("nii->n", self.stiffness) / self.stiffness.shape[1]
        return scale[self.cuts.rank[self.cuts.subregion_cell[self.cuts.arms.behind]]]

    @cached_property
    def fracture_conductances(self) -> np.ndarray:
        return np.array([each.conductance(self.model.viscosity) for each in self.model.fractures])

    def fracture_mobility(self, keep: np.ndarray) -> np.ndarray:
        """Each kept piece as the mobility that it adds to its whole cell, along itself only."""
        pieces, mesh = self.fractures, self.cuts.mesh
        normal, share = pieces.normal[keep], pieces.measure[keep] / mesh.measures[pieces.cell[keep]]
        along = np.eye(mesh.dimension) - normal[:, :, None] * normal[:, None, :]
        return (self.fracture_conductances[pieces.owner[keep]] * share)[:, None, None] * along


@dataclass(frozen=True, eq=False)
class Discretisation:
    """A linear system, and the way from its solution u to the broken pressure.

    The first unknowns are the pressures at the mesh's nodes. In subregion s the pressure is linear,
    and its values at the cell's vertices are `recovery[s] @ u[unknowns[s]] + loaded[s]`.
    `owns[s, i]` says whether unknown i is a pressure on the subregion's own side.
    `resistances` and `conductances` are those used, for each row of the arms.
    """

    matrix: sparse.csr_array
    load: np.ndarray
    unknowns: np.ndarray
    owns: np.ndarray
    recovery: np.ndarray
    loaded: np.ndarray
    resistances: np.ndarray
    conductances: np.ndarray
    is_fracture_kept: np.ndarray
    condensation: Condensation | None = None
    # A matrix that is nearly as stiff, and that multigrid copes with better.
    surrogate: sparse.csr_array | None = None
    # The unknowns among which the two differ too much for that.
    band: np.ndarray | None = None
    # From 0 to 1, how far each unknown is a pressure. One that only slivers use is their linear
    # function's value at a far vertex, which rounding errors may move without harm.
    relevance: np.ndarray | float = 1.0
