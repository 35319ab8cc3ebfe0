"""Where the panels start, and how they are remembered."""

from PySide6.QtCore import QByteArray, Qt

from barrier_gui.gui.workbench import Workbench

_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_LARGEST_FIRST_SIZE = (1680, 1000)


class WindowLayout:
    """Made once every panel has been added: that arrangement is what `reset` returns to."""

    def __init__(self, workbench: Workbench) -> None:
        self._workbench, self._window = workbench, workbench.window
        window = self._window
        window.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        tabs = [d for d in workbench.panels.values() if window.dockWidgetArea(d) == _BOTTOM]
        self._first_tab = tabs[0]
        self._first_tab.raise_()
        self._first_state = window.saveState()

    def restore(self) -> None:
        window, settings = self._window, self._workbench.settings
        saved = [settings.value(f"window/{name}") for name in ("geometry", "panels", "centre")]
        if all(isinstance(each, QByteArray) for each in saved) and window.restoreGeometry(saved[0]):
            window.restoreState(saved[1])
            self._workbench.centre.restoreState(saved[2])
        else:
            room = window.screen().availableSize()
            widest, tallest = _LARGEST_FIRST_SIZE
            window.resize(min(room.width() - 4, widest), min(room.height() - 28, tallest))
            self._share_out()

    def save(self) -> None:
        settings = self._workbench.settings
        settings.setValue("window/geometry", self._window.saveGeometry())
        settings.setValue("window/panels", self._window.saveState())
        settings.setValue("window/centre", self._workbench.centre.saveState())
        settings.sync()

    def reset(self) -> None:
        self._window.restoreState(self._first_state)
        self._share_out()

    def _share_out(self) -> None:
        window, panels, centre = self._window, self._workbench.panels, self._workbench.centre
        height, side = window.height(), window.fontMetrics().horizontalAdvance("0" * 39)
        left = [panels["Parts"], panels["Editor"]]
        window.resizeDocks(left, [side, side], Qt.Orientation.Horizontal)
        window.resizeDocks(left, [height * 3 // 10, height * 6 // 10], Qt.Orientation.Vertical)
        window.resizeDocks([self._first_tab], [height * 27 // 100], Qt.Orientation.Vertical)
        third = (window.width() - side) // 3
        centre.setSizes([third, 2 * third])
        for position in range(centre.count()):
            centre.setStretchFactor(position, 1)
