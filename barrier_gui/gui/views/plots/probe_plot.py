"""The pressure along the probes, with pinned results for comparison."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QAction, QColor, QPalette, QPen, QShowEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QToolButton, QWidget

from barrier_gui.analysis.verdict import short_title
from barrier_gui.gui.style import theme
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.views.plots.legend import Legend
from barrier_gui.gui.widgets import ElidedLabel, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model.wording import sentence
from barrier_gui.scenes.options import DERIVED_FIELDS, offered_fields
from barrier_gui.scenes.plots import Comparison, Plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.gui.views.plots.plot_view import PlotView

_MOST_PLOTS = 8
_LIGHT_CELLS = 200_000
_CUT_CELL_WEIGHT = 10


class ProbePlot(QWidget):
    """Samples the shown solution along the document's probes, so moving one needs no solve."""

    pins_changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.window)
        self._document, self._solving = workbench.document, workbench.solving
        self._accurate, self._answer = workbench.accurate, workbench.answer
        self.plots: list[Plot] = []
        self.view: PlotView | None = None
        self.pins: list[Comparison] = []
        self._overlays: dict[object, Comparison] = {}
        self._plotted: tuple[object, ...] = ()
        self._boldness = 1.0
        self._failure = ""
        self._job = LatestJob(self)
        self.legend = Legend(self)
        self.readout = ElidedLabel(" ", self, tone="muted")
        self.readout.setContentsMargins(10, 0, 10, 4)
        self.readout.setAutoFillBackground(True)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._hint = PlainLabel("", self, tone="muted", wrap=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setMinimumHeight(130)
        self._layout = QGridLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self._hint, 0, 0, 2, 1)
        self._layout.addWidget(self.legend, 0, 1)
        # The readout lies over the foot of the plots, which have no height to spare.
        corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignLeft
        self._layout.addWidget(self.readout, 0, 0, 2, 2, corner)
        self._layout.setRowStretch(0, 1)
        self._layout.setColumnStretch(0, 1)

        self._job.finished.connect(self._show)
        self._job.failed.connect(self._show_failure)
        # The solver's thread loads the plotting code, which would hold up the window.
        self._solving.add_preparation(_load_libraries)
        self._answer.changed.connect(self._refresh)
        self._solving.state_changed.connect(self._read_out)
        self._document.model_replaced.connect(self._reset_view)
        self._document.model_changed.connect(self._refresh)
        self._document.selection_changed.connect(self._refresh)
        workbench.theme_changed.connect(self._redraw)
        workbench.presenting_changed.connect(self._present)
        workbench.closing.connect(self._job.cancel)

    @property
    def comparisons(self) -> list[Comparison]:
        """The other results to plot. While the error is mapped, the accurate answer is one."""
        accurate = self._accurate.solution if self._answer.quick_error else None
        beside = [Comparison(short_title(accurate), accurate)] if accurate else []
        return [*self.pins, *self._overlays.values(), *beside]

    def plotter(self, solution: Solution) -> Callable[[], list[Plot]]:
        """A function that plots this solution with the present settings, on any thread."""
        model, positions, comparisons = self._document.model, self._positions(), self.comparisons
        field = self._field(solution)

        def plot() -> list[Plot]:
            from barrier_gui.scenes.curves import probe_plots

            return probe_plots(solution, model, positions, comparisons, field)

        return plot

    def add_buttons(self, actions: list[QAction]) -> None:
        """Add buttons under the legend."""
        row = QHBoxLayout()
        row.setContentsMargins(0, 0, 4, 4)
        row.setSpacing(4)
        row.addStretch()
        for action in actions:
            button = QToolButton(self)
            button.setDefaultAction(action)
            row.addWidget(button)
        self._layout.addLayout(row, 1, 1)

    def pin(self, label: str, solution: Solution) -> None:
        """Keep this result's recovered pressure in the plot."""
        self.pins.append(Comparison(label, solution))
        self._refresh()
        self.pins_changed.emit()

    def clear_pins(self) -> None:
        self.pins.clear()
        self._refresh()
        self.pins_changed.emit()

    def set_overlay(self, key: object, label: str, solution: Solution | None) -> None:
        """Like a pin, but replaced by the next with this key, and removed by None."""
        if solution is None:
            self._overlays.pop(key, None)
        else:
            self._overlays[key] = Comparison(label, solution)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._redraw()

    def _reset_view(self) -> None:
        self._overlays.clear()
        self.clear_pins()
        if self.view is not None:
            self.view.fit()

    def _field(self, solution: Solution) -> str:
        """The viewport's field, if that is plotted in place of the pressure."""
        field = self._answer.field
        return field if field in DERIVED_FIELDS and field in offered_fields(solution.model) else ""

    def _positions(self) -> list[int]:
        """The probes to plot. If there are too many, the selected ones come first."""
        selected = [ref.position for ref in self._document.selection if ref.collection == "probes"]
        ranked = dict.fromkeys([*selected, *range(len(self._document.model.probes))])
        return sorted(list(ranked)[:_MOST_PLOTS])

    def _refresh(self) -> None:
        model, solution = self._document.model, self._answer.solution
        if solution is None or solution.model.dimension != model.dimension or not model.probes:
            self._plotted = ()
            self._job.run(lambda monitor: [], is_heavy=False)
            return
        positions, comparisons, field = self._positions(), self.comparisons, self._field(solution)
        plotted = solution.split, model.probes, model.units, positions, comparisons, field
        if self._plotted and plotted[0] is self._plotted[0] and plotted[1:] == self._plotted[1:]:
            return
        self._plotted = plotted
        plot = self.plotter(solution)
        cells = sum(
            len(each.mesh.cells) + _CUT_CELL_WEIGHT * len(each.cuts.cells)
            for each in (solution, *(c.solution for c in comparisons))
        )
        self._job.run(lambda monitor: plot(), cells > _LIGHT_CELLS or field == "drawdown")

    def _show(self, plots: list[Plot]) -> None:
        self.plots, self._failure = plots, ""
        self._redraw()

    def _show_failure(self, failure: str) -> None:
        self.plots, self._failure = [], f"{sentence(failure)}."
        self._redraw()

    def _present(self, is_presenting: bool) -> None:
        self._boldness = 1.7 if is_presenting else 1.0
        self._redraw()

    def _redraw(self) -> None:
        has_probes = bool(self._document.model.probes)
        self._hint.setText(
            self._failure or "The pressure along each probe appears here once the model is solved."
            if has_probes
            else "Draw a probe line on the canvas to plot the pressure along it."
        )
        self._hint.setVisible(not self.plots)
        self._read_out()
        if not self.plots and self.view is None:
            return
        from barrier_gui.gui.views.plots.plot_view import PlotView, curve_pen

        if self.view is None:
            self.view = PlotView(self)
            self.view.read_out.connect(self._read_out)
            self._layout.addWidget(self.view, 0, 0, 2, 1)
            self.readout.raise_()
        self.view.setVisible(bool(self.plots))
        self.view.show_plots(self.plots, len(self._document.model.probes) > 1, self._boldness)
        entries = {
            c.label: curve_pen(c, self._boldness) for plot in self.plots for c in plot.curves
        }
        crossed = {collection for plot in self.plots for _, collection, _ in plot.crossings}
        for kind in ("barrier", "fracture"):
            if f"{kind}s" in crossed:
                entries[f"Crosses a {kind}"] = QPen(QColor(getattr(theme.colors(), kind)), 1)
        self.legend.show_entries(entries)

    def _read_out(self, text: str = "") -> None:
        notes = [self._solving.caveat] if self.plots and self._solving.caveat else []
        if self.plots and (count := len(self._document.model.probes)) > _MOST_PLOTS:
            notes.append(f"{_MOST_PLOTS} of {count} probes are plotted; select another to see it.")
        self.readout.set_tone("warning" if notes else "")
        self.readout.setText(" ".join([*notes, text]))
        self.readout.setVisible(bool(notes or text))


def _load_libraries(solution: Solution) -> None:
    for name in ("pyqtgraph", "barrier_gui.scenes.curves"):
        import_module(name)
