"""One legend for all the plots of a panel, clear of their curves."""

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.widgets import plain_tooltip

_SAMPLE, _GAP = 22, 7
_WIDEST_LETTERS = 26


class Legend(QWidget):
    """A column of captions, each after a sample of its pen."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.entries: dict[str, QPen] = {}
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)

    def show_entries(self, entries: dict[str, QPen]) -> None:
        entries = {typeset(" ".join(label.split())): pen for label, pen in entries.items()}
        if entries != self.entries:
            self.entries = entries
            self.setToolTip(plain_tooltip("\n".join(entries)))
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        widest = max(map(metrics.horizontalAdvance, self.entries), default=0)
        return QSize(
            min(widest, _WIDEST_LETTERS * metrics.averageCharWidth()) + _SAMPLE + 3 * _GAP, 0
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, left = self.fontMetrics(), _SAMPLE + _GAP
        step = min(1.25 * metrics.height(), (self.height() - _GAP) / max(len(self.entries), 1))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for row, (label, pen) in enumerate(self.entries.items()):
                middle = _GAP + (row + 0.5) * step
                painter.setPen(pen)
                painter.drawLine(QPointF(1, middle), QPointF(_SAMPLE, middle))
                painter.setPen(QColor(theme.colors().text))
                text = metrics.elidedText(label, Qt.TextElideMode.ElideRight, self.width() - left)
                painter.drawText(QPointF(left, middle + metrics.capHeight() / 2), text)
