"""A table with a row for each of some parts, quick also with ten thousand rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from barrier_gui.files.tables_out import plain_text
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.widgets import plain_tooltip
from barrier_gui.model import PartRef
from barrier_gui.scenes.tables import Table, number_text

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_MOST_MARKED = 500  # Qt asks about every selected row at each repaint
_NAME_MARGIN = 32  # pixels, with room for a warning sign
_ROOT = QModelIndex()


class _Rows(QAbstractTableModel):
    """`order` holds the table's row for each row shown."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table: Table | None = None
        self.order = np.arange(0)
        self._sorting = 0, Qt.SortOrder.AscendingOrder

    def show(self, table: Table | None) -> None:
        self.beginResetModel()
        self.table, (column, direction) = table, self._sorting
        self.order = np.arange(len(table.names) if table else 0)
        if table and column > 0:
            self.order = np.argsort(table.values[:, column - 1], kind="stable")
        if direction == Qt.SortOrder.DescendingOrder:
            self.order = self.order[::-1]
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self.show(self.table)

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.table.headings) if self.table else 0

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if self.table is None or orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter if section else _alignment(section)
        texts: dict[int, list[str]] = {
            _Role.DisplayRole: self.table.headings,
            _Role.ToolTipRole: self.table.meanings,
        }
        return typeset(texts[role][section]) if role in texts else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role == _Role.TextAlignmentRole:
            return _alignment(index.column())
        if self.table is None:
            return None
        row, column = self.order[index.row()], index.column()
        caution = self.table.cautions.get(row, "")
        if role == _Role.ForegroundRole and caution:
            return QColor(theme.colors().warning)
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        if column == 0:
            name = self.table.names[row]
            if role == _Role.DisplayRole:
                return f"\N{WARNING SIGN} {name}" if caution else name
            return plain_tooltip(f"{name}\n{caution}".strip())
        value = self.table.values[row, column - 1]
        return number_text(
            value, self.table.digits.get(column - 1, 4) if role == _Role.DisplayRole else 10
        )


class PartTable(QTableView):
    """`parts_chosen` carries parts, and the place of a single one. Copy takes the whole table."""

    parts_chosen = Signal(object, object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._rows = _Rows(self)
        self._is_marking = False
        self.setModel(self._rows)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(0)
        self.selectionModel().selectionChanged.connect(self._announce)

    def show_table(self, table: Table | None) -> None:
        self._rows.show(table)
        if table is not None:
            header = self.horizontalHeader()
            for column in range(1, len(table.headings)):
                widest = self.fontMetrics().horizontalAdvance("8.888e-88") + 14
                caption = self.fontMetrics().horizontalAdvance(table.headings[column])
                header.resizeSection(column, max(caption + 24, widest))
            header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("Barrier 8888") + 10)
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def width_for_names(self) -> int:
        """The width at which even the longest name can be read."""
        if (table := self._rows.table) is None:
            return 0
        longest = sorted(table.names, key=len)[-5:]
        names = max(map(self.fontMetrics().horizontalAdvance, [*longest, table.headings[0]]))
        numbers = sum(map(self.columnWidth, range(1, len(table.headings))))
        return names + numbers + self.verticalScrollBar().sizeHint().width() + _NAME_MARGIN

    def mark(self, parts: Sequence[PartRef]) -> None:
        """Select these parts' rows, a run at a time."""
        table, wanted, runs = self._rows.table, set(parts), QItemSelection()
        rows = np.arange(0)
        if table is not None and wanted:
            marked = [row for row, part in enumerate(table.parts) if part in wanted]
            rows = np.flatnonzero(np.isin(self._rows.order, marked))[:_MOST_MARKED]
        for run in np.split(rows, 1 + np.flatnonzero(np.diff(rows) > 1)):
            if len(run):
                runs.select(self._rows.index(run[0], 0), self._rows.index(run[-1], 0))
        flag, self._is_marking = QItemSelectionModel.SelectionFlag, True
        self.selectionModel().select(runs, flag.ClearAndSelect | flag.Rows)
        self._is_marking = False
        if len(rows) == 1:
            self.scrollTo(self._rows.index(rows[0], 0))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        table = self._rows.table
        if table is None or not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        rows = [
            [
                plain_text(table.names[row]),
                *(number_text(x, 10) for x in table.values[row]),
            ]
            for row in self._rows.order
        ]
        QApplication.clipboard().setText("\n".join(map("\t".join, [table.headings, *rows])))

    def _announce(self) -> None:
        if (table := self._rows.table) is None or self._is_marking:
            return
        chosen = self.selectionModel().selection()
        runs = [
            self._rows.order[chosen.at(i).top() : chosen.at(i).bottom() + 1]
            for i in range(chosen.count())
        ]
        rows = [row for run in runs for row in run if row < len(table.parts)]
        place = table.places[rows[0]] if table.places and len(rows) == 1 else None
        self.parts_chosen.emit([table.parts[row] for row in rows], place)


def _alignment(column: int) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
