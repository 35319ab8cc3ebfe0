"""The matrices of exchanges and of wells' walls, and the flows that they give."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.exchanges import Exchange
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.assembly.moments import covariance_scale
from barrier_gui.darcy.assembly.stiffness import Assembler, scatter
from barrier_gui.darcy.assembly.well_walls import WellWalls
from barrier_gui.darcy.methods.discretisation import Discretisation
from barrier_gui.runtime.kernels import kernel


def exchange_matrix(
    exchanges: list[Exchange], discretisation: Discretisation, assembler: Assembler
) -> sparse.csr_array:
    """∫ c p̂ q̂ over all their rows."""
    mesh, size, (count, corners) = (
        assembler.mesh,
        discretisation.size,
        discretisation.unknowns.shape,
    )
    on_edges, row_sums = np.zeros(len(mesh.edges)), np.zeros(size)
    blocks = np.zeros((count, corners, corners))
    for each in exchanges:
        rows = *each.points.for_kernels(), each.conductance, each.spread
        _add_rows(*rows, mesh.cells, mesh.cell_edges, on_edges, row_sums, blocks)
    unknowns, recovery = discretisation.for_kernels
    if size > len(mesh.points):
        rest = scatter(unknowns, recovery.mT @ blocks @ recovery, size)
        return assembler.from_edges(on_edges, row_sums) + rest
    edges = mesh.cell_edges.take(discretisation.cuts.subregion_cell, axis=0)
    _add_recovered(blocks, recovery, unknowns, edges, on_edges, row_sums)
    return assembler.from_edges(on_edges, row_sums)


class NodalFlows(NamedTuple):
    """What each part of an exchange gives to the unknowns: the sums `entering` and `leaving`, by
    part, and for each row its own part's flow `at_vertices` (rows, v)."""

    entering: np.ndarray
    leaving: np.ndarray
    at_vertices: np.ndarray


def nodal_flows(
    load: Load, slope_weights: np.ndarray, discretisation: Discretisation, unknowns: np.ndarray
) -> NodalFlows:
    """Under a very open bed the flows of an exchange's own rows alternate, and these do not.

    `slope_weights` are each row's conductance times its spread.
    """
    cell, subregion, barycentric = load.points.for_kernels()
    cells, position = discretisation.cuts.mesh.cells, load.position.astype(np.int64, copy=False)
    rows = cell, subregion, barycentric, load.flow, slope_weights, position
    own, recovery = discretisation.for_kernels
    return NodalFlows(
        *_nodal_flows(*rows, np.argsort(position, kind="stable"), cells, own, unknowns, recovery)
    )


class WallSampling:
    """`mean` (wells, unknowns) gives p̂ over each wall, and `deviation` each point's from that."""

    def __init__(self, walls: WellWalls, discretisation: Discretisation) -> None:
        self._conductances, sampling = walls.conductances, discretisation.sampling(walls.points)
        places = walls.well.astype(np.int32), np.arange(len(walls.well), dtype=np.int32)
        self.mean = sparse.csr_array((walls.weights, places)) @ sampling
        self.deviation = sampling - self.mean[walls.well]

    def levelling(self) -> sparse.csr_array:
        """The stiffness of the water in the wells, which evens out the pressure round each wall."""
        return sparse.csr_array(self.deviation.T @ (self.deviation * self._conductances[:, None]))


@kernel
def _add_rows(
    cell: np.ndarray,
    subregion: np.ndarray,
    centre: np.ndarray,
    conductance: np.ndarray,
    spread: np.ndarray,
    cells: np.ndarray,
    cell_edges: np.ndarray,
    on_edges: np.ndarray,
    row_sums: np.ndarray,
    blocks: np.ndarray,
) -> None:
    """Rows in uncut cells add to the mesh's edges and row sums, the rest to their subregions."""
    corners = centre.shape[1]
    for row in range(len(cell)):
        scale = conductance[row] * covariance_scale(corners, spread[row], -1)
        across, side, home, edge = scale / corners, subregion[row], cell[row], 0
        for i in range(corners):
            weight = conductance[row] * centre[row, i]
            if side == UNCUT:
                row_sums[cells[home, i]] += weight
                for j in range(i + 1, corners):
                    on_edges[cell_edges[home, edge]] += weight * centre[row, j] - across
                    edge += 1
            else:
                for j in range(corners):
                    blocks[side, i, j] += weight * centre[row, j] - across
                blocks[side, i, i] += scale


@kernel
def _add_recovered(
    blocks: np.ndarray,
    recovery: np.ndarray,
    nodes: np.ndarray,
    edges: np.ndarray,
    on_edges: np.ndarray,
    row_sums: np.ndarray,
) -> None:
    """Adds Rᵀ B R for each subregion, whose unknowns are its cell's nodes."""
    corners = blocks.shape[1]
    tested = np.empty(corners)  # one row of Rᵀ B
    for side in range(len(blocks)):
        edge = 0
        for i in range(corners):
            total = 0.0
            for b in range(corners):
                weight = 0.0
                for a in range(corners):
                    weight += recovery[side, a, i] * blocks[side, a, b]
                tested[b], total = weight, total + weight
            row_sums[nodes[side, i]] += total
            for j in range(i + 1, corners):
                entry = 0.0
                for b in range(corners):
                    entry += tested[b] * recovery[side, b, j]
                on_edges[edges[side, edge]] += entry
                edge += 1


@kernel
def _nodal_flows(
    cell: np.ndarray,
    subregion: np.ndarray,
    centre: np.ndarray,
    flow: np.ndarray,
    slope_weights: np.ndarray,
    position: np.ndarray,
    by_part: np.ndarray,
    cells: np.ndarray,
    own_unknowns: np.ndarray,
    unknowns: np.ndarray,
    recovery: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count, corners = centre.shape
    parts, values = position.max() + 1, np.empty(corners)
    entering, leaving, at_vertices = np.zeros(parts), np.zeros(parts), np.empty((count, corners))
    sums, columns, first = np.zeros(len(unknowns)), np.empty((count, corners), np.uint32), 0
    for last in range(count):
        row, mean = by_part[last], 0.0
        for i in range(corners):
            if subregion[row] == UNCUT:
                columns[row, i] = cells[cell[row], i]
                values[i] = unknowns[columns[row, i]]
            else:
                columns[row, i] = own_unknowns[subregion[row], i]
                values[i] = 0.0
                for j in range(corners):
                    own = unknowns[own_unknowns[subregion[row], j]]
                    values[i] += recovery[subregion[row], i, j] * own
            mean += (values[i] - values[0]) / corners
        # The pressure's slope within a row moves some of its flow from vertex to vertex.
        scale = slope_weights[row] / (corners * (corners + 1))
        for i in range(corners):
            sums[columns[row, i]] += centre[row, i] * flow[row] - scale * (
                values[i] - values[0] - mean
            )
        if last + 1 == count or position[by_part[last + 1]] != position[row]:
            for each in by_part[first : last + 1]:
                for i in range(corners):
                    at_vertices[each, i] = sums[columns[each, i]]
            for each in by_part[first : last + 1]:
                for i in range(corners):
                    entering[position[row]] += max(sums[columns[each, i]], 0.0)
                    leaving[position[row]] -= min(sums[columns[each, i]], 0.0)
                    sums[columns[each, i]] = 0.0
            first = last + 1
    return entering, leaving, at_vertices
