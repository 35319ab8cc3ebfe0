"""File > Export: the fields, the probes, the budget and the features as data."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QInputDialog

from barrier_gui.files.gis_out import GIS_FILTER, write_features
from barrier_gui.gui.exchange.saving import ask_where_to_save
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import PartRef

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


class DataExports(QObject):
    """A result can be exported only while it is that of the model on screen."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench = workbench
        menu = workbench.menu("File/Export")
        menu.addSeparator()
        self._fields = menu.addAction("Fields for ParaView (&VTU)…", self._export_fields)
        self._probe = menu.addAction("Probe profile (&CSV)…", self._export_probe)
        self._summary = menu.addAction("Summary and budget (&JSON)…", self._export_summary)
        self._features = menu.addAction("Barriers and fractures (GIS)…", self._export_features)
        workbench.solving.state_changed.connect(self._enable)
        workbench.solving.solution_changed.connect(self._enable)
        workbench.document.model_changed.connect(self._enable)
        self._enable()

    def _solution(self) -> "Solution | None":
        solving = self._workbench.solving
        return None if solving.is_stale or solving.is_preview else solving.solution

    def _enable(self) -> None:
        model, solution = self._workbench.document.model, self._solution()
        self._fields.setEnabled(solution is not None)
        self._summary.setEnabled(solution is not None)
        self._probe.setEnabled(solution is not None and bool(model.probes))
        self._features.setEnabled(model.dimension == 2 and bool(model.barriers or model.fractures))

    def _export_fields(self) -> None:
        if (solution := self._solution()) is not None:
            from barrier_gui.files.results import write_vtu

            self._export("solution.vtu", "VTK grid (*.vtu)", partial(write_vtu, solution))

    def _export_summary(self) -> None:
        if (solution := self._solution()) is not None:
            from barrier_gui.files.results import write_summary

            self._export("summary.json", "JSON (*.json)", partial(write_summary, solution))

    def _export_probe(self) -> None:
        solution, probes = self._solution(), self._workbench.document.model.probes
        if solution is not None and (position := self._choose_probe()) is not None:
            from barrier_gui.files.results import write_probe

            write = partial(write_probe, solution, probes[position])
            self._export(f"probe-{position + 1}.csv", "CSV table (*.csv)", write)

    def _export_features(self) -> None:
        model = self._workbench.document.model
        self._export("features.gpkg", GIS_FILTER, partial(write_features, model))

    def _choose_probe(self) -> int | None:
        document = self._workbench.document
        refs = [PartRef("probes", position) for position in range(len(document.model.probes))]
        if len(refs) == 1:
            return 0
        labels = [document.model.label(ref) for ref in refs]
        selected = next((ref.position for ref in refs if ref in document.selection), 0)
        label, is_chosen = QInputDialog.getItem(
            self._workbench.window, "Export a probe", "Probe", labels, selected, editable=False
        )
        return labels.index(label) if is_chosen else None

    def _export(self, name: str, filters: str, write: Callable[[Path], None]) -> None:
        if (path := ask_where_to_save(self._workbench, name, filters)) is None:
            return
        task = BackgroundTask(lambda monitor: write(path), self)
        task.finished.connect(lambda _: self._workbench.document.message.emit(f"Wrote {path}"))
        task.failed.connect(partial(self._workbench.show_error, "The file was not written"))
        task.start()
