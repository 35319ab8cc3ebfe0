"""File > Export: what a client is handed. The map, a report, a GeoTIFF and the parts' layers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout

from barrier_gui.gui.exchange.saving import export_in_background, name_for
from barrier_gui.gui.views.map_dialog import FORMATS, MapDialog
from barrier_gui.gui.views.viewport.director import Director
from barrier_gui.gui.widgets import NumberField, PlainLabel
from barrier_gui.gui.widgets.actions import command
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model, ModelError
from barrier_gui.model.wording import sentence
from barrier_gui.scenes.options import ViewOptions

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


class PixelDialog(QDialog):
    """Asks for the size of a GeoTIFF's pixels."""

    def __init__(self, workbench: Workbench, model: Model) -> None:
        from barrier_gui.scenes.report.geotiff import usual_pixel

        super().__init__(workbench.window)
        self.setWindowTitle("Export the field")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._model, length = model, model.quantities.length
        self.pixel = NumberField(usual_pixel(model), length, name="The pixel", positive=True)
        self.counts = PlainLabel(wrap=True)
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        form = QFormLayout(self)
        form.addRow(
            PlainLabel("Each pixel holds the field on screen, at its centre.", tone="muted")
        )
        form.addRow(length.label("&Pixel size"), self.pixel)
        form.addRow(self.counts)
        form.addRow(self.buttons)
        self.pixel.textChanged.connect(self._count)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._count()

    def _count(self) -> None:
        from barrier_gui.scenes.report.geotiff import pixel_grid

        try:
            across, down = pixel_grid(self._model, self.pixel.value() or 1)[1]
            text, is_fine = f"{across:,} × {down:,} pixels", True
        except ModelError as error:
            text, is_fine = f"{sentence(str(error))}.", False
        self.counts.setText(text)
        self.counts.set_tone("" if is_fine else "error")
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(is_fine)


class MapExports(QObject):
    """Each holds the field and the answer on screen, and is offered while those are up to date."""

    def __init__(self, workbench: Workbench, director: Director) -> None:
        super().__init__(workbench)
        self._workbench, self._director = workbench, director
        menu = workbench.menu("File/Export")
        self._actions = [
            command(menu, caption, partial(self._with_solution, run), keys=keys)
            for caption, run, keys in (
                ("&Map (PDF, SVG, PNG)…", self._set_up_map, "Ctrl+P"),
                ("Report (&HTML)…", self._export_report, ""),
                ("Field (Geo&TIFF)…", self._ask_for_pixel, ""),
                ("Parts with their results (&GeoPackage)…", self._export_parts, ""),
            )
        ]
        menu.addSeparator()
        workbench.answer.state_changed.connect(self._enable)
        self._enable()

    @property
    def _options(self) -> ViewOptions:
        return replace(self._director.options, window=None)

    def _enable(self) -> None:
        for action in self._actions:
            action.setEnabled(self._workbench.answer.current_solution is not None)
        self._actions[-1].setVisible(self._workbench.document.model.domain.dimension == 2)

    def _with_solution(self, run: "Callable[[Solution], None]") -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            display = self._workbench.document.model.display  # the solver may not have seen it yet
            run(replace(solution, model=replace(solution.model, display=display)))

    def _set_up_map(self, solution: "Solution") -> None:
        dialog, options = MapDialog(self._workbench.window, solution, self._options), self._options

        def export() -> None:
            document, page, kind = self._workbench.document, dialog.page, dialog.format.value()
            document.edit(document.model.with_display(figure=page), "Set up the map's figure")

            def write(path: Path) -> None:
                from barrier_gui.scenes.report.files import save_figure
                from barrier_gui.scenes.report.map_figure import map_figure

                save_figure(map_figure(solution, options, page), path)

            name, wanted = name_for(solution, f"map.{kind}"), f"{FORMATS[kind]} (*.{kind})"
            export_in_background(self._workbench, name, wanted, write)

        dialog.accepted.connect(export)
        dialog.open()

    def _export_report(self, solution: "Solution") -> None:
        options = self._options

        def write(path: Path) -> None:
            from barrier_gui.scenes.report.html_report import write_report

            write_report(solution, options, path)

        name = name_for(solution, "report.html")
        export_in_background(self._workbench, name, "Web page (*.html)", write)

    def _ask_for_pixel(self, solution: "Solution") -> None:
        from barrier_gui.scenes.report.geotiff import write_geotiff

        dialog = PixelDialog(self._workbench, solution.model)

        def export() -> None:
            write = partial(write_geotiff, solution, self._options, dialog.pixel.value() or 1)
            name = name_for(solution, "field.tif")
            export_in_background(self._workbench, name, "GeoTIFF (*.tif *.tiff)", write)

        dialog.accepted.connect(export)
        dialog.open()

    def _export_parts(self, solution: "Solution") -> None:
        from barrier_gui.scenes.report.part_layers import write_part_layers

        name, write = name_for(solution, "parts.gpkg"), partial(write_part_layers, solution)
        export_in_background(self._workbench, name, "GeoPackage (*.gpkg)", write)
