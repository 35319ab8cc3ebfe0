"""A drop-down list of values with captions."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QWidget


class Choice(QComboBox):
    """`chosen` fires for the user's choices only, never for `set_value`."""

    chosen = Signal(object)

    def __init__(self, captions: Mapping[Any, str], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.set_captions(captions)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(self._announce)

    def set_captions(self, captions: Mapping[Any, str]) -> None:
        self._values = list(captions)
        self.clear()
        self.addItems(list(captions.values()))

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def set_value(self, value: Any) -> None:
        """A value that is not on the list leaves the box blank."""
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a panel must not change the model as the pointer passes over a list.
        event.ignore()

    def _announce(self) -> None:
        self.chosen.emit(self.value())
