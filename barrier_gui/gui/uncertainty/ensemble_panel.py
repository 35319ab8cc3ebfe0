"""The ensemble: its spread grows as the runs arrive, and a click on a run opens it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QPushButton, QSpinBox, QVBoxLayout, QWidget

from barrier_gui.gui.canvas.layers.spread import MappedSpread
from barrier_gui.gui.exchange.saving import export_in_background
from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.task_bar import TaskBar
from barrier_gui.gui.uncertainty.cluster_dialog import ClusterDialog
from barrier_gui.gui.uncertainty.spread_view import SpreadView
from barrier_gui.gui.widgets import Choice, enter_typed_value
from barrier_gui.model import Model, ModelError
from barrier_gui.model.limits import MAX_RUNS
from barrier_gui.model.physics import same_study
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.model.wording import sentence
from barrier_gui.runtime import Monitor
from barrier_gui.uncertainty.ensembles.design import drawn_design, swept_design
from barrier_gui.uncertainty.ensembles.ensemble import run_ensemble
from barrier_gui.uncertainty.ensembles.files import write_runs
from barrier_gui.uncertainty.ensembles.result import Ensemble
from barrier_gui.uncertainty.fits.result import Fit

_FIRST_RUNS, _MOST_SWEEPS = 100, 200
_QUICK = "The paper's method on the model's own mesh, with no check of its error. Far quicker"
_OUTDATED = "Out of date: the model has changed since this ensemble began."
_USE = "Draw the runs from the ranges or from a fit, or sweep one value over its range."
_NOTHING = 'Nothing to vary yet. In the editor, tick "Not sure" under a value.'


class EnsemblePanel(QWidget):
    """`last_fit` gives the fit to draw from, if there is one."""

    def __init__(self, workbench: FullWorkbench, last_fit: Callable[[], Fit | None]) -> None:
        super().__init__()
        self.ensemble: Ensemble | None = None
        self._workbench, self._document, self._last_fit = workbench, workbench.document, last_fit
        self._updates = deque[Ensemble](maxlen=1)  # the worker appends to it
        # The models of the ensemble on show and of the one under way, with their own tolerance.
        self._base = self._started_on = self._document.model
        self._opened: dict[int, Model] = {}  # Undo may go back to any of them
        self._spread: MappedSpread | None = None
        self._sources: dict[object, str] = {}
        self._is_in_sight = False
        self.source = Choice({})
        self.source.setAccessibleName("Draw from")
        self.source.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.source.setMaximumWidth(self.fontMetrics().horizontalAdvance("0" * 34))
        self.runs = QSpinBox(minimum=2, maximum=MAX_RUNS, value=_FIRST_RUNS, suffix=" runs")
        self.seed = QSpinBox(maximum=999_999, prefix="seed ")
        self.seed.setToolTip("The same seed gives the same runs")
        self.runs.setAccessibleName("Runs")
        self.seed.setAccessibleName("Seed")
        self.quick = QCheckBox("Quick")
        self.quick.setToolTip(_QUICK)
        self.back, self.save = QPushButton("Close the run"), QPushButton("CSV…")
        self.back.setToolTip("Give the model its own values back")
        self.options = QPushButton("Options…")
        self.dialog = ClusterDialog(self, workbench.files.folder)
        choices: list[QWidget] = [self.source, self.runs, self.seed, self.quick]
        self.bar = TaskBar("Run", choices, [self.back, self.options, self.save])
        self.view = SpreadView()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.bar)
        layout.addWidget(self.view, 1)

        self.bar.start_requested.connect(self.start)
        self.bar.progressed.connect(self._take_update)
        self.bar.stopped.connect(self._take_update)
        self.bar.stopped.connect(self.follow_model)
        self.bar.finished.connect(self._take_update)
        self.source.chosen.connect(self.follow_model)
        self.options.clicked.connect(self.dialog.open)
        self.back.clicked.connect(self._close_run)
        self.save.clicked.connect(self._export)
        self.view.run_picked.connect(self.open_run)
        self.view.mapped.connect(self._show_map)
        self._document.model_replaced.connect(self._forget)
        self._document.model_changed.connect(self.follow_model)
        workbench.theme_changed.connect(self.view.redraw)
        self.follow_model()

    def start(self) -> None:
        enter_typed_value()
        if self._open_run() is not None:
            self._close_run()
        model = self._document.model
        if problem := _obstacle(model):
            self.bar.say(problem, "error")
            return
        source, fit, choice = self.source.value(), self._last_fit(), self.dialog.choice
        solved = replace(model, tolerance=None) if self.quick.isChecked() else model
        runs, seed = self.runs.value(), self.seed.value()
        updates = self._updates = deque(maxlen=1)

        def work(monitor: Monitor) -> None:
            if isinstance(source, int):
                design = swept_design(solved, runs, source)
            else:
                design = drawn_design(
                    solved, runs, seed, fit.fitted if fit and source == "fit" else None
                )
            run_ensemble(design, *choice, monitor, updates.append)

        self._started_on = model
        self.bar.run(work)
        self.follow_model()

    def open_run(self, run: int) -> None:
        """As an undo step. It keeps the model's own tolerance, and the way in which it is shown."""
        if self.ensemble is None:
            return
        if not self._is_current():
            self._document.message.emit(f"The run was not opened. {_OUTDATED}")
            return
        if self._open_run() is None:
            self._base = self._document.model
        base = replace(self._base, display=self._document.model.display)
        model = UncertainValues(base).settled_model(self.ensemble.design.values[run])
        self._opened[run] = model
        self._document.edit(model, f"Open run {run + 1}")

    def set_in_sight(self, is_in_sight: bool) -> None:
        self._is_in_sight = is_in_sight
        self._show_map(self._spread)

    def follow_model(self) -> None:
        if self._document.is_dragging:
            return
        model, run = self._document.model, self._open_run()
        self._offer_sources(model)
        self.seed.setEnabled(not isinstance(self.source.value(), int))
        self.quick.setVisible(model.tolerance is not None)
        self.back.setVisible(run is not None)
        self.back.setText(f"Close run {(run or 0) + 1}")
        self.save.setEnabled(self.ensemble is not None)
        self.view.mark(run)
        if (ensemble := self.ensemble) is None:
            self.view.remarks.say(_obstacle(model) or _USE, [self.bar.failure])
        else:
            outdated = [_OUTDATED] * (not self._is_current())
            self.view.remarks.say(
                ensemble.description, [self.bar.failure, *outdated, *ensemble.warnings]
            )

    def _offer_sources(self, model: Model) -> None:
        sources: dict[object, str] = {"ranges": "From the ranges"}
        sources |= {"fit": "From the fit"} if self._last_fit() else {}
        if not _obstacle(model):
            values = UncertainValues(model)
            sources |= {
                i: f"Sweep: {values.title(i)}" for i in range(min(len(values), _MOST_SWEEPS))
            }
        if sources != self._sources:
            chosen = "fit" if "fit" in sources.keys() - self._sources else self.source.value()
            self._sources = sources
            self.source.set_captions(sources)
            self.source.set_value(chosen if chosen in sources else "ranges")
            self.source.view().setMinimumWidth(self.source.view().sizeHintForColumn(0) + 20)

    def _open_run(self) -> int | None:
        """Any edit makes a run the user's own model, since closing it would lose that edit."""
        model = self._document.model
        alike = ((run, each) for run, each in self._opened.items() if same_study(each, model))
        return next((run for run, x in alike if replace(x, display=model.display) == model), None)

    def _is_current(self) -> bool:
        return self._open_run() is not None or same_study(self._base, self._document.model)

    def _close_run(self) -> None:
        display = self._document.model.display
        self._document.edit(replace(self._base, display=display), "Close the run")

    def _take_update(self) -> None:
        if self._updates and (latest := self._updates[-1]) is not self.ensemble:
            if self.ensemble is None or latest.design is not self.ensemble.design:
                self._base, self._opened = self._started_on, {}
            self.ensemble = latest
            self.view.show_ensemble(latest)
            self.follow_model()

    def _forget(self) -> None:
        self._updates = deque(maxlen=1)
        self.bar.stop()
        self.bar.say("")
        self.ensemble, self._opened, self.bar.failure = None, {}, ""
        self.dialog.folder.clear()
        self.view.show_ensemble(None)

    def _show_map(self, spread: MappedSpread | None) -> None:
        self._spread = spread
        self._workbench.canvas.show_spread(spread if self._is_in_sight else None)

    def _export(self) -> None:
        if (ensemble := self.ensemble) is not None:
            write = partial(write_runs, ensemble)
            export_in_background(self._workbench, "runs.csv", "CSV table (*.csv)", write)


def _obstacle(model: Model) -> str:
    if not model.uncertain:
        return _NOTHING
    try:
        UncertainValues(model)
    except ModelError as error:
        return f"{sentence(error.cause)}."
    return ""
