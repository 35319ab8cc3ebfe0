"""What the parts of the window share, and how they add themselves to it."""

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QSplitter, QWidget

from barrier_gui.gui.document import Document
from barrier_gui.gui.document_files import DocumentFiles
from barrier_gui.gui.solving.accurate import AccurateController
from barrier_gui.gui.solving.quick import SolveController
from barrier_gui.gui.solving.shown_answer import ShownAnswer
from barrier_gui.gui.style import theme
from barrier_gui.gui.widgets import messages
from barrier_gui.model import Model

_MENUS = ("&File", "&Edit", "&Model", "&View", "&Solve", "S&tudy", "E&xamples", "&Help")
_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea


class Workbench(QObject):
    """While `picking` names a purpose, a click in a picture emits `point_picked` and no more."""

    closing = Signal()
    theme_changed = Signal()
    presenting_changed = Signal(bool)
    picking_changed = Signal()
    panel_requested = Signal()
    point_picked = Signal(object)

    def __init__(self, window: QMainWindow, settings: QSettings, model: Model) -> None:
        super().__init__(window)
        self.window = window
        self.settings = settings
        self.document = Document(model, self)
        self.solving = SolveController(self.document, self)
        self.accurate = AccurateController(self.document, self.solving)
        self.answer = ShownAnswer(self.document, self.solving, self.accurate)
        self.files = DocumentFiles(window, self.document, settings)
        self.panels: dict[str, QDockWidget] = {}
        self.centre = QSplitter(window)
        self._picking: str | None = None
        self._menus = {title.replace("&", ""): window.menuBar().addMenu(title) for title in _MENUS}
        for title in ("File/&Import", "File/&Export", "View/&Panels"):
            self._menus[title.replace("&", "")] = QMenu(title.partition("/")[2], window)
        for menu in self._menus.values():
            menu.setToolTipsVisible(True)
        window.setCentralWidget(self.centre)

    @property
    def picking(self) -> str | None:
        return self._picking

    @picking.setter
    def picking(self, purpose: str | None) -> None:
        if purpose != self._picking:
            self._picking = purpose
            self.picking_changed.emit()

    @property
    def theme(self) -> str:
        name = str(self.settings.value("window/theme"))
        return name if name in theme.THEMES else "system"

    def set_theme(self, name: str) -> None:
        self.settings.setValue("window/theme", name)
        theme.apply_theme(name)
        self.theme_changed.emit()

    def menu(self, title: str) -> QMenu:
        return self._menus[title]

    def add_panel(
        self, title: str, widget: QWidget, area: Qt.DockWidgetArea = _BOTTOM
    ) -> QDockWidget:
        """Panels below the pictures become tabs. View > Panels lists them all."""
        self.panel_requested.emit()  # a new panel must not join folded ones
        neighbours = [d for d in self.panels.values() if self.window.dockWidgetArea(d) == area]
        dock = self.panels[title] = QDockWidget(title, self.window)
        dock.setObjectName(title)
        dock.setWidget(widget)
        if area == _BOTTOM:  # height is scarce there, and the tab names it already
            dock.setFeatures(dock.features() | dock.DockWidgetFeature.DockWidgetVerticalTitleBar)
        self.window.addDockWidget(area, dock)
        if neighbours and area != Qt.DockWidgetArea.LeftDockWidgetArea:
            self.window.tabifyDockWidget(neighbours[-1], dock)
        self.menu("View/Panels").addAction(dock.toggleViewAction())
        return dock

    def show_panel(self, title: str) -> None:
        self.panel_requested.emit()
        self.panels[title].show()
        self.panels[title].raise_()

    def set_viewport_widget(self, widget: QWidget) -> None:
        self.centre.addWidget(widget)

    def cancel_solves(self) -> None:
        self.solving.cancel()
        self.accurate.cancel()

    def confirm_discard(self) -> bool:
        return self.files.confirm_discard()

    def show_error(self, title: str, text: str) -> None:
        messages.show_error(self.window, title, text)
