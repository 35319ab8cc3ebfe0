"""Which panels are in sight, and how much room they get."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDockWidget, QToolBar, QWidget

from barrier_gui.gui.workbench import Workbench

_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_LEAST_LINES = 12


class PanelSpace(QObject):
    """Hides and enlarges panels for a while, and restores them before the layout is saved."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench, self._window = workbench, workbench.window
        self._hidden: dict[object, set[QWidget]] = {}
        self._usual_height: int | None = None
        self._height_when_hidden = 0
        self._tall: set[QDockWidget] = set()

    def hide(self, reason: object, wanted: Callable[[QDockWidget], bool], *others: QWidget) -> None:
        """Hide the panels for which `wanted` is true, and `others`, until `release(reason)`."""
        self._height_when_hidden = self._height() or self._height_when_hidden
        away = set().union(*self._hidden.values())
        panels = [dock for dock in self._workbench.panels.values() if wanted(dock)]
        widgets = {each for each in (*panels, *others) if not each.isHidden() or each in away}
        self._hidden.setdefault(reason, set()).update(widgets)
        for widget in widgets:
            widget.hide()

    def release(self, reason: object) -> None:
        for widget in self._hidden.pop(reason, set()).difference(*self._hidden.values()):
            widget.show()

    def bring_forward(self, dock: QDockWidget, share: float = 0.0) -> None:
        """Show a panel below the pictures, with at least this share of the window's height."""
        self._workbench.panel_requested.emit()
        height = self._height()
        dock.show()
        dock.raise_()
        usual = self._usual_height or height or self._height_when_hidden
        least = _LEAST_LINES * self._window.fontMetrics().lineSpacing()
        wanted = max(round(share * self._window.height()), least, usual)
        if dock in self._below() and (wanted != height or self._tall):
            self._usual_height = usual or None
            self._window.resizeDocks([dock], [wanted], Qt.Orientation.Vertical)
            self._tall.add(dock)

    def hide_again(self, keep: str) -> None:
        """Hide the panels that were brought forward for a while, but for the one so titled."""
        for widget in set().union(*self._hidden.values()).intersection(self._below()):
            if widget.objectName() != keep:
                widget.hide()

    def put_away(self, dock: QDockWidget) -> None:
        """Close a panel, and give back the room that it took."""
        dock.hide()
        for hidden in self._hidden.values():
            hidden.discard(dock)
        self.give_back_room(dock)

    def give_back_room(self, dock: QDockWidget) -> None:
        self._tall.discard(dock)
        if not self._tall and self._usual_height is not None:
            shown = [each for each in self._below() if not each.isHidden()]
            heights = [self._usual_height] * len(shown)
            self._window.resizeDocks(shown, heights, Qt.Orientation.Vertical)
            self._usual_height = None
            if (layout := self._window.layout()) is not None:
                layout.activate()  # so that the next panel to open reads the new height

    def _height(self) -> int:
        """The height of the area below the pictures, with its tabs."""
        if (layout := self._window.layout()) is not None:
            layout.activate()  # a run's time bar may have just appeared
        bars = [bar for bar in self._window.findChildren(QToolBar, "Time") if bar.isVisible()]
        floor = min(each.y() for each in (*bars, self._window.statusBar()))
        return max(
            (floor - dock.y() for dock in self._below() if dock.x() >= 0 and dock.isVisible()),
            default=0,
        )

    def _below(self) -> list[QDockWidget]:
        panels = self._workbench.panels.values()
        return [
            d for d in panels if self._window.dockWidgetArea(d) == _BOTTOM and not d.isFloating()
        ]
