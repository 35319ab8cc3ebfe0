"""One list of parts as a table, to sort, to edit, and to exchange with a spreadsheet."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.files.tables_out import plain_text
from barrier_gui.gui.document import Document
from barrier_gui.gui.parts.pasting import (
    EXACT_DIGITS,
    Block,
    headed_columns,
    read_block,
    with_block,
)
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.style import theme
from barrier_gui.gui.widgets import Choice, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import KINDS, ModelError, PartRef
from barrier_gui.model.wording import sentence
from barrier_gui.scenes.part_columns import PartColumn, part_columns

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_HINT = "Click a heading to sort. One pasted value fills all the selected cells."


class SheetRows(QAbstractTableModel):
    """`order` holds the position of each row's part. An edit leaves the rows where they are."""

    refused = Signal(str)

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.collection = "barriers"
        self.columns: list[PartColumn] = []
        self.order: list[int] = []
        self._document = document
        self._parts: tuple[Any, ...] = ()

    def show(self, collection: str) -> bool:
        """Returns whether the rows or the columns are others now."""
        model = self._document.model
        parts, columns = getattr(model, collection), part_columns(model, collection)
        was = self.collection, len(self._parts), [each.unit for each in self.columns]
        is_new = was != (collection, len(parts), [each.unit for each in columns])
        if is_new:
            self.beginResetModel()
        self.collection, self._parts, self.columns = collection, parts, columns
        if is_new:
            self.order = list(range(len(parts)))
            self.endResetModel()
        elif parts:
            self.dataChanged.emit(self.index(0, 0), self.index(len(parts) - 1, len(columns) - 1))
        return is_new

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(position: int) -> tuple[int, Any]:
            cell = self.columns[column].get(self._parts[position]) if column >= 0 else 0.0
            return (
                (0, cell) if isinstance(cell, float) else (1 + (not cell), (cell or "").casefold())
            )

        self.beginResetModel()
        is_falling = order == Qt.SortOrder.DescendingOrder
        self.order = sorted(range(len(self._parts)), key=key, reverse=is_falling)
        self.endResetModel()

    def put(self, rows: Sequence[int], columns: Sequence[PartColumn], block: Block) -> None:
        """As one undo step, or not at all."""
        model, positions = self._document.model, [self.order[row] for row in rows]
        try:
            edited = with_block(model, self.collection, positions, columns, block)
            model.require_unlocked(edited)
        except ModelError as error:
            self.refused.emit(f"Nothing was changed. {sentence(str(error))}.")
        else:
            self._document.edit(edited, f"Edit {KINDS[self.collection].plural}")

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.columns)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return (
            flags | Qt.ItemFlag.ItemIsEditable
            if self.columns[index.column()].is_editable
            else flags
        )

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != _Role.DisplayRole:
            return None
        is_across = orientation == Qt.Orientation.Horizontal
        return self.columns[section].heading if is_across else str(self.order[section] + 1)

    def data(self, index: _Index, role: int = 0) -> Any:
        column, part = self.columns[index.column()], self._parts[self.order[index.row()]]
        if role in (_Role.DisplayRole, _Role.EditRole):
            return column.text(part, EXACT_DIGITS * (role == _Role.EditRole))
        if role == _Role.TextAlignmentRole and index.column():
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ForegroundRole and not column.is_editable:
            return QColor(theme.colors().muted)
        return None

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        self.put([index.row()], [self.columns[index.column()]], [[value]])
        return True


class SheetView(QTableView):
    def __init__(self, rows: SheetRows) -> None:
        super().__init__()
        self._rows = rows
        self.setModel(rows)
        self.setWordWrap(False)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setResizeContentsPrecision(200)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)

    def chosen(self) -> tuple[range, range]:
        """The selected rows and columns."""
        selection = self.selectionModel().selection()
        if selection.isEmpty():
            return range(0), range(0)
        first, last = selection.at(0), selection.at(selection.count() - 1)
        return range(first.top(), last.bottom() + 1), range(first.left(), last.right() + 1)

    def copy(self) -> None:
        """With nothing selected, or all of it, the headings come too."""
        model, (rows, columns) = self._rows, self.chosen()
        whole = range(model.rowCount()), range(model.columnCount())
        rows, columns = (rows, columns) if rows else whole
        lines = [[model.columns[each].heading for each in columns]] * ((rows, columns) == whole)
        for row in rows:
            cells = {each: model.data(model.index(row, each), _Role.EditRole) for each in columns}
            lines.append(
                [
                    text if each else plain_text(text).replace("\t", " ")
                    for each, text in cells.items()
                ]
            )
        QApplication.clipboard().setText("\n".join(map("\t".join, lines)))

    def paste(self) -> None:
        """From the first selected cell on. With none, the rows are added at the end."""
        model, (rows, columns) = self._rows, self.chosen()
        if not (block := read_block(QApplication.clipboard().text())):
            model.refused.emit("The clipboard holds no text.")
            return
        onward = range(rows.start if rows else model.rowCount(), model.rowCount())
        try:
            headed = headed_columns(model.columns, block[0]) if len(block) > 1 else None
        except ModelError as error:
            model.refused.emit(f"Nothing was changed. {sentence(str(error))}.")
            return
        if headed:
            model.put(onward, headed, block[1:])
        elif rows and len(block) == len(block[0]) == 1:
            model.put(rows, model.columns[columns.start :], [block[0] * len(columns)] * len(rows))
        else:
            model.put(onward, model.columns[columns.start :], block)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() == Qt.Key.Key_Escape:
            self.clearSelection()
        else:
            super().keyPressEvent(event)


