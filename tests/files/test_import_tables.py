import re
import zipfile

import numpy as np
import openpyxl
import pytest
from samples import told, traces

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.plan import ImportPlan
from barrier_gui.model import Box, Feature, Model, ModelError, Units

CLEAN = "name,x1,y1,x2,y2,aperture\nStörung,0.5,1200.25,30,4,0.01\nSüd,-5,6,7.5,8,0.02\n"
FAULTS = (
    Feature(((0.5, 1200.25), (30, 4)), 0.01, 0.25, "Störung"),
    Feature(((-5, 6), (7.5, 8)), 0.02, 0.25, "Süd"),
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
LINES = [((0.5, 1), (2, 3), (4, 5.5)), ((6, 7), (8, 9.5))]
SEGMENTS = [((0.5, 1), (2, 3)), ((6, 7), (8, 9.5))]
QUIRKS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "grouped digits": EUROPEAN.replace("1200,25", "1.200,25"),
    "spaced digits": EUROPEAN.replace("1200,25", "1\u202f200,25").replace("-", "−"),
    "groups and three decimals": EUROPEAN.replace("1200,25", "1 200,250"),
    "full-width digits": CLEAN.replace("30", "３０"),
    "a row of totals": CLEAN + "Total,-4.5,1206.25,37.5,12,0.03\n",
    "a stray byte": CLEAN.encode() + "# geprüft, Größe ".encode() + b"\xff",
    "quoted groups": CLEAN.replace("1200.25", '"1,200.25"'),
    "stated separator": "sep=;\n" + EUROPEAN,
    "spaces": CLEAN.replace(",", "   "),
    "padding": CLEAN.replace(",", " , "),
    "other headings": CLEAN.replace("name,x1,y1,x2,y2", "NAME,Start X,START_Y,X end,y-End"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "empty columns": "," + CLEAN.replace("\n", ",,\n,"),
    "comments": "# from the survey, 2023\n" + CLEAN + "// checked\n",
    "header as a comment": "# " + CLEAN,
    "title": "Faults of sheet 12,,,\n2023,2024\n\n" + CLEAN,
    "repeated header": CLEAN.replace("Süd", "name,x1,y1,x2,y2,aperture\nSüd"),
    "line break in a cell": CLEAN.replace("aperture", "aperture,note").replace("01", '01,"a\nb"'),
    "whole lines quoted": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "units in headings": CLEAN.replace("aperture", "Aperture (mm)")
    .replace("0.01", "10")
    .replace("0.02", "20"),
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_quirk_changes_nothing(quirk, saved, imported):
    assert imported(saved(QUIRKS[quirk])).model.barriers == FAULTS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("FID,START_X,START_Y,END_X,END_Y\n1,.5,1,2,3\n2,6,7,8,9.5", SEGMENTS),
        ("x1,x2,y1,y2\n.5,2,1,3\n6,8,7,9.5", SEGMENTS),
        ("xa,xb,ya,yb\n.5,2,1,3\n6,8,7,9.5", SEGMENTS),
        ("name,x1,y1,x2,y2\n>5 m throw,.5,1,2,3\nB,6,7,8,9.5", SEGMENTS),
        ("id,line_id,x,y\n1,7,.5,1\n2,7,2,3\n3,8,6,7\n4,8,8,9.5", SEGMENTS),
        ("id,a,b,c,x,y\nF,u,v,w,.5,1\nF,u,v,w,2,3\nG,u,v,w,6,7\nG,u,v,w,8,9.5", SEGMENTS),
        ("> first\n.5 1\n2 3\n> second\n6 7\n8 9.5", SEGMENTS),
        ("x,y\n\n.5,1\n\n2,3\n\n4,5.5\n", LINES[:1]),
        (".5,1,2,3\n6,7,8,9.5", SEGMENTS),
        ("# Columns: x1 y1 x2 y2 aperture\n.5 1 2 3 1\n6 7 8 9.5 1", SEGMENTS),
        ("# each row has the x and y of both ends\n.5 1 2 3\n6 7 8 9.5", SEGMENTS),
        ("1 .5 1 2 3\n2 6 7 8 9.5", SEGMENTS),
        ("A;0,5;1;2;3\nB;6;7;8;9,5", SEGMENTS),
        ("FID,PT_X,PT_Y\n1,.5,1\n1,2,3\n1,4,5.5\n2,6,7\n2,8,9.5", LINES),
        ("id,x,y\nA,.5,1\n,2,3\n,4,5.5\nB,6,7\n,8,9.5", LINES),
        ("id,order,x,y\n1,3,4,5.5\n1,1,.5,1\n1,2,2,3\n2,1,6,7\n2,2,8,9.5", LINES),
        ("id,x,y,z\n1,.5,1,9\n1,2,3,8\n1,4,5.5,9\n2,6,7,7\n2,8,9.5,9", LINES),
        ("1,.5,1\n1,2,3\n1,4,5.5\n2,6,7\n2,8,9.5", LINES),
        (".5 1\n2 3\n4 5.5\n\n6 7\n8 9.5", LINES),
        (".5,1\n2,3\n4,5.5\nNaN,NaN\n6,7\n8,9.5", LINES),
        (".5\t1\t2\t3\t4\t5.5\t\t\r6\t7\t8\t9.5\t\t\t\t\r", LINES),
        (".5 1 2 3 4 5.5\n6 7 8 9.5 NaN NaN", LINES),
        ("0.5,1.0 2.0,3.0 4.0,5.5\n6.0,7.0 8.0,9.5", LINES),
        ("x1,y1,x2,y2,x3,y3\n.5,1,2,3,4,5.5\n6,7,8,9.5,,", LINES),
        ("name,x1,y1,x2,y2\nA,.5,1,2,3,4,5.5\nB,6,7,8,9.5", LINES),
    ],
)
def test_layouts(text, expected, saved, imported):
    assert traces(imported(saved(text))) == expected


