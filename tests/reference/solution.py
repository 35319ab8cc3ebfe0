"""The solution on one mesh: its water budget, and where its error comes from."""

import numpy as np
from scipy.spatial import KDTree

from . import terms
from .space import Space
from .system import System

_DEFAULT_CELLS_ACROSS = 50


class Solution:
    def __init__(self, mesh):
        layout = mesh.layout
        self.mesh = mesh
        self.space = space = Space(mesh)
        entry = layout.entry[mesh.segment]
        self._fixed_edges = layout.has_pressure[mesh.segment]
        if not self._fixed_edges.any():
            raise ValueError("No part of the boundary has a pressure")

        # Each entry's share of each node. Entries that meet at a node split it by edge length.
        self._shares = shares = np.zeros((len(layout.pressure), space.size))
        on = self._fixed_edges
        np.add.at(shares, (entry[on, None], space.left[on, :3]), space.lengths[on, None])
        fixed = shares.any(axis=0)
        shares[:, fixed] /= shares[:, fixed].sum(axis=0)

        # Solving about one of the given pressures keeps the digits of small differences.
        self.level = layout.pressure[entry[on].min()]
        given = np.where(fixed, (layout.pressure - self.level)[shares.argmax(axis=0)], 0.0)
        self._system = System(space, fixed)
        self._load = sum(term(space) for term in terms.LOADS)
        self.excess, residual = self._system.solve(self._load, given)

        # Tested with linear hats, as those of quadratic elements change sign along an edge.
        self._nodal_outflow = outflow = np.where(fixed, residual, 0.0)
        ends, middles = space.left[on, :2], space.left[on, 2]
        net = shares @ outflow
        np.add.at(outflow, ends, outflow[middles, None] / 2)
        outflow[middles] = 0
        both_ways = np.minimum(shares @ np.maximum(outflow, 0), shares @ np.maximum(-outflow, 0))
        prescribed = layout.inflow[mesh.segment] * space.lengths
        self.outflow = net - np.bincount(entry + 1, prescribed, len(net) + 1)[1:]
        self.entering = np.maximum(-self.outflow, 0) + both_ways
        self.leaving = np.maximum(self.outflow, 0) + both_ways
        supplies = np.concatenate([mesh.areas @ layout.recharge[mesh.face], layout.well_rates])
        self.total_flow = float(self.entering.sum() + supplies[supplies > 0].sum())
        self._flow_scale = self.total_flow or 1.0
        self.imbalance = np.abs(residual[~fixed]).sum() / self._flow_scale

        # The pressure at a well is unbounded, so its surroundings do not count.
        distance = KDTree(layout.points[layout.wells]).query(space.nodes)[0]
        far = distance > np.sqrt(layout.domain.area) / _DEFAULT_CELLS_ACROSS
        self.pressure_range = float(np.ptp(self.excess[far]))
        self._pressure_scale = self.pressure_range or 1.0
        corners = mesh.vertices[mesh.triangles] / np.ptp(layout.points, axis=0)
        weights = np.ones(corners.shape[:2]), 3 * corners[..., 0], 3 * corners[..., 1]
        self._averages = [terms.area_load(space, w / layout.domain.area) for w in weights]

    def change_from(self, coarser):
        """The largest relative change of a flow, or of a weighted mean of the pressure."""
        flows = np.abs(self.outflow - coarser.outflow).max() / self._flow_scale
        return max(flows, np.abs(self._means() - coarser._means()).max() / self._pressure_scale)

    def _means(self):
        return np.array(self._averages)[:, : self.space.size] @ self.excess

    def _dual_problems(self):
        """The load and the boundary values of each quantity of interest, and its scale."""
        space = self.space
        no_load = np.zeros(space.enlarged_size)
        # Of two entries, one's flow gives the other's; one alone takes all that is supplied.
        entries = [share for share in self._shares if share.any()]
        for share in entries if len(entries) > 2 else entries[1:]:
            yield no_load, share, self._flow_scale
        if np.minimum(self.entering, self.leaving).max() > 1e-5 * self.total_flow:
            enters = (self._nodal_outflow < 0).astype(float)
            edges = space.left[self._fixed_edges]
            enters[edges[:, 2]] = enters[edges[:, :2]].mean(axis=1)
            yield no_load, enters, self._flow_scale
        for average in self._averages:
            yield average, np.zeros(space.size), self._pressure_scale

    def estimate_error(self):
        """The relative error of the worst quantity of interest, and an indicator by triangle.

        These are dual-weighted residuals. The energy norm alone would neglect the pressure in a
        tight zone, and any small flow beside a large one.
        """
        space = self.space
        loads, givens, scales = zip(*self._dual_problems(), strict=True)
        duals = [
            self._system.solve(*problem, 1e-4)[0] for problem in zip(loads, givens, strict=True)
        ]
        residuals, stiffness = self._system.bubble_residuals(
            [self._load, *loads], [self.excess, *duals]
        )
        amplitudes = np.abs(residuals[0]) / stiffness
        errors = amplitudes * np.abs(residuals[1:]) / np.array(scales)[:, None]
        bubbles = space.unknowns[:, 6:] - space.size
        by_triangle = (errors / np.bincount(bubbles.ravel()))[:, bubbles].sum(axis=2)
        # The bubbles' own mean size, which cancels in the averages but not point by point.
        wiggles = amplitudes[bubbles].sum(axis=1) / 50 * self.mesh.areas / self.mesh.areas.sum()
        by_triangle[-len(self._averages) :] += wiggles / self._pressure_scale
        reversals = self._reversal_errors()
        worst = max(by_triangle[: -len(self._averages)].sum(axis=1), default=0) + reversals.sum()
        return max(worst, by_triangle.sum(axis=1).max()), by_triangle.max(axis=0) + reversals

    def _reversal_errors(self):
        """By triangle: inflow and outflow that cancel on an edge where the flow turns round."""
        space, on = self.space, self._fixed_edges
        first, second = self._nodal_outflow[space.left[on, :2].T]
        cancelled = np.where(first * second < 0, np.minimum(abs(first), abs(second)) / 4, 0)
        triangles = space.fans.left[on] // 3
        return np.bincount(triangles, cancelled, len(self.mesh.areas)) / self._flow_scale
