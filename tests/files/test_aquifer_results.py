"""What `solve` writes of rivers, leakage, wells, observations and a water table."""

import csv
import json

import numpy as np
import pyogrio.raw
import pytest
import pyvista
import shapely
from rasters import write_ascii_grid

from barrier_gui import (
    Boundary,
    Leakage,
    Observation,
    Probe,
    RasterFile,
    River,
    Site,
    Source,
    Uplift,
    Well,
)


def strip(**settings):
    return Site([(0, 0), (100, 50)], time="d", conductivity=10, mesh_size=5, **settings)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def solved(command, tmp_path, out):
    """Returns the summary, and what was printed."""

    def run(site, *flags):
        site.save(tmp_path / "site.json")
        status, printed, errors = command("solve", tmp_path / "site.json", "--out", out, *flags)
        assert (status, errors) == (0, "")
        return json.loads((out / "summary.json").read_text()), printed

    return run


@pytest.fixture
def river_site():
    """Per metre, the rock and the bed each resist 1/4 d/m, so 8 m²/d pass under 4 m of head."""
    site = strip(thickness=20)
    site.add(Boundary("left", head=14))
    site.add(River([(50, 0), (50, 50)], head=10, width=2, resistance=0.5, name="Brook"))
    site.add(Observation((25, 20), head=12.7, name="OW1"), Observation((75, 20), head=12.1))
    site.add(Observation((90, 20)), Observation((200, 20), head=5))
    return site


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_river_and_observations(river_site, solved, out):
    summary, printed = solved(river_site, "--tolerance", "0.002")
    budget = summary["budget"]
    flows = [budget[key][0] for key in ("rivers", "rivers_in", "rivers_out")]
    assert flows == pytest.approx([-400, 0, 400], rel=0.002) and budget["leakage"] == []
    assert summary["observations"] == pytest.approx(
        {"measured": 3, "compared": 2, "mean_residual": 0.1, "rms_residual": 0.05**0.5}, abs=0.01
    )
    first, second, unmeasured, outside = rows_of(out / "observations.csv")
    assert list(first)[:5] == ["name", "time", "continuous", "recovered", "observed"]
    assert (first["name"], first["time"], first["pressure_unit"]) == ("OW1", "", "m")
    levels = [float(first[key]) for key in ("continuous", "recovered", "observed")]
    assert levels == pytest.approx([13, 13, 12.7], abs=0.01)
    assert (second["name"], unmeasured["observed"]) == ("observation 2", "")
    assert (outside["recovered"], float(outside["observed"])) == ("", pytest.approx(5))
    reaches = rows_of(out / "river-1.csv")
    assert sum(float(row["gain"]) for row in reaches) == pytest.approx(400, rel=0.002)
    assert 'Inflow from river 1 "Brook": -' in printed and "at 2 of 3 observations" in printed


def test_leakage_takes_the_recharge(solved):
    site = strip()
    site.add(Leakage(head=10, resistance=500), Source(rate=0.002))
    summary, printed = solved(site)
    flows = [summary["budget"][key][0] for key in ("leakage", "leakage_in", "leakage_out")]
    assert flows == pytest.approx([-10, 0, 10])
    assert "Inflow from leakage 1: -10 m³/d" in printed


def test_a_well_under_a_water_table_follows_dupuit(solved, out):
    site = Site(shapely.Point(0, 0).buffer(100, 32), time="d", conductivity=10, base=5, mesh_size=8)
    site.add(Boundary(shapely.box(-100, -100, 100, 100), head=25))
    site.add(Well((0, 0), head=20, radius=0.2, name="Sump"))
    summary, printed = solved(site)
    rate = -np.pi * 10 * (20**2 - 15**2) / np.log(100 / 0.2)
    (well,) = summary["wells"]
    assert (well.pop("name"), well.pop("is_dry")) == ("Sump", False)
    assert well == pytest.approx({"rate": rate, "pressure": 20, "drawdown": 5}, rel=0.01)
    assert summary["dry_share"] == 0 and "head 20 m, drawdown 5 m" in printed
    grid = pyvista.read(out / "solution.vtu")
    distance = np.linalg.norm(grid.points, axis=1)
    is_away = distance > 15
    thickness = np.sqrt(20**2 + rate / (np.pi * 10) * np.log(100 / distance[is_away]))
    assert grid["saturated_thickness"][is_away] == pytest.approx(thickness, abs=0.05)
    assert grid["drawdown"][is_away] == pytest.approx(20 - thickness, abs=0.05)


