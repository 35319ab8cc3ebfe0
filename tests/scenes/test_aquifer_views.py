"""Pictures, plots and tables of rivers, wells, observations and dry ground, by closed forms."""

from dataclasses import replace

import numpy as np
import pyogrio.raw
import pytest
import shapely
from numerics.sites import DAY, HEAD, days, fault, island, site
from rasters import write_ascii_grid

from barrier_gui.analysis.inspection import inspect_cell
from barrier_gui.analysis.quick_error import quick_error
from barrier_gui.analysis.rivers import river_reaches
from barrier_gui.darcy import solve
from barrier_gui.model import Aquifer, Boundary, Box, Observation, Probe, River, Well
from barrier_gui.model.kinds import Leakage
from barrier_gui.model.raster import Raster
from barrier_gui.scenes.budget_tables import budget_tables
from barrier_gui.scenes.curves import probe_plots
from barrier_gui.scenes.geometry.labels import place_labels
from barrier_gui.scenes.options import ViewOptions, offered_fields
from barrier_gui.scenes.pictures.build import build_picture
from barrier_gui.scenes.pictures.dry_cover import DRY_PIXEL
from barrier_gui.scenes.pictures.marks import build_marks
from barrier_gui.scenes.report.files import write_contours, write_figures
from barrier_gui.scenes.residuals import Residuals
from barrier_gui.scenes.river_plots import river_plots

ENDS = Boundary(side="left", pressure=30 * HEAD), Boundary(side="right", pressure=20 * HEAD)


@pytest.fixture(scope="module")
def hillside(tmp_path_factory):
    """The base rises through the water table, which falls from 10.1 to 10 m, at y = 300 or so."""
    stem = tmp_path_factory.mktemp("hillside") / "base"
    base = Raster(write_ascii_grid(stem, lambda x, y: y / 30, (-50, -50, 1050, 450), 10))
    ends = [
        Boundary(line=((x, 0), (x, 290)), pressure=h * HEAD) for x, h in ((0, 10.1), (1000, 10))
    ]
    return solve(
        site(
            size=20,
            aquifer=Aquifer(base, 40),
            boundaries=ends,
            wells=(Well((500, 100), -1 / DAY, radius=0.2),),
            observations=(Observation((500, 380), 9 * HEAD), Observation((1200, 0), HEAD)),
            probes=(Probe(((300, 0), (300, 400))),),
        )
    )


def area(triangles):
    return np.abs(np.linalg.det(triangles[:, 1:, :2] - triangles[:, :1, :2])).sum() / 2


@pytest.mark.parametrize("field", ["both", "difference", "speed", "drawdown", "thickness"])
@pytest.mark.parametrize("height", [False, True])
def test_dry_ground_is_covered_and_has_no_contours(hillside, field, height):
    picture = build_picture(hillside, ViewOptions(field, height, arrows=True))
    assert picture.scale.has_dry_ground
    for pane in picture.panes:
        assert area(pane.dry) == pytest.approx(1000 * 98.5, rel=0.04)
        assert 0 < pane.lines["contours"][..., 1].max() < 308
        assert pane.lines["arrows"].mean(axis=1)[:, 1].max() < 325


def test_a_sampled_picture_shows_dry_ground_too(hillside):
    picture = build_picture(hillside, ViewOptions("recovered"), most_triangles=100)
    is_dry = (picture.panes[0].images[0].pixels == DRY_PIXEL).all(axis=2)
    assert is_dry.mean() == pytest.approx(0.246, abs=0.01)


def test_scales_hold_only_the_wet_ground(hillside):
    head, thickness = (build_picture(hillside, ViewOptions(f)).scale for f in ("both", "thickness"))
    assert (head.low / HEAD, head.high / HEAD) == pytest.approx((10, 10.1), abs=0.01)
    assert thickness.high == pytest.approx(10.1, abs=0.01)


def test_a_probe_shows_the_base_and_no_head_above_it(hillside):
    (plot,) = probe_plots(hillside, hillside.model, [0])
    curves = {curve.role: curve for curve in plot.curves}
    assert (curves["base"].at(390), curves["top"].at(100)) == pytest.approx((13, 40))
    head = curves["recovered"]
    assert head.x[np.isfinite(head.y)].max() == pytest.approx(302, abs=3)
    (plot,) = probe_plots(hillside, hillside.model, [0], field="thickness")
    assert plot.curves[1].at(150) == pytest.approx(10.07 - 5, abs=0.02)
    # The drawdown does not fall to zero at the edge of the water, where no flow crosses.
    (plot,) = probe_plots(hillside, hillside.model, [0], field="drawdown")
    assert np.nanmin(plot.curves[1].y) > 0.8 * np.nanmax(plot.curves[1].y)


