"""Work that runs beside the window and reports back on the GUI thread."""

import logging
import threading
from collections.abc import Callable
from typing import Any, ClassVar

from PySide6.QtCore import QObject, Qt, Signal

from barrier_gui.files.atomic import describe_os_error
from barrier_gui.model import ModelError, SolveError
from barrier_gui.runtime import Monitor

Work = Callable[[Monitor], Any]


def describe_failure(error: BaseException) -> str:
    """A sentence for the user. What is not their doing is also logged, with its traceback."""
    if isinstance(error, ModelError | SolveError):
        return str(error)
    if isinstance(error, OSError):
        return describe_os_error(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Try a larger mesh size or a lower node limit."
    logging.getLogger("barrier_gui").error("Unexpected error", exc_info=error)
    return f"Unexpected {type(error).__name__}: {error}"


class BackgroundTask(QObject):
    """Runs `work(monitor)` once on a thread of its own, after `start`.

    It ends with exactly one of `finished(result)`, `failed(text)` and `cancelled()`, except
    when the window closes. `progress` carries what the work passes to `monitor.on_stage`, and
    `advanced` what it passes to `monitor.on_progress`.
    """

    finished = Signal(object)
    failed = Signal(str)
    cancelled = Signal()
    progress = Signal(str)
    advanced = Signal(float)
    _reported = Signal(str)
    _ended = Signal()

    _running: ClassVar[set["BackgroundTask"]] = set()

    def __init__(self, work: Work, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._work = work
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="barrier-gui task")
        self._result: Any = None
        self._failure: str | None = None
        self._reported.connect(self._report, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._end, Qt.ConnectionType.QueuedConnection)

    @property
    def is_running(self) -> bool:
        return self in self._running

    def start(self) -> None:
        self._running.add(self)
        self._thread.start()

    def cancel(self) -> None:
        self._stop.set()

    @classmethod
    def stop_all(cls) -> None:
        """Cancel every task and wait for it; none of them signals afterwards."""
        for task in cls._running:
            task.cancel()
        while cls._running:
            cls._running.pop()._thread.join()

    def _run(self) -> None:
        try:
            monitor = Monitor(self._reported.emit, self._stop.is_set, self.advanced.emit)
            self._result = self._work(monitor)
        except Exception as error:
            if not self._stop.is_set():
                self._failure = describe_failure(error)
        self._ended.emit()

    def _report(self, stage: str) -> None:
        if not self._stop.is_set():
            self.progress.emit(stage)

    def _end(self) -> None:
        if not self.is_running:
            return
        self._running.remove(self)
        self._thread.join()
        result, self._result = self._result, None
        if self._stop.is_set():
            self.cancelled.emit()
        elif self._failure is not None:
            self.failed.emit(self._failure)
        else:
            self.finished.emit(result)


class LatestJob(QObject):
    """Work of which only the newest request matters.

    Light work runs at once. Heavy work runs on a thread, with at most one request waiting.
    """

    finished = Signal(object)
    failed = Signal(str)
    progress = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: BackgroundTask | None = None
        self._waiting: Work | None = None

    @property
    def is_idle(self) -> bool:
        return self._task is None

    def run(self, work: Work, is_heavy: bool = True) -> None:
        if not is_heavy:
            self.cancel()
            self.finished.emit(work(Monitor()))
            return
        self._waiting = work
        if self._task is None:
            self._start_next()

    def cancel(self) -> None:
        self._waiting = None
        if self._task is not None:
            self._task.cancel()

    def _start_next(self) -> None:
        work, self._waiting, self._task = self._waiting, None, None
        if work is not None:
            self._task = BackgroundTask(work)
            self._task.finished.connect(self._finish)
            self._task.failed.connect(self._fail)
            self._task.progress.connect(self.progress)
            self._task.cancelled.connect(self._start_next)
            self._task.start()

    def _finish(self, result: object) -> None:
        self._start_next()
        self.finished.emit(result)

    def _fail(self, text: str) -> None:
        self._start_next()
        self.failed.emit(text)
