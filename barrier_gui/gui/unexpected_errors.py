"""What happens when an exception that nothing expected reaches the top of a thread."""

import logging
import platform
import sys
import threading
import traceback
from collections import Counter
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from barrier_gui.gui.exchange.autosave import Autosave
from barrier_gui.gui.window.error_dialog import ErrorDialog
from barrier_gui.gui.workbench import Workbench
from barrier_gui.runtime.log_file import log_path, open_log

_LOGGER = logging.getLogger("barrier_gui")
_LIBRARIES = ("barrier-gui", "PySide6-Essentials", "pyvista", "vtk", "numpy", "scipy", "numba")
_MOST_DIALOGS = 5  # in one run; later errors only reach the status bar and the log


class ErrorReporter(QObject):
    """Logs each unexpected exception, saves a recovery copy of the model, and tells the user.

    It takes over Python's hooks until the window closes. Work that catches such an exception
    itself passes it on by logging it. One that repeats opens no second dialog.
    """

    _raised = Signal(str, str)

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench = workbench
        self._counts: Counter[tuple[object, ...]] = Counter()
        self._dialog: ErrorDialog | None = None
        self._dialogs_shown, self._is_logged, self._is_open = 0, False, True
        # Queued even on the GUI thread, where the error may come from the middle of a repaint.
        self._raised.connect(self._tell_user, Qt.ConnectionType.QueuedConnection)
        self._handler = _ExceptionHandler(self)
        self._usual_hooks = sys.excepthook, threading.excepthook, sys.unraisablehook
        _LOGGER.addHandler(self._handler)
        sys.excepthook = lambda kind, error, trace: self.report(error)
        threading.excepthook = self._report_from_thread
        sys.unraisablehook = self._log_from_destructor
        workbench.closing.connect(self._close)

    def report(self, error: BaseException) -> None:
        """May be called on any thread."""
        details = self._log(error)
        self._raised.emit(f"{type(error).__name__}: {error}", details)

    def _report_from_thread(self, raised: threading.ExceptHookArgs) -> None:
        if raised.exc_value is not None and raised.exc_type is not SystemExit:
            self.report(raised.exc_value)

    def _log_from_destructor(self, raised: Any) -> None:
        if raised.exc_value is not None:
            self._log(raised.exc_value)

    def _log(self, error: BaseException) -> str:
        """Returns the details, unless the same kind of error has come from the same line before."""
        lines = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        key = type(error), *lines[-1:]
        self._counts[key] += 1
        if (count := self._counts[key]) > 1:
            if str(count).rstrip("0") == "1":  # the 10th, the 100th, and so on
                self._write(f"{type(error).__name__} has now been raised {count:,} times: {error}")
            return ""
        details = f"{_describe_installation()}\n\n{''.join(traceback.format_exception(error))}"
        self._write(details)
        return details

    def _write(self, text: str) -> None:
        if sys.__stderr__ is not None:  # the console, if there is one
            with suppress(OSError):
                print(text, file=sys.__stderr__)
        with suppress(OSError), open_log() as log:
            print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {text}\n", file=log)
            self._is_logged = True

    def _tell_user(self, summary: str, details: str) -> None:
        if not self._is_open:
            return
        try:
            if autosave := self._workbench.findChild(Autosave):
                autosave.save_now()
            self._workbench.document.message.emit(f"Unexpected {summary}")
            if details:
                self._show(summary, details)
        except Exception as error:  # reporting this one too would never end
            self._log(error)

    def _show(self, summary: str, details: str) -> None:
        if self._dialog is not None and self._dialog.isVisible():
            self._dialog.add_details(details)
        elif self._dialogs_shown < _MOST_DIALOGS:
            self._dialogs_shown += 1
            log = log_path() if self._is_logged else None
            self._dialog = ErrorDialog(self._workbench.window, summary, details, log)
            self._dialog.show()

    def _close(self) -> None:
        self._is_open = False
        if self._dialog is not None:
            self._dialog.close()
        _LOGGER.removeHandler(self._handler)
        sys.excepthook, threading.excepthook, sys.unraisablehook = self._usual_hooks


class _ExceptionHandler(logging.Handler):
    def __init__(self, reporter: ErrorReporter) -> None:
        super().__init__()
        self._reporter = reporter

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and record.exc_info[1] is not None:
            self._reporter.report(record.exc_info[1])


def _describe_installation() -> str:
    parts = [platform.platform(), f"Python {platform.python_version()}"]
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            parts.append(f"{name} {metadata.version(name)}")
    return ", ".join(parts)
