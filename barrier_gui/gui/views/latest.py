"""Work of which only the newest request matters."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.meshing import Monitor

Work = Callable[[Monitor], Any]


class LatestJob(QObject):
    """Light work runs at once. Heavy work runs on a thread, with at most one request waiting."""

    finished = Signal(object)
    failed = Signal(str)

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
            self._task.cancelled.connect(self._start_next)
            self._task.start()

    def _finish(self, result: object) -> None:
        self._start_next()
        self.finished.emit(result)

    def _fail(self, text: str) -> None:
        self._start_next()
        self.failed.emit(text)
