"""The recovered velocity as flows through the mesh's faces that balance in every cell.

A P1 velocity is not conservative: paths traced in it merge at tips and run into barriers. So each
face gets a first guess F₀ from the recovered velocity, from jump/R where it stands for a barrier,
and from the flow in any fracture through it. The least change that balances every cell,

    F = F₀ + T (φ_behind − φ_beyond),

is then found by one solve for φ. T is the face's conductance, so the change avoids barriers.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from barrier_gui.analysis.paths.cell_gains import CellGains
from barrier_gui.analysis.paths.facet_search import FacetSearch
from barrier_gui.analysis.paths.staircase import Staircase
from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.coefficients import coefficients_of
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.meshing.simplices import facet_normals, lengths, unit
from barrier_gui.meshing.topology import local_edges
from barrier_gui.model.outline import IMPERMEABLE
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# A barrier seals if it resists as much as this many spans of the rock beside it.
SEALING_SPANS = 1e5
_TIGHT_SPANS = 10
_LEAST_CONDUCTANCE = 1e-8  # of a face without its barrier; keeps sealed compartments solvable
_TOLERANCE = 1e-4  # of the total flow, for the imbalances of all the cells together
_MOST_MISMATCH = 0.25
_ROUGH = "Paths in a layered site are rough: near wells, times may be 10% off."
_CAUTION = (
    "These paths are rough: the flow depends on details smaller than a cell. "
    "Solve to a tolerance, or to a smaller one."
)
_PASSES = 3
_LEAST_KEPT = 0.5
_SMOOTHING_SWEEPS = 3
_LEAST_SATURATION = 1e-6  # of a typical one; keeps dry ground solvable
_OPEN_WATER = 1e4  # times the rock's conductance, inside a well


class FaceFlows:
    """Flows are per unit of the model's thickness in 2D.

    By face of `stairs`: `flow` leaves its cell; `entry` is its boundary entry; `sealed_by` is the
    sealing barrier for which it stands, or -1; `fracture` is the fracture facet that carries most
    of its flow, or -1, and `fracture_velocity` is that of the water in it. By cell: `outflows` pass
    its faces, and `saturation` is its saturated thickness over the model's.
    `caution` says why paths in these flows are not to be trusted, if they are not.
    """

    def __init__(self, solution: Solution, monitor: Monitor) -> None:
        self._solution, mesh = solution, solution.mesh
        self.stairs = stairs = Staircase(solution)
        self.gains, self.fractures = CellGains(solution, stairs), solution.facets["fractures"]
        monitor.check()
        count, (self.saturation, discharge) = len(stairs.cell), self._in_cells()
        mobility = np.einsum("nii->n", solution.fields.cell_mobility) / mesh.dimension
        # At the boundary, a face's own cell stands in for the one beyond.
        self._pair = np.stack(
            [stairs.cell, np.where(stairs.beyond < 0, stairs.cell, stairs.beyond)]
        )
        self._slowness = 1 / mobility[self._pair]

        drawn = facet_normals(mesh.points[stairs.nodes])
        outward = -np.sign(np.sum(drawn * mesh.gradients[stairs.cell, stairs.side], axis=1))
        self._measure = lengths(drawn)
        self._area = outward[:, None] * facet_normals(stairs.points[stairs.nodes])
        self._length = lengths(np.subtract(*stairs.links(np.arange(count))))
        self._conductance = self._measure / (self._length * self._slowness.mean(axis=0))
        self._conductance *= self.saturation[self._pair].mean(axis=0)
        # The slower side gives the better guess, where two zones meet.
        trust = self._slowness / self._slowness.sum(axis=0)
        discharge = self._smoothed(discharge)[self._pair]
        self.flow = np.einsum("pf,pfd,fd->f", trust, discharge, self._area)
        self.fracture_velocity = np.zeros((count, mesh.dimension))
        self.sealed_by, self.fracture = np.full(count, -1), np.full(count, -1)
        self.entry = self.gains.entries
        monitor.check()
        self._cross_barriers()
        self._add_fractures()
        self._apply_boundaries()
        self._balance(monitor)
        is_own = stairs.cell[stairs.face] == np.arange(len(mesh.cells))[:, None]
        self.outflows = np.where(is_own, 1, -1) * self.flow[stairs.face]
        self.caution = _CAUTION if self._mismatch() > _MOST_MISMATCH else ""
        self.caution = self.caution or _ROUGH * bool(solution.model.layers)
        # Whoever caches these flows by solution must not keep the solution alive through them.
        del self._solution, self._pair, self._slowness, self._area

    def _in_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The saturation, and the Darcy flux times that."""
        fields, subregions = self._solution.fields, self.stairs.subregions
        cells = np.arange(len(subregions))
        if fields.aquifer is None:
            return np.ones(len(cells)), fields.velocity(cells, subregions)
        columns, values = (
            fields.aquifer.in_cells(cells[:, None]),
            fields.at_vertices(cells, subregions),
        )
        saturation = columns.saturation(values).mean(axis=1)
        slopes = np.einsum("nv,nvd->nd", columns.potential(values), self.stairs.mesh.gradients)
        return (
            saturation.clip(min=_LEAST_SATURATION * fields.aquifer.typical),
            -np.einsum("nij,nj->ni", fields.cell_mobility, slopes),
        )

    def _smoothed(self, velocity: np.ndarray) -> np.ndarray:
        """A cut cell's velocity follows the mesh more than the barrier, so it takes that of its
        neighbours on the same side."""
        solution, stairs = self._solution, self.stairs
        cut = np.arange(0) if solution.method.has_phantom_nodes else solution.cuts.cells
        faces, around = stairs.face[cut], solution.mesh.neighbours[cut]
        slowness = self._slowness[:, faces]
        likeness = slowness.min(axis=0) / slowness.max(axis=0)
        weights = likeness * ((around >= 0) & ~np.isin(faces, stairs.hits.step))
        for _ in range(_SMOOTHING_SWEEPS):
            total = np.einsum("nf,nfd->nd", weights, velocity[around]) + 0.1 * velocity[cut]
            velocity[cut] = total / (weights.sum(axis=1, keepdims=True) + 0.1)
        return velocity

    def _cross_barriers(self) -> None:
        solution, stairs, hits = self._solution, self.stairs, self.stairs.hits
        model = solution.model
        each = np.array([part.resistance(model.viscosity) for part in model.barriers])
        resistances = each[stairs.barriers.owners[hits.facet]]
        first, last, main = (hits.least(key) for key in (hits.share, -hits.share, -resistances))
        faces = first.step
        resistance = np.bincount(hits.step, resistances, len(self.flow))[faces]
        along = -np.subtract(*stairs.links(faces))
        behind, ahead = (
            self._pressure(hit.point + side * 1e-3 * along)
            for hit, side in ((first, -1), (last, 1))
        )
        normal = stairs.barriers.facets.normals[main.facet]
        facing = np.sign(np.sum(normal * along, axis=1)) * np.sum(
            normal * self._area[faces], axis=1
        )
        # jump/R is noisy where a barrier resists less than a cell of rock; the velocity is not.
        slowness = self._slowness[:, faces].mean(axis=0)
        share = 1 / (1 + resistance / (slowness * self._length[faces]))
        across = self._fall(faces, behind, ahead) / resistance * facing
        self.flow[faces] = share * self.flow[faces] + (1 - share) * across
        self._conductance[faces] *= np.maximum(share, _LEAST_CONDUCTANCE)
        seals = resistance / slowness >= SEALING_SPANS * model.span
        self.sealed_by[faces[seals]] = stairs.barriers.owners[main.facet[seals]]
        tight = faces[resistance / slowness > _TIGHT_SPANS * model.span]
        # The velocity beside a tight barrier may be that of its other side.
        self._calm(np.any(np.isin(solution.mesh.cells, stairs.nodes[tight]), axis=1))

    def _calm(self, cells: np.ndarray) -> None:
        """In these cells, guess the flows from the pressure drops, which cannot go in circles."""
        solution, stairs = self._solution, self.stairs
        faces = np.setdiff1d(stairs.face[cells], stairs.hits.step)
        faces = faces[self._conductance[faces] > 0]
        behind, beyond = (self._pressure(ends) for ends in stairs.links(faces))
        inside, outside = (ends + solution.mesh.origin for ends in stairs.links(faces))
        fixed = coefficients_of(solution.model).boundary_pressure(
            self.entry[faces], outside, inside
        )
        beyond = np.where(np.isfinite(fixed), fixed, beyond)
        conductance = self._conductance[faces] / self.saturation[self._pair[:, faces]].mean(axis=0)
        self.flow[faces] = conductance * self._fall(faces, behind, beyond)

    def _pressure(self, points: np.ndarray) -> np.ndarray:
        return self._solution.sample(points + self.stairs.mesh.origin).recovered

    def _fall(self, faces: np.ndarray, behind: np.ndarray, beyond: np.ndarray) -> np.ndarray:
        """The drop of the pressure over each face, times the mean saturation."""
        if (aquifer := self._solution.fields.aquifer) is not None:
            columns = aquifer.in_cells(self.stairs.cell[faces])
            behind, beyond = columns.potential(behind), columns.potential(beyond)
        return np.nan_to_num(behind - beyond)

    def _add_fractures(self) -> None:
        solution, stairs = self._solution, self.stairs
        model, mesh, facets = solution.model, solution.mesh, solution.facets["fractures"]
        faces = np.setdiff1d(stairs.faces_near(facets), stairs.hits.step)
        if not solution.method.keeps_cut_fractures:
            faces = faces[np.all(stairs.subregions[self._pair[:, faces]] == UNCUT, axis=0)]
        pairs = local_edges(mesh.dimension - 1)
        edges = mesh.points[stairs.nodes[faces][:, pairs]].reshape(-1, 2, mesh.dimension)
        hits = FacetSearch(facets, mesh.span).hits(edges[:, 0], edges[:, 1])
        faces, normal = faces[hits.step // len(pairs)], facets.normals[hits.facet]
        each = np.array([part.conductance(model.viscosity) for part in model.fractures])
        owners = facets.owners[hits.facet]
        carried = each[owners] * self.saturation[self._pair[:, faces]].mean(axis=0)
        if mesh.dimension == 3:
            carried = carried * _half_chords(hits.point, faces * len(each) + owners)
        area = self._area[faces]
        onward = unit(area - np.sum(area * normal, axis=1, keepdims=True) * normal)
        slopes = [solution.fields.slope(c, stairs.subregions[c]) for c in self._pair[:, faces]]
        slope = np.mean(slopes, axis=0)
        slope -= np.sum(slope * normal, axis=1, keepdims=True) * normal
        np.add.at(self.flow, faces, -carried * np.sum(slope * onward, axis=1))
        conductance = carried / self._length[faces]
        is_main = conductance > self._conductance[faces]
        self.fracture[faces[is_main]] = hits.facet[is_main]
        mobility = np.array([part.permeability for part in model.fractures]) / model.viscosity
        self.fracture_velocity[faces[is_main]] = (-mobility[owners, None] * slope)[is_main]
        np.add.at(self._conductance, faces, conductance)

    def _apply_boundaries(self) -> None:
        """Only at a fixed pressure is the flow left to the balance."""
        is_fixed = np.array([*(entry.is_fixed for entry in self._solution.model.boundaries), False])
        given = (self.stairs.beyond < 0) & ~is_fixed[self.entry]
        self.flow[given], self._conductance[given] = -self.gains.through_faces[given], 0

    def _balance(self, monitor: Monitor) -> None:
        solution, stairs, gain = self._solution, self.stairs, self.gains.total
        # A wide well's water is gathered at its centre, which must not disturb the flow outside.
        is_in_well = np.all(self.gains.in_well[self._pair] > 0.5, axis=0)
        conductance = self._conductance * np.where(is_in_well, _OPEN_WATER, 1)
        inner, faces = np.flatnonzero(stairs.beyond >= 0), np.arange(len(self.flow))
        places = np.append(stairs.cell, stairs.beyond[inner]), np.append(faces, inner)
        signs = np.append(np.ones(len(faces)), -np.ones(len(inner)))
        leaving = sparse.csr_array(
            (signs, (places[0].astype(np.int32), places[1].astype(np.int32)))
        )
        matrix = sparse.csr_array(leaving @ sparse.diags_array(conductance) @ leaving.T)
        if not conductance[stairs.beyond < 0].any():  # then nothing else sets the level of φ
            anchor = np.abs(gain).argmax()
            matrix[anchor, anchor] *= 2
        matrix.sort_indices()
        solve = LinearSolver(solution.mesh.dimension).prepare(matrix, monitor)
        # Behind sealing barriers the true flow may be a millionth of the errors of the guess.
        allowed = _TOLERANCE * solution.budget.flows.sum() / solution.model.thickness

        def balance() -> None:
            for _ in range(_PASSES):
                excess = gain - leaving @ self.flow
                if np.abs(excess).sum() > allowed:
                    potential = solve(excess, 1e-3 * allowed / np.median(matrix.diagonal()))
                    self.flow += conductance * (leaving.T @ potential)

        guess = self.flow.copy()
        balance()
        # Where balancing has cancelled most of the guess, what is left is mostly its errors.
        passing = abs(leaving)
        is_cancelled = passing @ np.abs(self.flow) < _LEAST_KEPT * (passing @ np.abs(guess))
        if is_cancelled.any():
            self.flow = guess
            self._calm(is_cancelled)
            balance()

    def _mismatch(self) -> float:
        """How far the flows through the boundary are from the solution's, as a share."""
        is_open, solved = self.entry != IMPERMEABLE, np.array(self._solution.outflow)
        flows = self.flow[is_open] * self._solution.model.thickness
        ours = np.bincount(self.entry[is_open], flows, len(solved))
        others = [t.net_inflow for t in self._solution.budget.terms if t.collection != "boundaries"]
        total = max(np.abs(ours).sum(), np.abs(solved).sum()) + np.abs(others).sum()
        return float(np.abs(ours - solved).sum() / total) if total else 0.0


def _half_chords(points: np.ndarray, chords: np.ndarray) -> np.ndarray:
    """A fracture cuts two edges of a face, and each point stands for half of the chord between."""
    _, chord, counts = np.unique(chords, return_inverse=True, return_counts=True)
    sums = np.zeros((len(counts), 3))
    np.add.at(sums, chord, points)
    return lengths(points - (sums / counts[:, None])[chord])
