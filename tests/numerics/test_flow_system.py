"""One factorisation for many loads; sampling as a matrix; and storage and exchange."""

import numpy as np
import pytest
from problems import scattered_points, unit_model, wall

from barrier_gui import solve
from barrier_gui.cutting.cut_cells import CellPoints
from barrier_gui.cutting.quadrature import quadrature
from barrier_gui.darcy import Solver
from barrier_gui.darcy.assembly.loads import NO_PART, Load, model_loads
from barrier_gui.darcy.linear import choice
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.methods import METHODS
from barrier_gui.darcy.recovery import recover
from barrier_gui.darcy.system.flow_system import Exchange, FlowSystem
from barrier_gui.model import METHODS as METHOD_NAMES
from barrier_gui.model import Boundary, Leakage, Well

methods = pytest.mark.parametrize("method", ["condensed", "enriched"])
# In the paper's method both sides of a cut cell share a gradient. No water crosses a seal, but the
# pressure along one side still drags on the other.
TANGENTIAL_DRAG = {"condensed": 1e-4, "enriched": 1e-9}


@pytest.fixture(params=["factorised", "multigrid"])
def any_solver(request, monkeypatch):
    if request.param == "multigrid":
        monkeypatch.setattr(choice, "DIRECT_LIMIT", {2: 0, 3: 0})


def inputs_of(model):
    solver = Solver()
    return solver.assembly_inputs(model, solver.mesh(model))


def system_with_storage(model, per_measure):
    """With an exchange throughout the domain, on each side of the barriers separately."""
    inputs = inputs_of(model)
    cell, subregion, barycentric, _, weight = map(
        np.concatenate, zip(*quadrature(inputs.cuts, 2), strict=True)
    )
    points = CellPoints(cell, subregion, barycentric)
    nowhere, zero = np.full(len(cell), NO_PART), 0 * weight
    rows = per_measure * weight, zero, zero + np.inf, zero, nowhere, zero
    exchange = Exchange("sources", nowhere, points, *rows)
    system = FlowSystem(inputs, METHODS[model.method], LinearSolver(model.dimension), [exchange])
    return system, points, model_loads(inputs, system.method.has_phantom_nodes)


def test_every_method_of_a_model_file_is_implemented():
    assert set(METHODS) == set(METHOD_NAMES)


@methods
def test_a_new_load_needs_no_new_factorisation_and_equals_a_fresh_solve(method, monkeypatch):
    model = unit_model(size=0.1, barriers=[wall(2, resistance=5)], method=method)
    inputs, linear = inputs_of(model), LinearSolver(2)
    system = FlowSystem(inputs, METHODS[method], linear)
    system.solve(system.own_forcing([]))
    monkeypatch.setattr(linear, "prepare", None)
    points, beside_the_wall = scattered_points(2), (0.505, 0.33)
    place = inputs.cuts.locate(np.array([beside_the_wall]))
    well = Load.at_points("sources", np.array([NO_PART]), place, np.array([-2.0]))
    found = recover(system, system.solve(system.own_forcing([well]))).sample(
        [*points, beside_the_wall]
    )
    expected = solve(model.with_added("wells", Well(beside_the_wall, -2))).sample(
        [*points, beside_the_wall]
    )
    np.testing.assert_allclose(found.recovered, expected.recovered, atol=1e-9)


@pytest.mark.parametrize("dimension", [2, 3])
def test_sampling_matrix_gives_the_exact_broken_pressure(dimension):
    model = unit_model(dimension, 0.2, barriers=[wall(dimension, 0.43)], method="enriched")
    inputs, points = inputs_of(model), scattered_points(dimension)
    system = FlowSystem(inputs, METHODS["enriched"], LinearSolver(dimension))
    sampling = system.discretisation.sampling(inputs.cuts.locate(points))
    expected = 1 - points[:, 0] / 2 - (points[:, 0] > 0.43) / 2
    np.testing.assert_allclose(
        sampling @ system.solve(system.own_forcing([])).unknowns, expected, atol=1e-8
    )


@methods
def test_leaky_aquifer_follows_its_closed_form_and_a_seal_keeps_the_rest_still(method, any_solver):
    """p'' = 9 (p − 2), with p = 3 at x = 0 and a sealing wall at x = 0.6."""
    held = [Boundary(side="left", pressure=3)]
    model = unit_model(boundaries=held, barriers=[wall(2, 0.6, resistance=1e12)], method=method)
    solution = solve(model.with_added("leakage", Leakage(2, 1 / 9)))
    x = (places := scattered_points(2))[:, 0]
    found = solution.sample(places).recovered
    np.testing.assert_allclose(
        found[x < 0.6], 2 + np.cosh(3 * (0.6 - x[x < 0.6])) / np.cosh(1.8), atol=0.01
    )
    np.testing.assert_allclose(found[x > 0.6], 2, atol=TANGENTIAL_DRAG[method])
    assert solution.outflow == pytest.approx((-3 * np.tanh(1.8),), rel=0.005)
    assert solution.budget.relative_imbalance < 1e-8


@methods
def test_pumped_compartment_falls_by_its_storage_and_its_neighbour_stays(method, any_solver):
    """With no fixed pressure, the mean falls by Q·Δt/(S·A) in every implicit time step."""
    parts = {"barriers": [wall(2, 0.4, resistance=1e14)], "wells": [Well((0.398, 0.5), -2)]}
    system, points, loads = system_with_storage(
        unit_model(boundaries=[], method=method, **parts), 5.0
    )
    cuts, weights = system.inputs.cuts, system.exchanges[0].conductance
    is_pumped = cuts.mesh.position(points.cell, points.barycentric)[:, 0] < 0.4
    sampling, pressure = system.discretisation.sampling(points), np.full(len(weights), 10.0)
    for step in range(1, 4):
        state = system.solve(system.own_forcing(loads)._replace(outside=(pressure,)))
        pressure = sampling @ state.unknowns + cuts.offset_pressure(state.load_offsets, points)
        mean = np.average(pressure[is_pumped], weights=weights[is_pumped])
        assert mean == pytest.approx(10 - step * 2 / (5 * 0.4), rel=1e-7)
        beyond = pressure[~is_pumped]
        assert np.average(beyond, weights=weights[~is_pumped]) == pytest.approx(10, rel=1e-7)
        assert method == "condensed" or np.ptp(beyond) < 1e-7
