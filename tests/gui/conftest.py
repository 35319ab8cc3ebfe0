"""Fixtures that open the real window. They need a display; scripts/test provides one."""

import gc
import os
import sys
import threading

import pytest
from PySide6.QtCore import QEvent, QPoint, QSettings, QStandardPaths, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox, QToolBar

from barrier_gui.model import Boundary, Box, MeshSettings, Model, Probe

os.environ["QT_API"] = "pyside6"
# A first run compiles the numerical kernels.
SOLVE_TIMEOUT_MILLISECONDS = 180_000
LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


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


class Hand:
    """A user's mouse and keyboard. Events enter at the window, and Qt routes them as usual.

    Places on the canvas are given in the two coordinates that it shows.
    """

    def __init__(self, window):
        self.window, self.canvas = window, window.workbench.canvas

    def press(self, place, widget=None, button=LEFT, keys=NO_KEYS):
        self.move(place, widget)
        QTest.mousePress(self.window.windowHandle(), button, keys, self._pixel(place, widget))

    def move(self, place, widget=None):
        QTest.mouseMove(self.window.windowHandle(), self._pixel(place, widget))

    def release(self, place, widget=None, button=LEFT, keys=NO_KEYS):
        QTest.mouseRelease(self.window.windowHandle(), button, keys, self._pixel(place, widget))

    def click(self, place, widget=None, **how):
        self.press(place, widget, **how)
        self.release(place, widget, **how)

    def double_click(self, place, widget=None):
        self.move(place, widget)
        QTest.mouseDClick(self.window.windowHandle(), LEFT, NO_KEYS, self._pixel(place, widget))

    def drag(self, *places, widget=None, button=LEFT):
        self.press(places[0], widget, button)
        for place in places[1:]:
            self.move(place, widget)
        self.release(places[-1], widget, button)

    def draw(self, *places):
        for place in places[:-1]:
            self.click(place)
        self.double_click(places[-1])

    def push(self, widget):
        QApplication.processEvents()  # lets a widget that has just appeared take its place
        assert widget.isVisible() and widget.isEnabled()
        self.click(widget.rect().center().toTuple(), widget)

    def take(self, tool):
        toolbar = self.window.findChild(QToolBar, "Toolbar")
        self.push(toolbar.widgetForAction(self.canvas.tool_actions[tool]))
        assert self.canvas.area.tool.name == tool

    def keys(self, sequence):
        QTest.keySequence(self.window.windowHandle(), QKeySequence(sequence))

    def enter(self, field, text):
        """`field` is a widget, or the caption of one in the editor."""
        field = self.window.editor.form.fields[field] if isinstance(field, str) else field
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def choose(self, box, caption):
        box = self.window.editor.form.fields[box] if isinstance(box, str) else box
        box.showPopup()
        view = box.view()
        view.setCurrentIndex(view.model().index(box.findText(caption), 0))
        QTest.keyClick(view, Qt.Key.Key_Return)
        assert box.currentText() == caption

    def menu(self, title, *path):
        actions = self.window.workbench.menu(title).actions()
        for caption in path:
            (action,) = [each for each in actions if each.text().replace("&", "") == caption]
            if (submenu := QMenu.menuInAction(action)) is not None:
                submenu.aboutToShow.emit()
                actions = submenu.actions()
        assert action.isEnabled()
        action.trigger()

    def _pixel(self, place, widget):
        if widget is None:
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            widget, place = self.canvas.area, self.canvas.area.camera.to_screen(place)
        return widget.mapTo(self.window, QPoint(round(place[0]), round(place[1])))


@pytest.fixture
def hand(qtbot, window):
    window.activateWindow()  # shortcuts reach the active window only
    qtbot.waitUntil(window.isActiveWindow)
    return Hand(window)
