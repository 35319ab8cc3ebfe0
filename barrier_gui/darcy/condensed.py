"""The paper's method, and the two lesser ones that show why it is as it is."""

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.darcy.batches import sum_by
from barrier_gui.darcy.condensation import Condensation, condense
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.darcy.stiffness import element_matrices, fracture_mobility
from barrier_gui.meshing import Monitor

# The shortcut is no energy that the solver's treatment of sealed compartments could follow.
_WEAKEST_CHORD = 1e-10


def condensed_method(given: Ingredients) -> Discretisation:
    cuts, loads = given.cuts, given.loads.subregions
    # An offset raises its own subregion, and lowers the shared linear part at its vertices.
    in_cells = sum_by(cuts.rank[cuts.subregion_cell], loads, len(cuts.cells))
    on_offsets = loads.sum(axis=1) - sum_by(
        cuts.vertex_subregion.ravel(), in_cells.ravel(), len(loads)
    )
    conductances = given.arm_measures / given.resistances
    condensation = condense(cuts, given.stiffness, conductances, on_offsets)
    return _discretise(given, condensation, given.fractures.subregion == UNCUT)


def plain_method(given: Ingredients) -> Discretisation:
    """Continuous elements alone, which cannot see a barrier."""
    return _discretise(given, _unmodified(given), np.ones(len(given.fractures.cell), dtype=bool))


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
        conductances = arms.measure / given.barrier_resistances[arms.owner]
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
    condensation = Condensation(modified, response, loaded)
    return _discretise(given, condensation, given.fractures.subregion == UNCUT)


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


def _discretise(given: Ingredients, condensation: Condensation, keep: np.ndarray) -> Discretisation:
    """Assembles, and recovers by p̂ = Σᵢ (uᵢ − t at vertex i) φᵢ + t in the subregion."""
    cuts, mesh = given.cuts, given.cuts.mesh
    crossed = given.fractures.cell[keep]
    fractures = fracture_mobility(mesh, given.fractures, given.fracture_conductances, keep)
    matrices = np.vstack([condensation.modified, element_matrices(mesh, crossed, fractures)])
    matrix = given.assembler.assemble(
        given.cell_entries, cuts.cells, np.append(cuts.cells, crossed), matrices
    )
    at_vertices = cuts.vertex_subregion[cuts.rank[cuts.subregion_cell]]
    response, loaded = condensation.response, condensation.loaded
    recovery = np.eye(mesh.dimension + 1) + (response[:, None] - response[at_vertices])
    unknowns = mesh.cells[cuts.subregion_cell]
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
        subregion_mobility=given.cell_mobility[cuts.subregion_cell],
        is_fracture_kept=keep,
        condensation=condensation,
    )
