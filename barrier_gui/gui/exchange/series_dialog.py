"""Gives one observation a measured series from a table."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QFormLayout

from barrier_gui.files.importing.series import in_metres
from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.exchange.series_form import SeriesForm
from barrier_gui.gui.widgets import Choice, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import ModelError, PartRef
from barrier_gui.model.series import Series
from barrier_gui.model.times import format_time

_MEANINGS = {"level": "Levels, on the model's datum", "drawdown": "Drawdowns from the start"}


class SeriesDialog(FormDialog):
    def __init__(self, workbench: Workbench, ref: PartRef) -> None:
        super().__init__(workbench.window)
        self._workbench, self._ref = workbench, ref
        self.setWindowTitle(f"Measured series of {workbench.document.model.label(ref)}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self.table, self.column, self.meaning = SeriesForm(self), Choice({}), Choice(_MEANINGS)
        self.outcome = PlainLabel(wrap=True)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        rows = QFormLayout(self)
        rows.addRow(self.table)
        rows.addRow("Column", self.column)
        rows.addRow("Its values are", self.meaning)
        rows.addRow(self.outcome)
        rows.addRow(self.buttons)
        self.table.changed.connect(self._list_columns)
        self.column.chosen.connect(self._guess_meaning)
        self.meaning.chosen.connect(self._preview)
        self.buttons.accepted.connect(self._apply)
        self.buttons.rejected.connect(self.reject)
        self._preview()

    def _list_columns(self) -> None:
        self.column.set_captions({i: each.name for i, each in enumerate(self.table.found)})
        self._guess_meaning()

    def _guess_meaning(self) -> None:
        self.meaning.set_value(
            "drawdown" if "drawdown" in self.column.currentText().lower() else "level"
        )
        self._preview()

    def _series(self) -> tuple[Series, str]:
        """And what there is to say of it."""
        model, readings = self._workbench.document.model, self.table.found[self.column.value()]
        unit, remarks = model.quantities.pressure, list(readings.remarks)
        if model.units.system == "head":
            readings, remark = in_metres(readings)
            remarks += [remark]
        values, times = readings.values * unit.factor, readings.times
        if self.meaning.value() == "drawdown":
            run = self._workbench.answer.current_solution
            start = (
                run.hydrographs([0]).recovered[0, self._ref.position]
                if run and run.history
                else np.nan
            )
            if np.isnan(start):
                raise ModelError(
                    "", "Drawdowns need the level there at the start. Solve the run first."
                )
            values = start - values
            remarks.append(
                f"They are kept as levels, below the computed start of {unit.format(start, 6)}."
            )
        if model.time and (late := np.count_nonzero(times > model.time.end)):
            remarks.append(f"{late:,} are after the run's end, and are not compared.")
        span = f"from {format_time(model, times[0])} to {format_time(model, times[-1])}"
        levels = f"{unit.format(values.min(), 5)} to {unit.format(values.max(), 5)}"
        text = " ".join([f"{len(times):,} readings {span}, of {levels}.", *filter(None, remarks)])
        return tuple(zip(times.tolist(), values.tolist(), strict=True)), text

    def _preview(self) -> None:
        try:
            series, text = self._series() if self.table.found else ((), "")
        except ModelError as error:
            series, text = (), str(error)
        self.outcome.setText(text)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(series))

    def _apply(self) -> None:
        document = self._workbench.document
        part = replace(document.model.part(self._ref), pressure=None, series=self._series()[0])
        document.edit(document.model.with_parts({self._ref: part}), "Import measured series")
        self.accept()
