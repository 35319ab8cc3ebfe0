"""File > Export, for a run: its hydrographs, its fields at many times, and their animation."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from barrier_gui.gui.exchange.saving import export_in_background, name_for
from barrier_gui.gui.views.hydrograph_panel import HydrographPanel
from barrier_gui.gui.views.time_bar import TimeBar
from barrier_gui.gui.views.viewport.widget import Viewport
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model.timeline import even_times
from barrier_gui.scenes.hydrographs import hydrograph_plot


class RunExports(QObject):
    def __init__(
        self, workbench: Workbench, viewport: Viewport, bar: TimeBar, graphs: HydrographPanel
    ) -> None:
        super().__init__(workbench)
        self._workbench, self._viewport, self._bar, self._graphs = workbench, viewport, bar, graphs
        menu = workbench.menu("File/Export")
        self._actions = [
            menu.addSeparator(),
            menu.addAction("Hydrographs (CSV)…", self._export_table),
            menu.addAction("Hydrograph plot…", self._export_plot),
            menu.addAction("Time series for ParaView (PVD)…", self._export_fields),
            menu.addAction("Animation (GIF)…", self._export_animation),
        ]
        workbench.answer.state_changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        answer = self._workbench.answer
        for action in self._actions:
            action.setVisible(answer.time is not None)
            action.setEnabled(answer.current_solution is not None)
        self._actions[2].setEnabled(
            self._actions[1].isEnabled() and bool(answer.time is not None and self._graphs.refs)
        )

    def _export_table(self) -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            from barrier_gui.files.run_results import write_hydrographs

            name, write = (
                name_for(solution, "hydrographs.csv"),
                partial(write_hydrographs, solution),
            )
            export_in_background(self._workbench, name, "CSV table (*.csv)", write)

    def _export_plot(self) -> None:
        if (solution := self._workbench.answer.current_solution) is None:
            return
        refs, options = self._graphs.refs, self._graphs.options

        def write(path: Path) -> None:
            from barrier_gui.scenes.report.files import save_plots

            save_plots([hydrograph_plot(solution, solution.model, refs, options)], solution, path)

        filters = "SVG drawing (*.svg);;PDF (*.pdf);;PNG image (*.png)"
        export_in_background(self._workbench, name_for(solution, "hydrographs.svg"), filters, write)

    def _export_fields(self) -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            from barrier_gui.files.results import write_pvd

            name, write = name_for(solution, "solution.pvd"), partial(write_pvd, solution)
            export_in_background(self._workbench, name, "ParaView collection (*.pvd)", write)

    def _export_animation(self) -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            from barrier_gui.scenes.report.animation import FRAMES, write_animation

            times = even_times(solution.model, FRAMES, self._bar.scale.value()).tolist()
            options = self._viewport.director.options
            camera = None if options.is_map else self._viewport.panes.camera
            write = partial(write_animation, solution, options, times, camera)
            export_in_background(
                self._workbench, name_for(solution, "run.gif"), "GIF (*.gif)", write
            )
