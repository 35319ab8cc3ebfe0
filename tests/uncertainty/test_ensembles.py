"""What an ensemble draws and what it makes of its runs, without a cluster."""

from dataclasses import replace

import numpy as np
import pytest
from numerics import fitted_sites
from numerics.sites import DAY, HEAD, days, island, permeability, site
from numerics.strips import (
    CONDUCTIVITY,
    OFFSET,
    PLACE,
    RESISTANCE,
    strip,
    strip_flow,
    strip_heads,
)

from barrier_gui.model import (
    Aquifer,
    Boundary,
    ModelError,
    Observation,
    SolveError,
    Uncertain,
    Well,
)
from barrier_gui.scenes import ensemble_plots
from barrier_gui.uncertainty.ensembles import running
from barrier_gui.uncertainty.ensembles.design import drawn_design, swept_design
from barrier_gui.uncertainty.ensembles.files import runs_table
from barrier_gui.uncertainty.ensembles.journal import open_journal
from barrier_gui.uncertainty.ensembles.layout import RunLayout
from barrier_gui.uncertainty.ensembles.result import Ensemble
from barrier_gui.uncertainty.fits.result import FittedValue, FittedValues


def run_here(design, order=None):
    runs = list(range(len(design))) if order is None else order
    batch = running.Runner(design.model).batch(runs, design.values[runs])
    records = tuple(sorted(batch.records, key=lambda each: each.run))
    return Ensemble(design, RunLayout.of(design.model), records, batch.maps)


def test_the_design_fills_the_ranges_and_more_runs_begin_with_the_same():
    model = strip(RESISTANCE, OFFSET)
    few, many = drawn_design(model, 20, 7).values, drawn_design(model, 64, 7).values
    assert np.array_equal(few, many[:20])
    assert not np.array_equal(few, drawn_design(model, 20, 8).values)
    shares = np.log10(many[:, 0] / days(1)) / 4, (many[:, 1] + 200) / 400
    assert np.all(np.histogram2d(*shares, 8, [(0, 1), (0, 1)])[0] == 1)


def test_runs_round_a_fit_keep_its_intervals_and_its_correlation():
    values = (
        FittedValue(RESISTANCE, "determined", days(100), days(50), days(300)),
        FittedValue(OFFSET, "determined", 60, 40, 80),
        FittedValue(CONDUCTIVITY, "at least", *map(permeability, (90, 10, 100))),
    )
    fit = FittedValues(values, np.array([[1, -0.8, 0], [-0.8, 1, 0], [0, 0, 1.0]]))
    # The fitted model lists them in another order, and its fault has moved.
    model = strip(CONDUCTIVITY, replace(OFFSET, range=(-260, 140)), RESISTANCE)
    conductivity, offset, resistance = drawn_design(model, 4096, 0, fit).values.T
    assert np.percentile(resistance, [2.5, 50, 97.5]) == pytest.approx(
        days(np.array([50, 100, 300])), rel=0.02
    )
    assert np.percentile(offset, [2.5, 97.5]) == pytest.approx([-20, 20], abs=0.3)
    assert np.percentile(conductivity, [0, 50, 100]) == pytest.approx(
        permeability(np.array([10, 1000**0.5, 100])), rel=0.01
    )
    assert np.corrcoef(offset, np.log(resistance))[0, 1] == pytest.approx(-0.8, abs=0.02)
    with pytest.raises(ModelError, match="another range"):
        drawn_design(strip(replace(OFFSET, range=(-9, 9))), 8, 0, fit)


def test_the_table_the_bands_and_the_maps_are_those_of_the_closed_form():
    design = drawn_design(strip(RESISTANCE, CONDUCTIVITY, OFFSET), 32, 1)
    found, drawn = run_here(design), design.values / [days(1), permeability(1), 1]
    header, rows = runs_table(found)
    table = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert table["outflow-2"] == pytest.approx(strip_flow(*drawn.T[:2]), rel=1e-7)
    assert table["shown-1"] == pytest.approx(drawn[:, 0])

    def heads(x):  # the fault is drawn northwards, so its right is the east
        return np.array([strip_heads(c, k, x, PLACE + offset) for c, k, offset in drawn])

    (probe,), (mean, deviation) = found.layout.tracks, found.spread_maps
    expected = np.percentile(heads(probe.x), [5, 25, 50, 75, 95], axis=0)
    assert found.band(probe) / HEAD == pytest.approx(expected, abs=1e-6)
    along = heads(mean.grid.centres[0])
    assert mean.values[7] / HEAD == pytest.approx(along.mean(axis=0), abs=1e-6)
    assert deviation.values[7] / HEAD == pytest.approx(along.std(axis=0, ddof=1), abs=1e-6)
    assert found.leading_values(1)[0] == 0 and 2 not in found.leading_values(1)


