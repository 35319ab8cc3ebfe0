import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pyogrio.raw
import pytest
import shapely
from matplotlib import colormaps
from matplotlib.image import imread

from barrier_gui.analysis.norms import manufactured_model
from barrier_gui.darcy import solve
from barrier_gui.model import Boundary, Box, ModelError, Particle, PartRef, Probe, Units, Well
from barrier_gui.scenes.budget_tables import budget_tables
from barrier_gui.scenes.curves import jump_plot, probe_plots
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.report.field_figure import field_figure
from barrier_gui.scenes.report.files import save_figure, write_figures
from barrier_gui.scenes.report.plot_figure import plot_figure


def shares_in(path):
    """Where on the colour scale each pixel lies, or NaN for one of another colour."""
    table = colormaps["viridis"](np.linspace(0, 1, 256), bytes=True)[:, :3].astype(int)
    codes = np.round(imread(path)[..., :3] * 255).astype(int) @ [1, 256, 65536]
    shares = np.full(2**24, np.nan, np.float32)
    shares[table @ [1, 256, 65536]] = np.linspace(0, 1, 256)
    return shares[codes]


def test_the_figure_has_the_chosen_size_and_a_sharp_jump(stepped, tmp_path):
    options = ViewOptions(contours=False, features=False)
    save_figure(field_figure(stepped[2], options, (901, 503)), tmp_path / "fields.png")
    shares = shares_in(tmp_path / "fields.png")
    assert shares.shape == (503, 901)
    continuous, recovered = (half[np.isfinite(half)] for half in np.array_split(shares[200], 2))
    assert np.diff(recovered).min() == pytest.approx(-0.5, abs=0.02)
    assert np.diff(continuous).min() > -0.1


@pytest.mark.parametrize("field", ["both", "difference", "speed"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_every_view_can_be_saved(stepped, tmp_path, dimension, field):
    options = ViewOptions(field, height=True, edges=True, arrows=True, inside="cutaway", jumps=True)
    save_figure(field_figure(stepped[dimension], options, (500, 300)), tmp_path / "view.png")
    is_coloured = np.ptp(imread(tmp_path / "view.png")[:250, :, :3], axis=2) > 0.01
    assert is_coloured.mean() > 0.03


def test_figures_need_neither_a_display_nor_vtk(tmp_path):
    script = f"""
import sys
from dataclasses import replace
from barrier_gui.darcy import solve
from barrier_gui.files.examples import load_example
from barrier_gui.model import MeshSettings
from barrier_gui.scenes.report.files import write_figures
model = replace(load_example("cube"), mesh=MeshSettings(0.2, "structured"))
print(*(path.name for path in write_figures(solve(model), {str(tmp_path)!r})))
assert not [name for name in sys.modules if name.startswith(("PySide", "vtk", "pyvista"))]
"""
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, timeout=200)
    names = b"fields.png slices.png jumps.png map.pdf map.svg probes.svg contours.gpkg"
    assert output.split() == names.split()
    assert np.isfinite(shares_in(tmp_path / "fields.png")).any()


def test_layers_are_in_world_coordinates_and_shown_units(channel, tmp_path):
    east, north, head = 615850, 5846925, 9806.65
    model = replace(
        channel(size=10),
        domain=Box((east, north), (east + 100, north + 50)),
        boundaries=(Boundary(side="left", pressure=10 * head), Boundary(side="right", pressure=0)),
        particles=(Particle((east + 20, north + 7), "spill"),),
        units=Units("head"),
        crs="EPSG:32611",
    )
    write_figures(solve(model), tmp_path)
    meta, _, lines, (heads, units, answers) = pyogrio.raw.read(tmp_path / "contours.gpkg")
    assert (meta["crs"], meta["fields"][0], set(units)) == ("EPSG:32611", "head", {"m"})
    assert set(answers) == {"Quick answer"}
    bounds = shapely.bounds(shapely.from_wkb(lines))
    assert bounds[:, 0] - east == pytest.approx(100 - 10 * heads, abs=1e-5)
    assert sorted(set(heads)) == list(np.arange(0.5, 10, 0.5))
    meta, _, (line,), columns = pyogrio.raw.read(tmp_path / "paths.gpkg")
    row = {name: column[0] for name, column in zip(meta["fields"], columns, strict=True)}
    assert (row["name"], row["fate"], row["length"]) == ("spill", "outflow", pytest.approx(80))
    end = np.subtract(shapely.from_wkb(line).coords[-1], (east, north))
    assert end == pytest.approx((100, 7), abs=1e-2)


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_names_stay_plain_text_in_figures(stepped, tmp_path, suffix, start):
    name = r"$\broken{$ <b>"
    probes = (replace(stepped[2].model.probes[0], name=name),)
    model = replace(stepped[2].model, probes=probes, wells=(Well((0.2, 0.2), 0, name),))
    solution, path = solve(model), tmp_path / f"plot.{suffix}"
    figure = plot_figure(probe_plots(solution, model, [0], [(name, solution)]))
    save_figure(figure, path)  # as mathematics, the name would not parse
    assert path.read_bytes().startswith(start)
    assert name in figure.axes[0].get_title()
    save_figure(field_figure(solution, ViewOptions(), (400, 300)), path)
    with pytest.raises(ModelError, match=r"must end in \.png"):
        save_figure(figure, tmp_path / "plot.doc")


def test_the_exact_solution_is_plotted_where_there_is_one():
    model = replace(manufactured_model("a", 11), probes=(Probe(((0, 0.7), (1, 0.7))),))
    (plot,) = probe_plots(solve(model), model, [0])
    exact = plot.curves[-1]
    assert exact.label == "Exact"
    assert exact.at(0.3) == pytest.approx(np.sin(0.3) * np.sin(0.7))
    assert exact.at(0.8) == pytest.approx((np.sin(0.8) + np.cos(0.5)) * np.sin(0.7))
    assert plot.crossings == [(pytest.approx(0.5), "barriers", "barrier 1")]


def test_budget_tables_and_the_jump_plot_are_in_shown_units(stepped):
    solution = solve(replace(stepped[2].model, units=Units("pressure", "bar", time="d")))
    _, balance, barriers, _ = budget_tables(solution)
    flow = 0.5 * 86400
    assert balance.headings[1:] == ["In (m³/d)", "Out (m³/d)"]
    expected = np.array([[flow, 0], [0, flow], [flow, flow]])
    assert balance.values == pytest.approx(expected)
    assert barriers.values[0] == pytest.approx([flow, flow, 0.5e-5])
    assert jump_plot(solution, [PartRef("barriers", 0)]).curves[0].y == pytest.approx(0.5e-5)