def test_polygons_in_3d_with_a_bounding_box(saved, imported):
    text = "0,0,0,2,2,2\n1,0,0,1,1,0,1,1,1,1,0,1\n0,0,1,2,0,1,2,2,1,0,2,1\n"
    model = imported(saved(text)).model
    assert model.domain == Box((0, 0, 0), (2, 2, 2))
    assert model.barriers[0].points == ((1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1))
    assert len(model.barriers) == 2


@pytest.mark.parametrize(
    ("text", "option", "answer", "first"),
    [
        ("0,0,1,1,2,3\n0,1,1,0,2,3", "columns", "x,y,...", ((0, 0), (1, 1), (2, 3))),
        ("0,0,1,1,.1\n0,1,1,0,.1", "columns", "x1,y1,x2,y2,aperture", ((0, 0), (1, 1))),
        ("1,0,0,5\n1,1,1,5\n2,0,1,5\n2,1,0,5", "columns", "id,x,y,-", ((0, 0), (1, 1))),
        ("xmin,xmax,ymin,ymax\n0,1,2,3", "columns", "x,x,y,y", ((0, 2), (1, 3))),
        (
            "fid,Zug,x,y\n1,1,0,0\n2,1,1,1\n3,2,0,1\n4,2,1,0",
            "columns",
            "-,id,x,y",
            ((0, 0), (1, 1)),
        ),
        ("Zug,x,y\n1,0,0\n1,1,1\n2,0,1\n2,1,0", "columns", "id,x,y", ((0, 0), (1, 1))),
        ("0\t1,500\t2,250\t7", "decimal", "comma", ((0, 1.5), (2.25, 7))),
        ("0;1.500;2.250;7", "decimal", "comma", ((0, 1500), (2250, 7))),
        ("0,5 1,5 2,5 3,5", "decimal", "point", ((0, 5), (1, 5), (2, 5), (3, 5))),
    ],
)
def test_an_ambiguous_table_is_a_question(text, option, answer, first, saved, imported):
    with pytest.raises(Ambiguity) as caught:
        imported(saved(text))
    assert (caught.value.option, answer in caught.value.choices) == (option, True)
    assert traces(imported(saved(text), **{option: answer}))[0] == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("7.5", "7.5x"), r'line 3, column 4 \(x2\): "7.5x" is not a number'),
        (CLEAN.replace("30", ""), r"line 2, column 4 \(x2\): is empty"),
        (CLEAN.replace("0.02", "-1"), "line 3, aperture: must be positive"),
        (CLEAN.replace("0.02", "wide"), 'line 3, aperture: "wide" is not a number'),
        (CLEAN.replace("30", "1e99"), "line 2: has a coordinate not within"),
        (CLEAN.replace(".", ","), "line 2: has 9 cells under 6 columns"),
        (CLEAN.replace("Süd", '"Süd'), "line 3: has a quotation mark that is never closed"),
        ("0 0 1 1\n0 1 2 3 4 5\n0 1 2 3 4\n", "line 3: has 5 coordinates"),
        ("0,0,1,1\n0,1,oops,3\n5,5,6,6\n", 'line 2, column 3: "oops" is not a number'),
        ("x,y\n0,0\n#DIV/0!,1\n2,2\n", r'line 3, column 1 \(x\): "#DIV/0!" is not a number'),
        ("FID,PT_X\n1,0\n1,2\n2,3\n", "names no coordinates, or not both x and y"),
        ("name,x1,y1,x2,y2\n", "no rows of coordinates"),
    ],
)
def test_a_bad_row_is_named(text, message, saved, imported):
    with pytest.raises(ModelError, match=message):
        imported(saved(text))


