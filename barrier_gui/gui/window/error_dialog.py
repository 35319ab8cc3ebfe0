"""The message about an unexpected error, with its details to copy."""

import textwrap
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

_SIZE_IN_LINES = (44, 26)
_LONGEST_SUMMARY = 240


class ErrorDialog(QDialog):
    """Not modal, so that a drag in progress can end, and the model can be saved."""

    def __init__(self, parent: QWidget, summary: str, details: str, log: Path | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Something went wrong")
        self.details = QPlainTextEdit(details, readOnly=True)
        self.details.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.close)
        self.copy_button = buttons.addButton("&Copy details", buttons.ButtonRole.ActionRole)
        self.copy_button.clicked.connect(self._copy)
        advice = (
            "This is a fault in Barrier GUI. Your model is intact, and you can save it and go on. "
            "If you report the fault, please include these details."
        )
        layout = QVBoxLayout(self)
        layout.addWidget(_label(textwrap.shorten(summary, _LONGEST_SUMMARY), is_bold=True))
        layout.addWidget(_label(advice))
        layout.addWidget(self.details)
        layout.addWidget(_label(f"They are also in {log}" if log else "No log could be written."))
        layout.addWidget(buttons)
        self.resize(*(lines * self.fontMetrics().height() for lines in _SIZE_IN_LINES))

    def add_details(self, details: str) -> None:
        self.details.appendPlainText(details)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.details.toPlainText())


def _label(text: str, is_bold: bool = False) -> QLabel:
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    font = label.font()
    font.setBold(is_bold)
    label.setFont(font)
    return label
