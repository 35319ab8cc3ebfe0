"""What a method can do, and the stiffness matrix and recovery that it produces."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT, CellPoints, CutCells
from barrier_gui.darcy.assembly.boundary import Contacts
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.methods.condensation import Condensation
from barrier_gui.meshing.topology import local_faces
from barrier_gui.runtime.kernels import kernel


class Blocks(NamedTuple):
    """`matrices` (n, m, m) with zero row sums, over `unknowns` (n, m) that lie in one `cell`."""

    cell: np.ndarray
    unknowns: np.ndarray
    matrices: np.ndarray


@dataclass(frozen=True, eq=False)
class Discretisation:
    """A stiffness `matrix` with zero row sums, and the map from its unknowns u to the pressure.

    The first unknowns are the pressures at the mesh's nodes. In subregion s the pressure is linear,
    with the values `recovery[s] @ u[unknowns[s]]` at the cell's vertices; these arrays are
    (subregions, v, v) and (subregions, v). `owns[s, i]` says whether unknown i is a pressure on the
    subregion's own side. `resistances` and `conductances` are those used for each row of the arms,
    and `is_fracture_kept` follows the pieces of the fractures.
    """

    cuts: CutCells
    matrix: sparse.csr_array
    unknowns: np.ndarray
    owns: np.ndarray
    recovery: np.ndarray
    resistances: np.ndarray
    conductances: np.ndarray
    is_fracture_kept: np.ndarray
    # What the matrix sums, beside the rock of the uncut cells.
    blocks: Callable[[], tuple[Blocks, ...]]
    condensation: Condensation | None = None
    # From the loads tested in each subregion, (subregions, v), to the offset that they add to it.
    load_offsets: Callable[[np.ndarray], np.ndarray] | None = None
    # A matrix that is nearly as stiff, and that multigrid copes with better.
    surrogate: sparse.csr_array | None = None
    # The unknowns among which the two differ too much, and which are solved for exactly.
    band: np.ndarray | None = None
    # From 0 to 1, how far each unknown is a pressure. One that only slivers use is their linear
    # function's value at a far vertex, which rounding errors may move without harm.
    relevance: np.ndarray | float = 1.0

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return int(self.matrix.shape[0])

    def node_of(self, unknown: int | np.integer) -> int:
        """The node at which an unknown stands."""
        mesh = self.cuts.mesh
        if unknown < len(mesh.points):
            return int(unknown)
        return int(mesh.cells[self.cuts.subregion_cell][self.unknowns == unknown][0])

    def unknowns_in(self, cells: np.ndarray, subregions: np.ndarray) -> np.ndarray:
        """Those that set the pressure in each subregion, or in a cell if that is UNCUT: (n, v)."""
        unknowns, is_cut = self.cuts.mesh.cells.take(cells, axis=0), subregions != UNCUT
        unknowns[is_cut] = self.unknowns[subregions[is_cut]]
        return unknowns

    def unknowns_on(self, contacts: Contacts) -> np.ndarray:
        """Those at the nodes of each contact's boundary facet: (n, d)."""
        mesh = self.cuts.mesh
        in_cell = self.unknowns_in(mesh.boundary_cells[contacts.facet], contacts.subregion)
        on_facet = local_faces(mesh.dimension)[mesh.boundary_faces[contacts.facet]]
        return np.take_along_axis(in_cell, on_facet, axis=1)

    def sampling(self, points: CellPoints) -> sparse.csr_array:
        """S, of shape (points, unknowns), for which S u is p̂_h at points inside the domain.

        Flows q into those points give the load Sᵀq, and conductances c there the matrix Sᵀ c S.
        """
        weights, columns = _sampling(*points.for_kernels(), self.cuts.mesh.cells, *self.for_kernels)
        starts = np.arange(0, weights.size + 1, weights.shape[1], dtype=np.int32)
        return sparse.csr_array(
            (weights.ravel(), columns.ravel(), starts), (len(weights), self.size)
        )

    @cached_property
    def for_kernels(self) -> tuple[np.ndarray, np.ndarray]:
        """`unknowns` and `recovery`, in the types that the kernels are compiled for."""
        return np.require(self.unknowns, np.int32, ["C", "W"]), np.require(
            self.recovery, float, ["C", "W"]
        )


@dataclass(frozen=True)
class Method:
    """A way to discretise. The rest of the program asks what it can do, and never for its name."""

    discretise: Callable[[AssemblyInputs], Discretisation]
    sees_barriers: bool = True
    # A node has an unknown on each side of a barrier. So strips without a vertex are resolved, but
    # a barrier ends up to a cell early.
    has_phantom_nodes: bool = False
    # False is the paper's barrier-dominant rule: a cut cell drops its fractures.
    keeps_cut_fractures: bool = False
    # Its matrix is the energy of the recovered pressure, so a leak can be computed from the arms.
    is_variational: bool = True
    # What the user is told of every answer.
    caution: str = ""


@kernel
def _sampling(
    cell: np.ndarray,
    subregion: np.ndarray,
    barycentric: np.ndarray,
    cells: np.ndarray,
    unknowns: np.ndarray,
    recovery: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    count, corners = barycentric.shape
    weights, columns = np.empty((count, corners)), np.empty((count, corners), np.int32)
    for row in range(count):
        for j in range(corners):
            if subregion[row] == UNCUT:
                weights[row, j], columns[row, j] = barycentric[row, j], cells[cell[row], j]
            else:
                weights[row, j], columns[row, j] = 0.0, unknowns[subregion[row], j]
                for i in range(corners):
                    weights[row, j] += barycentric[row, i] * recovery[subregion[row], i, j]
    return weights, columns
