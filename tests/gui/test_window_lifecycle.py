"""Saving, cancelling and closing."""

import errno
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from barrier_gui.files.model_file import read_model
from barrier_gui.model import MeshSettings

BUTTON = QMessageBox.StandardButton
# Launches the program, and closes it while a million nodes are being meshed.
CLOSING_SCRIPT = """
from dataclasses import replace
from PySide6.QtCore import QTimer
from barrier_gui.gui import app, display

def take_over():
    (window,) = [w for w in application.topLevelWidgets() if hasattr(w, "workbench")]
    document, solving = window.workbench.document, window.workbench.solving

    def step():
        if document.model.mesh.size > 0.001 and solving.solution is not None:
            print(len(solving.solution.model.barriers), "barriers solved")
            document.reset(replace(document.model, mesh=replace(document.model.mesh, size=0.001)))
        elif document.model.mesh.size == 0.001 and solving.stage == "meshing":
            print("busy" if solving.is_busy else "idle")
            solving.state_changed.disconnect(step)
            window.close()

    solving.state_changed.connect(step)

application = display.start_application()
QTimer.singleShot(0, take_over)
raise SystemExit(app.run())
"""


def answer_next_dialog(act):
    QTimer.singleShot(0, lambda: act(QApplication.activeModalWidget()))


def press(button):
    return lambda box: box.button(button).click()


def test_save_and_reopen(hand, window, workbench, solved, square, tmp_path):
    document = workbench.document
    solved(square)
    hand.take("barriers")
    hand.draw((0.2, 0.1), (0.5, 0.6), (0.4, 0.9))
    assert window.isWindowModified()
    field = window.editor.form.fields["Aperture"]
    field.setFocus()
    field.setText("0.25")  # typed, but not entered
    field.setModified(True)

    def name_it(dialog):
        dialog.findChild(type(window.editor.form.fields["Name"])).setText(str(tmp_path / "a&b"))
        dialog.accept()

    answer_next_dialog(name_it)
    hand.menu("File", "Save")
    path, drawn = tmp_path / "a&b.json", document.model
    assert read_model(path) == drawn and drawn.barriers[0].aperture == 0.25
    assert not window.isWindowModified()
    flow = solved().outflow

    hand.menu("File", "New", "2D site in head units")
    assert document.path is None and not document.model.barriers
    hand.menu("File", "Open recent", str(path).replace("&", ""))
    assert document.model == drawn and solved().outflow == pytest.approx(flow)


def test_unsaved_changes_are_never_lost_unasked(
    hand, window, workbench, square, tmp_path, shown_errors
):
    document = workbench.document
    document.reset(square, tmp_path / "gone" / "model.json")
    document.edit(replace(square, viscosity=2), "Edit")
    answer_next_dialog(press(BUTTON.Cancel))
    assert not window.close()
    answer_next_dialog(press(BUTTON.Save))
    assert not window.close()
    assert "could not be written" in shown_errors()[0]

    (tmp_path / "bad.json").write_text('{"version": 1, "domian": {}}')
    assert not workbench.files.open(tmp_path / "bad.json")
    assert "domian" in shown_errors()[0]
    assert document.model.viscosity == 2

    answer_next_dialog(press(BUTTON.Discard))
    hand.menu("File", "New", "2D, without dimensions")
    assert document.model.viscosity == 1


def test_cancel_keeps_the_old_picture_and_marks_it(hand, qtbot, window, workbench, solved, square):
    first = solved(square)
    hand.enter("Size", "0.001")
    qtbot.waitUntil(window.status.cancel_button.isVisible)
    assert "Meshing" in window.status.state.text()
    hand.push(window.status.cancel_button)
    qtbot.waitUntil(lambda: workbench.solving.is_idle, timeout=60_000)
    assert workbench.solving.solution is first and workbench.solving.failure is None
    assert window.status.state.text().startswith("Out of date")
    assert workbench.document.model.mesh == MeshSettings(0.001)


def test_the_layout_and_the_switches_are_remembered(hand, window, workbench, open_window):
    hand.menu("View", "Panels", "Parts")
    hand.menu("Solve", "Solve after each edit")
    workbench.centre.setSizes([2000, 2000])
    sizes = workbench.centre.sizes()
    window.close()
    again = open_window().workbench
    assert not again.panels["Parts"].isVisible() and again.panels["Editor"].isVisible()
    assert not again.solving.is_automatic
    assert again.centre.sizes() == pytest.approx(sizes, abs=20)


def test_a_first_launch_solves_the_example_and_exits_cleanly_in_mid_solve(tmp_path):
    private = {
        name: str(tmp_path) for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME")
    }
    result = subprocess.run(
        [sys.executable, "-c", CLOSING_SCRIPT],
        env=os.environ | private,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert (result.returncode, result.stdout) == (0, "6 barriers solved\nbusy\n")
    assert "Traceback" not in result.stderr and "QThread" not in result.stderr


def test_a_value_still_being_typed_counts_as_an_unsaved_change(
    qtbot, hand, window, workbench, square
):
    workbench.document.reset(square)
    QApplication.processEvents()
    field = window.editor.form.fields["Viscosity"]
    field.setFocus()
    field.selectAll()
    qtbot.keyClicks(field, "7")
    answer_next_dialog(press(BUTTON.Cancel))
    hand.menu("File", "New", "3D block")
    assert workbench.document.model == replace(square, viscosity=7)


def test_a_full_disk_leaves_the_file_whole_and_the_model_unsaved(
    workbench, square, tmp_path, shown_errors, monkeypatch
):
    def fill_up(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    document, path = workbench.document, tmp_path / "models" / "model.json"
    path.parent.mkdir()
    document.reset(square)
    assert workbench.files.save_to(path)
    document.edit(replace(square, viscosity=2), "Edit")
    monkeypatch.setattr(os, "fsync", fill_up)
    assert not workbench.files.save()
    assert "No space left" in shown_errors()[0] and document.is_modified
    assert read_model(path) == square and list(path.parent.iterdir()) == [path]
