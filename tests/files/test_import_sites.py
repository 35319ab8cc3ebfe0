"""Wells, observations, rivers, drains and areas, with their values, units and signs."""

import json

import numpy as np
import openpyxl
import pyproj
import pytest
import shapely
from samples import MISREAD, told, write_layer

from barrier_gui.files.importing.drawing import Ambiguity, ReadOptions
from barrier_gui.files.importing.formats import read_drawing
from barrier_gui.files.importing.merge import merge
from barrier_gui.files.importing.plan import Given, ImportPlan
from barrier_gui.files.importing.site_units import find_unit, read_value_heading
from barrier_gui.files.importing.suggestions import survey
from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.model import Boundary, Box, Model, ModelError, Observation, River, Units, Well

DAY, METRE = 86400, 9806.65
SITE = Model(
    Box((0, 0), (1000, 800)),
    viscosity=1e-3,
    thickness=20,
    boundaries=(Boundary("left", pressure=50 * METRE),),
    units=Units("head", time="d"),
)
BED = {"width": Given(4), "resistance": Given(2, "d")}


@pytest.fixture
def added(saved):
    """Imports a table's text, or a file, into the site; keywords are those of the plan."""

    def run(source, target, into=SITE, columns=None, **plan):
        path = saved(source) if isinstance(source, str) else source
        drawing = read_drawing(path, ReadOptions(target=target, columns=columns))
        return merge(drawing, ImportPlan(target, **plan), into)

    return run


@pytest.fixture
def from_command(command, tmp_path):
    def run(path, target, *flags):
        out = tmp_path / "model.json"
        status, output, errors = command("import", path, "--as", target, *flags, "--out", out)
        assert status == 0, errors
        return read_model(out), output

    return run


def geojson(saved, *features, crs="EPSG:32632"):
    rows = [
        {"geometry": shapely.from_wkt(wkt).__geo_interface__, "properties": properties}
        for wkt, properties in features
    ]
    return saved(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": rows}), "a.geojson"
    )


def test_the_model_files_own_keys_need_no_flags(from_command, saved):
    model, output = from_command(MISREAD / "wells.csv", "wells")
    assert model.wells[1] == Well((500400, 5300800), -250, "W2") and len(model.wells) == 3
    points = np.array([well.point for well in model.wells])
    assert model.domain.contains(points, margin=-100).all()
    assert model.thickness == 1 and "--thickness" in output

    model, _ = from_command(saved("name,x,y,rate,pressure,radius\nA,1,2,3,,\nB,4,5,,6,.1"), "wells")
    assert model.wells == (Well((1, 2), 3, "A"), Well((4, 5), None, "B", 6, 0.1))
    model, _ = from_command(saved("name,x,y,pressure\nA,1,2,0.5\nB,4,5,"), "observations")
    assert model.observations == (Observation((1, 2), 0.5, "A"), Observation((4, 5), None, "B"))
    table = "x,y,pressure,width,resistance\n0,0,3,2,5\n1,1,2,2,5\n2,1,2,2,5\n3,0,1,2,5"
    model, _ = from_command(saved(table), "rivers")
    assert model.rivers == (River(((0, 0), (1, 1), (2, 1), (3, 0)), (3, 2, 2, 1), 2, 5),)


def test_heads_make_a_new_site_whose_sides_follow_them(from_command, saved):
    path = saved("Well,E,N,Water level (ft amsl)\nA,100,0,100\nB,900,50,50\n")
    flags = "--columns", "name,x,y,head (ft)", "--thickness", 35
    model, output = from_command(path, "observations", *flags)
    assert (model.units.system, model.thickness) == ("head", 35) and "--thickness" not in output
    assert [side.pressure / METRE for side in model.boundaries] == pytest.approx([30.48, 15.24])


