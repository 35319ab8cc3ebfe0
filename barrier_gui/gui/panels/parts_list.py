"""The list of the model's parts. Rows are worked out when they are drawn, never stored."""

from bisect import bisect_right
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from barrier_gui.gui.document import Document
from barrier_gui.gui.parts.table import KIND_VIEWS, KindView
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.icons import icon
from barrier_gui.gui.style.painting import faded
from barrier_gui.gui.widgets import plain_tooltip
from barrier_gui.model import KINDS, PartRef
from barrier_gui.model.wording import one_line

Index = QModelIndex | QPersistentModelIndex
_HEADING = -1  # in place of a position
_MODEL = PartRef("", _HEADING)
_FOLDED_FROM = 30
# By the display's key: the icons, and the verbs, for off and for on.
_SWITCHES = {"hidden": ("shown", "hidden"), "locked": ("unlocked", "locked")}
_VERBS = {"hidden": ("Show", "Hide"), "locked": ("Unlock", "Lock")}
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class PartsModel(QAbstractTableModel):
    """The model's own row, then each collection's heading and, unless it is folded, its parts.

    A tree view would ask Python about every row at each layout; a table asks about those in view.
    """

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._folded: dict[str, bool] = {}
        self._selection: tuple[PartRef, ...] = ()
        self._selected = {_MODEL}
        self._first_rows: dict[str, int] = {}
        self._row_count = 0
        document.model_replaced.connect(self._folded.clear)
        document.model_changed.connect(self.refresh)
        document.selection_changed.connect(self.refresh)
        self.refresh()

    def is_folded(self, collection: str) -> bool:
        is_long = len(getattr(self._document.model, collection)) >= _FOLDED_FROM
        return self._folded.get(collection, is_long)

    def set_folded(self, collection: str, is_folded: bool) -> None:
        self._folded[collection] = is_folded
        self.refresh()

    def ref_at(self, row: int) -> PartRef:
        group = bisect_right(list(self._first_rows.values()), row) - 1
        if group < 0:
            return _MODEL
        collection = list(self._first_rows)[group]
        return PartRef(collection, row - self._first_rows[collection] - 1)

    def row_of(self, ref: PartRef) -> int:
        return self._first_rows[ref.collection] + 1 + ref.position

    def refresh(self) -> None:
        if self._document.selection is not self._selection:
            self._selection = self._document.selection
            self._selected = set(self._selection) or {_MODEL}
        first_rows, row = {}, 1
        for collection in KIND_VIEWS:
            if count := len(getattr(self._document.model, collection)):
                first_rows[collection] = row
                row += 1 if self.is_folded(collection) else 1 + count
        self._first_rows = first_rows
        if row > self._row_count:
            self.beginInsertRows(_ROOT, self._row_count, row - 1)
            self._row_count = row
            self.endInsertRows()
        elif row < self._row_count:
            self.beginRemoveRows(_ROOT, row, self._row_count - 1)
            self._row_count = row
            self.endRemoveRows()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self._row_count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 1

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        ref = self.ref_at(index.row())
        if role == _Role.DisplayRole:
            return self.texts(ref)[0]
        if role == _Role.DecorationRole:
            if ref.position == _HEADING and ref.collection:
                return icon("folded" if self.is_folded(ref.collection) else "unfolded")
            return icon(self._view(ref).icon if ref.collection else "domain")
        if role == _Role.BackgroundRole and ref in self._selected:
            return faded(theme.colors().accent, 0.24)
        if role == _Role.ForegroundRole and ref.collection in self._document.model.display.hidden:
            return QColor(theme.colors().muted)
        if role == _Role.FontRole and ref.position == _HEADING:
            font = QFont()
            font.setWeight(QFont.Weight.DemiBold)
            return font
        if role == _Role.ToolTipRole:
            if ref.position == _HEADING and ref.collection:
                return "The eye hides these parts, and the lock keeps them from being changed."
            return plain_tooltip("\n".join(filter(None, self.texts(ref))))
        return None

    def _view(self, ref: PartRef) -> KindView:
        view, parts = KIND_VIEWS[ref.collection], getattr(self._document.model, ref.collection)
        return view.of(parts[ref.position]) if ref.position < len(parts) else view

    def texts(self, ref: PartRef) -> tuple[str, str]:
        """Its name and its summary. Under its heading, a named part needs no noun."""
        model = self._document.model
        if ref == _MODEL:
            return " ".join(model.name.split()) or "Model", ""
        count = len(getattr(model, ref.collection))
        if ref.position == _HEADING:
            return KINDS[ref.collection].plural.capitalize(), f"{count:,}"
        if ref.position >= count:
            return "", ""
        summary = self._view(ref).summary
        part = model.part(ref)
        title = f"{ref.position + 1}  {one_line(part.name)}" if part.name else model.title(ref)
        return title, summary(model, KINDS[ref.collection], part)


