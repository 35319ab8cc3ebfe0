"""The colour scales under the panes."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import draw_centred, smaller
from barrier_gui.gui.style.painting import as_image
from barrier_gui.scenes.colours import STYLES, ColourScale, colour_table


class ColourBar(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.scales: list[ColourScale] = []
        self._opacity: float | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_scales(self, scales: list[ColourScale]) -> None:
        if scales != self.scales:
            self.scales = scales
            self.update()

    def set_opacity(self, opacity: float | None) -> None:
        """As on the map, so that the colours match; None in the viewport."""
        if opacity != self._opacity:
            self._opacity = opacity
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(200, round(2.1 * self.fontMetrics().height()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.colors().paper))
            for number, scale in enumerate(self.scales):
                width = self.width() / len(self.scales)
                self._draw(painter, scale, (number + 0.5) * width, width)

    def _draw(self, painter: QPainter, scale: ColourScale, middle: float, room: float) -> None:
        colors, font, small = theme.colors(), self.font(), smaller(self.font())
        line, caption = QFontMetricsF(font).height(), scale.unit.label()
        caption_width = QFontMetricsF(font).horizontalAdvance(caption) + line
        key_width = 4 * line * scale.has_dry_ground
        length = max(min(room - caption_width - key_width - 3 * line, 26 * line), line)
        left = middle - (caption_width + length + key_width) / 2
        bar = QRectF(left + caption_width, 0.25 * line, length, 0.7 * line)
        painter.setOpacity(1.0 if self._opacity is None else self._opacity)
        painter.drawImage(bar, as_image(colour_table(scale.colours)[None]))
        painter.setOpacity(1.0)
        painter.setPen(QColor(colors.text))
        centre = QPointF(left + (caption_width - line) / 2, bar.center().y())
        draw_centred(painter, centre, caption, font)
        if scale.has_dry_ground:
            swatch = QRectF(bar.right() + 1.6 * line, bar.top(), 1.2 * line, bar.height())
            painter.fillRect(swatch, QColor(STYLES["dry"].colour))
            if self._opacity is None:  # the map has no hatching
                hatching = QColor(STYLES["hatching"].colour)
                painter.fillRect(swatch, QBrush(hatching, Qt.BrushStyle.BDiagPattern))
            draw_centred(painter, swatch.center() + QPointF(1.6 * line, 0), "Dry", font)
        painter.setPen(QColor(colors.muted))
        if scale.is_capped:
            draw_centred(painter, QPointF(bar.right() + 0.5 * line, bar.center().y()), "+", font)
        if scale.is_floored:
            draw_centred(painter, QPointF(bar.left() - 0.5 * line, bar.center().y()), "−", font)
        widest = max(QFontMetricsF(small).horizontalAdvance(text) for _, text in scale.ticks(6))
        for share, text in scale.ticks(min(6, int(length / (widest + line)))):
            foot = QPointF(bar.left() + share * length, bar.bottom())
            painter.drawLine(foot, foot + QPointF(0, 2))
            draw_centred(painter, foot + QPointF(0, 0.62 * line), text, small)
