"""Typed coordinates for a line, a polygon or a surface, and the levels that vary along it."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QSizePolicy,
    QTableView,
    QWidget,
)

from barrier_gui.gui.forms.form import COORDINATE_DIGITS, Binding, Form, item
from barrier_gui.gui.widgets import format_number, parse_number
from barrier_gui.model import Points, Value
from barrier_gui.model.editing import levels
from barrier_gui.model.editing.vertices import (
    chains,
    edges,
    vertices,
    with_vertex_after,
    with_vertices,
    without_vertex,
)

Index = QModelIndex | QPersistentModelIndex
VERTICES = Binding(vertices, with_vertices)
_ROOT = QModelIndex()
_MOST_ROWS_SHOWN = 6
_CROWDED_DIGITS = 7  # shown beside levels: whole metres on a UTM map


class VertexModel(QAbstractTableModel):
    def __init__(self, form: Form, shape: Binding) -> None:
        super().__init__(form)
        self._form, self._shape = form, shape
        self._rows: Points = ()
        self._levels: list[Value] = []  # the columns after the coordinates
        self._hole_starts = np.empty(0, dtype=int)

    def show(self, shape: Any) -> None:
        rows, values = vertices(shape), levels.own_levels(shape) if levels.has_slope(shape) else []
        if values:
            quantities = self._form.document.model.quantities
            shown = [
                levels.levels_at_points(shape, v.key) / v.unit(quantities).factor for v in values
            ]
            rows = tuple(map(tuple, np.column_stack([rows, *shown]).tolist()))
        self._hole_starts = np.cumsum([len(run) for run, _ in chains(shape)])[:-1]
        if (len(rows), values) != (len(self._rows), self._levels):
            self.beginResetModel()
            self._rows, self._levels = rows, values
            self.endResetModel()
        elif rows != self._rows:
            self._rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(rows[0]) - 1))

    @property
    def first_level_column(self) -> int:
        return self.columnCount() - len(self._levels)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._rows[0]) if self._rows else 0

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            quantities = self._form.document.model.quantities
            if level := self._level_in(section):
                return level.unit(quantities).name
            return quantities.length.label("xyz"[section])
        hole = int(np.searchsorted(self._hole_starts, section, side="right"))
        return f"hole {hole}" if hole else str(section + 1)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        value = self._rows[index.row()][index.column()]
        if role == Qt.ItemDataRole.EditRole:
            return format_number(value, COORDINATE_DIGITS)
        if self._level_in(index.column()):
            return format_number(float(f"{value:.5g}"), COORDINATE_DIGITS)
        decimals = 5 - int(np.floor(np.log10(self._form.document.model.span)))
        digits = _CROWDED_DIGITS if self._levels else COORDINATE_DIGITS
        return format_number(float(f"{round(value, decimals):.{digits}g}"), COORDINATE_DIGITS)

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if value == self.data(index, Qt.ItemDataRole.EditRole):
            return False
        try:
            number = parse_number(value)
        except ValueError as error:
            self._form.document.message.emit(f"The vertex stays as it was: {error}.")
            return False
        if level := self._level_in(index.column()):
            return self._set_level(level, index.row(), number)
        cell = self._shape.then(VERTICES).then(item(index.row())).then(item(index.column()))
        return not self._form.change(lambda subject: cell.put(subject, number), "Move vertex")

    def _level_in(self, column: int) -> Value | None:
        position = column - self.first_level_column
        return self._levels[position] if position >= 0 else None

    def _set_level(self, level: Value, row: int, shown: float) -> bool:
        unit = level.unit(self._form.document.model.quantities)
        return not self._form.change(
            lambda part: levels.with_level_at_point(part, level.key, row, shown * unit.factor),
            f"Change {unit.name.lower()}",
        )


def add_vertex_table(form: Form, shape: Binding) -> None:
    """`shape` leads from the form's one subject to the thing that has the vertices."""
    table, model = QTableView(), VertexModel(form, shape)
    table.setModel(model)
    table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    table.setEditTriggers(table.editTriggers() | QTableView.EditTrigger.SelectedClicked)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    row_height = table.fontMetrics().height() + 6
    table.verticalHeader().setMinimumSectionSize(1)
    table.verticalHeader().setDefaultSectionSize(row_height)

    def refresh(subjects: list[Any]) -> None:
        model.show(shape.get(subjects[0]))
        for column in range(model.first_level_column, model.columnCount()):
            table.horizontalHeader().setSectionResizeMode(
                column, QHeaderView.ResizeMode.ResizeToContents
            )
        rows = min(model.rowCount(), _MOST_ROWS_SHOWN)
        frame = table.horizontalHeader().sizeHint().height() + 2 * table.frameWidth()
        table.setFixedHeight(rows * row_height + frame)

    def chosen_row() -> int:
        index = table.currentIndex()
        return index.row() if index.isValid() else model.rowCount() - 1

    def edit(change: Any, label: str) -> None:
        row = chosen_row()
        form.change(lambda subject: shape.put(subject, change(shape.get(subject), row)), label)

    form.on_refresh(refresh)
    form.wide(table)
    form.fields["Vertices"] = table
    if chains(shape.get(form.subjects()[0])):
        buttons = QWidget()
        line = QHBoxLayout(buttons)
        line.setContentsMargins(0, 0, 0, 0)
        for label, change in (
            ("Add vertex", _with_midpoint),
            ("Remove vertex", without_vertex),
        ):
            button = form.fields[label] = QPushButton(label)
            button.clicked.connect(lambda _=False, change=change, label=label: edit(change, label))
            line.addWidget(button)
        form.wide(buttons)


def _with_midpoint(shape: Any, row: int) -> Any:
    """Halves the edge that starts at this vertex, or the last edge of an open line."""
    pairs = edges(shape)
    edge = pairs[min(int(np.searchsorted(pairs[:, 0], row)), len(pairs) - 1)]
    middle = np.array(vertices(shape))[edge].mean(axis=0)
    return with_vertex_after(shape, int(edge[0]), tuple(middle.tolist()))
