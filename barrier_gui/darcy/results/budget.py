"""The water budget: one list of terms, which everything that reports or checks a flow reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from barrier_gui.darcy.assembly.loads import NO_FACE
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.meshing.topology import local_edges
from barrier_gui.model import PartRef


class BudgetTerm(NamedTuple):
    """All that enters and all that leaves the domain at one part, in m³/s. Neither is negative.

    `position` is None for a source that is no part of the model, as a manufactured solution's.
    """

    collection: str
    position: int | None
    entering: float
    leaving: float

    @property
    def net_inflow(self) -> float:
        """What enters less what leaves, in m³/s."""
        return self.entering - self.leaving

    @property
    def part(self) -> PartRef | None:
        """The part whose flow this is, if it has one."""
        return None if self.position is None else PartRef(self.collection, self.position)


@dataclass(frozen=True)
class WaterBudget:
    """`collections` names the lists whose parts have a term each, even those that are empty."""

    collections: tuple[str, ...]
    terms: tuple[BudgetTerm, ...]

    def of(self, collection: str) -> list[BudgetTerm]:
        """The terms of one of the model's lists, in that list's order."""
        return [term for term in self.terms if term.collection == collection]

    @property
    def flows(self) -> np.ndarray:
        """What enters and what leaves, for each term: (terms, 2)."""
        return np.reshape([(term.entering, term.leaving) for term in self.terms], (-1, 2))

    @property
    def total_flow(self) -> float:
        """All that enters the domain, which is also all that leaves it."""
        return float(self.flows.sum() / 2)

    @property
    def imbalance(self) -> float:
        """What enters less what leaves. The methods conserve water, so this is rounding."""
        return float(sum(term.net_inflow for term in self.terms))

    @property
    def relative_imbalance(self) -> float:
        """The imbalance as a share of the total flow."""
        return abs(self.imbalance) / self.total_flow if self.total_flow else 0.0


def water_budget(system: FlowSystem, state: FlowState) -> WaterBudget:
    """Adds up what enters and what leaves through each part, over the whole thickness."""
    model, totals = system.inputs.model, dict[str, np.ndarray]()
    for collection, position, inflow in _inflows(system, state):
        # The last row gathers what has NO_PART.
        rows = 1 + len(getattr(model, collection, ()))
        both = [np.bincount(position % rows, (way * inflow).clip(min=0), rows) for way in (1, -1)]
        totals[collection] = totals.get(collection, 0.0) + model.thickness * np.column_stack(both)
    # No water can leave at the highest pressure, nor enter at the lowest. What seems to is the
    # discretisation's error, which cancels in the net flow.
    dirichlet, through = system.dirichlet, totals["boundaries"]
    is_between = ~np.isin(dirichlet.pressure, pressure_bounds(system, state))
    is_extreme = np.bincount(dirichlet.entry, is_between, len(through)) == 0
    through -= (is_extreme * through.min(axis=1))[:, None]
    terms = []
    for collection, (*parts, unowned) in totals.items():
        terms += [BudgetTerm(collection, i, *flows.tolist()) for i, flows in enumerate(parts)]
        if unowned.any():
            terms.append(BudgetTerm(collection, None, *unowned.tolist()))
    return WaterBudget(tuple(totals), tuple(terms))


def pressure_bounds(system: FlowSystem, state: FlowState) -> tuple[float, float]:
    """By the maximum principle. Adding water removes the upper one, and taking it the lower."""
    fixed = system.dirichlet.pressure
    takes = len(fixed) == 0 or any(load.flow.min(initial=0) < 0 for load in state.loads)
    gives = len(fixed) == 0 or any(load.flow.max(initial=0) > 0 for load in state.loads)
    return -np.inf if takes else fixed.min(), np.inf if gives else fixed.max()


def _inflows(system: FlowSystem, state: FlowState) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Batches of a collection, the positions of its parts, and an inflow for each of those."""
    dirichlet, count = system.dirichlet, len(system.inputs.model.boundaries)
    keys, group = np.unique(_tied_unknowns(system) * count + dirichlet.entry, return_inverse=True)
    outflow = np.bincount(group, dirichlet.share * state.outflow[dirichlet.unknown])
    yield "boundaries", keys % max(count, 1), -outflow
    for load in state.loads:
        yield load.collection, load.position, load.flow


def _tied_unknowns(system: FlowSystem) -> np.ndarray:
    """A number for each Dirichlet row, shared where an unfitted fracture ties their nodes together.

    Such nodes pass large flows back and forth, and only their sum means anything.
    """
    pieces, fixed = system.inputs.fractures, system.dirichlet.unknown
    nodes = system.inputs.mesh.cells[pieces.cell[pieces.face == NO_FACE]]
    if len(nodes) == 0:
        return fixed.astype(int)
    ends = nodes[:, local_edges(nodes.shape[1] - 1)].reshape(-1, 2)
    ends = ends[np.isin(ends, fixed).all(axis=1)]
    links = sparse.coo_array(
        (np.ones(len(ends)), tuple(ends.T)), system.discretisation.matrix.shape
    )
    return connected_components(links, directed=False)[1][fixed].astype(int)
