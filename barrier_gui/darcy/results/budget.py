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
from barrier_gui.model.point_sources import RATE_KEYS

STORAGE = "storage"  # its term enters where water is released
_STILL = 100  # times the trickle through dry ground
_COLLECTIONS = ("boundaries", *RATE_KEYS, "sources", "rivers", "leakage")


class BudgetTerm(NamedTuple):
    """All that enters and all that leaves the domain at one part, in m³/s. Neither is negative.

    `position` is None for what is no part of the model: storage, or a manufactured source.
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
    def unowned_name(self) -> str:
        """Of a term that has no part."""
        return STORAGE if self.collection == STORAGE else "manufactured source"

    @property
    def part(self) -> PartRef | None:
        """The part whose flow this is, if it has one."""
        return None if self.position is None else PartRef(self.collection, self.position)


@dataclass(frozen=True)
class WaterBudget:
    """`collections` names the lists whose parts have a term each, even those that are empty.

    A total flow below `negligible` is still water: dry ground lets about that much trickle through.
    """

    collections: tuple[str, ...]
    terms: tuple[BudgetTerm, ...]
    negligible: float = 0.0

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
        return (
            abs(self.imbalance) / max(self.total_flow, self.negligible) if self.total_flow else 0.0
        )


def water_budget(system: FlowSystem, state: FlowState) -> WaterBudget:
    """Adds up what enters and what leaves through each part, over the whole thickness."""
    model = system.inputs.model
    # The last row gathers what has NO_PART.
    totals = {name: np.zeros((1 + len(getattr(model, name)), 2)) for name in _COLLECTIONS}
    for collection, position, inflow in _inflows(system, state):
        rows = len(totals[collection])
        slots = 2 * np.where(position < 0, rows - 1, position) + (inflow < 0)
        both = np.bincount(slots, np.abs(inflow), 2 * rows)
        totals[collection] += model.thickness * both.reshape(rows, 2)
    # No water can leave at the highest pressure, nor enter at the lowest. What seems to is the
    # discretisation's error, which cancels in the net flow.
    bounds = pressure_bounds(system, state)
    for collection in ("boundaries", "rivers", "leakage"):
        for part, flows in zip(getattr(model, collection), totals[collection], strict=False):
            given = part.pressure if isinstance(part.pressure, tuple) else (part.pressure,)
            if any({bound} == set(given) for bound in bounds) and model.manufactured is None:
                flows -= flows.min()
    negligible, terms = _STILL * model.thickness * system.inputs.trickle(state.unknowns), []
    for flows in totals.values():
        lesser = flows.min(axis=1, keepdims=True)
        flows -= lesser * (lesser < negligible / _STILL)
    for collection, (*parts, unowned) in totals.items():
        terms += [BudgetTerm(collection, i, *flows.tolist()) for i, flows in enumerate(parts)]
        if unowned.any():
            terms.append(BudgetTerm(collection, None, *unowned.tolist()))
    if (released := state.released) is None:
        return WaterBudget(tuple(totals), tuple(terms), negligible)
    ways = (model.thickness * float((way * released).clip(min=0).sum()) for way in (1, -1))
    return WaterBudget((*totals, STORAGE), (*terms, BudgetTerm(STORAGE, None, *ways)), negligible)


def pressure_bounds(system: FlowSystem, state: FlowState) -> tuple[float, float]:
    """By the maximum principle. Adding water removes the upper one, and taking it the lower."""
    if state.released is not None:  # the water may still stand at any earlier level
        return -np.inf, np.inf
    own, is_held = system.own_forcing(()), system.walls.is_held if system.walls else system.is_held
    given = own.fixed, own.wells[is_held], *own.outside
    flows = own.wells[~is_held], *(load.flow for load in state.applied)
    takes = any(each.min(initial=0) < 0 for each in flows)
    # Over an uneven base, water may stand in a hollow above every given level.
    gives = any(each.max(initial=0) > 0 for each in flows) or "aquifer.base" in system.inputs.grids
    low, high = (
        min(e.min(initial=np.inf) for e in given),
        max(e.max(initial=-np.inf) for e in given),
    )
    return -np.inf if takes else low, np.inf if gives else high


def _inflows(system: FlowSystem, state: FlowState) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Batches of a collection, the positions of its parts, and an inflow for each of those."""
    dirichlet, count = system.dirichlet, len(system.inputs.model.boundaries)
    keys, group = np.unique(_tied_unknowns(system) * count + dirichlet.entry, return_inverse=True)
    outflow = np.bincount(group, dirichlet.share * state.outflow[dirichlet.unknown])
    yield "boundaries", keys % max(count, 1), -outflow
    for load in state.applied:
        yield load.collection, load.position, load.flow
    for number, load in enumerate(state.exchanged):
        if not system.exchanges[number].may_alternate:
            yield load.collection, load.position, load.flow
            continue
        entering, leaving, _ = system.nodal_flows(state, number)
        yield load.collection, np.tile(np.arange(len(entering)), 2), np.append(entering, -leaving)
    for load in state.walls:  # what passes through a well and out again is no flow of its own
        net = np.bincount(load.position, load.flow)
        if walls := system.walls:  # one that is switched off would show its rounding
            net[walls.position[~system.is_held & (walls.given == 0)]] = 0
        yield load.collection, np.arange(len(net)), net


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
