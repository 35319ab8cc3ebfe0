"""The fit: its curves move onto the data as it goes, and Accept gives the model its values."""

from __future__ import annotations

from collections import deque
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QHeaderView,
    QPushButton,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.gui.exchange.saving import export_in_background
from barrier_gui.gui.task_bar import TaskBar
from barrier_gui.gui.uncertainty.remarks import Remarks
from barrier_gui.gui.views.plots.plot_area import PlotArea
from barrier_gui.gui.widgets import enter_typed_value, plain_tooltip
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model, ModelError, PartRef
from barrier_gui.model.physics import same_study
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.model.wording import sentence
from barrier_gui.runtime import Monitor
from barrier_gui.scenes.fit_plots import fit_plots
from barrier_gui.uncertainty.fits.files import write_residuals
from barrier_gui.uncertainty.fits.measurements import require_fittable
from barrier_gui.uncertainty.fits.result import Fit, FitStep

_INVITATION = 'A fit finds the values marked "Not sure" from what the observations have measured.'
_OUTDATED = "Out of date: the model has changed since this fit."
_ROBUST = "Give little weight to measurements that lie far from the rest"
_MOST_ROWS = 500


class FitPanel(QWidget):
    """`fit` is the last that has ended, and `fitted` follows it."""

    fitted = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.fit: Fit | None = None
        self._workbench, self._document = workbench, workbench.document
        self._steps = deque[FitStep](maxlen=1)  # the worker appends to it
        self._drawn: FitStep | None = None
        self.robust = QCheckBox("Resist outliers")
        self.robust.setToolTip(_ROBUST)
        self.accept, self.save = QPushButton("Accept"), QPushButton("Residuals…")
        self.accept.setToolTip("Give the model these values, as one step that Undo takes back")
        self.bar = TaskBar("Fit", [self.robust], [self.accept, self.save])
        self.table, self.remarks, self.plot_area = QTreeWidget(), Remarks(), PlotArea(self)
        self._lay_out()

        self.bar.start_requested.connect(self.start)
        self.bar.progressed.connect(self._refresh)
        self.bar.stopped.connect(self._forget_steps)
        self.bar.finished.connect(self._finish)
        self.accept.clicked.connect(self._accept)
        self.save.clicked.connect(self._export)
        self.table.itemClicked.connect(self._select_holder)
        self.plot_area.part_picked.connect(self._select)
        self.plot_area.read_out.connect(self._read_out)
        self._document.model_replaced.connect(self._forget)
        self._document.model_changed.connect(self._follow_model)
        workbench.theme_changed.connect(self._redraw)
        self._refresh()

    def start(self) -> None:
        enter_typed_value()
        model, is_robust = self._document.model, self.robust.isChecked()
        if problem := _obstacle(model):
            self.bar.say(problem, "error")
            return
        steps = self._steps = deque(maxlen=1)

        def work(monitor: Monitor) -> Fit:
            from barrier_gui.runtime.compilation import prepare_kernels
            from barrier_gui.uncertainty.fits.fitting import fit

            prepare_kernels(monitor)
            return fit(model, is_robust, monitor, steps.append)

        self.bar.run(work)
        self._refresh()

    def _lay_out(self) -> None:
        self.table.setRootIsDecorated(False)
        self.table.setUniformRowHeights(True)
        self.table.setStyleSheet("QTreeView::item { padding: 1px 5px; }")
        header = self.table.header()
        self.table.setColumnCount(3)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.setStretchLastSection(False)
        left = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        body = QSplitter(childrenCollapsible=False)
        for splitter, widgets, sizes in (
            (left, (self.table, self.remarks), [4500, 5500]),
            (body, (left, self.plot_area), [4400, 5600]),
        ):
            for widget in widgets:
                splitter.addWidget(widget)
            splitter.setSizes(sizes)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.bar)
        layout.addWidget(body, 1)

    def _finish(self, fit: Fit) -> None:
        self.fit = fit
        self._forget_steps()
        self.fitted.emit()

    def _forget_steps(self) -> None:
        self._steps = deque(maxlen=1)
        self._refresh()

    def _forget(self) -> None:
        self.bar.stop()
        self.bar.say("")
        self.fit, self.bar.failure = None, ""
        self._forget_steps()
        self.fitted.emit()

    def _follow_model(self) -> None:
        if not self._document.is_dragging:
            if not self.bar.is_running:
                self.bar.say("")
            self._refresh()

    def _redraw(self) -> None:
        self._drawn = None
        self._refresh()

    def _refresh(self) -> None:
        model, fit = self._document.model, None if self.bar.is_running else self.fit
        step = fit or (self._steps[-1] if self._steps else None)
        is_accepted = fit is not None and same_study(fit.model, model)
        can_accept = fit is not None and same_study(fit.uncertain.model, model)
        self.accept.setEnabled(can_accept and not is_accepted)
        self.accept.setText("Accepted" if is_accepted else "Accept")
        self.save.setEnabled(fit is not None)
        if fit is not None:
            outdated = [_OUTDATED] * (not (can_accept or is_accepted))
            self.remarks.say(fit.summary, [self.bar.failure, *outdated, *fit.warnings])
        elif self.bar.is_running:
            self.remarks.say(f"{step.residuals_text}." if step else "")
        else:
            self.remarks.say(_obstacle(model) or "Press Fit.", [self.bar.failure])
        if step is None or step is not self._drawn:
            self._drawn = step
            self._fill_table(step)
            self.plot_area.show_plots(fit_plots(step) if step else [], _INVITATION)

    def _fill_table(self, step: FitStep | None) -> None:
        try:
            values = step.uncertain if step else UncertainValues(self._document.model)
        except ModelError:
            values = None
        is_final, rows = isinstance(step, Fit), []
        self.table.setHeaderLabels(
            ["Value", *(("Fitted", "95% interval") if is_final else ("Now", "Range"))]
        )
        for number in range(min(len(values), _MOST_ROWS)) if values else ():
            assert values is not None
            unit, title = values.unit(number), values.title(number)
            if isinstance(step, Fit):
                texts = [step.value_text(number), step.interval_text(number)]
            else:
                now = (step.values if step else values.start)[number]
                texts = [unit.format(now), unit.format_range(*values.entries[number].range)]
            rows.append(item := QTreeWidgetItem([title, *texts]))
            item.setToolTip(0, plain_tooltip(title))
            item.setData(0, Qt.ItemDataRole.UserRole, number)
        if values and len(values) > _MOST_ROWS:
            rows.append(QTreeWidgetItem([f"and {len(values) - _MOST_ROWS:,} more"]))
        self.table.clear()
        self.table.addTopLevelItems(rows)

    def _accept(self) -> None:
        if (fit := self.fit) is not None:
            model = self._document.model
            settled = partial(UncertainValues(model).settled_model, fit.values)
            self._document.try_edit(settled, "Accept the fit")

    def _export(self) -> None:
        if (fit := self.fit) is not None:
            write = partial(write_residuals, fit)
            export_in_background(self._workbench, "residuals.csv", "CSV table (*.csv)", write)

    def _select_holder(self, item: QTreeWidgetItem) -> None:
        number, model = item.data(0, Qt.ItemDataRole.UserRole), self._document.model
        if number is not None and not _obstacle(model) and number < len(model.uncertain):
            refs = UncertainValues(model).parts[number]
            self._document.select(ref for ref in refs if ref.collection != "layers")

    def _select(self, ref: PartRef) -> None:
        self._document.select([ref])

    def _read_out(self, text: str) -> None:
        if not self.bar.is_running:
            self.bar.say(text)


def _obstacle(model: Model) -> str:
    """Why there is nothing to fit, or nothing."""
    if not model.uncertain:
        return 'Nothing to fit yet. In the editor, tick "Not sure" under a value.'
    try:
        require_fittable(model)
    except ModelError as error:
        return f"{sentence(error.cause)}."
    return ""