class PartSheet(QWidget):
    """It follows the model only while it is in sight."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._document = workbench, workbench.document
        self._is_in_sight = self._is_selecting = False
        self.rows = SheetRows(self._document, self)
        self.view, self.kind = SheetView(self.rows), Choice({})
        self.kind.setAccessibleName("List of parts")
        self.kind.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.message = PlainLabel(_HINT, tone="muted", wrap=True)
        self._captions: dict[str, str] = {}
        foot, layout = QHBoxLayout(), QVBoxLayout(self)
        foot.addWidget(self.kind)
        self.buttons = {"Copy": QToolButton(), "Paste": QToolButton()}
        for (caption, button), run in zip(
            self.buttons.items(), (self.view.copy, self.view.paste), strict=True
        ):
            button.setText(caption)
            button.clicked.connect(run)
            foot.addWidget(button)
        foot.addWidget(self.message, 1)
        layout.setContentsMargins(2, 0, 2, 2)
        layout.setSpacing(2)
        layout.addWidget(self.view, 1)
        layout.addLayout(foot)

        self.kind.chosen.connect(self._show)
        self.rows.refused.connect(self._say)
        self.view.selectionModel().selectionChanged.connect(self._select_parts)
        self._document.model_changed.connect(self._refresh)
        self._document.selection_changed.connect(self._follow_selection)
        workbench.add_panel("Table", self).visibilityChanged.connect(self._set_in_sight)

    def bring_forward(self) -> None:
        self._workbench.show_panel("Table")
        self._set_in_sight(True)
        self.view.setFocus()

    def _set_in_sight(self, is_in_sight: bool) -> None:
        self._is_in_sight = is_in_sight
        self._refresh()
        self._follow_selection()

    def _refresh(self) -> None:
        if self._is_in_sight and not self._document.is_dragging:
            self._show(self.rows.collection)

    def _show(self, collection: str) -> None:
        model, has_site_tools = self._document.model, self._document.offers_site_tools
        captions = {
            name: f"{sentence(KINDS[name].plural)} ({len(getattr(model, name)):,})"
            for name in KIND_VIEWS
            # An empty list of points can be filled by pasting.
            if getattr(model, name)
            or (
                KINDS[name].geometry == "point" and (has_site_tools or not KINDS[name].is_for_sites)
            )
        }
        if captions != self._captions:
            self._captions = captions
            self.kind.set_captions(captions)
        collection = collection if collection in captions else next(iter(captions))
        self.kind.set_value(collection)
        self._say("")
        if self.rows.show(collection):
            self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self.view.resizeColumnsToContents()
            least = self.fontMetrics().horizontalAdvance("0" * 14)
            for column in range(self.rows.columnCount()):
                self.view.setColumnWidth(
                    column, min(max(self.view.columnWidth(column), least), 5 * least)
                )

    def _say(self, problem: str) -> None:
        self.message.set_tone("error" if problem else "muted")
        self.message.setText(problem or _HINT)

    def _select_parts(self) -> None:
        rows, self._is_selecting = self.view.chosen()[0], True
        if rows:
            self._document.select(
                PartRef(self.rows.collection, self.rows.order[row]) for row in rows
            )
        self._is_selecting = False

    def _follow_selection(self) -> None:
        selection = self._document.selection
        if (
            self._is_in_sight
            and selection
            and not self._is_selecting
            and not self._document.is_dragging
        ):
            self._show(selection[0].collection)
            if len(selection) == 1:
                row = self.rows.order.index(selection[0].position)
                if row not in self.view.chosen()[0]:
                    self.view.setCurrentIndex(self.rows.index(row, 0))
