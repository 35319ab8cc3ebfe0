"""QPainter, fed from numpy arrays of pixels."""

from collections.abc import Callable, Iterable

import numpy as np
import shiboken6
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from barrier_gui.gui.style import theme

# Qt strokes hairlines some twenty times faster than wider ones.
MOST_WIDE_SEGMENTS = 1200


def faded(color: str, opacity: float) -> QColor:
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


def pen(color: str | QColor, width: float = 1.0, is_dashed: bool = False) -> QPen:
    result = QPen(QColor(color), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
    result.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if is_dashed:
        result.setDashPattern([3, 3])
    return result


def draw_segments(painter: QPainter, segments: np.ndarray, stroke: QPen) -> None:
    """`segments` is (n, 2, 2). Very many are drawn as hairlines."""
    is_crowded = len(segments) > MOST_WIDE_SEGMENTS
    stroke_segments(painter, segments, QPen(stroke.color(), 0) if is_crowded else stroke)


def stroke_segments(painter: QPainter, segments: np.ndarray, stroke: QPen) -> None:
    """Qt reads the (n, 2, 2) array in place, as n QLineF."""
    if len(segments):
        lines = np.ascontiguousarray(segments, dtype=np.float64)
        painter.setPen(stroke)
        painter.drawLines(shiboken6.wrapInstance(lines.ctypes.data, QLineF), len(lines))  # type: ignore[call-overload]


def polygon(pixels: Iterable[ArrayLike]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in np.asarray(pixels, dtype=float).tolist()])


def points_along(pixels: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points at these shares of the segments' total length, and the normals to their right."""
    along = pixels[:, 1] - pixels[:, 0]
    lengths = np.maximum(np.hypot(*along.T), 1e-12)
    ends = np.cumsum(lengths)
    which = np.searchsorted(ends, shares * ends[-1])
    direction = along[which] / lengths[which, None]
    points = pixels[which, 1] - (ends[which] - shares * ends[-1])[:, None] * direction
    return points, direction[:, ::-1] * (-1, 1)


def rings_path(rings: Iterable[np.ndarray]) -> QPainterPath:
    path = QPainterPath()
    for ring in rings:
        path.addPolygon(polygon(ring))
        path.closeSubpath()
    return path


def rectangle(corners: np.ndarray) -> QRectF:
    return QRectF(QPointF(*corners[0]), QPointF(*corners[1])).normalized()


def draw_dots(
    painter: QPainter, pixels: np.ndarray, radius: float, stroke: QPen, fill: str | None = None
) -> None:
    painter.setPen(stroke)
    painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
    for x, y in np.reshape(pixels, (-1, 2)).tolist():
        painter.drawEllipse(QPointF(x, y), radius, radius)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def draw_handles(painter: QPainter, pixels: np.ndarray) -> None:
    colors = theme.colors()
    painter.setPen(pen(colors.accent, 1.4))
    painter.setBrush(QColor(colors.paper))
    painter.drawRects([QRectF(x - 3.5, y - 3.5, 7, 7) for x, y in pixels.tolist()])
    painter.setBrush(Qt.BrushStyle.NoBrush)


def draw_label(
    painter: QPainter, centre: Iterable[float], text: str, color: str, degrees: float = 0.0
) -> None:
    """Plain text on a translucent background, so that it can be read over lines and maps."""
    metrics = painter.fontMetrics()
    text = metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, 260)
    width, height = metrics.horizontalAdvance(text) + 4, metrics.height()
    box = QRectF(-width / 2, -height / 2, width, height)
    painter.save()
    painter.translate(*centre)
    painter.rotate(degrees)
    painter.fillRect(box, faded(theme.colors().paper, 0.7))
    painter.setPen(QColor(color))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()


class CachedLayer:
    """A transparent picture that is painted again only when its key changes."""

    def __init__(self) -> None:
        self._key: object = None
        self._picture = QPixmap()

    def draw(self, painter: QPainter, key: object, paint: Callable[[QPainter], None]) -> None:
        device = painter.device()
        ratio, size = device.devicePixelRatioF(), painter.window().size()
        key = (key, size, ratio, theme.is_dark(), painter.font())
        if key != self._key:
            self._picture = QPixmap(size * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(Qt.GlobalColor.transparent)
            with QPainter(self._picture) as layer:
                layer.setRenderHints(painter.renderHints())
                layer.setFont(painter.font())
                paint(layer)
            self._key = key
        painter.drawPixmap(0, 0, self._picture)


def as_image(pixels: np.ndarray) -> QImage:
    """From RGBA bytes, (rows, columns, 4)."""
    rows, columns, _ = pixels.shape
    return QImage(pixels.tobytes(), columns, rows, QImage.Format.Format_RGBA8888).copy()
