"""Text that the window draws itself: the symbols p_h and p̂_h, and the labels of axes."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFont, QFontInfo, QFontMetricsF, QPainter

_SUBSCRIPT_H = "\N{LATIN SUBSCRIPT SMALL LETTER H}"


def typeset(text: str) -> str:
    """With real subscripts, for plain-text widgets."""
    return text.replace("p_h", f"p{_SUBSCRIPT_H}").replace("p̂_h", f"p̂{_SUBSCRIPT_H}")


def draw_centred(
    painter: QPainter, centre: QPointF, text: str, font: QFont, is_upright: bool = False
) -> None:
    metrics = QFontMetricsF(font)
    box = QRectF(0, 0, metrics.horizontalAdvance(text), metrics.height())
    painter.save()
    painter.setFont(font)
    painter.translate(centre)
    painter.rotate(-90 if is_upright else 0)
    painter.drawText(QPointF(0, metrics.ascent()) - box.center(), text)
    painter.restore()


def smaller(font: QFont) -> QFont:
    """The font of tick labels."""
    small = QFont(font)
    small.setPointSizeF(0.9 * QFontInfo(font).pointSizeF())
    return small
