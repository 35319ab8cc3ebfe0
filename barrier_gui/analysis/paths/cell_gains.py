"""The water that each cell of the staircase gains and loses, other than through its faces."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.analysis.paths.staircase import Staircase
from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.loads import NO_PART, Load
from barrier_gui.layers import sources_in_space
from barrier_gui.meshing.boundary_entries import facet_entries
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import PartRef
from barrier_gui.model.outline import IMPERMEABLE
from barrier_gui.model.point_sources import RATE_KEYS

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

NONE = -1
_RIVER_SWEEPS = 4  # these spread a river over about a cell on each side


class Sinks(NamedTuple):
    """By cell, what takes water from a path. Against the flow, that is what gives water.

    `exchange` is the rate of rivers and leakage, and `recharge` that of the sources. Each has its
    main part, as a position in `CellGains.parts`. `well` is the strongest point source, or NONE.
    """

    exchange: np.ndarray
    exchange_part: np.ndarray
    recharge: np.ndarray
    recharge_part: np.ndarray
    well: np.ndarray


class CellGains:
    """Flows are per unit of the model's thickness, and positive inward.

    By cell: `total` is all that it gains, `spread` is that without the point sources, and `in_well`
    is its share inside a well's wall. By face: `entries` are the boundary's, and `through_faces`
    enters where the pressure is not fixed.
    `wells` have their true rates in m³/s, and lie in `well_cells`.
    """

    def __init__(self, solution: Solution, stairs: Staircase) -> None:
        model, mesh, count = solution.model, solution.mesh, len(solution.mesh.cells)
        loads = [load for load in solution.loads if load.collection not in RATE_KEYS]
        collections = dict.fromkeys(load.collection for load in loads)
        self.parts: list[PartRef] = [ref for name in collections for ref in model.refs(name)]
        self.spread, self.through_faces = np.zeros(count), np.zeros(len(stairs.cell))
        self.entries = np.full(len(stairs.cell), IMPERMEABLE)
        outer = stairs.face[mesh.boundary_cells, mesh.boundary_faces]
        self.entries[outer] = facet_entries(model, mesh)
        top_face, on_top = np.full(count, NONE), []
        if mesh.prisms is not None:
            top_face[mesh.boundary_cells[mesh.facing == 1]] = outer[mesh.facing == 1]
        self._by_part = sparse.csr_array((count, len(self.parts) + 1))
        for load in (load for load in loads if len(load.flow)):
            if load.collection == "boundaries":
                np.add.at(self.through_faces, _own_faces(self.entries, stairs, load), load.flow)
                continue
            cells, is_owned = _own_cells(stairs, load), load.position != NO_PART
            if mesh.prisms is not None:
                on_top.append((top_face[load.points.cell], load))
                continue
            self.spread += np.bincount(cells, load.flow, count)
            if is_owned.any():
                first = self.parts.index(PartRef(load.collection, 0))
                places = cells[is_owned], first + load.position[is_owned]
                gains = sparse.csr_array((load.flow[is_owned], places), self._by_part.shape)
                self._by_part += _widened(stairs, gains) if load.collection == "rivers" else gains
        self.part_on_top = self._pass_through_top(on_top)

        given = sources_in_space(model)
        rates = {term.part: term.net_inflow for term in solution.budget.terms}
        self.wells = given._replace(rates=np.array([rates[ref] for ref in given.refs]))
        homes = (stairs.locate(point - mesh.origin) for point in given.points)
        self.well_cells = np.array([NONE if home is None else home[0] for home in homes], dtype=int)
        is_inside = self.well_cells != NONE
        self._pumped: tuple[np.ndarray, ...] = (
            self.well_cells[is_inside],
            np.flatnonzero(is_inside),
            self.wells.rates[is_inside],
        )
        if model.layers and model.wells:
            self._pumped = _along_screens(solution, stairs)
        pumped = np.bincount(self._pumped[0], self._pumped[2], count)
        self.total = self.spread + pumped / model.thickness
        self.in_well = _shares_in_wells(solution)

    def _pass_through_top(self, loads: list[tuple[np.ndarray, Load]]) -> np.ndarray:
        """Adds a layered site's loads to their faces. Returns the part that passes most in each."""
        passing = sparse.csr_array((len(self.through_faces), len(self.parts) + 1))
        for faces, load in loads:
            np.add.at(self.through_faces, faces, load.flow)
            parts = self.parts.index(PartRef(load.collection, 0)) + load.position
            passing += sparse.csr_array((np.abs(load.flow), (faces, parts)), passing.shape)
        return _largest_in_rows(passing)

    def sinks(self, way: int) -> Sinks:
        """`way` is 1 with the flow, and -1 against it."""
        taken = (-way * self._by_part).maximum(0)
        is_recharge = np.array([*(ref.collection == "sources" for ref in self.parts), False])
        columns = []
        for is_chosen in (~is_recharge, is_recharge):
            rates = sparse.csr_array(taken @ sparse.diags_array(1.0 * is_chosen))
            columns += [rates.sum(axis=1), _largest_in_rows(rates)]
        well, (cells, positions, flows) = np.full(len(self.total), NONE), self._pumped
        order = np.argsort(-way * flows)  # of two wells in one cell, the stronger comes last
        order = order[-way * flows[order] > 0]
        well[cells[order]] = positions[order]
        return Sinks(*columns, well)  # type: ignore[call-arg]


