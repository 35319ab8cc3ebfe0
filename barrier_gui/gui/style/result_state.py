"""Says over a picture that its result is out of date, on its way, or has failed."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import faded, pen

_WIDEST = 75  # digits: a longer line is hard to read
_PADDING = 10


class ResultState(NamedTuple):
    """A `failure` is shown in full, since it says what to do."""

    badge: str = ""
    is_veiled: bool = False
    failure: str = ""

    def veil(self, painter: QPainter, area: QRectF) -> None:
        if self.is_veiled:
            painter.fillRect(area, faded(theme.colors().paper, 0.5))

    def draw(self, painter: QPainter, area: QRectF) -> None:
        metrics, colors = painter.fontMetrics(), theme.colors()
        if self.badge:
            box = QRectF(0, 0, metrics.horizontalAdvance(self.badge) + 20, metrics.height() + 4)
            box.moveBottomLeft(area.bottomLeft() + QPointF(6, -2))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colors.warning))
            painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
            painter.setPen(QColor(colors.paper))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.badge)
        if self.failure:
            width = min(area.width() - 4 * _PADDING, metrics.horizontalAdvance("0" * _WIDEST))
            wrap = int(Qt.TextFlag.TextWordWrap)
            text = painter.boundingRect(QRectF(0, 0, width, 0), wrap, self.failure)
            text.moveTopLeft(
                QPointF(area.center().x() - text.width() / 2, area.top() + 2 * _PADDING)
            )
            painter.setPen(pen(colors.error, 1.4))
            painter.setBrush(QColor(colors.paper))
            painter.drawRoundedRect(text.adjusted(-_PADDING, -_PADDING, _PADDING, _PADDING), 5, 5)
            painter.setPen(QColor(colors.text))
            painter.drawText(text.adjusted(0, 0, 1, 0), wrap, self.failure)
        painter.setBrush(Qt.BrushStyle.NoBrush)