def test_no_row_is_dropped_in_silence(saved, imported):
    result = imported(saved(CLEAN + "#Old,1,1,2,2,1\nUnmapped,,,,,1\nDot,1,1,1,1,1\n"))
    assert result.model.barriers == FAULTS
    skipped = [notice.text for notice in result.notices if notice.kind == "skipped"]
    assert [text[text.index("(") :] for text in skipped] == ["(line 4).", "(line 5).", "(line 6)."]


def test_columns_give_kind_and_properties(saved, imported):
    text = "x1,y1,x2,y2,Kind,k [mD],b\n0,0,1,1,Fracture,1000,2\n0,1,1,0,barrier,,3\n"
    model = imported(saved(text), plan=ImportPlan("barriers", 1, 7, {"aperture": "B"})).model
    assert model.fractures[0].permeability == pytest.approx(9.869233e-13, rel=1e-9, abs=0)
    assert (model.fractures[0].aperture, model.barriers[0].aperture) == (2, 3)
    assert model.barriers[0].permeability == 7


def test_a_conductivity_column_allows_for_the_viscosity(saved, imported):
    water = Model(Box((0, 0), (1, 1)), viscosity=1e-3)
    model = imported(saved("x1,y1,x2,y2,K (m/s)\n0,0,1,1,9.80665e-5\n"), into=water).model
    assert model.barriers[0].permeability == pytest.approx(1e-11, rel=1e-9, abs=0)


def test_a_permeability_column_is_never_taken_for_a_conductivity(saved, imported):
    site = Model(Box((0, 0), (1, 1)), viscosity=1e-3, units=Units("head", time="d"))
    plan = ImportPlan("barriers", 1, column_unit=site.quantities.permeability)
    result = imported(saved("x1,y1,x2,y2,permeability\n0,0,1,1,1e-18\n"), into=site, plan=plan)
    assert result.model.barriers[0].permeability == 1e-18
    assert "was read in m²" in told(result)


def test_a_guessed_code_page_is_told_and_can_be_set(saved, imported):
    path = saved("name,x1,y1,x2,y2\nŁódź,0,0,1,1\n".encode("cp1250"))
    assert "cp1252" in told(imported(path))
    assert imported(path, encoding="cp1250").model.barriers[0].name == "Łódź"


