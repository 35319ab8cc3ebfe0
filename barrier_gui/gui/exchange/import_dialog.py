"""The import dialog. It shows the very model that Import will give."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.files.importing.drawing import Drawing, LoosePoints, OnlyPoints, ReadOptions
from barrier_gui.files.importing.merge import Imported
from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.site_targets import SITE_TARGETS
from barrier_gui.gui.exchange import import_job
from barrier_gui.gui.exchange.examples_menu import remember_realistic
from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.exchange.import_job import Merged, Read, Refused
from barrier_gui.gui.exchange.outcome_view import OutcomeView
from barrier_gui.gui.exchange.plan_form import CURRENT, PUBLISHED, PlanForm
from barrier_gui.gui.exchange.reading_form import ReadingForm
from barrier_gui.gui.exchange.site_form import SiteForm
from barrier_gui.gui.style import theme
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.workbench import Workbench

_PAINTING_MILLISECONDS = 100


class ImportDialog(FormDialog):
    def __init__(self, workbench: Workbench, path: Path) -> None:
        super().__init__(workbench.window)
        self.setWindowTitle(f"Import {path.name}")
        self._workbench, self._path = workbench, path
        self._task: BackgroundTask | None = None
        self._options: ReadOptions | None = None  # those with which `_drawing` was read
        self._drawing: Drawing | None = None
        self._imported: Imported | None = None
        self._natural_dimension: int | None = None
        self._may_suggest, self._wants_accept = True, False

        self.plan_form = PlanForm(workbench.document.model)
        self.site_form = SiteForm(workbench.document.model)
        self.reading_form = ReadingForm(path)
        self.outcome = OutcomeView()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        layout = QGridLayout(self)
        layout.addWidget(_scrolling(self.plan_form, self.site_form, self.reading_form), 0, 0)
        layout.addWidget(self.outcome, 0, 1)
        layout.addWidget(buttons, 1, 0, 1, 2)
        layout.setColumnMinimumWidth(0, 520)
        layout.setColumnStretch(1, 1)
        self.resize(QSize(1160, 820).boundedTo(self.screen().availableSize() * 0.9))

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.plan_form.changed.connect(self._change_plan)
        self.site_form.changed.connect(self._change_plan)
        self.reading_form.changed.connect(self._refresh)
        self.outcome.answered.connect(self._answer)
        self.import_button.setEnabled(False)
        self.outcome.show_busy("Reading…")
        # Loading a reader's library holds the interpreter, so let the dialog be painted first.
        self._first_read = QTimer(self, singleShot=True, interval=_PAINTING_MILLISECONDS)
        self._first_read.timeout.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._options is None:
            self._first_read.start()

    @property
    def is_busy(self) -> bool:
        return self._task is not None or self._first_read.isActive()

    def accept(self) -> None:
        self.import_button.setFocus()  # enters a number that is still being typed
        if problem := self.plan_form.problem or self.site_form.problem:
            self.outcome.show_problem(problem)
        elif self.is_busy:
            self._wants_accept = True
        elif self._imported is not None and self._apply(self._imported):
            super().accept()

    def done(self, result: int) -> None:
        self._cancel()
        super().done(result)

    def _answer(self, option: str, choice: str) -> None:
        if option == "target":
            self.plan_form.choose_target(choice)
        elif option in ("field", "pumping") and self.plan_form.target.value() in SITE_TARGETS:
            self.site_form.answer(option, choice)
        elif option == "field":
            self.plan_form.choose_column(*choice.split("=", 1))
        else:
            self.reading_form.answer(option, choice)

    def _change_plan(self) -> None:
        self._may_suggest = False
        self._refresh()

    def _refresh(self) -> None:
        base, current = self.plan_form.base(), self._workbench.document.model
        options = self.reading_form.options()
        # The model's dimension matters only if the file would otherwise be read in another.
        if base and not base.layers and (base.dimension != self._natural_dimension):
            options = replace(options, dimension=base.dimension)
        if (target := self.plan_form.target.value()) in SITE_TARGETS:
            options = replace(options, target=target)
        if options != self._options or self._drawing is None:
            self._options, self._drawing = options, None
            read = import_job.read_and_suggest if self._may_suggest else import_job.read
            self._start(partial(read, self._path, options, current), "Reading…")
        else:
            self.site_form.show_model(base or self.plan_form.sketch())
            plan, colors = self.site_form.completed(self.plan_form.plan()), theme.colors()
            work = partial(import_job.merge_and_draw, self._drawing, plan, base, colors)
            self._start(work, "Placing the shapes…")

    def _start(self, work: Callable[..., Any], status: str) -> None:
        self._cancel()
        self._imported = None
        self.outcome.show_busy(status)
        self._task = BackgroundTask(work)
        self._task.finished.connect(self._show)
        self._task.failed.connect(self._fail)
        self._task.start()

    def _cancel(self) -> None:
        self._first_read.stop()
        if self._task is not None:
            self._task.cancel()
        self._task = None

    def _show(self, outcome: Read | Merged | Refused) -> None:
        self._task = None
        match outcome:
            case Read(drawing, survey):
                self._drawing = drawing
                if self._options is not None and self._options.dimension is None:
                    self._natural_dimension = drawing.dimension
                self.reading_form.show_drawing(drawing)
                self.site_form.show_drawing(drawing)
                self.plan_form.show_survey(drawing, survey, self._may_suggest)
                self._may_suggest = False
                self._refresh()
            case Merged(imported, picture):
                self._imported = imported
                self.plan_form.show_sides(imported.model)
                self.plan_form.show_duplicates(
                    any(n.kind == "duplicated" for n in imported.notices)
                )
                is_published = self.plan_form.destination.value() == PUBLISHED
                self.outcome.show_imported(self._with_reminder(imported), picture, is_published)
                self.import_button.setEnabled(True)
                if self._wants_accept:
                    self._wants_accept = False
                    self.accept()
            case Refused(error, sample):
                self._fail(str(error).replace(str(self._path), self._path.name), sample)
                self.site_form.setVisible(
                    self._drawing is not None and self._drawing.is_for_site_parts
                )
                if outcome.question is not None:
                    self.reading_form.show_question(outcome.question)
                    self.outcome.ask(outcome.question)
                if isinstance(error, LoosePoints | OnlyPoints):
                    self.outcome.offer_points()

    def _with_reminder(self, imported: Imported) -> Imported:
        report = Report()
        if suggested := self.plan_form.suggested + self.site_form.suggested:
            values = ", the ".join(suggested)
            report.add(
                "warning", f"type your site's values for what is only suggested: the {values}"
            )
        return replace(imported, notices=(*report.notices(), *imported.notices))

    def _fail(self, text: str, sample: str = "") -> None:
        self._task, self._wants_accept = None, False
        self.import_button.setEnabled(False)
        self.outcome.show_refusal(text, sample)

    def _apply(self, imported: Imported) -> bool:
        document, destination = self._workbench.document, self.plan_form.destination.value()
        if destination != CURRENT:
            if not self._workbench.confirm_discard():
                return False
            document.reset(imported.model.without(imported.added), modified=True)
        document.edit(imported.model, "Import")
        if destination == PUBLISHED:
            remember_realistic(imported.model)
        document.message.emit(f"Imported {imported.summary} from {self._path.name}")
        return True


def _scrolling(*forms: QWidget) -> QScrollArea:
    """A river's values make the forms taller than a small screen."""
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 0, 0, 0)
    for form in forms:
        layout.addWidget(form)
    layout.addStretch()
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(page)
    return area
