"""The enriched method: the same energy, with a linear function of its own in every subregion.

A node has one unknown for each connected part of its patch of cells, once the barriers are taken
out of it (phantom nodes, after Hansbo and Hansbo). The squared jump is integrated exactly.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.stiffness import element_matrices, scatter
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.darcy.methods.discretisation import Blocks, Discretisation
from barrier_gui.meshing.topology import local_faces

# An arm this much stiffer than the rock is as good as absent; a stiffer one would only cost digits.
_STIFFEST_ARM = 1e7
# A sliver keeps this share of the stiffness around it, so that its unknowns stay determined.
_LEAST_SHARE = 1e-13
_LEAST_AROUND = 0.01  # of the rock's stiffness, for a sliver behind a sealing barrier
_TIGHT = 0.1  # of the permeability of the layer beside it
_SLIVER = 1e-2  # of a cell: an unknown with less support than this counts for less
# Where arms are this stiff against the rock, multigrid needs help. That help is cheap in 2D, and
# in a layered site, which is nearly as flat.
_STIFF_BAND = {2: 0.0, 3: 2.0}


def discretise_enriched(inputs: AssemblyInputs) -> Discretisation:
    """Assembles Σ ∫ ∇p·K∇q over the subregions and fractures, and Σ ∫ [p][q]/R over the arms."""
    cuts, mesh, arms = inputs.cuts, inputs.cuts.mesh, inputs.cuts.arms
    unknowns, size = _number_unknowns(cuts, inputs.cell_mobility)
    count, corners = unknowns.shape
    resistances = np.maximum(
        inputs.resistances, arms.measure / (_STIFFEST_ARM * inputs.rock_conductances)
    )
    conductances = inputs.arm_measures / resistances

    stiffness_ratio = np.tile(conductances / inputs.rock_conductances, 2)
    around = _LEAST_AROUND + sum_by(np.append(arms.behind, arms.ahead), stiffness_ratio, count)
    shares = np.maximum(cuts.subregion_shares, _LEAST_SHARE * around)
    mobility = shares[:, None, None] * inputs.subregion_mobility
    pieces, is_cut = inputs.fractures, inputs.fractures.subregion != UNCUT
    blocks = element_matrices(mesh, cuts.subregion_cell, mobility)
    blocks += sum_by(pieces.subregion[is_cut], inputs.fracture_matrices(is_cut), count)

    crossed, outer = pieces.cell[~is_cut], inputs.fracture_matrices(~is_cut)
    bulk = inputs.assembler.assemble(inputs.cell_entries, cuts.cells, crossed, outer)
    row_starts = np.pad(bulk.indptr, (0, size - len(mesh.points)), mode="edge")
    bulk = sparse.csr_array((bulk.data, bulk.indices, row_starts), shape=(size, size))
    bulk = bulk + scatter(unknowns, blocks, size)

    jumps = _jump_masses(cuts, conductances)
    exact, lumped = _jump_matrices(*jumps, unknowns, size)
    return Discretisation(
        cuts=cuts,
        matrix=bulk + exact,
        unknowns=unknowns,
        owns=np.ones(unknowns.shape, dtype=bool),
        recovery=np.broadcast_to(np.eye(corners), (count, corners, corners)),
        resistances=resistances,
        conductances=conductances,
        is_fracture_kept=np.ones(len(pieces.cell), dtype=bool),
        blocks=lambda: (
            Blocks(cuts.subregion_cell, unknowns, blocks),
            Blocks(crossed, mesh.cells[crossed], outer),
            _jump_blocks(cuts, *jumps, unknowns),
        ),
        surrogate=bulk + lumped,
        band=np.unique(unknowns[(around > _STIFF_BAND[inputs.model.domain.dimension])]),
        relevance=_relevance(cuts, unknowns, size),
    )


def _relevance(cuts: CutCells, unknowns: np.ndarray, size: int) -> np.ndarray:
    support = sum_by(unknowns.ravel(), cuts.subregion_shares.repeat(unknowns.shape[1]), size)
    support[cuts.mesh.cells[cuts.rank == UNCUT]] = 1
    return np.minimum(support / _SLIVER, 1)


def _number_unknowns(cuts: CutCells, mobility: np.ndarray) -> tuple[np.ndarray, int]:
    """Each subregion's unknown at each vertex of its cell, and how many there are in all."""
    mesh, face_parts = cuts.mesh, cuts.face_parts
    node_count, corners = len(mesh.points), mesh.dimension + 1
    # Every subregion starts with its own copy of each vertex. Open faces then join the copies.
    copies = node_count + np.arange(len(cuts.subregion_cell) * corners).reshape(-1, corners)
    cell = cuts.subregion_cell[face_parts.subregion]
    beyond = mesh.neighbours[cell, face_parts.face]
    is_open = (beyond >= 0) & ~face_parts.is_hairline
    # Where both cells are cut, either one's parts find all that the face joins.
    is_open &= (beyond < cell) | (cuts.rank[beyond] == UNCUT)
    subregion, cell, beyond = face_parts.subregion[is_open], cell[is_open], beyond[is_open]
    on_face = local_faces(mesh.dimension)[face_parts.face[is_open]]
    nodes = mesh.cells[cell[:, None], on_face]
    there = np.argmax(nodes[:, :, None] == mesh.cells[beyond][:, None, :], axis=2)
    centres = np.zeros((len(cell), corners))
    np.put_along_axis(centres, there, np.take_along_axis(face_parts.centre[is_open], on_face, 1), 1)
    other = cuts.subregion_at(beyond, centres / centres.sum(axis=1, keepdims=True))[:, None]
    joined = np.where(other == UNCUT, nodes, copies[other, there])

    # A node keeps its own number in the uncut cells round it. If it has none, one subregion that
    # holds it does. Asking them all could join two sides, where a barrier grazes the node.
    holders = copies[cuts.vertex_subregion, np.arange(corners)].ravel()
    cut_nodes, one = np.unique(mesh.cells[cuts.cells], return_index=True)
    is_enclosed = ~np.isin(cut_nodes, nodes[other[:, 0] == UNCUT])
    own_copies = copies[subregion[:, None], on_face]
    if mesh.prisms is not None:
        # A wall that stands on a tight layer has no tip in the open. Joining its two sides through
        # that layer's nodes would make one, and in flat cells the wall would hardly act at all.
        is_tight = mobility[beyond, 0, 0] < _TIGHT * mobility[cell, 0, 0]
        is_across = cuts.vertex_subregion[cuts.rank[cell, None], on_face] != subregion[:, None]
        joined = np.where(is_across & is_tight[:, None] & (other == UNCUT), own_copies, joined)
    first = [own_copies, holders[one[is_enclosed]]]
    second = [joined, cut_nodes[is_enclosed]]
    links = tuple(np.concatenate([part.ravel() for part in ends]) for ends in (first, second))
    total = node_count + copies.size
    graph = sparse.coo_array((np.ones(len(links[0]), dtype=bool), links), shape=(total, total))
    # Components are numbered by their lowest member, so the mesh's nodes keep their numbers.
    size, labels = connected_components(graph, directed=False)
    return labels[copies], int(size)


