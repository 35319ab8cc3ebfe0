"""The workbench together with the views that are built on it."""

from barrier_gui.gui.canvas import Canvas
from barrier_gui.gui.views.plots.probe_plot import ProbePlot
from barrier_gui.gui.views.viewport.widget import Viewport
from barrier_gui.gui.workbench import Workbench


class FullWorkbench(Workbench):
    """For the menus and the lessons, which steer the views. The views know only `Workbench`."""

    canvas: Canvas
    viewport: Viewport
    probe_plot: ProbePlot
