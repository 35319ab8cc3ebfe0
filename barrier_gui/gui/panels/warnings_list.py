"""What the solver has to say about the result on screen."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QListView, QPushButton, QVBoxLayout, QWidget

from barrier_gui.gui.icons import icon
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Notice

Index = QModelIndex | QPersistentModelIndex
_FAILURE = "failure"
_ROOT = QModelIndex()


class NoticeModel(QAbstractListModel):
    notices: tuple[Notice, ...] = ()

    def show(self, notices: tuple[Notice, ...]) -> None:
        self.beginResetModel()
        self.notices = notices
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.notices)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        notice = self.notices[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return notice.text
        if role == Qt.ItemDataRole.DecorationRole:
            return icon(
                "error" if notice.kind == _FAILURE else "note" if notice.is_note else "warning"
            )
        return None


class WarningsList(QWidget):
    """A failure comes first, then the warnings, then the notes."""

    counted = Signal(int, int)  # warnings, notes

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._document, self._solving = workbench.document, workbench.solving
        self.model = NoticeModel(self)
        self.view = QListView()
        self.view.setModel(self.model)
        self.view.setWordWrap(True)
        self.view.setSpacing(2)
        self.view.setIconSize(QSize(16, 16))
        self.view.setLayoutMode(QListView.LayoutMode.Batched)
        self.view.setResizeMode(QListView.ResizeMode.Adjust)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.view.setMinimumHeight(40)
        self.advice = PlainLabel(tone="muted", wrap=True)
        self.check_button = QPushButton("Check accuracy")
        footer = QHBoxLayout()
        footer.addWidget(self.advice, 1)
        footer.addWidget(self.check_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.view)
        layout.addLayout(footer)
        self.view.clicked.connect(self._show_place)
        self.view.activated.connect(self._show_place)
        self.check_button.clicked.connect(workbench.check_requested)
        self._solving.state_changed.connect(self._refresh)
        self._advise(())

    def _refresh(self) -> None:
        solution, failure = self._solving.solution, self._solving.failure
        if self._document.is_dragging or self._solving.is_preview:
            return  # passing warnings would only flicker
        notices = tuple(sorted(solution.notices if solution else (), key=lambda n: n.is_note))
        if failure is not None:
            notices = (Notice(_FAILURE, f"Not solved: {failure}"), *notices)
        if notices != self.model.notices:
            self.model.show(notices)
            self._advise(notices)
            notes = sum(notice.is_note for notice in notices)
            self.counted.emit(len(notices) - notes, notes)

    def _advise(self, notices: tuple[Notice, ...]) -> None:
        is_weak = any(notice.is_weak_case for notice in notices)
        self.check_button.setVisible(is_weak)
        advice = "Click a line to see its place." if any(n.place for n in notices) else ""
        if is_weak:
            advice += " The method is weak in such places; a check measures how much that matters."
        self.advice.setText(advice.strip() if notices else "The solver has nothing to warn of.")

    def _show_place(self, index: QModelIndex) -> None:
        notice = self.model.notices[index.row()]
        if notice.parts and not self._solving.is_stale:  # else the parts may have other numbers
            self._document.select(notice.parts)
        if notice.place is not None:
            self._document.place_requested.emit(notice.place)