def _jump_masses(cuts: CutCells, conductances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs (2, n) of subregions behind and ahead, and ∫ λᵢλⱼ/R over the arms between each pair."""
    arms, count, corners = cuts.arms, len(cuts.subregion_cell), cuts.mesh.dimension + 1
    on_arm = (1 + np.eye(corners - 1)) / ((corners - 1) * corners)
    masses = conductances[:, None, None] * (arms.corners.mT @ on_arm @ arms.corners)
    pairs, pair = np.unique(arms.behind * count + arms.ahead, return_inverse=True)
    return np.array(np.divmod(pairs, max(count, 1))), sum_by(pair, masses, len(pairs))


def _jump_blocks(
    cuts: CutCells, pairs: np.ndarray, masses: np.ndarray, unknowns: np.ndarray
) -> Blocks:
    matrices = np.block([[masses, -masses], [-masses, masses]])
    return Blocks(cuts.subregion_cell[pairs[0]], np.hstack(unknowns[pairs]), matrices)


def _jump_matrices(
    pairs: np.ndarray, masses: np.ndarray, unknowns: np.ndarray, size: int
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The matrix of ∫ [p][q]/R over the arms, and its lumped form."""
    corners = unknowns.shape[1]
    # One row for each vertex of each pair: its unknown behind, less its unknown ahead.
    ends = np.stack([unknowns[side].ravel() for side in pairs], axis=1)
    signs = np.tile([1.0, -1.0], len(ends)) * np.repeat(ends[:, 0] != ends[:, 1], 2)
    starts = np.arange(0, ends.size + 1, 2, dtype=np.int32)
    jump = sparse.csr_array((signs, ends.ravel(), starts), shape=(len(ends), size))
    rows = np.arange(len(ends), dtype=np.int32).reshape(-1, corners)
    exact = jump.T.tocsr() @ (scatter(rows, masses, len(ends)) @ jump)
    diagonal = np.einsum("nii->ni", masses).reshape(-1, 1)
    lumped = jump.T.tocsr() @ (jump * diagonal)
    exact.sort_indices()
    lumped.sort_indices()
    return exact, lumped
