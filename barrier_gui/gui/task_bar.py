"""A button that starts long work and cancels it, with a word on how it is going."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.widgets import ElidedLabel
from barrier_gui.model.wording import sentence
from barrier_gui.runtime import Monitor

_STEPS = 1000


class TaskBar(QWidget):
    """Signals of older tasks are ignored. `options` go before the status, and `actions` after.

    `stopped` follows a task that has failed or was cancelled with the button.
    """

    start_requested = Signal()
    finished = Signal(object)
    progressed = Signal()
    stopped = Signal()

    def __init__(self, caption: str, options: list[QWidget], actions: list[QWidget]) -> None:
        super().__init__()
        self._caption = caption
        self._task: BackgroundTask | None = None
        self.failure = ""  # the whole cause, for which the status may have no room
        self.button = QPushButton(caption)
        self.status = ElidedLabel()
        self._busy = QProgressBar(maximum=0, textVisible=False)
        self._busy.hide()
        self._busy.setMaximumWidth(60)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 3, 6, 3)
        for widget in (self.button, *options, self._busy, self.status, *actions):
            layout.addWidget(widget, int(widget is self.status))
        self.button.clicked.connect(self._press)

    @property
    def is_running(self) -> bool:
        return self._task is not None

    def run(self, work: Callable[[Monitor], Any]) -> None:
        self.stop()
        task = BackgroundTask(work)
        task.progress.connect(self._report)
        task.advanced.connect(self._advance)
        task.finished.connect(self._finish)
        task.failed.connect(self._fail)
        self._follow(task)
        self.failure = ""
        self.say("Starting…")
        task.start()

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
            self._follow(None)

    def say(self, text: str, tone: str = "muted") -> None:
        self.status.set_tone(tone)
        self.status.setText(text)

    def _follow(self, task: BackgroundTask | None) -> None:
        self._task = task
        self.button.setText("Cancel" if task else self._caption)
        self._busy.setMaximum(0)
        self._busy.setVisible(task is not None)

    def _press(self) -> None:
        if self.is_running:
            self.stop()
            self.say("Cancelled.")
            self.stopped.emit()
        else:
            self.start_requested.emit()

    def _report(self, stage: str) -> None:
        self.say(f"{sentence(stage)}…")
        self.progressed.emit()

    def _advance(self, share: float) -> None:
        if self.sender() is self._task:
            self._busy.setMaximum(_STEPS)
            self._busy.setValue(round(share * _STEPS))

    def _finish(self, result: object) -> None:
        self._follow(None)
        self.say("")
        self.finished.emit(result)

    def _fail(self, text: str) -> None:
        self._follow(None)
        self.failure = f"{sentence(text).removesuffix('.')}."
        self.say(f"Failed: {text}", "error")
        self.stopped.emit()
