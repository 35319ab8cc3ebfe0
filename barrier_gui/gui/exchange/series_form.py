"""Chooses a table of measured series, and asks what that leaves open."""

from datetime import datetime
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDateTimeEdit, QFileDialog, QFormLayout, QPushButton, QWidget

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.series import Readings, SeriesOptions, read_series
from barrier_gui.gui.widgets import Choice, PlainLabel, plain_menu_text
from barrier_gui.model import ModelError

_QUESTIONS = {
    "time_unit": "Times are in",
    "date_order": "Dates have the",
    "decimal": "Decimal mark",
}
_FILTER = "Tables (*.csv *.txt *.tsv *.dat *.xlsx);;All files (*)"


class SeriesForm(QWidget):
    """`found` is empty while there is no file, or while a question is open."""

    changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.found: list[Readings] = []
        self._path: Path | None = None
        self._start: datetime | None = None
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self.button = QPushButton("Choose a table…", autoDefault=False)
        self.button.clicked.connect(self._choose)
        self._rows.addRow("Measurements", self.button)
        self.answers = {option: Choice({}) for option in _QUESTIONS}
        for option, answer in self.answers.items():
            answer.setPlaceholderText("Choose…")
            answer.chosen.connect(self._read)
            self._rows.addRow(_QUESTIONS[option], answer)
            self._rows.setRowVisible(answer, False)
        self.start = QDateTimeEdit(displayFormat="yyyy-MM-dd hh:mm:ss")
        self.start.editingFinished.connect(self._set_start)
        self._rows.addRow("Time 0 is at", self.start)
        self._rows.setRowVisible(self.start, False)
        self.problem = PlainLabel(tone="warning", wrap=True)
        self._rows.addRow(self.problem)

    def open(self, path: Path) -> None:
        self._path, self._start = path, None
        self.button.setText(plain_menu_text(path.name))
        for answer in self.answers.values():
            answer.set_captions({})
            self._rows.setRowVisible(answer, False)
        self._read()

    def _choose(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Measured series", "", _FILTER)[0]:
            self.open(Path(name))

    def _set_start(self) -> None:
        self._start = self.start.dateTime().toPython()  # type: ignore[assignment]
        self._read()

    def _read(self) -> None:
        assert self._path is not None
        given = {option: answer.value() for option, answer in self.answers.items()}
        self.found, start, problem = [], None, ""
        try:
            self.found, start = read_series(self._path, SeriesOptions(**given, start=self._start))
        except (ModelError, OSError) as error:
            problem = f"{str(error).replace(str(self._path), self._path.name)}."
            if isinstance(error, Ambiguity) and error.option in self.answers:
                self.answers[error.option].set_captions({each: each for each in error.choices})
                self.answers[error.option].set_value(None)
                self._rows.setRowVisible(self.answers[error.option], True)
        self._rows.setRowVisible(self.start, start is not None)
        if start is not None:
            self.start.setDateTime(start.replace(tzinfo=None))  # type: ignore[arg-type]
        self.problem.setText(problem)
        self.changed.emit()
