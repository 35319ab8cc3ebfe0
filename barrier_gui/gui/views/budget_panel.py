"""Where the water enters and leaves, and how much of it crosses each barrier."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.views.part_table import PartTable
from barrier_gui.gui.widgets import ElidedLabel, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import PartRef, Point
from barrier_gui.scenes.plots import Plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.gui.views.plots.plot_view import PlotView
    from barrier_gui.scenes.budget_tables import BudgetTables


class BudgetPanel(QWidget):
    """Computes the budget only while it is visible."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.window)
        self._document, self._solving = workbench.document, workbench.solving
        self._answer = workbench.answer
        self._tables: BudgetTables | None = None
        self._is_in_sight = False
        self._budgeting, self._plotting = LatestJob(self), LatestJob(self)
        self.balance, self.barriers = PartTable(self), PartTable(self)
        self.barriers.setSortingEnabled(True)
        self.barriers.sortByColumn(1, Qt.SortOrder.DescendingOrder)
        self.jump_view: PlotView | None = None
        self.hint = PlainLabel("", self, tone="muted", wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.summary = ElidedLabel(" ", self)
        self.summary.setContentsMargins(8, 2, 8, 2)
        plot_area = QWidget(self)
        self._plot_layout = QVBoxLayout(plot_area)
        self._plot_layout.setContentsMargins(0, 0, 0, 0)
        self._plot_layout.addWidget(self.hint)
        splitter = QSplitter(self, childrenCollapsible=False)
        for widget in (self.balance, self.barriers, plot_area):
            splitter.addWidget(widget)
        splitter.setSizes([3350, 4650, 2800])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(splitter, 1)
        layout.addWidget(self.summary)

        self._budgeting.finished.connect(self._show_tables)
        self._plotting.finished.connect(self._show_plot)
        for job in (self._budgeting, self._plotting):
            job.failed.connect(self._document.message)
            workbench.closing.connect(job.cancel)
        for table in (self.balance, self.barriers):
            table.parts_chosen.connect(self._choose)
        self._answer.changed.connect(self._refresh)
        self._solving.state_changed.connect(self._summarise)
        self._document.selection_changed.connect(self._follow_selection)
        workbench.theme_changed.connect(self._follow_selection)

    @property
    def is_idle(self) -> bool:
        return self._budgeting.is_idle and self._plotting.is_idle

    def set_in_sight(self, is_in_sight: bool) -> None:
        """Called by the dock, because Qt counts a widget behind another tab as visible."""
        self._is_in_sight = is_in_sight
        self._refresh()

    def _refresh(self) -> None:
        solution = self._answer.solution
        if solution is None or not self._is_in_sight:
            self._budgeting.run(lambda monitor: None, is_heavy=False)
        else:
            self._budgeting.run(lambda monitor: _tabulate(solution))

    def _show_tables(self, tables: BudgetTables | None) -> None:
        if tables is None and self._tables is None and self.hint.text():
            return
        self._tables = tables
        self.balance.show_table(tables.balance if tables else None)
        self.barriers.show_table(tables.barriers if tables else None)
        self._follow_selection()

    def _summarise(self, pointed_at: str = "") -> None:
        solving, tables = self._solving, self._tables
        state = "Coarse preview." if solving.is_preview else "Out of date." * solving.is_outdated
        self.summary.set_tone("warning" if state else "")
        text = "The budget appears here once the model is solved."
        if tables is not None:
            text = f"{tables.sum_over(self._document.selection)} {tables.summary}"
        self.summary.setText(f"{state} {pointed_at or text}")

    def _choose(self, refs: list[PartRef], place: Point | None) -> None:
        self._document.select(refs)
        if place is not None:
            self._document.place_requested.emit(place)

    def _follow_selection(self) -> None:
        tables, selection = self._tables, self._document.selection
        for table in (self.balance, self.barriers):
            table.mark(selection)
        self._summarise()
        if tables is None or tables.solution.model.dimension == 3 or not tables.barriers.parts:
            self._plotting.run(lambda monitor: None, is_heavy=False)
            return
        self._plotting.run(lambda monitor: _plot(tables.solution, selection))

    def _show_plot(self, plot: Plot | None) -> None:
        model = self._document.model
        is_block = model.dimension == 3 and model.barriers
        self.hint.setText(
            "Choose Barrier jumps above the viewport to see the jump over each barrier."
            if is_block
            else "The jump along the selected barrier is plotted here."
        )
        self.hint.setVisible(plot is None)
        if plot is not None and self.jump_view is None:
            from barrier_gui.gui.views.plots.plot_view import PlotView

            self.jump_view = PlotView(self)
            self.jump_view.read_out.connect(self._summarise)
            self._plot_layout.addWidget(self.jump_view)
        if self.jump_view is not None:
            self.jump_view.setVisible(plot is not None)
            if plot is not None:
                self.jump_view.show_plots([plot])


def _tabulate(solution: Solution) -> BudgetTables:
    from barrier_gui.scenes.budget_tables import budget_tables

    return budget_tables(solution)


def _plot(solution: Solution, selection: tuple[PartRef, ...]) -> Plot:
    from barrier_gui.scenes.curves import jump_plot

    return jump_plot(solution, selection)
