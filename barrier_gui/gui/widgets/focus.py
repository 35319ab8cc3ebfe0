"""What a command must do about the field that has the focus."""

from PySide6.QtWidgets import QApplication


def enter_typed_value() -> None:
    """Shortcuts, menus and toolbars leave the focus where it is, and typed text not yet entered."""
    if (field := QApplication.focusWidget()) is not None:
        field.clearFocus()
        if field.isVisible():
            field.setFocus()
