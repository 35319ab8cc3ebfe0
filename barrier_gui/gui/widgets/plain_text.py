"""Ways to show text from users' files without Qt reading it as markup."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget


class PlainLabel(QLabel):
    """`tone` is "", "muted", "heading", "warning" or "error", and follows the theme."""

    def __init__(
        self, text: str = "", parent: QWidget | None = None, *, tone: str = "", wrap: bool = False
    ) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("tone", tone)
        self.setText(text)

    def set_tone(self, tone: str) -> None:
        if tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().polish(self)
            self.update()


class ElidedLabel(PlainLabel):
    """One line that is cut short when there is no room; the tooltip holds all of it."""

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.split()))
        self.setToolTip(plain_tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)


def plain_tooltip(text: str) -> str:
    """Tooltips guess whether they hold HTML, so give them HTML that spells out the text."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_menu_text(text: str) -> str:
    """In menus, tabs and buttons, an ampersand would mark a shortcut, and a tab a column."""
    return " ".join(text.split()).replace("&", "&&")
