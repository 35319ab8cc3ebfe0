"""Fault surfaces as new models, and files that go into a layered site."""

import csv
import json

import pytest

from barrier_gui import Site
from barrier_gui.files.model_file import read_model
from barrier_gui.model import ModelError

AS_BARRIERS = ("--as", "barriers", "--aperture", "0.01", "--permeability", "1e-18")


def tsurf(name, corners):
    vertices = [f"VRTX {i} {x} {y} {z}" for i, (x, y, z) in enumerate(corners, start=1)]
    lines = ["GOCAD TSurf 1", "HEADER {", f"name:{name}", "}", "TFACE", *vertices]
    return "\n".join([*lines, "TRGL 1 2 3", "TRGL 1 3 4", "END", ""])


@pytest.mark.parametrize(
    ("corners", "sides"),
    [
        ([(0, 0, 0), (0, 90, 0), (30, 90, -80), (30, 0, -80)], ["left", "right"]),
        ([(0, 0, 0), (90, 0, 0), (90, 80, -50), (0, 80, -50)], ["front", "back"]),
        ([(0, 0, 0), (90, 0, 0), (90, 80, -5), (0, 80, -5)], ["bottom", "top"]),
    ],
)
def test_the_flow_runs_across_an_imported_surface(corners, sides, command, saved, tmp_path):
    path, out = saved(tsurf("Default", corners), "Kern.ts"), tmp_path / "model.json"
    assert command("import", path, *AS_BARRIERS, "--out", out)[0] == 0
    model = read_model(out)
    assert [entry.side for entry in model.boundaries] == sides
    assert model.barriers[0].name == "Kern"


def test_parts_in_plan_go_into_a_layered_site(command, saved, tmp_path):
    out = tmp_path / "model.json"
    river = 'wkt,stage [m],width [m],resistance [d]\n"LINESTRING (0 300, 3000 400)",68,5,2\n'
    zone = 'wkt\n"POLYGON ((100 100, 600 100, 500 700, 100 100))"\n'
    outline = 'wkt\n"POLYGON ((0 0, 3000 0, 3000 2000, 1500 2400, 0 2000, 0 0))"\n'
    files = {
        AS_BARRIERS: "x1,y1,x2,y2\n300,900,500,1900\n",
        ("--as", "wells"): "name,x,y,rate [m3/d]\nP,700,1500,-200\n",
        ("--as", "observations"): "name,x,y,z,head [m]\nO,900,1200,10,68\n",
        ("--as", "rivers"): river,
        ("--as", "zones", "--permeability", "1e-12"): zone,
        ("--as", "domain"): outline,
    }
    into = "layered-site"
    for flags, text in files.items():
        status, _, errors = command("import", saved(text), *flags, "--into", into, "--out", out)
        assert (status, errors) == (0, "")
        into = out
    model = read_model(out)
    assert model.barriers[-1].points == ((300, 900), (500, 1900))
    assert (model.wells[-1].point, model.observations[0].point) == ((700, 1500), (900, 1200, 10))

    assert (
        command(
            "solve",
            out,
            "--out",
            tmp_path / "out",
            "--method",
            "condensed",
            "--mesh-size",
            "200",
            "--figures",
        )[0]
        == 0
    )
    layers = json.loads((tmp_path / "out" / "summary.json").read_text())["budget"]["layers"]
    assert sum(each["wells_out"] - each["wells_in"] for each in layers) == pytest.approx(1200)
    assert layers[0]["below_out"] == pytest.approx(layers[1]["above_in"])
    with (tmp_path / "out" / "river-1.csv").open(encoding="utf-8") as file:
        reaches = list(csv.DictReader(file))
    net = layers[0]["rivers_out"] - layers[0]["rivers_in"]
    assert sum(float(reach["gain"]) for reach in reaches) == pytest.approx(net)
    assert all(65 < float(reach["recovered"]) < 70 for reach in reaches)
    assert layers[0]["rivers_in"] > 0 == layers[2]["rivers_in"]


def test_a_script_keeps_the_extent_of_a_part_that_it_copies(tmp_path):
    site = Site.open("layered-site")
    site.add(*site.parts("Cut-off wall"))
    site.save(tmp_path / "model.json")
    assert read_model(tmp_path / "model.json").barriers[-1].extent.layers == (1, 1)
    with pytest.raises(ModelError, match="each layer of this site has its own"):
        site.set(conductivity=3)
