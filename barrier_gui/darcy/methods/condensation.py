"""The paper's local stiffness matrix modification, for any cut cell in 2D and 3D.

With K the cell's matrix, E the incidence of its vertices in its subregions, and P the Laplacian
of the arms' conductances, the subregions' offsets t and the modified matrix are

    t = (EᵀKE + P)⁻¹ EᵀK u,        K̃ = K − KE (EᵀKE + P)⁻¹ EᵀK,

with t = 0 in the base subregion. For one chord this is the rank-one update.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.runtime.kernels import kernel

_TINY = 1e-300  # the pivot of a subregion that nothing links, whose offset is then zero


class Condensation(NamedTuple):
    """`modified` is K̃, (cut cells, v, v). A subregion's offset is its row of `response`,
    (subregions, v), times the pressures at its cell's nodes."""

    modified: np.ndarray
    response: np.ndarray


def condense(cuts: CutCells, stiffness: np.ndarray, conductances: np.ndarray) -> Condensation:
    """Takes K for each cut cell, (cut cells, v, v), and measure/R for each row of the arms."""
    modified = np.empty_like(stiffness)
    response = np.empty((len(cuts.subregion_cell), stiffness.shape[1]))
    for cells, subregions, e, p in _alike_cells(cuts, conductances):
        k = stiffness.take(cells, axis=0)
        et_k = np.ascontiguousarray(e.mT) @ k
        response[subregions] = t = _solve_grounded(et_k @ e + p, et_k.copy())
        modified[cells] = k - et_k.mT @ t
    return Condensation(modified, response)


def offsets_under_load(
    cuts: CutCells, stiffness: np.ndarray, conductances: np.ndarray, forces: np.ndarray
) -> np.ndarray:
    """(EᵀKE + P)⁻¹ g: what a flow g (subregions,) into each subregion adds to its offset."""
    offsets = np.empty(len(forces))
    for cells, subregions, e, p in _alike_cells(cuts, conductances):
        matrices = e.mT @ stiffness.take(cells, axis=0) @ e + p
        offsets[subregions] = _solve_grounded(matrices, forces[subregions][..., None].copy())[
            ..., 0
        ]
    return offsets


def _alike_cells(cuts: CutCells, conductances: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    """Cells with equally many subregions: their ranks, subregions, E, and P off its diagonal."""
    arms, counts = cuts.arms, cuts.subregion_counts
    arm_cell = cuts.rank[cuts.subregion_cell[arms.behind]]
    for count in np.flatnonzero(np.bincount(counts)).tolist():
        cells = np.flatnonzero(counts == count)
        subregions = cuts.first_subregion[cells, None] + np.arange(count)
        incidence = cuts.vertex_subregion[cells, :, None] == subregions[:, None, :]
        rows = np.flatnonzero(counts[arm_cell] == count)
        first = cuts.first_subregion[arm_cell[rows]]
        slots = (np.cumsum(counts == count) - 1)[arm_cell[rows]] * count + arms.behind[rows] - first
        slots = slots * count + arms.ahead[rows] - first
        links = sum_by(slots, conductances[rows], len(cells) * count**2).reshape(-1, count, count)
        yield cells, subregions, incidence.astype(float), -(links + links.mT)


@kernel
def _solve_grounded(matrices: np.ndarray, forces: np.ndarray) -> np.ndarray:
    """Solves systems with zero row sums, holding unknown 0 at zero. Diagonals are not read.

    Each pivot is summed from the rest of its row, never left over from a subtraction, so an arm
    1e20 times weaker than its neighbours keeps all its digits (Grassmann, Taksar and Heyman).
    """
    count, columns = forces.shape[1:]
    for cell in range(len(matrices)):
        for k in range(count - 1, 0, -1):
            pivot = _TINY
            for i in range(k):
                pivot -= matrices[cell, k, i]
            for f in range(columns):
                forces[cell, k, f] /= pivot
            for j in range(k):
                matrices[cell, k, j] /= pivot
            for i in range(k):
                for j in range(k):
                    matrices[cell, i, j] -= matrices[cell, i, k] * matrices[cell, k, j]
                for f in range(columns):
                    forces[cell, i, f] -= matrices[cell, i, k] * forces[cell, k, f]
        for f in range(columns):
            forces[cell, 0, f] = 0.0
            for k in range(1, count):
                for j in range(k):
                    forces[cell, k, f] -= matrices[cell, k, j] * forces[cell, j, f]
    return forces
