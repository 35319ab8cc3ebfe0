"""Rivers, drains, leakage, and boundaries with a slope or a resistance."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from problems import notices_of, scattered_points, unit_model, wall
from sites import DAY, HEAD, WAYS, days, fault, heads, inflows, site
from third_party import third_party_file

from barrier_gui import ModelError, SolveError, load, solve
from barrier_gui.analysis.profiles import profile_error, sampled_profile
from barrier_gui.model import Boundary, Box, Leakage, River, Source, Well

ways = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
ACROSS = ((403, 0), (403, 400))
T = 200.0  # m²/d
ALONG = np.column_stack([np.linspace(5, 995, 100), np.full(100, 170)])


def left_at(head):
    return [Boundary(side="left", pressure=head * HEAD)]


def error_against_profiles(solution, path):
    probes = solution.model.probes
    tables = [path.with_suffix(f".probe-{i + 1}.csv") for i in range(len(probes))]
    expected = [np.loadtxt(table, delimiter=",", skiprows=1)[:, -1] for table in tables]
    found = [sampled_profile(solution, probe.points, 400).recovered for probe in probes]
    return max(profile_error([one], [other]) for one, other in zip(found, expected, strict=True))


def test_river_and_wall_agrees_with_analytic_elements():
    path = Path(__file__).parent / "cases" / "aquifers" / "river-and-wall.json"
    solution = solve(replace(load(path), tolerance=0.005))
    assert solution.error.reached and solution.budget.relative_imbalance < 1e-8
    assert error_against_profiles(solution, path) < 0.005
    assert solution.budget.of("rivers")[0].net_inflow == pytest.approx(0.0177543, rel=0.005)


def test_hydrocoin_agrees_with_the_published_profile():
    path = third_party_file("benchmarks/fractured/hydrocoin.json")
    solution = solve(replace(load(path), tolerance=0.005))
    assert solution.error.reached and error_against_profiles(solution, path) < 0.016


@ways
@pytest.mark.parametrize("resistance", [1e-12, 0.01, 20])
def test_river_across_the_flow_is_in_series_with_the_rock(way, resistance):
    river = River(ACROSS, 12 * HEAD, 5, days(resistance))
    solution = solve(site(boundaries=left_at(10), rivers=[river], **way))
    expected = 400 * 2 / (403 / T + resistance / 5)
    assert inflows(solution, "rivers") == pytest.approx([expected], rel=0.003)
    assert solution.budget.of("rivers")[0].leaving == 0
    assert solution.budget.relative_imbalance < 1e-8


@ways
def test_river_below_its_floor_loses_no_faster(way):
    river = River(ACROSS, 12 * HEAD, 5, days(20), floor=11.5 * HEAD)
    solution = solve(site(boundaries=left_at(10), rivers=[river], **way))
    assert inflows(solution, "rivers") == pytest.approx([400 * 5 * 0.5 / 20], rel=1e-6)
    assert "disconnected from the aquifer over about 100%" in solution.warnings[0]


@ways
@pytest.mark.parametrize("level", [10.5, 11.3, 12])
def test_drain_only_takes_water(way, level):
    """Undrained, the recharge raises the head at the drain to 11.6 m."""
    drain = River(ACROSS, level * HEAD, 1, days(1), floor=level * HEAD)
    model = site(boundaries=left_at(10), rivers=[drain], sources=[Source(1e-3 / DAY)], **way)
    undrained = 10 + 1e-3 * (1000 * 403 - 403**2 / 2) / T
    expected = 400 * max(undrained - level, 0) / (403 / T + 1)
    solution = solve(model)
    assert inflows(solution, "rivers") == pytest.approx([-expected], rel=0.005, abs=1e-9)
    assert bool(notices_of(solution, "disconnected")) == (level == 12)
    assert solution.budget.relative_imbalance < 1e-8


@ways
def test_sloping_drain_runs_dry_above_the_water_level(way):
    """So tight a drain hardly lowers the head, and takes the triangle that lies under it."""
    stage = [8 * HEAD, 14 * HEAD]
    drain = River(((100, 200), (700, 200)), stage, 1, days(1e5), floor=stage)
    solution = solve(site(boundaries=left_at(10), rivers=[drain], **way))
    assert inflows(solution, "rivers") == pytest.approx([-200 * 2 / 2 / 1e5], rel=0.002)
    assert re.search("is dry over about 6[678]%", solution.warnings[0])


def test_drains_alone_set_the_level_or_say_that_nothing_can():
    stage = [8 * HEAD, 14 * HEAD]
    drained = site(rivers=[River(ACROSS, stage, 1, days(1), floor=stage)])
    np.testing.assert_allclose(heads(solve(drained), ALONG), 8, atol=0.1)
    recharged = solve(drained.with_added("sources", Source(1e-3 / DAY)))
    assert inflows(recharged, "rivers") == pytest.approx([-400], rel=1e-8)
    with pytest.raises(SolveError, match=r"no steady state: 50 m³/d is taken.*near \(\d"):
        solve(drained.with_added("wells", Well((800, 200), -50 / DAY)))


@ways
@pytest.mark.parametrize("end", [403, 440])
def test_river_a_tenth_of_a_cell_from_a_seal_feeds_its_own_side(way, end):
    both = [Boundary(side=side, pressure=10 * HEAD) for side in ("left", "right")]
    river = River(((401, 30), (end - 2, 400)), 12 * HEAD, 5, days(1))
    seal = fault((403 - (end - 403) * 30 / 370, 0), (end, 400), resistance=1e9)
    left, right = solve(
        site(size=20, boundaries=both, rivers=[river], barriers=[seal], **way)
    ).outflow
    assert abs(right) < 1e-5 * left


@pytest.mark.parametrize("way", list(WAYS.values())[1:])
def test_river_on_a_seal_gives_half_of_its_bed_to_each_side(way):
    river, seal = River(ACROSS, 12 * HEAD, 5, days(20)), fault(*ACROSS, resistance=1e12)
    solution = solve(site(boundaries=left_at(10), rivers=[river], barriers=[seal], **way))
    assert inflows(solution, "rivers") == pytest.approx([400 * 2 / (403 / T + 8)], rel=0.003)
    assert heads(solution, [(700, 200)]) == pytest.approx(12)


@ways
def test_river_drawn_just_outside_the_outline_bounds_the_site(way):
    river = River(((1003, 0), (1000.01, 150), (1002, 400)), 12 * HEAD, 5, days(20))
    model = site(boundaries=left_at(10), rivers=[river], **way)
    assert solve(model).warnings[0].endswith("bound the site, raise the snap distance.")
    solution = solve(replace(model, snap=4))
    assert inflows(solution, "rivers") == pytest.approx([400 * 2 / (1000 / T + 4)], rel=0.001)
    assert solution.warnings[0].startswith("River 1 lies just outside the domain, as at (1003, 0)")


def test_river_drawn_twice_is_warned_of_and_a_confluence_is_not():
    main = River(ACROSS, 12 * HEAD, 5, days(1))
    twice, joining = replace(main, pressure=11 * HEAD), main.with_location([(100, 100), (403, 200)])
    assert notices_of(solve(site(rivers=[main, twice])), "close-rivers")
    assert solve(site(rivers=[main, joining])).warnings == []


def test_river_outside_the_domain_is_named():
    rivers = [River(line, HEAD, 5, days(1)) for line in ([(0, 500), (9, 500)], [(5, 0), (5, 800)])]
    assert solve(site(rivers=rivers)).warnings == [
        "River 1 near (0, 500) lies outside the domain, and has no effect.",
        "50% of river 2 lies outside the domain, as at (5, 400), and exchanges no water.",
    ]
    with pytest.raises(ModelError, match="no river, leakage or well with a pressure lies in"):
        solve(site(rivers=rivers[:1]))


@ways
def test_lake_feeds_the_aquifer_over_a_leakage_length(way):
    lake, length = Leakage(12 * HEAD, days(50), Box((403, -50), (1100, 450))), (T * 50) ** 0.5
    solution = solve(site(boundaries=left_at(10), leakage=[lake], **way))
    expected = 400 * T * 2 / (403 + length / np.tanh(597 / length))
    assert inflows(solution, "leakage") == pytest.approx([expected], rel=0.003)
    assert solution.budget.relative_imbalance < 1e-8


def test_open_lake_in_a_flow_gains_what_it_loses_with_no_noise():
    lake = Leakage(11 * HEAD, days(1e-4), Box((403, -50), (597, 450)))
    ends = [*left_at(12), Boundary(side="right", pressure=10 * HEAD)]
    solution = solve(site(boundaries=ends, leakage=[lake], tolerance=0.005))
    assert solution.budget.flows[-1] * DAY == pytest.approx([400 * T / 403] * 2, rel=0.005)
    assert solution.error.reached and len(solution.mesh.points) < 20_000


@pytest.mark.parametrize("resistance", [1e2, 1e14])
def test_leakage_alone_sets_the_level_however_tight(resistance):
    model = site(leakage=[Leakage(10 * HEAD, days(resistance))], sources=[Source(1e-3 / DAY)])
    solution = solve(model.with_added("barriers", fault(*ACROSS, resistance=1e16)))
    np.testing.assert_allclose(heads(solution, ALONG), 10 + 1e-3 * resistance, rtol=1e-5)


@ways
@pytest.mark.parametrize("dimension", [2, 3])
def test_boundary_resistance_is_in_series(way, dimension):
    ends = [Boundary(side="left", pressure=1, resistance=2), Boundary(side="right", pressure=0)]
    model = unit_model(dimension, 0.2, boundaries=ends, barriers=[wall(dimension, 0.43)], **way)
    assert solve(model).outflow == pytest.approx((-0.25, 0.25), rel=1e-6 if way else 0.03)


@ways
@pytest.mark.parametrize("resistance", [None, 1e-9])
def test_head_that_varies_along_the_outline_gives_the_plane(way, resistance):
    ring = ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
    entry = Boundary(line=ring, pressure=[x + 2 * y for x, y in ring], resistance=resistance)
    solution, points = solve(unit_model(boundaries=[entry], **way)), scattered_points(2)
    np.testing.assert_allclose(solution.sample(points).recovered, points @ [1, 2], atol=1e-6)
    assert solution.budget.flows[0] == pytest.approx(
        [3, 3], rel=0.005 if "tolerance" in way else 0.02
    )


def test_bad_values_name_their_field():
    cases = {
        "resistance: must be positive": lambda: River(ACROSS, 2, 1, -1),
        "floor: must not lie above the stage, but does at point 2": lambda: River(
            ACROSS, [3, 1], 1, 1, 2
        ),
        "pressure: has 3 values for 2 points": lambda: River(ACROSS, [1, 2, 3], 1, 1),
        "pressure: must be one number": lambda: Boundary(side="left", pressure=[1, 2]),
        "resistance: goes with a pressure": lambda: Boundary(side="left", inflow=1, resistance=1),
        "radius: is missing": lambda: Well((0, 0), pressure=1),
    }
    for message, make in cases.items():
        with pytest.raises(ModelError, match=f"^{message}"):
            make()


def test_a_river_that_runs_back_along_itself_is_named():
    course = ((100, 200), (500, 200), (700, 200), (600, 200), (600, 300))
    river = River(course, 10 * HEAD, 5, days(2))
    (notice,) = notices_of(solve(site(rivers=[river])), "close-rivers")
    assert notice.place == (700, 200)
