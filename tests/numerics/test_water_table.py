"""Unconfined flow, dry ground, and values from rasters."""

from dataclasses import replace

import numpy as np
import pytest
from problems import notices_of
from rasters import write_geotiff
from rough_sites import rough_site
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from sites import (
    DAY,
    HEAD,
    WAYS,
    days,
    fault,
    heads,
    inflows,
    island,
    observed,
    observed_heads,
    permeability,
    site,
)

from barrier_gui import ModelError, SolveError, solve
from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.darcy import Solver
from barrier_gui.model import Aquifer, Boundary, Box, Leakage, Raster, River, Source, Well

ways = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
K, X = 10.0, np.linspace(5, 995, 100)
ALONG, ACROSS = np.column_stack([X, np.full(100, 170)]), ((403, 0), (403, 400))
SHORE = [Boundary(box=Box((-2000, -2000), (2000, 2000)), pressure=120 * HEAD)]


def between(left, right):
    return [Boundary(side=s, pressure=h * HEAD) for s, h in (("left", left), ("right", right))]


def raster(folder, function, size=5, scale=1.0):
    path = write_geotiff(
        folder / str(len(list(folder.iterdir()))), function, (-20, -20, 1020, 420), size
    )
    return Raster(path, scale)


@ways
def test_dupuit_with_recharge(way):
    parts = {"boundaries": between(120, 105), "sources": [Source(0.005 / DAY)]}
    solution = solve(site(aquifer=Aquifer(100), **parts, **way))
    expected = np.sqrt(400 - 375 * X / 1000 + 0.005 / K * X * (1000 - X))
    np.testing.assert_allclose(heads(solution, ALONG) - 100, expected, rtol=0.005)
    through, recharge = 400 * K * 375 / 2000, 400 * 0.005 * 1000
    expected = [through - recharge / 2, -through - recharge / 2]
    assert inflows(solution, "boundaries") == pytest.approx(expected, rel=0.001)
    assert solution.budget.relative_imbalance < 1e-8


@ways
@pytest.mark.parametrize("resistance", [100, 1e7, 1e20])
def test_dupuit_with_a_wall(way, resistance):
    wall = fault(*ACROSS, resistance=resistance)
    solution = solve(
        site(aquifer=Aquifer(100), boundaries=between(120, 105), barriers=[wall], **way)
    )
    flow = 375 / 2 / (1000 / K + resistance)
    expected = np.sqrt(np.where(X < 403, 400 - 2 * flow * X / K, 25 + 2 * flow * (1000 - X) / K))
    np.testing.assert_allclose(heads(solution, ALONG) - 100, expected, rtol=0.005)
    for found in (solution.outflow[1], abs(barrier_flows(solution)[0].net)):
        assert found * DAY == pytest.approx(400 * flow, rel=0.005, abs=1e-5)
    assert bool(notices_of(solution, "eased-seal")) == (resistance == 1e20)


@ways
def test_aquifer_that_is_full_at_one_end(way):
    solution = solve(site(aquifer=Aquifer(100, 110), boundaries=between(120, 105), **way))
    assert solution.outflow[1] * DAY == pytest.approx(400 * K * (150 - 12.5) / 1000, rel=1e-6)
    assert solution.saturated_thickness(ALONG[:1]) == pytest.approx(10)


@ways
def test_wall_that_is_full_on_one_side_passes_the_mean_thickness(way):
    wall, aquifer = fault(*ACROSS, resistance=1e6), Aquifer(100, 110)
    solution = solve(site(aquifer=aquifer, boundaries=between(120, 105), barriers=[wall], **way))
    for found in (solution.outflow[1], abs(barrier_flows(solution)[0].net)):
        assert found * DAY == pytest.approx(400 * 7.5 * 15 / 1e6, rel=0.001)


