"""Imports, drops, examples, exports and autosave, in the real window."""

import json
import subprocess
import sys
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QImageReader
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from barrier_gui.files.benchmarks import reference_profiles
from barrier_gui.files.examples import EXAMPLES, example_path, load_example
from barrier_gui.files.gis_out import write_lines
from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.files.world_file import to_map
from barrier_gui.gui.canvas.layers.background import BackgroundLayer
from barrier_gui.gui.exchange import open_files
from barrier_gui.gui.exchange.autosave import RecoveryCopy
from barrier_gui.gui.exchange.background_dialog import BackgroundDialog
from barrier_gui.gui.exchange.import_dialog import ImportDialog
from barrier_gui.gui.exchange.raster_dialog import RasterImportDialog
from barrier_gui.gui.exchange.user_data import data_folder
from barrier_gui.gui.window.templates import new_model
from barrier_gui.model import Box, Feature, Raster, Units, Well

LEFT = Qt.MouseButton.LeftButton
PATIENCE = 60_000
MISREAD = Path(__file__).parents[1] / "files" / "fixtures" / "misread"


@pytest.fixture
def drop(qtbot, window, tmp_path):
    """Drops a file on the window, writing it first if given its text, and awaits its dialog."""

    def run(name, text=None, kind=ImportDialog):
        path = tmp_path / name
        if text is not None:
            path.write_text(text, encoding="utf-8")
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        state = (Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(window, QDragEnterEvent(QPoint(600, 300), *state))
        QApplication.sendEvent(window, QDropEvent(QPointF(600, 300), *state))
        dialog = shown(qtbot, window, kind)
        if kind is not BackgroundDialog:
            settle(qtbot, dialog)
        else:
            qtbot.waitUntil(dialog.place_button.isEnabled, timeout=PATIENCE)
        return dialog

    return run


@pytest.fixture
def quick_autosave(monkeypatch):
    monkeypatch.setattr("barrier_gui.gui.exchange.autosave._DELAY_MILLISECONDS", 10)


def shown(qtbot, window, kind):
    def find():
        return next((child for child in window.findChildren(kind) if child.isVisible()), None)

    qtbot.waitUntil(lambda: find() is not None, timeout=PATIENCE)
    return find()


def settle(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.is_busy, timeout=PATIENCE)


def press(qtbot, box, text):
    qtbot.mouseClick(next(button for button in box.buttons() if button.text() == text), LEFT)


def action(workbench, menu, text):
    return next(each for each in workbench.menu(menu).actions() if text in each.text())


def retype(qtbot, field, text):
    field.setFocus()
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def report(dialog):
    rows = dialog.outcome.report
    return " ".join(rows.item(row).text() for row in range(rows.count()))


def click_choice(qtbot, dialog, text):
    choices = dialog.outcome.report
    item = next(x for x in map(choices.item, range(choices.count())) if text in x.text())
    qtbot.mouseClick(choices.viewport(), LEFT, pos=choices.visualItemRect(item).center())
    qtbot.waitUntil(dialog.import_button.isEnabled, timeout=PATIENCE)


def test_a_dropped_table_joins_the_model_as_one_undo_step(qtbot, workbench, square, drop):
    workbench.document.reset(square)
    dialog = drop("a.csv", "name,x1,y1,x2,y2,b\n<b>A,.5,0,.5,1.2,3\nB,.2,.2,.4,.3,4\n")
    assert dialog.outcome.heading.text() == "2 barriers"
    assert "Clipped 1" in report(dialog) and "line 2" in report(dialog)

    qtbot.keyClick(dialog.plan_form.target, Qt.Key.Key_Down)
    qtbot.keyClick(dialog.plan_form.columns["aperture"], Qt.Key.Key_End)
    retype(qtbot, dialog.plan_form.numbers["permeability"], "1e-14")
    qtbot.mouseClick(dialog.import_button, LEFT)  # while the preview is still being made
    qtbot.waitUntil(lambda: workbench.document.model != square, timeout=PATIENCE)
    assert workbench.document.model.fractures == (
        Feature(((0.5, 0), (0.5, 1.2)), 3, 1e-14, "<b>A"),
        Feature(((0.2, 0.2), (0.4, 0.3)), 4, 1e-14, "B"),
    )
    workbench.document.undo_stack.undo()
    assert workbench.document.model == square


def test_a_map_from_elsewhere_makes_a_new_model_in_real_units(qtbot, workbench, drop, solved):
    dialog = drop("map.csv", "id,lon,lat\n1,9.01,45\n1,9.01,45.01\n2,9,45.005\n2,9.02,45.005\n")
    retype(qtbot, dialog.plan_form.numbers["aperture"], "wide")
    settle(qtbot, dialog)
    qtbot.mouseClick(dialog.import_button, LEFT)
    assert dialog.isVisible() and "not a number" in dialog.outcome.heading.text()

    retype(qtbot, dialog.plan_form.numbers["aperture"], "1")
    settle(qtbot, dialog)
    assert "only suggested" in report(dialog) and "the thickness" in report(dialog)
    retype(qtbot, dialog.plan_form.numbers["thickness"], "30")
    settle(qtbot, dialog)
    assert "only suggested" not in report(dialog)
    qtbot.mouseClick(dialog.import_button, LEFT)
    solution = solved()
    model = solution.model
    assert (model.units, model.crs) == (Units("head", time="d"), "EPSG:32632")
    assert workbench.document.path is None and workbench.document.is_modified
    assert (model.tolerance, workbench.answer.field) == (0.01, "accurate")
    # 10 m of head, over 30 m of rock of 1 m/d and a wall of 1 m at 0.001 m/d.
    width, height = model.domain.extent
    assert solution.outflow[1] * 86400 == pytest.approx(300 * height / (width + 1000), rel=0.03)


def test_an_ambiguous_table_is_settled_by_a_click(qtbot, workbench, square, drop):
    workbench.document.reset(square)
    dialog = drop("six.csv", "0,0,.5,.5,1,.2\n")
    assert not dialog.import_button.isEnabled()
    click_choice(qtbot, dialog, "polyline")
    qtbot.mouseClick(dialog.import_button, LEFT)
    assert workbench.document.model.barriers[0].points == ((0, 0), (0.5, 0.5), (1, 0.2))


@pytest.mark.parametrize("name", ["two.bln", "two.svg", "lonlat.gmt", "sticks.txt", "wkt.csv"])
def test_other_programs_files_can_be_dropped(name, qtbot, workbench, drop):
    qtbot.mouseClick(drop(MISREAD / name).import_button, LEFT)
    assert len(workbench.document.model.barriers) == 2


def test_the_file_dialog_lists_the_formats(workbench, monkeypatch):
    filters = []

    def choose(parent, title, folder, listed, options):
        filters.append(listed.partition(";;")[0])
        return [], ""

    monkeypatch.setattr(QFileDialog, "getOpenFileNames", choose)
    action(workbench, "File/Import", "Traces").trigger()
    for suffix in ("zip", "kml", "kmz", "gmt", "bln", "pol", "fab", "svg"):
        assert f"*.{suffix}" in filters[0]


def test_a_unit_that_a_shapefile_cut_off_is_settled_by_a_click(qtbot, workbench, drop, tmp_path):
    write_lines(tmp_path / "a.shp", [[(0, 0), (900, 700)]], {"aperture_mm": [5.0]}, "")
    dialog = drop("a.shp")
    assert "may have lost its unit" in dialog.outcome.heading.text()
    click_choice(qtbot, dialog, "[mm]")
    dialog.reading_form.answer("length_unit", "km")  # reading again must not forget the answer
    settle(qtbot, dialog)
    qtbot.mouseClick(dialog.import_button, LEFT)
    assert workbench.document.model.barriers[0].aperture == 0.005


def test_a_table_of_wells_is_offered_as_wells(qtbot, workbench, drop):
    dialog = drop(MISREAD / "wells.csv")
    assert dialog.outcome.heading.text() == "3 wells" and "read in m³/d" in report(dialog)
    dialog.plan_form.choose_target("barriers")
    settle(qtbot, dialog)
    click_choice(qtbot, dialog, "Import them as wells")
    settle(qtbot, dialog)
    qtbot.mouseClick(dialog.import_button, LEFT)
    rates = [well.rate * 86400 for well in workbench.document.model.wells]
    assert rates == pytest.approx([-500, -250, -100])


def test_a_rates_unit_and_sign_are_settled_by_clicks(qtbot, workbench, drop):
    workbench.document.reset(new_model("head"))
    dialog = drop("a.csv", "Bore,x,y,Q (buckets)\nA,300,400,2\n")
    assert "no known unit" in dialog.outcome.heading.text()
    dialog.outcome.answered.emit("field", "rate=Q (buckets) [L/s]")
    settle(qtbot, dialog)
    click_choice(qtbot, dialog, "Pumping is positive")
    retype(qtbot, dialog.site_form.rows["radius"].number, "0.2")
    settle(qtbot, dialog)
    qtbot.mouseClick(dialog.import_button, LEFT)
    assert workbench.document.model == new_model("head").with_added(
        "wells", Well((300, 400), -0.002, "A", radius=0.2)
    )


def test_a_river_gets_what_its_table_lacks_from_the_form(qtbot, workbench, drop):
    dialog = drop("a.csv", "x,y,stage,note\n0,0,52,\n900,300,50,weir\n")
    assert dialog.outcome.heading.text() == "1 river" and "the bed resistance" in report(dialog)
    width, resistance = (dialog.site_form.rows[key] for key in ("width", "resistance"))
    retype(qtbot, width.number, "8")
    retype(qtbot, resistance.number, "12")
    qtbot.keyClick(resistance.unit, Qt.Key.Key_Down)  # from days to hours
    settle(qtbot, dialog)
    assert dialog.plan_form.numbers["left"].text() == "52"
    qtbot.mouseClick(dialog.import_button, LEFT)
    (river,) = workbench.document.model.rivers
    assert (river.width, river.resistance / 9806.65) == pytest.approx((8, 43200))
    assert river.pressure == pytest.approx((52 * 9806.65, 50 * 9806.65))


def test_a_dropped_raster_joins_the_model_and_survives_save_as(qtbot, workbench, drop, tmp_path):
    workbench.document.reset(new_model("head"))
    grid = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 800\n100 300\n"
    dialog = drop("recharge.asc", grid, RasterImportDialog)
    qtbot.keyClick(dialog.unit, Qt.Key.Key_Down)
    settle(qtbot, dialog)
    assert "from 100 mm/yr to 300 mm/yr" in report(dialog)
    qtbot.mouseClick(dialog.import_button, LEFT)
    raster = Raster(str(tmp_path / "recharge.asc"), 1e-3 / (365.25 * 86400))
    assert workbench.document.model.sources[0].rate == raster

    (tmp_path / "elsewhere").mkdir()
    assert workbench.files.save_to(tmp_path / "elsewhere" / "site.json")
    assert '"../recharge.asc"' in (tmp_path / "elsewhere" / "site.json").read_text()
    copy = RecoveryCopy(data_folder() / "recovery" / "copy.json")
    copy.write(workbench.document.model, None)
    assert read_model(copy.path).sources[0].rate == raster
    copy.remove()


def test_a_large_scan_is_placed_and_shown(qtbot, window, drop, tmp_path):
    image = QImage(10_000, 8_000, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    image.save(str(tmp_path / "scan.png"))
    del image
    QImageReader.setAllocationLimit(256)  # as Qt starts
    dialog = drop("scan.png", kind=BackgroundDialog)
    assert dialog.picture.full_size.toTuple() == (10_000, 8_000)
    qtbot.mouseClick(dialog.place_button, LEFT)
    layer = window.findChild(BackgroundLayer)
    qtbot.waitUntil(lambda: bool(layer.levels), timeout=PATIENCE)
    assert layer.levels[0].width() == 10_000


def test_geojson_of_a_model_that_is_on_no_map_offers_a_geopackage(
    qtbot, window, square, tmp_path, monkeypatch
):
    chooser = "barrier_gui.gui.exchange.saving.ask_where_to_save"
    monkeypatch.setattr(chooser, lambda *_: tmp_path / "walls.geojson")
    window.workbench.document.reset(square.with_added("barriers", Feature(((0, 0), (1, 1)), 1, 1)))
    action(window.workbench, "File/Export", "fractures (GIS)").trigger()
    box = shown(qtbot, window, QMessageBox)
    assert "no coordinate system" in box.text()
    press(qtbot, box, "Save a GeoPackage")
    qtbot.waitUntil((tmp_path / "walls.gpkg").exists, timeout=PATIENCE)
    assert not (tmp_path / "walls.geojson").exists()


def test_a_bad_file_is_explained_and_changes_nothing(workbench, drop):
    before = workbench.document.model
    dialog = drop("bad.csv", "x1,y1,x2,y2\n0,0,1,one\n")
    assert dialog.outcome.heading.text() == 'bad.csv: line 2, column 4 (y2): "one" is not a number'
    dialog.accept()
    dialog.reject()
    assert workbench.document.model is before


def test_an_image_is_placed_by_its_world_file_or_by_two_points(qtbot, workbench, drop, tmp_path):
    image = QImage(200, 100, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    image.save(str(tmp_path / "map.png"))
    (tmp_path / "map.pgw").write_text("2\n0\n0\n-2\n1001\n5199\n")
    dialog = drop("map.png", kind=BackgroundDialog)
    qtbot.mouseClick(dialog.place_button, LEFT)
    assert workbench.document.model.background.transform == (2, 0, 0, -2, 1001, 5199)
    assert workbench.document.model.domain == Box((1000, 5000), (1400, 5200))
    assert workbench.document.model.units.system == "head"  # it lies elsewhere, so a new model

    dialog = drop("map.png", kind=BackgroundDialog)
    dialog.uses_world_file.setChecked(False)
    picture = dialog.picture
    qtbot.mouseClick(picture, LEFT, pos=picture.position_of((50, 60)).toPoint())
    for field, text in zip(chain(*dialog.places), ("0", "0", "0", "30"), strict=True):
        retype(qtbot, field, text)
    marks = list(picture.marks)
    qtbot.mouseClick(dialog.place_button, LEFT)
    transform = workbench.document.model.background.transform
    assert marks[0] == pytest.approx((50, 60), abs=0.5)
    assert to_map(transform, marks).ravel() == pytest.approx([0, 0, 0, 30], abs=1e-9)
    assert transform[0] * transform[3] < transform[1] * transform[2]  # not mirrored


def test_examples_open_without_a_path_that_save_could_overwrite(workbench):
    action(workbench, "Examples", EXAMPLES["single-slanted"]).trigger()
    assert workbench.document.model == load_example("single-slanted")
    assert open_files(workbench, [example_path("regular")])
    assert (workbench.document.model, workbench.document.path) == (load_example("regular"), None)


def test_example_5_refuses_other_traces(qtbot, window, tmp_path, monkeypatch, shown_errors):
    (tmp_path / "other.csv").write_text("0,0,1,1\n")
    monkeypatch.setattr(
        QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "other.csv"), "")
    )
    action(window.workbench, "Examples", "Example 5").trigger()
    box = shown(qtbot, window, QMessageBox)
    assert "pmgbergen/porepy" in box.text()
    assert window.workbench.document.model.domain == Box((0, 0), (700, 600))
    press(qtbot, box, "Choose the file…")
    shown(qtbot, window, QMessageBox)
    assert "not the 63 of Example 5" in shown_errors()[0]


def test_example_5_asks_once(qtbot, window, shared_file, monkeypatch, shown_errors):
    traces, document = shared_file("benchmarks/realistic_traces.csv"), window.workbench.document
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(traces), ""))
    action(window.workbench, "Examples", "Example 5").trigger()
    press(qtbot, shown(qtbot, window, QMessageBox), "Choose the file…")
    qtbot.waitUntil(lambda: len(document.model.barriers) == 63)
    document.reset(load_example("regular"))
    action(window.workbench, "Examples", "Example 5").trigger()
    assert list(reference_profiles(document.model)) == [0, 1] and shown_errors() == []


