"""The main window. It only wires the parts together."""

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow, QToolBar

from barrier_gui.files.resources import ICON
from barrier_gui.gui import exchange, teaching, views
from barrier_gui.gui.canvas import Canvas
from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.panels.editor import Editor
from barrier_gui.gui.panels.part_sheet import PartSheet
from barrier_gui.gui.panels.parts_list import PartsList
from barrier_gui.gui.panels.warnings_list import WarningsList
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.icons import redraw_icons
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.views.layouts import Layouts
from barrier_gui.gui.window import menus
from barrier_gui.gui.window.layout import WindowLayout
from barrier_gui.gui.window.status_bar import StatusBar
from barrier_gui.model import Box, Model


class MainWindow(QMainWindow):
    """Starts with an empty square, unsolved; `workbench.document.reset` gives it a model."""

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.workbench = workbench = FullWorkbench(self, settings, Model(Box((0, 0), (1, 1))))
        theme.apply_theme(workbench.theme)
        self.setWindowIcon(QIcon(str(ICON)))
        workbench.canvas = Canvas(workbench)
        workbench.centre.addWidget(workbench.canvas)
        self.parts = PartsList(workbench.document)
        self.editor = Editor(workbench.document)
        self.warnings = WarningsList(workbench)
        self.status = StatusBar(workbench)
        self.setStatusBar(self.status)
        workbench.add_panel("Parts", self.parts, Qt.DockWidgetArea.LeftDockWidgetArea)
        workbench.add_panel("Editor", self.editor, Qt.DockWidgetArea.LeftDockWidgetArea)
        self._add_commands()
        workbench.viewport, workbench.probe_plot = views.install(workbench)
        workbench.add_panel("Warnings", self.warnings)
        self.table = PartSheet(workbench)
        exchange.install(workbench)
        teaching.install(workbench)
        menus.add_last_commands(workbench)
        self._connect()
        self._layout = WindowLayout(workbench)
        self._layout.restore()
        self.layouts = Layouts(workbench, workbench.canvas, workbench.viewport)
        self._show_title()
        self._redraw_icons()
        workbench.canvas.area.setFocus()

    def closeEvent(self, event: QCloseEvent) -> None:
        workbench = self.workbench
        event.ignore()  # first, so that an exception while saving leaves the window open
        if not workbench.confirm_discard():
            return
        event.accept()
        workbench.accurate.shut_down()
        workbench.closing.emit()
        self._layout.save()
        # A library call cannot be interrupted, and the user need not watch it end.
        self.hide()
        workbench.solving.shut_down()
        BackgroundTask.stop_all()

    def _add_commands(self) -> None:
        workbench, toolbar = self.workbench, QToolBar("Toolbar", self)
        toolbar.setObjectName("Toolbar")
        toolbar.setIconSize(QSize(20, 20))
        toolbar.setMovable(False)
        self.addToolBar(toolbar)
        menus.add_file_commands(workbench, toolbar)
        self.parts.addActions(menus.add_edit_commands(workbench, toolbar, self._show_table))
        menus.add_model_commands(workbench, toolbar)
        menus.add_view_commands(workbench, self._reset_layout)
        menus.add_solve_commands(workbench, toolbar)
        menus.add_help_commands(workbench)

    def _connect(self) -> None:
        workbench = self.workbench
        workbench.document.file_state_changed.connect(self._show_title)
        workbench.document.undo_stack.indexChanged.connect(self._show_title)
        workbench.theme_changed.connect(self._redraw_icons)
        workbench.canvas.hint_changed.connect(self.status.set_hint)
        self.status.set_hint(workbench.canvas.area.tool.hint())
        self.status.warnings_requested.connect(self._show_warnings)
        self.warnings.counted.connect(self.status.count_warnings)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    def _show_title(self) -> None:
        document = self.workbench.document
        self.setWindowTitle(" ".join(document.title.split()).replace("[*]", "[*][*]") + "[*]")
        self.setWindowModified(document.is_modified)

    def _show_warnings(self) -> None:
        self.workbench.show_panel("Warnings")

    def _show_table(self) -> None:
        self.table.bring_forward()

    def _reset_layout(self) -> None:
        self.layouts.drawer.unfold()
        self._layout.reset()

    def _redraw_icons(self) -> None:
        redraw_icons(self)

    def _follow_system_theme(self) -> None:
        self.workbench.set_theme(self.workbench.theme)
