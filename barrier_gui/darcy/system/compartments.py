"""The compartments that sealing barriers enclose, and the leaks between them.

The leak through a sealing barrier can be smaller than the rounding errors of the matrix, and yet
it alone sets the level behind the barrier. So the pressure is split as u = Zc + w: Z marks the
compartments, c are their levels, and w is zero at one anchor in each. The flow that the levels
drive, AZ, passes through the arms only, and is computed from them without any cancellation.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.methods.discretisation import Discretisation, Method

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

    whole = mesh.cells[cuts.rank == UNCUT]
    links = [
        (whole[:, 0].repeat(mesh.dimension), whole[:, 1:].ravel()),
        (size + np.nonzero(discretisation.owns)[0], discretisation.unknowns[discretisation.owns]),
        (size + arms.behind[~seals], size + arms.ahead[~seals]),
    ]
    ends = tuple(np.concatenate(end, dtype=np.int32) for end in zip(*links, strict=True))
    graph = sparse.coo_array((np.ones(len(ends[0]), dtype=bool), ends), shape=(size + count,) * 2)
    labels = connected_components(graph, directed=False)[1]
    # Components are numbered by their lowest member, so those without unknowns come last.
    levels = labels[:size].max() + 1

    behind, ahead = labels[size + arms.behind], labels[size + arms.ahead]
    rows = np.flatnonzero(behind != ahead)
    centres, numbers = arms.corners[rows].mean(axis=1), np.arange(len(rows))
    jumps = sparse.csr_array((len(rows), size))
    drops = sparse.csr_array((len(rows), labels.max() + 1))
    for sign, subregions in ((1.0, arms.behind[rows]), (-1.0, arms.ahead[rows])):
        weights = sign * np.einsum("ni,nij->nj", centres, discretisation.recovery[subregions])
        places = numbers.repeat(mesh.dimension + 1), discretisation.unknowns[subregions].ravel()
        jumps += sparse.coo_array((weights.ravel(), places), shape=jumps.shape)
        places = numbers, labels[size + subregions]
        drops += sparse.coo_array((sign * conductances[rows], places), shape=drops.shape)
    return Compartments(labels[:size], sparse.csr_array(jumps.T @ drops[:, :levels]))
