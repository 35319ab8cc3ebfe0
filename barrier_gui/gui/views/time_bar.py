"""The slider and the Play button, which choose the time that every view of a run shows."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSlider, QToolBar

from barrier_gui.gui.style.icons import set_icon
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model.timeline import even_times
from barrier_gui.model.times import format_time

_STOPS = 241
_STOPS_PER_FRAME = 4
_FRAME_MILLISECONDS = 90
_PLAY, _PAUSE = '<path d="M7 4l13 8-13 8z"/>', '<path d="M8 5v14M16 5v14" stroke-width="3"/>'


class TimeBar(QToolBar):
    """It shows only for a run. Play waits for each frame, until that `is_drawn`."""

    def __init__(self, workbench: Workbench, is_drawn: Callable[[], bool]) -> None:
        super().__init__("Time", workbench.window)
        self._document, self._answer, self._is_drawn = (
            workbench.document,
            workbench.answer,
            is_drawn,
        )
        self._stops = np.zeros(1)
        self.setObjectName("Time")
        self.setMovable(False)
        self.setIconSize(QSize(16, 16))
        self.toggleViewAction().setVisible(False)
        self.play = QAction("Play", self, checkable=True)
        self.play.setShortcut("F12")
        self.play.setToolTip("Play or pause (F12)")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_STOPS - 1)
        self.slider.setPageStep(_STOPS // 12)
        self.slider.setAccessibleName("Time")
        self.scale = Choice({True: "Logarithmic", False: "Linear"})
        self.scale.setToolTip("A logarithmic slider goes slowly after each change of a schedule")
        self.field, self.words = NumberField(name="The time", digits=4), PlainLabel()
        letter = self.fontMetrics().horizontalAdvance("0")
        self.field.setFixedWidth(11 * letter)
        self.words.setMinimumWidth(17 * letter)
        self.addAction(self.play)
        for widget in (self.slider, PlainLabel("  Time "), self.field, self.words, self.scale):
            self.addWidget(widget)
        workbench.window.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self)
        workbench.menu("View").addAction(self.play)

        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS)
        self._timer.timeout.connect(self._advance)
        self.play.toggled.connect(self._set_playing)
        self.slider.valueChanged.connect(self._go_to_stop)
        self.slider.sliderPressed.connect(self._pause)
        self.field.edited.connect(self._enter)
        self.scale.chosen.connect(self._follow)
        self._answer.state_changed.connect(self._follow)
        self._document.model_changed.connect(self._follow)
        self._document.model_replaced.connect(self._pause)
        workbench.closing.connect(self._pause)
        self._set_playing(False)
        self._follow()

    def _follow(self) -> None:
        model, time = self._document.model, self._answer.time
        self.setVisible(time is not None)
        self.play.setVisible(time is not None)
        self.setEnabled(self._answer.can_scrub)
        self.play.setEnabled(self._answer.can_scrub)
        if time is None or not self._answer.can_scrub:
            self._pause()
        if time is None:
            return
        self._stops, unit = even_times(model, _STOPS, self.scale.value()), model.quantities.time
        with QSignalBlocker(self.slider):
            self.slider.setValue(int(np.abs(self._stops - time).argmin()))
        if not self.field.isModified():
            self.field.set_value(time / unit.factor)
        words = format_time(model, time)
        self.words.setText(f" {unit.symbol}" + f" = {words}" * (not words.endswith(unit.symbol)))

    def _go_to_stop(self, stop: int) -> None:
        self._answer.set_time(float(self._stops[stop]))

    def _enter(self, shown: float) -> None:
        self._pause()
        self.field.setModified(False)
        self._answer.set_time(shown * self._document.model.quantities.time.factor)

    def _pause(self) -> None:
        self.play.setChecked(False)

    def _set_playing(self, is_playing: bool) -> None:
        set_icon(self.play, _PAUSE if is_playing else _PLAY)
        if not is_playing:
            self._timer.stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._timer.start()

    def _advance(self) -> None:
        if self.slider.value() == self.slider.maximum():
            self._pause()
        elif self._answer.is_idle and self._is_drawn():
            self.slider.setValue(self.slider.value() + _STOPS_PER_FRAME)
