"""The paper's method, and the two lesser ones that show why it is as it is."""

import math

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.darcy.batches import sum_by
from barrier_gui.darcy.condensation import Condensation, condense
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.darcy.stiffness import element_matrices
from barrier_gui.meshing import Monitor

# The shortcut is no energy that the solver's treatment of sealed compartments could follow.
_WEAKEST_CHORD = 1e-10
_GRAZING = 1e-5  # an arm this small against its cell only touches it


def condensed_method(given: Ingredients) -> Discretisation:
    cuts, loads = given.cuts, given.loads.subregions
    # An offset raises its own subregion, and lowers the shared linear part at its vertices.
    in_cells = sum_by(cuts.rank[cuts.subregion_cell], loads, len(cuts.cells))
    on_offsets = loads.sum(axis=1) - sum_by(
        cuts.vertex_subregion.ravel(), in_cells.ravel(), len(loads)
    )
    conductances = _arm_conductances(given, cuts, given.arm_measures, given.resistances)
    condensation = condense(cuts, given.stiffness, conductances, on_offsets)
    return _discretise(given, condensation, conductances, given.fractures.subregion == UNCUT)


def plain_method(given: Ingredients) -> Discretisation:
    """Continuous elements alone, which cannot see a barrier."""
    keep = np.ones(len(given.fractures.cell), dtype=bool)
    return _discretise(given, _unmodified(given), given.arm_measures / given.resistances, keep)


def independent_chords_method(
    given: Ingredients, cutter: Cutter, facets: Facets, monitor: Monitor
) -> Discretisation:
    """Each barrier modifies a cell as if it were alone, so one that ends in the cell is missed."""
    cuts, (modified, response, loaded) = given.cuts, _unmodified(given)
    cells, found = cutter.pairs(facets)
    keys = cells * (len(given.model.barriers) + 1) + facets.owners[found]
    ordinal = np.unique(keys, return_inverse=True)[1]
    turn = _turns(cells, ordinal)
    centres = _inner_points(given)
    steps = []
    for current in range(turn.max(initial=-1) + 1):
        now = (turn == current) & (cuts.rank[cells] != UNCUT)
        alone = cutter.cut_pairs(facets, cells[now], found[now], monitor)
        rank, arms = cuts.rank[alone.cells], alone.arms
        scale = given.stiffness[cuts.rank[alone.subregion_cell[arms.behind]], 0, 0]
        resistances = given.barrier_resistances[arms.owner]
        conductances = _arm_conductances(given, alone, arms.measure, resistances)
        conductances = np.maximum(conductances, _WEAKEST_CHORD * scale)
        step = condense(alone, modified[rank], conductances, np.zeros(len(alone.subregion_cell)))
        modified[rank] = step.modified
        steps.append((alone, step.response))
    # Each step saw the nodal values less the offsets of the steps after it.
    rank_of = cuts.rank[cuts.subregion_cell]
    for alone, step_response in reversed(steps):
        side = alone.subregion_at(cuts.subregion_cell, centres)
        hit = np.flatnonzero(side != UNCUT)
        remaining = np.eye(modified.shape[1]) - response[cuts.vertex_subregion[rank_of[hit]]]
        response[hit] += np.einsum("ni,nij->nj", step_response[side[hit]], remaining)
    conductances = _arm_conductances(given, cuts, given.arm_measures, given.resistances)
    condensation = Condensation(modified, response, loaded)
    return _discretise(given, condensation, conductances, given.fractures.subregion == UNCUT)


def _arm_conductances(
    given: Ingredients, cuts: CutCells, measures: np.ndarray, resistances: np.ndarray
) -> np.ndarray:
    """measure/R, as in the paper, but for a barrier that passes through a vertex or an edge.

    It leaves arms of no size, which would block their cells however small R is. They get
    k hᵈ⁻² r²/((d − 1)(1 + 3r)) with r = h/kR instead. That vanishes faster than 1/R for a sealing
    barrier, grows without bound as R → 0, and makes up for the blocked cells on a grid.
    """
    arms, dimension = cuts.arms, cuts.mesh.dimension
    cell, conductances = cuts.subregion_cell[arms.behind], measures / resistances
    size = (math.factorial(dimension) * cuts.mesh.measures[cell]) ** (1 / dimension)
    if np.all(measures >= _GRAZING * size ** (dimension - 1)):
        return conductances
    low, high = np.minimum(arms.behind, arms.ahead), np.maximum(arms.behind, arms.ahead)
    pair = np.unique(low * len(cuts.subregion_cell) + high, return_inverse=True)[1]
    between = np.bincount(pair, measures)[pair]
    rows = np.flatnonzero(between < _GRAZING * size ** (dimension - 1))
    size, mobility = (
        size[rows],
        np.einsum("nii->n", given.cell_mobility[cell[rows]]) / dimension,
    )
    ratio = size / (mobility * resistances[rows])
    grazing = mobility * size ** (dimension - 2) * ratio / ((dimension - 1) * (3 + 1 / ratio))
    conductances[rows] += grazing * measures[rows] / np.maximum(between[rows], np.finfo(float).tiny)
    return conductances


def _turns(cells: np.ndarray, ordinal: np.ndarray) -> np.ndarray:
    """Counts `ordinal` from zero again in each cell."""
    lowest = np.full(cells.max(initial=0) + 1, len(cells))
    np.minimum.at(lowest, cells, ordinal)
    return ordinal - lowest[cells]


def _inner_points(given: Ingredients) -> np.ndarray:
    """The centre of each subregion's largest piece."""
    pieces = given.cuts.pieces
    order = np.argsort(pieces.share)
    centres = np.full(given.loads.subregions.shape, 1 / pieces.corners.shape[1])
    centres[pieces.subregion[order]] = pieces.corners[order].mean(axis=1)
    return centres


def _unmodified(given: Ingredients) -> Condensation:
    response = np.zeros_like(given.loads.subregions)
    return Condensation(given.stiffness.copy(), response, np.zeros(len(response)))


def _discretise(
    given: Ingredients, condensation: Condensation, conductances: np.ndarray, keep: np.ndarray
) -> Discretisation:
    """Assembles, and recovers by p̂ = Σᵢ (uᵢ − t at vertex i) φᵢ + t in the subregion."""
    cuts, mesh = given.cuts, given.cuts.mesh
    crossed = given.fractures.cell[keep]
    fractures = given.fracture_mobility(keep)
    matrices = np.vstack([condensation.modified, element_matrices(mesh, crossed, fractures)])
    matrix = given.assembler.assemble(
        given.cell_entries, cuts.cells, np.append(cuts.cells, crossed), matrices
    )
    at_vertices = cuts.vertex_subregion.repeat(cuts.subregion_counts, axis=0)
    response, loaded = condensation.response, condensation.loaded
    recovery = response.take(at_vertices, axis=0)
    np.subtract(response[:, None], recovery, out=recovery)
    np.einsum("sii->si", recovery)[:] += 1
    unknowns = mesh.cells.take(cuts.subregion_cell, axis=0)
    condensed_loads = np.einsum("si,sij->sj", given.loads.subregions, recovery)
    return Discretisation(
        matrix=matrix,
        load=given.loads.nodes
        + sum_by(unknowns.ravel(), condensed_loads.ravel(), len(mesh.points)),
        unknowns=unknowns,
        owns=at_vertices == np.arange(len(at_vertices))[:, None],
        recovery=recovery,
        loaded=loaded[:, None] - loaded[at_vertices],
        resistances=given.resistances,
        conductances=conductances,
        is_fracture_kept=keep,
        condensation=condensation,
    )
