"""The water budget of each layer."""

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.results.budget import STORAGE
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.meshing.topology import local_edges

# What enters and what leaves, in m³/s, by collection and from the layers "above" and "below".
LayerBudget = dict[str, tuple[float, float]]
_TERMS = ("boundaries", "wells", "sources", "rivers", "leakage", "above", "below")


def layer_budgets(system: FlowSystem, state: FlowState) -> tuple[LayerBudget, ...]:
    """What a layer's own cells and parts leave unbalanced at a node comes from its neighbour."""
    prisms, discretisation = system.inputs.mesh.prisms, system.discretisation
    if prisms is None:
        return ()
    shape = len(prisms.sublayers), discretisation.size

    def by_layer(cells: np.ndarray, unknowns: np.ndarray, flows: np.ndarray) -> np.ndarray:
        slots = prisms.cell_layer[cells, None] * shape[1] + unknowns
        return np.bincount(slots.ravel(), flows.ravel(), shape[0] * shape[1]).reshape(shape)

    needed, terms = by_layer(*_drawn_from_nodes(system, state)), dict[str, np.ndarray]()
    for cells, unknowns, matrices in discretisation.blocks():
        values = state.unknowns[unknowns]
        needed += by_layer(
            cells, unknowns, np.einsum("nij,nj->ni", matrices, values - values[:, :1])
        )
    for load in (load for load in state.loads if len(load.flow)):
        sampling: sparse.csr_array = discretisation.sampling(load.points)
        rows = sampling.indices.reshape(-1, 4), sampling.data.reshape(-1, 4) * load.flow[:, None]
        needed -= by_layer(load.points.cell, *rows)
        if load.collection == "wells":  # what passes through a well within a layer is no flow
            flows = np.zeros((shape[0], load.position.max() + 1))
            np.add.at(flows, (prisms.cell_layer[load.points.cell], load.position), load.flow)
        else:
            unknowns = discretisation.unknowns_in(*load.points[:2])
            flows = by_layer(
                load.points.cell, unknowns, load.points.barycentric * load.flow[:, None]
            )
        terms[load.collection] = terms.get(load.collection, 0) + _both_ways(flows)

    if state.storage is not None and state.released is not None:
        storage = state.storage
        released = by_layer(storage.cells, storage.unknowns, storage.shared_out(state.released))
        needed, terms[STORAGE] = needed - released, _both_ways(released)

    # Where layers meet on a fixed pressure, each takes its own flow from it.
    contacts, mesh = system.dirichlet.contacts, system.inputs.mesh
    unknowns = discretisation.unknowns_on(contacts)
    is_held = by_layer(mesh.boundary_cells[contacts.facet], unknowns, np.ones(unknowns.shape)) > 0
    is_held &= np.isin(np.arange(shape[1]), system.dirichlet.unknown)
    of_others = (needed * ~is_held).sum(axis=0) / is_held.sum(axis=0).clip(min=1)
    entering = is_held * (needed + of_others)
    terms["boundaries"] = terms.get("boundaries", 0) + _both_ways(entering)

    # A layer that has pinched out passes the water on, and takes no part in it.
    between, is_there = needed - entering, needed != 0
    downward = -np.cumsum(between, axis=0)
    downward[-1] = 0
    terms["below"] = _both_ways(-downward * is_there)
    terms["above"] = _both_ways(np.roll(downward, 1, axis=0) * is_there)
    nothing = np.zeros((shape[0], 2))
    return tuple(
        {
            name: (float(flows[layer, 0]), float(flows[layer, 1]))
            for name in (*_TERMS, *terms.keys() & {STORAGE})
            for flows in [terms.get(name, nothing)]
        }
        for layer in range(shape[0])
    )


def _drawn_from_nodes(system: FlowSystem, state: FlowState) -> tuple[np.ndarray, ...]:
    """The uncut cells, their nodes, and the flow that each cell draws from each."""
    inputs = system.inputs
    cells, pairs = np.flatnonzero(inputs.cuts.rank == UNCUT), local_edges(3)
    nodes = inputs.mesh.cells.take(cells, axis=0)
    incidence = np.eye(4)[pairs[:, 1]] - np.eye(4)[pairs[:, 0]]
    rises = np.diff(state.unknowns[nodes][:, pairs], axis=2)[..., 0]
    return cells, nodes, -(inputs.cell_entries.take(cells, axis=0) * rises) @ incidence


def _both_ways(flows: np.ndarray) -> np.ndarray:
    """(layers, 2), from signed flows (layers, n)."""
    return np.column_stack([flows.clip(min=0).sum(axis=1), (-flows).clip(min=0).sum(axis=1)])
