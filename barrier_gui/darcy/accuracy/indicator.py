"""Where the enriched method's error lies: a hierarchical indicator.

Each edge has a quadratic bubble b = λᵢλⱼ, and one more for each further side of the barriers. With
r the residual and a the energy, adding that bubble alone would gain η² = r(b)²/a(b, b). Contrasts,
anisotropy, fractures and jumps all enter through a, so the indicator needs no constants of its own.

For a pressure u and the solution z of a goal's adjoint problem, Σ η(u) η(z) estimates the error of
that goal.
"""

from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.cutting.quadrature import simplex_rule
from barrier_gui.darcy.accuracy.bubble_stacks import BubbleStacks
from barrier_gui.darcy.assembly.aquifer import MeshedAquifer
from barrier_gui.darcy.assembly.ground import prisms_of
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.assembly.moments import hat_moments
from barrier_gui.darcy.assembly.stiffness import element_matrices
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.darcy.system.flow_system import FlowSystem
from barrier_gui.meshing.topology import edge_keys, local_edges


class _Conductors(NamedTuple):
    """Cells, subregions or pieces of fractures.

    `stiffness` (n, v, v) is ∫ ∇λᵢ·K∇λⱼ over each. `mean` (n, v) and `moments` (n, v, v) are its
    means of λᵢ and of λᵢλⱼ; one row serves for all whole cells.
    """

    cell: np.ndarray
    unknowns: np.ndarray
    bubbles: np.ndarray
    stiffness: np.ndarray
    mean: np.ndarray
    moments: np.ndarray


