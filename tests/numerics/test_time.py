"""Runs in time against closed forms, the published case and the reference solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from reference.comparison import compare_run
from scipy.integrate import quad
from scipy.special import erfc, exp1
from sites import DAY, HEAD, days, fault, observed, permeability, site

from barrier_gui import solve
from barrier_gui.files.model_file import read_model
from barrier_gui.model import (
    Aquifer,
    Boundary,
    Box,
    Layer,
    Leakage,
    ModelError,
    SolveError,
    Source,
    Timing,
    Well,
)
from barrier_gui.model.editing.extrusion import extruded
from barrier_gui.model.timeline import dense_times

T, S, RATE, TOLERANCE = 200.0, 2e-4, 800.0, 0.005  # m²/d, and m³/d
WIDE, PLACES = Box((-6000, -6000), (6000, 6000)), np.array([[20, 0], [-30, 60], [0, -200]])
TIMES = np.geomspace(1e-5, 1, 26)  # days
RADII = np.hypot(*PLACES.T)


def pumping_test(schedule=((0, -RATE / DAY),), domain=WIDE, **parts):
    well = Well((0, 0), 0.0, radius=0.1, schedule=schedule)
    usual = {"storage": S / 20 / HEAD, "time": Timing(DAY), "observations": observed(*PLACES)}
    return site(domain, **usual | {"wells": [well], "tolerance": TOLERANCE} | parts)


def theis(radii, times):
    times = np.maximum(times, 1e-12)[:, None]
    return RATE / (4 * np.pi * T) * exp1(radii**2 * S / (4 * T * times))


def drawdowns(run, times=TIMES):
    graphs = run.hydrographs(np.append(0, times) * DAY).recovered
    return (graphs[0] - graphs[1:]) / HEAD


def assert_follows(run, expected, times=TIMES, tolerance=TOLERANCE):
    assert run.error.reached
    assert np.abs(drawdowns(run, times) - expected).max() < tolerance * np.abs(expected).max()
    assert max(run.at(time * DAY).budget.relative_imbalance for time in times[::4]) < 1e-6


def test_theis_and_its_recovery_hold_at_observations_and_in_the_well():
    run = solve(pumping_test([(0, -RATE / DAY), (DAY / 2, 0)]))
    times = np.append(TIMES, 0.5 + TIMES[:-2])
    assert_follows(run, theis(RADII, times) - theis(RADII, times - 0.5), times)
    expected = (theis(0.1, times) - theis(0.1, times - 0.5))[:, 0]
    levels = -run.hydrographs(times * DAY).levels[:, 0] / HEAD
    assert levels == pytest.approx(expected, abs=TOLERANCE * expected.max())
    assert not run.warnings


def test_hantush():
    factor = np.sqrt(T * 300)

    def well_function(radius, time):
        def integrand(log_y):
            return np.exp(-np.exp(log_y) - (radius / factor) ** 2 / 4 / np.exp(log_y))

        return quad(integrand, np.log(radius**2 * S / (4 * T * time)), 12)[0]

    expected = [[RATE / (4 * np.pi * T) * well_function(r, t) for r in RADII] for t in TIMES]
    assert_follows(solve(pumping_test(leakage=[Leakage(0, days(300))])), np.array(expected))


def test_a_sealing_fault_acts_as_an_image_well():
    seal = fault((70, -7000), (70, 7000), resistance=1e12)
    images = np.hypot(*(PLACES - [140, 0]).T)
    assert_follows(solve(pumping_test(barriers=[seal])), theis(RADII, TIMES) + theis(images, TIMES))


def test_the_published_case_is_met_at_all_its_readings():
    model = read_model(Path(__file__).parent / "cases" / "pumping-beside-a-fault.json")
    times, measured = np.transpose([each.series for each in model.observations])
    run = solve(replace(model, tolerance=TOLERANCE))
    assert measured.size == 120
    assert_follows(run, -measured / HEAD, times[:, 0] / DAY)


@pytest.mark.parametrize("method", ["condensed", "enriched"])
def test_a_sealed_compartment_falls_evenly_and_its_neighbour_stands_still(method):
    seal, box = fault((103, -300), (103, 300), resistance=1e14), Box((-200, -200), (300, 200))
    gauges = observed((-100, 50), (100, 0), (110, 0), (250, -100))
    model = pumping_test(domain=box, barriers=[seal], observations=gauges, tolerance=None)
    late = drawdowns(solve(replace(model, method=method)), np.array([0.8, 1.0]))
    assert np.diff(late[:, :2], axis=0)[0] / 0.2 == pytest.approx(RATE / (S * 303 * 400), rel=1e-5)
    assert np.abs(late[:, 2:]).max() < 1e-6 * late.max()


@pytest.mark.parametrize("method", ["condensed", "enriched"])
def test_the_drawdown_never_turns_back_while_pumping_goes_on(method):
    run = solve(pumping_test(method=method, tolerance=None))
    curves = drawdowns(run, dense_times(run.model, 20)[1:] / DAY)
    assert np.diff(curves, axis=0).min() > -1e-4 * curves.max()


@pytest.mark.parametrize("is_unconfined", [False, True])
def test_a_raised_head_spreads_as_the_error_function(is_unconfined):
    """A rise of a thousandth of the saturated thickness leaves a water table all but linear."""
    tolerance = 0.03 if is_unconfined else 0.01  # steps take far longer than modes
    rise, places, times = 0.02, np.array([10, 40, 120]), np.geomspace(1e-3, 1, 10)
    ground = {"aquifer": Aquifer(-20, specific_yield=0.02)} if is_unconfined else {}
    edge = Boundary("left", pressure=0, schedule=[(0, rise * HEAD)])
    gauges, storage = observed(*((x, 50) for x in places)), 1e-9 if ground else 0.02 / 20 / HEAD
    model = pumping_test(domain=Box((0, 0), (1000, 100)), wells=[], boundaries=[edge], **ground)
    model = replace(model, observations=gauges, storage=storage / (1 + 999 * is_unconfined))
    expected = -rise * erfc(places / np.sqrt(4 * T / 0.02 * times[:, None]))
    assert_follows(solve(replace(model, tolerance=tolerance)), expected, times, tolerance)


def test_a_full_screen_in_layers_gives_theis():
    rock, box = permeability(10), Box((-1500, -1500), (1500, 1500))
    layers = [Layer(-8, rock, top=0, storage=S / 20 / HEAD), Layer(-20, rock)]
    gauges, times = observed(*np.column_stack([PLACES, [-3, -10, -15]])), TIMES[:-7]
    model = pumping_test(domain=box, layers=layers, thickness=1, observations=gauges)
    model = replace(model, time=Timing(times[-1] * DAY), tolerance=0.03)
    assert_follows(solve(model), theis(RADII, times), times, 0.03)


def test_a_random_run_agrees_with_the_reference():
    """A lake's flow decays quickly in this one, and needs shorter steps than its levels do."""
    result = compare_run(4, 0.02)
    assert result.reached
    assert result.error < 0.02
    assert result.does_budget_close


