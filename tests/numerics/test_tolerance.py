"""Solving to a tolerance: what it reaches, and what it says when it cannot."""

import json
from dataclasses import replace

import numpy as np
import pytest
from problems import barrier, fracture, notices_of, total_flow, unit_model, upright, wall
from reference import solve_reference

from barrier_gui import ModelError, solve
from barrier_gui.darcy import solve_to_tolerance
from barrier_gui.files.model_file import format_model
from barrier_gui.model import Boundary, Box, Feature, Source, Well
from barrier_gui.runtime import Cancelled, Monitor

dimensions = pytest.mark.parametrize("dimension", [2, 3])
STEP = [Boundary(side="left", pressure=1), Boundary(side="top", pressure=0)]


def with_limit(model, nodes):
    return replace(model, mesh=replace(model.mesh, max_nodes=nodes))


def sheet_pile(dimension, **more):
    """A sealing wall through half of a long layer passes half of k·Δp, whatever its thickness."""
    depth = (0.3,) * (dimension - 2)
    held = [
        Boundary(box=Box((x, 1, 0)[:dimension], (x + 4, 1, *depth)), pressure=pressure)
        for x, pressure in ((0, 1), (4, 0))
    ]
    pile = upright(dimension, (4, 0.5), (4, 1), resistance=1e9)
    domain = Box((0,) * dimension, (8, 1, *depth))
    model = unit_model(dimension, 0.2, domain=domain, boundaries=held, barriers=[pile], **more)
    return model, 0.5 * np.prod(depth)


@pytest.mark.parametrize(("dimension", "tolerance"), [(2, 0.02), (2, 0.001), (3, 0.03)])
def test_sheet_pile_is_within_its_estimate_which_is_within_the_tolerance(dimension, tolerance):
    model, flow = sheet_pile(dimension, tolerance=tolerance)
    solution = solve(model)
    error = abs(total_flow(solution) / flow - 1)
    assert solution.error.reached
    assert solution.error.flow / 5 < error < solution.error.flow <= tolerance
    assert not [notice for notice in solution.notices if not notice.is_note]


def test_node_limit_gives_an_estimate_and_the_place_to_blame_and_its_remedy_works():
    model, flow = sheet_pile(2, tolerance=0.0005)
    solution = solve(with_limit(model, 600))
    assert not solution.error.reached
    assert len(solution.mesh.points) <= 600
    assert 0.0005 < abs(total_flow(solution) / flow - 1) < solution.error.flow < 0.1
    verdict, worst, *_ = notices_of(solution, "not-reached")
    assert "node limit of 600" in verdict.text
    assert worst.place == pytest.approx((4, 0.5), abs=0.3)
    assert "barrier 1" in worst.text
    assert solve(with_limit(model, 100_000)).error.reached


def test_gap_that_the_node_limit_leaves_unresolved_is_never_reached():
    conduit = fracture((0, 0.5), (0.9995, 0.5), conductance=1e6)
    solution = solve(with_limit(unit_model(size=0.1, fractures=[conduit], tolerance=0.1), 20))
    assert not solution.error.reached
    assert solution.notices[0].place == pytest.approx((1, 0.5), abs=1e-3)


def test_two_pressures_that_meet_are_never_reached_and_both_remedies_work():
    model = unit_model(size=0.1, boundaries=STEP, tolerance=0.05)
    solution = solve(model)
    assert not solution.error.reached
    assert solution.error.flow == 1
    assert (solution.notices[0].kind, solution.notices[0].place) == ("pressure-step", (0, 1))
    apart = [Boundary(box=Box((0, 0), (0, 0.9)), pressure=1), STEP[1]]
    assert solve(replace(model, boundaries=apart)).error.reached
    assert solve(replace(model, barriers=[barrier((0, 1), (0.2, 0.8))])).error.reached


