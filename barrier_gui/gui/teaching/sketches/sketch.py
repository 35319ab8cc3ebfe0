"""Drawings whose type grows with their window, so that they can be read across a room."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QPaintDevice,
    QPainter,
    QPaintEvent,
    QPen,
    QTextDocument,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import polygon
from barrier_gui.gui.widgets import format_number

HEIGHT = 300  # of every sketch, in its own units
P_H, P_HAT = "<i>p<sub>h</sub></i>", "<i>p̂<sub>h</sub></i>"
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
_FILL = 0.98

Place = np.ndarray | tuple[float, float]


def figure(value: float, digits: int = 3) -> str:
    """A number with a true minus sign and a short exponent."""
    return format_number(value, digits).replace("-", "−")


def digits_to_tell_apart(values: np.ndarray) -> int:
    """Enough significant digits to show how values that lie close together differ."""
    spread, size = float(np.ptp(values)), float(np.abs(values).max())
    return 3 if spread <= 1e-9 * size else min(3 + max(round(math.log10(size / spread)), 0), 7)


class Pen:
    """Draws in a sketch's units. Text is our own HTML, never a name from a user's file."""

    def __init__(self, painter: QPainter, font: QFont, colors: theme.Colors) -> None:
        self.colors = colors
        self._painter, self._font = painter, QFont(font)
        self._font.clearFeatures()

    def line(
        self, points: Iterable[Place], color: str | QColor, width: float = 2, dashed: bool = False
    ) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        cap, join = Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
        self._painter.setPen(QPen(QColor(color), width, style, cap, join))
        self._painter.drawPolyline(polygon(points))

    def fill(self, points: Iterable[Place], color: str | QColor) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(QColor(color))
        # Smoothed edges would show as seams between the pieces of one subregion.
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self._painter.drawPolygon(polygon(points))
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def dot(self, place: Place, color: str | QColor, radius: float = 5) -> None:
        self._painter.setPen(QPen(QColor(self.colors.paper), 1.5))
        self._painter.setBrush(QColor(color))
        self._painter.drawEllipse(QPointF(*place), radius, radius)

    def ring(self, place: Place, color: str) -> None:
        self._painter.setPen(QPen(QColor(color), 1.3))
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        self._painter.drawEllipse(QPointF(*place), 7, 7)

    def arrowhead(self, tip: np.ndarray, direction: np.ndarray, color: str) -> None:
        along = direction / np.linalg.norm(direction)
        across = np.array([-along[1], along[0]])
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(QColor(color))
        base = tip - 14 * along
        self._painter.drawPolygon(polygon([tip, base + 6 * across, base - 6 * across]))

    def text(
        self,
        place: Place,
        html: str,
        color: str = "",
        size: int = 17,
        anchor: tuple[float, float] = (CENTRE, CENTRE),
        wrap: float | None = None,
    ) -> float:
        """`anchor` says which point of the text, as shares of its size, lies at `place`.

        Returns the text's height.
        """
        self._font.setPixelSize(size)
        document = QTextDocument()
        document.setDocumentMargin(0)
        document.setDefaultFont(self._font)
        document.setHtml(f"<span style='color: {color or self.colors.text}'>{html}</span>")
        if wrap is not None:
            document.setTextWidth(wrap)
        width, height = document.size().width(), document.size().height()
        self._painter.save()
        self._painter.translate(place[0] - anchor[0] * width, place[1] - anchor[1] * height)
        document.drawContents(self._painter)
        self._painter.restore()
        return height


class Sketch(QWidget):
    """A drawing of `drawn_width` by HEIGHT units, scaled to fit and centred."""

    drawn_width = 700

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def draw(self, pen: Pen) -> None:
        raise NotImplementedError

    def minimumSizeHint(self) -> QSize:
        return QSize(self.drawn_width // 4, HEIGHT // 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.paint_on(self, theme.colors())

    def paint_on(self, device: QPaintDevice, colors: theme.Colors) -> None:
        width, height = device.width(), device.height()
        scale = _FILL * min(width / self.drawn_width, height / HEIGHT)
        with QPainter(device) as painter:
            painter.fillRect(0, 0, width, height, QColor(colors.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(width / 2, height / 2)
            painter.scale(scale, scale)
            painter.translate(-self.drawn_width / 2, -HEIGHT / 2)
            self.draw(Pen(painter, self.font(), colors))
