"""Help > User guide: the pages under docs/, in a window of their own."""

import re
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeySequence,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import QMainWindow, QTextBrowser, QWidget

from barrier_gui.files.resources import DOCS
from barrier_gui.gui.style import theme
from barrier_gui.gui.widgets.actions import command

_FIRST_PAGE = QUrl.fromLocalFile(DOCS / "user-guide.md")
_SIZE_IN_LINES = (58, 50)
_Type = QTextDocument.ResourceType


class MarkdownBrowser(QTextBrowser):
    """Adds what Qt's Markdown lacks: links to headings, images that fit, and padded tables."""

    def doSetSource(self, name: QUrl | str, type: _Type = _Type.UnknownResource) -> None:
        super().doSetSource(name, _Type.MarkdownResource)
        document = self.document()
        document.setDocumentMargin(self.fontMetrics().height())
        for number in range(document.blockCount()):
            self._format_block(document.findBlockByNumber(number))
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _format_table(frame)
        if fragment := QUrl(name).fragment():
            document.size()  # completes the layout, so that the anchor has its final place
            self.scrollToAnchor(fragment)

    def loadResource(self, type: int, name: QUrl | str) -> Any:
        """Images are shrunk here, because the document would do it without smoothing."""
        data = super().loadResource(type, name)
        if type != _Type.ImageResource.value or data is None:
            return data
        image, ratio = QImage.fromData(data), self.devicePixelRatio()
        room = self.window().width() - 4 * self.fontMetrics().height()
        width = round(min(image.width(), room) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def _format_block(self, block: QTextBlock) -> None:
        cursor, extra = QTextCursor(block), QTextCharFormat()
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        if block.blockFormat().headingLevel():
            extra.setAnchor(True)
            extra.setAnchorNames([heading_anchor(block.text())])
            cursor.mergeCharFormat(extra)
            spaced = block.blockFormat()
            spaced.setTopMargin(self.fontMetrics().height())
            cursor.setBlockFormat(spaced)
        elif cursor.charFormat().isImageFormat():
            image = cursor.charFormat().toImageFormat()
            image.setMaximumWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
            cursor.setCharFormat(image)


class UserGuide(QMainWindow):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("User guide")
        self.browser = browser = MarkdownBrowser(self)
        browser.setOpenExternalLinks(True)
        self.setCentralWidget(browser)
        keys = QKeySequence.StandardKey
        back = command(self, "Back", browser.backward, keys=keys.Back)
        forward = command(self, "Forward", browser.forward, keys=keys.Forward)
        for action, signal in (
            (back, browser.backwardAvailable),
            (forward, browser.forwardAvailable),
        ):
            action.setEnabled(False)
            signal.connect(action.setEnabled)
        toolbar = self.addToolBar("Pages")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.addActions([back, forward, command(self, "User guide", browser.home)])
        self.addAction(command(self, "Close", self.close, keys="Esc; Ctrl+W"))
        line, room = self.fontMetrics().height(), self.screen().availableSize() * 0.9
        self.resize(
            min(_SIZE_IN_LINES[0] * line, room.width()),
            min(_SIZE_IN_LINES[1] * line, room.height()),
        )
        browser.setSource(_FIRST_PAGE)


def show_user_guide(parent: QWidget) -> None:
    guide = parent.findChild(UserGuide) or UserGuide(parent)
    guide.show()
    guide.raise_()
    guide.activateWindow()


def heading_anchor(heading: str) -> str:
    """The name that GitHub gives a heading, so that one link works in both places."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _format_table(table: QTextTable) -> None:
    look = table.format()
    look.setCellPadding(5)
    look.setBorderCollapse(True)
    look.setCellSpacing(0)
    look.setBorder(1)
    look.setBorderStyle(look.BorderStyle.BorderStyle_Solid)
    look.setBorderBrush(QColor(theme.colors().line))
    look.setTopMargin(6)
    look.setBottomMargin(6)
    table.setFormat(look)