def test_pressure_behind_a_narrow_gap_counts_although_its_flow_is_fixed():
    walls = [
        barrier((0.1, 0), (0.1, 0.3), (0.4, 0.3), resistance=1e9),
        barrier((0.41, 0.3), (0.9, 0.3), (0.9, 0), resistance=1e9),
    ]
    model = unit_model(size=0.1, barriers=walls, sources=[Source(3, Box((0.2, 0), (0.8, 0.2)))])
    expected = solve_reference(json.loads(format_model(model)))
    points = np.random.default_rng(0).random((500, 2))
    found = solve(replace(model, tolerance=0.005)).sample(points).recovered
    assert np.abs(found - expected.pressure(points)).mean() < 0.005 * expected.pressure_range


def test_boundary_that_gives_and_takes_shows_both():
    """Beside p = 0 on a long side, a well pair passes 2/π·atan(d/h) of its rate straight across."""
    depth, half = 0.25, 0.5
    wells = [Well((20 - half, depth), 1), Well((20 + half, depth), -1)]
    held = [Boundary(side="bottom", pressure=0)]
    model = unit_model(size=1, domain=Box((0, 0), (40, 20)), boundaries=held, wells=wells)
    solution = solve(replace(model, tolerance=0.005))
    through_the_side = 2 / np.pi * np.arctan(half / depth)
    assert solution.outflow == pytest.approx((0,), abs=1e-9)
    (side,), allowed = solution.budget.of("boundaries"), 0.005 * solution.budget.total_flow
    assert (side.entering, side.leaving) == pytest.approx((through_the_side,) * 2, abs=allowed)


@dimensions
@pytest.mark.parametrize("miss", [0, 1e-11, 5e-5])
def test_fractures_that_miss_by_less_than_the_snap_distance_are_joined(dimension, miss):
    legs = [((0, 0.3), (0.5, 0.3)), ((0.5 + miss, 0.3), (1 - miss, 0.3))]
    conduits = [replace(upright(dimension, *leg), permeability=1e6) for leg in legs]
    solution = solve(unit_model(dimension, 0.25, fractures=conduits, tolerance=0.01))
    assert total_flow(solution) == pytest.approx(101, rel=0.002)
    assert bool(notices_of(solution, "closed-gap")) == (miss > 1e-9)


def test_fracture_passes_a_barrier_of_no_resistance_with_a_note():
    parts = {"fractures": [fracture((0, 0.5), (1, 0.5), conductance=10)], "tolerance": 0.005}
    solution = solve(unit_model(barriers=[wall(2, resistance=1e-10)], **parts))
    assert total_flow(solution) == pytest.approx(11, rel=0.005)
    assert notices_of(solution, "open-crossing")[0].place == pytest.approx((0.5, 0.5))


def test_finely_triangulated_fracture_stays_unfitted_and_still_conducts():
    count = 14
    x, z = np.mgrid[0 : 1 : count * 1j, 0 : 1 : count * 1j].reshape(2, -1)
    first = np.array([i * count + j for i in range(count - 1) for j in range(count - 1)])
    steps = np.array([[0, 1, count], [1, count + 1, count]])
    triangles = (first[:, None, None] + steps).reshape(-1, 3).tolist()
    surface = Feature(np.column_stack([x, 0 * x + 0.43, z]), 1e-4, 2e4, triangles=triangles)
    solution = solve(unit_model(3, 0.2, fractures=[surface], tolerance=0.01))
    assert total_flow(solution) == pytest.approx(3, rel=1e-6)


def test_still_water_is_reached_at_once():
    held = [Boundary(side="left", pressure=1e7)]
    solution = solve(unit_model(boundaries=held, barriers=[wall(2, high=0.5)], tolerance=0.01))
    assert tuple(solution.error) == (0, 0, True)


def test_it_can_be_cancelled_between_steps():
    steps = []
    monitor = Monitor(is_cancelled=lambda: bool(steps))
    with pytest.raises(Cancelled):
        solve_to_tolerance(sheet_pile(2, tolerance=1e-4)[0], monitor, steps.append)
    assert len(steps) == 1


@pytest.mark.parametrize("tolerance", [0, -0.01, 1, float("nan"), "1%", True])
def test_bad_tolerance_names_its_field(tolerance):
    with pytest.raises(ModelError, match=r"^tolerance: must be"):
        unit_model(tolerance=tolerance)
