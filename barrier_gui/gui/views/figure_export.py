"""File > Export: figures for a report, and contours and flow paths for a GIS."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from barrier_gui.files.gis_out import GIS_FILTER
from barrier_gui.gui.exchange.saving import export_in_background, name_for
from barrier_gui.gui.views.plots.probe_plot import ProbePlot
from barrier_gui.gui.views.viewport.widget import Viewport
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import KINDS
from barrier_gui.scenes.plots import Plot

_PLOT_FILTER = "SVG drawing (*.svg);;PDF document (*.pdf);;PNG image (*.png)"
# By collection: the command's caption, and the suggested name.
_PLOTS = {
    "barriers": ("Plot of the jump along a &barrier", "jump.svg"),
    "rivers": ("Plot of a &river's gain and loss", "river.svg"),
    "uplifts": ("Plot of the &uplift", "uplift.svg"),
    "observations": ("Plot of computed against measured", "observations.svg"),
}
_WIDTH_SETTING = "views/figure_width"
_SIZE_LIMITS = 300, 8000  # pixels


class SizeDialog(QDialog):
    """The height follows the width until it is set on its own."""

    def __init__(self, parent: QWidget, width: int, height_for: Callable[[int], int]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export the fields")
        self._height_for = height_for
        self._is_height_chosen = False
        self.across, self.down = QSpinBox(), QSpinBox()
        form = QFormLayout(self)
        form.addRow(PlainLabel("The figure shows the viewport's view, on white.", tone="muted"))
        for caption, box in (("&Width", self.across), ("&Height", self.down)):
            box.setRange(*_SIZE_LIMITS)
            box.setSingleStep(100)
            box.setSuffix(" pixels")
            form.addRow(caption, box)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        self.across.setValue(width)
        self._follow_width()
        self.across.valueChanged.connect(self._follow_width)
        self.down.valueChanged.connect(self._keep_height)

    def _follow_width(self) -> None:
        if not self._is_height_chosen:
            self.down.setValue(self._height_for(self.across.value()))
            self._is_height_chosen = False

    def _keep_height(self) -> None:
        self._is_height_chosen = True


class FigureExports(QObject):
    """A result can be exported only while it is that of the model on screen."""

    def __init__(self, workbench: Workbench, viewport: Viewport, probes: ProbePlot) -> None:
        super().__init__(workbench)
        self._workbench, self._viewport = workbench, viewport
        self._probes = probes
        menu = workbench.menu("File/Export")
        self.fields = menu.addAction("&Figure of the fields (PNG)…", self._export_fields)
        self.probes = menu.addAction("&Probe plot (SVG, PDF)…", self._export_probes)
        self._plots = {
            collection: menu.addAction(
                f"{caption} (SVG, PDF)…", partial(self._export_plot, collection)
            )
            for collection, (caption, _) in _PLOTS.items()
        }
        self.contours = menu.addAction("C&ontours (GIS)…", self._export_contours)
        self.paths = menu.addAction("F&low paths (GIS)…", self._export_paths)
        workbench.answer.state_changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        model = self._workbench.document.model
        is_ready = self._workbench.answer.current_solution is not None
        for action, has_content in (
            (self.fields, True),
            (self.probes, model.probes),
            (self._plots["barriers"], model.dimension == 2 and model.barriers),
            (self._plots["rivers"], model.rivers),
            (self._plots["uplifts"], model.uplifts),
            (self._plots["observations"], any(o.pressure is not None for o in model.observations)),
            (self.contours, True),
            (self.paths, model.particles),
        ):
            action.setEnabled(is_ready and bool(has_content))
        for collection, action in self._plots.items():
            action.setVisible(
                bool(getattr(model, collection)) or not KINDS[collection].is_for_sites
            )

    def _export_fields(self) -> None:
        from barrier_gui.scenes.report.field_figure import field_figure, natural_height

        panes, settings = self._viewport.panes, self._workbench.settings
        if (solution := self._workbench.answer.current_solution) is None:
            return
        options, camera = self._viewport.director.options, panes.camera
        saved = str(settings.value(_WIDTH_SETTING))
        width = int(saved) if saved.isdecimal() and len(saved) < 6 else 2100
        dialog = SizeDialog(
            self._workbench.window, width, partial(natural_height, solution, options)
        )
        is_accepted, size = dialog.exec(), (dialog.across.value(), dialog.down.value())
        dialog.deleteLater()
        if not is_accepted:
            return
        settings.setValue(_WIDTH_SETTING, size[0])

        def write(path: Path) -> None:
            from barrier_gui.analysis.paths.tracing import trace_paths
            from barrier_gui.scenes.report.files import save_figure

            save_figure(field_figure(solution, options, size, camera, trace_paths(solution)), path)

        export_in_background(
            self._workbench, name_for(solution, "fields.png"), "PNG image (*.png)", write
        )

    def _export_probes(self) -> None:
        if (solution := self._workbench.answer.current_solution) is None:
            return
        plot, name = self._probes.plotter(solution), name_for(solution, "probes.svg")
        export_in_background(
            self._workbench, name, _PLOT_FILTER, lambda path: _write_plots(plot(), path)
        )

    def _export_plot(self, collection: str) -> None:
        if (solution := self._workbench.answer.current_solution) is None:
            return
        selection = self._workbench.document.selection

        def write(path: Path) -> None:
            from barrier_gui.scenes.part_plots import part_plots
            from barrier_gui.scenes.report.files import save_plots

            save_plots(part_plots(solution, selection, collection), solution, path)

        name = name_for(solution, _PLOTS[collection][1])
        export_in_background(self._workbench, name, _PLOT_FILTER, write)

    def _export_contours(self) -> None:
        if (solution := self._workbench.answer.current_solution) is None:
            return

        def write(path: Path) -> None:
            from barrier_gui.scenes.report.files import write_contours

            write_contours(solution, path)

        export_in_background(
            self._workbench, name_for(solution, "contours.gpkg"), GIS_FILTER, write
        )

    def _export_paths(self) -> None:
        if (solution := self._workbench.answer.current_solution) is None:
            return

        def write(path: Path) -> None:
            from barrier_gui.analysis.paths.tracing import trace_paths
            from barrier_gui.scenes.report.files import write_paths

            write_paths(solution, trace_paths(solution), path)

        export_in_background(self._workbench, name_for(solution, "paths.gpkg"), GIS_FILTER, write)


def _write_plots(plots: list[Plot], path: Path) -> None:
    from barrier_gui.scenes.report.files import save_figure
    from barrier_gui.scenes.report.plot_figure import plot_figure

    save_figure(plot_figure(plots), path)
