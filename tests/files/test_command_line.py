import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import pyvista

from barrier_gui.files.examples import EXAMPLES
from barrier_gui.files.model_file import read_model
from barrier_gui.files.tables_out import write_table
from barrier_gui.model import Boundary, Box

EAST = 615850.13
# Rock and wall have a resistance of 1 each, so the flux is 1/2 and so is the jump.
WALL = {
    "version": 1,
    "domain": {"box": [[EAST, 0], [EAST + 1, 1]]},
    "barriers": [
        {"points": [[EAST + 0.43, 0], [EAST + 0.43, 1]], "aperture": 1, "permeability": 1}
    ],
    "boundaries": [{"side": "left", "pressure": 1}, {"side": "right", "pressure": 0}],
    "probes": [{"points": [[EAST, 0.3], [EAST + 1, 0.3]]}],
    "mesh": {"size": 0.2},
}
AS_BARRIERS = ("--as", "barriers", "--aperture", "0.01", "--permeability", "1e-5")


@pytest.fixture
def solve_wall(command, saved, tmp_path):
    def run(*flags, **changes):
        path = saved(json.dumps(WALL | changes), "wall.json")
        status, _, errors = command("solve", path, "--out", tmp_path / "out", *flags)
        assert (status, errors) == (0, "")
        with (tmp_path / "out" / "probe-1.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        return json.loads((tmp_path / "out" / "summary.json").read_text()), rows

    return run


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def run_program(*words, **environment):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    env = {key: value for key, value in os.environ.items() if key not in hidden} | environment
    command = [sys.executable, *map(str, words)]
    return subprocess.run(
        command, env=env, capture_output=True, text=True, timeout=300, check=False
    )


def test_solve_writes_the_summary_the_exact_profile_and_the_fields(solve_wall, tmp_path):
    summary, rows = solve_wall("--method", "enriched")
    assert summary["outflow"] == pytest.approx([-0.5, 0.5])
    assert summary["unknowns"] > summary["nodes"] and summary["cells"] > summary["cut_cells"] > 0
    assert summary["warnings"] == [] and summary["seconds"]["solving"] >= 0
    (wall,) = summary["budget"]["barriers"]
    assert (wall["gross_flow"], abs(wall["largest_jump"])) == pytest.approx((0.5, 0.5))

    assert list(rows[0]) == ["distance", "x", "y", "continuous", "recovered"]
    at_wall = np.isclose(column(rows, "distance"), 0.43)
    assert column(rows, "recovered")[at_wall] == pytest.approx([0.785, 0.285])

    grid = pyvista.read(tmp_path / "out" / "solution.vtu")
    assert grid.points.dtype == np.float64 and grid.points[:, 0].min() == EAST
    assert grid.area == pytest.approx(1)
    np.testing.assert_allclose(grid["velocity"], [[0.5, 0, 0]] * grid.n_cells, atol=1e-6)
    assert set(grid.point_data) == {"continuous", "recovered"}


def test_flags_override_the_model(solve_wall):
    own, _ = solve_wall(method="enriched")
    flags = ("--samples", "4", "--mesh-size", "0.05", "--method", "condensed", "--refine", "0")
    summary, rows = solve_wall(*flags, method="enriched", mesh={"size": 0.2, "refine": 3})
    assert column(rows, "distance") == pytest.approx([0.125, 0.375, 0.625, 0.875])
    assert summary["method"] == "condensed" and 8 < summary["nodes"] / own["nodes"] < 24


def test_exports_are_in_the_shown_units_and_name_them(solve_wall, tmp_path):
    units = {"system": "pressure", "pressure": "bar", "time": "d"}
    summary, rows = solve_wall("--method", "enriched", units=units, crs="EPSG:32632")
    assert (summary["outflow"][1], summary["units"]["flow"]) == (pytest.approx(43200), "m³/d")
    assert (float(rows[0]["recovered"]), rows[0]["pressure_unit"]) == (pytest.approx(1e-5), "bar")
    grid = pyvista.read(tmp_path / "out" / "solution.vtu")
    assert grid["recovered"].max() == pytest.approx(1e-5)
    assert [grid.field_data[key][0] for key in ("velocity_unit", "crs")] == ["m/d", "EPSG:32632"]


def test_a_3d_example_is_solved_by_name(command, tmp_path):
    assert command("solve", "cube", "--mesh-size", "0.2", "--out", tmp_path)[0] == 0
    assert json.loads((tmp_path / "summary.json").read_text())["outflow"][0] == pytest.approx(
        3 / 16
    )
    assert (
        (tmp_path / "probe-1.csv").read_text().startswith("distance,x,y,z,continuous,recovered\n")
    )
    assert pyvista.read(tmp_path / "solution.vtu").volume == pytest.approx(1)


def test_a_second_run_leaves_no_probe_of_the_first(solve_wall, tmp_path):
    solve_wall(probes=WALL["probes"] * 2)
    solve_wall()
    assert not (tmp_path / "out" / "probe-2.csv").exists()


def test_import_makes_a_model_that_solves_as_it_is(command, saved, tmp_path):
    out = tmp_path / "model.json"
    status, output, _ = command("import", saved("0,0,4,3\n1,2,2,5\n"), *AS_BARRIERS, "--out", out)
    model = read_model(out)
    assert status == 0 and "2 barriers" in output
    assert (model.domain, model.permeability) == (Box((0, 0), (4, 5)), 1)
    assert model.boundaries == (Boundary("left", pressure=1), Boundary("right", pressure=0))
    assert command("solve", out, "--out", tmp_path)[0] == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "regualr"], 'did you mean "regular"'),
        (["solve", "realistic"], "its traces do not ship"),
        (["solve", "missing.json"], "missing.json: No such file"),
        (["solve", "open.json"], "open.json: boundaries: no boundary holds a pressure"),
        (["solve", "regular", "--mesh-size", "1e-9"], "mesh.size: 1e-09 would make"),
        (["solve", "regular", "--mesh-size", "nan"], "--mesh-size: must be finite"),
        (["solve", "regular", "--samples", "0"], "--samples: must be a whole number"),
        (["import", "six.csv", *AS_BARRIERS], "six.csv: line 1: the rows have 6 numbers"),
        (["import", "six.csv", *AS_BARRIERS], '--columns "x,y,..."'),
        (
            ["import", "six.csv", "--as", "fractures", "--columns", "x,y,..."],
            "--aperture is needed",
        ),
    ],
)
def test_bad_input_is_one_line_and_status_2(words, message, command, saved, tmp_path, monkeypatch):
    saved(json.dumps(WALL | {"boundaries": []}), "open.json")
    saved("0,0,1,1,2,3\n", "six.csv")
    monkeypatch.chdir(tmp_path)
    status, output, errors = command(*words, "--out", "out")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert not (tmp_path / "out").exists()


