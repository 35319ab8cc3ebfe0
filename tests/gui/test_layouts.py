"""Compare and Map, and what goes with each, driven by mouse."""

from dataclasses import replace

import numpy as np
import pytest
from numerics.sites import HEAD, fault, site
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication, QTabBar, QToolBar
from test_views import Viewer

from barrier_gui.files.examples import load_example
from barrier_gui.files.model_file import read_model
from barrier_gui.gui.exchange import saving
from barrier_gui.gui.views.colours_dialog import ColoursDialog
from barrier_gui.gui.views.map_dialog import MapDialog
from barrier_gui.gui.views.map_exports import PixelDialog
from barrier_gui.model import Boundary, Feature, PartRef, Well
from barrier_gui.scenes.colours import colour_table

ENDS = Boundary(side="left", pressure=30 * HEAD), Boundary(side="right", pressure=20 * HEAD)
FAULT = PartRef("barriers", 0)


@pytest.fixture
def viewer(qtbot, workbench, hand, solved):
    return Viewer(qtbot, workbench, hand, solved)


@pytest.fixture
def dammed():
    """The fault resists as much as all the rock, so the head falls by 5 m in each."""
    wall = fault((400, 0), (400, 400), resistance=100)
    model = site(
        size=40, boundaries=ENDS, barriers=(replace(wall, name="Main"),), method="enriched"
    )
    return model.with_display(opacity=1)


def head_on_map(area, place, low=20, high=30, colours="viridis"):
    """Read from the colours on the screen. The median ignores a contour through the place."""
    image, (column, row) = area.grab().toImage(), area.camera.to_screen(place).astype(int)
    seen = np.median([image.pixelColor(column + i, row).getRgb() for i in range(-3, 4)], axis=0)
    return low + (high - low) * np.abs(colour_table(colours) - seen).sum(axis=1).argmin() / 255


def button(bar, action):
    return bar.widgetForAction(action)


def click_switch(hand, window, collection, number):
    parts = window.parts
    QApplication.processEvents()
    row = parts.parts.row_of(PartRef(collection, -1))
    hand.click(parts.switch_area(row, number).center().toTuple(), parts.viewport())


def test_sites_open_on_the_map_and_the_papers_examples_in_compare(viewer, window, dammed):
    viewer.settle(dammed)
    area = window.workbench.canvas.area
    assert not viewer.viewport.isVisible()
    assert area.width() * area.height() > 0.55 * window.width() * window.height()
    for name in ("regular", "synthetic", "cube"):
        assert load_example(name).layout == "compare"
    viewer.settle(load_example("regular"))
    assert viewer.viewport.isVisible() and area.scene.answer is None
    assert window.workbench.panels["Probe"].height() > 100


def test_one_key_switches_and_the_choice_is_saved_but_is_no_edit(
    viewer, hand, workbench, dammed, tmp_path
):
    viewer.settle(dammed)
    document = workbench.document
    hand.keys("F4")
    viewer.settle()
    assert viewer.viewport.toolbar.isVisible() and len(viewer.panes.shown) == 2
    assert not document.is_modified
    workbench.files.save_to(tmp_path / "site.json")
    assert read_model(tmp_path / "site.json").layout == "compare"
    hand.drag((400, 100), (500, 100), (600, 100))
    toolbar = workbench.window.findChild(QToolBar, "Toolbar")
    hand.push(button(toolbar, workbench.window.layouts.actions["map"]))
    hand.keys("Ctrl+Z")
    assert document.model.layout == "map" and document.model.barriers == dammed.barriers


def test_a_fault_is_dragged_on_top_of_the_answer(viewer, hand, workbench, dammed):
    viewer.settle(dammed)
    area = workbench.canvas.area
    assert head_on_map(area, (550, 30)) == pytest.approx(22.25, abs=0.15)
    hand.press((400, 200))
    for x in (550, 700):
        hand.move((x, 200))
    viewer.settle()
    assert workbench.document.is_dragging
    assert head_on_map(area, (550, 30)) == pytest.approx(27.25, abs=0.15)
    hand.release((700, 200))
    viewer.settle()
    hand.move((200, 100))
    assert "p̂ₕ = 29 m" in workbench.canvas.readout.text().replace("28.9999", "29")


def test_the_slider_fades_the_field_in_one_undo_step(viewer, hand, window, workbench, dammed):
    viewer.settle(dammed)
    slider, area = window.layouts.opacity, workbench.canvas.area
    y = slider.height() / 2
    hand.drag((slider.width() - 6, y), (slider.width() / 2, y), (0, y), widget=slider)
    viewer.settle()
    assert (
        workbench.document.model.display.opacity == 0 and workbench.document.undo_stack.count() == 1
    )
    pixel = area.camera.to_screen((530, 30)).astype(int)
    assert area.grab().toImage().pixelColor(*pixel) == QColor("#f6f2e9")