def test_importing_the_published_traces_gives_example_5(qtbot, workbench, shared_file, drop):
    dialog = drop(shared_file("benchmarks/realistic_traces.csv"))
    qtbot.mouseClick(dialog.import_button, LEFT)
    assert list(reference_profiles(workbench.document.model)) == [0, 1]


def test_exports_write_files_or_say_why_not(qtbot, window, square, solved, tmp_path, monkeypatch):
    workbench, folder = window.workbench, tmp_path / "out"
    chooser = "barrier_gui.gui.exchange.saving.ask_where_to_save"
    monkeypatch.setattr(chooser, lambda workbench, name, filters: folder / name)
    assert not action(workbench, "File/Export", "VTU").isEnabled()
    solved(square.with_added("barriers", Feature(((0.53, 0), (0.53, 1)), 1, 1)))
    action(workbench, "File/Export", "VTU").trigger()
    assert "solution.vtu" in shown(qtbot, window, QMessageBox).text()

    folder.mkdir()
    for text in ("VTU", "Probe profile", "JSON", "fractures (GIS)"):
        action(workbench, "File/Export", text).trigger()
    names = {"solution.vtu", "probe-1.csv", "summary.json", "features.gpkg"}
    qtbot.waitUntil(lambda: {path.name for path in folder.iterdir()} == names, timeout=PATIENCE)
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["outflow"][1] == pytest.approx(0.5, rel=0.03)


