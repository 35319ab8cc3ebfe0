"""Two simpler methods, whose failures show why the paper's method is as it is."""

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.methods.condensation import Condensation, condense
from barrier_gui.darcy.methods.condensed import arm_conductances, nodal_discretisation
from barrier_gui.darcy.methods.discretisation import Discretisation

# Of the rock's conductance. Sealed compartments get no equations of their own with the chords, so
# their leak must stay above the matrix's rounding errors.
_WEAKEST_CHORD = 1e-10


def discretise_plain(inputs: AssemblyInputs) -> Discretisation:
    """Continuous linear elements alone, which cannot see a barrier."""
    keep = np.ones(len(inputs.fractures.cell), dtype=bool)
    conductances = inputs.arm_measures / inputs.resistances
    return nodal_discretisation(inputs, _unmodified(inputs), conductances, keep)


def discretise_chords(inputs: AssemblyInputs) -> Discretisation:
    """Each barrier modifies a cell as if it were alone, so one that ends in the cell is missed."""
    cuts, facets, (modified, response) = inputs.cuts, inputs.barriers.sealed, _unmodified(inputs)
    cells, found = inputs.cutter.pairs(facets)
    keys = cells * (len(inputs.model.barriers) + 1) + facets.owners[found]
    turn = _order_within_cell(cells, np.unique(keys, return_inverse=True)[1])
    steps = []
    for current in range(turn.max(initial=-1) + 1):
        now = (turn == current) & (cuts.rank[cells] != UNCUT)
        alone = inputs.cutter.cut_pairs(facets, cells[now], found[now], inputs.monitor)
        rank, arms = cuts.rank[alone.cells], alone.arms
        scale = inputs.stiffness[cuts.rank[alone.subregion_cell[arms.behind]], 0, 0]
        resistances = inputs.barrier_resistances[arms.owner]
        conductances = arm_conductances(inputs, alone, arms.measure, resistances)
        step = condense(alone, modified[rank], np.maximum(conductances, _WEAKEST_CHORD * scale))
        modified[rank] = step.modified
        steps.append((alone, step.response))
    # Each step saw the nodal values less the offsets of the steps after it.
    rank_of, centres = cuts.rank[cuts.subregion_cell], _inner_points(cuts)
    for alone, step_response in reversed(steps):
        side = alone.subregion_at(cuts.subregion_cell, centres)
        hit = np.flatnonzero(side != UNCUT)
        remaining = np.eye(modified.shape[1]) - response[cuts.vertex_subregion[rank_of[hit]]]
        response[hit] += np.einsum("ni,nij->nj", step_response[side[hit]], remaining)
    conductances = arm_conductances(inputs, cuts, inputs.arm_measures, inputs.resistances)
    keep = inputs.fractures.subregion == UNCUT
    return nodal_discretisation(inputs, Condensation(modified, response), conductances, keep)


def _order_within_cell(cells: np.ndarray, ordinal: np.ndarray) -> np.ndarray:
    """Counts `ordinal` from zero again in each cell."""
    lowest = np.full(cells.max(initial=0) + 1, len(cells))
    np.minimum.at(lowest, cells, ordinal)
    return ordinal - lowest[cells]


def _inner_points(cuts: CutCells) -> np.ndarray:
    """The barycentric centre of each subregion's largest piece."""
    pieces, corners = cuts.pieces, cuts.mesh.dimension + 1
    order = np.argsort(pieces.share)
    centres = np.full((len(cuts.subregion_cell), corners), 1 / corners)
    centres[pieces.subregion[order]] = pieces.corners[order].mean(axis=1)
    return centres


def _unmodified(inputs: AssemblyInputs) -> Condensation:
    response = np.zeros((len(inputs.cuts.subregion_cell), inputs.mesh.dimension + 1))
    return Condensation(inputs.stiffness.copy(), response)
