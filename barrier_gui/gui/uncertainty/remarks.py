"""A few sentences of results and warnings, which scroll when they outgrow their room."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from barrier_gui.gui.widgets import PlainLabel


class Remarks(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.warnings, self.text = PlainLabel(tone="warning", wrap=True), PlainLabel(wrap=True)
        column = QVBoxLayout(page := QWidget())
        column.setContentsMargins(8, 3, 6, 3)
        column.setSpacing(3)
        for label in (self.warnings, self.text):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            column.addWidget(label)
        column.addStretch()
        self.setWidget(page)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setMinimumHeight(2 * self.fontMetrics().lineSpacing())

    def say(self, text: str, warnings: Sequence[str] = ()) -> None:
        warnings = [each for each in warnings if each]
        self.text.setText(text)
        self.warnings.setText("\n".join(f"\N{WARNING SIGN} {each}" for each in warnings))
        self.warnings.setVisible(bool(warnings))
        self.text.setVisible(bool(text))
