"""Recovery of the broken pressure, its jumps and the Darcy velocity."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.darcy.assembly.aquifer import MeshedAquifer
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.meshing.simplices import measures_and_gradients
from barrier_gui.meshing.topology import local_faces
from barrier_gui.model.units import WATER_WEIGHT
from barrier_gui.runtime.kernels import kernel

_SMALLEST_PIECE = 1e-13  # share of a cell; a smaller piece is not worth drawing
_ON_FACE = 1e-9  # in barycentric coordinates


class SplitField(NamedTuple):
    """The cells split along the barriers, in local coordinates.

    `points` are the mesh's nodes and then the pieces' own; `simplices` are the uncut cells and then
    the pieces. Pressures are on the points, and `cell` and `velocity` on the simplices. `surface`
    holds the facets on the domain's boundary, and `surface_simplex` the simplex of each.
    """

    points: np.ndarray
    simplices: np.ndarray
    cell: np.ndarray
    continuous: np.ndarray
    recovered: np.ndarray
    velocity: np.ndarray
    surface: np.ndarray
    surface_simplex: np.ndarray


class Jumps(NamedTuple):
    """One row for each simplex of a barrier between two subregions; `corners` are local.

    `jump` is the pressure behind the normal less that ahead, at the corners. Barriers that overlap
    share it by their resistances. `flux` is the mean Darcy flux along the normal, and `flow`
    all that passes, per unit of the model's `thickness`.
    """

    corners: np.ndarray
    barrier: np.ndarray
    normal: np.ndarray
    measure: np.ndarray
    jump: np.ndarray
    flux: np.ndarray
    flow: np.ndarray


class CellDetail(NamedTuple):
    """The solver's own numbers for one cut cell. The enriched discretisation condenses nothing."""

    vertices: np.ndarray
    nodal_pressure: np.ndarray
    vertex_subregion: np.ndarray
    stiffness: np.ndarray
    modified: np.ndarray | None
    offsets: np.ndarray | None
    subregion_pressure: np.ndarray
    pieces: np.ndarray
    piece_subregion: np.ndarray
    arms: np.ndarray
    arm_subregions: np.ndarray
    arm_conductance: np.ndarray