def test_a_drawdown_that_cannot_be_had_is_said(solved, out):
    site = strip()
    site.add(Source(rate=0.002), Well((50, 25), head=10, radius=0.2))
    summary, printed = solved(site)
    assert (summary["wells"][0]["rate"], summary["wells"][0]["drawdown"]) == (
        pytest.approx(-10),
        None,
    )
    assert "There is no drawdown" in summary["warnings"][-1] and "There is no drawdown" in printed
    assert "drawdown" not in pyvista.read(out / "solution.vtu").point_data


def test_dry_ground_has_no_level(solved, out, tmp_path):
    """Still water at 6 m meets the base at x = 60."""
    base = write_ascii_grid(tmp_path / "base", lambda x, y: x / 10, (-10, -10, 110, 60), 5)
    site = strip(base=RasterFile(base, "m"))
    site.add(Boundary("left", head=6), Probe([(0, 20), (100, 20)]), Observation((80, 20), head=9))
    summary, printed = solved(site, "--samples", "5", "--method", "condensed")
    assert summary["dry_share"] == pytest.approx(0.4, abs=0.03)
    for key in ("continuous", "recovered"):
        levels = [row[key] and float(row[key]) for row in rows_of(out / "probe-1.csv")]
        assert levels == pytest.approx([6, 6, 6, "", ""])
        grid = pyvista.read(out / "solution.vtu")
        assert np.isnan(grid[key][grid.points[:, 0] > 60]).all()
        assert grid[key][grid.points[:, 0] < 59] == pytest.approx(6)
    assert rows_of(out / "observations.csv")[0]["recovered"] == ""
    assert summary["observations"]["rms_residual"] is None
    assert "Observation 1 at (80, 20) lies in dry ground" in printed


def test_the_uplift_on_a_flat_floor_is_the_mean_of_the_two_heads(solved):
    site = strip()
    site.add(Boundary([(0, 50), (40, 50)], head=56), Boundary([(60, 50), (100, 50)], head=52))
    site.add(Uplift([(40, 50), (60, 50)], name="Floor"))
    summary, printed = solved(site)
    (uplift,), (toe,) = summary["uplifts"], summary["exit_gradients"]
    assert (uplift["force"], uplift["force_unit"]) == (
        pytest.approx(9.80665 * 4 * 20, 0.01),
        "kN/m",
    )
    assert (toe["boundary"], toe["gradient"], toe["place"]) == (2, None, [60, 50])
    assert 'Force on uplift 1 "Floor": 78' in printed and "is unbounded at (60, 50)" in printed


def test_capture_zones_hold_the_pumped_water_or_their_lack_is_said(solved, out):
    centre = shapely.Point(5e5, 5e6)
    site = Site(centre.buffer(100), time="d", conductivity=10, thickness=20, mesh_size=15)
    site.add(Boundary(centre.buffer(101), head=25), Well(centre, rate=-500))
    site.set(travel_times=[30], porosity=0.25, tolerance=None)
    for crs, suffix in (("", ".gpkg"), ("EPSG:32632", ".geojson")):
        site.set(crs=crs)
        solved(site)
        (layer,) = out.glob("capture-zones.*")
        *_, (area,) = pyogrio.raw.read(layer, columns=["area"])
        assert (layer.suffix, area) == (suffix, pytest.approx([500 * 30 / (0.25 * 20)], rel=0.02))
    site.set(porosity=None)
    assert "need the rock's porosity" in solved(site)[1]
    assert not any(out.glob("capture-zones.*"))


def test_a_second_run_removes_the_first_ones_files_and_no_others(river_site, solved, out):
    first, _ = solved(river_site, "--figures", "--method", "condensed")
    assert set(first["files"]) == {path.name for path in out.iterdir()} > {"fields.png"}
    own = {"notes.png", "probe-7.csv", "river-9.csv"}
    for name in own:
        (out / name).write_text("the user's own")
    site = strip()
    site.add(Boundary("left", head=1))
    solved(site)
    assert {path.name for path in out.iterdir()} == {"summary.json", "solution.vtu", *own}


def test_a_table_of_measurements_is_not_overwritten(river_site, command, saved, tmp_path):
    table = saved("name,x,y,head\nOW1,25,20,12.7\n", "observations.csv")
    river_site.save(tmp_path / "site.json")
    status, _, errors = command("solve", tmp_path / "site.json", "--out", tmp_path)
    assert (status, "would be overwritten" in errors) == (2, True)
    assert table.read_text().startswith("name,x,y,head")
