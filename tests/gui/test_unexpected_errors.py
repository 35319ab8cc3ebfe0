"""An exception that nothing expected is shown once and logged, and loses no work."""

import sys
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from barrier_gui.files.model_file import read_model
from barrier_gui.gui.exchange.user_data import data_folder
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.unexpected_errors import ErrorReporter
from barrier_gui.gui.window.error_dialog import ErrorDialog
from barrier_gui.runtime.log_file import log_path

pytestmark = pytest.mark.qt_no_exception_capture


def fail(*_):
    raise KeyError("surprise")


def in_a_thread():
    thread = threading.Thread(target=fail)
    thread.start()
    thread.join()


@pytest.fixture
def dialogs(window, workbench, square, tmp_path, monkeypatch):
    """Returns the open dialogs of a window that has unsaved work."""
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "logs")
    workbench.solving.is_automatic = False
    workbench.document.reset(replace(square, viscosity=2), modified=True)
    usual_hook = sys.excepthook
    ErrorReporter(workbench)

    def shown():
        for _ in range(3):
            # Older PySide6 raises a slot's exception from processEvents, past Python's hook.
            loop = QEventLoop()
            QTimer.singleShot(0, loop.quit)
            loop.exec()
        return [dialog for dialog in window.findChildren(ErrorDialog) if dialog.isVisible()]

    yield shown
    workbench.confirm_discard = lambda: True
    window.close()
    assert sys.excepthook is usual_hook


@pytest.mark.parametrize(
    "cause",
    [lambda: QTimer.singleShot(0, fail), in_a_thread, lambda: BackgroundTask(fail).start()],
    ids=["slot", "thread", "task"],
)
def test_an_error_is_shown_logged_and_the_work_is_kept(cause, dialogs, qtbot, workbench):
    cause()
    qtbot.waitUntil(lambda: bool(dialogs()))
    (dialog,) = dialogs()
    dialog.copy_button.click()
    copied = QApplication.clipboard().text()
    assert "in fail" in copied and "surprise" in copied and "Python 3" in copied
    assert copied in log_path().read_text(encoding="utf-8")
    qtbot.waitUntil(lambda: any(data_folder().glob("recovery/[!.]*.json")))
    (copy,) = data_folder().glob("recovery/[!.]*.json")
    assert read_model(copy) == workbench.document.model


def test_repeated_errors_open_one_dialog(dialogs, window):
    for _ in range(100):
        QTimer.singleShot(0, fail)
    QTimer.singleShot(0, lambda: 1 / 0)
    (dialog,) = dialogs()
    assert dialog.details.toPlainText().count("Traceback") == 2
    dialog.close()
    QTimer.singleShot(0, fail)
    assert not dialogs() and "surprise" in window.status.message.text()
    log = log_path().read_text(encoding="utf-8")
    assert log.count("Traceback") == 2 and "100 times" in log


def test_an_error_while_saving_keeps_the_window_open(dialogs, window, workbench):
    workbench.confirm_discard = fail
    QTimer.singleShot(0, window.close)
    assert dialogs() and window.isVisible()


def test_an_error_is_shown_even_if_it_cannot_be_logged(dialogs):
    log_path().parent.touch()
    QTimer.singleShot(0, fail)
    assert dialogs()
