"""Whatever a file's coordinate system, the model is in true metres east, north and up."""

import json

import numpy as np
import pyproj
import pytest
from samples import MISREAD, length, told, traces, write_layer

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.model import Box, Model

MERCATOR = "+proj=merc +lon_0=3 +datum=WGS84"
FEET_GRID = 'LOCAL_CS["Mine",LOCAL_DATUM["Mine",0],UNIT["foot",0.3048],AXIS["X",{}],AXIS["Y",{}]]'
WALL = "POLYGON Z ((500000 4e6 100, 500100 4e6 100, 500100 4e6 300, 500000 4e6 100))"


def heights(result):
    return result.model.domain.low[2], result.model.domain.high[2]


def test_a_wide_map_gets_a_projection_that_suits_it(imported):
    for barrier in imported(MISREAD / "wide.geojson").model.barriers:
        assert length(barrier) == pytest.approx(110_654, rel=1e-3)


def test_a_map_that_no_projection_suits_is_told_its_stretch(saved, imported):
    text = "id,lon,lat\n1,-60,-50\n1,-60,-49\n2,60,50\n2,60,51\n3,60,-50\n3,60,-49\n"
    assert "Warning: lengths in" in told(imported(saved(text)))


def test_the_models_own_stretch_is_measured_too(saved, imported):
    site = Model(Box((0, 8.3e6), (2e6, 8.5e6)), crs="EPSG:3857")
    result = imported(saved("lon,lat\n9,60\n9,60.01\n"), into=site)
    assert "from the true ones by up to 100%" in told(result)


@pytest.mark.parametrize("crs", [MERCATOR, pyproj.CRS(MERCATOR).to_wkt("WKT1_ESRI")])
def test_mercator_without_a_code(crs, tmp_path, saved, imported):
    # At 60° on the ellipsoid, Mercator's scale is 2 √(1 − e² sin² 60°) = 1.99497.
    path = write_layer(tmp_path / "a.shp", "LINESTRING (0 8362699, 1000 8362699)", crs)
    for result in (imported(path), imported(saved("0,8362699,1000,8362699\n"), crs=crs)):
        assert length(result.model.barriers[0]) == pytest.approx(1000 / 1.99497, rel=1e-3)


def test_a_zone_that_is_used_far_from_its_meridian(saved, imported):
    onto_map = pyproj.Transformer.from_crs(4326, 32632, always_xy=True)
    rows = [",".join(map(str, onto_map.transform(33, latitude))) for latitude in (15, 16)]
    result = imported(saved("\n".join(rows)), crs="EPSG:32632")
    assert length(result.model.barriers[0]) == pytest.approx(110_654, rel=1e-3)


def test_a_sites_own_numbers_under_a_national_system_are_kept(saved, imported):
    result = imported(saved("0,0,30,40\n"), crs="EPSG:31467")
    assert traces(result) == [((0, 0), (30, 40))] and "far outside" in told(result)


@pytest.mark.parametrize(("axes", "sign"), [(("EAST", "NORTH"), 1), (("WEST", "SOUTH"), -1)])
def test_a_local_grid_in_feet(axes, sign, tmp_path, imported):
    path = write_layer(tmp_path / "a.gpkg", "LINESTRING (0 0, 1000 500)", FEET_GRID.format(*axes))
    model = imported(path).model
    assert model.barriers[0].points[1] == pytest.approx((sign * 304.8, sign * 152.4))
    assert pyproj.CRS(model.crs).axis_info[0].unit_name == "metre"
    assert imported(path, into=model).model.barriers[1] == model.barriers[0]


def test_heights_in_feet_and_depths(tmp_path, imported):
    feet = imported(write_layer(tmp_path / "a.gpkg", WALL, "EPSG:26913+6360"))
    assert heights(feet) == pytest.approx((100 * 1200 / 3937, 300 * 1200 / 3937))
    assert (feet.model.domain.extent[0], feet.model.crs) == (100, "EPSG:26913")
    path = write_layer(tmp_path / "b.gpkg", WALL, "EPSG:32613+5715")
    assert heights(imported(path)) == heights(imported(path, z_axis="down")) == (-300, -100)
    assert heights(imported(path, z_axis="up")) == (100, 300)


def test_westings_and_southings_are_turned_north_up(saved, imported):
    result = imported(saved("0,2900000,0,2901000\n"), crs="EPSG:2053")
    start, end = np.array(traces(result)[0])
    assert (end - start)[1] == pytest.approx(-1000, rel=1e-3)


def test_feet_are_converted_once(saved, imported):
    path = saved("x (ft),y (ft)\n6500000,1850000\n6501000,1850000\n")
    for how in ({}, {"length_unit": "ft"}):
        result = imported(path, crs="EPSG:2229", **how)
        assert length(result.model.barriers[0]) == pytest.approx(304.8, rel=1e-3)


def test_a_map_across_the_date_line(saved, imported):
    line = {"type": "LineString", "coordinates": [[179.5, 0], [-179.5, 0]]}
    result = imported(saved(json.dumps(line), "a.geojson"))
    assert length(result.model.barriers[0]) == pytest.approx(111_319, rel=2e-3)


def test_numbers_that_may_be_degrees_and_a_system_that_is_no_map(saved, imported):
    path = saved("x,y\n9,45\n9.01,45.02\n")
    assert "if they are longitude and latitude" in told(imported(path))
    with pytest.raises(Ambiguity, match="not the coordinate system of a map"):
        imported(path, crs="EPSG:5715")