def test_a_tab_opens_the_panels_below_the_map_and_folds_them_again(viewer, hand, window, dammed):
    viewer.settle(dammed)
    (bar,) = [each for each in window.findChildren(QTabBar) if each.isVisible()]
    budget = window.workbench.panels["Budget"]
    for is_open in (True, False):
        hand.click(bar.tabRect(1).center().toTuple(), bar)
        QApplication.processEvents()
        assert (budget.height() > 100) == is_open
    hand.keys("Ctrl+T")
    QApplication.processEvents()
    assert window.table.height() > 100


def test_contours_and_colours_are_set_and_saved(viewer, hand, window, workbench, dammed, tmp_path):
    viewer.settle(dammed)
    hand.push(button(viewer.viewport.toolbar, viewer.viewport.toolbar.colours))
    fields = window.findChild(ColoursDialog).form.fields
    for caption, text in (
        ("Contour interval (m)", "2"),
        ("Lowest (m)", "10"),
        ("Highest (m)", "40"),
    ):
        hand.enter(fields[caption], text)
    hand.choose(fields["Colour map"], "Magma")
    hand.enter(fields["Lowest (m)"], "50")
    assert "below" in fields["Lowest (m)"].problem
    viewer.settle()
    area = workbench.canvas.area
    assert area.scene.answer.field.contours.texts == ["22", "24", "26", "28"]
    assert head_on_map(area, (550, 30), 10, 40, "magma") == pytest.approx(22.25, abs=0.3)
    workbench.files.save_to(tmp_path / "site.json")
    saved = read_model(tmp_path / "site.json").display.pressure
    assert (saved.interval, saved.low, saved.colours) == (2 * HEAD, 10 * HEAD, "magma")


@pytest.mark.parametrize("choice", ["resistance", "flow"])
def test_faults_take_the_colour_of_their_value(viewer, workbench, dammed, choice):
    tight = fault((700, 0), (700, 400), resistance=1e4)
    viewer.settle(dammed.with_added("barriers", tight).with_display(faults=choice))
    area = workbench.canvas.area
    image = area.grab().toImage()
    seen = [image.pixelColor(*area.camera.to_screen((x, 300)).astype(int)) for x in (400, 700)]
    if choice == "flow":  # all the water crosses both
        assert np.allclose(seen[0].getRgb(), seen[1].getRgb(), atol=40) and seen[0].blue() < 90
    else:
        assert np.allclose([c.getRgb() for c in seen], colour_table("YlOrRd")[[0, 255]], atol=40)


def test_a_hidden_group_is_neither_drawn_nor_picked(viewer, hand, window, workbench, dammed):
    viewer.settle(dammed)
    document, area = workbench.document, workbench.canvas.area
    click_switch(hand, window, "barriers", 0)
    flow = viewer.settle().outflow[1]
    hand.click((400, 200))
    assert document.model.display.hidden == ("barriers",) and not document.selection
    assert (
        area.grab().toImage().pixelColor(*area.camera.to_screen((400, 30)).astype(int)).red() < 150
    )
    assert flow * 86400 == pytest.approx(400)  # it still acts
    hand.take("barriers")
    hand.drag((800, 0), (800, 200))
    assert document.model.display.hidden == ()


def test_a_locked_group_cannot_be_changed(viewer, hand, window, workbench, dammed):
    viewer.settle(dammed)
    document = workbench.document
    click_switch(hand, window, "barriers", 1)
    hand.drag((400, 200), (500, 200), (600, 200))
    document.select([FAULT])
    hand.keys("Del")
    assert "barriers are locked" in window.status.message.text()
    hand.enter("Aperture (m)", "7")
    assert document.model.barriers == dammed.barriers
    click_switch(hand, window, "barriers", 1)
    hand.drag((400, 200), (500, 200), (600, 200))
    assert document.model.barriers[0].points[0][0] == pytest.approx(600, abs=5)


