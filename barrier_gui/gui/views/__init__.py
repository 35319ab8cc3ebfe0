"""The views of a result: the viewport, the probe plot, the budget and the observations."""

from PySide6.QtCore import Qt

from barrier_gui.gui.views.budget_panel import BudgetPanel
from barrier_gui.gui.views.colours_dialog import ColoursDialog
from barrier_gui.gui.views.figure_export import FigureExports
from barrier_gui.gui.views.hydrograph_panel import HydrographPanel
from barrier_gui.gui.views.map_exports import MapExports
from barrier_gui.gui.views.observations_panel import ObservationsPanel
from barrier_gui.gui.views.plots.pinning import Pinning
from barrier_gui.gui.views.plots.probe_plot import ProbePlot
from barrier_gui.gui.views.run_exports import RunExports
from barrier_gui.gui.views.time_bar import TimeBar
from barrier_gui.gui.views.viewport.widget import Viewport
from barrier_gui.gui.workbench import Workbench


def install(workbench: Workbench) -> tuple[Viewport, ProbePlot]:
    viewport = Viewport(workbench)
    workbench.set_viewport_widget(viewport)
    workbench.menu("View").addMenu(viewport.toolbar.switch_menu)
    workbench.menu("View").addAction(viewport.toolbar.colours)
    viewport.toolbar.colours.triggered.connect(lambda: _show_colours(workbench, viewport))
    workbench.menu("Model").addMenu(viewport.toolbar.path_menu)
    workbench.menu("Solve").addSeparator()
    workbench.menu("Solve").addActions([viewport.toolbar.accurate, viewport.toolbar.error_map])

    below = Qt.DockWidgetArea.BottomDockWidgetArea
    probe_plot = ProbePlot(workbench)
    workbench.add_panel("Probe", probe_plot, below)
    Pinning(workbench, probe_plot)
    budget = BudgetPanel(workbench)
    workbench.add_panel("Budget", budget, below).visibilityChanged.connect(budget.set_in_sight)
    _add_exit_gradient_command(workbench, budget)
    ObservationsPanel(workbench)
    MapExports(workbench, viewport.director)
    FigureExports(workbench, viewport, probe_plot)
    time_bar = TimeBar(workbench, lambda: viewport.director.is_idle)
    RunExports(workbench, viewport, time_bar, HydrographPanel(workbench))
    return viewport, probe_plot


def _show_colours(workbench: Workbench, viewport: Viewport) -> None:
    dialog = workbench.window.findChild(ColoursDialog) or ColoursDialog(workbench, viewport)
    dialog.show()
    dialog.activateWindow()


def _add_exit_gradient_command(workbench: Workbench, budget: BudgetPanel) -> None:
    """For a section through a wall, which has no uplift line to say that it is a section."""
    document = workbench.document

    def show() -> None:
        workbench.show_panel("Budget")
        budget.show_exit_gradients()

    def offer() -> None:
        action.setVisible(document.offers_site_tools and document.model.dimension == 2)

    action = workbench.menu("Solve").addAction("Show the e&xit gradients", show)
    document.site_tools_changed.connect(offer)
    document.model_changed.connect(offer)
    offer()