def test_an_existing_model_keeps_all_else(from_command, saved, tmp_path):
    write_model(SITE, tmp_path / "site.json")
    flags = "--into", tmp_path / "site.json", "--thickness", 3, "--value", "diameter=300 mm"
    model, output = from_command(saved("x,y,rate\n5,5,-864\n2000,5,-1\n"), "wells", *flags)
    assert model.without(model.refs("wells")) == SITE
    assert (model.wells[0].rate, model.wells[0].radius) == pytest.approx((-0.01, 0.15))
    assert "with no unit, and was read in m³/d" in output and "keeps its own" in output
    assert "Outside 1: beyond the domain, so kept without effect (line 3)" in output


@pytest.mark.parametrize(
    ("heading", "quantity", "stored"),
    [
        *((text, "flow", 1 / DAY) for text in ("Q (m³/d)", "Q_m3_d", "Q m3/day", "Q [m^3 d-1]")),
        *((text, "flow", 1e-3) for text in ("Q (L/s)", "q_lps", "Q in litres per second")),
        ("Q (gpm)", "flow", 6.30902e-5),
        ("Q (MGD)", "flow", 0.0438126),
        ("Q (Ml/d)", "flow", 1000 / DAY),
        ("Q_cfs", "flow", 0.0283168),
        ("Q (m3/a)", "flow", 3.16881e-8),
        ("h (mAOD)", "pressure", METRE),
        ("h_ft", "pressure", 0.3048 * METRE),
        ("h (m ü. NN)", "pressure", METRE),
        ("h (kPa)", "pressure", 1000),
        ("c_days", "resistance", METRE * DAY),
        ("r_mm_yr", "source", 3.16881e-11),
        ("r (in/yr)", "source", 8.04877e-10),
        ("d_in", "length", 0.0254),
    ],
)
def test_units_are_read_however_they_are_spelled(heading, quantity, stored):
    word, unit = read_value_heading(heading, quantity)
    assert len(word) == 1
    assert find_unit(unit, quantity).factor == pytest.approx(stored, rel=1e-5, abs=0)


@pytest.mark.parametrize("heading", ["rate (acre-ft/yr)", "rate_m3", "rate bbl/d", "rate (m/d)"])
def test_an_unknown_unit_is_a_question(heading, added):
    table = f"x,y,{heading}\n5,5,-2\n"
    with pytest.raises(Ambiguity, match="no known unit") as caught:
        added(table, "wells")
    answer = next(x for x in caught.value.choices if "L/s" in x).split("=")
    assert added(table, "wells", fields=dict([answer])).model.wells[0].rate == -0.002


@pytest.mark.parametrize(
    ("heading", "listed", "pumping", "stored"),
    [
        ("Abstraction", 2, None, -2),
        ("Pumping rate", -2, None, -2),
        ("Injection", 2, None, 2),
        ("rate", 2, None, 2),
        ("rate", 2, "positive", -2),
        ("Q", -2, None, -2),
        ("Q", 2, "negative", 2),
    ],
)
def test_the_sign_of_a_rate_is_reported(heading, listed, pumping, stored, added):
    result = added(f"x,y,{heading} (m3/s)\n5,5,{listed}\n", "wells", pumping=pumping)
    assert result.model.wells[0].rate == stored
    assert f"{int(stored < 0)} pumping, {int(stored > 0)} injecting" in told(result)


def test_a_sign_that_the_heading_leaves_open_is_a_question(command, saved, tmp_path):
    path, out = saved("x,y,Q (m3/d)\n5,5,200\n"), tmp_path / "a.json"
    status, _, message = command("import", path, "--as", "wells", "--out", out)
    assert (status, out.exists()) == (2, False) and '--pumping "positive"' in message


