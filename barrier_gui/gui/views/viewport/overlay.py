"""What Qt paints over the panes: titles, axes, handles, and marks that nothing may hide."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import draw_centred, smaller, typeset
from barrier_gui.gui.style.painting import stroke_segments
from barrier_gui.gui.style.result_state import ResultState
from barrier_gui.gui.views.viewport.magnifier import draw_magnifier
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.scenes.axes import axis_labels, label_area, margins_for
from barrier_gui.scenes.colours import STYLES, Style
from barrier_gui.scenes.geometry.camera import Projection
from barrier_gui.scenes.geometry.labels import place_labels
from barrier_gui.scenes.interaction.knobs import Knob
from barrier_gui.scenes.pictures.mark_types import Dot, Marks

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

KNOB_RADIUS = 6.0
_INK = QColor("#10141a")
_MANY_SEGMENTS = 5000  # beyond this, smooth wide lines would slow every repaint
_CORNERS = {
    "D": ((0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)),
    "^": ((0, -1.5), (1.4, 1), (-1.4, 1)),
    "v": ((0, 1.5), (1.4, -1), (-1.4, -1)),
}


class ViewportOverlay(QWidget):
    """Its attributes hold local points. Call `update` after changing one."""

    def __init__(self, panes: Panes) -> None:
        super().__init__(panes)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._panes = panes
        self.lines: dict[str, np.ndarray] = {}
        self.knobs: list[tuple[str, Knob]] = []
        self.active_knob: int | None = None
        self.place: np.ndarray | None = None
        self.hover: np.ndarray | None = None
        self.hovered_pane = 0
        self.state = ResultState()
        self.magnified: Solution | None = None
        panes.view_changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        panes, view = self._panes, self._panes.view
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.state.veil(painter, QRectF(self.rect()))
            areas = panes.rectangles(), panes.visible_parts()
            for area, seen, pane, marks in zip(*areas, panes.shown, panes.marks, strict=True):
                painter.save()
                painter.setClipRect(seen.toAlignedRect())
                painter.translate(area.topLeft())
                self._draw_marks(painter, view, marks)
                self._draw_frame(painter, view, pane.title if panes.divider is None else "")
                for number, (style, knob) in enumerate(self.knobs):
                    _draw_knob(painter, view, style, knob, number == self.active_knob)
                painter.restore()
            if panes.divider is not None:
                self._draw_divider(painter, panes.divider)
            if self.magnified is not None and self.hover is not None:
                pointer = panes.position_of(
                    self.hover, min(self.hovered_pane, len(panes.shown) - 1)
                )
                draw_magnifier(painter, self.magnified, self.hover, pointer, view.pixel)
            self.state.draw(painter, QRectF(self.rect()))

    def _draw_marks(self, painter: QPainter, view: Projection, marks: Marks) -> None:
        for style, segments in {**marks.lines_on_top, **self.lines}.items():
            if (look := STYLES[style]).casing:
                _draw_cased(painter, view, segments, look)
            else:
                _draw_segments(painter, view, segments, _pen(style))
        painter.setFont(smaller(self.font()))
        for dot in marks.dots:
            _draw_dot(painter, _seen(view, dot.point), dot)
        self._draw_labels(painter, view, marks.dots)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for point, pen, radius in (
            (self.place, _pen("place"), 13.0),
            (self.hover, QPen(Qt.GlobalColor.white, 1.2), 3.5),
        ):
            if point is not None:
                for each in (QPen(_INK, pen.widthF() + 1.6), pen):
                    painter.setPen(each)
                    painter.drawEllipse(_seen(view, point), radius, radius)

    def _draw_labels(self, painter: QPainter, view: Projection, dots: list[Dot]) -> None:
        metrics, dots = painter.fontMetrics(), [dot for dot in dots if dot.label or dot.part]
        texts = [
            "\n".join(
                metrics.elidedText(line, Qt.TextElideMode.ElideRight, 140) for line in dot.lines
            )
            for dot in dots
        ]
        boxes = [metrics.size(0, text) for text in texts]
        sizes = [(box.width() and box.width() + 6, box.height()) for box in boxes]
        area = label_area(self._panes.extent, view, self._panes.line_height)
        seen = view.project(np.reshape([dot.point for dot in dots], (-1, 3)))[:, :2]
        painter.setPen(Qt.GlobalColor.white)
        for row, middle in place_labels(seen, np.reshape(sizes, (-1, 2)), 5.0, area).items():
            box = QRectF(0, 0, *sizes[row])
            box.moveCenter(QPointF(*middle))
            painter.fillRect(box, QColor(16, 20, 26, 170))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, texts[row])

    def _draw_frame(self, painter: QPainter, view: Projection, title: str) -> None:
        panes, colors, line = self._panes, theme.colors(), self._panes.line_height
        margins, top = margins_for(panes.is_flat, line), 0.0
        if panes.is_flat:
            whole = QRectF(0, 0, view.width, view.height)
            inner = whole.marginsRemoved(QMarginsF(*margins)).marginsAdded(QMarginsF(1, 1, 1, 1))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colors.paper))
            whole.adjust(-2, -2, 2, 2)
            painter.drawPolygon(QPolygonF(whole).subtracted(QPolygonF(inner)))
            top = max(view.project(panes.extent)[1] - margins.top, 0)
        painter.setPen(QColor(colors.muted))
        small = smaller(self.font())
        for label in axis_labels(panes.model, panes.extent, panes.picture, view, line):
            if label.tick is not None:
                painter.drawLine(QLineF(*label.tick))
            draw_centred(painter, QPointF(*label[:2]), label.text, small, label.is_upright)
        bold = QFont(self.font())
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setPen(QColor(colors.text))
        middle = (margins.left + view.width - margins.right) / 2
        draw_centred(painter, QPointF(middle, top + 0.95 * line), typeset(title), bold)

    def _draw_divider(self, painter: QPainter, column: int) -> None:
        """With each field's title on its own side."""
        colors, line, bold = theme.colors(), self._panes.line_height, QFont(self.font())
        bold.setWeight(QFont.Weight.DemiBold)
        for pen in (QPen(QColor(colors.paper), 3.5), QPen(QColor(colors.text), 1.5)):
            painter.setPen(pen)
            painter.drawLine(column, 0, column, self.height())
        for way, pane in zip((-1, 1), self._panes.shown, strict=True):
            title = typeset(pane.title)
            reach = QFontMetricsF(bold).horizontalAdvance(title) / 2 + line / 2
            draw_centred(painter, QPointF(column + way * reach, 0.95 * line), title, bold)
        painter.setBrush(QColor(colors.paper))
        middle = QPointF(column, self.height() / 2)
        painter.drawEllipse(middle, 0.7 * line, 0.7 * line)
        draw_centred(painter, middle, "\N{LEFT RIGHT ARROW}", bold)
        painter.setBrush(Qt.BrushStyle.NoBrush)


