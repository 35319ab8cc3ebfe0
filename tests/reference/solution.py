"""The solution on one mesh: its water budget, and where its error comes from."""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from . import terms
from .balance import Balance
from .exchanges import exchanges_of
from .levels import Confined, Unconfined
from .space import Space

_DEFAULT_CELLS_ACROSS = 50


class Solution:
    """`budget` has, for each kind of part, what enters and what leaves by each: (parts, 2)."""

    def __init__(self, mesh, coarser=None):
        self.space = Space(mesh)
        self._solve(mesh, coarser and self.space.inherit(coarser.space, coarser._balance.potential))

    def after_step(self, mesh, stored):
        """One implicit step later. `mesh` is the same, but its layout may have other values."""
        later, last = copy(self), self._balance
        pressure = self._datum + self._aquifer.pressure(stored.quadrature.sample(last.potential))
        later.space = copy(self.space)
        later.space.mesh = mesh
        later._solve(mesh, last.potential, stored, pressure, last if self.mesh is mesh else None)
        return later

    def _solve(self, mesh, guess, stored=None, before=None, last=None):
        layout, space = mesh.layout, self.space
        if np.isnan(layout.datum):
            raise ValueError("No part of the model has a pressure")
        self.mesh = mesh
        self._fixed_edges = on = layout.has_pressure[mesh.segment]

        # Each entry's share of each node. Entries that meet at a node split it by edge length.
        self._shares = shares = np.zeros((len(layout.entries), space.size))
        entry = layout.entry[mesh.segment]
        np.add.at(shares, (entry[on, None], space.left[on, :3]), space.lengths[on, None])
        self._fixed = fixed = shares.any(axis=0)
        shares[:, fixed] /= shares[:, fixed].sum(axis=0)

        self._datum = datum = layout.datum
        self._aquifer = aquifer = (
            Unconfined(layout.aquifer, datum) if layout.aquifer else Confined()
        )
        given = np.zeros(space.size)
        for each, share in zip(layout.entries, shares, strict=True):
            if each.is_fixed:
                given[share > 0] = aquifer.potential(
                    each.pressure.at(space.nodes[share > 0]) - datum
                )
        self._exchanges = exchanges_of(space, datum)
        load = sum(term(space) for term in terms.LOADS)
        if stored:
            self._exchanges.append(replace(stored, before=stored.water(aquifer, before - datum)))
        self._balance = Balance(space, aquifer, self._exchanges, fixed, given, load, guess, last)
        self._add_up_flows()
        self._measure_pressure()

    def pressure(self, points):
        """At local points."""
        potential = self.space.interpolate(self._balance.potential, points)
        return self._datum + self._aquifer.pressure(potential)

    def _add_up_flows(self):
        space, mesh, layout = self.space, self.mesh, self.mesh.layout
        shares, residual, on = self._shares, self._balance.residual, self._fixed_edges
        # Tested with linear hats, as those of quadratic elements change sign along an edge.
        self._nodal_outflow = outflow = np.where(self._fixed, residual, 0.0)
        ends, middles = space.left[on, :2], space.left[on, 2]
        net = shares @ outflow
        np.add.at(outflow, ends, outflow[middles, None] / 2)
        outflow[middles] = 0
        both_ways = np.minimum(shares @ np.maximum(outflow, 0), shares @ np.maximum(-outflow, 0))

        is_boundary = np.array([each.kind == "boundaries" for each in layout.entries], bool)
        self._reverses = both_ways[is_boundary].max(initial=0)
        rates = np.array([well.rate if well.rate is not None else 0.0 for well in layout.wells])
        for position, well in enumerate(layout.wells):
            if well.rate is None:
                rates[position] = -net[well.entry]
        self.budget = budget = {
            "boundaries": (_in_and_out(-net) + both_ways[:, None])[is_boundary],
            "wells": _in_and_out(rates),
            "sources": _in_and_out(mesh.areas @ layout.recharge[mesh.face]),
            "rivers": np.zeros((len(layout.rivers), 2)),
            "leakage": np.zeros((len(layout.leakage), 2)),
        }
        if any(each.kind == "storage" for each in self._exchanges):
            budget["storage"] = np.zeros((1, 2))
        for each, inflows in zip(self._exchanges, self._balance.inflows, strict=True):
            budget[each.kind][each.position] = _in_and_out(inflows.ravel()).sum(axis=0)
        flows = np.vstack(list(budget.values()))
        self._net_inflows = flows @ [1, -1]
        self.total_flow = float(flows[:, 0].sum())
        self._flow_scale = self.total_flow or 1.0
        lost = max(np.abs(residual[~self._fixed]).sum(), abs(self._net_inflows.sum()))
        self.imbalance = lost / self._flow_scale

    def _measure_pressure(self):
        space, mesh, layout, aquifer = self.space, self.mesh, self.mesh.layout, self._aquifer
        potential = self._balance.potential
        pressure = aquifer.pressure(potential)
        if aquifer.is_dry(pressure).any():
            raise ValueError("The aquifer falls dry")
        self.thickness_range = aquifer.thickness(np.array([pressure.min(), pressure.max()]))

        # The pressure at a well may be unbounded, so its surroundings do not count.
        distance = KDTree(layout.points[layout.well_nodes]).query(space.nodes)[0]
        far = distance > np.sqrt(layout.domain.area) / _DEFAULT_CELLS_ACROSS
        self.pressure_range = float(np.ptp(pressure[far]))
        corners = mesh.vertices[mesh.triangles] / np.ptp(layout.points, axis=0)
        weights = np.ones(corners.shape[:2]), 3 * corners[..., 0], 3 * corners[..., 1]
        # An error of the potential, over this, is at least that of the pressure over its range.
        self._potential_scale = (self.pressure_range or 1.0) * aquifer.thickness(
            pressure[far].min()
        )
        self._averages = [terms.area_load(space, w / layout.domain.area) for w in weights]

        screens = {
            position: terms.screen_load(space, well.entry)
            for position, well in enumerate(layout.wells)
            if well.entry is not None
        }
        at_wells = aquifer.pressure(
            np.array([s[: space.size] @ potential for s in screens.values()])
        )
        self.well_pressure = np.full(len(layout.wells), np.nan)
        self.well_pressure[list(screens)] = self._datum + at_wells
        self.range_with_wells = float(np.ptp(np.append(pressure[far], at_wells)))
        scale = (self.range_with_wells or 1.0) * self.thickness_range[0]
        self._pressure_goals = [
            *((screen, scale) for i, screen in screens.items() if layout.wells[i].rate is not None),
            *((average, self._potential_scale) for average in self._averages),
        ]

    def change_from(self, coarser):
        """The largest relative change of a flow, or of a weighted mean of the pressure."""
        flows = np.abs(self._net_inflows - coarser._net_inflows).max() / self._flow_scale
        scales = [scale for _, scale in self._pressure_goals]
        return max(flows, np.abs((self._means() - coarser._means()) / scales).max())

    def _means(self):
        loads = np.array([load for load, _ in self._pressure_goals])
        return loads[:, : self.space.size] @ self._balance.potential

    def _dual_problems(self):
        """The load and the boundary values of each quantity of interest, and its scale."""
        space, balance = self.space, self._balance
        no_load, nothing_given = np.zeros(space.enlarged_size), np.zeros(space.size)
        flows = [(no_load, share) for share in self._shares if share.any()]
        entering, reverses = no_load, self._reverses
        for each, inflows, slopes in zip(
            self._exchanges, balance.inflows, balance.slopes, strict=True
        ):
            if slopes.any():
                flows.append((each.quadrature.load(slopes), nothing_given))
                entering = entering + each.quadrature.load(slopes * (inflows > 0))
                reverses = max(reverses, self.budget[each.kind][each.position].min())
        # Of two parts, one's flow gives the other's; one alone takes all that is supplied.
        for load, given in flows if len(flows) > 2 else flows[1:]:
            yield load, given, self._flow_scale
        if reverses > 1e-5 * self.total_flow:
            enters = (self._nodal_outflow < 0).astype(float)
            edges = space.left[self._fixed_edges]
            enters[edges[:, 2]] = enters[edges[:, :2]].mean(axis=1)
            yield entering, enters, self._flow_scale
        for load, scale in self._pressure_goals:
            yield load, nothing_given, scale

    def estimate_error(self):
        """The relative error of the worst quantity of interest, and an indicator by triangle.

        These are dual-weighted residuals. The energy norm alone would neglect the pressure in a
        tight zone, and any small flow beside a large one.
        """
        space, balance = self.space, self._balance
        loads, givens, scales = zip(*self._dual_problems(), strict=True)
        duals = [
            balance.system.solve(*problem, 1e-4)[0] for problem in zip(loads, givens, strict=True)
        ]
        residuals, stiffness = balance.system.bubble_residuals(
            [balance.load, *loads], [balance.potential, *duals]
        )
        amplitudes = np.abs(residuals[0]) / stiffness
        errors = amplitudes * np.abs(residuals[1:]) / np.array(scales)[:, None]
        bubbles = space.unknowns[:, 6:] - space.size
        by_triangle = (errors / np.bincount(bubbles.ravel()))[:, bubbles].sum(axis=2)
        # The bubbles' own mean size, which cancels in the averages but not point by point.
        wiggles = amplitudes[bubbles].sum(axis=1) / 50 * self.mesh.areas / self.mesh.areas.sum()
        by_triangle[-len(self._averages) :] += wiggles / self._potential_scale
        reversals = self._reversal_errors()
        of_flows = by_triangle[: -len(self._pressure_goals)]
        worst = max(of_flows.sum(axis=1), default=0) + reversals.sum()
        return max(worst, by_triangle.sum(axis=1).max()), by_triangle.max(axis=0) + reversals

    def _reversal_errors(self):
        """By triangle: inflow and outflow that cancel in an element where the flow turns round."""
        space, layout = self.space, self.mesh.layout
        on = self._fixed_edges & (layout.entry[self.mesh.segment] < len(self.budget["boundaries"]))
        first, second = self._nodal_outflow[space.left[on, :2].T]
        cancelled = np.where(first * second < 0, np.minimum(abs(first), abs(second)) / 4, 0)
        errors = np.zeros(len(self.mesh.areas))
        np.add.at(errors, space.fans.left[on] // 3, cancelled)
        # An exchange is summed point by point, so there the fault is an overshoot that counts.
        for each, inflows in zip(self._exchanges, self._balance.inflows, strict=True):
            both_ways = _in_and_out(inflows).sum(axis=1).min(axis=1)
            np.add.at(errors, each.quadrature.triangles, both_ways / 4)
        return errors / self._flow_scale


def _in_and_out(inflows):
    return np.stack([np.maximum(inflows, 0), np.maximum(-inflows, 0)], axis=-1)
