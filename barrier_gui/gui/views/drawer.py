"""Folds the panels below the pictures down to their tabs, so that the map has the room."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDockWidget, QTabBar, QWidget

from barrier_gui.gui.workbench import Workbench

_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_UNLIMITED = 2**24 - 1  # Qt's own greatest height
_USUAL_SHARE = 0.27  # of the window's height


class Drawer(QObject):
    """While it is foldable, a click on a tab opens its panel, and another folds them all again."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.is_folded = self._is_foldable = False
        self._workbench, self._window = workbench, workbench.window
        self._height = 0
        self._folded: list[QDockWidget] = []
        workbench.panel_requested.connect(self.unfold)
        workbench.closing.connect(self.unfold)

    def set_foldable(self, is_foldable: bool) -> None:
        self._is_foldable = is_foldable
        (self.fold if is_foldable else self.unfold)()

    def fold(self) -> None:
        docks = [
            dock
            for dock in self._workbench.panels.values()
            if self._window.dockWidgetArea(dock) == _BOTTOM and not dock.isFloating()
        ]
        shown = [dock for dock in docks if not dock.isHidden()]
        if self.is_folded or len(shown) < 2:  # a lone panel has no tab to open it by
            return
        self.is_folded, self._folded = True, docks
        self._height = max((dock.height() for dock in shown if dock.x() >= 0), default=0)
        for dock in docks:
            dock.setTitleBarWidget(QWidget(dock))
            dock.setMaximumHeight(1)
            dock.setMinimumHeight(1)
        for bar in self._tab_bars():
            bar.tabBarClicked.connect(self._take_click, Qt.ConnectionType.UniqueConnection)

    def unfold(self) -> None:
        if not self.is_folded:
            return
        self.is_folded = False
        for dock in self._folded:
            dock.titleBarWidget().deleteLater()
            dock.setTitleBarWidget(None)  # type: ignore[arg-type]
            dock.setMinimumHeight(0)
            dock.setMaximumHeight(_UNLIMITED)
        height = max(self._height, round(_USUAL_SHARE * self._window.height()))
        shown = [dock for dock in self._folded if not dock.isHidden()]
        self._window.resizeDocks(shown, [height] * len(shown), Qt.Orientation.Vertical)
        if (layout := self._window.layout()) is not None:
            layout.activate()

    def _tab_bars(self) -> list[QTabBar]:
        return self._window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)

    def _take_click(self, index: int) -> None:
        bar = self.sender()
        assert isinstance(bar, QTabBar)
        if bar.tabText(index) not in [dock.windowTitle() for dock in self._folded]:
            return
        if self.is_folded:
            self.unfold()
        elif self._is_foldable and index == bar.currentIndex():
            self.fold()