def test_a_schedule_keeps_its_meaning_through_edits():
    plan = pumping_test(sources=[Source(0.0, schedule=[(0, 2e-8)])])
    block, _ = extruded(plan, 0, 40)
    assert block.wells[0].schedule == ((0, pytest.approx(-2 * RATE / DAY)),)
    assert block.sources[0].schedule == ((0, pytest.approx(2e-8 / 20)),)
    assert plan.wells[0].with_values(rate=None, pressure=0).schedule == ()


def test_a_year_of_daily_rates_is_the_sum_of_its_steps():
    rates, days = np.random.default_rng(0).uniform(0, 1, 365), np.arange(365.0)
    model = pumping_test(list(zip(days * DAY, -RATE * rates / DAY, strict=True)), tolerance=None)
    model = replace(model, time=Timing(365 * DAY), storage=400 * model.storage)
    times, steps = np.array([3.5, 100.1, 364.9]), np.diff(rates, prepend=0)
    expected = sum(step * theis(RADII, (times - day) / 400) for day, step in enumerate(steps))
    assert drawdowns(solve(model), times) == pytest.approx(expected, abs=0.01 * expected.max())


def test_a_cone_that_reaches_the_edge_is_reported():
    run = solve(pumping_test(domain=Box((-500, -500), (500, 500)), tolerance=None))
    assert "cone-at-edge" in [notice.kind for notice in run.notices]


def test_a_run_names_what_it_lacks():
    with pytest.raises(ModelError, match=r"storage.*is missing"):
        solve(pumping_test(storage=None))
    with pytest.raises(ModelError, match=r"storage.*positive"):
        pumping_test(storage=-1e-9)
    with pytest.raises(ModelError, match=r"schedule\[1\].*out of order"):
        pumping_test([(10, -1), (5, 0)])
    with pytest.raises(SolveError, match="no steady state to start from"):
        solve(pumping_test(wells=[Well((0, 0), -0.01)]))
