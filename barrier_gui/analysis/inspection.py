"""One cut cell of a solution, arranged as the paper draws it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

KINDS = {
    "all": "All cut cells",
    "lone": "With a lone vertex",
    "even": "2–2 cuts (3D)",
    "junction": "Junctions and others",
}
_CANDIDATES = {2: 3, 3: 20}
_THIN = 1e-9  # in barycentric coordinates


class Section(NamedTuple):
    """A straight line across a cell. `recovered` has two rows for each stretch in a subregion."""

    ends: np.ndarray  # (2, d + 1), barycentric
    length: float
    continuous: np.ndarray  # (2,), at the ends
    shares: np.ndarray  # (stretches, 2), of the length
    recovered: np.ndarray  # (stretches, 2)
    subregions: np.ndarray  # (stretches,)


class Branch(NamedTuple):
    """A resistor; `current` runs from node `start` to node `end`."""

    start: int
    end: int
    conductance: float
    current: float


class Network(NamedTuple):
    """Nodes 0, 1 and 2 are α, β and γ. After the split, 2 is γ_out and 3 the hidden γ_in."""

    pressures: np.ndarray
    before: tuple[Branch, ...]
    after: tuple[Branch, ...]

    @property
    def hidden_load(self) -> float:
        """The net current out of γ_in: zero, unless a well or source in the cell feeds it."""
        _, from_alpha, from_beta, barrier = self.after
        return barrier.current - from_alpha.current - from_beta.current


@dataclass(frozen=True, eq=False)
class CellInspection:
    """The solver's numbers, renumbered: subregion 0 holds the most vertices, and these come first.

    `vertices` are in world coordinates, and `pieces` and `arms` in barycentric ones. Matrices and
    conductances are flows per unit pressure, totalled over the model's thickness or, under a water
    table, over the cell's mean saturated one. The enriched method has neither `modified` nor
    `offsets`.
    """

    cell: int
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

    @property
    def dimension(self) -> int:
        return len(self.vertices) - 1

    @property
    def subregion_count(self) -> int:
        return len(self.subregion_pressure)

    @property
    def is_singly_cut(self) -> bool:
        return self.subregion_count == 2 and bool(self.vertex_subregion.any())

    @property
    def has_lone_vertex(self) -> bool:
        """If so, it is the last vertex."""
        return self.is_singly_cut and self.vertex_subregion.sum() == 1

    @cached_property
    def piece_shares(self) -> np.ndarray:
        return np.abs(np.linalg.det(self.pieces))

    @property
    def couplings(self) -> dict[tuple[int, int], float]:
        """The conductance of all the arms between each pair of neighbouring subregions."""
        totals: dict[tuple[int, int], float] = {}
        for pair, conductance in zip(self.arm_subregions, self.arm_conductance, strict=True):
            key = int(pair.min()), int(pair.max())
            totals[key] = totals.get(key, 0.0) + float(conductance)
        return dict(sorted(totals.items()))

    @cached_property
    def section(self) -> Section:
        """Of the lines from a vertex or edge to the rest, the one through most subregions."""
        corners = np.eye(self.dimension + 1)
        beyond = self.vertex_subregion > 0
        lines = [(corners[~beyond].mean(0), corners[beyond].mean(0))] if beyond.any() else []
        if not self.is_singly_cut:
            for vertex in corners:
                face = (1 - vertex) / self.dimension
                lines += [(face, vertex)]
                lines += [((face + other) / 2, vertex) for other in corners if other @ vertex == 0]
        if self.dimension == 2:  # from left to right, as the triangle is drawn
            lines = [(a, b) if (b - a) @ self.vertices[:, 0] >= 0 else (b, a) for a, b in lines]
        sections = [self._section_along(np.array(line)) for line in lines]
        return max(sections, key=lambda section: len(set(section.subregions)))

    @cached_property
    def network(self) -> Network | None:
        """The circuit of the paper's Appendix A, for a condensed triangle with a lone vertex."""
        if self.dimension != 2 or not self.has_lone_vertex or self.offsets is None:
            return None
        pressures = np.append(self.nodal_pressure, self.nodal_pressure[2] - self.offsets[1])

        def branch(start: int, end: int, conductance: float) -> Branch:
            current = conductance * (pressures[start] - pressures[end])
            return Branch(start, end, conductance, float(current))

        # An edge opposite a right angle conducts nothing, up to round-off.
        edges = np.where(np.abs(self.stiffness) > 1e-12 * self.stiffness.max(), -self.stiffness, 0)
        before = [branch(i, j, float(edges[i, j])) for i, j in combinations(range(3), 2)]
        rewired = [branch(old.start, 3, old.conductance) for old in before[1:]]
        barrier = branch(3, 2, self.couplings[0, 1])
        return Network(pressures, tuple(before), (before[0], *rewired, barrier))

    def _section_along(self, ends: np.ndarray) -> Section:
        stretches: list[tuple[float, float, int]] = []
        is_solid = self.piece_shares > _THIN**2
        for piece, subregion in zip(
            self.pieces[is_solid], self.piece_subregion[is_solid], strict=True
        ):
            at_start, at_end = np.linalg.solve(piece.T, ends.T).T + _THIN
            if np.any((at_start < 0) & (at_end < 0)):
                continue
            entering, leaving = at_start < 0, at_end < 0
            low = np.max(at_start[entering] / (at_start - at_end)[entering], initial=0.0)
            high = np.min(at_start[leaving] / (at_start - at_end)[leaving], initial=1.0)
            if high - low > 1000 * _THIN:
                stretches.append((low, high, int(subregion)))
        merged: list[tuple[float, float, int]] = []
        for low, high, subregion in sorted(stretches):
            if merged and merged[-1][2] == subregion:
                merged[-1] = merged[-1][0], max(high, merged[-1][1]), subregion
            else:
                merged.append((low, high, subregion))
        # A barrier through the vertices at either end leaves them a subregion without area.
        for share, end in enumerate(ends):
            subregion = int(self.vertex_subregion[end.argmax()])
            if (end.max() == 1 or self.is_singly_cut) and merged[-share][2] != subregion:
                merged.insert(share * len(merged), (share, share, subregion))
        shares = np.array([stretch[:2] for stretch in merged], dtype=float)
        subregions = np.array([stretch[2] for stretch in merged])
        points = ends[0] + shares[..., None] * (ends[1] - ends[0])
        return Section(
            ends=ends,
            length=float(np.linalg.norm((ends[1] - ends[0]) @ (self.vertices - self.vertices[0]))),
            continuous=ends @ self.nodal_pressure,
            shares=shares,
            recovered=np.einsum("sev,sv->se", points, self.subregion_pressure[subregions]),
            subregions=subregions,
        )


