"""Solutions that are known exactly, and the paper's own formulas and figures."""

from dataclasses import replace

import numpy as np
import pytest
from problems import (
    barrier,
    fracture,
    notices_of,
    scattered_points,
    total_flow,
    unit_model,
    upright,
    wall,
)

from barrier_gui import solve
from barrier_gui.analysis.barrier_flows import barrier_flows, jump_profile
from barrier_gui.analysis.norms import PAPER_ERRORS, exact_errors, manufactured_model
from barrier_gui.analysis.profiles import exact_profile
from barrier_gui.darcy import Solver
from barrier_gui.model import Boundary, Box, Polygon, Source, Well, Zone
from barrier_gui.model.exactness import has_exact_solution

dimensions = pytest.mark.parametrize("dimension", [2, 3])
kinds = pytest.mark.parametrize("kind", ["structured", "unstructured"])


def orders(case, divisions, method):
    models = [replace(manufactured_model(case, n), method=method) for n in divisions]
    errors = np.log([exact_errors(solve(model)) for model in models])
    return -np.polyfit(np.log(divisions), errors, 1)[0]


@pytest.mark.parametrize("case", "abcd")
@pytest.mark.parametrize("divisions", [11, 21, 41])
def test_convergence_table_of_the_paper(case, divisions):
    errors = exact_errors(solve(manufactured_model(case, divisions)))
    assert errors == pytest.approx(PAPER_ERRORS[case][divisions], rel=0.05)


@pytest.mark.parametrize("case", "abcd")
def test_enriched_method_is_second_order(case):
    assert orders(case, [11, 21, 41], "enriched")[1] >= 1.9


def test_orders_with_an_oblique_plane():
    continuous, recovered, _ = orders("oblique", [5, 9, 17], "condensed")
    assert continuous == pytest.approx(0.5, abs=0.1)
    assert recovered >= 1
    assert orders("oblique", [5, 9, 17], "enriched")[1] >= 1.8


def test_an_edited_manufactured_model_has_no_exact_solution():
    model = manufactured_model("c", 11)
    assert has_exact_solution(model)
    assert not has_exact_solution(replace(model, barriers=[wall(2)]))
    assert not has_exact_solution(replace(model, boundaries=model.boundaries[1:]))


@dimensions
def test_single_cut_is_the_rank_one_update(dimension):
    solution = solve(
        unit_model(dimension, 0.2, barriers=[upright(dimension, (0.3, 0), (0.6, 1), 0.7)])
    )
    for cell in solution.cuts.cells:
        detail = solution.cell_detail(cell)
        side, k = detail.vertex_subregion.astype(float), detail.stiffness
        pivot = side @ k @ side + detail.arm_conductance.sum()
        np.testing.assert_allclose(
            detail.modified, k - np.outer(k @ side, k @ side) / pivot, atol=1e-12
        )
        assert detail.offsets[1] == pytest.approx(
            side @ k @ detail.nodal_pressure / pivot, abs=1e-12
        )


@dimensions
@kinds
@pytest.mark.parametrize("places", [[0.5], [0.5, 0.75], [0.431, 0.433], [0.2, 0.2001, 0.2002]])
def test_enriched_method_is_exact_for_piecewise_linear_pressure(dimension, kind, places):
    barriers = [wall(dimension, x, resistance=0.5) for x in places]
    size = {2: 1 / 8, 3: 1 / 6.4}[dimension]
    solution = solve(
        unit_model(dimension, size, kind, barriers=barriers, method="enriched", snap=0)
    )
    points = scattered_points(dimension)
    points[: len(places), 0] = np.add(places, 5e-5)
    flow = 1 / (1 + 0.5 * len(places))
    expected = 1 - flow * (points[:, 0] + 0.5 * np.searchsorted(places, points[:, 0]))
    sample = solution.sample(points)
    np.testing.assert_allclose(sample.recovered, expected, rtol=0, atol=1e-8)
    np.testing.assert_allclose(sample.velocity[:, 0], flow, atol=1e-5)
    assert total_flow(solution) == pytest.approx(flow, rel=1e-8)


@dimensions
def test_uniform_flow_in_a_full_tensor(dimension):
    tensor = np.array([[2, 0.5, 0.3], [0.5, 1, 0.2], [0.3, 0.2, 3]])[:dimension, :dimension]
    velocity = tensor[:, 0] / 4
    sides = [("bottom", "top")] if dimension == 2 else [("front", "back"), ("bottom", "top")]
    model = unit_model(dimension, 0.2, permeability=tensor, viscosity=4)
    for (low, high), flux in zip(sides, velocity[1:], strict=True):
        model = model.with_added(
            "boundaries", Boundary(side=low, inflow=flux), Boundary(side=high, inflow=-flux)
        )
    solution, points = solve(model), scattered_points(dimension)
    np.testing.assert_allclose(solution.sample(points).recovered, 1 - points[:, 0], atol=1e-9)
    np.testing.assert_allclose(
        solution.sample(points).velocity, np.tile(velocity, (300, 1)), atol=1e-9
    )


