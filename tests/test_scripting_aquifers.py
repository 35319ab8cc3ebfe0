"""Rivers, leakage, wells, a water table and rasters from Python, against closed forms."""

import array
import json
import re

import numpy as np
import pytest
import shapely
from matplotlib.text import Text
from rasters import write_ascii_grid, write_geotiff

import barrier_gui
from barrier_gui import (
    Boundary,
    Drain,
    Leakage,
    ModelError,
    Observation,
    Particle,
    RasterFile,
    River,
    Site,
    SolveError,
    Source,
    Uplift,
    Well,
    Zone,
)
from barrier_gui.files.resources import DOCS

WATER_WEIGHT, DAY = 9806.65, 86400
ACROSS, BOUNDS = [(50, 0), (50, 50)], (-10, -10, 110, 60)
BED = {"width": 2, "resistance": 0.5}


@pytest.fixture
def site():
    """From the left side to x = 50 the rock resists 1/4 d/m, and so does BED."""
    site = Site([(0, 0), (100, 50)], time="d", conductivity=10, thickness=20, mesh_size=5)
    site.add(Boundary("left", head=14, name="Lake"))
    return site


def test_the_raster_example_in_the_docs_runs(tmp_path, monkeypatch):
    page, names = (DOCS / "python.md").read_text(encoding="utf-8"), {}
    monkeypatch.chdir(tmp_path)
    write_geotiff("base", lambda x, y: 30 - y / 100, (0, 0, 1000, 600), 50)
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    river = names["result"].budget["river 1"]
    assert river.entering - river.leaving == pytest.approx(500 - 0.0005 * 1000 * 600)


def test_a_drain_stays_one_and_a_river_disconnects(site):
    site.add(Drain(ACROSS, head=10, name="Ditch", **BED))
    assert site.solve().budget["Ditch"] == pytest.approx((0, 400), rel=0.01)
    site.change("Ditch", head=18)
    site.add(Source(rate=0.001))
    assert site.solve_quick().budget["Ditch"] == pytest.approx((0, 0), abs=1e-6)
    (found,) = site.parts("Ditch")
    assert isinstance(found, Drain) and found.values == pytest.approx({"head": 18} | BED)
    site.change("Ditch", floor=17.5)
    assert site.solve_quick().budget["Ditch"] == pytest.approx((50 * 4 * 0.5, 0))
    assert isinstance(site.parts("Ditch")[0], River)


@pytest.mark.parametrize("sequence", [list, np.array, lambda values: array.array("d", values)])
def test_every_new_value_is_saved_in_si_units(site, sequence, tmp_path):
    site.add(River(ACROSS, head=sequence([10, 12]), floor=sequence([9, 11]), **BED))
    site.add(Boundary([(100, 0), (100, 50)], head=sequence([5, 6]), resistance=3))
    site.add(Particle((5, 5), direction="backward", name="P"))
    site.add(Zone([(0, 0), (9, 9)], conductivity=1, porosity=0.1))
    site.set(base=-3, top=30, porosity=0.3, travel_times=sequence([365, 50]))
    site.save(tmp_path / "site.json")
    model = barrier_gui.load(tmp_path / "site.json")
    river, bank = model.rivers[0], model.boundaries[1]
    levels = np.array([river.pressure, river.floor, bank.pressure]) / WATER_WEIGHT
    np.testing.assert_allclose(levels, [(10, 12), (9, 11), (5, 6)])
    assert bank.resistance == pytest.approx(3 * DAY * WATER_WEIGHT)
    assert (model.aquifer.base, model.aquifer.top, model.porosity) == (-3, 30, 0.3)
    assert (model.travel_times, model.zones[0].porosity) == ((50 * DAY, 365 * DAY), 0.1)
    assert site.parts("P")[0].values == {"direction": "backward"}
    site.change("P", direction="forward")
    site.set(base=None, travel_times=None)
    site.save(tmp_path / "site.json")
    assert not re.search("aquifer|travel|direction", (tmp_path / "site.json").read_text())


def test_leakage_and_observations(site):
    site.remove("Lake")
    site.add(Leakage(head=10, resistance=500), Source(rate=0.002))
    site.add(Observation((20, 20), head=10.6, name="OW"), Observation((30, 20), name="OW"))
    measured, other = site.solve_quick().observations.items()
    assert (measured[0], other[0]) == ('observation 1 "OW"', 'observation 2 "OW"')
    assert (measured[1].recovered, measured[1].residual) == pytest.approx((11, 0.4))
    assert (other[1].observed, other[1].residual) == (None, None)


