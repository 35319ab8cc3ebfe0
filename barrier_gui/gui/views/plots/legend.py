"""One legend for all the plots of a panel, clear of their curves."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.widgets import plain_tooltip

_SAMPLE, _SHORT_SAMPLE, _GAP = 22, 13, 7
_WIDEST_LETTERS = 26


class Legend(QWidget):
    """A column or a row of captions, each after a sample of its pen."""

    def __init__(self, parent: QWidget, is_row: bool = False) -> None:
        super().__init__(parent)
        self.entries: dict[str, QPen] = {}
        self._is_row, self._sample = is_row, _SHORT_SAMPLE if is_row else _SAMPLE
        policy = QSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy.transposed() if is_row else policy)

    def show_entries(self, entries: dict[str, QPen]) -> None:
        entries = {typeset(" ".join(label.split())): pen for label, pen in entries.items()}
        if entries != self.entries:
            self.entries = entries
            self.setToolTip(plain_tooltip("\n".join(entries)))
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        if self._is_row:
            return QSize(0, metrics.height() + 4)
        widest = max(map(metrics.horizontalAdvance, self.entries), default=0)
        return QSize(
            min(widest, _WIDEST_LETTERS * metrics.averageCharWidth()) + _SAMPLE + 3 * _GAP, 0
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for (label, pen), box in zip(self.entries.items(), self._boxes(), strict=True):
                middle, left = box.center().y(), box.left() + self._sample + _GAP
                painter.setPen(pen)
                painter.drawLine(QPointF(box.left() + 1, middle), QPointF(left - _GAP, middle))
                painter.setPen(QColor(theme.colors().text))
                room = round(box.right() - left)
                text = metrics.elidedText(label, Qt.TextElideMode.ElideRight, room)
                painter.drawText(QPointF(left, middle + metrics.capHeight() / 2), text)

    def _boxes(self) -> list[QRectF]:
        metrics, count = self.fontMetrics(), len(self.entries)
        if not self._is_row:
            step = min(1.25 * metrics.height(), (self.height() - _GAP) / max(count, 1))
            return [QRectF(0, _GAP + row * step, self.width(), step) for row in range(count)]
        widths = [
            metrics.horizontalAdvance(label) + self._sample + 2 * _GAP for label in self.entries
        ]
        edges = np.append(0, np.cumsum(widths)) * min(self.width() / max(sum(widths), 1), 1)
        edges = edges + (self.width() - edges[-1]) / 2
        return [QRectF(left, 0, right - left, self.height()) for left, right in pairwise(edges)]