def cut_cells_of_kind(solution: "Solution", kind: str) -> np.ndarray:
    """The cut cells of one of KINDS."""
    cuts = solution.cuts
    beyond = np.sum(cuts.vertex_subregion != cuts.vertex_subregion[:, :1], axis=1)
    is_single = (cuts.subregion_counts == 2) & (beyond > 0)
    is_even = is_single & (2 * beyond == cuts.vertex_subregion.shape[1])
    chosen = {"lone": is_single & ~is_even, "even": is_even, "junction": ~is_single}
    return cuts.cells if kind == "all" else cuts.cells[chosen[kind]]


def cutting_barriers(solution: "Solution", cell: int) -> list[int]:
    cuts = solution.cuts
    return np.unique(cuts.arms.owner[cuts.subregion_cell[cuts.arms.behind] == cell]).tolist()


def nearest_cut_cell(solution: "Solution", point: np.ndarray, among: np.ndarray) -> int:
    """Of some cut cells, the one that holds a world point, or else has the nearest centre."""
    away, gradients = point - cell_centres(solution, among), solution.mesh.gradients[among]
    barycentric = 1 / gradients.shape[1] + np.einsum("cvd,cd->cv", gradients, away)
    holding = np.flatnonzero(np.all(barycentric >= 0, axis=1))
    return int(among[holding[0] if len(holding) else np.einsum("cd,cd->c", away, away).argmin()])


def clearest_cut_cell(solution: "Solution", point: np.ndarray, among: np.ndarray) -> int:
    """Of the few cells nearest to a world point, one that is well shaped and evenly cut."""
    cuts, distances = solution.cuts, np.linalg.norm(point - cell_centres(solution, among), axis=1)
    near = among[np.argsort(distances)[: _CANDIDATES[solution.mesh.dimension]]]
    smallest = np.minimum.reduceat(cuts.subregion_shares, cuts.first_subregion)[cuts.rank[near]]
    corners = solution.mesh.points[solution.mesh.cells[near]]
    longest = np.linalg.norm(corners[:, :, None] - corners[:, None], axis=3).max(axis=(1, 2))
    plumpness = solution.mesh.measures[near] / longest**solution.mesh.dimension
    return int(near[np.argmax(smallest * plumpness**3)])


def cell_centres(solution: "Solution", cells: np.ndarray) -> np.ndarray:
    mesh = solution.mesh
    return mesh.points[mesh.cells[cells].T].mean(axis=0) + mesh.origin


def inspect_cell(solution: "Solution", cell: int) -> CellInspection | None:
    """None for a cell that no barrier cuts through."""
    detail = solution.cell_detail(cell)
    if detail is None:
        return None
    held = np.bincount(detail.vertex_subregion, minlength=len(detail.subregion_pressure))
    old_subregions = np.argsort(-held, kind="stable")
    renumbered = np.argsort(old_subregions)
    order = np.argsort(renumbered[detail.vertex_subregion], kind="stable")
    vertices, thickness = detail.vertices[order], solution.model.thickness
    if solution.fields.aquifer is not None:
        cells, areas, saturated = solution.fields.saturated_elements()
        thickness = float(np.average(saturated[cells == cell], weights=areas[cells == cell]))
    gradients = solution.mesh.gradients[cell][order]

    def barycentric(points: np.ndarray) -> np.ndarray:
        return np.eye(len(order))[0] + (points - vertices[0]) @ gradients.T

    offsets = None if detail.offsets is None else detail.offsets[old_subregions]
    reordered = np.ix_(order, order)
    return CellInspection(
        cell=cell,
        vertices=vertices + solution.mesh.origin,
        nodal_pressure=detail.nodal_pressure[order],
        vertex_subregion=renumbered[detail.vertex_subregion[order]],
        stiffness=thickness * detail.stiffness[reordered],
        modified=None if detail.modified is None else thickness * detail.modified[reordered],
        offsets=None if offsets is None else offsets - offsets[0],
        subregion_pressure=detail.subregion_pressure[np.ix_(old_subregions, order)],
        pieces=barycentric(detail.pieces),
        piece_subregion=renumbered[detail.piece_subregion],
        arms=barycentric(detail.arms),
        arm_subregions=renumbered[detail.arm_subregions],
        arm_conductance=thickness * detail.arm_conductance,
    )
