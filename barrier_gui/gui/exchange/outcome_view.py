"""The right half of the import dialog: the preview and the report, or a question."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFontDatabase, QImage
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.merge import Imported
from barrier_gui.files.importing.readers.tables.layout import Layout
from barrier_gui.gui.exchange.preview import MARKED_KINDS, ImageView
from barrier_gui.gui.exchange.site_form import PUMPING
from barrier_gui.gui.style import theme
from barrier_gui.gui.widgets import ElidedLabel, PlainLabel
from barrier_gui.model import Model
from barrier_gui.model.wording import sentence

_RECOGNISED = (
    "These are the traces of the paper's Example 5. Its published set-up, with both probes and "
    "their reference profiles, is chosen under “Into”."
)
_CHOICE = Qt.ItemDataRole.UserRole


class OutcomeView(QWidget):
    answered = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.heading = PlainLabel(tone="heading", wrap=True)
        self.report = QListWidget()
        self.report.setWordWrap(True)
        self.report.setSpacing(2)
        self.report.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.report.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.report.itemClicked.connect(self._answer)
        self.report.itemActivated.connect(self._answer)
        self._picture, self._sample = ImageView(), QPlainTextEdit(readOnly=True)
        self._sample.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._sample.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self._caption = ElidedLabel(tone="muted")
        self._pages = QStackedWidget()
        self._pages.addWidget(self._picture)
        self._pages.addWidget(self._sample)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 0, 0, 0)
        layout.addWidget(self.heading)
        layout.addWidget(self._pages, 4)
        layout.addWidget(self._caption)
        layout.addWidget(self.report, 2)

    def show_busy(self, status: str) -> None:
        self.heading.setText(status)
        self.heading.set_tone("muted")
        self.report.clear()

    def show_problem(self, text: str) -> None:
        self.heading.setText(text)
        self.heading.set_tone("error")

    def show_refusal(self, text: str, sample: str) -> None:
        self.show_problem(text)
        self._picture.set_image(QImage())
        self._sample.setPlainText(sample)
        self._pages.setCurrentWidget(self._sample if sample else self._picture)
        self._caption.setText("The start of the file" if sample else "")
        self.report.hide()

    def ask(self, question: Ambiguity) -> None:
        self.heading.set_tone("warning")
        if not question.choices:
            self._caption.setText("No usual answer fits this file. Type yours on the left.")
            return
        self._caption.setText("Click the one that fits:")
        for choice in question.choices:
            words = Layout.of(choice.split(",")).in_words() if question.option == "columns" else ""
            text = choice.partition("=")[2] if question.option == "field" else choice
            text = PUMPING[choice] if question.option == "pumping" else text
            item = self._add(f"{text}   ({words})" if words else text, theme.colors().accent)
            item.setData(_CHOICE, [question.option, choice])
        self.report.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.report.show()

    def offer_points(self) -> None:
        self._caption.setText("Click the one that fits:")
        for position, target in enumerate(("wells", "observations")):
            item = QListWidgetItem(f"Import them as {target}")
            item.setForeground(QColor(theme.colors().accent))
            item.setData(_CHOICE, ["target", target])
            self.report.insertItem(position, item)
        self.report.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.report.show()

    def show_picture(self, model: Model, picture: QImage) -> None:
        self._picture.set_image(picture)
        self._pages.setCurrentWidget(self._picture)
        size = " × ".join(f"{extent:.5g}" for extent in model.domain.bounds.extent)
        system = f", in {model.crs}" if 0 < len(model.crs) < 30 else ""
        self._caption.setText(f"Domain: {size} {model.quantities.length.symbol}".strip() + system)

    def show_imported(
        self, imported: Imported, picture: QImage, is_published: bool = False
    ) -> None:
        colors = theme.colors()
        self.heading.setText(sentence(imported.summary))
        self.heading.set_tone("heading")
        self.show_picture(imported.model, picture)
        if is_published:
            self._add(_RECOGNISED, colors.text)
        for notice in imported.notices:
            color = colors.accent if notice.kind in MARKED_KINDS else colors.warning
            self._add(notice.text, colors.muted if notice.is_note else color)
        if imported.added and all(notice.is_note for notice in imported.notices):
            self._add("Nothing is clipped, snapped, duplicated or skipped.", colors.muted)
        self.report.viewport().unsetCursor()
        self.report.show()

    def _add(self, text: str, color: str) -> QListWidgetItem:
        item = QListWidgetItem(text, self.report)
        item.setForeground(QColor(color))
        return item

    def _answer(self, item: QListWidgetItem) -> None:
        if choice := item.data(_CHOICE):
            # Answering clears the list, which must not happen inside its own click.
            QTimer.singleShot(0, self, partial(self.answered.emit, *choice))
