"""Solves for the pressure, giving each sealed compartment's level an equation of its own.

The leak through a sealing barrier can be smaller than the rounding errors of the matrix, and yet
it alone sets the level behind the barrier. So the pressure is split as u = Zc + w: Z marks the
compartments, c are their levels, and w is zero at one anchor in each. The flow that the levels
drive, AZ, passes through the arms only, and is computed from them without any cancellation.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.boundary import Held
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.darcy.linear import net_flows
from barrier_gui.model import SolveError

# A barrier seals if, spanning the domain, it would conduct this share of what one cell does.
_SEALING = 1e-3
# So does an arm that conducts this share, however it came to be so small.
_NEGLIGIBLE = 1e-7
_TOLERANCE = 1e-9
_ACCEPTABLE = 1e-6
_MOST_ROUNDS = 100

Solve = Callable[[np.ndarray, float], np.ndarray]


class Compartments(NamedTuple):
    """Each unknown's compartment, and AZ."""

    labels: np.ndarray
    leaks: sparse.csr_array


def find_compartments(given: Ingredients, method: Discretisation) -> Compartments:
    cuts, mesh, arms = given.cuts, given.cuts.mesh, given.cuts.arms
    size, count = len(method.load), len(cuts.subregion_cell)
    conductances = method.conductances
    seals = mesh.span ** (mesh.dimension - 1) / method.resistances < _SEALING * given.arm_scale
    seals |= conductances < _NEGLIGIBLE * given.arm_scale
    if given.model.method in ("plain", "chords") or not seals.any():
        return Compartments(np.zeros(size, dtype=int), sparse.csr_array((size, 1)))

    whole = mesh.cells[cuts.rank == UNCUT]
    links = [
        (whole[:, 0].repeat(mesh.dimension), whole[:, 1:].ravel()),
        (size + np.nonzero(method.owns)[0], method.unknowns[method.owns]),
        (size + arms.behind[~seals], size + arms.ahead[~seals]),
    ]
    ends = tuple(np.concatenate(end, dtype=np.int32) for end in zip(*links, strict=True))
    graph = sparse.coo_array((np.ones(len(ends[0]), dtype=bool), ends), shape=(size + count,) * 2)
    labels = connected_components(graph, directed=False)[1]
    # Components are numbered by their lowest member, so those without unknowns come last.
    levels = labels[:size].max() + 1

    behind, ahead = labels[size + arms.behind], labels[size + arms.ahead]
    rows = np.flatnonzero(behind != ahead)
    centres, numbers = arms.corners[rows].mean(axis=1), np.arange(len(rows))
    jumps = sparse.csr_array((len(rows), size))
    drops = sparse.csr_array((len(rows), labels.max() + 1))
    for sign, subregions in ((1.0, arms.behind[rows]), (-1.0, arms.ahead[rows])):
        weights = sign * np.einsum("ni,nij->nj", centres, method.recovery[subregions])
        places = numbers.repeat(mesh.dimension + 1), method.unknowns[subregions].ravel()
        jumps += sparse.coo_array((weights.ravel(), places), shape=jumps.shape)
        places = numbers, labels[size + subregions]
        drops += sparse.coo_array((sign * conductances[rows], places), shape=drops.shape)
    return Compartments(labels[:size], sparse.csr_array(jumps.T @ drops[:, :levels]))


def solve_pressure(
    method: Discretisation,
    held: Held,
    compartments: Compartments,
    factorise: Callable[[np.ndarray], Solve],
    guess: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The unknowns, and the flow out of the domain at each.

    `factorise(is_known)` gives a solver for the matrix without those unknowns.
    """
    matrix, load, (labels, leaks) = method.matrix, method.load, compartments
    size, count = leaks.shape
    is_known = np.zeros(size, dtype=bool)
    is_known[held.unknown] = True
    # Where two pressures meet, the node takes their mean. Equal ones must give exactly themselves.
    datum = held.pressure.min()
    given, pressure = np.zeros(size), held.pressure - datum
    given[held.unknown] = pressure
    given += np.bincount(held.unknown, held.share * (pressure - given[held.unknown]), size)
    levels = np.full(count, np.nan)
    levels[labels[held.unknown]] = given[held.unknown]
    floating = np.flatnonzero(np.isnan(levels))
    levels[floating] = 0
    rest = np.zeros(size) if guess is None or count > 1 else guess - datum - levels[labels]
    rest[is_known] = (given - levels[labels])[is_known]

    solve_levels = None
    if len(floating):
        anchors = np.zeros(count, dtype=int)
        by_stiffness = np.argsort(matrix.diagonal(), kind="stable")
        anchors[labels[by_stiffness]] = by_stiffness
        is_known[anchors[floating]] = True
        members = sparse.csr_array((np.ones(size), labels, np.arange(size + 1)), shape=leaks.shape)
        between, level_loads = sparse.csr_array(members.T @ leaks), members.T @ load
        solve_levels = _level_solver(between[floating][:, floating])
    solve = factorise(is_known)

    last_change = np.inf
    for _ in range(_MOST_ROUNDS):
        if solve_levels is not None:
            excess = level_loads - leaks.T @ rest - between @ levels
            levels[floating] += solve_levels(excess[floating])
        residual = load - net_flows(matrix, rest) - leaks @ levels
        scale = np.abs(rest).max()
        correction = solve(np.where(is_known, 0.0, residual), 0.03 * _TOLERANCE * scale)
        rest += correction
        change, scale = np.abs(correction).max(), np.abs(rest).max()
        if not np.isfinite(change):
            break
        has_stalled = change > 0.9 * last_change
        if change <= _TOLERANCE * scale or (
            has_stalled and change <= _ACCEPTABLE * (scale + np.ptp(levels))
        ):
            # The correction holds digits that were lost in adding it to the rest.
            return datum + levels[labels] + rest, residual - net_flows(matrix, correction)
        last_change = change
    raise SolveError(
        "the pressure did not converge; the contrasts of permeability, resistance or conductance "
        "are too large for this mesh"
    )


def _level_solver(matrix: sparse.csr_array) -> Callable[[np.ndarray], np.ndarray]:
    scale = 1 / np.sqrt(np.abs(matrix.diagonal()))
    try:
        factors = splu(sparse.csc_array(matrix * scale * scale[:, None]))
    except RuntimeError as error:
        raise SolveError("the pressure in a sealed compartment is undetermined") from error
    return lambda excess: scale * factors.solve(scale * excess)
