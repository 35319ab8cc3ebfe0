"""Taking the open model's conductivity, recharge, base or top from a raster."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialogButtonBox, QFormLayout, QGridLayout, QGroupBox, QVBoxLayout

from barrier_gui.files.importing.merge import Imported
from barrier_gui.files.importing.raster_layers import (
    RASTER_UNITS,
    RasterPlan,
    shown_unit,
    with_raster,
)
from barrier_gui.files.world_file import IMAGE_SUFFIXES
from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.exchange.outcome_view import OutcomeView
from barrier_gui.gui.exchange.preview import draw_preview, draw_raster
from barrier_gui.gui.style import theme
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model
from barrier_gui.model.wording import sentence

_USES = {
    "conductivity": "The rock's conductivity",
    "recharge": "Recharge",
    "base": "The aquifer's base",
    "top": "The aquifer's top",
}
_FILE_NAMES = {"recharge": "rech|rch|rain", "base": "base|bot|bedrock", "top": "top|dem|dtm|ground"}


class RasterImportDialog(FormDialog):
    background_wanted = Signal()

    def __init__(self, workbench: Workbench, path: Path, band_count: int) -> None:
        super().__init__(workbench.window)
        self.setWindowTitle(f"Import {path.name}")
        self._document, self._path = workbench.document, path
        self._task: BackgroundTask | None = None
        self._imported: Imported | None = None
        self._wants_accept = False
        self.use, self.unit = Choice(_USES), Choice({})
        self.band = Choice({band: str(band) for band in range(1, band_count + 1)})
        self.base, self.outcome = NumberField(optional=True), OutcomeView()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        if path.suffix.lower() in IMAGE_SUFFIXES:
            role = QDialogButtonBox.ButtonRole.ResetRole
            as_picture = buttons.addButton("Use as a background image…", role)
            as_picture.setAutoDefault(False)
            as_picture.clicked.connect(self._pass_on)
        self._lay_out(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.use.chosen.connect(self._choose_use)
        for signal in (self.unit.chosen, self.band.chosen, self.base.edited):
            signal.connect(self._refresh)
        likely = (use for use, words in _FILE_NAMES.items() if re.search(words, path.stem.lower()))
        self.use.set_value(next(likely, "conductivity"))
        self._choose_use(self.use.value())

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def accept(self) -> None:
        self.import_button.setFocus()  # enters a number that is still being typed
        if self.base.isVisible() and self.base.problem:
            self.outcome.show_problem(self.base.problem)
        elif self.is_busy:
            self._wants_accept = True
        elif self._imported is not None:
            self._document.edit(self._imported.model, "Import")
            self._document.message.emit(f"Imported {self._imported.summary} from {self._path.name}")
            super().accept()

    def done(self, result: int) -> None:
        if self._task is not None:
            self._task.cancel()
        super().done(result)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        group = QGroupBox("What to make of it")
        self._form = QFormLayout(group)
        self._form.addRow("Import as", self.use)
        self._form.addRow("Pixels in", self.unit)
        self._form.addRow("Band", self.band)
        self._form.addRow(self._document.model.quantities.length.label("Base"), self.base)
        self._form.setRowVisible(self.band, self.band.count() > 1)
        hint = "A raster does not name its unit. Check the range of values in the report."
        left = QVBoxLayout()
        left.addWidget(group)
        left.addWidget(PlainLabel(hint, tone="muted", wrap=True))
        left.addStretch()
        layout = QGridLayout(self)
        layout.addLayout(left, 0, 0)
        layout.addWidget(self.outcome, 0, 1)
        layout.addWidget(buttons, 1, 0, 1, 2)
        layout.setColumnMinimumWidth(0, 300)
        layout.setColumnStretch(1, 1)
        self.resize(900, 600)

    def _pass_on(self) -> None:
        self.background_wanted.emit()
        self.reject()

    def _choose_use(self, use: str) -> None:
        model = self._document.model
        shown = shown_unit(use, model).symbol
        self.unit.set_captions(
            {symbol: symbol or "no unit" for symbol in (shown, *RASTER_UNITS[use])}
        )
        self._form.setRowVisible(self.base, use == "top" and model.aquifer is None)
        self._refresh()

    def _refresh(self) -> None:
        if self._task is not None:
            self._task.cancel()
        plan = RasterPlan(self.use.value(), self.unit.value(), self.band.value(), self.base.value())
        work = partial(_read_and_draw, self._document.model, self._path, plan, theme.colors())
        self._imported, self._task = None, BackgroundTask(work)
        self.outcome.show_busy("Reading…")
        self._task.finished.connect(self._show)
        self._task.failed.connect(self._fail)
        self._task.start()

    def _show(self, outcome: tuple[Imported, QImage]) -> None:
        self._task, (self._imported, picture) = None, outcome
        self.outcome.show_imported(self._imported, picture)
        self.import_button.setEnabled(True)
        if self._wants_accept:
            self.accept()

    def _fail(self, text: str) -> None:
        self._task, self._wants_accept = None, False
        self.import_button.setEnabled(False)
        model = self._document.model
        self.outcome.show_refusal(sentence(text), "")
        self.outcome.show_picture(model, draw_preview(Imported(model, (), "", ()), theme.colors()))


def _read_and_draw(
    model: Model, path: Path, plan: RasterPlan, colors: theme.Colors, monitor: object
) -> tuple[Imported, QImage]:
    imported, grid = with_raster(model, path, plan)
    return imported, draw_raster(imported, grid, plan.use == "conductivity", colors)
