"""A solver that remembers gives the answers of one that does not, with either linear solver."""

from dataclasses import replace

import numpy as np
import pytest
from problems import random_network, scattered_points, total_flow, unit_model, wall

from barrier_gui import SolveError, solve
from barrier_gui.darcy import Solver
from barrier_gui.darcy.linear import choice, coarsening, multigrid
from barrier_gui.model import Boundary, Box, PartRef, Probe, Source, Well, Zone
from barrier_gui.runtime import Cancelled, Monitor


@pytest.fixture
def iterative(monkeypatch):
    monkeypatch.setattr(choice, "DIRECT_LIMIT", {2: 0, 3: 0})


def random_edit(model, random):
    dimension = model.dimension
    ref = PartRef("barriers", int(random.integers(len(model.barriers))))
    chosen, point = model.part(ref), random.uniform(0.1, 0.9, dimension)
    (new,) = random_network(dimension, random.integers(1000), random.random() < 0.5, count=1)
    moved = replace(chosen, points=chosen.points + random.normal(0, 0.03, dimension))
    box = Box(point, point + 0.3)
    edits = [
        *[lambda: model.with_parts({ref: moved})] * 5,
        lambda: model.with_parts({ref: replace(chosen, permeability=10 ** random.uniform(-14, 2))}),
        lambda: model.with_added("barriers", new),
        lambda: model.with_added("barriers", chosen),
        lambda: model.without([ref]) if len(model.barriers) > 1 else model,
        lambda: replace(model, fractures=[replace(new, permeability=1e4)]),
        lambda: replace(model, wells=[Well(point, 0.1)]),
        lambda: replace(model, zones=[Zone(box, 10 ** random.uniform(-1, 1))]),
        lambda: replace(model, sources=[Source(0.5, box)]),
        lambda: replace(model, viscosity=random.uniform(0.5, 2)),
        lambda: replace(model, method=str(random.choice(["condensed", "enriched"]))),
        lambda: model.with_parts(
            {PartRef("boundaries", 0): Boundary(side="left", pressure=point[0])}
        ),
        lambda: replace(model, mesh=replace(model.mesh, refine=int(random.integers(2)))),
    ]
    return edits[random.integers(len(edits))]()


@pytest.mark.parametrize(("dimension", "seed"), [(2, 0), (2, 1), (2, 2), (3, 3)])
@pytest.mark.parametrize("direct", [True, False])
def test_any_sequence_of_edits_gives_the_fresh_result(dimension, seed, direct, request):
    if not direct:
        request.getfixturevalue("iterative")
    random, solver, points = np.random.default_rng(seed), Solver(), scattered_points(dimension)
    size, kind = {2: (0.03, "unstructured"), 3: (0.15, "structured")}[dimension]
    model = unit_model(
        dimension, size, kind, barriers=random_network(dimension, seed, False, count=4)
    )
    for _ in range(25):
        model = random_edit(model, random)
        reused, fresh = solver.solve(model), solve(model)
        expected = fresh.sample(points).recovered
        tolerance = 1e-8 * np.abs(expected).max()
        np.testing.assert_allclose(
            reused.sample(points).recovered, expected, rtol=0, atol=tolerance
        )
        assert reused.outflow == pytest.approx(fresh.outflow, abs=1e-8)
        assert reused.warnings == fresh.warnings


def test_moving_a_barrier_keeps_the_mesh_and_a_probe_keeps_everything():
    solver, model = Solver(), unit_model(size=0.1, barriers=[wall(2)])
    first = solver.solve(model)
    assert solver.solve(model.with_added("probes", Probe([(0, 0), (1, 1)]))).fields is first.fields
    moved = solver.solve(replace(model, barriers=[wall(2, 0.7)]))
    assert moved.mesh is first.mesh
    assert moved.fields is not first.fields


@pytest.mark.parametrize("checks", range(1, 9))
def test_a_cancelled_solve_spoils_nothing(checks, iterative):
    solver, model = Solver(), unit_model(barriers=[wall(2, 0.3)], method="enriched")
    solver.solve(model)
    moved, answers = replace(model, barriers=[wall(2, 0.6, resistance=3)]), iter([False] * checks)
    with pytest.raises(Cancelled):
        solver.solve(moved, Monitor(is_cancelled=lambda: next(answers, True)))
    assert total_flow(solver.solve(moved)) == pytest.approx(1 / 4, rel=1e-8)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("method", ["condensed", "enriched"])
@pytest.mark.parametrize("resistance", [1e-6, 1e-2, 1e2, 1e4, 1e6, 1e10])
def test_multigrid_agrees_with_factorisation(dimension, method, resistance, monkeypatch):
    barriers = (
        *random_network(dimension, 5, False, resistance),
        wall(dimension, 0.3, resistance=resistance),
        wall(dimension, 0.7, resistance=2 * resistance),
    )
    size = {2: 0.02, 3: 0.11}[dimension]
    model = unit_model(dimension, size, "structured", barriers=barriers, method=method)
    monkeypatch.setattr(choice, "DIRECT_LIMIT", {2: 10**6, 3: 10**6})
    factorised = solve(model)
    monkeypatch.setattr(choice, "DIRECT_LIMIT", {2: 0, 3: 0})
    iterated = solve(model)
    np.testing.assert_allclose(iterated.nodal_pressure, factorised.nodal_pressure, atol=1e-6)
    assert iterated.outflow == pytest.approx(factorised.outflow, rel=1e-5, abs=0)


def test_multigrid_set_up_in_a_child_process(iterative, monkeypatch):
    monkeypatch.setattr(coarsening, "CHILD_ENTRIES", 0)
    solution = solve(unit_model(barriers=[wall(2)], method="enriched"))
    assert total_flow(solution) == pytest.approx(1 / 2, rel=1e-8)


def test_no_convergence_is_an_error(iterative, monkeypatch):
    monkeypatch.setattr(multigrid, "MOST_ITERATIONS", 2)
    with pytest.raises(SolveError, match="did not converge"):
        solve(unit_model(barriers=[wall(2)]))