def test_the_swipe_lays_one_field_over_the_other(viewer, hand, square):
    viewer.settle(replace(square, barriers=(Feature(((0.5, 0), (0.5, 1)), 9, 1),)))
    toolbar, panes = viewer.viewport.toolbar, viewer.panes
    hand.push(button(toolbar, toolbar.swipe))
    places = [(0.5 + aside, y) for aside in (-0.012, 0.012) for y in np.linspace(0.1, 0.9, 17)]

    def jump():
        """Between the colours a hair to the left and to the right of the barrier."""
        seen = [
            np.abs(colour_table("viridis") - viewer.colour(p, 0)).sum(1).argmin() for p in places
        ]
        return np.median(np.subtract(seen[:17], seen[17:])) / 255

    assert viewer.pixel((0.3, 0.3), 0) == viewer.pixel((0.3, 0.3), 1)
    for x, is_recovered in ((0.2, True), (0.8, False)):
        y = panes.height() / 2
        hand.drag((panes.divider, y), (viewer.pixel((x, 0))[0], y), widget=panes)
        assert panes.pane_at(QPointF(*viewer.pixel((0.5, 0.5)))) == is_recovered
        assert jump() == pytest.approx(0.9, abs=0.04) if is_recovered else jump() < 0.6


def test_the_magnifier_follows_the_pointer(viewer, hand, square):
    viewer.settle(square)
    toolbar, overlay = viewer.viewport.toolbar, viewer.viewport.overlay
    hand.move(viewer.pixel((0.5, 0.8)), viewer.panes)
    plain = overlay.grab().toImage()
    hand.push(button(toolbar, toolbar.magnifier))
    hand.move(viewer.pixel((0.5, 0.8)), viewer.panes)
    assert overlay.magnified is viewer.panes.picture.solution and overlay.grab().toImage() != plain


def test_a_failure_is_shown_in_full_over_the_map(qtbot, viewer, workbench, dammed):
    viewer.settle(dammed)
    workbench.document.edit(replace(dammed, boundaries=()), "Open")
    qtbot.waitUntil(lambda: workbench.solving.failure is not None)
    assert workbench.canvas.area.state.failure.endswith("the pressure level is undetermined")


def test_nothing_is_said_to_be_well_until_the_last_answer_is_in(qtbot, window, workbench, dammed):
    said = []
    workbench.answer.state_changed.connect(
        lambda: said.append((workbench.accurate.solution is None, window.warnings.advice.text()))
    )
    workbench.document.reset(replace(dammed, tolerance=0.01))
    qtbot.waitUntil(lambda: workbench.accurate.solution is not None, timeout=60_000)
    assert {is_waiting for is_waiting, text in said if "nothing to warn of" in text} == {False}


def test_the_client_gets_a_map_a_report_a_raster_and_layers(
    qtbot, viewer, hand, window, workbench, dammed, tmp_path, monkeypatch
):
    viewer.settle(dammed.with_added("wells", Well((700, 200), -1e-4, "PW")))
    monkeypatch.setattr(saving, "choose_save_path", lambda _, __, path, ___: tmp_path / path.name)
    hand.menu("File/Export", "Map (PDF, SVG, PNG)…")
    dialog = window.findChild(MapDialog)
    qtbot.waitUntil(lambda: dialog.drawing.is_idle, timeout=30_000)
    assert dialog.preview.page.width() / dialog.preview.page.height() == pytest.approx(
        297 / 210, 0.01
    )
    assert "rivers" not in dialog.elements
    dialog.title.setText("Heads in May")
    dialog.elements["wells"].click()
    hand.choose(dialog.format, "SVG drawing")
    dialog.export.click()
    assert workbench.document.model.display.figure.omitted == ("wells",)
    viewer.settle()
    hand.menu("File/Export", "Report (HTML)…")
    hand.menu("File/Export", "Parts with their results (GeoPackage)…")
    hand.menu("File/Export", "Field (GeoTIFF)…")
    pixels = window.findChild(PixelDialog)
    pixels.pixel.setText("0.0001")
    assert "exceed the limit" in pixels.counts.text()
    pixels.pixel.setText("10")
    assert pixels.counts.text() == "100 × 40 pixels"
    pixels.accept()
    names = "map.svg", "report.html", "parts.gpkg", "field.tif"
    qtbot.waitUntil(lambda: all((tmp_path / name).exists() for name in names), timeout=60_000)
    drawing = (tmp_path / "map.svg").read_text()
    assert ">Heads in May<" in drawing and ">Main<" in drawing and ">PW<" not in drawing


def test_presenting_enlarges_the_inspector_and_keeps_the_fields(
    qtbot, viewer, hand, window, workbench
):
    viewer.settle(load_example("regular"))
    window.resize(1366, 768)
    hand.keys("F8")
    sketch = workbench.panels["Cell"].widget().shape
    qtbot.wait(50)
    usual = sketch.height()
    hand.keys("F11")
    qtbot.waitUntil(lambda: sketch.isVisible() and sketch.height() > 1.1 * usual)
    assert not viewer.viewport.toolbar.isVisible()
    hand.keys("F11")
    qtbot.waitUntil(viewer.viewport.toolbar.isVisible)
