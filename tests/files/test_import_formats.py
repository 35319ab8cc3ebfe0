"""Other programs' formats: each is known for what it is, and then read or refused by name."""

import numpy as np
import openpyxl
import pyogrio
import pytest
from samples import (
    FAB,
    GMT,
    KML,
    MISREAD,
    SVG,
    facing_area,
    length,
    told,
    traces,
    write_layer,
    write_multipatch,
    zipped,
)

from barrier_gui.files.gis_out import write_lines
from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.plan import ImportPlan
from barrier_gui.files.model_file import read_model
from barrier_gui.model import Box, Model, ModelError

WEST, EAST = ((500100, 5300000), (500120, 5301000)), ((500600, 5300000), (500700, 5301000))
WALL = ((0, 0, 0), (10, 5, 0), (10, 5, 8), (0, 0, 8))
RESULTS = {
    "wkt.csv": [WEST, EAST],
    "wkt-attrs.csv": [WEST, EAST],
    "named.bln": [WEST, EAST],
    "utme.csv": [WEST, EAST],
    "sep999.xyz": [WEST, EAST],
    "two.bln": [((500100, 5300000), (500120, 5300500), (500100, 5301000)), EAST],
    "two.svg": [((10, 100), (20, 50), (10, 0)), ((60, 100), (70, 0))],
    "one.fab": [WALL],
    "dfn-polygons.dat": [WALL],
    "splinefit.dxf": [((0, 0), (25, 37.5), (50, 50), (75, 37.5), (100, 0))],
    "dimension.dxf": [((0, 0), (100, 100))],
    "frozen.dxf": [((10, 0), (20, 100))],
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_file_gives_what_its_program_shows(name, imported):
    assert traces(imported(MISREAD / name)) == RESULTS[name]


@pytest.mark.parametrize("name", RESULTS)
def test_a_format_is_known_under_another_suffix(name, saved, imported):
    assert traces(imported(saved((MISREAD / name).read_bytes(), "export.txt"))) == RESULTS[name]


@pytest.mark.parametrize("name", ["wkt.csv", "wkt-attrs.csv", "named.bln"])
def test_names_are_kept(name, imported):
    assert [barrier.name for barrier in imported(MISREAD / name).model.barriers] == ["A", "B"]


def test_end_marks_part_the_lines_whatever_the_columns(saved, imported):
    assert traces(imported(MISREAD / "sep999.xyz", columns="x,y,-")) == [WEST, EAST]
    spaced = (MISREAD / "sep999.xyz").read_text().replace("999", "-999.000").replace("\n", "\n\n")
    assert traces(imported(saved("x y z\n" + spaced))) == [WEST, EAST]
    assert traces(imported(saved("0 0\n999 999\n"))) == [((0, 0), (999, 999))]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("k.asc", (MISREAD / "k.asc").read_bytes(), "is an ESRI ASCII raster"),
        ("k.txt", (MISREAD / "k.asc").read_text().upper().encode("utf-16"), "ASCII raster"),
        ("k.grd", "DSAA\n2 2\n0 1\n0 1\n1 4\n1 2\n3 4\n", "is a Surfer raster"),
        ("k.dat", "! grid\n@top, GRID, 4\n15, 1e30, , 7, 1\n@\n1 2 3 4\n", "is a ZMAP raster"),
        ("k.tif", b"II*\0\x08\0\0\0", "is an image or a raster.*Background image"),
        ("a.dxf", b"AC1032\0\0\0\0", "is a DWG drawing.*save it as DXF"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old or a locked Excel workbook"),
        ("a.mif", "Version 300\nData\nLine 0 0 1 1\n", "is a MapInfo layer.*GeoPackage"),
        ("a.xml", '<?xml version="1.0"?>\n<gpx><trk/></gpx>', "is a GPX track"),
        ("a.msh", "$MeshFormat\n2.2 0 8\n$Nodes\n1 0 0 0\n2 1 0 0\n", "is a Gmsh file"),
        ("a.json", '{"geometryType": "esriGeometryPolyline"}', "is Esri JSON"),
        ("a.json", '{"type":"a","features":[{"geometry":{"coordinates":["1"]}}]}', "1: has text"),
        ("a.bln", '2,1\n"1,200",5\n0,0\n', "line 2: needs two coordinates"),
        ("a.bln", "2;1\n500.100;7\n0;0\n", "line 2: 500.100 is 500.1 with a decimal point"),
        ("a.bln", "3,1\n0,0\n1,1\n", "line 1: announces 3 points, and 2 follow"),
        ("a.bln", "2,1\n0,0\n1,1\n2,5\n", "line 4: needs the number of points"),
        ("a.fab", FAB.replace("END FRACTURE", ""), "line 10: has no END FRACTURE"),
        ("a.fab", FAB.replace("  3 0 0 10\n", ""), "line 11: announces 3 vertices"),
        ("a.dat", "nPolygons: 2\n3 {0,0,0} {1,0,0} {0,0,1}", "announces 2 polygons, and 1"),
        ("a.gmt", GMT.replace("500120.5", "5oo120"), "line 10: needs two coordinates"),
        ("a.kml", KML.replace("9,45.01", "9,4S.01"), 'line 5: "9,4S.01,0" is not a longitude'),
        ("a.svg", SVG.replace("v 5.5", "v ?"), "path 2: cannot read d="),
        ("a.svg", SVG.replace("10,0 v", "10 v"), "path 2: has a path that lacks a number"),
        ("a.csv", 'WKT\n"LINESTRING (0 0, 1)"\n', "line 2, column 1: .* is not valid WKT"),
        ("a.csv", "WKT,a\nLINESTRING (0 0, 1 1),2\n", "needs quotes"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_refusal_names_the_format_or_the_fault(name, content, cause, saved, imported):
    with pytest.raises(ModelError, match=cause):
        imported(saved(content, name))


@pytest.mark.parametrize("name", ["traces.asc", "traces.gmt", "traces.tab", "traces.grd"])
def test_a_plain_table_may_have_any_suffix(name, saved, imported):
    assert traces(imported(saved("0 0\n1 2\n", name))) == [((0, 0), (1, 2))]


def test_wkt_with_polygons_properties_and_a_system(saved, imported):
    polygon = "SRID=32632;POLYGON ((0 0,4 0,4 4,0 4,0 0),(1 1,2 1,2 2,1 1))"
    text = f'Zones\nname;geom;perm\nA;"{polygon}";1,5\n'
    result = imported(saved(text + "B;;2\n"), "zones")
    (zone,) = result.model.zones
    assert (zone.region.measure, zone.permeability, result.model.crs) == (15.5, 1.5, "EPSG:32632")
    assert "no geometry (line 4)" in told(result)


def test_wkt_in_a_workbook_or_in_a_long_cell(tmp_path, saved, imported):
    book = openpyxl.Workbook()
    book.active.append(["A", "LINESTRING (0 0, 1 2)"])
    book.save(tmp_path / "a.xlsx")
    assert traces(imported(tmp_path / "a.xlsx")) == [((0, 0), (1, 2))]
    points = ",".join(f"{x} {x * x}" for x in range(12_000))
    assert len(traces(imported(saved(f'WKT,name\n"LINESTRING ({points})",A\n')))[0]) == 12_000


def test_fault_sticks_span_surfaces_below_the_ground(imported):
    first, second = imported(MISREAD / "sticks.txt").model.barriers
    assert (first.name, second.name) == ("F1", "F2")
    assert facing_area(first) == facing_area(second) == pytest.approx(1000 * np.hypot(80, 500))
    assert {z for _, _, z in first.points} == {-1000.5, -1500.5}
    assert imported(MISREAD / "sticks.txt", z_axis="up").model.domain.high[2] == 1500.5


def test_sticks_out_of_order_upside_down_and_of_unequal_length(saved, imported):
    sticks = {1: (0, [0, -10]), 2: (20, [-10, -4, 0]), 3: (10, [0, -2, -7, -10])}
    rows = [f"INLINE- 1 1 5 {y} {z} Main fault {n}\n" for n, (y, zs) in sticks.items() for z in zs]
    result = imported(saved("".join(rows) + "INLINE- 1 1 0 0 -1 Stub 1\n", "sticks.txt"))
    (fault,) = result.model.barriers
    assert (fault.name, len(fault.triangles)) == ("Main fault", 9)
    assert facing_area(fault) == pytest.approx(200)
    assert 'a single stick, which spans no surface (fault "Stub")' in told(result)


def test_fracman_properties_and_units(saved, imported):
    assert imported(saved(FAB, "a.fab")).model.barriers[0].aperture == 0.002
    path = saved(FAB.replace("= M", "= Feet").replace("Transmissivity", "Permeability"), "a.fab")
    with pytest.raises(Ambiguity, match="has no unit in a FracMan file"):
        imported(path)
    fields = {"aperture": "Aperture [ft]", "permeability": "Permeability [D]"}
    (fracture,) = imported(path, plan=ImportPlan(fields=fields)).model.barriers
    assert (fracture.points[2][2], fracture.aperture) == pytest.approx((3.048, 0.0006096))
    tessellated = FAB + "BEGIN TESSFRACTURE\n2 3 1 1\nEND TESSFRACTURE\n"
    assert "tessellated fractures" in told(imported(saved(tessellated, "b.fab")))


def test_a_property_without_a_name_gives_nothing(saved, imported):
    (fracture,) = imported(saved(FAB.replace("Transmissivity", ""), "a.fab")).model.barriers
    assert (fracture.name, fracture.permeability) == ("", 0.25)


def test_svg_as_a_drawing_program_shows_it(saved, imported):
    result = imported(saved(SVG, "a.svg"))
    assert traces(result)[:2] == [((10, 80), (30, 80), (30, 69)), ((50, 80), (60, 80))]
    first, _, circle = result.model.barriers
    assert (first.name, length(circle)) == ("Störung", pytest.approx(20 * np.pi, rel=1e-3))
    assert 'hidden, or without size (line 5 "old")' in told(result) and "text 3" in told(result)
    lens = imported(saved(SVG, "a.svg"), "domain", layer="lens").model.domain
    assert lens.measure == pytest.approx(100 * np.pi, rel=2e-3)


def test_gmt_is_projected_as_its_header_asks(saved, imported):
    model = imported(MISREAD / "lonlat.gmt").model
    # A degree of latitude is 111,412 m at 60°.
    assert (length(model.barriers[1]), model.crs) == (pytest.approx(11141, rel=1e-3), "EPSG:32632")
    first, second = imported(saved(GMT, "a.gmt")).model.barriers
    assert (first.name, first.aperture, first.points[1]) == (
        "Main fault",
        0.125,
        (500120.5, 5301000),
    )
    assert second.points == EAST


@pytest.mark.parametrize("name", ["a.kml", "a.kmz", "a.zip"])
def test_kml_folders(name, tmp_path, saved, imported):
    path = saved(KML, name) if name == "a.kml" else zipped(tmp_path / name, {"doc.kml": KML})
    result = imported(path)
    assert [barrier.name for barrier in result.model.barriers] == ["Störung", "B"]
    assert length(result.model.barriers[0]) == pytest.approx(1111.32 * 0.9996, rel=1e-5)
    assert 'a point, not a line or a polygon (feature 2 of "South")' in told(result)
    assert [barrier.name for barrier in imported(path, layer="south").model.barriers] == ["B"]


@pytest.mark.skipif("LIBKML" not in pyogrio.list_drivers(), reason="this GDAL reads only names")
def test_kml_properties(saved, imported):
    data = '<ExtendedData><Data name="aperture"><value>2</value></Data></ExtendedData>'
    text = KML.replace("<name>B</name>", data)
    assert [x.aperture for x in imported(saved(text, "a.kml")).model.barriers] == [0.5, 2]


def test_zipped_shapefiles(tmp_path, imported):
    write_lines(tmp_path / "west.shp", [WEST], {"name": ["A"]}, "EPSG:32632")
    write_layer(tmp_path / "wells.shp", "POINT (1 2)", "EPSG:32632")
    parts = {f"site/{part.name}": part.read_bytes() for part in tmp_path.iterdir()}
    result = imported(zipped(tmp_path / "one.zip", parts | {"__MACOSX/site/._west.shp": "x"}))
    assert (traces(result), result.model.crs) == ([WEST], "EPSG:32632")
    assert "wells.shp" in told(result)

    write_lines(tmp_path / "east.shp", [EAST], {}, "")
    parts |= {part.name.upper(): part.read_bytes() for part in tmp_path.glob("east.*")}
    with pytest.raises(Ambiguity) as caught:
        imported(zipped(tmp_path / "two.zip", parts))
    assert caught.value.choices == ["west", "EAST"]
    assert traces(imported(tmp_path / "two.zip", layer="east")) == [EAST]
    with pytest.raises(ModelError, match="file geodatabase"):
        imported(zipped(tmp_path / "three.zip", {"site.gdb/a.gdbtable": "x"}))


def test_a_multipatch_is_a_surface_however_gentle(tmp_path, imported):
    path = write_multipatch(tmp_path / "a.shp")
    (fault,) = imported(path).model.barriers
    assert (len(fault.points), facing_area(fault)) == (4, pytest.approx(20))
    with pytest.raises(ModelError, match="the model is 2D"):
        imported(path, into=Model(Box((0, 0), (4, 4))))


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_any_sign_may_be_in_a_path(suffix, tmp_path, imported):
    path = tmp_path / "!new; data!" / f"faults!{suffix}"
    path.parent.mkdir()
    write_lines(path, [WEST], {"name": ["A"]}, "EPSG:32632")
    assert np.array(traces(imported(path))) == pytest.approx(np.array([WEST]), abs=1e-6, rel=0)


def test_a_name_of_ten_letters_may_have_lost_its_unit(tmp_path, command, imported):
    path, out = tmp_path / "a.shp", tmp_path / "model.json"
    write_lines(path, [WEST], {"aperture_mm": [5.0], "permeability_mD": [2.0]}, "")
    words = ["import", path, "--as", "barriers", "--out", out]
    for answer in ("aperture=aperture_m [mm]", "permeability=permeabili [mD]"):
        status, _, message = command(*words)
        assert status == 2 and f'lost its unit. Settle it with --field "{answer}"' in message
        words += ["--field", answer]
    assert command(*words)[0] == 0
    (barrier,) = read_model(out).barriers
    assert barrier.aperture == 0.005
    assert barrier.permeability == pytest.approx(2 * 9.869233e-16, rel=1e-6, abs=0)

    named = command(*words[:6], "--field", "aperture=aperture_m", *words[8:])
    assert named[0] == 0 and "Warning" in named[1] and "lost its unit" in named[1]
    write_lines(path, [WEST], {"apert_(mm)": [5.0]}, "")
    assert imported(path).model.barriers[0].aperture == 0.005


def test_an_infinite_attribute_is_named_plainly(tmp_path, imported):
    write_lines(tmp_path / "a.gpkg", [WEST], {"aperture": [np.inf]}, "")
    with pytest.raises(ModelError, match=r"feature 1, aperture: must be finite .*, not inf$"):
        imported(tmp_path / "a.gpkg")
