import json

import numpy as np
import pyogrio.raw
import pytest
import shapely
from samples import write_layer

from barrier_gui.analysis.paths.capture_zones import CaptureZone
from barrier_gui.files.gis_out import NotOnEarth, write_capture_zones, write_lines
from barrier_gui.model import Box, Model, PartRef, Units, Well

LINE = [(500_000, 0), (500_000, 4_982_950.4)]  # along 9° E, from the equator to 45° N


def test_an_overwritten_shapefile_leaves_no_old_index(tmp_path):
    path = tmp_path / "a.shp"
    write_layer(path, "LINESTRING (0 0, 1 1)", "EPSG:32611", layer_options={"SPATIAL_INDEX": "YES"})
    for name in ("a.sbn", "a.SBX", "a.qml"):
        (tmp_path / name).write_text("old")
    write_lines(path, [[(50, 50), (60, 60)]] * 2, {"name": ["A", "B"]}, "")
    assert len(pyogrio.raw.read(path, bbox=(40, 40, 70, 70))[2]) == 2
    assert {part.suffix for part in tmp_path.iterdir()} == {".shp", ".shx", ".dbf", ".cpg", ".qml"}


@pytest.mark.parametrize("crs", ["EPSG:32632", "+proj=utm +zone=32 +datum=WGS84"])
def test_geojson_is_in_longitude_and_latitude(crs, tmp_path):
    write_lines(tmp_path / "a.geojson", [[(*point, -7) for point in LINE]], {}, crs)
    document = json.loads((tmp_path / "a.geojson").read_text())
    points = np.array(document["features"][0]["geometry"]["coordinates"])
    assert "crs" not in document
    assert points == pytest.approx(np.array([[9, 0, -7], [9, 45, -7]]), abs=1e-6)


@pytest.mark.parametrize("crs", ["", 'LOCAL_CS["Mine",UNIT["metre",1]]'])
def test_geojson_needs_a_place_on_earth(crs, tmp_path):
    with pytest.raises(NotOnEarth, match=r"coordinate system.*GeoPackage"):
        write_lines(tmp_path / "a.geojson", [LINE], {}, crs)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson"])
def test_names_are_written_as_they_are(name, tmp_path):
    names = ["-200 m level", "=F1", "+A", "@B"]
    write_lines(tmp_path / name, [LINE] * 4, {"name": names}, "EPSG:32632")
    assert pyogrio.raw.read(tmp_path / name)[3][0].tolist() == names


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson"])
def test_capture_zones_keep_their_holes_wells_and_times(name, tmp_path):
    well, area = Well((500_000, 100), -1, name="Süd"), Box((499_000, 0), (501_000, 900))
    model = Model(area, wells=(well,), crs="EPSG:32632", units=Units("head", time="d"))
    small = shapely.Point(well.point).buffer(10)
    large = shapely.MultiPolygon([small.buffer(50) - small, shapely.box(500_200, 0, 500_210, 9)])
    zones = [
        CaptureZone(PartRef("wells", 0), days * 86400.0, shape, 1.0)
        for days, shape in ((50, small), (365, large))
    ]
    write_capture_zones(model, zones, tmp_path / name)
    about, _, shapes, columns = pyogrio.raw.read(tmp_path / name)
    values, shapes = dict(zip(about["fields"], columns, strict=True)), shapely.from_wkb(shapes)
    assert (values["name"].tolist(), values["time"].tolist()) == (["Süd"] * 2, [365, 50])
    assert shapely.is_valid(shapes).all()
    assert shapes[0].area / shapes[1].area == pytest.approx(large.area / small.area, rel=1e-4)
    assert about["crs"] == ("EPSG:4326" if name == "a.geojson" else model.crs)