class ErrorIndicator:
    """Its *sites* are the mesh's edges, and then the pieces of barriers that cannot yet jump.

    Its *elements* are the uncut cells, and then the subregions.
    """

    def __init__(self, system: FlowSystem) -> None:
        self._system, self._cuts, self._mesh = system, system.inputs.cuts, system.inputs.mesh
        self._first, self._second = local_edges(self._mesh.dimension).T
        self._number_bubbles()
        self._whole = np.flatnonzero(self._cuts.rank == UNCUT)
        self._conductors = [self._whole_cells(), self._subregions(), self._fractures()]
        energy = sum(self._sum(each.bubbles, self._energies(each)) for each in self._conductors)
        energy += self._exchange_energy()
        self._arm_weights, jump_energy = self._arms()
        is_fixed = self._is_fixed()
        self._edge_energy = np.bincount(self._edge_of, np.where(is_fixed, np.inf, energy))
        self._energy = np.where(is_fixed, np.inf, energy + jump_energy)
        self._stacks = self._mesh.prisms and self._bubble_stacks()
        self._closed_cells, self._closed_probes = self._closed_barriers()

    @property
    def element_cells(self) -> np.ndarray:
        """The cell of each element."""
        return np.append(self._whole, self._cuts.subregion_cell)

    @property
    def element_measures(self) -> np.ndarray:
        """The area or volume of each element."""
        shares = np.append(np.ones(len(self._whole)), self._cuts.subregion_shares)
        return shares * self._mesh.measures[self.element_cells]

    @property
    def element_centres(self) -> np.ndarray:
        """Local points."""
        inner = self._mesh.position(self._cuts.subregion_cell, self._conductors[1].mean)
        return np.vstack([self._mesh.centres[self._whole], inner])

    def spread_load(self, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A flow into each element, tested with the hat functions and with the bubbles."""
        size = self._system.discretisation.size
        on_unknowns, on_bubbles = np.zeros(size), np.zeros(len(self._edge_of))
        for each, part in zip(self._conductors, np.split(flows, [len(self._whole)]), strict=False):
            on_unknowns += sum_by(each.unknowns.ravel(), (part[:, None] * each.mean).ravel(), size)
            on_bubbles += self._sum(each.bubbles, part[:, None] * self._on_edges(each.moments))
        return on_unknowns, on_bubbles

    def bubble_load(self, loads: Sequence[Load]) -> np.ndarray:
        """The loads, tested with each bubble."""
        total = np.zeros(len(self._edge_of))
        for load in loads:
            moments = hat_moments(load.points.barycentric, load.share, load.face)
            bubbles = self._bubbles_in(load.points.cell, load.points.subregion)
            total += self._sum(bubbles, load.flow[:, None] * self._on_edges(moments))
        return total

    def __call__(
        self, unknowns: np.ndarray, bubble_load: np.ndarray, aquifer: MeshedAquifer | None = None
    ) -> np.ndarray:
        """η at each site. With an `aquifer`, it is that of the pressure's discharge potential."""

        def driving(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
            return aquifer.in_cells(cells[:, None]).potential(values) if aquifer else values

        residual = bubble_load.copy()
        for each in self._conductors:
            values = driving(unknowns[each.unknowns], each.cell)
            forces = np.einsum("nij,nj->ni", each.stiffness, values - values[:, :1])
            i, j = self._first, self._second
            work = each.mean[:, i] * forces[:, j] + each.mean[:, j] * forces[:, i]
            residual -= self._sum(each.bubbles, work)
        # Across a leaky barrier a bubble on one side is costly, so the whole one counts as well.
        whole = np.bincount(self._edge_of, residual)
        on_edges = self._stacks[0].gains(whole) if self._stacks else _gain(whole, self._edge_energy)
        arms, in_subregions = self._cuts.arms, unknowns[self._system.discretisation.unknowns]
        in_subregions = driving(in_subregions, self._cuts.subregion_cell)
        jumps = in_subregions[arms.behind] - in_subregions[arms.ahead]
        work = np.einsum("nev,nv->ne", self._arm_weights, jumps)
        residual -= self._sum(self._bubbles[arms.behind], work)
        residual += self._sum(self._bubbles[arms.ahead], work)
        gains = self._stacks[1].gains(residual) if self._stacks else _gain(residual, self._energy)
        on_sides = np.bincount(self._edge_of, gains)
        on_sides += on_edges * (np.bincount(self._edge_of) > 1)
        values = self._mean_values(unknowns, self._closed_cells)
        if aquifer:  # those values have lost their level, which sets the thickness
            levels = unknowns[self._mesh.cells[self._closed_cells]].max(axis=1)
            values *= aquifer.in_cells(self._closed_cells).saturation(levels)[:, None]
        through = np.einsum("nv,nv->n", self._closed_probes, values - values[:, :1])
        return np.append(np.sqrt(on_sides), np.abs(through))

    def by_cell(self, at_sites: np.ndarray) -> np.ndarray:
        """Shares out a value at each site among the cells there."""
        mesh = self._mesh
        on_edges, closed = np.split(at_sites, [len(mesh.edges)])
        shared = (on_edges / np.bincount(mesh.cell_edges.ravel()))[mesh.cell_edges].sum(axis=1)
        return shared + np.bincount(self._closed_cells, closed, len(shared))

    def on_vertical_edges(self, at_sites: np.ndarray) -> np.ndarray:
        """`by_cell`, of a layered site's vertical edges alone."""
        columns = prisms_of(self._mesh).node_column[self._mesh.edges]
        is_vertical = np.append(columns[:, 0] == columns[:, 1], 0 * self._closed_cells)
        return self.by_cell(at_sites * is_vertical)

    def _bubble_stacks(self) -> tuple[BubbleStacks, BubbleStacks]:
        """Of the edges' whole bubbles, and of those on each side of the barriers."""
        columns = prisms_of(self._mesh).node_column[self._mesh.edges]
        over = np.where(
            columns[:, 0] == columns[:, 1], -1 - np.arange(len(columns)), edge_keys(columns)
        )
        found = []
        for each, (one, other) in product(self._conductors, combinations(range(6), 2)):
            first, second = each.bubbles[:, one], each.bubbles[:, other]
            rows = np.flatnonzero(over[self._edge_of[first]] == over[self._edge_of[second]])
            (i, j), (k, m) = local_edges(3)[[one, other]]
            moments = np.broadcast_to(each.moments, each.stiffness.shape)
            pairs = ((i, k, j, m), (i, m, j, k), (j, k, i, m), (j, m, i, k))
            energy = sum(moments[rows, a, b] * each.stiffness[rows, c, d] for a, b, c, d in pairs)
            found.append((first[rows], second[rows], energy))
        first, second, energy = map(np.concatenate, zip(*found, strict=True))
        return (
            BubbleStacks(
                self._edge_energy, self._edge_of[first], self._edge_of[second], energy, over
            ),
            BubbleStacks(self._energy, first, second, energy, over[self._edge_of]),
        )

    def _number_bubbles(self) -> None:
        """The mesh's edges keep their numbers, and pairs with a phantom unknown follow them."""
        mesh, unknowns = self._mesh, self._system.discretisation.unknowns
        ends = unknowns[:, local_edges(mesh.dimension)]
        self._bubbles = mesh.cell_edges[self._cuts.subregion_cell].astype(int)
        is_phantom = np.any(ends >= len(mesh.points), axis=2)
        keys = edge_keys(ends[is_phantom])
        _, first, number = np.unique(keys, return_index=True, return_inverse=True)
        self._edge_of = np.append(np.arange(len(mesh.edges)), self._bubbles[is_phantom][first])
        self._bubbles[is_phantom] = len(mesh.edges) + number

    def _bubbles_in(self, cells: np.ndarray, subregions: np.ndarray) -> np.ndarray:
        bubbles, is_cut = self._mesh.cell_edges[cells].astype(int), subregions != UNCUT
        bubbles[is_cut] = self._bubbles[subregions[is_cut]]
        return bubbles

    def _whole_cells(self) -> _Conductors:
        mesh, cells = self._mesh, self._whole
        stiffness = element_matrices(mesh, cells, self._system.inputs.cell_mobility[cells])
        mean = np.full((1, mesh.dimension + 1), 1 / (mesh.dimension + 1))
        moments = hat_moments(mean, np.ones(1), np.full(1, -1))
        return _Conductors(
            cells, mesh.cells[cells], mesh.cell_edges[cells], stiffness, mean, moments
        )

    def _subregions(self) -> _Conductors:
        cuts, corners = self._cuts, self._mesh.dimension + 1
        pieces, shares, count = cuts.pieces, cuts.subregion_shares, len(cuts.subregion_cell)
        mobility = shares[:, None, None] * self._system.inputs.subregion_mobility
        weights = pieces.share / np.maximum(shares, np.finfo(float).tiny)[pieces.subregion]
        sums = pieces.corners.sum(axis=1)
        products = pieces.corners.mT @ pieces.corners + sums[:, :, None] * sums[:, None, :]
        moments = sum_by(pieces.subregion, weights[:, None, None] * products, count)
        moments /= corners * (corners + 1)
        stiffness = element_matrices(self._mesh, cuts.subregion_cell, mobility)
        unknowns = self._system.discretisation.unknowns
        return _Conductors(
            cuts.subregion_cell, unknowns, self._bubbles, stiffness, moments.sum(axis=2), moments
        )

    def _fractures(self) -> _Conductors:
        """Those on faces. An unfitted one would hide the error of the cells that it stiffens."""
        inputs, mesh, pieces = self._system.inputs, self._mesh, self._system.inputs.fractures
        keep = pieces.face >= 0
        cell, subregion = pieces.cell[keep], pieces.subregion[keep]
        stiffness = inputs.fracture_matrices(keep)
        mean = mesh.barycentric(cell, pieces.centre[keep])
        mean[np.arange(len(cell)), pieces.face[keep]] = 0
        unknowns = self._system.discretisation.unknowns_in(cell, subregion)
        moments = hat_moments(mean, pieces.share[keep], pieces.face[keep])
        return _Conductors(
            cell, unknowns, self._bubbles_in(cell, subregion), stiffness, mean, moments
        )

    def _energies(self, each: _Conductors) -> np.ndarray:
        """∫ ∇b·K∇b for each edge's bubble, from ∇b = λᵢ∇λⱼ + λⱼ∇λᵢ."""
        i, j, k, m = self._first, self._second, each.stiffness, each.moments
        return m[:, i, i] * k[:, j, j] + m[:, j, j] * k[:, i, i] + 2 * m[:, i, j] * k[:, i, j]

    def _exchange_energy(self) -> np.ndarray:
        """∫ c b² for each bubble, over the exchanges and the walls of the wells."""
        system, energy = self._system, np.zeros(len(self._edge_of))
        pairs = zip(system.exchanges, system.conductances, strict=True)
        rows = [(each.points, conductance, each.share, each.face) for each, conductance in pairs]
        if walls := system.walls:
            rows.append((walls.points, walls.conductances, 0 * walls.well, 0 * walls.well - 1))
        for points, conductance, share, face in rows:
            means = self._on_edges(hat_moments(points.barycentric, share, face))
            # Over a whole triangle, the mean of b² is 1.6 times the square of the mean of b.
            squares = (conductance * (1 + 0.6 * share))[:, None] * means**2
            energy += self._sum(self._bubbles_in(points.cell, points.subregion), squares)
        return energy

    def _arms(self) -> tuple[np.ndarray, np.ndarray]:
        """∫ b λᵥ/R over each arm, (arms, edges, v); and each bubble's energy in the jumps."""
        arms = self._cuts.arms
        points, weights = simplex_rule(self._mesh.dimension - 1, 2)
        hats = points @ arms.corners
        bubbles = hats[..., self._first] * hats[..., self._second]
        weighted = (
            self._system.discretisation.conductances[:, None, None] * weights[:, None] * bubbles
        )
        behind, ahead = self._bubbles[arms.behind], self._bubbles[arms.ahead]
        energies = np.sum(weighted * bubbles, axis=1) * (behind != ahead)
        return weighted.mT @ hats, self._sum(behind, energies) + self._sum(ahead, energies)

    def _is_fixed(self) -> np.ndarray:
        """The bubbles that do not vanish on a pressure boundary."""
        contacts, mesh = self._system.dirichlet.contacts, self._mesh
        bubbles = self._bubbles_in(mesh.boundary_cells[contacts.facet], contacts.subregion)
        face = mesh.boundary_faces[contacts.facet, None]
        is_fixed = np.zeros(len(self._edge_of), dtype=bool)
        is_fixed[bubbles[(self._first != face) & (self._second != face)]] = True
        return is_fixed

    def _closed_barriers(self) -> tuple[np.ndarray, np.ndarray]:
        """Near a tip, both sides of a barrier share their unknowns, and no bubble can jump either.

        Opening a measure m to a flux q would gain about q²m/(k/h + 1/R). Returns the cells, and
        the weights that give the root of this from the pressures at their vertices.
        """
        inputs, mesh, cuts = self._system.inputs, self._mesh, self._cuts
        arms, unknowns = cuts.arms, self._system.discretisation.unknowns
        cell, owner, measure, normal = cuts.touches
        jumps = np.any(unknowns[arms.behind] != unknowns[arms.ahead], axis=1)
        count = len(mesh.cells)
        opened = np.bincount(cuts.subregion_cell[arms.behind], arms.measure * jumps, count)
        total = np.maximum(np.bincount(cell, measure, count), np.finfo(float).tiny)
        closed = 1 - (opened / total)[cell]
        cell, owner, measure, normal = (
            each[closed > 1e-6] for each in (cell, owner, closed * measure, normal)
        )
        flux = np.einsum("nij,nj->ni", inputs.cell_mobility[cell], normal)
        rock = np.sum(flux * normal, axis=1) / mesh.cell_diameters(cell)
        weight = np.sqrt(measure / (rock + 1 / inputs.barrier_resistances[owner]))
        return cell, weight[:, None] * np.einsum("nvd,nd->nv", mesh.gradients[cell], flux)

    def _mean_values(self, unknowns: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """The vertex values of the linear function that has each cell's mean gradient."""
        cuts, values = self._cuts, unknowns[self._mesh.cells[cells]]
        own = unknowns[self._system.discretisation.unknowns]
        parts = cuts.subregion_shares[:, None] * (own - own[:, :1])
        rank = cuts.rank[cells]
        in_cut_cells = sum_by(cuts.rank[cuts.subregion_cell], parts, len(cuts.cells))
        values[rank != UNCUT] = in_cut_cells[rank[rank != UNCUT]]
        return values

    def _on_edges(self, moments: np.ndarray) -> np.ndarray:
        return moments[:, self._first, self._second]

    def _sum(self, bubbles: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.bincount(bubbles.ravel(), values.ravel(), len(self._edge_of)).astype(float)


def _gain(residual: np.ndarray, energy: np.ndarray) -> np.ndarray:
    return np.divide(residual**2, energy, out=np.zeros_like(energy), where=energy > 0)