def test_gaps_are_named_and_never_read_as_values(added):
    table = "name,x,y,rate,head\nA,1,1,-5,40\nB,2,2,,\nC,3,3,-9999,-9999\nD,4,4,off,dry\n"
    with pytest.raises(ModelError, match=r'"rate" \(lines 3, 4, 5\)'):
        added(table, "wells")
    result = added(table, "wells", given={"rate": Given(0)})
    assert [well.rate for well in result.model.wells] == pytest.approx([-5 / DAY, 0, 0, 0])
    assert "the given one holds (lines 3, 4, 5)" in told(result)
    result = added(table + "E,-9999,-9999,0,1\n", "observations")
    assert [x.pressure for x in result.model.observations] == [40 * METRE, None, None, None]
    assert "without a measurement (lines 3, 4, 5)" in told(result) and "(line 6)" in told(result)


@pytest.mark.parametrize(
    ("table", "target", "cause"),
    [
        ("x,y,head\n1,1,40\n", "wells", "no column gives the radius"),
        ("x,y\n1,1\n2,2\n", "rivers", "no column gives the stage or the width or the bed"),
        ("x,y,rate,radius\n1,1,-1,-2\n", "wells", "line 2, radius: must be positive"),
        ("x1,y1,x2,y2,stage,bed,width,c\n0,0,5,5,3,4,1,1\n", "rivers", "line 2, floor: must not"),
        ("x1,y1,x2,y2,stage,width,c\n0,0,5,5,3,1,-1\n", "drains", "line 2, c: must be positive"),
        ("x;y;head\n1;1;40.125\n", "observations", "40.125 is 40.125 with a decimal point"),
        ("x,y,Q,Q unit\n1,1,-1,L/s\n2,2,-1,gpm\n", "wells", "mixes L/s and gpm"),
        ("x,y,rate\n5000,5000,-1\n", "wells", "wholly outside"),
        ('wkt\n"LINESTRING (0 0,1 1)"\n', "wells", "holds no points"),
    ],
)
def test_bad_values_are_refused_with_their_place(table, target, cause, added):
    with pytest.raises(ModelError, match=cause):
        added(table, target)


def test_every_layout_offered_for_points_keeps_the_values(added):
    for table in (
        "Bore,E,N,Yield (L/s)\nA,100,200,2\n",
        "ID,RW,HW,Q\nA,100,200,-172.8\n",
        "A 100.5 200.5 -172.8\n",
    ):
        with pytest.raises(Ambiguity) as caught:
            added(table, "wells")
        (well,) = added(table, "wells", columns=caught.value.choices[0]).model.wells
        assert (well.name, int(well.point[1]), well.rate) == ("A", 200, pytest.approx(-0.002))