def copies():
    return list((data_folder() / "recovery").glob("[!.]*.json"))


def test_a_copy_exists_only_while_there_are_unsaved_changes(
    qtbot, quick_autosave, open_window, square, tmp_path
):
    workbench = open_window().workbench
    workbench.document.edit(square, "Edit")
    qtbot.waitUntil(lambda: len(copies()) == 1)
    assert read_model(copies()[0]) == square

    second = open_window()
    qtbot.wait(50)
    assert second.findChild(QMessageBox) is None  # the first window is alive
    workbench.files.save_to(tmp_path / "model.json")
    qtbot.waitUntil(lambda: not copies())


KILLED = """
import os, sys
from pathlib import Path
from barrier_gui.files.model_file import read_model
from barrier_gui.gui.exchange.autosave import RecoveryCopy
copy = RecoveryCopy(Path(sys.argv[1]))
copy.write(read_model(sys.argv[2]), Path(sys.argv[3]))
os._exit(9)
"""


def test_the_work_of_a_killed_process_is_recovered(qtbot, open_window, square, tmp_path):
    edited, left = replace(square, name="Unsaved"), data_folder() / "recovery" / "old.json"
    write_model(edited, tmp_path / "edited.json")
    words = [sys.executable, "-c", KILLED, left, tmp_path / "edited.json", tmp_path / "site.json"]
    assert subprocess.run(words, timeout=120, check=False).returncode == 9

    window = open_window()
    box = shown(qtbot, window, QMessageBox)
    assert "site.json" in box.text()
    press(qtbot, box, "Recover")
    document = window.workbench.document
    assert (document.model, document.path) == (edited, tmp_path / "site.json")
    assert document.is_modified
    qtbot.waitUntil(lambda: not left.exists())
    assert [read_model(path) for path in copies()] == [edited]
