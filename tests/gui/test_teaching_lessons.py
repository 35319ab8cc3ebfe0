from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontInfo
from PySide6.QtWidgets import QApplication, QMessageBox

from barrier_gui.files.examples import load_example
from barrier_gui.gui.teaching.commands import TeachingCommands
from barrier_gui.gui.teaching.lessons.texts import LESSONS

TITLES = list(LESSONS)
BUTTON = QMessageBox.StandardButton


@pytest.fixture
def classroom(workbench):
    return workbench.findChild(TeachingCommands)


def open_panels(workbench):
    return {title for title, dock in workbench.panels.items() if not dock.isHidden()}


def start(hand, number):
    hand.menu("Help", f"Lesson {number}: {TITLES[number - 1]}")


def answer(button):
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().button(button).click())


def test_every_step_loads_its_model_and_view(qtbot, workbench, classroom, hand, solved):
    usual, height = open_panels(workbench), workbench.centre.height()
    for number in range(1, len(TITLES) + 1):
        start(hand, number)
        card = classroom.card
        for step in card.steps:
            assert workbench.document.model == step.model
            assert step.heading in card.text.toPlainText()
            assert workbench.viewport.director.options.field == step.field
            qtbot.waitUntil(lambda s=step: not workbench.panels[s.panel].visibleRegion().isEmpty())
            if step.cell is not None:
                solved()
                assert classroom.panels.inspector.cell.is_singly_cut == (step.cell[1] != "junction")
            if step.comparison is not None:
                qtbot.waitUntil(lambda: bool(workbench.probe_plot.comparisons), timeout=60_000)
            if step.field == "error":
                qtbot.waitUntil(lambda: workbench.answer.quick_error is not None, timeout=180_000)
            hand.push(card.next)
        of_a_run = {"Observations", "Hydrographs"} if workbench.document.model.time else set()
        assert open_panels(workbench) == usual | of_a_run and not workbench.document.is_modified
    workbench.document.reset(load_example("regular"))
    qtbot.waitUntil(lambda: abs(workbench.centre.height() - height) <= 4)


def test_a_lesson_asks_before_it_replaces_unsaved_work(workbench, hand, square):
    mine = replace(square, name="Mine")
    workbench.document.edit(mine, "Draw")
    answer(BUTTON.Cancel)
    start(hand, 1)
    assert workbench.document.model == mine and "Lesson" not in open_panels(workbench)
    answer(BUTTON.Discard)
    start(hand, 1)
    assert workbench.document.model != mine and "Lesson" in open_panels(workbench)


def test_edits_made_during_a_lesson_can_be_brought_back(workbench, classroom, hand):
    start(hand, 1)
    document = workbench.document
    mine = replace(document.model, permeability=7)
    document.edit(mine, "Change permeability")
    hand.keys("PgDown")
    assert classroom.card.position == 1 and document.model.permeability == 1
    hand.keys("Ctrl+Z")
    assert document.model == mine


def test_playing_with_a_lesson_is_not_unsaved_work(workbench, classroom, hand):
    start(hand, 2)
    document, card = workbench.document, classroom.card
    card.slider.slider.setValue(40)
    assert document.model != card.steps[0].model and not document.is_modified
    hand.push(card.next)
    assert not document.is_modified
    document.edit(replace(document.model, permeability=7), "Change permeability")
    hand.push(card.next)
    card.slider.slider.setValue(20)
    assert document.is_modified


def test_a_lesson_never_writes_over_a_model_saved_during_it(workbench, classroom, hand, tmp_path):
    start(hand, 1)
    assert workbench.files.save_to(tmp_path / "mine.json")
    hand.push(classroom.card.next)
    assert workbench.document.path is None and classroom.card.position == 1


def test_opening_another_model_ends_the_lesson(workbench, hand, square):
    usual = open_panels(workbench)
    start(hand, 2)
    workbench.document.reset(replace(square, tolerance=0.01))
    assert open_panels(workbench) == usual and workbench.picking is None
    assert workbench.answer.field == "accurate"


def test_presenting_enlarges_the_type_and_hides_the_panels(qtbot, window, workbench, hand):
    def type_size():
        return QFontInfo(window.menuBar().font()).pixelSize()

    usual, size = open_panels(workbench), type_size()
    hand.keys("F11")
    assert open_panels(workbench) == set() and window.isFullScreen()
    assert type_size() >= 1.2 * size
    start(hand, 2)
    assert open_panels(workbench) == {"Lesson", "Cell"}
    workbench.panels["Lesson"].close()
    assert open_panels(workbench) == set()
    qtbot.waitUntil(window.isActiveWindow)
    hand.keys("Esc")
    assert (open_panels(workbench), type_size()) == (usual, size) and not window.isFullScreen()


def test_closing_in_a_presented_lesson_saves_the_usual_layout(
    window, workbench, classroom, hand, open_window
):
    usual, font = open_panels(workbench), QApplication.font()
    start(hand, 2)
    classroom.presentation.action.trigger()
    assert window.close()
    reopened = open_window()
    assert open_panels(reopened.workbench) == usual
    assert QApplication.font() == font and not reopened.isFullScreen()
