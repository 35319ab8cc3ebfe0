"""An assembled and factorised flow problem, and the solution that is recovered from it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.gaps import Network
from barrier_gui.darcy.boundary import Conditions, Held
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.darcy.fields import Fields
from barrier_gui.darcy.loads import AppliedLoad
from barrier_gui.darcy.notices import balance_notices, model_notices, weak_case_notices
from barrier_gui.darcy.pressure import PressureSolver
from barrier_gui.darcy.solution import Solution
from barrier_gui.meshing.topology import local_edges
from barrier_gui.model.notices import worst_first


@dataclass(frozen=True, eq=False)
class FlowSystem:
    """`inflows`, `well_rates` and `source_totals` are what `loads` apply, over the thickness."""

    given: Ingredients
    method: Discretisation
    conditions: Conditions
    held: Held
    pressure: PressureSolver
    barriers: Network
    fractures: Facets
    loads: list[AppliedLoad]
    inflows: np.ndarray
    well_rates: np.ndarray
    source_totals: np.ndarray

    def boundary_flows(self, leaving: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What enters and what leaves through each entry, from the outflow at each unknown."""
        held, inflows = self.held, self.inflows
        keys, group = np.unique(
            self._tied_unknowns() * len(inflows) + held.entry, return_inverse=True
        )
        flows = np.bincount(group, held.share * leaving[held.unknown]) * self.given.model.thickness
        entry = keys % len(inflows)
        inward = np.bincount(entry, (-flows).clip(min=0), len(inflows)) + inflows.clip(min=0)
        outward = np.bincount(entry, flows.clip(min=0), len(inflows)) - inflows.clip(max=0)
        # No water can leave at the highest pressure, nor enter at the lowest. What seems to is the
        # discretisation's error, which cancels in the net flow.
        is_extreme = np.isin(self.conditions.pressures[:-1], self.given.model.pressure_bounds)
        counterflow = is_extreme * np.minimum(inward, outward)
        return inward - counterflow, outward - counterflow

    def _tied_unknowns(self) -> np.ndarray:
        """A number for each held row, shared where an unfitted fracture ties their nodes together.

        Such nodes pass large flows back and forth, and only their sum means anything.
        """
        pieces, size = self.given.fractures, len(self.method.load)
        nodes = self.given.cuts.mesh.cells[pieces.cell[pieces.face < 0]]
        if len(nodes) == 0:
            return self.held.unknown.astype(int)
        ends = nodes[:, local_edges(nodes.shape[1] - 1)].reshape(-1, 2)
        ends = ends[np.isin(ends, self.held.unknown).all(axis=1)]
        links = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(size, size))
        return connected_components(links, directed=False)[1][self.held.unknown].astype(int)

    def recover(self, unknowns: np.ndarray, leaving: np.ndarray, is_adapted: bool) -> Solution:
        """On an adapted mesh, the error estimate stands in for the warnings of weak cases."""
        given, method = self.given, self.method
        inward, outward = self.boundary_flows(leaving)
        fields = Fields.recover(given, method, unknowns)
        gains = np.concatenate([inward, -outward, self.well_rates, self.source_totals])
        notices = balance_notices(gains) + model_notices(self)
        if not is_adapted:
            flow = np.abs(gains).sum() / 2 / given.model.thickness
            notices += weak_case_notices(self, fields, unknowns, flow)
        return Solution(
            model=given.model,
            fields=fields,
            facets={"barriers": self.barriers.sealed, "fractures": self.fractures},
            unknowns=len(unknowns),
            entering=tuple(inward.tolist()),
            leaving=tuple(outward.tolist()),
            well_rates=tuple(self.well_rates.tolist()),
            source_totals=tuple(self.source_totals.tolist()),
            notices=worst_first(notices),
        )