@dimensions
def test_zones_in_series_and_in_parallel(dimension):
    def layer(axis, low, high, permeability):
        corners = np.array([[-1.0] * dimension, [2.0] * dimension])
        corners[:, axis] = low, high
        return Zone(Box(*corners), permeability)

    size, solve = {2: 0.03, 3: 0.08}[dimension], Solver().solve
    for permeability in (1e-10, 1e-4, 0.1, 1e3, 1e10):
        solution = solve(unit_model(dimension, size, zones=[layer(0, 0.31, 0.72, permeability)]))
        flow = 1 / (0.59 + 0.41 / permeability)
        assert solution.outflow == pytest.approx((-flow, flow), rel=1e-5, abs=0)
        assert solution.warnings == []
    along = [layer(1, 0.2, 0.9, 5), layer(1, 0.33, 0.34, 100)]  # the later overrides the earlier
    flow = total_flow(solve(unit_model(dimension, size, zones=along)))
    assert flow == pytest.approx(0.3 + 0.69 * 5 + 1, rel=1e-8)


@dimensions
def test_fracture_in_all_but_impermeable_rock(dimension):
    """Once a fracture is level, making it more conductive changes nothing."""
    shape = upright(dimension, (0.2, 0.3), (0.8, 0.6))
    flows = [
        solve(unit_model(dimension, fractures=[replace(shape, permeability=k)])).outflow
        for k in (1e10, 1e14)
    ]
    assert flows[1] == pytest.approx(flows[0], rel=1e-4)


def test_still_water_is_exactly_still():
    held = [Boundary(side="left", pressure=1e7)]
    solution = solve(unit_model(boundaries=held, barriers=[wall(2, resistance=1e9)]))
    assert solution.outflow == (0,)
    assert np.all(solution.nodal_pressure == 1e7)


@dimensions
def test_enriched_method_is_exact_where_a_fault_bounds_a_zone(dimension):
    zone = Zone(Box((0.43, 0, 0)[:dimension], (1,) * dimension), 0.1)
    model = unit_model(
        dimension, 0.2, zones=[zone], barriers=[wall(dimension, 0.43)], method="enriched"
    )
    assert total_flow(solve(model)) == pytest.approx(1 / (0.43 + 1 + 5.7), rel=1e-8)


def test_fracture_plane_adds_its_conductance():
    plane = fracture((0, 0.2, 0), (1, 0.2, 0), (1, 0.9, 1), (0, 0.9, 1), conductance=2)
    flow = total_flow(solve(unit_model(3, 0.2, fractures=[plane])))
    assert flow == pytest.approx(1 + 2 * np.hypot(0.7, 1), rel=1e-8)


@pytest.mark.parametrize("method", ["condensed", "enriched"])
def test_recharge_raises_a_parabolic_mound_in_an_aquifer(method):
    sides = [Boundary(side=name, pressure=0) for name in ("left", "right")]
    model = unit_model(boundaries=sides, sources=[Source(8)], thickness=2, method=method)
    solution = solve(replace(model, barriers=[wall(2, resistance=1e9)]))
    points = scattered_points(2)
    expected = 2 * points[:, 0] * (1 - points[:, 0])
    np.testing.assert_allclose(solution.sample(points).recovered, expected, atol=2e-3)
    assert solution.outflow == pytest.approx((4, 4), rel=1e-6)


def test_well_in_a_round_aquifer_follows_thiem():
    angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    domain = Polygon(np.column_stack([np.cos(angles), np.sin(angles)]))
    rim = Boundary(box=domain.bounds, pressure=0)
    model = unit_model(
        size=0.04, domain=domain, boundaries=[rim], wells=[Well((0, 0), 3)], thickness=5
    )
    radii = np.linspace(0.2, 0.8, 7)
    found = solve(model).sample(np.outer(radii, [0.6, 0.8])).recovered
    np.testing.assert_allclose(found, -3 * np.log(radii) / (2 * np.pi * 5), rtol=0.01)


