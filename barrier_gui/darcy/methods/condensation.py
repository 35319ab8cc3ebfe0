"""The paper's local stiffness matrix modification, for any cut cell in 2D and 3D.

With K the cell's matrix, E the incidence of its vertices in its subregions, and P the Laplacian
of the arms' conductances, the subregions' offsets t and the modified matrix are

    t = (EᵀKE + P)⁻¹ EᵀK u,        K̃ = K − KE (EᵀKE + P)⁻¹ EᵀK,

with t = 0 in the base subregion. For one chord this is the rank-one update.
"""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.runtime.kernels import kernel, subkernel

_TINY = 1e-300  # the pivot of a subregion that nothing links, whose offset is then zero


class Condensation(NamedTuple):
    """`modified` is K̃, (cut cells, v, v). A subregion's offset is its row of `response`,
    (subregions, v), times the pressures at its cell's nodes."""

    modified: np.ndarray
    response: np.ndarray


def condense(cuts: CutCells, stiffness: np.ndarray, conductances: np.ndarray) -> Condensation:
    """Takes K for each cut cell, (cut cells, v, v), and measure/R for each row of the arms."""
    no_forces = np.zeros(len(cuts.subregion_cell))
    return Condensation(*_condense(stiffness, *_layout(cuts), conductances, no_forces)[:2])


def offsets_under_load(
    cuts: CutCells, stiffness: np.ndarray, conductances: np.ndarray, forces: np.ndarray
) -> np.ndarray:
    """(EᵀKE + P)⁻¹ g: what a flow g (subregions,) into each subregion adds to its offset."""
    return _condense(stiffness, *_layout(cuts), conductances, forces)[2]


def _layout(cuts: CutCells) -> tuple[np.ndarray, ...]:
    return cuts.subregion_counts, cuts.vertex_subregion, cuts.arms.behind, cuts.arms.ahead


@kernel
def _condense(
    stiffness: np.ndarray,
    counts: np.ndarray,
    vertex_subregion: np.ndarray,
    behind: np.ndarray,
    ahead: np.ndarray,
    conductances: np.ndarray,
    forces: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """K̃, (EᵀKE + P)⁻¹ EᵀK and (EᵀKE + P)⁻¹ g. The arms are in the order of their cells."""
    corners, most = stiffness.shape[1], 1
    for count in counts:
        most = max(most, count)
    modified, response = np.empty_like(stiffness), np.empty((len(forces), corners))
    offsets = np.empty(len(forces))
    matrix, sides = np.empty((most, most)), np.empty((most, corners + 1))
    first = arm = 0
    for cell in range(len(counts)):
        count = counts[cell]
        for s in range(count):
            for j in range(count):
                matrix[s, j] = 0.0
            for j in range(corners):
                sides[s, j] = 0.0
            sides[s, corners] = forces[first + s]
        for i in range(corners):
            s = vertex_subregion[cell, i] - first
            for j in range(corners):
                sides[s, j] += stiffness[cell, i, j]  # EᵀK
                matrix[s, vertex_subregion[cell, j] - first] += stiffness[cell, i, j]  # EᵀKE
        while arm < len(behind) and behind[arm] < first + count:
            matrix[behind[arm] - first, ahead[arm] - first] -= conductances[arm]  # P
            matrix[ahead[arm] - first, behind[arm] - first] -= conductances[arm]
            arm += 1

        _solve_grounded(matrix, sides, count)
        for s in range(count):
            for j in range(corners):
                response[first + s, j] = sides[s, j]
            offsets[first + s] = sides[s, corners]
        for i in range(corners):
            for j in range(corners):
                entry = stiffness[cell, i, j]
                for k in range(corners):
                    entry -= stiffness[cell, i, k] * sides[vertex_subregion[cell, k] - first, j]
                modified[cell, i, j] = entry
        first += count
    return modified, response, offsets


@subkernel
def _solve_grounded(matrix: np.ndarray, sides: np.ndarray, count: int) -> None:
    """Solves a system with zero row sums in place, holding unknown 0 at zero.

    Each pivot is summed from the rest of its row, never left over from a subtraction, so an arm
    1e20 times weaker than its neighbours keeps all its digits (Grassmann, Taksar and Heyman).
    """
    columns = sides.shape[1]
    for k in range(count - 1, 0, -1):
        pivot = _TINY
        for i in range(k):
            pivot -= matrix[k, i]
        for f in range(columns):
            sides[k, f] /= pivot
        for j in range(k):
            matrix[k, j] /= pivot
        for i in range(1, k):
            for j in range(k):
                matrix[i, j] -= matrix[i, k] * matrix[k, j]
            for f in range(columns):
                sides[i, f] -= matrix[i, k] * sides[k, f]
    for f in range(columns):
        sides[0, f] = 0.0
        for k in range(1, count):
            for j in range(1, k):
                sides[k, f] -= matrix[k, j] * sides[j, f]
