"""A dialog with a preview, in which Enter in a field updates the preview and no more."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDialog, QLineEdit, QListWidget


class FormDialog(QDialog):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        focus = self.focusWidget()
        is_typing = isinstance(focus, QLineEdit | QListWidget) or (
            isinstance(focus, QComboBox) and focus.isEditable()
        )
        if not (is_typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)
