"""Presentation mode: the whole screen, large type and no panels."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFont, QFontInfo
from PySide6.QtWidgets import QApplication, QDockWidget, QSizePolicy, QToolBar, QWidget

from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.parts.resistance_slider import ResistanceSlider
from barrier_gui.gui.teaching.panel_space import PanelSpace
from barrier_gui.gui.teaching.study_panels import StudyPanels
from barrier_gui.gui.widgets.actions import command

_LINES_ON_SCREEN = 42  # the type is this many times smaller than the screen is high
_LEAST_GROWTH = 1.25
_FOR_INSPECTOR, _INSPECTOR_SHARE = "inspector", 0.48
_PANELS = ("Probe", "Cell")


class Presentation:
    """One slim bar stays, with the resistance slider and the two panels that a talk needs."""

    def __init__(
        self,
        workbench: FullWorkbench,
        space: PanelSpace,
        panels: StudyPanels,
        is_lesson_panel: Callable[[QDockWidget], bool],
    ) -> None:
        self._workbench, self._window = workbench, workbench.window
        self._space, self._panels, self._is_lesson_panel = space, panels, is_lesson_panel
        self._usual: tuple[QFont, Qt.WindowState] | None = None
        self.bar: QToolBar | None = None
        self.action = command(
            workbench.menu("View"), "Presen&tation mode", self._switch, keys="F11", checked=False
        )

        panels.inspector_toggled.connect(self._follow_inspector)

    def _follow_inspector(self, is_in_sight: bool) -> None:
        """It needs half of the screen for large type, so the pictures do without their controls."""
        if not is_in_sight or self.bar is None:
            self._space.release(_FOR_INSPECTOR)
            return
        viewport, window = self._workbench.viewport, self._window
        controls = viewport.toolbar, viewport.colour_bar, viewport.readout, window.statusBar()
        self._space.hide(_FOR_INSPECTOR, lambda dock: False, *controls)
        QTimer.singleShot(0, self.bar, self._enlarge_inspector)

    def _enlarge_inspector(self) -> None:
        height = round(_INSPECTOR_SHARE * self._window.screen().size().height())
        self._window.resizeDocks(
            [self._workbench.panels["Cell"]], [height], Qt.Orientation.Vertical
        )

    def _switch(self, is_on: bool) -> None:
        cell = self._workbench.panels.get("Cell")
        is_inspecting = cell is not None and not cell.visibleRegion().isEmpty()
        (self._begin if is_on else self._end)()
        if is_inspecting:
            self._panels.show("Cell")
            self._follow_inspector(True)
        self._workbench.presenting_changed.emit(is_on)

    def _begin(self) -> None:
        window = self._window
        self._usual = QApplication.font(), window.windowState()
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        toolbars = window.findChildren(QToolBar, options=direct)
        self._space.hide(self, lambda dock: not self._is_lesson_panel(dock), *toolbars)
        font = QApplication.font()
        growth = window.screen().size().height() / _LINES_ON_SCREEN / QFontInfo(font).pixelSize()
        font.setPointSizeF(QFontInfo(font).pointSizeF() * max(growth, _LEAST_GROWTH))
        _set_font(font)
        # A panel keeps for good the title font that it was made with.
        QApplication.setFont(self._usual[0], "QDockWidgetTitle")  # type: ignore[arg-type]
        self.bar = self._make_bar()
        window.addToolBar(self.bar)
        window.setWindowState(window.windowState() | Qt.WindowState.WindowFullScreen)

    def _end(self) -> None:
        assert self._usual is not None and self.bar is not None
        font, state = self._usual
        self._window.removeToolBar(self.bar)
        self.bar.deleteLater()
        self._usual = self.bar = None
        _set_font(font)
        self._window.setWindowState(state)
        self._space.release(_FOR_INSPECTOR)
        self._space.release(self)

    def _make_bar(self) -> QToolBar:
        bar, gap = QToolBar("Presentation"), QWidget()
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        for title in _PANELS:
            tip = f"Show or hide the {title} panel"
            bar.addAction(command(bar, title, partial(self._toggle, title), tip=tip))
        bar.addSeparator()
        slider = ResistanceSlider(self._workbench.document)
        slider.setFixedWidth(bar.fontMetrics().horizontalAdvance("0" * 36))
        bar.addWidget(slider)
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        bar.addAction(command(bar, "Leave (Esc)", self.action.toggle, keys="Esc"))
        return bar

    def _toggle(self, title: str) -> None:
        dock = self._workbench.panels.get(title)
        if dock is None or dock.visibleRegion().isEmpty():
            self._panels.show(title)
        else:
            dock.hide()


def _set_font(font: QFont) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    application.setFont(font)
    # Under a style sheet, widgets take up a new font only when they are polished again.
    application.setStyleSheet(application.styleSheet())