class _RowPainter(QStyledItemDelegate):
    """A name may take the whole row, and its summary gets what is left.

    A heading has the switches that hide and lock its parts.
    """

    def __init__(self, view: "PartsList", document: Document) -> None:
        super().__init__(view)
        self._view, self._document = view, document

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        view, ref = self._view, self._view.parts.ref_at(index.row())
        area, metrics = view.visualRect(index).adjusted(0, 0, -4, 0), view.fontMetrics()
        if ref.position == _HEADING and ref.collection:
            for number, (key, looks) in enumerate(_SWITCHES.items()):
                is_on = ref.collection in getattr(self._document.model.display, key)
                icon(looks[is_on]).paint(
                    painter, view.switch_area(index.row(), number).adjusted(3, 3, -3, -3)
                )
            area.setRight(view.switch_area(index.row(), 0).left() - 4)
        name, summary = view.parts.texts(ref)
        room = area.width() - metrics.horizontalAdvance(name) - 2.4 * view.iconSize().width()
        if metrics.horizontalAdvance(summary) <= room:
            painter.save()
            painter.setPen(QColor(theme.colors().muted))
            painter.drawText(
                area, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, summary
            )
            painter.restore()


class PartsList(QTableView):
    """The document holds the only selection: Qt's own is slow with thousands of ranges."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._anchor = self._current = 0
        self._is_selecting = False
        self.parts = PartsModel(document)
        self.setModel(self.parts)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setIconSize(QSize(14, 14))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.hide()
            header.setMinimumSectionSize(1)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setItemDelegate(_RowPainter(self, document))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        document.selection_changed.connect(self._reveal_selection)
        document.model_changed.connect(self._repaint_unless_dragging)
        document.model_replaced.connect(self.scrollToTop)

    def switch_area(self, row: int, number: int) -> QRect:
        """Where a heading has one of its switches."""
        area = self.visualRect(self.parts.index(row, 0))
        left = area.right() - (len(_SWITCHES) - number) * area.height()
        return QRect(left, area.top(), area.height(), area.height())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = self.rowAt(int(event.position().y()))
        if row < 0:
            self._document.select([])
            return
        ref = self.parts.ref_at(row)
        if self._switch(row, event):
            return
        if event.button() != Qt.MouseButton.LeftButton and ref in self._document.selection:
            return
        if event.position().x() < 2 * self.iconSize().width() and self._fold(ref):
            return
        self._choose(row, event.modifiers())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (row := self.rowAt(int(event.position().y()))) >= 0 and not self._switch(row, event):
            self._fold(self.parts.ref_at(row))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        row = self.rowAt(int(event.position().y()))
        if event.buttons() & Qt.MouseButton.LeftButton and row not in (-1, self._current):
            self._choose(row, Qt.KeyboardModifier.ShiftModifier)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, last = Qt.Key, self.parts.rowCount() - 1
        page = self.viewport().height() // self.rowHeight(0)
        steps = {key.Key_Down: 1, key.Key_PageDown: page, key.Key_End: last}
        steps |= {key.Key_Up: -1, key.Key_PageUp: -page, key.Key_Home: -last}
        if (pressed := key(event.key())) in steps:
            self._choose(min(max(self._current + steps[pressed], 0), last), event.modifiers())
        elif pressed in (key.Key_Left, key.Key_Right, key.Key_Space):
            self._fold(self.parts.ref_at(min(self._current, last)))
        else:
            event.ignore()

    def _switch(self, row: int, event: QMouseEvent) -> bool:
        """Whether the click was on one."""
        (collection, position), model = self.parts.ref_at(row), self._document.model
        for number, key in enumerate(_SWITCHES if collection and position == _HEADING else ()):
            if self.switch_area(row, number).contains(event.position().toPoint()):
                chosen = {*getattr(model.display, key)} ^ {collection}
                verb = _VERBS[key][collection in chosen]
                others = [ref for ref in self._document.selection if ref.collection != collection]
                label = f"{verb} {KINDS[collection].plural}"
                self._document.edit(model.with_display(**{key: list(chosen)}), label, others)
                return True
        return False

    def _fold(self, ref: PartRef) -> bool:
        is_heading = ref.position == _HEADING and ref != _MODEL
        if is_heading:
            self.parts.set_folded(ref.collection, not self.parts.is_folded(ref.collection))
            self.viewport().update()
        return is_heading

    def _choose(self, row: int, modifiers: Qt.KeyboardModifier) -> None:
        """A heading stands for all of its parts."""
        collection, position = ref = self.parts.ref_at(row)
        refs = [ref]
        if modifiers & Qt.KeyboardModifier.ShiftModifier:
            first, last = sorted((min(self._anchor, self.parts.rowCount() - 1), row))
            rows = map(self.parts.ref_at, range(first, last + 1))
            refs = [each for each in rows if each.position != _HEADING]
        else:
            self._anchor = row
            if position == _HEADING:
                count = len(getattr(self._document.model, collection, ()))
                refs = [PartRef(collection, i) for i in range(count)]
            if modifiers & Qt.KeyboardModifier.ControlModifier:
                refs = sorted(set(refs) ^ set(self._document.selection))
        self._current, self._is_selecting = row, True
        self._document.select(refs)
        self._is_selecting = False
        self.scrollTo(self.parts.index(row, 0))

    def _reveal_selection(self) -> None:
        selection = self._document.selection
        if len(selection) == 1 and not self._is_selecting:
            self.parts.set_folded(selection[0].collection, False)
            self._anchor = self._current = self.parts.row_of(selection[0])
            self.updateGeometries()
            self.scrollTo(self.parts.index(self._current, 0))
        self.viewport().update()

    def _repaint_unless_dragging(self) -> None:
        if not self._document.is_dragging:
            self.viewport().update()
