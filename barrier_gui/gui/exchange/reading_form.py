"""The import dialog's settings for how the file is read."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox

from barrier_gui.files.importing.drawing import Z_AXES, Ambiguity, Drawing, ReadOptions
from barrier_gui.files.importing.formats import is_text_table
from barrier_gui.files.importing.headings import LENGTH_UNITS
from barrier_gui.files.importing.numbers import DECIMAL_MARKS
from barrier_gui.files.importing.readers.tables.layout import COMMON_LAYOUTS
from barrier_gui.files.importing.readers.text import CODE_PAGES

_AUTOMATIC = "as the file says"
# Each option's caption, its usual values, and whether others may be typed.
_OPTIONS = {
    "layer": ("Layer", [], False),
    "columns": ("Columns", COMMON_LAYOUTS, True),
    "decimal": ("Decimal mark", list(DECIMAL_MARKS), False),
    "encoding": ("Encoding", ["utf-8", *CODE_PAGES], True),
    "crs": ("Coordinate system", ["none", "EPSG:4326"], True),
    "length_unit": ("Coordinates in", list(LENGTH_UNITS), False),
    "z_axis": ("z axis points", list(Z_AXES), False),
}


class ReadingForm(QGroupBox):
    changed = Signal()

    def __init__(self, path: Path) -> None:
        super().__init__("Reading the file")
        self._form = QFormLayout(self)
        self.boxes: dict[str, QComboBox] = {}
        for option, (caption, values, is_editable) in _OPTIONS.items():
            box = self.boxes[option] = narrow_box()
            box.addItems([_AUTOMATIC, *values])
            box.setEditable(is_editable)
            box.currentIndexChanged.connect(self.changed)
            if (editor := box.lineEdit()) is not None:
                box.setCompleter(None)  # type: ignore[arg-type]
                editor.editingFinished.connect(self.changed)
            self._form.addRow(caption, box)
        self.boxes["columns"].setToolTip(
            "Name each column: x and y (x1, y1, x2, y2 for several points a row), z, id, name, "
            "kind, aperture, permeability, rate, stage, wkt, or - to pass over it.\nEnd with ... "
            "if the coordinates run on to the end of each row."
        )
        for option in ("layer", "z_axis"):
            self._form.setRowVisible(self.boxes[option], False)
        for option in ("columns", "decimal", "encoding"):
            self._form.setRowVisible(self.boxes[option], is_text_table(path))

    def options(self) -> ReadOptions:
        texts = {option: box.currentText() for option, box in self.boxes.items()}
        given = {key: text for key, text in texts.items() if text.strip() not in ("", _AUTOMATIC)}
        return ReadOptions(**given, dimension=None)

    def show_drawing(self, drawing: Drawing) -> None:
        if len(drawing.layers) > 1:
            self._offer("layer", drawing.layers)
        if drawing.dimension == 3 or (drawing.is_for_site_parts and drawing.has_z):
            self._offer("z_axis", [])
        if any("encoding" in notice.text for notice in drawing.report.notices()):
            self._offer("encoding", [])
        if drawing.columns:
            self._offer("columns", [drawing.columns])

    def show_question(self, question: Ambiguity) -> None:
        if question.option in self.boxes:
            self._offer(question.option, question.choices)

    def answer(self, option: str, choice: str) -> None:
        self.boxes[option].setCurrentIndex(self.boxes[option].findText(choice))

    def _offer(self, option: str, choices: list[str]) -> None:
        box = self.boxes[option]
        box.addItems([choice for choice in choices if box.findText(choice) < 0])
        self._form.setRowVisible(box, True)


def narrow_box() -> QComboBox:
    """A drop-down list that a long name from a file cannot widen."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(10)
    return box
