"""What a command must do about the field that has the focus."""

from PySide6.QtWidgets import QApplication


def enter_typed_value() -> None:
    """Enter the text being typed. Shortcuts and menus keep the focus there, so Qt does not."""
    if (field := QApplication.focusWidget()) is not None:
        field.clearFocus()
        if field.isVisible():
            field.setFocus()