def test_a_sheet_may_give_its_units_in_a_row(added, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Well", "X", "Y", "Yield"], [None, None, None, "m3/h"], [17, 5, 6, 36]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert added(tmp_path / "a.xlsx", "wells").model.wells == (Well((5, 6), -0.01, "17"),)


def test_a_column_may_give_the_unit_and_a_depth_is_no_head(added):
    table = "x,y,rate,units,water level (mbgl)\n5,5,-2,L/s,3\n"
    assert added(table, "wells").model.wells[0].rate == -0.002
    assert added(table, "observations").model.observations[0].pressure is None


@pytest.mark.parametrize(
    ("table", "target"),
    [
        ("name,x,y,pressure\nA,2,3,5\nB,6,7,2\n", "observations"),
        ("name,x,y,stage\nA,2,3,5\nA,6,7,2\n", "rivers"),
        ('wkt,recharge\n"POLYGON ((0 0,5 0,5 5,0 0))",1\n', "recharge"),
        ('wkt,level\n"POLYGON ((0 0,5 0,5 5,0 0))",1\n', "leakage"),
        ("x1,y1,x2,y2,width,elevation\n0,0,5,5,1,300\n", "barriers"),
    ],
)
def test_the_headings_suggest_what_a_file_holds(table, target, saved):
    assert survey(read_drawing(saved(table), ReadOptions()), SITE).target == target


def test_a_stage_slopes_by_length_between_its_ends_or_its_gauges(added):
    line = '"LINESTRING (0 0,100 0,100 0,100 300)"'
    tables = [
        f"wkt,stage_up,stage_down,bed elevation\n{line},50,46,45\n",
        "river,x,y,stage,floor\nA,0,0,50,45\na,100,0,,45\nA,100,300,46,45\n",
        'wkt,floor\n"LINESTRING Z (0 0 50,100 0 49,100 300 46)",45\n',
        "x,y,z,floor\n0,0,50,45\n100,0,-9999,45\n100,300,46,45\n",
    ]
    for table in tables:
        (river,) = added(table, "rivers", given=BED).model.rivers
        assert river.points == ((0, 0), (100, 0), (100, 300))
        assert np.divide(river.pressure, METRE) == pytest.approx([50, 49, 46])
        assert (river.floor, river.width, river.resistance) == (45 * METRE, 4, 2 * DAY * METRE)


def test_the_parts_of_a_drain_share_its_fall(added):
    table = 'wkt,upstream,downstream\n"MULTILINESTRING ((0 0,100 0),(900 10,1200 10))",50,46\n'
    result = added(table, "drains", given=BED)
    levels = [np.divide(drain.pressure, METRE) for drain in result.model.rivers]
    np.testing.assert_allclose(levels, [[50, 49], [49, 46]])
    assert all(drain.is_drain for drain in result.model.rivers)
    assert result.summary.startswith("2 drains") and "Clipped 1" in told(result)


def test_points_are_projected_into_the_models_system(added, saved):
    x, y = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform(9.01, 45)
    site = Model(Box((x - 500, y - 500), (x + 500, y + 500)), crs="EPSG:32632", units=SITE.units)
    values = {"BH_ID": 7.0, "q_ls": -2, "head": 40}
    features = ("MULTIPOINT (9.01 45,9.011 45)", values), ("LINESTRING (9 45,9 46)", values)
    result = added(geojson(saved, *features, crs="EPSG:4326"), "wells", site)
    first, second = result.model.wells
    assert first.point == pytest.approx((x, y), abs=1e-6, rel=0)
    assert (second.name, second.rate, second.pressure) == ("7", -0.002, None)
    assert "the whole rate" in told(result) and "not a point (feature 2)" in told(result)


def test_a_package_gives_the_layer_of_points_for_wells(added, tmp_path):
    for kind, points in {"LineString": "0 0,1 1", "Point": "3 4"}.items():
        write_layer(tmp_path / "a.gpkg", f"{kind} ({points})", "EPSG:32632", kind, layer=kind)
    assert added(tmp_path / "a.gpkg", "observations").model.observations == (Observation((3, 4)),)


def test_areas_take_recharge_or_leakage(added, saved):
    ring = "POLYGON ((0 0,100 0,100 100,0 100,0 0),(10 10,20 10,20 20,10 20,10 10))"
    path = geojson(saved, (ring, {"rch_mm_d": 8.64, "lake level": 48, "c (days)": 50}))
    (source,) = added(path, "recharge").model.sources
    assert (source.rate * 1e7, source.region.measure) == pytest.approx((1, 9900))
    (lake,) = added(path, "leakage").model.leakage
    assert (lake.pressure, lake.resistance) == pytest.approx((48 * METRE, 50 * DAY * METRE))


def test_a_second_import_of_the_same_wells_is_noticed(added):
    once = added("x,y,rate\n5,5,-1\n", "wells").model
    assert "Duplicated 1" in told(added("x,y,rate\n5,5,-1\n", "wells", once))


def test_a_block_takes_points_with_a_z_and_no_rivers(added):
    block = Model(Box((0, 0, 0), (9, 9, 9)))
    assert added("x,y,z,rate\n1,2,3,-4\n", "wells", block).model.wells == (Well((1, 2, 3), -4),)
    with pytest.raises(ModelError, match="line 2: has no z"):
        added("x,y,rate\n1,2,-4\n", "wells", block)
    with pytest.raises(ModelError, match="only be imported into a 2D model"):
        added("x,y,stage\n1,2,4\n2,2,3\n", "rivers", block)