@ways
def test_boundary_acts_over_the_saturated_thickness(way):
    bank = Boundary(side="right", pressure=105 * HEAD, resistance=days(50))
    model = site(
        aquifer=Aquifer(100), boundaries=[Boundary(side="left", inflow=0.05 / DAY), bank], **way
    )
    # The flow 0.05·b passes the rock and the bank, which resist 100 and 50 days.
    thickness = max(np.roots([0.5, -0.05 * 150, -12.5]))
    assert solve(model).outflow[1] * DAY == pytest.approx(400 * 0.05 * thickness, rel=1e-5)


@ways
def test_river_and_lake_over_a_water_table(way):
    river = River(ACROSS, 112 * HEAD, 5, days(10))
    solution = solve(
        site(aquifer=Aquifer(100), boundaries=between(105, 0)[:1], rivers=[river], **way)
    )
    under = brentq(lambda b: 0.5 * (12 - b) - K * (b**2 - 25) / 2 / 403, 5, 12)
    assert inflows(solution, "rivers") == pytest.approx([400 * 0.5 * (12 - under)], rel=0.003)
    covered = site(aquifer=Aquifer(100), leakage=[Leakage(110 * HEAD, days(500))], **way)
    solution = solve(covered.with_added("sources", Source(-0.004 / DAY)))
    np.testing.assert_allclose(heads(solution, ALONG), 108, rtol=1e-8)


@ways
@pytest.mark.parametrize("rate", [1000, 5000])
def test_well_gets_no_more_than_with_its_level_at_the_base(way, rate):
    well, most = Well((0, 0), -rate / DAY, radius=0.2), np.pi * K * 400 / np.log(1000 / 0.2)
    model = site(island(1000), aquifer=Aquifer(100), boundaries=SHORE, wells=[well], **way)
    solution = solve(replace(model, observations=observed((0, 0), (3, 4))))
    gets = min(rate, most)
    assert inflows(solution, "wells") == pytest.approx([-gets], rel=0.003)
    expected = np.sqrt((400 - gets / (np.pi * K) * np.log(1000 / np.array([0.2, 5]))).clip(min=0))
    np.testing.assert_allclose(observed_heads(solution) - 100, expected, atol=0.06)
    assert solution.wells[0].is_dry == (rate > most)
    assert ("gets only 14" in " ".join(solution.warnings)) == (rate > most)
    assert solution.budget.relative_imbalance < 1e-6


@ways
def test_dewatered_pit_takes_what_its_sheet_piles_let_through(way):
    ring = (*island(100, 60).points, island(100, 60).points[0])
    well = Well((0, 0), pressure=110 * HEAD, radius=0.5)
    parts = {"boundaries": SHORE, "wells": [well], "barriers": [fault(*ring, resistance=200)]}
    solution = solve(site(island(1000), size=20, aquifer=Aquifer(100), **parts, **way))
    expected = 150 / (np.log(1000 / 0.5) / (2 * np.pi * K) + 200 / (2 * np.pi * 100))
    assert inflows(solution, "wells") == pytest.approx([-expected], rel=0.005)


@ways
def test_evaporation_dries_the_far_end(way):
    """The water reaches b·√(K/E) = 500 m from the boundary."""
    model = site(aquifer=Aquifer(100), boundaries=between(110, 0)[:1], **way)
    solution = solve(model.with_added("sources", Source(-0.004 / DAY)))
    assert inflows(solution, "sources") == pytest.approx([-400 * 500 * 0.004], rel=0.003)
    np.testing.assert_allclose(heads(solution, ALONG), 110 - X.clip(max=500) / 50, atol=0.1)
    assert solution.is_dry(ALONG)[X > 540].all() and not solution.is_dry(ALONG)[X < 480].any()
    assert len(notices_of(solution, "dry")) == 1
    assert np.isnan(observed_heads(solve(replace(solution.model, observations=observed((800, 9))))))


