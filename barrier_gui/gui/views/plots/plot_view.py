"""Line plots side by side, drawn by pyqtgraph and updated in place."""

import html
from collections.abc import Sequence
from functools import cache
from math import ceil

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPen
from PySide6.QtWidgets import QWidget

from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import smaller, typeset
from barrier_gui.gui.style.painting import faded
from barrier_gui.model import FEATURES, PartRef
from barrier_gui.scenes.colours import STYLES
from barrier_gui.scenes.plots import FILL_OPACITY, Curve, Plot

_MOST_COLUMNS = 4
_REACH = 5  # pixels within which the pointer is on a crossing
_SMOOTH_POINTS = 1500  # Qt draws longer wide curves too slowly when it smooths them
_TITLE_LETTERS = 40
_DOT, _SMALL_DOT = 10, 7  # pixels across
_FEW_DOTS = 60
_brush = cache(pg.mkBrush)  # pyqtgraph draws one picture of a dot for each brush
_SYMBOLS = {"o": "o", "D": "d", "^": "t1", "v": "t"}


def curve_pen(curve: Curve, boldness: float = 1.0) -> QPen:
    colour, width, dashes = curve.look(theme.is_dark())
    pen = pg.mkPen(colour, width=width * boldness, dash=list(dashes) or None)
    if not width:
        pen.setStyle(Qt.PenStyle.NoPen)
    if not dashes:
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)  # square ones show as dots at tiny steps
    return pen


