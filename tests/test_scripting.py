"""The Python interface, against closed forms and against the model file's own numbers."""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest
import shapely

import barrier_gui
from barrier_gui import (
    Barrier,
    Boundary,
    Drain,
    Leakage,
    ModelError,
    Particle,
    RasterFile,
    River,
    Site,
    Source,
    Well,
    Zone,
)
from barrier_gui.model import KINDS

WATER_WEIGHT, DAY = 9806.65, 86400
ACROSS, BED = [(50, 0), (50, 50)], {"width": 2, "resistance": 0.5}
LOCATIONS = {
    "point": shapely.Point(30, 20),
    "line": shapely.LineString([(10, 10), (40, 30)]),
    "region": shapely.Polygon([(10, 10), (40, 10), (20, 30)]),
    "outline": shapely.LineString([(0, 0), (30, 0)]),
}


@pytest.fixture
def site():
    """10 days of rock and 10 of wall under 4 m of head pass 0.2 m/d, through 50 m by 20 m."""
    site = Site([(0, 0), (100, 50)], time="d", conductivity=10, thickness=20, mesh_size=7)
    site.add(Boundary("left", head=14, name="River"), Boundary("right", head=10))
    site.add(Barrier([(43, 0), (43, 50)], resistance=10, name="Wall"))
    return site


