"""The paper's method: each cut cell's offsets are condensed out, so the unknowns stay nodal."""

import math
from dataclasses import replace

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.darcy.methods.condensation import Condensation, condense, offsets_under_load
from barrier_gui.darcy.methods.discretisation import Blocks, Discretisation

# An arm this small against its cell only touches it. The displacement of the cut mesh leaves arms
# of about 1e-8 cells, and a real arm is this small in one cut of 1e5.
_GRAZING = 1e-5


def discretise_condensed(inputs: AssemblyInputs) -> Discretisation:
    """Assembles K̃ in the cut cells, and drops the fractures there."""
    cuts = inputs.cuts
    conductances = arm_conductances(inputs, cuts, inputs.arm_measures, inputs.resistances)

    def load_offsets(tested: np.ndarray) -> np.ndarray:
        # An offset raises its own subregion, and lowers the shared linear part at its vertices.
        in_cells = sum_by(cuts.rank[cuts.subregion_cell], tested, len(cuts.cells))
        at_vertices = sum_by(cuts.vertex_subregion.ravel(), in_cells.ravel(), len(tested))
        forces = tested.sum(axis=1) - at_vertices
        return offsets_under_load(cuts, inputs.stiffness, conductances, forces)

    condensation = condense(cuts, inputs.stiffness, conductances)
    keep = inputs.fractures.subregion == UNCUT
    nodal = nodal_discretisation(inputs, condensation, conductances, keep)
    return replace(nodal, load_offsets=load_offsets)


def arm_conductances(
    inputs: AssemblyInputs, cuts: CutCells, measures: np.ndarray, resistances: np.ndarray
) -> np.ndarray:
    """measure/R for each row of the arms, as in the paper, unless the arm has no size.

    A barrier through a node clips a corner of zero size from the cells around it. With no size it
    would conduct nothing, however leaky it is. Such an arm gets k hᵈ⁻² r²/((d − 1)(1 + 3r)) with
    r = h/kR. That vanishes faster than 1/R for a sealing barrier, grows without bound as R → 0,
    and on a grid makes up for the cells that the arm blocks.
    """
    arms, dimension = cuts.arms, cuts.mesh.dimension
    cell, conductances = cuts.subregion_cell[arms.behind], measures / resistances
    size = (math.factorial(dimension) * cuts.mesh.measures[cell]) ** (1 / dimension)
    least = _GRAZING * size ** (dimension - 1)
    is_suspect = np.zeros(len(cuts.mesh.cells), dtype=bool)
    is_suspect[cell[measures < least]] = True
    if len(rows := np.flatnonzero(is_suspect[cell])) == 0:
        return conductances
    sides = arms.behind[rows], arms.ahead[rows]
    low, high = np.minimum(*sides), np.maximum(*sides)
    pair = np.unique(low * len(cuts.subregion_cell) + high, return_inverse=True)[1]
    between = np.bincount(pair, measures[rows])[pair]
    rows, between = (each[between < least[rows]] for each in (rows, between))
    size, mobility = size[rows], np.einsum("nii->n", inputs.cell_mobility[cell[rows]]) / dimension
    ratio = size / (mobility * resistances[rows])
    grazing = mobility * size ** (dimension - 2) * ratio / ((dimension - 1) * (3 + 1 / ratio))
    conductances[rows] += grazing * measures[rows] / np.maximum(between, np.finfo(float).tiny)
    return conductances


def nodal_discretisation(
    inputs: AssemblyInputs, condensation: Condensation, conductances: np.ndarray, keep: np.ndarray
) -> Discretisation:
    """Assembles K̃ and the fracture pieces to `keep`.

    The pressure is recovered as p̂ = Σᵢ (uᵢ − t at vertex i) φᵢ + t in the subregion.
    """
    cuts, mesh = inputs.cuts, inputs.mesh
    crossed = inputs.fractures.cell[keep]
    fractures = inputs.fracture_matrices(keep)
    cells, matrices = np.append(cuts.cells, crossed), np.vstack([condensation.modified, fractures])
    matrix = inputs.assembler.assemble(inputs.cell_entries, cuts.cells, cells, matrices)
    at_vertices = cuts.vertex_subregion.repeat(cuts.subregion_counts, axis=0)
    recovery = condensation.response.take(at_vertices, axis=0)
    np.subtract(condensation.response[:, None], recovery, out=recovery)
    np.einsum("sii->si", recovery)[:] += 1
    return Discretisation(
        cuts=cuts,
        matrix=matrix,
        unknowns=mesh.cells.take(cuts.subregion_cell, axis=0),
        owns=at_vertices == np.arange(len(at_vertices))[:, None],
        recovery=recovery,
        resistances=inputs.resistances,
        conductances=conductances,
        is_fracture_kept=keep,
        blocks=lambda: (Blocks(cells, mesh.cells[cells], matrices),),
        condensation=condensation,
    )
