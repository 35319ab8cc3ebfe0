"""The level against time, at the selected observations and wells, or at the first few."""

from __future__ import annotations

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from barrier_gui.analysis.verdict import answer_title
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.views.plots.plot_area import PlotArea
from barrier_gui.gui.widgets import Choice, ElidedLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model, PartRef
from barrier_gui.scenes.hydrographs import (
    AXES,
    MOST_GAUGES,
    GraphOptions,
    gauge_name,
    hydrograph_plot,
)
from barrier_gui.scenes.plots import Plot

TITLE = "Hydrographs"
_UNSOLVED = "The hydrographs appear here once the model is solved."
_NO_GAUGES = "Place an observation, or give a well a radius, and its level is plotted here."


def _has_same_wells(solved: Model, model: Model) -> bool:
    """Whether a run of the one can show the gauges of the other."""
    kinds = [
        (m.dimension, m.time is None, [w.radius is None for w in m.wells]) for m in (solved, model)
    ]
    return kinds[0] == kinds[1]


class HydrographPanel(QWidget):
    """Its tab exists only for a run. The chosen gauge stays while a fault is dragged."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.window)
        self._document, self._answer = workbench.document, workbench.answer
        self._solving, self._job = workbench.solving, LatestJob(self)
        self._is_in_sight = self._is_run = False
        self._text, self._names = "", dict[PartRef | None, str]()
        self._drawn: tuple[object, ...] = ()
        self.gauge, self.quantity = Choice({}), Choice({True: "Drawdown", False: "Level"})
        self.axes, self.derivative = Choice(AXES), QCheckBox("Log derivative")
        self.axes.set_value(GraphOptions().axes)
        self.derivative.setToolTip("It doubles once the cone has met a sealing fault")
        self.plot_area, self.summary = PlotArea(self), ElidedLabel(" ", self)
        controls = QVBoxLayout()
        controls.setContentsMargins(6, 4, 0, 0)
        controls.setSpacing(3)
        for name, control in (
            ("Gauge", self.gauge),
            ("Quantity", self.quantity),
            ("Axes", self.axes),
        ):
            control.setAccessibleName(name)
            control.setFixedWidth(self.derivative.sizeHint().width() + 24)
            control.chosen.connect(self._refresh)
            controls.addWidget(control)
        controls.addWidget(self.derivative)
        controls.addStretch()
        beside, row = QVBoxLayout(), QHBoxLayout(self)
        beside.addWidget(self.plot_area, 1)
        beside.addWidget(self.summary)
        beside.setSpacing(1)
        row.setContentsMargins(0, 0, 0, 0)
        row.addLayout(controls)
        row.addLayout(beside, 1)
        self._dock = workbench.add_panel(TITLE, self)
        self._offer()

        self._dock.visibilityChanged.connect(self._set_in_sight)
        self._job.finished.connect(self._show)
        self._job.failed.connect(self._document.message)
        self.derivative.toggled.connect(self._refresh)
        self.plot_area.read_out.connect(self._summarise)
        self._document.model_replaced.connect(self._offer)
        self._document.model_changed.connect(self._follow_model)
        self._document.selection_changed.connect(self._follow_selection)
        self._answer.changed.connect(self._refresh)
        self._solving.state_changed.connect(self._summarise)
        workbench.theme_changed.connect(self._redraw)
        workbench.closing.connect(self._job.cancel)

    @property
    def is_idle(self) -> bool:
        return self._job.is_idle

    @property
    def options(self) -> GraphOptions:
        return GraphOptions(self.quantity.value(), self.axes.value(), self.derivative.isChecked())

    @property
    def refs(self) -> list[PartRef]:
        """A pumped well would dwarf the observations, so it is not among the first few."""
        model = self._document.model
        if self.gauge.value() is not None:
            return [self.gauge.value()]
        return [*(model.refs("observations") or model.gauges)][:MOST_GAUGES]

    def show_as(self, options: GraphOptions) -> None:
        self.quantity.set_value(options.is_drawdown)
        self.axes.set_value(options.axes)
        self.derivative.setChecked(options.has_derivative)
        self._refresh()

    def _offer(self) -> None:
        self._is_run = self._document.model.time is not None
        self._dock.toggleViewAction().setVisible(self._is_run)
        self._dock.setVisible(self._is_run)
        if self._is_run:
            self._dock.raise_()

    def _follow_model(self) -> None:
        model = self._document.model
        if self._is_run != (model.time is not None):
            self._offer()
        refs = model.gauges if self._is_run else []
        is_many = len(model.observations or refs) > MOST_GAUGES
        names: dict[PartRef | None, str] = {
            None: f"The first {MOST_GAUGES}" if is_many else "Together"
        }
        names |= {ref: gauge_name(model, ref) for ref in refs}
        if names != self._names:
            self._names, chosen = names, self.gauge.value()
            self.gauge.set_captions(names)
            self.gauge.set_value(chosen if chosen in names else None)
        self._refresh()

    def _follow_selection(self) -> None:
        if chosen := [ref for ref in self._document.selection if ref in self._names]:
            self.gauge.set_value(chosen[0] if len(chosen) == 1 else None)
            self._refresh()

    def _set_in_sight(self, is_in_sight: bool) -> None:
        self._is_in_sight = is_in_sight
        self._follow_model()

    def _redraw(self) -> None:
        self._drawn = ()
        self._refresh()

    def _refresh(self) -> None:
        run, model, options = self._answer.run, self._document.model, self.options
        self.quantity.setEnabled(options.axes != "log-log")
        self.derivative.setEnabled(options.is_drawdown or options.axes == "log-log")
        if not (self._is_in_sight and self._is_run):
            return
        self._mark_time()
        refs = self.refs
        drawn = run and run.history, model.observations, model.quantities, refs, options
        if drawn == self._drawn:
            return
        self._drawn = drawn
        if run is None or not refs or not _has_same_wells(run.model, model):
            self._job.run(lambda monitor: (None, _UNSOLVED if refs else _NO_GAUGES), is_heavy=False)
            return
        title = answer_title(run)
        self._job.run(lambda monitor: (hydrograph_plot(run, model, refs, options), title))

    def _show(self, result: tuple[Plot | None, str]) -> None:
        plot, words = result
        self._text = f"{words}. {plot.caption}" if plot else ""
        self.plot_area.show_plots([plot] if plot else [], words)
        self._mark_time()
        self._summarise()

    def _mark_time(self) -> None:
        if (view := self.plot_area.view) is not None and (time := self._answer.time) is not None:
            view.mark_place(time / self._document.model.quantities.time.factor)

    def _summarise(self, pointed_at: str = "") -> None:
        state = self._solving.caveat
        self.summary.set_tone("warning" if state else "")
        self.summary.setText(f"{state} {pointed_at or self._text}")
