"""The computed pressure at the observations, against the measured one."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.views.part_table import PartTable
from barrier_gui.gui.views.plots.plot_area import PlotArea
from barrier_gui.gui.widgets import ElidedLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import PartRef
from barrier_gui.scenes.residuals import Residuals

if TYPE_CHECKING:
    from barrier_gui.scenes.plots import Plot
    from barrier_gui.scenes.tables import Table

_UNSOLVED = "The residuals appear here once the model is solved."
_UNMEASURED = (
    "Give the observations measured values, and the computed ones are plotted against them."
)


class ObservationsPanel(QWidget):
    """Its tab exists only while the model has observations. Moving one needs no solve."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.window)
        self._document, self._solving = workbench.document, workbench.solving
        self._answer = workbench.answer
        self._is_in_sight = self._has_observations = False
        self._text = _UNSOLVED
        self._job = LatestJob(self)
        self.table, self.plot_area = PartTable(self), PlotArea(self)
        self.summary = ElidedLabel(" ", self)
        self.summary.setContentsMargins(8, 2, 8, 2)
        splitter = QSplitter(self, childrenCollapsible=False)
        splitter.addWidget(self.table)
        splitter.addWidget(self.plot_area)
        splitter.setSizes([6000, 4000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(splitter, 1)
        layout.addWidget(self.summary)
        self._dock = workbench.add_panel("Observations", self)
        self._offer()

        self._dock.visibilityChanged.connect(self._set_in_sight)
        self._job.finished.connect(self._show)
        self._job.failed.connect(self._document.message)
        self.table.parts_chosen.connect(self._choose)
        self.plot_area.part_picked.connect(self._pick)
        self.plot_area.read_out.connect(self._summarise)
        self._document.model_replaced.connect(self._offer)
        self._document.model_changed.connect(self._follow_model)
        self._document.selection_changed.connect(self._follow_selection)
        self._answer.changed.connect(self._refresh)
        self._solving.state_changed.connect(self._summarise)
        workbench.theme_changed.connect(self._refresh)
        workbench.closing.connect(self._job.cancel)

    @property
    def is_idle(self) -> bool:
        return self._job.is_idle

    def _offer(self) -> None:
        self._has_observations = bool(self._document.model.observations)
        self._dock.toggleViewAction().setVisible(self._has_observations)
        self._dock.setVisible(self._has_observations)

    def _follow_model(self) -> None:
        if self._has_observations != bool(self._document.model.observations):
            self._offer()
        self._refresh()

    def _set_in_sight(self, is_in_sight: bool) -> None:
        self._is_in_sight = is_in_sight
        self._refresh()

    def _refresh(self) -> None:
        solution, model = self._answer.solution, self._document.model
        if not self._is_in_sight:
            return
        if solution is None or solution.model.dimension != model.dimension:
            self._job.run(lambda monitor: (None, None, _UNSOLVED), is_heavy=False)
            return

        def compare(monitor: object) -> tuple[Table, Plot | None, str]:
            residuals = Residuals.of(solution, model)
            return residuals.table(), residuals.plot(), residuals.summary()

        self._job.run(compare)

    def _show(self, result: tuple[Table | None, Plot | None, str]) -> None:
        table, plot, self._text = result
        self.table.show_table(table)
        self.plot_area.show_plots([plot] if plot else [], _UNMEASURED if table else "")
        self._follow_selection()
        self._summarise()

    def _choose(self, refs: list[PartRef], place: object) -> None:
        count = len(self._document.model.observations)  # the table may lag a deletion
        self._document.select([ref for ref in refs if ref.position < count])

    def _pick(self, ref: PartRef) -> None:
        self._choose([ref], None)

    def _follow_selection(self) -> None:
        self.table.mark(self._document.selection)
        if self.plot_area.view is not None:
            self.plot_area.view.mark(self._document.selection)

    def _summarise(self, pointed_at: str = "") -> None:
        state = self._solving.caveat
        self.summary.set_tone("warning" if state else "")
        self.summary.setText(f"{state} {pointed_at or self._text}")
