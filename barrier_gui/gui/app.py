"""Starts the window."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from barrier_gui.files.examples import load_example
from barrier_gui.gui import exchange
from barrier_gui.gui.display import start_application
from barrier_gui.gui.main_window import MainWindow
from barrier_gui.gui.unexpected_errors import ErrorReporter
from barrier_gui.gui.workbench import Workbench

_FIRST_EXAMPLE = "regular"
_COLLECTION_MILLISECONDS = 250


def run(path: Path | None = None) -> int:
    """Show the window with this model file, or with an example, until it is closed."""
    os.environ["QT_API"] = "pyside6"
    application = QApplication.instance() or start_application()
    application.setOrganizationName("barrier-gui")
    application.setApplicationName("barrier-gui")
    QApplication.setApplicationDisplayName("Barrier GUI")
    # The GUI thread waits this long for the interpreter each time the solver holds it.
    sys.setswitchinterval(0.001)
    _collect_garbage_on_gui_thread(application)
    window = MainWindow(QSettings())
    reporter = ErrorReporter(window.workbench)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    window.show()
    try:
        _open_first(window.workbench, path)
    except Exception as error:  # the window is usable without its first model
        reporter.report(error)
    gc.freeze()
    return application.exec()


def _open_first(workbench: Workbench, path: Path | None) -> None:
    if path is None or not exchange.open_files(workbench, [path]):
        workbench.document.reset(load_example(_FIRST_EXAMPLE))
    workbench.solving.solve_now()


def _collect_garbage_on_gui_thread(application: QObject) -> None:
    """Python collects on whichever thread allocates, and Qt and VTK objects must die on this."""

    def collect() -> None:
        due = [
            count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)
        ]
        if any(due):
            gc.collect(max(generation for generation in range(3) if due[generation]))

    gc.disable()
    timer = QTimer(application)
    timer.timeout.connect(collect)
    timer.start(_COLLECTION_MILLISECONDS)