def test_kilometres_become_metres(saved, imported):
    text = "x1 (km),y1 (km),x2 (km),y2 (km)\n0,0,1.5,2\n"
    assert traces(imported(saved(text))) == [((0, 0), (1500, 2000))]


def test_text_cells_of_a_workbook_keep_their_decimal_commas(tmp_path, imported):
    book = openpyxl.Workbook()
    book.active.append(["615.900", "5 846 000,125", "615.100,5", "5.848.000"])
    book.save(tmp_path / "a.xlsx")
    assert traces(imported(tmp_path / "a.xlsx")) == [((615900, 5846000.125), (615100.5, 5848000))]


def test_a_workbook_reads_as_its_table_and_asks_which_sheet(tmp_path, imported):
    book, path = openpyxl.Workbook(), tmp_path / "faults.xlsx"
    book.active.append(["Faults of the north field"])
    book.active.append([None, "Name", "X1", "Y1", "X2", "Y2", "Aperture"])
    for fault in FAULTS:
        book.active.append([None, fault.name, *np.ravel(fault.points).tolist(), fault.aperture])
    book.create_sheet("Notes").append(["nothing to read"])
    book.save(path)
    assert imported(path).model.barriers == FAULTS

    book.create_sheet("South").append([0, 0, 1.234, 1])
    book.save(path)
    with pytest.raises(Ambiguity) as caught:
        imported(path)
    assert caught.value.choices == ["Sheet", "South"]
    assert traces(imported(path, layer="South")) == [((0, 0), (1.234, 1))]


@pytest.mark.parametrize(
    "text",
    [
        "0.5,0,0,0.5,1,0,0.2,1,1\n",
        "x1,y1,z1,x2,y2,z2,x3,y3,z3\n0,0,0,1,1,1\n0.5,0,0,0.5,1,0,0.2,1,1\n",
    ],
)
def test_a_triangle_a_row_is_3d(text, saved, imported):
    assert traces(imported(saved(text))) == [((0.5, 0, 0), (0.5, 1, 0), (0.2, 1, 1))]


def test_a_trace_in_map_coordinates_is_not_taken_for_a_flat_polygon(saved, imported):
    trace = np.array([[0, 0], [30, 10], [50, 45], [90, 50], [120, 95], [160, 100]])
    trace += (615850, 5846925)
    path = saved(" ".join(map(str, trace.ravel())))
    with pytest.raises(Ambiguity):
        imported(path)
    site = Model(Box(trace[0], trace[-1]))
    assert np.array_equal(traces(imported(path, into=site))[0], trace)


def test_polygons_in_3d_are_not_read_as_the_traces_of_a_2d_model(saved, imported):
    path = saved("0,0,0,1,1,1\n0.5,0,0,0.5,1,0,0.5,1,1,0.5,0,1\n")
    with pytest.raises(Ambiguity, match="look like polygons in 3D"):
        imported(path, into=Model(Box((0, 0), (1, 1))))


def test_a_formula_gives_its_saved_result_and_is_never_an_empty_cell(tmp_path, imported):
    book, script, excel = openpyxl.Workbook(), tmp_path / "script.xlsx", tmp_path / "excel.xlsx"
    book.active.append(["name", "x1", "y1", "x2", "y2", "aperture"])
    book.active.append(["=1+1", 0, 0, 1, 1, '=""'])
    book.active.append(["B", 0, 1, 1, 0, "=2*2"])
    book.save(script)
    with pytest.raises(ModelError, match=r"row 2, aperture: .* is not a number"):
        imported(script)

    with zipfile.ZipFile(script) as source, zipfile.ZipFile(excel, "w") as target:
        for name in source.namelist():
            text = source.read(name).replace(b'<c r="F2"', b'<c r="F2" t="str"')
            target.writestr(name, re.sub(rb"(2\*2</f>)<v(></v>| ?/>)", rb"\1<v>4</v>", text))
    barriers = imported(excel).model.barriers
    assert [(each.name, each.aperture) for each in barriers] == [("=1+1", 0.5), ("B", 4)]
