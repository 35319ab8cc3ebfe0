"""Fits, against closed forms and finite differences. scripts/validate.py has the long ones."""

from dataclasses import replace

import make_drawdowns as made
import numpy as np
import pytest
from numerics import fitted_sites as sites
from numerics.sites import DAY, HEAD, days, fault, permeability
from numerics.strips import CONDUCTIVITY, GAUGES, LENGTH, RESISTANCE, strip, strip_heads
from scipy import stats

from barrier_gui.darcy import Solver
from barrier_gui.darcy.linear import choice
from barrier_gui.files.resources import DOCS
from barrier_gui.model import Aquifer, ModelError, Observation, PartRef, Source, Uncertain
from barrier_gui.model.editing.pumping_test import Piezometer, PumpingTest, pumping_test_model
from barrier_gui.runtime import Cancelled, Monitor
from barrier_gui.scenes.maps.fault_colours import influences
from barrier_gui.uncertainty.fits.fitting import fit

NOISE = np.random.default_rng(1).normal(0, 0.01, len(GAUGES))


def said(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.mark.parametrize("start, tolerance", [(3, None), (3000, None), (3000, 0.01)])
def test_a_resistance_is_found_from_a_wrong_start(start, tolerance):
    model, steps = strip(RESISTANCE, resistance=start, heads=strip_heads(300)), []
    found = fit(replace(model, tolerance=tolerance), on_step=steps.append)
    assert found.values[0] == pytest.approx(days(300), rel=1e-3)
    assert found.model.barriers[0].resistance(1e-3) == pytest.approx(found.values[0])
    assert found.verdicts == ["determined"] and not found.warnings
    assert steps[0].rms > 100 * steps[-1].rms
    assert ("accurate answer" in found.check) == bool(tolerance)


def test_a_linear_problem_gets_the_interval_of_weighted_regression():
    per_recharge = GAUGES * (LENGTH - GAUGES) / (2 * 10 * 20)  # h = h₀ + N x (L − x) / 2T
    rises, weights = 2e-3 * per_recharge + NOISE, np.array([1, 2, 1, 3, 1, 0.5, 1, 2.0])
    recharge = Uncertain("rate", (0, 0.01 / DAY), "Rain")
    model = strip(recharge, barriers=[], sources=[Source(1e-4 / DAY, name="Rain")])
    rows = zip(GAUGES, strip_heads(0) + rises, weights, strict=True)
    found = fit(
        replace(model, observations=[Observation((x, 200), h * HEAD, weight=w) for x, h, w in rows])
    )

    column, data = weights * per_recharge, weights * rises
    best = column @ data / (column @ column)
    error = np.sqrt(np.sum((data - best * column) ** 2) / 7 / (column @ column))
    assert found.values[0] * DAY == pytest.approx(best, abs=0.1 * error)
    reach = (found.high - found.low)[0] / 2 * DAY
    assert reach == pytest.approx(stats.t.ppf(0.975, 7) * error, rel=0.03)


def test_a_sealing_fault_gets_a_lower_limit():
    wide = replace(RESISTANCE, range=(days(1), days(1e9)))
    found = fit(strip(wide, heads=strip_heads(1e12) + NOISE))
    assert found.verdicts == ["at least"] and found.value_text(0).startswith("at least")
    # At the limit, the heads must differ from those of a seal by about the noise.
    apart = np.linalg.norm(strip_heads(found.low[0] / days(1)) - strip_heads(1e12))
    assert 0.005 < apart < 0.05


def test_what_the_heads_cannot_show_is_said():
    along = replace(fault((100, 300), (900, 300), resistance=5), name="Along")
    model = strip(RESISTANCE, replace(RESISTANCE, of="Along"), heads=strip_heads(300) + NOISE)
    found = fit(model.with_added("barriers", along))
    assert found.verdicts == ["determined", "undetermined"]
    assert said(found, "do not determine the resistance of Along")

    # Heads alone fix only the product of the two.
    found = fit(strip(RESISTANCE, CONDUCTIVITY, heads=strip_heads(300) + NOISE))
    assert said(found, "cannot tell the resistance of Fault from the conductivity of the rock")
    assert found.values.prod() == pytest.approx(days(300) * permeability(10), rel=0.03)

    narrow = replace(RESISTANCE, range=(days(1), days(100)))
    found = fit(strip(narrow, heads=strip_heads(300) + NOISE))
    assert said(found, "ends at a bound for the resistance of Fault")
    assert found.values[0] == pytest.approx(days(100), rel=0.01)


def test_the_robust_loss_resists_an_outlier():
    model = strip(RESISTANCE, heads=strip_heads(300) + NOISE + 1.0 * (GAUGES == 600))
    plain, robust = fit(model), fit(model, is_robust=True)
    assert abs(plain.values[0] / days(300) - 1) > 0.2
    assert robust.values[0] == pytest.approx(days(300), rel=0.03)
    assert said(robust, "Far from the fit, against the rest: observation 5.")


def test_an_offset_is_found_over_the_steps_that_its_tips_make():
    true = sites.faulted_site(np.random.default_rng(2))
    true = replace(true, uncertain=(Uncertain("offset", (-150, 150), "West"),))
    measured = sites.measured(true, sites.computed_heads(true))
    values = sites.UncertainValues(measured)
    found = fit(values.settled_model(np.array([-90.0])))
    assert found.values[0] == pytest.approx(90, abs=20)  # half a cell
    assert found.model.uncertain[0].range == pytest.approx((-150, 150), abs=20)


def test_the_user_guides_drawdowns_give_back_the_values_of_their_closed_form():
    distance, minutes, drawdown = np.loadtxt(DOCS / "drawdowns.csv", delimiter=",", skiprows=1).T
    series = np.column_stack([60 * minutes, -HEAD * drawdown])
    piezometers = [Piezometer(f"{r} m", r, series[distance == r].tolist()) for r in (30, 90)]
    model = pumping_test_model(
        PumpingTest(800 / DAY, DAY, 0, 0.1, 20, 200 / DAY, 2e-4), piezometers
    )
    seal = replace(fault((60, 8000), (60, -8000), resistance=5000), name="Fault")
    doubts = RESISTANCE, CONDUCTIVITY, sites.about("storage", model.storage)
    found = fit(replace(model, barriers=[seal], uncertain=doubts, tolerance=None))
    true = days(made.RESISTANCE), permeability(made.CONDUCTIVITY), made.STORATIVITY / (20 * HEAD)
    assert found.values == pytest.approx(true, rel=0.05)
    transmissivity = float(found.summary.removeprefix("The rock's transmissivity is ").split()[0])
    assert transmissivity == pytest.approx(20 * made.CONDUCTIVITY, rel=0.02)


@pytest.mark.parametrize("changes", [{}, {"method": "enriched"}, {"aquifer": Aquifer(0.0)}])
def test_sensitivities_and_the_adjoint_agree_with_finite_differences(changes):
    model = replace(sites.noisy_case(0)[0], **changes)
    assert sites.sensitivity_errors(model).max() < 1e-4
    for collection in ("observations", "boundaries", "wells"):
        assert sites.influence_error(model, PartRef(collection, 0)) < sites.adjoint_limit(model)


@pytest.mark.parametrize("direct_limit", [0, 10**6])
def test_sensitivities_hold_in_a_closed_compartment(direct_limit, monkeypatch):
    monkeypatch.setitem(choice.DIRECT_LIMIT, 2, direct_limit)
    ring = fault((150, 120), (260, 120), (260, 230), (150, 230), (150, 120), resistance=1e6)
    doubts = RESISTANCE, sites.about("resistance", days(1e6), "Ring")
    model = strip(*doubts, heads=strip_heads(100), sources=[Source(1e-6 / DAY)])
    assert (
        sites.sensitivity_errors(model.with_added("barriers", replace(ring, name="Ring"))).max()
        < 1e-4
    )


def test_a_faults_influence_on_the_flow_is_that_of_a_resistor():
    model = strip(resistance=300).with_display(influence_on="boundary 1")
    changes, unit = influences(model, Solver().solve(model), Monitor())
    flow = 400 * 20 * 5 / (100 + 300)  # and ∂Q/∂ln R = −Q R / (L/K + R)
    assert changes[0] / unit.factor == pytest.approx(-flow * 0.75 * np.log(1.1), rel=1e-5)


def test_a_measurement_outside_is_left_out_by_name():
    stray = Observation((2000, 0), 0.0, "Stray")
    found = fit(strip(RESISTANCE, heads=strip_heads(300)).with_added("observations", stray))
    assert found.values[0] == pytest.approx(days(300), rel=1e-3)
    assert said(found, 'outside the domain: at observation 9 "Stray"')


def test_a_fit_needs_measurements_and_can_be_cancelled():
    with pytest.raises(ModelError, match="no measurements"):
        fit(strip(RESISTANCE))
    steps = []
    with pytest.raises(Cancelled):
        monitor = Monitor(is_cancelled=lambda: bool(steps))
        fit(strip(RESISTANCE, heads=strip_heads(3000)), monitor=monitor, on_step=steps.append)
    assert len(steps) == 1