@pytest.mark.parametrize("resistance", [1e4, 1e10, 1e25])
@pytest.mark.parametrize("method", ["condensed", "enriched"])
def test_level_of_a_sealed_compartment(resistance, method):
    barriers = [wall(2, 0.3, resistance=resistance), wall(2, 0.7, resistance=3 * resistance)]
    solution = solve(unit_model(size=0.05, barriers=barriers, method=method))
    assert solution.sample([(0.5, 0.5)]).recovered[0] == pytest.approx(0.75, abs=1e-4)
    assert total_flow(solution) * resistance == pytest.approx(0.25, rel=1e-4)


def test_independent_chords_leak_at_a_t_junction_and_plain_elements_see_nothing():
    barriers = [
        barrier((0.31, 0), (0.31, 0.61), resistance=1e8),
        barrier((0.1, 0.61), (0.9, 0.61), resistance=1e8),
        barrier((0.71, 0.61), (0.71, 1), resistance=1e8),
    ]
    flows = {
        method: total_flow(solve(unit_model(size=0.05, barriers=barriers, method=method)))
        for method in ("condensed", "chords", "plain")
    }
    assert flows["condensed"] < 2e-8
    assert 0.01 < flows["chords"] < 0.9
    assert flows["plain"] == pytest.approx(1)


def test_independent_chords_agree_with_the_paper_for_single_cuts():
    model = unit_model(size=0.05, barriers=[barrier((0.2, 0), (0.4, 1)), wall(2, 0.8, high=0.6)])
    samples = [
        solve(replace(model, method=m)).sample(scattered_points(2)) for m in ("condensed", "chords")
    ]
    np.testing.assert_allclose(samples[1].recovered, samples[0].recovered, atol=1e-12)


def test_fracture_beside_a_barrier_warns_and_the_enriched_method_mends_it():
    size = 0.05
    start, end = np.array([0.15, 0.3]), np.array([0.85, 0.6])
    aside = size / 5 * np.array([-0.3, 0.7]) / np.hypot(0.3, 0.7)
    model = unit_model(
        size=size,
        barriers=[barrier(start, end, resistance=100)],
        fractures=[fracture(start + aside, end + aside, conductance=10)],
    )
    assert notices_of(solve(model), "dropped-fracture")[0].is_weak_case
    separated = solve(replace(model, mesh=replace(model.mesh, size=size / 10, refine=3)))
    assert not notices_of(separated, "dropped-fracture")
    mended = solve(replace(model, method="enriched", mesh=replace(model.mesh, refine=6)))
    assert total_flow(mended) == pytest.approx(total_flow(separated), rel=0.02)


@dimensions
@kinds
def test_exact_profile_has_two_rows_at_a_jump(dimension, kind):
    size = {2: 1 / 8, 3: 1 / 6.4}[dimension]
    solution = solve(
        unit_model(dimension, size, kind, barriers=[wall(dimension)], method="enriched")
    )
    profile = exact_profile(solution, [(0,) * dimension, (1,) * dimension])
    x = profile.distance / dimension**0.5
    (jump,) = np.flatnonzero(np.diff(x) == 0)
    expected = 1 - x / 2 - 0.5 * (np.arange(len(x)) > jump)
    np.testing.assert_allclose(profile.recovered, expected, atol=1e-7)
    assert (x[0], x[jump], x[-1]) == pytest.approx((0, 0.5, 1))
    assert [tuple(c) for c in profile.crossings] == [
        (pytest.approx(dimension**0.5 / 2), "barriers", 0)
    ]


def test_profile_is_blank_outside_the_domain():
    profile = exact_profile(solve(unit_model(size=0.2)), [(-1, 0.3), (0.5, 0.3), (0.5, 2)])
    known = ~np.isnan(profile.recovered)
    assert profile.distance[known][[0, -1]] == pytest.approx([1, 2.2])
    np.testing.assert_allclose(profile.recovered[known], 1 - profile.points[known, 0], atol=1e-9)


def test_flow_and_jump_of_each_barrier():
    barriers = [wall(2, 0.3, resistance=2), barrier((0.7, 1), (0.7, 0.5), (0.7, 0), resistance=1)]
    solution = solve(unit_model(size=0.1, barriers=barriers, method="enriched", thickness=8))
    first, second = barrier_flows(solution)
    assert (first.net, first.gross, first.largest_jump) == pytest.approx((2, 2, 0.5))
    assert (second.net, second.gross, second.largest_jump) == pytest.approx((-2, 2, 0.25))
    distance, jump = jump_profile(solution, 1)
    assert (distance[0], distance[-1]) == pytest.approx((0, 1), abs=1e-8)
    np.testing.assert_allclose(jump, -0.25, atol=1e-8)
