"""The list of uncertain values: in the file, under edits, on the command line and in Python."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from numerics.sites import HEAD, days
from numerics.strips import (
    CONDUCTIVITY,
    GAUGES,
    OFFSET,
    PLACE,
    RESISTANCE,
    strip,
    strip_flow,
    strip_heads,
)

from barrier_gui import Barrier, Boundary, ModelError, Observation, Site
from barrier_gui.cli import main
from barrier_gui.files.model_file import format_model, read_model, write_model
from barrier_gui.model import PartRef, Uncertain, Well
from barrier_gui.model.doubts import with_doubt, with_doubts_following
from barrier_gui.model.editing.extrusion import extruded
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.uncertainty.fits.files import read_fitted_values

FAULT = PartRef("barriers", 0)


def test_the_fit_command_writes_the_model_and_its_values(tmp_path, capsys):
    write_model(
        strip(RESISTANCE, heads=strip_heads(1000), tolerance=0.01), path := tmp_path / "m.json"
    )
    assert main(["fit", str(path), "--quick", "--out", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    assert "Resistance of Fault: 1000 d (95%: " in out and not err
    content = json.loads((tmp_path / "fit.json").read_text())
    (parameter,) = content["parameters"]
    assert parameter["interval"][0] < days(1000) < parameter["interval"][1]
    assert content["rms"] < 1e-4 * HEAD
    fitted = read_model(tmp_path / "fitted.json")
    assert fitted.barriers[0].resistance(1e-3) == pytest.approx(parameter["value"])
    assert fitted.tolerance == 0.01
    assert read_fitted_values(tmp_path / "fit.json").values[0].value == parameter["value"]
    rows = csv.DictReader((tmp_path / "residuals.csv").read_text().splitlines())
    assert [float(row["computed"]) for row in rows] == pytest.approx(strip_heads(1000), abs=1e-3)
    with pytest.raises(ModelError, match="is not a fit"):
        read_fitted_values(path)


@pytest.mark.parametrize("command", [["fit"], ["ensemble", "--runs", "4"]])
@pytest.mark.parametrize(
    "entries, cause",
    [
        ([], 'mark a value as "not sure"'),
        ([{"what": "resistance", "of": "fault", "range": [1, 2]}], 'did you mean "Fault"?'),
        ([{"what": "resistance", "of": "Fault", "range": [2, 2]}], "uncertain[0].range: is empty"),
        ([{"what": "permeability", "range": [0, 2]}], "must be positive"),
        ([{"what": "storage", "range": [1, 2]}], "has no storage"),
        ([{"what": "rate", "range": [1, 2]}], "uncertain[0].of: is missing"),
        ([{"what": "permeability", "range": [1, 2]}] * 2, "the same value as uncertain[0]"),
    ],
)
def test_a_bad_list_gets_one_line(command, entries, cause, tmp_path, capsys):
    content = json.loads(format_model(strip(heads=strip_heads(100)))) | {"uncertain": entries}
    (path := tmp_path / "model.json").write_text(json.dumps(content))
    assert main([*command, str(path), "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_parts_of_one_name_change_together_and_touching_ones_move_as_one():
    halves = [((PLACE, -9), (PLACE, 200)), ((PLACE, 409), (PLACE, 200))]
    model = strip(RESISTANCE, OFFSET)
    model = replace(model, barriers=[replace(model.barriers[0], points=each) for each in halves])
    moved = UncertainValues(model).model_with(np.array([days(7), 30.0]))
    assert [each.resistance(1e-3) for each in moved.barriers] == pytest.approx([days(7)] * 2)
    assert {point[0] for each in moved.barriers for point in each.points} == {PLACE + 30}


def test_an_entry_follows_its_part():
    model = strip(RESISTANCE, CONDUCTIVITY)
    renamed = model.with_parts({FAULT: replace(model.barriers[0], name="Main")})
    assert with_doubts_following(model, renamed)[0].uncertain[0].of == "Main"
    without, losses = with_doubts_following(model, model.without([FAULT]))
    assert without.uncertain == (CONDUCTIVITY,) and "resistance of Fault" in losses[0]

    pumped = with_doubt(
        model.with_added("wells", Well((9, 9), -1.0)), "rate", [PartRef("wells", 0)]
    )
    assert (pumped.wells[0].name, pumped.uncertain[-1].of) == ("Well 1", "Well 1")
    pumped = replace(pumped, uncertain=(Uncertain("rate", (-2, -0.5), "Well 1"),))
    block = extruded(pumped, 0, 60)[0]
    assert (block.wells[0].rate, block.uncertain[0].range) == (-3, (-6, -1.5))


def test_a_script_fits_and_then_draws_from_the_fit(tmp_path):
    site = Site([(0, 0), (1000, 400)], time="d", conductivity=10, thickness=20, mesh_size=60)
    site.add(Boundary("left", head=25), Boundary("right", head=20))
    site.add(Barrier([(PLACE, -9), (PLACE, 409)], resistance=20, name="Fault"))
    heads = strip_heads(300) + np.random.default_rng(0).normal(0, 0.02, len(GAUGES))
    site.add(*(Observation((x, 170), head=h) for x, h in zip(GAUGES, heads, strict=True)))
    with pytest.raises(ModelError, match="give conductivity instead"):
        site.uncertain("permeability", (1, 2))
    site.uncertain("conductivity", (1, 100))
    site.uncertain("resistance", (1, 1e4), of="Fault")
    site.uncertain("conductivity", None)

    fit = site.fit()
    (found,) = fit.parameters
    assert found.interval[0] < 300 < found.interval[1] < 330
    assert fit.site.parts("Fault")[0].values["conductivity"] == pytest.approx(1 / found.value)
    assert fit.residuals["observation 1"] == pytest.approx(
        strip_heads(found.value)[0] - heads[0], abs=1e-4
    )

    runs = fit.site.ensemble(16, around=fit, workers=1, folder=tmp_path)
    assert np.median(runs.values) == pytest.approx(found.value, rel=0.01) and not runs.failures
    assert runs.results["outflow-2"] == pytest.approx(strip_flow(runs.values[:, 0]), rel=1e-4)
    assert runs.importance("outflow-2") == pytest.approx([1])
    assert runs.site(3).parts("Fault")[0].values["conductivity"] == pytest.approx(
        1 / runs.values[3, 0]
    )
    x, _, mean = runs.maps["mean"]
    assert mean[0] == pytest.approx(strip_heads(found.value, x=x), abs=0.01)
    assert (tmp_path / "mean.tif").exists()
