"""The plots beside a table, or a hint while there are none."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QVBoxLayout, QWidget

from barrier_gui.gui.views.plots.legend import Legend
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.scenes.plots import Plot

if TYPE_CHECKING:
    from barrier_gui.gui.views.plots.plot_view import PlotView


class PlotArea(QWidget):
    """`view` is made with the first plot, since pyqtgraph is slow to load."""

    read_out = Signal(str)
    part_picked = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plots: list[Plot] = []
        self.view: PlotView | None = None
        self.legend = Legend(self, is_row=True)
        self.legend.hide()
        self.hint = PlainLabel("", self, tone="muted", wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.legend)
        self._layout.addWidget(self.hint)

    def show_plots(self, plots: list[Plot], hint: str) -> None:
        is_other_part = [each.part for each in plots] != [each.part for each in self.plots]
        self.plots = plots
        self.hint.setText(hint)
        self.hint.setVisible(not plots)
        self.setAutoFillBackground(bool(plots))
        curves = [curve for plot in plots for curve in plot.curves if curve.label]
        self.legend.setVisible(bool(curves) and (len(plots) > 1 or plots[0].is_in_time))
        if not plots and self.view is None:
            return
        from barrier_gui.gui.views.plots.plot_view import PlotView, curve_pen

        if self.view is None:
            self.view = PlotView(self)
            self.view.read_out.connect(self.read_out)
            self.view.part_picked.connect(self.part_picked)
            self._layout.addWidget(self.view, 1)
        self.view.setVisible(bool(plots))
        if plots:
            has_titles = not (plots[-1].scatter or plots[0].is_in_time)
            self.view.show_plots(list(map(self._with_short_title, plots)), has_titles)
            self.legend.show_entries({curve.label: curve_pen(curve) for curve in curves})
            if is_other_part:
                self.view.fit()

    def _with_short_title(self, plot: Plot) -> Plot:
        """The title follows the name of the axis, and must not run into the next plot."""
        metrics = self.fontMetrics()
        room = self.width() // len(self.plots) - metrics.horizontalAdvance(
            f"{plot.x_unit.label()} — "
        )
        least = metrics.horizontalAdvance("Barrier 8888…")
        part = metrics.elidedText(plot.part, Qt.TextElideMode.ElideRight, max(room - 50, least))
        return plot._replace(part=part)
