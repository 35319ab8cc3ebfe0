"""File > New > Pumping test: asks for the field sheet, and sets up the model."""

import re
from dataclasses import replace
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
)

from barrier_gui.files.importing.series import in_metres
from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.exchange.series_form import SeriesForm
from barrier_gui.gui.widgets import NumberField, PlainLabel, format_number, parse_number
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model, ModelError, Uncertain, Unit
from barrier_gui.model.editing.pumping_test import Piezometer, PumpingTest, pumping_test_model
from barrier_gui.model.units import TIME_UNITS, WATER_WEIGHT
from barrier_gui.model.wording import sentence

_DAY = TIME_UNITS["d"]
# Each one's unit, and its first value in that.
_FIELDS = {
    "rate": (Unit("Pumping rate", "m³/d", 1 / _DAY), 800),
    "duration": (Unit("Pumping lasts", "h", 3600), 24),
    "recovery": (Unit("Recovery lasts", "h", 3600), 0),
    "radius": (Unit("Well radius", "m"), 0.1),
    "thickness": (Unit("Aquifer thickness", "m"), 20),
    "transmissivity": (Unit("Transmissivity, a guess", "m²/d", 1 / _DAY), 200),
    "storativity": (Unit("Storativity, a guess"), 2e-4),
}
_WRONG = 100  # the factor by which a guess may be off
_DRAWDOWNS = "The values are taken as drawdowns. A column without a distance is left out."


class PumpingTestDialog(FormDialog):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.window)
        self._workbench = workbench
        self.setWindowTitle("New pumping test")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(500)
        self._rows, self.fields = QFormLayout(self), dict[str, NumberField]()
        for key, (unit, first) in _FIELDS.items():
            field = NumberField(
                first * unit.factor, unit, name=unit.name, positive=key != "recovery"
            )
            field.editingFinished.connect(self._preview)
            self.fields[key] = field
            self._rows.addRow(unit.label(), field)
        self.table, self.distances, self.columns = (
            SeriesForm(self),
            QLineEdit("30, 90"),
            QTableWidget(0, 2),
        )
        self.columns.setHorizontalHeaderLabels(["Column", "Distance (m)"])
        self.columns.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.columns.verticalHeader().hide()
        self.columns.setFixedHeight(120)
        self.outcome, standard = PlainLabel(wrap=True), QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self._rows.addRow("Observation distances (m)", self.distances)
        for widget in (self.table, self.columns, self.outcome, self.buttons):
            self._rows.addRow(widget)
        self.table.changed.connect(self._list_columns)
        self.distances.textChanged.connect(self._preview)
        self.columns.itemChanged.connect(self._preview)
        self.buttons.accepted.connect(self._apply)
        self.buttons.rejected.connect(self.reject)
        self._list_columns()

    def _list_columns(self) -> None:
        found = self.table.found
        self._rows.setRowVisible(self.distances, not found)
        self._rows.setRowVisible(self.columns, bool(found))
        self.columns.setRowCount(len(found))
        for row, each in enumerate(found):
            self.columns.setItem(row, 0, name := QTableWidgetItem(each.name))
            name.setFlags(Qt.ItemFlag.ItemIsEnabled)
            distance = "" if each.distance is None else format_number(each.distance, 6)
            self.columns.setItem(row, 1, QTableWidgetItem(distance))
        self._preview()
        self.adjustSize()

    def _piezometers(self) -> tuple[list[Piezometer], list[str]]:
        if not self.table.found:
            distances = map(parse_number, re.findall(r"[^\s,;]+", self.distances.text()))
            return [Piezometer(f"{each:g} m", each) for each in distances], []
        piezometers, remarks = [], [_DRAWDOWNS]
        for row, each in enumerate(self.table.found):
            if (cell := self.columns.item(row, 1)) and cell.text().strip():
                distance, (each, remark) = parse_number(cell.text()), in_metres(each)
                pairs = zip(
                    each.times.tolist(), (-WATER_WEIGHT * each.values).tolist(), strict=True
                )
                piezometers.append(Piezometer(f"{distance:g} m", distance, tuple(pairs)))
                remarks += [remark, *each.remarks]
        return piezometers, remarks

    def _model(self) -> tuple[Model, list[str]]:
        if problem := next((field.problem for field in self.fields.values() if field.problem), ""):
            raise ValueError(problem)
        test = PumpingTest(**{key: field.value() or 0.0 for key, field in self.fields.items()})
        if test.recovery < 0:
            raise ValueError("the recovery must not be negative")
        piezometers, remarks = self._piezometers()
        if self.table.found and not piezometers:
            raise ValueError("give the distance of each column that holds drawdowns")
        model = pumping_test_model(test, piezometers)
        assert model.time is not None and model.storage is not None
        if model.time.end > test.duration + test.recovery:
            remarks.append("The readings go on after the pump stops, and so does the run.")
        if self.table.found:
            guesses = {"permeability": cast(float, model.permeability), "storage": model.storage}
            doubts = (Uncertain(what, (x / _WRONG, x * _WRONG)) for what, x in guesses.items())
            model = replace(model, uncertain=tuple(doubts))
            remarks.append("Study > Fit then improves on the two guesses.")
        return model, remarks

    def _preview(self) -> None:
        try:
            model, remarks = self._model()
            width = model.quantities.length.format(2 * model.domain.bounds.high[0], 6)
            text = " ".join(
                dict.fromkeys([f"The domain will be {width} wide.", *filter(None, remarks)])
            )
        except (ModelError, ValueError) as error:
            model, text = None, f"{sentence(str(error))}."
        self.outcome.setText(text)
        self.outcome.set_tone("" if model else "warning")
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(model is not None)

    def _apply(self) -> None:
        self._preview()
        is_ready = self.buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled()
        if is_ready and self._workbench.confirm_discard():
            self._workbench.document.reset(self._model()[0])
            self._workbench.show_panel("Hydrographs")
            self.accept()
