"""A text field for one number, shown in the user's unit."""

import math
import re

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QToolTip, QWidget

from barrier_gui.gui.widgets.plain_text import plain_tooltip
from barrier_gui.model import Unit
from barrier_gui.model.wording import format_number

_NO_UNIT = Unit("")
_HISTORY_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


def parse_number(text: str) -> float:
    """Reads ``1e-14``, a decimal comma and a true minus sign; raises ValueError otherwise."""
    text = text.strip().replace("−", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise ValueError(f"“{text}” is ambiguous: type {whole} or {decimal}")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"“{text}” is not a number; type one such as 0.5 or 1e-14") from None
    if not math.isfinite(number):
        raise ValueError(f"“{text}” is not a finite number")
    return number


class NumberField(QLineEdit):
    """`value` is in stored units. `edited` fires when the user has entered another one.

    Text that is left alone keeps its value to the last digit. An `optional` field may be
    emptied, which gives None. Bad text stays, marked, with its cause in `problem`.
    """

    edited = Signal(object)

    def __init__(
        self,
        value: float | None = None,
        unit: Unit = _NO_UNIT,
        parent: QWidget | None = None,
        *,
        name: str = "This",
        positive: bool = False,
        optional: bool = False,
        digits: int = 6,
    ) -> None:
        super().__init__(parent)
        self.problem = ""
        self._name, self._unit, self._digits = name, unit, digits
        self._is_positive, self._is_optional = positive, optional
        self.set_value(value)
        self.editingFinished.connect(self._commit)

    def value(self) -> float | None:
        """The last good value, counting text that has been typed but not yet entered."""
        try:
            return self._read()
        except ValueError:
            return self._value

    def set_value(self, stored: float | None) -> None:
        self._value = stored
        factor = self._unit.factor
        self._shown = "" if stored is None else format_number(stored / factor, self._digits)
        if self.text() != self._shown:
            self.setText(self._shown)
            self.setCursorPosition(0)
        self.set_problem("")

    def set_unit(self, unit: Unit) -> None:
        value, self._unit = self.value(), unit
        self.set_value(value)

    def set_problem(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            self.setProperty("invalid", bool(problem))
            self.style().polish(self)
        if problem and self.isVisible():
            corner = self.mapToGlobal(self.rect().bottomLeft())
            QToolTip.showText(corner, plain_tooltip(problem), self)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 11), super().sizeHint().height())

    def event(self, event: QEvent) -> bool:
        # With nothing typed, Undo and Redo are meant for the model, not for this text.
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and self.text() == self._shown
            and any(map(event.matches, _HISTORY_KEYS))
        ):
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self._shown:
            self.set_value(self._value)
        else:
            super().keyPressEvent(event)

    def _read(self) -> float | None:
        if self.text() == self._shown:
            return self._value
        if self._is_optional and not self.text().strip():
            return None
        number = parse_number(self.text())
        if self._is_positive and number <= 0:
            raise ValueError(f"{self._name} must be positive, not {number:g}")
        return number * self._unit.factor

    def _commit(self) -> None:
        try:
            value = self._read()
        except ValueError as error:
            self.set_problem(str(error))
            return
        is_new = value != self._value
        self.set_value(value)
        if is_new:
            self.edited.emit(value)
