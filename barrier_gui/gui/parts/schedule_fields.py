"""The editor's table of a part's schedule."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from barrier_gui.gui.forms.form import Form, attribute
from barrier_gui.gui.widgets import PlainLabel, format_number, parse_number
from barrier_gui.model import Raster
from barrier_gui.scenes.part_summaries import schedule_unit

_ROWS_IN_SIGHT = 4
_DIGITS = 9


class ScheduleTable(QTableWidget):
    """Its last row is empty, for the next change. Emptying a row removes it."""

    def __init__(self, form: Form) -> None:
        super().__init__(0, 2)
        model, (part,) = form.document.model, form.subjects()
        self._form, self._units = form, (model.quantities.time, schedule_unit(model, part))
        self._shown: Any = None
        self.problem = PlainLabel(tone="error", wrap=True)
        self.problem.hide()
        self.setAccessibleName("Schedule")
        self.setHorizontalHeaderLabels([self._units[0].label("From"), self._units[1].label()])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(row := self.fontMetrics().height() + 6)
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + _ROWS_IN_SIGHT * row + 4)
        self.itemChanged.connect(self._enter)
        form.on_refresh(self._refresh)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            pasted = [line.split() for line in QGuiApplication.clipboard().text().splitlines()]
            self._fill([*self._texts()[: max(self.currentRow(), 0)], *filter(None, pasted)])
        elif event.matches(QKeySequence.StandardKey.Delete):
            chosen = {index.row() for index in self.selectedIndexes()}
            self._fill([cells for row, cells in enumerate(self._texts()) if row not in chosen])
        else:
            super().keyPressEvent(event)
            return
        self._enter()

    def _texts(self) -> list[list[str]]:
        rows = ([self.item(row, column) for column in (0, 1)] for row in range(self.rowCount()))
        return [[cell.text().strip() if cell else "" for cell in cells] for cells in rows]

    def _fill(self, rows: list[list[str]]) -> None:
        with QSignalBlocker(self):
            self.setRowCount(len(rows) + 1)
            for row, cells in enumerate([*rows, []]):
                for column, text in enumerate((*cells[:1], " ".join(cells[1:]), "")[:2]):
                    if (cell := self.item(row, column)) is None:
                        self.setItem(row, column, QTableWidgetItem(text))
                    else:
                        cell.setText(text)

    def _refresh(self, parts: list[Any]) -> None:
        if parts[0].schedule != self._shown:
            self._shown = parts[0].schedule
            self._fill([self._as_text(pair) for pair in self._shown])
            self.problem.hide()

    def _as_text(self, pair: tuple[float, float]) -> list[str]:
        return [
            format_number(x / u.factor, _DIGITS) for x, u in zip(pair, self._units, strict=True)
        ]

    def _enter(self) -> None:
        """What was typed stays in the table, with its problem below, until it is a schedule."""
        unchanged, pairs, cause = {tuple(self._as_text(p)): p for p in self._shown}, [], ""
        for row, cells in enumerate(self._texts(), start=1):
            try:
                if any(cells) and not all(cells):
                    raise ValueError("needs both a time and a value")
                if any(cells):
                    numbers = (
                        parse_number(c) * u.factor for c, u in zip(cells, self._units, strict=True)
                    )
                    pairs.append(unchanged.get(tuple(cells)) or tuple(numbers))
                if any(cells) and len(pairs) > 1 and pairs[-1][0] <= pairs[-2][0]:
                    raise ValueError("is out of order; each time must be later than the last")
            except ValueError as error:
                cause = cause or f"row {row}: {error}"
        if not cause and tuple(pairs) != self._shown:
            cause = self._form.put(attribute("schedule"), "Schedule", pairs)
        self.problem.setText(f"Schedule, {cause}")
        self.problem.setVisible(bool(cause))


def add_schedule_fields(form: Form) -> None:
    """For one part of a run, or one that has a schedule all the same."""
    part, *others = form.subjects()
    if others or isinstance(getattr(part, "rate", None), Raster):
        return
    if form.document.model.time is None and not part.schedule:
        return
    form.heading("Schedule")
    form.note(lambda _: "The value above holds until the first of these times.")
    table = form.fields["Schedule"] = ScheduleTable(form)
    form.wide(table)
    form.wide(table.problem)
    if part.scheduled_key != "pressure":
        button = form.edit_button("Switch it on at time 0", _switched_on)
        form.on_refresh(lambda parts: button.setVisible(not parts[0].schedule))


def _switched_on(part: Any) -> Any:
    return replace(part.holding(0.0), schedule=((0.0, part.scheduled_value),))