def test_a_sweep_takes_both_ends_and_leaves_the_rest():
    found = run_here(swept_design(strip(CONDUCTIVITY, RESISTANCE), 5, 1))
    plot = ensemble_plots.runs_plot(found, 1, 1)
    assert plot.curves[0].x == pytest.approx([1, 10, 100, 1000, 10_000])
    assert plot.curves[0].y == pytest.approx(strip_flow(plot.curves[0].x), rel=1e-6)


def test_the_chance_of_capture_is_that_of_the_circles():
    well, rates = Well((0, 0), -1.0, "Well"), Uncertain("rate", (-900 / DAY, -100 / DAY), "Well")
    edge = Boundary(box=island(300).bounds, pressure=0)
    model = site(island(300, 40), size=25, wells=[well], boundaries=[edge], uncertain=[rates])
    design = swept_design(replace(model, porosity=0.25, travel_times=(365 * DAY,)), 5, 0)
    capture = run_here(design).spread_maps[-1]
    radii = np.sqrt(np.linspace(900, 100, 5) * 365 / (np.pi * 20 * 0.25))
    distance = np.hypot(*np.meshgrid(*capture.grid.centres))[..., None]
    is_clear = np.abs(distance - radii).min(axis=-1) > 5
    assert np.array_equal(capture.values[is_clear], np.mean(distance < radii, axis=-1)[is_clear])


@pytest.mark.parametrize("changes", [{}, {"aquifer": Aquifer(0.0)}, {"tolerance": 0.05}])
def test_a_run_does_not_depend_on_those_before_it(changes):
    model = replace(fitted_sites.faulted_site(np.random.default_rng(0)), **changes)
    doubts = *model.uncertain[:2], Uncertain("offset", (-50, 50), "East")
    design = drawn_design(replace(model, uncertain=doubts), 4, 0)
    assert np.array_equal(run_here(design).numbers, run_here(design, [2, 0, 3, 1]).numbers)


def test_an_observation_outside_has_no_value_and_a_warning():
    model = strip(RESISTANCE, observations=[Observation((2000, 0), name="Stray")])
    found = run_here(drawn_design(model, 2, 0))
    assert np.isnan(found.numbers[:, -1]).all() and "Stray" in found.warnings[0]


def test_a_failed_run_is_a_row_and_is_counted(monkeypatch):
    solved = running.Runner._solved

    def fussy(runner, values):
        if values[0] > days(1000):
            raise SolveError("too tight")
        return solved(runner, values)

    monkeypatch.setattr(running.Runner, "_solved", fussy)
    found = run_here(drawn_design(strip(RESISTANCE), 16, 0))
    header, rows = runs_table(found)
    failed = [row for row in rows if row[header.index("failure")] == "too tight"]
    assert len(failed) == 4 and all(row[1] > days(1000) and np.isnan(row[2]) for row in failed)
    assert found.tally == "12 of 16 runs; 4 failed" and found.maps.count == 12
    assert "may be off by 25%" in found.warnings[0]
    assert sum("too tight" in name for name in ensemble_plots.run_table(found).names) == 4


def test_a_folder_resumes_only_its_own_ensemble(tmp_path):
    model = strip(RESISTANCE)
    found = run_here(design := drawn_design(model, 4, 0))
    with open_journal(tmp_path, design) as journal:
        journal.add(list(found.records), found.maps)
    with open_journal(tmp_path, drawn_design(replace(model, name="Renamed"), 9, 0)) as journal:
        records, maps = journal.read()
    assert np.array_equal([each.numbers for each in records], found.numbers)
    assert np.array_equal(maps.deviation, found.maps.deviation)
    for other, cause in [
        (drawn_design(replace(model, thickness=21), 4, 0), "another model"),
        (drawn_design(model, 4, 1), "another seed"),
        (drawn_design(model, 3, 0), "more than the 3 runs"),
    ]:
        with pytest.raises(ModelError, match=cause), open_journal(tmp_path, other) as journal:
            journal.read()
    (own := tmp_path / "own").mkdir()
    (own / "runs.csv").write_text("mine")
    with pytest.raises(ModelError, match="would be overwritten"), open_journal(own, design):
        pass
