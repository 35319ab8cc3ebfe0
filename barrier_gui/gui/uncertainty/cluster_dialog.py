"""Where an ensemble runs, and where it keeps its runs. None of this goes into a model file."""

from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.model.limits import MAX_WORKERS

_TRUST = "A scheduler and its workers run any code that they are sent. Use only your own."
_FOLDER = "A folder gets the table, the bands and the maps, and lets a stopped ensemble resume."


class ClusterChoice(NamedTuple):
    folder: Path | None = None
    scheduler: str | None = None
    workers: int | None = None


class ClusterDialog(FormDialog):
    def __init__(self, parent: QWidget, start: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Ensemble options")
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 60))
        self._start = start
        self.folder = QLineEdit(placeholderText="none")
        self.scheduler = QLineEdit(placeholderText="none: the runs stay on this machine")
        self.workers = QSpinBox(maximum=MAX_WORKERS)
        self.workers.setSpecialValueText("One for each core, up to 8")
        self.folder.setAccessibleName("Folder")
        browse, line = QPushButton("Choose…", autoDefault=False), QHBoxLayout()
        line.addWidget(self.folder, 1)
        line.addWidget(browse)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        rows = QFormLayout(self)
        rows.addRow("Folder", line)
        rows.addRow(PlainLabel(_FOLDER, tone="muted", wrap=True))
        rows.addRow("Workers", self.workers)
        rows.addRow("Dask scheduler", self.scheduler)
        rows.addRow(PlainLabel(_TRUST, tone="muted", wrap=True))
        rows.addRow(buttons)
        browse.clicked.connect(self._browse)
        buttons.rejected.connect(self.reject)
        self.scheduler.textChanged.connect(lambda text: self.workers.setEnabled(not text.strip()))

    @property
    def choice(self) -> ClusterChoice:
        folder = self.folder.text().strip()
        return ClusterChoice(
            self._start / Path(folder).expanduser() if folder else None,
            self.scheduler.text().strip() or None,
            self.workers.value() or None,
        )

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Folder", str(self._start)):
            self.folder.setText(folder)