class _Axis(pg.AxisItem):
    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Towards the top of a decade, a label on every tick would run into the next."""
        texts = super().logTickStrings(values, scale, spacing)
        is_crowded = abs(self.range[1] - self.range[0]) > 1
        digits = (round(10 ** (value % 1)) for value in values)
        return [
            x * (not is_crowded or digit in (1, 2, 5, 10))
            for x, digit in zip(texts, digits, strict=True)
        ]


class _Panel(pg.PlotItem):
    def __init__(self) -> None:
        super().__init__(enableMenu=False, axisItems={"bottom": _Axis("bottom")})
        self.shown: Plot | None = None
        self.lines: list[pg.PlotCurveItem] = []
        self.rules = {name: pg.PlotCurveItem(connect="pairs") for name in FEATURES}
        self.cursor_line = pg.InfiniteLine()
        self._dressed: object = None
        for item in (*self.rules.values(), self.cursor_line):
            self.addItem(item, ignoreBounds=True)
        self.floor = pg.PlotCurveItem()  # one unseen point, to keep zero in range
        self.addItem(self.floor)
        self.dots = pg.ScatterPlotItem(size=_DOT, pen=pg.mkPen("white", width=0.8))
        self.rings = pg.ScatterPlotItem(size=_DOT + 9, brush=None)
        self.rings.setPen(STYLES["selection"].colour, width=2.2)
        self.addItem(self.dots)
        self.addItem(self.rings, ignoreBounds=True)
        self.markers, self.place_line = pg.ScatterPlotItem(size=6), pg.InfiniteLine()
        self.place_line.setPen(STYLES["selection"].colour, width=1.5)
        self.addItem(self.markers)
        self.addItem(self.place_line, ignoreBounds=True)
        self.place_line.hide()
        self.cursor_line.hide()
        self.getViewBox().setDefaultPadding(0.02)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)

    def draw(self, plot: Plot, owner: QWidget, has_title: bool, boldness: float) -> None:
        if (dots := plot.scatter) is not None:
            placed_dots = _on_screen(plot, Curve("", "", dots.x, dots.y))
            plot = plot._replace(scatter=dots._replace(x=placed_dots.x, y=placed_dots.y))
        last, self.shown = self.shown, plot
        if last and (last.y_unit, last.is_logarithmic) != (plot.y_unit, plot.is_logarithmic):
            self.enableAutoRange()  # a zoom into one quantity would hide another
        for side, is_log in zip(("bottom", "left"), plot.is_logarithmic, strict=True):
            if self.getAxis(side).logMode != is_log:
                self.getAxis(side).setLogMode(is_log)
        placed = [_on_screen(plot, curve) for curve in plot.curves]
        self._draw_markers([curve for curve in placed if curve.marker])
        plot = plot._replace(curves=[curve for curve in placed if not curve.marker])
        while len(self.lines) < len(plot.curves):
            self.lines.append(pg.PlotCurveItem())
            self.addItem(self.lines[-1])
        while len(self.lines) > len(plot.curves):
            self.removeItem(self.lines.pop())
        for line, curve in zip(self.lines, plot.curves, strict=True):
            is_smooth = len(curve.x) < _SMOOTH_POINTS
            pen = curve_pen(curve, boldness)
            line.setData(curve.x, curve.y, pen=pen, connect="finite", antialias=is_smooth)
            level = "enclosed" if curve.role == "band" else 0.0 if curve.is_filled else None
            line.setFillLevel(level)
            line.setBrush(None if level is None else faded(pen.color().name(), FILL_OPACITY))
            line.setSegmentedLineMode("on" if pen.style() == Qt.PenStyle.SolidLine else "off")
        values = np.concatenate([curve.y for curve in plot.curves])
        values = values[np.isfinite(values)]
        span = [values.min(), values.max()] if len(values) else [0, 1]
        self.floor.setData([0.0] * plot.is_from_zero, [0.0] * plot.is_from_zero)
        for collection, rule in self.rules.items():
            places = [place for place, kind, _ in plot.crossings if kind == collection]
            colour = faded(KIND_VIEWS[collection].color, 0.43)
            rule.setData(
                np.repeat(places, 2), np.tile(span, len(places)), pen=colour, connect="pairs"
            )
        if (scatter := plot.scatter) is not None:
            looks = [STYLES[style] for style in scatter.styles]
            brushes = [_brush(look.colour) for look in looks]
            symbols = [_SYMBOLS[look.shape] for look in looks]
            self.dots.setData(scatter.x, scatter.y, symbol=symbols, brush=brushes)
            self.dots.setSize(_DOT if len(looks) <= _FEW_DOTS else _SMALL_DOT)
        self.dots.setVisible(scatter is not None)
        self.rings.setVisible(scatter is not None)
        self._set_labels(plot, owner, has_title)
        self.getViewBox().prepareForPaint()  # during the paint, this would cause a second one

    def _draw_markers(self, curves: list[Curve]) -> None:
        self.markers.clear()
        for curve in curves:
            colour, known = curve.look(theme.is_dark())[0], np.isfinite(curve.x + curve.y)
            brush = colour if curve.marker == "x" else None
            self.markers.addPoints(
                curve.x[known], curve.y[known], symbol=curve.marker, pen=colour, brush=brush
            )

    def dot_at(self, position: QPointF) -> int | None:
        """The scattered point that is nearest to a place in the scene, if it is in reach."""
        if self.shown is None or (scatter := self.shown.scatter) is None:
            return None
        place, (across, up) = self.vb.mapSceneToView(position), self.vb.viewPixelSize()
        misses = np.hypot((scatter.x - place.x()) / across, (scatter.y - place.y()) / up)
        return int(misses.argmin()) if misses.min() <= _DOT else None

    def _set_labels(self, plot: Plot, owner: QWidget, has_title: bool) -> None:
        """Labels are slow to lay out, so they are set only when they change."""
        colors, font = theme.colors(), owner.font()
        dressed = plot.title, plot.x_unit, plot.y_unit, has_title, colors, font.key()
        if dressed == self._dressed:
            return
        self._dressed = dressed
        title = (
            plot.title if len(plot.title) <= _TITLE_LETTERS else plot.title[:_TITLE_LETTERS] + "…"
        )
        along = plot.x_unit.label() + f" — {title}" * has_title
        for side, caption in (("left", plot.y_unit.label()), ("bottom", along)):
            axis = self.getAxis(side)
            axis.setPen(colors.line)
            axis.setTextPen(colors.muted)
            axis.setStyle(maxTextLevel=0 if side == "left" else 1, maxTickLevel=1)
            axis.setTickFont(smaller(font))
            axis.label.setFont(font)
            axis.setLabel(html.escape(caption), color=colors.text)
        self.cursor_line.setPen(colors.muted)


class PlotView(pg.GraphicsLayoutWidget):
    """`read_out` gives the values under the pointer, or "" when it leaves.

    `part_picked` carries the part of a scattered point that was clicked.
    """

    read_out = Signal(str)
    part_picked = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.panels: list[_Panel] = []
        self._made: list[_Panel] = []  # a panel is slow to make, so each is kept for reuse
        self.ci.setContentsMargins(4, 6, 10, 2)
        self.scene().sigMouseMoved.connect(self._hover)

    def show_plots(self, plots: list[Plot], has_titles: bool = True, boldness: float = 1.0) -> None:
        self.setBackground(theme.colors().paper)
        if len(plots) != len(self.panels):
            self.ci.clear()
            self._made += [_Panel() for _ in plots[len(self._made) :]]
            self.panels = self._made[: len(plots)]
            columns = ceil(len(plots) / ceil(len(plots) / _MOST_COLUMNS)) if plots else 1
            for number, panel in enumerate(self.panels):
                self.ci.addItem(panel, *divmod(number, columns))
        for panel, plot in zip(self.panels, plots, strict=True):
            panel.draw(plot, self, has_titles, boldness)

    def mark(self, selection: Sequence[PartRef]) -> None:
        """Ring the scattered points of these parts."""
        chosen = set(selection)
        for panel in self.panels:
            if panel.shown is not None and (scatter := panel.shown.scatter) is not None:
                is_chosen = np.array([part in chosen for part in scatter.parts])
                panel.rings.setData(scatter.x[is_chosen], scatter.y[is_chosen])

    def mark_place(self, x: float) -> None:
        """Rule a line at this place along every plot."""
        for panel in self.panels:
            is_log = panel.getAxis("bottom").logMode
            panel.place_line.setVisible(x > 0 or not is_log)
            panel.place_line.setValue(np.log10(x) if is_log and x > 0 else x)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        for panel in self.panels:
            dot = panel.dot_at(self.mapToScene(event.position().toPoint()))
            if dot is not None and panel.shown and panel.shown.scatter:
                self.part_picked.emit(panel.shown.scatter.parts[dot])

    def fit(self) -> None:
        for panel in self._made:
            panel.enableAutoRange()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._hover(QPointF(-1, -1))

    def _hover(self, position: QPointF) -> None:
        text = ""
        for panel in self.panels:
            box = panel.getViewBox()
            scatter = panel.shown.scatter if panel.shown else None
            panel.cursor_line.setVisible(not scatter and box.sceneBoundingRect().contains(position))
            if scatter and (dot := panel.dot_at(position)) is not None:
                text = scatter.labels[dot]
            elif panel.cursor_line.isVisible() and panel.shown is not None:
                x = box.mapSceneToView(position).x()
                panel.cursor_line.setValue(x)
                x = 10 ** min(x, 300) if panel.shown.is_logarithmic[0] else x
                text = _describe(panel.shown, x, _REACH * box.viewPixelSize()[0])
        self.read_out.emit(text)


def _on_screen(plot: Plot, curve: Curve) -> Curve:
    x, y = (
        np.log10(v) if is_log else v
        for v, is_log in zip((curve.x, curve.y), plot.is_logarithmic, strict=True)
    )
    return curve._replace(x=x, y=y)


def _describe(plot: Plot, x: float, reach: float) -> str:
    values = [
        (curve.label.removeprefix("Continuous ").removeprefix("Recovered "), curve.at(x))
        for curve in plot.curves
        if curve.label
    ]
    parts = [f"at {plot.x_unit.format(x)}"] + [
        f"{typeset(label)} = {value:.6g} {plot.y_unit.symbol}".rstrip()
        for label, value in values
        if np.isfinite(value)
    ]
    near = dict.fromkeys(label for place, _, label in plot.crossings if abs(place - x) <= reach)
    return " · ".join(parts + [f"crosses {', '.join(near)}"] * bool(near))
