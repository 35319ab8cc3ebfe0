"""What the solver has to say about the answer on screen, grouped by kind."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.analysis.verdict import answer_title, needs_title
from barrier_gui.gui.style.icons import icon
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Notice
from barrier_gui.model.notices import NoticeGroup, group_notices

_FEW_NOTICES = 3  # up to this many fit in the panel when unfolded
_MARGIN = 3


class _WrappedRows(QStyledItemDelegate):
    """A tree does not make room for wrapped text by itself."""

    def __init__(self, tree: QTreeWidget) -> None:
        super().__init__(tree)
        self._tree = tree

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        tree = self._tree
        width = tree.viewport().width() - 2 * tree.indentation() - 4 * _MARGIN
        text = tree.fontMetrics().boundingRect(
            0, 0, width, 0, Qt.TextFlag.TextWordWrap, index.data()
        )
        return QSize(width, text.height() + 2 * _MARGIN)


class NoticeTree(QTreeWidget):
    """Failures come first, and then a row for each of `groups`, which unfolds to its places."""

    notice_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.groups: list[NoticeGroup] = []
        self._failures: list[str] = []
        self.setHeaderHidden(True)
        self.setWordWrap(True)
        self.setItemDelegate(_WrappedRows(self))
        self.setIconSize(QSize(16, 16))
        self.setExpandsOnDoubleClick(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.setMinimumHeight(40)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._announce)

    def show_groups(self, failures: list[str], groups: list[NoticeGroup]) -> None:
        if (failures, groups) == (self._failures, self.groups):
            return
        self._failures, self.groups = failures, groups
        self.clear()
        for failure in failures:
            QTreeWidgetItem(self, [failure]).setIcon(0, icon("error"))
        is_short = sum(len(group.notices) for group in groups) <= _FEW_NOTICES
        warnings = [group for group in groups if not group.is_note]
        for group in groups:
            row = QTreeWidgetItem(self, [f"{group.title} ({group.count:,})"])
            row.setIcon(0, icon("note" if group.is_note else "warning"))
            for notice in group.notices:
                QTreeWidgetItem(row, [notice.text])
            row.setExpanded(is_short or warnings == [group])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scheduleDelayedItemsLayout()

    def _choose(self, row: QTreeWidgetItem) -> None:
        row.setExpanded(not row.isExpanded())
        self._announce(row)

    def _announce(self, row: QTreeWidgetItem) -> None:
        if (heading := row.parent()) is not None:
            group = self.groups[self.indexOfTopLevelItem(heading) - len(self._failures)]
            self.notice_chosen.emit(group.notices[heading.indexOfChild(row)])


class WarningsList(QWidget):
    counted = Signal(int, int)  # kinds of warning, kinds of note

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._document, self._solving = workbench.document, workbench.solving
        self._accurate, self._answer = workbench.accurate, workbench.answer
        self.tree = NoticeTree()
        self.advice = PlainLabel(tone="muted", wrap=True)
        self.accurate_button = QPushButton("Show the accurate answer")
        footer = QHBoxLayout()
        footer.addWidget(self.advice, 1)
        footer.addWidget(self.accurate_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.tree)
        layout.addLayout(footer)
        self.tree.notice_chosen.connect(self._show_place)
        self.accurate_button.clicked.connect(partial(self._answer.choose, "accurate"))
        self._answer.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        solution = self._answer.solution
        is_passing = self._document.is_dragging or self._solving.is_from_drag
        if not is_passing:  # else the warnings would only flicker
            causes = {
                "Not solved": self._solving.failure,
                "No accurate answer": self._accurate.failure,
            }
            failures = [f"{what}: {cause}" for what, cause in causes.items() if cause is not None]
            groups = group_notices(solution.notices if solution else ())
            self.tree.show_groups(failures, groups)
            notes = sum(group.is_note for group in groups)
            self.counted.emit(len(failures) + len(groups) - notes, notes)
        is_weak = any(n.is_weak_case for group in self.tree.groups for n in group.notices)
        self.accurate_button.setVisible(is_weak and not self._answer.prefers_accurate)
        self.advice.setText("The warnings follow after the drag." if is_passing else self._advice())

    def _advice(self) -> str:
        solution, solving = self._answer.current_solution, self._solving
        if solution is None:
            return "Solving…" if solving.is_busy else "The model on screen has not been solved."
        words = [f"{answer_title(solution)}."] if needs_title(solution) else []
        if self._accurate.is_busy:
            words.append("The accurate answer is on its way.")
        elif not self.tree.topLevelItemCount():
            words.append("The solver has nothing to warn of.")
        if any(notice.place for group in self.tree.groups for notice in group.notices):
            words.append("Click a kind to list its places, and a place to see it.")
        return " ".join(words)

    def _show_place(self, notice: Notice) -> None:
        if notice.parts and not self._solving.is_stale:  # else the parts may have other numbers
            self._document.select(notice.parts)
        if notice.place is not None:
            self._document.place_requested.emit(notice.place)
