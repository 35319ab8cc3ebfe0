"""The reference solver's rivers, leakage, wells and water table, against closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from reference import solve_reference
from reference.answers import site_answer
from reference.profiles import profile, profile_errors, read_profile
from reference.random_sites import random_site
from scipy.optimize import brentq
from scipy.special import k0

CASES = Path(__file__).parent / "cases" / "aquifers"
METRE = 9806.65
LEFT = {"side": "left", "pressure": 0}
X = np.linspace(0.03, 0.97, 8)


def square(**parts):
    return {"domain": {"box": [[0, 0], [1, 1]]}} | parts


def river(x, stage, leakance, **more):
    line = {"points": [[x, -1], [x, 2]], "width": 0.01}
    return line | {"pressure": stage, "resistance": 0.01 / leakance} | more


def wall(x, resistance):
    return {"points": [[x, 0], [x, 1]], "aperture": resistance, "permeability": 1}


def along_x(reference):
    return reference.pressure(np.column_stack([X, X / 2]))


def net(reference, kind):
    return reference.budget[kind] @ [1, -1]


def disc(stretch=1, **parts):
    angles = np.linspace(0, 2 * np.pi, 181)
    rim = np.column_stack([stretch * np.cos(angles), np.sin(angles) / stretch]).tolist()
    return {"domain": {"polygon": rim[:-1]}, "boundaries": [{"line": rim, "pressure": 0}]} | parts


@pytest.mark.parametrize(
    ("floor", "inflow"), [({}, 2 / (0.5 + 1 / 4)), ({"floor": 1}, 8 / 3), ({"floor": 1.8}, 0.8)]
)
def test_a_river_acts_in_series_until_it_disconnects(floor, inflow):
    reference = solve_reference(square(boundaries=[LEFT], rivers=[river(0.5, 2, 4, **floor)]))
    assert reference.budget["rivers"] == pytest.approx(np.array([[inflow, 0]]))
    assert along_x(reference) == pytest.approx(inflow * np.minimum(X, 0.5))


def test_drains_alone_hold_the_level_and_the_higher_runs_dry():
    drains = [river(0, 1, 2, floor=1), river(0.6, 3, 50, floor=3)]
    reference = solve_reference(square(rivers=drains, sources=[{"rate": 1}]))
    assert net(reference, "rivers") == pytest.approx([-1, 0])
    assert along_x(reference) == pytest.approx(1.5 + X - X**2 / 2)


def test_pumping_more_than_a_river_can_lose_has_no_steady_state():
    with pytest.raises(ValueError, match="no steady state"):
        solve_reference(square(rivers=[river(0.5, 2, 1, floor=1.5)], sources=[{"rate": -1}]))


def test_a_sloping_river_with_a_tight_bed_gives_and_takes_down_to_its_floor():
    # The aquifer stays at 0, so the stage of 3 − 4y drives the flow, by at most 1.
    points = [[0.5, 0], [0.5, 0.25], [0.5, 1]]
    sloping = river(0.5, [3, 2, -1], 1e-6, points=points, floor=[2, 1, -2])
    reference = solve_reference(square(boundaries=[LEFT], rivers=[sloping]), 1e-4)
    assert reference.budget["rivers"][0] * 1e6 == pytest.approx([0.625, 0.125], abs=1e-4)


@pytest.mark.parametrize(("x", "shares"), [(0.5, [0.5, 0.5]), (0.499, [1, 0])])
def test_a_river_feeds_both_sides_of_a_barrier_only_from_its_line(x, shares):
    model = square(
        boundaries=[LEFT, {"side": "right", "pressure": 0}],
        barriers=[wall(0.5, 1e9)],
        rivers=[river(x, 10, 3, floor=9)],
    )
    assert solve_reference(model).outflow / 3 == pytest.approx(shares, abs=1e-7)


def test_overlapping_leakage_adds():
    covers = [
        {"pressure": 4, "resistance": 1 / 10},
        {"box": [[-1, -1], [2, 2]], "pressure": 0, "resistance": 1 / 30},
    ]
    reference = solve_reference(square(boundaries=[LEFT], leakage=covers, thickness=2.5), 1e-4)
    assert along_x(reference) == pytest.approx(1 - np.cosh(4 * (1 - X)) / np.cosh(4), abs=1e-4)
    mean = 1 - np.tanh(4) / 4
    assert net(reference, "leakage") == pytest.approx([10 * (4 - mean), -30 * mean], rel=1e-4)


def test_a_boundary_resistance_is_per_unit_of_section():
    banks = [LEFT | {"resistance": 2}, {"side": "right", "pressure": 7, "resistance": 4}]
    reference = solve_reference(square(boundaries=banks, thickness=5))
    assert reference.outflow == pytest.approx([5, -5])
    assert along_x(reference) == pytest.approx(2 + X)


def test_pressures_along_the_outline_give_a_plane():
    outline = {"line": [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], "pressure": [0, 1, 3, 2, 0]}
    reference = solve_reference(square(boundaries=[outline]))
    assert along_x(reference) == pytest.approx(2 * X)
    assert reference.entering == pytest.approx([3], rel=1e-3)


@pytest.mark.parametrize("stretch", [1, 2])
def test_a_well_has_the_head_and_the_rate_of_thiem(stretch):
    # Scaled to be isotropic, the rim is a circle, and the well an ellipse of this mean radius.
    head = np.log(1e-3 * (stretch + 1 / stretch) / 2) / (2 * np.pi)
    model = disc(stretch, permeability=[[stretch**2, 0], [0, stretch**-2]])
    well = {"point": [0, 0], "radius": 1e-3}
    pumped = solve_reference(model | {"wells": [well | {"rate": -1}]})
    held = solve_reference(model | {"wells": [well | {"pressure": head}]})
    assert pumped.well_pressure == pytest.approx([head], rel=5e-4)
    assert net(held, "wells") == pytest.approx([-1], rel=5e-4)


def test_a_well_in_a_leaky_aquifer_follows_de_glee():
    model = square(
        leakage=[{"pressure": 0, "resistance": 0.05**2}],
        wells=[{"point": [0.5, 0.5], "rate": -2 * np.pi, "radius": 1e-4}],
    )
    reference = solve_reference(model, 3e-4)
    found = [*reference.well_pressure, *reference.pressure([[0.55, 0.5]])]
    assert found == pytest.approx(-k0([1e-4 / 0.05, 1]), abs=2e-3)


def test_a_water_table_with_recharge_and_a_river_follows_dupuit():
    # In metres of head, with a conductivity of 1: the river takes all the recharge at h = 3.
    model = square(
        aquifer={"base": 1},
        viscosity=METRE,
        rivers=[river(0, 2 * METRE, 6 / METRE)],
        sources=[{"rate": 6}],
        barriers=[wall(0.5, 2)],
    )
    squared = 2**2 + 6 * (2 * X - X**2) + 2 * 3 * 2 * (X > 0.5)
    assert along_x(solve_reference(model)) / METRE == pytest.approx(1 + np.sqrt(squared))


def test_boundaries_pass_water_through_the_saturated_thickness():
    # 1.5 enters through 4 m. Then h² falls by 12, and the same 6 leaves through a bank of 1.5 m.
    boundaries = [
        {"side": "left", "pressure": METRE, "resistance": 0.25 * METRE},
        {"side": "right", "inflow": 1.5},
    ]
    model = square(aquifer={"base": 0}, viscosity=METRE, boundaries=boundaries)
    reference = solve_reference(model)
    assert reference.outflow == pytest.approx([6, -6], rel=1e-5)
    assert along_x(reference) / METRE == pytest.approx(np.sqrt(4 + 12 * X), rel=1e-5)


def test_a_wall_between_confined_and_unconfined_passes_the_mean_thickness():
    def excess(flow):
        low, high = np.sqrt(1 + flow), 9 - flow / 2 / 4
        return (low + 4) / 2 * (high - low) / 5 - flow

    heads = [{"side": "left", "pressure": METRE}, {"side": "right", "pressure": 9 * METRE}]
    model = square(
        aquifer={"base": 0, "top": 4}, viscosity=METRE, boundaries=heads, barriers=[wall(0.5, 5)]
    )
    assert solve_reference(model).total_flow == pytest.approx(brentq(excess, 0, 9), rel=1e-5)


def test_an_aquifer_that_falls_dry_is_refused():
    model = square(aquifer={"base": -1}, viscosity=METRE, boundaries=[LEFT], sources=[{"rate": -2}])
    with pytest.raises(ValueError, match="falls dry"):
        solve_reference(model)


def test_a_river_and_a_wall_match_analytic_elements():
    model = json.loads((CASES / "river-and-wall.json").read_text())
    reference = solve_reference(model, 3e-4)
    assert net(reference, "rivers") == pytest.approx([0.0177543], rel=5e-4)
    known = [read_profile(CASES / f"river-and-wall.probe-{number}.csv") for number in (1, 2)]
    profiles = [profile(reference, probe) for probe in model["probes"]]
    assert profile_errors(profiles, known).max() < 5e-4


@pytest.mark.parametrize("seed", [2, 22, 24])
def test_the_uncertainty_of_a_random_site_covers_its_error(seed, tmp_path):
    site = random_site(seed)
    site_answer(site, seed, tmp_path)
    usual, fine = site_answer(site, seed, tmp_path), solve_reference(site, 5e-5)
    flows = [vars(usual)[kind] - fine.budget[kind] for kind in ("rivers", "leakage", "wells")]
    errors = [
        np.abs(np.vstack(flows)).max() / fine.total_flow,
        np.abs(usual.pressure - fine.pressure(usual.points)).mean() / fine.pressure_range,
        *np.nan_to_num(np.abs(usual.well_pressure - fine.well_pressure)) / fine.range_with_wells,
    ]
    assert max(errors) < usual.uncertainty <= 3e-4
