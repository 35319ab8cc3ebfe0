"""Shows p_h beside p̂_h in the few cells under the pointer, where their difference can be seen."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import draw_centred, smaller, typeset
from barrier_gui.gui.style.painting import as_image, faded, pen, stroke_segments
from barrier_gui.scenes.colours import STYLES
from barrier_gui.scenes.maps.close_up import CloseUp, close_up

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_SIDE_IN_LINES, _GAP = 10, 5
_TITLES = ("p_h", "p̂_h")


def draw_magnifier(
    painter: QPainter, solution: "Solution", point: np.ndarray, pointer: QPointF, pixel: float
) -> None:
    """`point` is local, and lies at `pointer`. `pixel` is the length that one pixel shows there."""
    line, colors, whole = painter.fontMetrics().height(), theme.colors(), painter.window()
    side = min(_SIDE_IN_LINES * line, (whole.width() - 3 * _GAP) // 2)
    if (close := close_up(solution, point[:2], side)) is None:
        return
    reach = max(close.reach / pixel, 3)
    for stroke in (pen("#10141a", 2.6), pen("#ffffff", 1.2)):
        painter.setPen(stroke)
        painter.drawRect(QRectF(pointer - QPointF(reach, reach), pointer + QPointF(reach, reach)))

    box = QRectF(0, 0, 2 * side + 3 * _GAP, side + 2.5 * line)
    is_above = pointer.y() > whole.height() / 2
    top = pointer.y() - reach - 12 - box.height() if is_above else pointer.y() + reach + 12
    corner = np.array([pointer.x() - box.width() / 2, top])
    box.moveTo(
        *np.minimum(corner, np.subtract(whole.size().toTuple(), box.size().toTuple())).clip(0)
    )
    painter.setPen(pen(colors.muted))
    painter.setBrush(QColor(colors.paper))
    painter.drawRect(box)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for number, (title, pixels) in enumerate(zip(_TITLES, close.images, strict=True)):
        left = box.left() + _GAP + number * (side + _GAP)
        painter.setPen(QColor(colors.text))
        draw_centred(
            painter,
            QPointF(left + side / 2, box.top() + 0.6 * line),
            typeset(title),
            painter.font(),
        )
        _draw_field(painter, QRectF(left, box.top() + 1.25 * line, side, side), pixels, close)
    unit = close.scale.unit
    text = f"Colours from {unit.format(close.scale.low, 5)} to {unit.format(close.scale.high, 5)}"
    painter.setPen(QColor(colors.muted))
    place = QPointF(box.center().x(), box.bottom() - 0.6 * line)
    draw_centred(painter, place, text, smaller(painter.font()))


def _draw_field(painter: QPainter, square: QRectF, pixels: np.ndarray, close: CloseUp) -> None:
    painter.save()
    painter.setClipRect(square)
    painter.translate(square.topLeft())
    painter.drawImage(0, 0, as_image(pixels))
    stroke_segments(painter, close.edges, pen(faded("#ffffff", 0.35)))
    stroke_segments(painter, close.barriers, pen(STYLES["barriers"].colour, 1.2))
    painter.restore()