def test_the_example_in_the_docs_runs_in_twelve_lines(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    code, names = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {}
    assert len(code.splitlines()) <= 12
    monkeypatch.chdir(tmp_path)
    exec(code, names)
    budget = names["result"].budget
    assert budget["PW1"] == pytest.approx((0, 500))
    assert sum(flows.entering - flows.leaving for flows in budget.values()) == pytest.approx(
        0, abs=1e-5
    )
    assert names["result"].error.reached
    assert (tmp_path / "heads.png").read_bytes().startswith(b"\x89PNG")


def test_results_are_in_the_sites_units(site):
    result = site.solve()
    assert result.budget == {
        "River": pytest.approx((200, 0)),
        "boundary 2": pytest.approx((0, 200)),
    }
    assert result.barrier_flows == {"Wall": pytest.approx(200)}
    sample = result.sample([(20, 25), (80, 25)])
    assert sample.recovered == pytest.approx([13.6, 10.4])
    np.testing.assert_allclose(sample.velocity, [(0.2, 0)] * 2, atol=1e-8)
    profile = result.profile(shapely.LineString([(0, 20), (100, 20)]))
    assert profile.recovered[np.isclose(profile.distance, 43)] == pytest.approx([13.14, 11.14])
    assert result.profile([(0, 20), (40, 20)], samples=2).recovered == pytest.approx([13.8, 13.4])
    grid = result.mesh()
    assert grid.area == pytest.approx(5000)
    assert grid.get_data_range("recovered") == pytest.approx((10, 14))
    assert "200 in" in repr(result) and "m³/d" in result._repr_html_()


def test_quick_answer_has_both_of_the_papers_fields(site):
    result = site.solve_quick()
    assert result.error is None
    before_the_wall = result.sample([(42.9, 25)])
    assert before_the_wall.recovered == pytest.approx(13.14, abs=0.15)
    assert before_the_wall.continuous < before_the_wall.recovered
    assert len(result.figure().axes) > len(result.figure("recovered").axes)
    with pytest.raises(ModelError, match="solve_quick"):
        site.solve().figure("continuous")


def test_file_holds_si_numbers_and_opens_again(site, tmp_path):
    site.save(tmp_path / "site.json")
    saved = json.loads((tmp_path / "site.json").read_text())
    assert saved["boundaries"][0]["pressure"] == pytest.approx(14 * WATER_WEIGHT)
    assert saved["permeability"] == pytest.approx(10 / DAY * 1e-3 / WATER_WEIGHT)
    assert barrier_gui.solve(barrier_gui.load(tmp_path / "site.json")).outflow[1] == pytest.approx(
        200 / DAY
    )
    assert Site.open(tmp_path / "site.json").parts("River")[0].values == {"head": pytest.approx(14)}


def test_changes_take_effect_and_leave_a_copy_alone(site):
    before = site.copy()
    site.change("Wall", resistance=30, location=[(60, 0), (60, 50)])
    assert site.solve().barrier_flows["Wall"] == pytest.approx(100)
    site.change("boundary 2", head=None, inflow=-0.3)
    assert site.solve().budget["River"].entering == pytest.approx(300)
    before.remove("Wall")
    before.set(conductivity=20)
    assert before.solve().budget["River"].entering == pytest.approx(800)


def test_block_in_pressure_units():
    site = Site([(0, 0, 0), (10, 2, 3)], units="pressure", permeability=1e-12, mesh_size=1)
    site.add(Boundary([(0, 0, 0), (0, 2, 3)], pressure=1e5), Boundary("right", pressure=0))
    wall = shapely.Polygon([(4, 0, 0), (4, 2, 0), (4, 2, 3), (4, 0, 3)])
    site.add(
        Barrier(wall, aperture=0.1, permeability=1e-14),
        Zone([(5, 0, 0), (10, 2, 3)], permeability=1e-13),
    )
    result = site.solve()
    assert result.budget["boundary 2"].leaving == pytest.approx(
        6 * 1e5 * 1e-12 / 1e-3 / (5 + 10 + 50)
    )
    assert result.mesh().volume == pytest.approx(60)


def test_shapely_polygon_keeps_its_hole():
    site = Site(shapely.box(0, 0, 10, 10) - shapely.box(4, 4, 6, 6), units="none")
    site.add(Boundary("left", pressure=0), Source(rate=2))
    assert site.solve_quick().budget["source 1"].entering == pytest.approx(2 * 96)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_kind_has_a_class_that_takes_shapely_and_reads_back(kind, site, tmp_path):
    part_class = getattr(barrier_gui, kind.noun.title().replace(" ", ""))
    assert part_class.__name__ in barrier_gui.__all__
    keys = [value.key for value in kind.values if value.is_required] or [
        v.key for v in kind.values[:1]
    ]
    values = {
        {"pressure": "head", "permeability": "conductivity"}.get(key, key): 3.0 for key in keys
    }
    assert set(values) <= set(inspect.signature(part_class).parameters)
    site.add(part_class(LOCATIONS[kind.geometry], name="New", **values))
    site.save(tmp_path / "once.json")
    (found,) = Site.open(tmp_path / "once.json").parts("New")
    assert isinstance(found, part_class) and found.values == pytest.approx(values)
    site.remove("New")
    site.add(found)
    assert site.parts("New")[0].location == found.location


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda site: Well((1, 1), rat=1), 'Well.rat: is unknown; did you mean "rate"'),
        (lambda site: site.add(Well((1, 1))), "Well.rate: is missing"),
        (lambda site: site.add(Well((1, 1), rate=1), Well((1, 1, 1), rate=1)), "is 3D"),
        (lambda site: site.add(Boundary("top", pressure=1)), "give head instead"),
        (
            lambda site: site.add(Zone([(0, 0), (1, 1)], conductivity=-2)),
            "conductivity: must be positive and finite, not -2",
        ),
        (lambda site: site.add(Well(shapely.box(0, 0, 1, 1), rate=1)), "must be a Point"),
        (
            lambda site: site.add(
                Barrier(shapely.MultiLineString([[(0, 0), (1, 1)]] * 2), resistance=1)
            ),
            "a part for each",
        ),
        (lambda site: site.change("Wall", resistance=1, conductivity=5), "only one of the two"),
        (lambda site: site.change("Wal", resistance=1), 'did you mean "Wall"'),
        (lambda site: site.set(thickness=2, tolerance=5), "tolerance: must be a share"),
        (lambda site: site.solve(tolerance=0), "tolerance: must be a share"),
        (lambda site: Site([(0, 0), (1, 1)]), "conductivity: is missing"),
        (lambda site: Drain(ACROSS, head=1, floor=0), "Drain.floor: is unknown"),
        (lambda site: site.add(Drain(ACROSS, **BED)), "Drain.head: is missing"),
        (lambda site: site.add(River(ACROSS, head=[1, 2, 3], **BED)), "head: has 3 values for 2"),
        (lambda site: site.add(River(ACROSS, head=1, floor=2, **BED)), "River.floor: must not lie"),
        (lambda site: site.add(Leakage(head=1, resistance=-2)), "positive and finite, not -2"),
        (lambda site: site.add(Well((1, 1), head=1)), "Well.radius: is missing"),
        (lambda site: site.add(Well((1, 1), head=1, rate=1)), "exactly one of rate and head"),
        (lambda site: site.add(Particle((1, 1), direction="up")), "one of forward, backward"),
        (lambda site: site.set(top=3), "base: is missing"),
        (lambda site: site.set(base=4, top=3), "base: must lie below the top"),
        (lambda site: site.set(base="base.tif"), "base: must be a number"),
        (lambda site: site.set(porosity=25), "porosity: must be a share"),
        (lambda site: site.set(travel_times=[5, -2]), "positive and finite, not -2"),
        (lambda site: site.set(base=RasterFile("lost.tif", "m")), "lost.tif is missing"),
        (lambda site: site.set(base=RasterFile(__file__, "m/d")), "is no unit of the base"),
        (
            lambda site: site.add(Zone([(0, 0), (1, 1)], conductivity=RasterFile("k.tif", 1))),
            "cannot be a raster in a zone",
        ),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(site, action, message, tmp_path):
    site.save(tmp_path / "before.json")
    with pytest.raises(ModelError, match=re.escape(message)):
        action(site)
    site.save(tmp_path / "after.json")
    assert (tmp_path / "after.json").read_text() == (tmp_path / "before.json").read_text()
