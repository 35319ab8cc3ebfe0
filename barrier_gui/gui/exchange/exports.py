"""File > Export: the fields, profiles, residuals, the budget and the features as data."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QInputDialog

from barrier_gui.analysis.verdict import answer_title
from barrier_gui.files.gis_out import GIS_FILTER, write_capture_zones, write_features
from barrier_gui.gui.exchange.saving import export_in_background, name_for
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import KINDS

_CSV_FILTER = "CSV table (*.csv)"


class DataExports(QObject):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench = workbench
        menu = workbench.menu("File/Export")
        menu.addSeparator()
        self._fields = menu.addAction("Fields for ParaView (&VTU)…", self._export_fields)
        self._probe = menu.addAction("Probe profile (&CSV)…", self._export_probe)
        self._river = menu.addAction("River prof&ile (CSV)…", self._export_river)
        self._residuals = menu.addAction("Observatio&ns (CSV)…", self._export_residuals)
        self._summary = menu.addAction("Summary and budget (&JSON)…", self._export_summary)
        self._features = menu.addAction("Barriers and fractures (GIS)…", self._export_features)
        self._zones = menu.addAction("Capture &zones (GIS)…", self._export_zones)
        workbench.answer.state_changed.connect(self._enable)
        workbench.document.model_changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        model, solution = self._workbench.document.model, self._workbench.answer.current_solution
        self._fields.setEnabled(solution is not None)
        self._summary.setEnabled(solution is not None)
        self._probe.setEnabled(solution is not None and bool(model.probes))
        for action, parts in (
            (self._river, model.rivers),
            (self._residuals, model.observations),
            (self._zones, model.dimension == 2 and model.wells and model.travel_times),
        ):
            action.setVisible(bool(parts))
            action.setEnabled(solution is not None)
        self._features.setEnabled(model.dimension == 2 and bool(model.barriers or model.fractures))

    def _export_fields(self) -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            from barrier_gui.files.results import write_vtu

            export_in_background(
                self._workbench,
                name_for(solution, "solution.vtu"),
                "VTK grid (*.vtu)",
                partial(write_vtu, solution),
            )

    def _export_summary(self) -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            from barrier_gui.files.results import write_summary

            export_in_background(
                self._workbench,
                name_for(solution, "summary.json"),
                "JSON (*.json)",
                partial(write_summary, solution),
            )

    def _export_probe(self) -> None:
        solution = self._workbench.answer.current_solution
        probes = self._workbench.document.model.probes
        if solution is not None and (position := self._choose("probes")) is not None:
            from barrier_gui.files.results import write_probe

            write = partial(write_probe, solution, probes[position])
            export_in_background(
                self._workbench,
                name_for(solution, f"probe-{position + 1}.csv"),
                _CSV_FILTER,
                write,
            )

    def _export_river(self) -> None:
        solution = self._workbench.answer.current_solution
        if solution is not None and (position := self._choose("rivers")) is not None:
            from barrier_gui.scenes.report.site_tables import write_river_profile

            name = name_for(solution, f"river-{position + 1}.csv")
            write = partial(write_river_profile, solution, position)
            export_in_background(self._workbench, name, _CSV_FILTER, write)

    def _export_residuals(self) -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            from barrier_gui.scenes.report.site_tables import write_residuals

            name, write = name_for(solution, "residuals.csv"), partial(write_residuals, solution)
            export_in_background(self._workbench, name, _CSV_FILTER, write)

    def _export_zones(self) -> None:
        if (solution := self._workbench.answer.current_solution) is None:
            return

        def write(path: Path) -> None:
            from barrier_gui.analysis.paths.capture_zones import require_zones

            write_capture_zones(
                solution.model, require_zones(solution), path, answer_title(solution)
            )

        name = name_for(solution, "capture-zones.gpkg")
        export_in_background(self._workbench, name, GIS_FILTER, write)

    def _export_features(self) -> None:
        model = self._workbench.document.model
        export_in_background(
            self._workbench, "features.gpkg", GIS_FILTER, partial(write_features, model)
        )

    def _choose(self, collection: str) -> int | None:
        document = self._workbench.document
        refs, noun = document.model.refs(collection), KINDS[collection].noun
        if len(refs) == 1:
            return 0
        labels = [document.model.label(ref) for ref in refs]
        selected = next((ref.position for ref in refs if ref in document.selection), 0)
        label, is_chosen = QInputDialog.getItem(
            self._workbench.window, f"Export a {noun}", noun.capitalize(), labels, selected, False
        )
        return labels.index(label) if is_chosen else None