def test_exported_contours_stop_at_dry_ground(hillside, tmp_path):
    write_contours(hillside, tmp_path / "contours.gpkg")
    lines = shapely.from_wkb(pyogrio.raw.read(tmp_path / "contours.gpkg")[2])
    assert shapely.get_coordinates(lines)[:, 1].max() == pytest.approx(302, abs=3)


def test_a_pressure_in_dry_ground_is_no_error(hillside):
    nodal = hillside.nodal_pressure - 5 * HEAD * (hillside.mesh.points[:, 1] > 340)
    estimate = solve(site(size=200, boundaries=ENDS, tolerance=0.01)).error
    other = replace(hillside, fields=replace(hillside.fields, nodal=nodal), error=estimate)
    error = quick_error(hillside, other)
    assert (error.pressure, error.largest) == (0, 0)


def test_observations_without_a_computed_value_say_why(hillside):
    residuals = Residuals.of(hillside, hillside.model)
    assert residuals.table().names == ["Observation 1 (dry)", "Observation 2 (outside)"]
    assert "1 in dry ground and 1 outside the domain" in residuals.summary()
    assert residuals.plot() is None


@pytest.mark.parametrize("tolerance", [None, 0.01])
def test_the_drawdown_is_thiems(tolerance):
    model = site(
        island(500, 60),
        size=25,
        boundaries=(Boundary(box=Box((-600, -600), (600, 600)), pressure=30 * HEAD),),
        wells=(Well((0, 0), -1000 / DAY, radius=0.2),),
        probes=(Probe(((0, 0), (450, 0))),),
        tolerance=tolerance,
    )
    solution, thiem = solve(model), lambda r: 1000 / (2 * np.pi * 200) * np.log(500 / r)
    picture = build_picture(solution, ViewOptions("drawdown"))
    assert len(picture.panes) == (1 if tolerance else 2)
    for sheet in (pane.sheet for pane in picture.panes):
        radii = np.hypot(*(sheet.points[:, :2] + solution.mesh.origin).T)
        assert sheet.values[radii > 80] / HEAD == pytest.approx(thiem(radii[radii > 80]), abs=0.02)
    (plot,) = probe_plots(solution, model, [0], field="drawdown")
    assert plot.y_unit.label() == "Drawdown (m)"
    assert plot.curves[-1].at(200) == pytest.approx(thiem(200), rel=0.02)
    row = budget_tables(solution).balance.values[1]
    assert row[1:] == pytest.approx([1000, -1000, 30 - thiem(0.2)], rel=0.005)


def test_a_block_has_a_drawdown_too(channel):
    solution = solve(channel(3, 0.25, "structured", wells=(Well((0.5, 0.5, 0.5), -1),)))
    for pane in build_picture(solution, ViewOptions("drawdown", inside="cutaway")).panes:
        at_ends = np.abs(pane.sheet.points[:, 0] - 0.5) > 0.5 - 1e-9
        assert pane.sheet.values[at_ends] == pytest.approx(0, abs=1e-6)
        assert pane.sheet.values[~at_ends].min() > 0


def test_a_well_that_falls_short_says_so():
    well = Well((500, 200), -1e5 / DAY, "Deep", radius=0.2)
    solution = solve(site(size=50, aquifer=Aquifer(0), boundaries=ENDS, wells=(well,)))
    balance = budget_tables(solution).balance
    assert balance.cautions[2].startswith('Well 1 "Deep" gets only')
    assert balance.cautions[2].endswith("of the 100000 m³/d asked.")
    assert balance.values[2, 3] == pytest.approx(0, abs=0.05)


def test_a_model_without_such_parts_gets_nothing_new(stepped):
    assert not {"drawdown", "thickness"} & set(offered_fields(stepped[2].model))
    assert budget_tables(stepped[2]).balance.headings == ["Part", "In", "Out"]