def _seen(view: Projection, point: np.ndarray) -> QPointF:
    return QPointF(*view.project(point)[:2])


def _pen(style: str) -> QPen:
    return QPen(QColor(STYLES[style].colour), STYLES[style].width)


def _draw_segments(painter: QPainter, view: Projection, segments: np.ndarray, pen: QPen) -> None:
    # One flat product is several times faster than a stack of small ones.
    lines = view.project(segments.reshape(-1, 3))[:, :2].reshape(-1, 2, 2)
    painter.save()
    if len(lines) > _MANY_SEGMENTS:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        pen.setWidth(1)
    elif pen.color() == Qt.GlobalColor.white:
        # White alone would vanish against a light background.
        stroke_segments(painter, lines, _pen("halo"))
    stroke_segments(painter, lines, pen)
    painter.restore()


def _draw_cased(painter: QPainter, view: Projection, segments: np.ndarray, look: Style) -> None:
    lines = view.project(segments.reshape(-1, 3))[:, :2].reshape(-1, 2, 2)
    pen, casing = QPen(QColor(look.colour), look.width), QPen(QColor(look.casing), look.width + 1.6)
    casing.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap if look.dashes else Qt.PenCapStyle.RoundCap)
    if look.dashes:
        pen.setDashPattern(list(look.dashes))
    for each in (casing, pen):
        stroke_segments(painter, lines, each)


def _draw_dot(painter: QPainter, centre: QPointF, dot: Dot) -> None:
    is_marker = STYLES[dot.style].is_marker
    radius = {"selection": 8.0, "stalled": 4.0}.get(dot.style, 5.0 if is_marker else 2.8)
    painter.setPen(QPen(Qt.GlobalColor.white, 1.5) if is_marker else QPen(_INK, 0.8))
    painter.setBrush(QColor(STYLES[dot.style].colour))
    if corners := _CORNERS.get(STYLES[dot.style].shape):
        painter.drawPolygon([centre + QPointF(*corner) * radius for corner in corners])
    else:
        painter.drawEllipse(centre, radius, radius)


def _draw_knob(
    painter: QPainter, view: Projection, style: str, knob: Knob, is_active: bool
) -> None:
    colour, centre = QColor(STYLES[style].colour), _seen(view, knob.position)
    reach = 30 * view.pixel * knob.axis
    if knob.kind == "turn":
        guide = knob.orbit(np.linspace(-180, 180, 61) if is_active else np.linspace(-22, 22, 9))
        _draw_segments(painter, view, np.array([[knob.centre, knob.position]]), QPen(colour, 1))
    else:
        guide = knob.position + np.array([-reach, reach] if knob.kind == "move" else [0 * reach])
    for pen in (QPen(Qt.GlobalColor.white, 3.6), QPen(colour, 2)):
        painter.setPen(pen)
        painter.drawPolyline([_seen(view, point) for point in guide])
    radius = KNOB_RADIUS + 1.5 * is_active - (knob.kind == "point")
    painter.setPen(QPen(colour if knob.kind == "turn" else QColor("white"), 2))
    painter.setBrush(QColor("white") if knob.kind == "turn" else colour)
    painter.drawEllipse(centre, radius, radius)
