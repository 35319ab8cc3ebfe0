import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QTabBar

from barrier_gui.files.examples import load_example
from barrier_gui.gui.parts.resistance_slider import ResistanceSlider
from barrier_gui.gui.teaching.commands import TeachingCommands
from barrier_gui.model import Feature, MeshSettings, PartRef, Units

PATIENCE = 60_000


@pytest.fixture
def panels(workbench):
    return workbench.findChild(TeachingCommands).panels


@pytest.fixture
def walled(square):
    return square.with_added("barriers", Feature(((0.54, 0), (0.54, 1)), 1, 1))


def holds(cell, point):
    corners = np.column_stack([cell.vertices, np.ones(len(cell.vertices))])
    return np.all(np.linalg.solve(corners.T, [*point, 1]) > -1e-9)


def draw_every_page(inspector):
    """Returns the pictures. pytest-qt fails the test if painting raises."""
    pictures = []
    for page in range(inspector.tabs.count()):
        inspector.tabs.setCurrentIndex(page)
        pictures.append(inspector.grab().toImage())
    return pictures


def finish(qtbot, panel):
    assert panel.bar.is_running
    qtbot.waitUntil(lambda: not panel.bar.is_running, timeout=PATIENCE)


def test_the_inspector_follows_clicks_the_slider_and_drags(
    qtbot, window, workbench, panels, walled, solved, hand
):
    solved(walled)
    hand.menu("Study", "Inspect a cut cell")
    inspector = panels.inspector
    qtbot.waitUntil(lambda: inspector.cell is not None)
    hand.click((0.8, 0.2))
    assert np.abs(inspector.cell.vertices - (0.54, 0.2)).max() < 0.25
    assert workbench.document.selection == (PartRef("barriers", 0),)
    assert abs(inspector.cell.offsets[1]) == pytest.approx(0.5, abs=0.15)
    before = draw_every_page(inspector)

    slider = window.editor.findChild(ResistanceSlider).slider
    slider.setValue(slider.maximum())
    solved()
    assert abs(inspector.cell.offsets[1]) == pytest.approx(1, abs=1e-3)
    assert all(old != new for old, new in zip(before, draw_every_page(inspector), strict=True))

    hand.press((0.54, 0.8))
    hand.move((0.4, 0.8))
    hand.move((0.24, 0.8))
    solved()
    assert workbench.document.is_dragging
    x = workbench.document.model.barriers[0].points[0][0]
    assert inspector.cell.vertices[:, 0].min() <= x <= inspector.cell.vertices[:, 0].max() < 0.45
    hand.release((0.24, 0.8))

    workbench.panels["Cell"].close()
    assert workbench.picking is None and workbench.canvas.area.scene.highlight is None


def test_the_inspector_reaches_junctions_inside_a_block(qtbot, workbench, panels, solved, hand):
    solved(replace(load_example("cube"), mesh=MeshSettings(0.15, "structured")))
    hand.menu("Study", "Inspect a cut cell")
    inspector = panels.inspector
    qtbot.waitUntil(lambda: inspector.cell is not None)
    workbench.point_picked.emit((0.501, 0.502, 0.503))
    assert holds(inspector.cell, (0.501, 0.502, 0.503)) and inspector.cell.subregion_count > 2
    upright = draw_every_page(inspector)
    hand.drag((50, 80), (70, 90), (110, 100), widget=inspector.shape)
    assert draw_every_page(inspector)[0] != upright[0]

    hand.choose(inspector.kind, "2–2 cuts (3D)")
    first = inspector.cell
    inspector.walk.setValue((inspector.walk.value() + 1) % inspector.walk.maximum())
    assert inspector.cell.cell != first.cell and list(inspector.cell.vertex_subregion) == [
        0,
        0,
        1,
        1,
    ]


def test_the_inspector_draws_every_method_and_no_barrier(qtbot, panels, square, walled, solved):
    panels.show("Cell")
    crossed = walled.with_added("barriers", Feature(((0, 0.5), (1, 0.5)), 1, 1e-9))
    for method in ("condensed", "enriched", "plain", "chords"):
        solved(replace(crossed, method=method, units=Units("head", time="d")))
        for kind in ("lone", "junction"):
            panels.inspector.show_example((0.54, 0.5), kind, "Pressure")
            assert panels.inspector.cell.is_singly_cut == (kind == "lone")
            draw_every_page(panels.inspector)
    solved(square)
    assert panels.inspector.cell is None and not panels.inspector.walk.isEnabled()


def test_the_study_fills_its_table_and_exports(
    qtbot, workbench, panels, solved, hand, tmp_path, monkeypatch, shown_errors
):
    solved(replace(load_example("convergence-a"), tolerance=0.05))  # which the study must ignore
    study = panels.study
    study.count.set_value(3)
    hand.menu("Study", "Convergence study")
    finish(qtbot, study)
    row = [study.table.item(1, column).text() for column in range(study.table.columnCount())]
    assert (row[0], row[3], row[4]) == ("21", "2.89e-2", "0.50")

    chooser = "barrier_gui.gui.teaching.study.panel.ask_where_to_save"
    for name in ("a.csv", "a.png", "a.svg", "a.pdf", "missing/a.png"):
        monkeypatch.setattr(chooser, lambda *_, name=name: tmp_path / name)
        hand.push(study.save_table if name == "a.csv" else study.save_picture)
    assert "a.png" in shown_errors()[0]
    with (tmp_path / "a.csv").open() as file:
        rows = list(csv.DictReader(file))
    errors = [float(each["recovered error"]) for each in rows]
    assert errors == pytest.approx([2.61e-3, 9.25e-4, 3.31e-4], rel=0.05)
    assert QImage(str(tmp_path / "a.png")).width() > 1000
    assert "slope 0.50" in (tmp_path / "a.svg").read_text()
    assert (tmp_path / "a.pdf").read_bytes().rstrip().endswith(b"%%EOF")

    workbench.document.edit(workbench.document.model.without([PartRef("barriers", 0)]), "Delete")
    assert study.note.text().startswith("Out of date")


def test_a_study_can_be_cancelled_and_the_window_closed_during_one(
    qtbot, window, panels, walled, solved, hand
):
    solved(walled)
    study = panels.study
    study.count.set_value(6)
    panels.run_study()
    qtbot.waitUntil(lambda: study.table.rowCount() >= 2, timeout=PATIENCE)
    hand.push(study.bar.button)
    assert study.bar.status.text() == "Cancelled." and 2 <= study.table.rowCount() < 6
    hand.push(study.bar.button)
    assert study.bar.is_running and window.close()


def test_the_inspector_has_its_room_only_while_it_is_in_front(qtbot, window, workbench, hand):
    def choose_tab(title):
        bar, position = next(
            (bar, position)
            for bar in window.findChildren(QTabBar)
            for position in range(bar.count())
            if bar.isVisible() and bar.tabText(position) == title
        )
        hand.click(bar.tabRect(position).center().toTuple(), bar)

    usual = workbench.centre.height()
    hand.menu("Study", "Inspect a cut cell")
    qtbot.waitUntil(lambda: workbench.centre.height() < 0.9 * usual)
    choose_tab("Probe")
    qtbot.waitUntil(lambda: abs(workbench.centre.height() - usual) <= 4)
    choose_tab("Cell")
    qtbot.waitUntil(lambda: workbench.centre.height() < 0.9 * usual)
