"""Fixtures that open the real window. They need a display; scripts/test provides one."""

import gc
import os
import sys
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication, QMessageBox

from barrier_gui.model import Boundary, Box, MeshSettings, Model, Probe

os.environ["QT_API"] = "pyside6"
# A first run compiles the numerical kernels.
SOLVE_TIMEOUT_MILLISECONDS = 180_000


@pytest.fixture
def square():
    """The unit square on a coarse mesh, with pressure 1 on the left and 0 on the right."""
    return Model(
        Box((0, 0), (1, 1)),
        boundaries=(Boundary(side="left", pressure=1), Boundary(side="right", pressure=0)),
        probes=(Probe(((0, 0.45), (1, 0.45))),),
        mesh=MeshSettings(size=0.08),
    )


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch):
    """Opens windows that share private settings, and checks that closing leaves no thread."""
    from barrier_gui.gui.main_window import MainWindow

    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / name.lower()))
    # Only the XDG platforms read those variables.
    QStandardPaths.setTestModeEnabled(sys.platform != "linux")
    windows = []

    def open_one():
        settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
        windows.append(MainWindow(settings))
        with qtbot.waitExposed(windows[-1]):
            windows[-1].show()
        return windows[-1]

    gc.disable()  # as in the program: Qt objects must not be collected on the solver's thread
    yield open_one
    for window in windows:
        window.workbench.document.undo_stack.setClean()
        if window.isVisible():
            window.close()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(0)
    gc.enable()
    assert not [t.name for t in threading.enumerate() if t.name.startswith("barrier-gui")]


@pytest.fixture
def window(open_window):
    """The main window, shown, with an empty model that has not been solved."""
    return open_window()


@pytest.fixture
def workbench(window):
    return window.workbench


@pytest.fixture
def solved(qtbot, workbench):
    """`solved(model)` opens a model, and `solved()` keeps the current one; both wait for it."""

    def wait(model=None):
        if model is not None:
            workbench.document.reset(model)
        solving = workbench.solving
        qtbot.waitUntil(lambda: solving.is_idle, timeout=SOLVE_TIMEOUT_MILLISECONDS)
        assert solving.failure is None
        assert solving.solution is not None and not solving.is_stale
        return solving.solution

    return wait


@pytest.fixture
def shown_errors(window):
    """Returns the texts of the open message boxes, and closes them."""

    def take():
        boxes = [box for box in window.findChildren(QMessageBox) if box.isVisible()]
        texts = [box.text() for box in boxes]
        for box in boxes:
            box.close()
        return texts

    return take