def _widened(stairs: Staircase, gains: sparse.csr_array) -> sparse.csr_array:
    """Spread to the cells nearby, but not through barriers, for counting what a path loses.

    A path that crosses a river loses as much as the next, even if it only clips the river's cell.
    """
    is_open = stairs.beyond >= 0
    is_open[stairs.hits.step] = False
    pairs, count = (stairs.cell[is_open], stairs.beyond[is_open]), gains.shape[0]
    passed = sparse.csr_array((np.full(is_open.sum(), 0.25), pairs), (count, count))
    passed += passed.T
    sweep = passed + sparse.diags_array(1 - passed.sum(axis=0))
    for _ in range(_RIVER_SWEEPS):
        gains = sweep @ gains
    return gains


def _largest_in_rows(matrix: sparse.csr_array) -> np.ndarray:
    entries, largest = matrix.tocoo(), np.full(matrix.shape[0], NONE)
    order = np.argsort(entries.data)
    largest[entries.row[order]] = entries.col[order]
    return largest


def _strays(stairs: Staircase, load: Load) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows that a barrier parts from their cell's centre, their places, and cells for them."""
    cell, subregion, barycentric = load.points
    rows = np.flatnonzero((subregion != UNCUT) & (subregion != stairs.subregions[cell]))
    points = stairs.mesh.position(cell[rows], barycentric[rows])
    if len(rows) == 0:
        return rows, points, np.empty((0, 1), dtype=int)
    return rows, points, stairs.cells_on_side(cell[rows], points)


def _own_cells(stairs: Staircase, load: Load) -> np.ndarray:
    """A river beside a sealing fault must trade water with its own side only."""
    cells, (rows, _, around) = load.points.cell.copy(), _strays(stairs, load)
    cells[rows] = np.where(around[:, 0] < 0, cells[rows], around[:, 0])
    return cells


def _along_screens(solution: Solution, stairs: Staircase) -> tuple[np.ndarray, ...]:
    """The cells on the wells' axes, the well in each, and what it gives to that cell."""
    found = []
    for load in (load for load in solution.loads if load.collection == "wells"):
        points = solution.mesh.position(load.points.cell, load.points.barycentric)
        axes = sources_in_space(solution.model).points[load.position] - solution.mesh.origin
        is_screen = np.array([len(well.point) == 2 for well in solution.model.wells])
        axes[:, 2] = np.where(is_screen[load.position], points[:, 2], axes[:, 2])
        places, row = np.unique(np.column_stack([axes, load.position]), axis=0, return_inverse=True)
        for place, flow in zip(places, np.bincount(row.ravel(), load.flow), strict=True):
            if (home := stairs.locate(place[:3])) is not None:
                found.append((home[0], place[3], flow))
    cells, positions, flows = np.reshape(found, (-1, 3)).T
    return cells.astype(int), positions.astype(int), flows


def _own_faces(entries: np.ndarray, stairs: Staircase, load: Load) -> np.ndarray:
    """As `_own_cells`, among the faces of each row's own boundary entry."""
    faces, (rows, _, around) = stairs.face[load.points.cell, load.face], _strays(stairs, load)
    for row, cells in zip(rows, around, strict=True):
        near = stairs.face[cells[cells >= 0]].ravel()
        near = near[stairs.beyond[near] < 0]
        own = near[entries[near] == load.position[row]]
        faces[row] = own[0] if len(own) else faces[row]
    return np.asarray(faces)


def _shares_in_wells(solution: Solution) -> np.ndarray:
    mesh = solution.mesh
    shares, centres = np.zeros(len(mesh.cells)), mesh.centres
    sizes = mesh.cell_sizes(np.arange(len(mesh.cells)))
    for near in (each.near_field for each in solution.well_surroundings):
        if near.radius > sizes[near.cells].min():
            depth = (near.radius - lengths(centres - near.centre)) / np.minimum(sizes, near.radius)
            shares = np.maximum(shares, np.clip(0.5 + 2 * depth, 0, 1))
    return shares
