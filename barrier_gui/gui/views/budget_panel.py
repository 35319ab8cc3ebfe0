"""Where the water enters and leaves, and how much of it crosses each barrier."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QToolButton, QVBoxLayout, QWidget

from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.views.part_table import PartTable
from barrier_gui.gui.views.plots.plot_area import PlotArea
from barrier_gui.gui.widgets import ElidedLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model, PartRef, Point
from barrier_gui.scenes.plots import Plot
from barrier_gui.scenes.tables import Table

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.scenes.budget_tables import BudgetTables

# Each table's caption, and what is plotted beside it: the first of these that the model has.
_PAGES = {
    "balance": ("Flows", ("rivers", "uplifts", "barriers")),
    "barriers": ("Barriers", ("barriers",)),
    "uplifts": ("Uplift", ("uplifts",)),
    "exits": ("Exit gradient", ()),
    "layers": ("Layers", ()),
}
_SIDE_BY_SIDE = [3350, 4650, 0, 0, 0, 2800]
_WIDEST_TABLE = 0.72  # of the panel


class BudgetPanel(QWidget):
    """Computes the budget only while it is visible.

    The first two tables stand side by side. A site needs room for names and plots, so it has
    one table at a time, chosen by `buttons` or by the selection.
    """

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.window)
        self._document, self._solving = workbench.document, workbench.solving
        self._answer = workbench.answer
        self._budget: BudgetTables | None = None
        self._contents: dict[str, Table] = {}
        self._page, self._laid_out = "balance", (["balance", "barriers"], 0)
        self._is_in_sight = self._wants_exit_gradients = False
        self._budgeting, self._plotting = LatestJob(self), LatestJob(self)
        self.tables = {page: PartTable(self) for page in _PAGES}
        self.balance, self.barriers = self.tables["balance"], self.tables["barriers"]
        self.barriers.setSortingEnabled(True)
        self.barriers.sortByColumn(1, Qt.SortOrder.DescendingOrder)
        self.plot_area = PlotArea(self)
        self.buttons = {page: self._button(page) for page in _PAGES}
        self.summary = ElidedLabel(" ", self)
        self.summary.setContentsMargins(8, 2, 8, 2)
        self._splitter = QSplitter(self, childrenCollapsible=False)
        for widget in (*self.tables.values(), self.plot_area):
            self._splitter.addWidget(widget)
        self._splitter.setSizes(_SIDE_BY_SIDE)
        foot = QHBoxLayout()
        for widget in (*self.buttons.values(), self.summary):
            foot.addWidget(widget, int(widget is self.summary))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._splitter, 1)
        layout.addLayout(foot)
        self._lay_out()

        self._budgeting.finished.connect(self._show_tables)
        self._plotting.finished.connect(self._show_plots)
        for job in (self._budgeting, self._plotting):
            job.failed.connect(self._document.message)
            workbench.closing.connect(job.cancel)
        for table in self.tables.values():
            table.parts_chosen.connect(self._choose)
        self.plot_area.read_out.connect(self._summarise)
        self._answer.changed.connect(self._refresh)
        self._solving.state_changed.connect(self._summarise)
        self._document.selection_changed.connect(self._follow_selection)
        self._document.model_replaced.connect(self._forget)
        workbench.theme_changed.connect(self._show_page)

    @property
    def is_idle(self) -> bool:
        return self._budgeting.is_idle and self._plotting.is_idle

    def set_in_sight(self, is_in_sight: bool) -> None:
        """Called by the dock, because Qt counts a widget behind another tab as visible."""
        self._is_in_sight = is_in_sight
        self._refresh()

    def show_exit_gradients(self) -> None:
        """A model with an uplift line has them unasked."""
        self._wants_exit_gradients, self._page = True, "exits"
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def _button(self, page: str) -> QToolButton:
        button = QToolButton(self, autoRaise=True)
        button.setText(_PAGES[page][0])
        button.setCheckable(True)
        button.clicked.connect(partial(self._turn_to, page))
        return button

    def _forget(self) -> None:
        self._wants_exit_gradients, self._page = False, "balance"

    def _refresh(self) -> None:
        solution, wants_exits = self._answer.solution, self._wants_exit_gradients
        if solution is None or not self._is_in_sight:
            self._budgeting.run(lambda monitor: (None, {}), is_heavy=False)
        else:
            self._budgeting.run(lambda monitor: _tabulate(solution, wants_exits))

    def _show_tables(self, result: tuple[BudgetTables | None, dict[str, Table]]) -> None:
        if result[0] is None and self._budget is None and self.plot_area.hint.text():
            return
        self._budget, self._contents = result
        for page, table in self.tables.items():
            table.show_table(self._contents.get(page))
        self._show_page()

    def _choose(self, refs: list[PartRef], place: Point | None) -> None:
        self._document.select(refs)
        if place is not None:
            self._document.place_requested.emit(place)

    def _follow_selection(self) -> None:
        for collection in {ref.collection for ref in self._document.selection[:1]}:
            if collection in _PAGES:
                self._page = collection
            elif collection in ("rivers", "wells", "leakage"):
                self._page = "balance"
        self._show_page()

    def _turn_to(self, page: str) -> None:
        self._page = page
        self._show_page()

    def _pages(self) -> list[str]:
        """Those to choose from; none if the tables stand side by side."""
        model = self._budget.solution.model if self._budget else None
        if model is None or not (_is_site(model) or "exits" in self._contents):
            return []
        return [page for page, table in self._contents.items() if table.names or page == "exits"]

    def _shown_pages(self) -> list[str]:
        pages = self._pages()
        return [self._page if self._page in pages else "balance"] if pages else [*_PAGES][:2]

    def _lay_out(self) -> None:
        pages, shown = self._pages(), self._shown_pages()
        for page, button in self.buttons.items():
            is_cautioned = page in self._contents and self._contents[page].cautions
            button.setText("\N{WARNING SIGN} " * bool(is_cautioned) + _PAGES[page][0])
            button.setVisible(len(pages) > 1 and page in pages)
            button.setChecked(page in shown)
            self.tables[page].setVisible(page in shown)
        wanted = self.tables[shown[0]].width_for_names() if pages else 0
        width = min(wanted, round(_WIDEST_TABLE * self.width()))
        self.plot_area.setVisible(shown != ["layers"])
        if (shown, width) != self._laid_out:  # otherwise the user's own sizes stay
            self._laid_out = shown, width
            alone = [*(width * (page in shown) for page in _PAGES), self.width() - width]
            self._splitter.setSizes(alone if pages else _SIDE_BY_SIDE)

    def _show_page(self) -> None:
        budget, selection = self._budget, self._document.selection
        for table in self.tables.values():
            table.mark(selection)
        self._lay_out()
        self._summarise()
        model = budget.solution.model if budget else None
        plotted = [name for name in _PAGES[self._shown_pages()[0]][1] if getattr(model, name, ())]
        if (
            budget is None
            or not plotted
            or (plotted[0] != "rivers" and budget.solution.model.dimension == 3)
        ):
            self._plotting.run(lambda monitor: [], is_heavy=False)
        else:
            self._plotting.run(lambda monitor: _plot(budget.solution, selection, plotted[0]))

    def _show_plots(self, plots: list[Plot]) -> None:
        model = self._document.model
        hint = "The jump along the selected barrier is plotted here."
        if model.dimension == 3 and model.barriers:
            hint = "Choose Barrier jumps above the viewport to see the jump over each barrier."
        if self._shown_pages() == ["exits"]:
            hint = _about_exits(self._contents["exits"])
        self.plot_area.show_plots(plots, hint)
        self._summarise()

    def _summarise(self, pointed_at: str = "") -> None:
        state, budget, page = self._solving.caveat, self._budget, self._shown_pages()[0]
        cautions, sentences = [], ["The budget appears here once the model is solved."]
        if budget is not None:
            selection = self._document.selection
            # A selected river's totals need the room, and the rows keep their warning signs.
            if page != "exits" and not any(ref.collection == "rivers" for ref in selection):
                cautions = list(self._contents[page].cautions.values())
            captions = [plot.caption for plot in self.plot_area.plots]
            sentences = [*cautions, *captions, budget.sum_over(selection), budget.summary]
        self.summary.set_tone("warning" if state or (cautions and not pointed_at) else "")
        self.summary.setText(f"{state} {pointed_at or ' '.join(sentences)}")


def _is_site(model: Model) -> bool:
    has_names = any(part.name for part in model.barriers + model.boundaries)
    return bool(model.wells or model.rivers or model.leakage or model.layers or has_names)


def _about_exits(table: Table) -> str:
    """The warnings in full, since the last line has no room for them."""
    if not table.names:
        return "No water leaves through a pressure boundary."
    usual = "Click a row to see where the water leaves most steeply."
    return " ".join(list(table.cautions.values())[:2]) or usual


def _tabulate(solution: Solution, wants_exits: bool) -> tuple[BudgetTables, dict[str, Table]]:
    from barrier_gui.scenes.budget_tables import budget_tables, layer_table
    from barrier_gui.scenes.uplift_views import exit_gradient_table, uplift_table

    budget = budget_tables(solution)
    contents = {"balance": budget.balance, "barriers": budget.barriers}
    if solution.model.uplifts or (wants_exits and solution.model.dimension == 2):
        contents |= {"uplifts": uplift_table(solution), "exits": exit_gradient_table(solution)}
    if solution.model.layers:
        contents["layers"] = layer_table(solution)
    return budget, contents


def _plot(solution: Solution, selection: tuple[PartRef, ...], collection: str) -> list[Plot]:
    from barrier_gui.scenes.part_plots import part_plots

    return part_plots(solution, selection, collection)
