"""What must hold on any network, here on seeded random ones."""

from dataclasses import replace

import numpy as np
import pytest
from problems import barrier, random_network, scattered_points, total_flow, unit_model

from barrier_gui.darcy import Solver
from barrier_gui.model import Boundary, Box, Source, Well

SOLVERS = {}


@pytest.fixture(params=[(d, s) for d in (2, 3) for s in range(8 if d == 2 else 4)], ids=str)
def case(request):
    return request.param


@pytest.fixture(params=["free", "snapped"])
def model(request, case):
    (dimension, seed), snapped = case, request.param == "snapped"
    # Every other mesh is structured, with nodes on the points that networks snap to.
    kind, size = ("structured", "unstructured")[seed % 2], {2: 1 / 16, 3: 1 / 6.4}[dimension]
    return unit_model(dimension, size, kind, barriers=random_network(dimension, seed, snapped))


@pytest.fixture(params=["condensed", "enriched"])
def any_method(request, model):
    return replace(model, method=request.param)


def solve(model):
    return SOLVERS.setdefault(model.mesh, Solver()).solve(model)


def with_resistance(model, resistance):
    return replace(
        model, barriers=[barrier(*b.points, resistance=resistance) for b in model.barriers]
    )


def test_modified_matrices_are_symmetric_semidefinite_and_sum_to_zero(model):
    fields = solve(model).fields
    scale = np.abs(fields.stiffness).max(axis=(1, 2), keepdims=True)
    modified = fields.modified / scale
    assert len(modified) > 10
    assert np.abs(modified - modified.mT).max() < 1e-12
    assert np.abs(modified.sum(axis=2)).max() < 1e-12
    assert np.linalg.eigvalsh(modified).min() > -1e-12
    assert np.linalg.eigvalsh(fields.stiffness / scale - modified).min() > -1e-12


def test_subregions_fill_their_cells(model):
    solution = solve(model)
    cuts, split = solution.cuts, solution.split
    np.testing.assert_allclose(
        np.add.reduceat(cuts.subregion_shares, cuts.first_subregion), 1, rtol=1e-10
    )
    corners = split.points[split.simplices]
    measures = np.linalg.det(corners[:, 1:] - corners[:, :1]) / (2 if model.dimension == 2 else 6)
    np.testing.assert_allclose(np.bincount(split.cell, measures), solution.mesh.measures, rtol=1e-9)


def test_order_and_direction_do_not_matter(any_method):
    model = any_method
    turned = [replace(each, points=each.points[::-1]) for each in model.barriers[::-1]]
    one, other = solve(model), solve(replace(model, barriers=turned))
    points = scattered_points(model.dimension)
    np.testing.assert_allclose(
        other.sample(points).recovered, one.sample(points).recovered, atol=1e-7
    )
    assert total_flow(other) == pytest.approx(total_flow(one), rel=1e-7)


def test_vanishing_resistance_gives_plain_elements(model):
    solution, points = solve(with_resistance(model, 1e-14)), scattered_points(model.dimension)
    np.testing.assert_allclose(solution.sample(points).recovered, 1 - points[:, 0], atol=1e-5)
    assert total_flow(solution) == pytest.approx(1, rel=1e-5)


def test_no_leak_through_a_sealing_barrier_whatever_crosses_it(any_method):
    model = any_method
    if model.dimension == 2:
        seal = barrier((0.25, 0), (0.75, 0.5), (0.4, 0.75), (0.5, 1), resistance=1e12)
    else:
        seal = barrier((0.25, 0, 0), (0.5, 1, 0), (0.75, 1, 1), (0.5, 0, 1), resistance=1e12)
    assert 0 < total_flow(solve(model.with_added("barriers", seal))) < 2e-12


def test_sealed_levels_do_not_depend_on_how_sealing_the_barriers_are(any_method):
    firm, absolute = (solve(with_resistance(any_method, r)) for r in (1e20, 1e30))
    np.testing.assert_allclose(absolute.nodal_pressure, firm.nodal_pressure, atol=1e-4)


def test_inflow_equals_outflow(any_method):
    dimension = any_method.dimension
    model = replace(
        any_method,
        boundaries=[Boundary(side="left", inflow=2), Boundary(side="right", pressure=5)],
        wells=[Well((0.31, 0.62, 0.43)[:dimension], -0.5)],
        sources=[Source(3, Box((0.1,) * dimension, (0.6,) * dimension))],
        fractures=[
            replace(b, permeability=1e4) for b in random_network(dimension, 77, False, count=3)
        ],
    )
    solution = solve(model)
    assert solution.outflow == pytest.approx((-2, 2 - 0.5 + 3 * 0.5**dimension), rel=1e-7)
    assert solution.budget.relative_imbalance < 1e-7