@ways
@pytest.mark.parametrize("recharge", [0, 1e-3])
def test_water_table_on_a_slope_that_rises_out_of_it(way, recharge, tmp_path):
    base = raster(tmp_path, lambda x, y: 100 + x / 40)
    parts = {"boundaries": between(110, 0)[:1], "sources": [Source(recharge / DAY)]}
    solution = solve(site(aquifer=Aquifer(base), **parts, **way))

    def slope(x, thickness):
        return recharge * (1000 - x) / (K * thickness) - 1 / 40

    expected = (10 - X / 40).clip(min=0)
    if recharge:
        expected = solve_ivp(slope, (0, 995), [10], "Radau", X, rtol=1e-8).y[0]
    error = np.abs(solution.saturated_thickness(ALONG) - expected)
    assert error.mean() < 0.03 and error.max() < 0.2
    assert solution.outflow[0] * DAY == pytest.approx(4e5 * recharge, abs=1e-4)
    assert recharge or "60% of the aquifer is dry" in solution.warnings[0]


@ways
def test_ridge_in_the_base_parts_two_basins(way, tmp_path):
    base = raster(tmp_path, lambda x, y: 100 + 30 * np.exp(-(((x - 500) / 100) ** 2)))
    solution = solve(site(aquifer=Aquifer(base), boundaries=between(120, 105), **way))
    assert [notice.kind for notice in solution.notices] == ["dry"]
    np.testing.assert_allclose(heads(solution, [(300, 99), (750, 99)]), [120, 105], atol=1e-4)


def test_base_above_the_top_is_named_with_its_place(tmp_path):
    with pytest.raises(ModelError, match=r"^base: must lie below the top, 5, but is 7"):
        Aquifer(7, 5)
    base = raster(tmp_path, lambda x, y: 100 + x / 40)
    with pytest.raises(ModelError, match=r"^aquifer.base: must lie below the top.* at \(99\d"):
        solve(site(aquifer=Aquifer(base, 120), boundaries=between(110, 110)))


def test_water_table_that_does_not_converge_is_an_error_with_a_place(monkeypatch):
    for limit in ("_USUAL_STEPS", "_MOST_STEPS"):
        monkeypatch.setattr(f"barrier_gui.darcy.system.unconfined.{limit}", 2)
    model = site(aquifer=Aquifer(100), boundaries=between(110, 110), sources=[Source(-1e-6)])
    with pytest.raises(SolveError, match=r"water table near \(\d.*did not converge"):
        solve(model)


def test_thin_layer_in_a_raster_is_resolved_or_warned_of(tmp_path):
    rock = raster(tmp_path, lambda x, y: np.where(x == 402.5, 0.01, K), scale=permeability(1))
    model = site(permeability=rock, boundaries=between(120, 105))
    assert notices_of(solve(model), "averaged-raster")
    solution = solve(replace(model, tolerance=0.02))
    assert solution.error.reached and solution.warnings == []
    assert solution.outflow[1] * DAY == pytest.approx(400 * 20 * 15 / (99.5 + 500), rel=0.02)


def test_smooth_rasters_of_conductivity_and_recharge(tmp_path):
    rock = raster(tmp_path, lambda x, y: K * np.exp(x / 500), scale=permeability(1))
    recharge = Source(raster(tmp_path, lambda x, y: x * y / 1e5, scale=1e-3 / DAY))
    solver, model = Solver(), site(permeability=rock, boundaries=between(120, 105))
    solution = solver.solve(model)
    expected = 400 * 20 * 15 * K / (500 * (1 - np.exp(-2)))
    assert solution.outflow[1] * DAY == pytest.approx(expected, rel=0.001)
    assert solution.warnings == []
    assert inflows(solver.solve(model.with_added("sources", recharge)), "sources") == pytest.approx(
        [400], rel=0.001
    )


@pytest.mark.parametrize("seed", [8, 13, 16, 21, 27, 34, 113, 210])
def test_hilly_base_that_falls_dry_converges(seed, tmp_path):
    for method in ("condensed", "enriched"):
        solution = solve(replace(rough_site(seed, tmp_path), method=method))
        assert solution.budget.relative_imbalance < 1e-6
