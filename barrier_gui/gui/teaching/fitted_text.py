"""Text that is as large as its panel allows."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontInfo, QResizeEvent
from PySide6.QtWidgets import QTextBrowser

_GROWTHS = (1.2, 1.1, 1.0, 0.9, 0.8, 0.7)  # of the window's type; below the last, it scrolls


class FittedText(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self._html = ""
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_html(self, html: str) -> None:
        self._html, document = html, self.document()
        for growth in _GROWTHS:
            font = QFont(self.font())
            font.setPointSizeF(growth * QFontInfo(self.font()).pointSizeF())
            document.setDefaultFont(font)
            document.setHtml(html)
            document.setDocumentMargin(9)
            if document.size().height() <= self.viewport().height():
                return

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.show_html(self._html)
