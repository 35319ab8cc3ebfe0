"""The compartments that sealing barriers enclose, and the leaks between them.

The leak through a sealing barrier can be smaller than the rounding errors of the matrix, and yet
it alone sets the level behind the barrier. So the pressure is split as u = Zc + w: Z marks the
compartments, c are their levels, and w is zero at one anchor in each. The flow that the levels
drive, AZ, passes through the arms only, and is computed from them without any cancellation.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.methods.discretisation import Discretisation, Method
from barrier_gui.runtime.kernels import kernel, subkernel

# A barrier seals if, spanning the domain, it would conduct this share of what one cell does.
_SEALING = 1e-3
# So does an arm that conducts this share, however it came to be so small.
_NEGLIGIBLE = 1e-7


class Compartments(NamedTuple):
    """Each unknown's compartment, and AZ: (unknowns, compartments)."""

    labels: np.ndarray
    leaks: sparse.csr_array


def find_compartments(
    inputs: AssemblyInputs, method: Method, discretisation: Discretisation
) -> Compartments:
    """Without a sealing barrier, the whole domain is one compartment."""
    cuts, mesh, arms = inputs.cuts, inputs.cuts.mesh, inputs.cuts.arms
    size, count = discretisation.size, len(cuts.subregion_cell)
    conductances = discretisation.conductances
    spanning = mesh.span ** (mesh.dimension - 1) / discretisation.resistances
    seals = spanning < _SEALING * inputs.rock_conductances
    seals |= conductances < _NEGLIGIBLE * inputs.rock_conductances
    # Rounding at a joint can wall off a speck with arms too short to be kept.
    has_speck = not np.bincount(np.append(arms.behind, arms.ahead), minlength=count).all()
    if not method.is_variational or not (seals.any() or has_speck):
        return Compartments(np.zeros(size, dtype=int), sparse.csr_array((size, 1)))

    own = discretisation.for_kernels[0], discretisation.owns
    labels = _labels(size, mesh.cells, cuts.rank, *own, arms.behind, arms.ahead, seals)
    # Components are numbered by their lowest member, so those without unknowns come last.
    levels = labels[:size].max() + 1

    behind, ahead = labels[size + arms.behind], labels[size + arms.ahead]
    rows = np.flatnonzero(behind != ahead)
    # Each arm's two sides, as (2, rows): a side's pressure counts with its sign in the jump.
    sides, signs = np.array([arms.behind[rows], arms.ahead[rows]]), np.array([[1.0], [-1.0]])
    centres = arms.corners[rows].mean(axis=1)
    weights = signs[..., None] * np.einsum("ni,snij->snj", centres, discretisation.recovery[sides])
    flows = weights[:, None] * (signs * conductances[rows])[None, ..., None]
    places = discretisation.unknowns[sides][:, None], labels[size + sides][None, ..., None]
    unknown, level = np.broadcast_arrays(*places)
    has_level = level < levels
    leaks = sparse.csr_array(
        (flows[has_level], (unknown[has_level], level[has_level])), (size, levels)
    )
    leaks.eliminate_zeros()
    return Compartments(labels[:size], leaks)


@subkernel
def _root(parents: np.ndarray, member: int) -> int:
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member


@subkernel
def _join(parents: np.ndarray, one: int, other: int) -> None:
    one, other = _root(parents, one), _root(parents, other)
    parents[max(one, other)] = min(one, other)


@kernel
def _labels(
    size: int,
    cells: np.ndarray,
    rank: np.ndarray,
    unknowns: np.ndarray,
    owns: np.ndarray,
    behind: np.ndarray,
    ahead: np.ndarray,
    seals: np.ndarray,
) -> np.ndarray:
    """The connected components of the unknowns, and then of the subregions."""
    parents = np.arange(size + len(unknowns))
    for cell in range(len(cells)):
        for k in range(1, cells.shape[1] if rank[cell] == UNCUT else 0):
            _join(parents, np.int64(cells[cell, 0]), np.int64(cells[cell, k]))
    for subregion in range(len(unknowns)):
        for k in range(cells.shape[1]):
            if owns[subregion, k]:
                _join(parents, size + subregion, np.int64(unknowns[subregion, k]))
    for arm in range(len(seals)):
        if not seals[arm]:
            _join(parents, size + behind[arm], size + ahead[arm])
    count = 0
    for member in range(len(parents)):  # a parent is lower, and so has its label already
        if parents[member] == member:
            parents[member], count = count, count + 1
        else:
            parents[member] = parents[parents[member]]
    return parents
