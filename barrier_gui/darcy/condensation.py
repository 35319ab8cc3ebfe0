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
from barrier_gui.darcy.batches import sum_by


class Condensation(NamedTuple):
    """K̃ of each cut cell, and each subregion's offset as `response · u + loaded`."""

    modified: np.ndarray
    response: np.ndarray
    loaded: np.ndarray


def condense(
    cuts: CutCells, stiffness: np.ndarray, conductances: np.ndarray, offset_loads: np.ndarray
) -> Condensation:
    """Takes K for each cut cell, measure/R for each row of the arms, and a load on each offset."""
    modified = np.empty_like(stiffness)
    offsets = np.empty((len(offset_loads), stiffness.shape[1] + 1))
    for cells, subregions, e, p in _alike_cells(cuts, conductances):
        k = stiffness.take(cells, axis=0)
        et_k = np.ascontiguousarray(e.mT) @ k
        forces = np.concatenate([et_k, offset_loads[subregions][..., None]], axis=2)
        t = _solve_grounded(et_k @ e + p, forces)
        modified[cells] = k - et_k.mT @ t[..., :-1]
        offsets[subregions] = t
    return Condensation(modified, offsets[:, :-1], offsets[:, -1])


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


def _solve_grounded(matrices: np.ndarray, forces: np.ndarray) -> np.ndarray:
    """Solves systems with zero row sums, holding unknown 0 at zero. Diagonals are not read.

    Each pivot is summed from the rest of its row, never left over from a subtraction, so an arm
    1e20 times weaker than its neighbours keeps all its digits (Grassmann, Taksar and Heyman).
    """
    for k in range(matrices.shape[1] - 1, 0, -1):
        coupling = matrices[:, k, :k].copy()
        pivot = np.maximum(-coupling.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        matrices[:, k, :k] /= pivot
        forces[:, k] /= pivot
        matrices[:, :k, :k] -= coupling[:, :, None] * matrices[:, k, None, :k]
        forces[:, :k] -= coupling[:, :, None] * forces[:, k, None]
    forces[:, 0] = 0
    for k in range(1, matrices.shape[1]):
        forces[:, k] -= np.einsum("nj,njf->nf", matrices[:, k, :k], forces[:, :k])
    return forces
