import json

import ezdxf
import numpy as np
import pyogrio.raw
import pytest
import shapely
from samples import length

from barrier_gui.files.gis_out import write_features, write_lines
from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.plan import ImportPlan
from barrier_gui.model import Box, Feature, MeshSettings, Model, ModelError, Units

SITE = Model(Box((0, 0), (10, 10)))
SQUARE, HOLE = [[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]], [[1, 1], [3, 1], [3, 3], [1, 3], [1, 1]]


def geojson(*geometries, crs="EPSG:32611", **properties):
    features = [
        {
            "type": "Feature",
            "geometry": shape and {"type": shape[0], "coordinates": shape[1]},
            "properties": {key: values[i] for key, values in properties.items()},
        }
        for i, shape in enumerate(geometries)
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": features})


def texts(result, kind):
    return " ".join(notice.text for notice in result.notices if notice.kind == kind)


def test_multipart_z_and_empty_geometries(saved, imported):
    text = geojson(
        ("MultiLineString", [[[0, 0, 5], [1, 1, 6]], [[2, 2, 5], [3, 1, 5]]]),
        None,
        ("MultiLineString", [[[0, 3], [1, 3]], [[1, 3], [2, 4]]]),
        ("Point", [1, 1]),
        Name=["A", "B", None, "D"],
    )
    result = imported(saved(text, "faults.geojson"))
    assert [(part.name, part.points) for part in result.model.barriers] == [
        ("A", ((0, 0), (1, 1))),
        ("A", ((2, 2), (3, 1))),
        ("", ((0, 3), (1, 3), (2, 4))),
    ]
    assert result.model.crs == "EPSG:32611"
    assert "feature 2" in texts(result, "skipped") and "feature 4" in texts(result, "skipped")
    assert "z values" in texts(result, "note")


def test_degrees_are_projected_to_metres(saved, imported):
    line = ("LineString", [[9, 45], [9, 45.01]])
    result = imported(saved(geojson(line, crs=None), "faults.geojson"))
    # A degree of latitude is 111,132 m at 45°, and UTM's scale is 0.9996 on the zone's meridian.
    assert length(result.model.barriers[0]) == pytest.approx(1111.32 * 0.9996, rel=1e-5)
    assert result.model.crs == "EPSG:32632"
    assert "projected" in texts(result, "note")


def test_a_table_of_degrees_lands_on_the_models_map(saved, imported):
    site = Model(Box((499_000, 4_982_000), (501_000, 4_985_000)), crs="EPSG:32632")
    model = imported(saved("id,lat,lon\n1,45,9\n1,45.01,9\n"), into=site).model
    assert model.barriers[0].points[0] == pytest.approx((500_000, 4_982_950.4), abs=0.1)


@pytest.mark.parametrize(
    ("crs", "start", "metres"),
    [("EPSG:3857", (1e6, 8_399_738), 500), ("EPSG:2229", (6.5e6, 1.85e6), 304.8)],
    ids=["web map at 60 degrees", "feet"],
)
def test_false_metres_are_made_true(crs, start, metres, saved, imported):
    line = ("LineString", [start, (start[0] + 1000, start[1])])
    model = imported(saved(geojson(line, crs=crs), "faults.geojson")).model
    assert length(model.barriers[0]) == pytest.approx(metres, rel=5e-3)


def test_metres_in_geojson_without_a_system_stay_metres(saved, imported):
    result = imported(saved(geojson(("LineString", [[0, 0], [700, 600]]), crs=None), "a.geojson"))
    assert (result.model.barriers[0].points, result.model.crs) == (((0, 0), (700, 600)), "")
    assert "taken for metres" in texts(result, "warning")


def test_an_unknown_system_is_a_question(saved, imported):
    path = saved(geojson(("LineString", [[0, 0], [7, 6]]), crs="Mine grid"), "a.geojson")
    with pytest.raises(Ambiguity, match='"Mine grid" is not a known'):
        imported(path)
    with pytest.raises(Ambiguity, match="is not a known"):
        imported(path, crs="\ud800")
    assert imported(path, crs="none").model.barriers[0].points == ((0, 0), (7, 6))


def test_a_domain_with_a_hole_resets_a_mesh_size_that_no_longer_suits(saved, imported):
    tiny = Model(Box((0, 0), (1, 1)), mesh=MeshSettings(0.001))
    model = imported(saved(geojson(("Polygon", [SQUARE, HOLE])), "a.geojson"), "domain", tiny).model
    assert (model.domain.measure, len(model.domain.holes), model.mesh.size) == (77, 1, None)


def test_zones_take_their_permeability_and_a_bow_tie_is_mended(saved, imported):
    bow_tie = [[4, 4], [6, 6], [6, 4], [4, 6], [4, 4]]
    text = geojson(("Polygon", [HOLE]), ("Polygon", [bow_tie]), perm=[3.0, None])
    result = imported(saved(text, "zones.geojson"), "zones", SITE)
    zones = [(zone.region.measure, zone.permeability) for zone in result.model.zones]
    assert zones == [(4, 3), (1, 0.25), (1, 0.25)]
    assert "mended (feature 2)" in texts(result, "warning")


def test_several_layers_are_a_question(tmp_path, imported):
    path = tmp_path / "site.gpkg"
    for end, layer in enumerate(("faults", "roads"), start=1):
        lines = shapely.to_wkb([shapely.LineString([(0, 0), (end, end)])])
        options = {"layer": layer, "geometry_type": "LineString", "crs": "EPSG:3067"}
        pyogrio.raw.write(str(path), lines, [], [], driver="GPKG", **options)
    with pytest.raises(Ambiguity) as caught:
        imported(path)
    assert caught.value.choices == ["faults", "roads"]
    assert imported(path, layer="roads").model.barriers[0].points == ((0, 0), (2, 2))


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_features_and_their_system_survive_export_and_import(suffix, tmp_path, imported):
    barrier = Feature(((615850.25, 5846925), (615950, 5847025.5)), 0.5, 1e-18, "Störung")
    fracture = Feature(((615850.25, 5847000), (615900, 5846950)), 1e-4, 8e-10)
    model = Model(
        SITE.domain,
        barriers=(barrier,),
        fractures=(fracture,),
        crs="EPSG:32632",
        units=Units("head"),
    )
    write_features(model, tmp_path / f"features{suffix}")
    back = imported(tmp_path / f"features{suffix}", plan=ImportPlan("barriers")).model
    assert (back.barriers, back.fractures, back.crs) == ((barrier,), (fracture,), "EPSG:32632")


def test_a_shapefile_is_found_by_its_side_file_and_needs_its_index(tmp_path, imported):
    write_lines(tmp_path / "a.shp", [[(0, 0), (1, 1)]], {"name": ["=1+1"]}, "")
    assert imported(tmp_path / "a.dbf").model.barriers[0].name == "=1+1"
    (tmp_path / "a.shx").unlink()
    with pytest.raises(ModelError, match=r"needs its index, a\.shx"):
        imported(tmp_path / "a.shp")


def test_the_report_tells_what_is_clipped_outside_snapped_and_duplicated(saved, imported):
    path = saved("5,5,15,5\n20,0,20,9\n2,0,2,9.99999\n3,1,3,4\n3,4,3,1\n")
    result = imported(path, into=SITE)
    places = {notice.kind: notice.text.rpartition("(")[2] for notice in result.notices}
    for line, kind in ((1, "clipped"), (2, "outside"), (3, "snapped"), (5, "duplicated")):
        assert places[kind] == f"line {line})."
    assert len(result.model.barriers) == 5
    once = imported(path, into=SITE, plan=ImportPlan("barriers", 1, 1, drops_duplicates=True))
    assert len(once.model.barriers) == 4


def test_a_file_that_misses_the_model_is_refused(saved, imported):
    with pytest.raises(ModelError, match="wholly outside the model"):
        imported(saved("100,100,200,200\n"), into=SITE)


def test_dxf_lines_curves_blocks_and_layers(tmp_path, imported):
    document, path = ezdxf.new(), tmp_path / "plan.dxf"
    space = document.modelspace()
    space.add_lwpolyline([(0, 0), (3, 4), (3, 6)], dxfattribs={"layer": "Faults"})
    space.add_arc((0, 0), 2, 0, 90, dxfattribs={"layer": "Faults"})
    space.add_text("Fault A")
    document.blocks.new("tick").add_line((0, 0), (1, 0))
    space.add_blockref("tick", (5, 5), dxfattribs={"xscale": 2})
    document.saveas(path)
    result = imported(path)
    assert list(map(length, result.model.barriers)) == pytest.approx([7, np.pi, 2], rel=2e-3)
    assert result.model.barriers[2].points == ((5, 5), (7, 5))
    assert "TEXT 3" in texts(result, "skipped")
    assert len(imported(path, layer="Faults").model.barriers) == 2


def test_loose_dxf_lines_enclose_a_domain_with_a_hole(tmp_path, imported):
    document, path = ezdxf.new(units=4), tmp_path / "outline.dxf"
    for corner in range(4):
        document.modelspace().add_line(*SQUARE[corner : corner + 2])
    document.modelspace().add_lwpolyline(HOLE[:4], close=True)
    document.saveas(path)
    result = imported(path, "domain")
    assert result.model.domain.measure == 77
    assert '"mm"' in texts(result, "warning")
    assert imported(path, "domain", length_unit="km").model.domain.measure == 77e6


def test_geojson_in_the_coordinates_of_the_model_is_not_projected(saved, imported):
    path = saved(geojson(("LineString", [[1, 2], [8, 9]]), crs=None), "local.geojson")
    result = imported(path, into=SITE)
    assert (result.model.barriers[0].points, result.model.crs) == (((1, 2), (8, 9)), "")
    assert "not taken for longitude" in result.notices[0].text
    with pytest.raises(ModelError, match="wholly outside"):
        imported(path, into=SITE, crs="EPSG:4326")


def test_a_layer_of_points_is_no_rival_to_the_traces(tmp_path, imported):
    path = tmp_path / "site.gpkg"
    layers = {"wells": shapely.Point(0, 1), "faults": shapely.LineString([(0, 0), (1, 2)])}
    for name, shape in layers.items():
        how = {"layer": name, "geometry_type": shape.geom_type, "append": path.exists()}
        pyogrio.raw.write(str(path), np.array([shape.wkb], object), [], [], crs="EPSG:32611", **how)
    result = imported(path)
    assert result.model.barriers[0].points == ((0, 0), (1, 2))
    assert '"wells"' in result.notices[0].text


def test_an_upright_outline_in_a_drawing_is_a_3d_feature(tmp_path, imported):
    corners, document = ((1, 0, 0), (1, 2, 0), (1, 2, 3), (1, 0, 3)), ezdxf.new()
    document.modelspace().add_polyline3d(corners, close=True)
    document.saveas(tmp_path / "wall.dxf")
    assert imported(tmp_path / "wall.dxf").model.barriers[0].points == corners
    assert "flattened" in imported(tmp_path / "wall.dxf", into=SITE).notices[0].text


def test_no_entry_of_a_feature_collection_is_dropped_in_silence(saved, imported):
    document = json.loads(geojson(*[("LineString", [[0, y], [9, y + 1]]) for y in range(3)]))
    document["features"][0]["type"] = "feature"
    del document["features"][1]["type"]
    document["features"].insert(2, None)
    result = imported(saved(json.dumps(document), "sloppy.geojson"))
    assert [barrier.points[0] for barrier in result.model.barriers] == [(0, 0), (0, 1), (0, 2)]
    assert result.notices[0].text == "Skipped 1: no readable geometry (feature 3)."


def test_a_part_with_a_missing_coordinate_is_reported(saved, imported):
    parts = [[[0, 0], [1, 1]], [[0, None], [1, 0]]]
    result = imported(saved(geojson(("MultiLineString", parts)), "gap.geojson"))
    assert [barrier.points for barrier in result.model.barriers] == [((0, 0), (1, 1))]
    assert result.notices[0].text == "Skipped 1: a part with a missing coordinate (feature 1)."