@dataclass(frozen=True, eq=False)
class Fields:
    """The pressure in Pa: `nodal` at the nodes, and `in_subregions` (subregions, v), which is each
    subregion's linear pressure at the vertices of its cell.

    The rest is kept for the velocity, the jumps and the inspector. `resistances`, `conductances`
    and `jump_shares` follow the rows of the arms.
    """

    cuts: CutCells
    nodal: np.ndarray
    in_subregions: np.ndarray
    cell_mobility: np.ndarray
    subregion_mobility: np.ndarray
    stiffness: np.ndarray
    modified: np.ndarray | None
    offsets: np.ndarray | None
    resistances: np.ndarray
    conductances: np.ndarray
    jump_shares: np.ndarray
    aquifer: MeshedAquifer | None

    @classmethod
    def recover(cls, system: FlowSystem, state: FlowState) -> "Fields":
        """p̂ = recovery · u in each subregion, and what the loads add to that."""
        inputs, discretisation, unknowns = system.inputs, system.discretisation, state.unknowns
        cuts, condensation = inputs.cuts, discretisation.condensation
        # Working from each cell's own level keeps small differences under a large pressure.
        values = unknowns[discretisation.unknowns]
        rises = values - values[:, :1]
        in_subregions = values[:, :1] + np.einsum("sij,sj->si", discretisation.recovery, rises)
        if state.load_offsets.any():
            in_subregions += cuts.offsets_at_vertices(state.load_offsets)
        offsets = None
        if condensation is not None:
            offsets = np.einsum("sv,sv->s", condensation.response, rises) + state.load_offsets
        return cls(
            cuts=cuts,
            nodal=unknowns[: len(cuts.mesh.points)],
            in_subregions=in_subregions,
            cell_mobility=inputs.cell_mobility,
            subregion_mobility=inputs.subregion_mobility,
            stiffness=inputs.stiffness,
            modified=None if condensation is None else condensation.modified,
            offsets=offsets,
            resistances=discretisation.resistances,
            conductances=discretisation.conductances
            * np.bincount(cuts.arms.number)[cuts.arms.number],
            jump_shares=inputs.barrier_resistances[cuts.arms.owner] / inputs.resistances,
            aquifer=inputs.aquifer,
        )

    def below(self, other: "Fields") -> "Fields":
        """How far these pressures lie below the `other` ones, on the same cut mesh."""
        mesh, offsets = self.cuts.mesh, None
        floor = np.full(len(mesh.points), -np.inf)
        if self.aquifer is not None:  # no water table falls below the base
            floor = self.aquifer.at(mesh.points + mesh.origin).base
        in_cut_cells = floor[mesh.cells[self.cuts.subregion_cell]]
        if self.offsets is not None and other.offsets is not None:
            offsets = other.offsets - self.offsets
        return replace(
            self,
            nodal=np.maximum(other.nodal, floor) - np.maximum(self.nodal, floor),
            in_subregions=np.maximum(other.in_subregions, in_cut_cells)
            - np.maximum(self.in_subregions, in_cut_cells),
            offsets=offsets,
            aquifer=None,
        )

    def saturated_elements(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For the uncut cells and then the subregions: the cell, the area, and the saturated
        thickness at the centre, in m. The model must have a water table."""
        assert self.aquifer is not None
        cuts, whole = self.cuts, np.flatnonzero(self.cuts.rank == UNCUT)
        cells = np.append(whole, cuts.subregion_cell)
        measures = cuts.mesh.measures[cells] * np.append(np.ones(len(whole)), cuts.subregion_shares)
        pieces, corners = cuts.pieces, cuts.mesh.dimension + 1
        shares = pieces.share / cuts.subregion_shares[pieces.subregion].clip(min=_SMALLEST_PIECE)
        inner = sum_by(
            pieces.subregion,
            shares[:, None] * pieces.corners.mean(axis=1),
            len(cuts.subregion_cell),
        )
        pressure = np.append(
            self.nodal[cuts.mesh.cells[whole]].sum(axis=1) / corners,
            self.in_subregions[:, 0]
            + np.sum(inner * (self.in_subregions - self.in_subregions[:, :1]), axis=1),
        )
        base, depth, *_ = self.aquifer.in_cells(cells)
        return cells, measures, np.clip(pressure - base, 0, depth) / WATER_WEIGHT

    def pressure(
        self, cells: np.ndarray, subregions: np.ndarray, barycentric: np.ndarray
    ) -> np.ndarray:
        """p̂_h, or p_h where the subregion is given as UNCUT."""
        return np.einsum("nv,nv->n", self.at_vertices(cells, subregions), barycentric)

    def slope(self, cells: np.ndarray, subregions: np.ndarray) -> np.ndarray:
        """∇p̂_h, in Pa/m: (n, d)."""
        values = self.at_vertices(cells, subregions)
        return _slopes(self.cuts.mesh.gradients, cells.astype(np.int64), values)

    def velocity(self, cells: np.ndarray, subregions: np.ndarray) -> np.ndarray:
        """The Darcy flux −(k/μ)∇p̂_h, in m/s: (n, d)."""
        slopes, cut = self.slope(cells, subregions), np.flatnonzero(subregions != UNCUT)
        if self.aquifer is not None:  # nothing flows in dry ground
            heights = self.at_vertices(cells, subregions).max(axis=1) - self.aquifer.base[cells]
            slopes[heights < self.aquifer.dry_thickness * WATER_WEIGHT] = 0
        if self.cell_mobility.strides[0] == 0:  # one tensor throughout
            return np.einsum("ij,jn->in", -self.cell_mobility[0], slopes.T.copy()).T
        velocity = _darcy(self.cell_mobility, cells, slopes)
        velocity[cut] = _darcy(self.subregion_mobility, subregions[cut], slopes.take(cut, axis=0))
        return velocity

    @cached_property
    def split(self) -> SplitField:
        """Both pressures and the velocity, on simplices that no barrier crosses."""
        cuts, mesh = self.cuts, self.cuts.mesh
        dimension, whole = mesh.dimension, np.flatnonzero(cuts.rank == UNCUT)
        drawn = cuts.pieces.share > _SMALLEST_PIECE
        subregion, corners = cuts.pieces.subregion[drawn], cuts.pieces.corners.compress(drawn, 0)
        cell = cuts.subregion_cell[subregion]
        points = mesh.position(cell, corners).reshape(-1, dimension)
        own_points = np.arange(len(points), dtype=np.int32).reshape(-1, dimension + 1)
        is_inverted = measures_and_gradients(points, own_points)[0] < 0
        own_points[is_inverted, :2] = own_points[is_inverted, 1::-1]
        simplices = np.vstack([mesh.cells.take(whole, axis=0), len(mesh.points) + own_points])
        all_cells = np.append(whole, cell)

        def at_points(vertex_values: np.ndarray) -> np.ndarray:
            return np.append(self.nodal, np.einsum("nkv,nv->nk", corners, vertex_values))

        # A piece's face is on the boundary if all its corners but one are on the cell's outer face.
        piece, face = np.nonzero(mesh.neighbours.take(cell, axis=0) < 0)
        is_off = (
            np.abs(corners.reshape(-1, dimension + 1)[own_points[piece], face[:, None]]) > _ON_FACE
        )
        is_outer = is_off.sum(axis=1) == 1
        is_whole = cuts.rank[mesh.boundary_cells] == UNCUT
        outer = np.searchsorted(whole, mesh.boundary_cells[is_whole])
        outer = np.append(outer, len(whole) + piece[is_outer])
        faces = np.append(mesh.boundary_faces[is_whole], is_off[is_outer].argmax(axis=1))
        return SplitField(
            points=np.vstack([mesh.points, points]),
            simplices=simplices,
            cell=all_cells,
            continuous=at_points(self.nodal.take(mesh.cells.take(cell, axis=0))),
            recovered=at_points(self.in_subregions.take(subregion, axis=0)),
            velocity=self.velocity(all_cells, np.append(np.full(len(whole), UNCUT), subregion)),
            surface=simplices[outer[:, None], local_faces(dimension)[faces]],
            surface_simplex=outer,
        )

    @cached_property
    def jumps(self) -> Jumps:
        """The jump across each arm, and the flow [p]/R through it."""
        arms = self.cuts.arms
        if self.offsets is None:
            drop = self.in_subregions[arms.behind] - self.in_subregions[arms.ahead]
            jump = np.einsum("nkv,nv->nk", arms.corners, drop)
        else:
            drop = self.offsets[arms.behind] - self.offsets[arms.ahead]
            jump = np.repeat(drop[:, None], arms.corners.shape[1], axis=1)
        conductances, mean = self.conductances, np.einsum("nk->n", jump) / jump.shape[1]
        if self.aquifer is not None:
            behind = np.einsum(
                "nv,nv->n", arms.corners.mean(axis=1), self.in_subregions[arms.behind]
            )
            columns = self.aquifer.in_cells(self.cuts.subregion_cell[arms.behind])
            conductances = conductances * columns.mean_saturation(behind, behind - mean)
        return Jumps(
            corners=self.cuts.mesh.position(self.cuts.subregion_cell[arms.behind], arms.corners),
            barrier=arms.owner,
            normal=arms.normal,
            measure=arms.measure,
            jump=jump * self.jump_shares[:, None],
            flux=mean / self.resistances,
            flow=mean * conductances,
        )

    def cell_detail(self, cell: int) -> CellDetail | None:
        """None unless the cell is cut."""
        cuts, mesh = self.cuts, self.cuts.mesh
        if cell < 0 or (rank := cuts.rank[cell]) == UNCUT:
            return None
        first, vertices = cuts.first_subregion[rank], mesh.points[mesh.cells[cell]]
        subregions = slice(first, first + cuts.subregion_counts[rank])
        pieces = cuts.subregion_cell[cuts.pieces.subregion] == cell
        arms = np.flatnonzero(cuts.subregion_cell[cuts.arms.behind] == cell)
        arms = arms[np.unique(cuts.arms.number[arms], return_index=True)[1]]
        return CellDetail(
            vertices=vertices,
            nodal_pressure=self.nodal[mesh.cells[cell]],
            vertex_subregion=cuts.vertex_subregion[rank] - first,
            stiffness=self.stiffness[rank],
            modified=None if self.modified is None else self.modified[rank],
            offsets=None if self.offsets is None else self.offsets[subregions],
            subregion_pressure=self.in_subregions[subregions],
            pieces=cuts.pieces.corners[pieces] @ vertices,
            piece_subregion=cuts.pieces.subregion[pieces] - first,
            arms=cuts.arms.corners[arms] @ vertices,
            arm_subregions=np.column_stack([cuts.arms.behind[arms], cuts.arms.ahead[arms]]) - first,
            arm_conductance=self.conductances[arms],
        )

    def at_vertices(self, cells: np.ndarray, subregions: np.ndarray) -> np.ndarray:
        """The linear pressure of each cell or subregion, at the cell's vertices: (n, v)."""
        where = cells.astype(np.int64), subregions.astype(np.int64)
        return _vertex_values(self.cuts.mesh.cells, self.nodal, self.in_subregions, *where)


def _darcy(mobility: np.ndarray, which: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    return -np.einsum("nij,nj->ni", mobility.take(which, axis=0), slopes)


@kernel
def _vertex_values(
    nodes: np.ndarray,
    nodal: np.ndarray,
    in_subregions: np.ndarray,
    cells: np.ndarray,
    subregions: np.ndarray,
) -> np.ndarray:
    values = np.empty((len(cells), nodes.shape[1]))
    for row in range(len(cells)):
        for k in range(nodes.shape[1]):
            if subregions[row] == UNCUT:
                values[row, k] = nodal[nodes[cells[row], k]]
            else:
                values[row, k] = in_subregions[subregions[row], k]
    return values


@kernel
def _slopes(gradients: np.ndarray, cells: np.ndarray, values: np.ndarray) -> np.ndarray:
    slopes = np.zeros((len(cells), gradients.shape[2]))
    for row in range(len(cells)):
        for k in range(1, values.shape[1]):
            for axis in range(gradients.shape[2]):
                slopes[row, axis] += (values[row, k] - values[row, 0]) * gradients[
                    cells[row], k, axis
                ]
    return slopes