@pytest.mark.parametrize("tolerance", [None, 0.005])
@pytest.mark.parametrize("line", [((-100, 130), (1000, 290)), ((1000, 0), (0, 0))])
def test_a_river_gains_where_the_head_is_above_its_stage(line, tolerance):
    """So tight a bed leaves the head as it was: 30 − x/200, and 5 m less beyond the fault."""
    river, wall = River(line, 25 * HEAD, 1, days(1e4)), fault((500, 0), (500, 400), resistance=100)
    model = site(size=30, boundaries=ENDS, rivers=(river,), barriers=(wall,), method="enriched")
    solution = solve(replace(model, tolerance=tolerance))
    reaches = river_reaches(solution, 0)
    x = reaches.points[:, 0]
    expected = np.where(x < 0, np.nan, (5 - x / 200 - 5 * (x > 500)) / 1e4)
    assert reaches.gain_per_length * DAY == pytest.approx(expected, abs=3e-6, nan_ok=True)
    flows, levels = river_plots(solution, 0)
    gain, loss = flows.curves
    assert (gain.label, loss.label) == ("Aquifer feeds river", "River feeds aquifer")
    assert np.nanmin(gain.y) == 0 == np.nanmax(loss.y)
    assert levels.curves[1].y == pytest.approx(25)


def test_an_open_river_has_a_smooth_gain_that_adds_up_to_the_budget():
    """Water flows straight to it from both ends: 200 m²/d times (15/430 + 5/570)."""
    river = River(((430, 0), (430, 400)), 15 * HEAD, 10, days(0.01))
    solution = solve(site(size=20, boundaries=ENDS, rivers=(river,)))
    reaches = river_reaches(solution, 0)
    assert reaches.gain.sum() == pytest.approx(-solution.budget.of("rivers")[0].net_inflow)
    plotted = river_plots(solution, 0)[0].curves[0].y
    assert plotted == pytest.approx(200 * (15 / 430 + 5 / 570), rel=0.05)


def test_residuals_are_signed_and_follow_a_moved_observation():
    measured = (Observation((200, 100), 27 * HEAD, "A"), Observation((800, 100), 25 * HEAD))
    solution = solve(site(size=100, boundaries=ENDS, observations=measured))
    statistics = Residuals.of(solution, solution.model).statistics()
    assert statistics.startswith("Mean residual \N{MINUS SIGN}1 m, RMS 2.24 m")
    moved = replace(solution.model, observations=(measured[0], measured[1].with_location((50, 9))))
    picture = build_picture(solution, ViewOptions())
    dots = build_marks(moved, picture.options, picture)[0].dots
    assert [(dot.style, dot.lines) for dot in dots] == [
        ("too high", ["A", "+1 m"]),
        ("too high", ["+4.5 m"]),
    ]


def test_labels_keep_clear_of_each_other():
    dots, sizes = np.random.default_rng(0).uniform(0, 200, (40, 2)), np.tile([40, 12], (40, 1))
    middles = np.array([*place_labels(dots, sizes, 5, np.array([[0, 0], [200, 200]])).values()])
    boxes = shapely.box(*(middles - (20, 6)).T, *(middles + np.array([20, 6])).T)
    assert len(boxes) > 10
    assert shapely.union_all(boxes).area == pytest.approx(len(boxes) * 40 * 12)


def test_the_inspector_takes_the_saturated_thickness():
    wall = fault((500, 0), (500, 400), resistance=10)
    still = site(size=100, boundaries=ENDS[:1], barriers=(wall,))
    confined, open_ = solve(still), solve(replace(still, aquifer=Aquifer(25)))
    cell = confined.cuts.cells[0]
    expected = inspect_cell(confined, cell).stiffness * 5 / 20
    assert inspect_cell(open_, cell).stiffness == pytest.approx(expected, rel=1e-5, abs=0)


def test_the_figures_of_a_site_are_written(hillside, tmp_path):
    levels = (10.1 * HEAD, 10 * HEAD)
    model = replace(
        hillside.model,
        wells=(Well((500, 100), pressure=9.9 * HEAD, radius=0.2),),
        rivers=(River(((0, 50), (1000, 390)), levels, 2, days(1), levels, "Ditch"),),
        leakage=(Leakage(10 * HEAD, days(1e4), Box((100, 100), (200, 200))),),
        observations=(Observation((100, 100), 10 * HEAD),),
    )
    names = {path.name for path in write_figures(solve(model), tmp_path)}
    assert names > {"drawdown.png", "thickness.png", "river-1.svg", "observations.svg"}
    assert "Aquifer feeds drain" in (tmp_path / "river-1.svg").read_text(encoding="utf-8")
