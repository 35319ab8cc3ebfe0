"""The views of a result: the viewport, the probe plot and the flow budget."""

from PySide6.QtCore import Qt

from barrier_gui.gui.views.budget_panel import BudgetPanel
from barrier_gui.gui.views.figure_export import FigureExports
from barrier_gui.gui.views.plots.pinning import Pinning
from barrier_gui.gui.views.plots.probe_plot import ProbePlot
from barrier_gui.gui.views.viewport.widget import Viewport
from barrier_gui.gui.workbench import Workbench


def install(workbench: Workbench) -> tuple[Viewport, ProbePlot]:
    viewport = Viewport(workbench)
    workbench.set_viewport_widget(viewport)
    workbench.menu("View").addMenu(viewport.toolbar.switch_menu)
    workbench.menu("Model").addMenu(viewport.toolbar.path_menu)
    workbench.menu("Solve").addSeparator()
    workbench.menu("Solve").addActions([viewport.toolbar.accurate, viewport.toolbar.error_map])

    below = Qt.DockWidgetArea.BottomDockWidgetArea
    probe_plot = ProbePlot(workbench)
    workbench.add_panel("Probe", probe_plot, below)
    Pinning(workbench, probe_plot)
    budget = BudgetPanel(workbench)
    workbench.add_panel("Budget", budget, below).visibilityChanged.connect(budget.set_in_sight)
    FigureExports(workbench, viewport, probe_plot)
    return viewport, probe_plot
