"""Text that is as large as its panel allows."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontInfo, QResizeEvent
from PySide6.QtWidgets import QTextBrowser

_LINE_IN_DIGITS = 28
_SHRINKINGS = (1.0, 0.9, 0.8, 0.7)  # beyond the last, it scrolls


class FittedText(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self._html = ""
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_html(self, html: str) -> None:
        self._html, document = html, self.document()
        line = self.fontMetrics().horizontalAdvance("0" * _LINE_IN_DIGITS)
        growth = min(max(self.width() / line, 1.0), 1.6)
        for shrinking in _SHRINKINGS:
            font = QFont(self.font())
            font.setPointSizeF(shrinking * growth * QFontInfo(self.font()).pointSizeF())
            document.setDefaultFont(font)
            document.setHtml(html)
            document.setDocumentMargin(9)
            if document.size().height() <= self.viewport().height():
                return

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.show_html(self._html)
