"""The main window. It only wires the parts together."""

from PySide6.QtCore import QSettings
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow

from barrier_gui.gui import exchange, teaching, theme, views
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Box, Model


class MainWindow(QMainWindow):
    """Starts with an empty square, unsolved; `workbench.document.reset` gives it a model."""

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.workbench = workbench = Workbench(self, settings, Model(Box((0, 0), (1, 1))))
        theme.apply_theme(workbench.theme)
        for title in ("File/Import", "File/Export"):
            workbench.menu("File").addMenu(workbench.menu(title))
        for package in (views, exchange, teaching):
            package.install(workbench)
        self.resize(1366, 740)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.workbench.confirm_discard():
            event.ignore()
            return
        self.workbench.closing.emit()
        self.workbench.solving.shut_down()
        BackgroundTask.stop_all()