def test_import_never_overwrites_its_source(command, saved):
    path = saved("0,0,1,1\n")
    assert command("import", path, *AS_BARRIERS, "--out", path)[0] == 2
    assert path.read_text() == "0,0,1,1\n"


def test_examples_are_listed(command):
    assert [line.split()[0] for line in command("examples")[1].splitlines()] == list(EXAMPLES)


def test_convergence_passes_and_can_fail(command, monkeypatch):
    status, output, _ = command("convergence", "--up-to", "11")
    assert status == 0 and "12 of 12 errors" in output
    monkeypatch.setattr("barrier_gui.commands.convergence.TOLERANCE", 1e-9)
    assert command("convergence", "--up-to", "11")[0] == 1


def test_solve_loads_neither_qt_nor_vtk(tmp_path):
    words = ("-X", "importtime", "-m", "barrier_gui", "solve", "single-vertical", "--out", tmp_path)
    result = run_program(*words)
    assert result.returncode == 0 and "barrier_gui.darcy" in result.stderr
    assert "PySide6" not in result.stderr and "vtkmodules" not in result.stderr


def test_figures_need_no_display(tmp_path):
    words = ("solve", "sheet-pile", "--mesh-size", "1", "--figures", "--out", tmp_path)
    assert run_program("-m", "barrier_gui", *words).returncode == 0
    assert {".png", ".svg", ".gpkg"} <= {path.suffix for path in tmp_path.iterdir()}


@pytest.mark.skipif(sys.platform != "linux", reason="only X11 can lack a display")
@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({}, "there is no display"),
        ({"QT_QPA_PLATFORM": "xcb"}, "could not open the display"),
        ({"QT_QPA_PLATFORM": "minimal"}, "no OpenGL"),
    ],
)
def test_the_window_says_what_it_lacks(environment, message):
    result = run_program("-m", "barrier_gui", **environment)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr


def test_a_table_holds_no_formulas(tmp_path):
    write_table(tmp_path / "a.csv", ["@name", "flow"], [["=1+1", -2.5], [" -x\ny", float("nan")]])
    assert (tmp_path / "a.csv").read_text() == "'@name,flow\n'=1+1,-2.5\n' -x y,\n"


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("Souter_Red.txt", "54 barriers"),
        ("leftsideFaults.txt", "544 barriers"),
        ("KB11_traces.geojson", "707 barriers"),
        ("traces.gpkg", "28 barriers"),
        ("faults.shp", "139 features"),
        ("WTRA-SFFS-LABS-Hollywood_fault-CFM5_2000m.ts", "369 triangles"),
        ("Jordan.dxf", "453 triangles"),
    ],
)
def test_real_files_import_and_solve(name, count, shared_file, command, tmp_path):
    path, out = shared_file(f"inputs/{name}"), tmp_path / "model.json"
    into = ()
    if name.startswith("KB11"):
        command("import", shared_file("inputs/KB11_area.geojson"), "--as", "domain", "--out", out)
        into = ("--into", out)
    assert count in command("import", path, *AS_BARRIERS, *into, "--out", out)[1]
    assert command("solve", out, "--out", tmp_path)[0] == 0
    inflow, outflow = json.loads((tmp_path / "summary.json").read_text())["outflow"]
    assert outflow > 0 and inflow == pytest.approx(-outflow, rel=1e-6, abs=0)


def test_a_value_may_begin_with_a_dash_and_the_output_may_be_in_a_new_folder(command, saved):
    table = saved("9,0,0\n8,1,2\n")
    out = table.parent / "new" / "model.json"
    words = "import", table, "--as", "barriers", "--columns", "-,x,y", "--aperture", 1, "--out", out
    assert command(*words, "--permeability", 1)[0] == 0
    assert read_model(out).barriers[0].points == ((0, 0), (1, 2))
    status, _, message = command(*words, "--permeability", "-1e-3")
    assert (status, "--permeability: must be positive" in message) == (2, True)


def test_a_mistyped_command_and_a_file_for_a_folder_are_named(command, saved):
    status, _, message = command("slove", "regular", "--out", "results")
    assert (status, 'did you mean "solve"?' in message) == (2, True)
    status, _, message = command("solve", "regular", "--out", saved("x"))
    assert (status, "Is a file, but a folder is needed" in message) == (2, True)