def test_a_well_follows_thiem():
    circle = shapely.Point(0, 0).buffer(100, 32)
    site = Site(circle, time="d", conductivity=10, thickness=20, mesh_size=8)
    site.add(Boundary(shapely.box(*circle.bounds), head=25))
    site.add(Well((0, 0), rate=-500, radius=0.2, name="PW"))
    result, (inside, outside) = site.solve(), 500 / (400 * np.pi) * np.log([100 / 0.2, 100 / 30])
    well = result.wells["PW"]
    assert (well.rate, 25 - well.head, well.drawdown) == pytest.approx((-500, inside, inside), 0.01)
    assert result.drawdown([(30, 0), (200, 0)]) == pytest.approx(
        [outside, np.nan], 0.02, nan_ok=True
    )
    site.change("PW", rate=None, head=25 - inside)
    assert site.solve().wells["PW"].rate == pytest.approx(-500, rel=0.01)


def test_a_rivers_gain_by_reach(site):
    site.add(River(ACROSS, head=10, name="Brook", **BED))
    brook = site.solve().rivers["Brook"]
    assert brook.gain / (brook.end - brook.start) == pytest.approx(8, rel=0.03)
    assert brook.stage == pytest.approx(10) and brook.recovered == pytest.approx(12, abs=0.05)


def test_travel_times_and_capture_zones(site):
    """4 m over 100 m drive 0.4 m/d, which is 2 m/d in the pores."""
    site.add(Boundary("right", head=10), Particle((30, 20), direction="backward", name="P"))
    assert site.solve_quick().paths["P"].times is None
    site.set(porosity=0.2)
    result = site.solve_quick()
    path = result.paths["P"]
    assert (path.times[-1], *path.points[-1]) == pytest.approx((15, 0, 20), abs=1e-3)
    with pytest.raises(ModelError, match="travel times"):
        result.capture_zones()
    site.set(travel_times=[5])
    site.add(Well((60, 25), rate=-100, name="PW"))
    result = site.solve_quick()
    (zone,) = result.capture_zones()
    assert (zone.well, zone.time) == ("PW", 5)
    assert zone.shape.area == pytest.approx(100 * 5 / (0.2 * 20), rel=0.03)
    assert "Drawdown (m)" in {each.get_text() for each in result.figure("drawdown").findobj(Text)}


def test_uplift_and_exit_gradient_in_uniform_flow(site):
    site.change("Lake", head=64)
    site.add(Boundary("right", head=60, name="Tail"), Uplift([(0, 50), (100, 50)], name="Slab"))
    result = site.solve()
    slab = result.uplifts["Slab"]
    assert (slab.force, slab.mean_pressure) == pytest.approx((9.80665 * 1200, 9.80665 * 12), 1e-4)
    assert slab.resultant == pytest.approx((100 * (14 + 2 * 10) / (3 * 24), 50), rel=1e-4)
    assert result.exit_gradients["Tail"].gradient == pytest.approx(0.04)


def test_a_drawdown_that_cannot_be_had_raises_only_when_asked_for():
    site = Site([(0, 0), (1, 1)], units="none", mesh_size=0.1)
    site.add(Source(rate=3), Well((0.5, 0.5), pressure=2, radius=0.001))
    result = site.solve_quick()
    well = result.wells["well 1"]
    assert (well.rate, well.pressure) == pytest.approx((-3, 2))
    for ask in (lambda: well.drawdown, lambda: result.drawdown([(0.2, 0.2)])):
        with pytest.raises(SolveError, match="no drawdown"):
            ask()


def test_rasters_take_the_unit_of_their_pixels(site, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_geotiff("k", lambda x, y: 1e-4 + 0 * x, BOUNDS, 10)
    write_ascii_grid("rain", lambda x, y: 365.25 + 0 * x, BOUNDS, 10)
    site.set(conductivity=RasterFile("k.tif", "m/s"))
    site.add(Source(rate=RasterFile("rain.asc", "mm/yr"), name="Rain"))
    (rain,) = site.parts("Rain")
    site.remove("Rain")
    site.add(rain)
    monkeypatch.chdir(tmp_path.parent)
    result = site.solve()
    assert result.budget["Rain"].entering == pytest.approx(5)
    mound = 0.001 * 100**2 / (2 * 8.64 * 20)
    assert result.sample([(100, 25)]).recovered - 14 == pytest.approx(mound, rel=0.01)
    site.save(tmp_path / "site.json")
    assert json.loads((tmp_path / "site.json").read_text())["permeability"]["raster"] == "k.tif"


def test_dry_ground_has_no_head(site, tmp_path):
    in_feet = write_ascii_grid(tmp_path / "base", lambda x, y: x / 5 / 0.3048, BOUNDS, 5)
    site.set(base=RasterFile(in_feet, "ft"))
    result, points = site.solve_quick(), [(20, 20), (90, 20), (200, 20)]
    np.testing.assert_allclose(result.saturated_thickness(points), [10, 0, np.nan])
    np.testing.assert_allclose(result.sample(points).recovered, [14, np.nan, np.nan])
    np.testing.assert_allclose(result.profile([(0, 9), (100, 9)], 2).continuous, [14, np.nan])
