"""The convergence study: its table and plot fill as the meshes are solved."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import (
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.analysis.convergence import (
    MESH_COUNTS,
    NOT_FOR_LAYERS,
    Study,
    finest_nodes,
    run_study,
)
from barrier_gui.files.atomic import describe_os_error
from barrier_gui.files.tables_out import write_table
from barrier_gui.gui.exchange.saving import ask_where_to_save
from barrier_gui.gui.model_edits import METHOD_TITLES, method_name
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.task_bar import TaskBar
from barrier_gui.gui.teaching.sketches.sketch_file import PICTURE_FILTERS, write_sketch
from barrier_gui.gui.teaching.study.plot import StudyPlot
from barrier_gui.gui.teaching.study.table import StudyTable, study_columns
from barrier_gui.gui.widgets import Choice, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model.physics import same_physics
from barrier_gui.runtime import Monitor

_FIRST_COUNT = 5
_INVITATION = "The study solves this model on ever finer meshes, and measures how the errors fall."


class StudyPanel(QWidget):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.study: Study | None = None
        self._workbench, self._document = workbench, workbench.document
        self._steps: list[Study] = []  # the worker appends to it
        self._model_method = ""

        self.method = Choice({method: method_name(method) for method in METHOD_TITLES})
        self.method.setAccessibleName("Method")
        self.count = Choice(dict.fromkeys(MESH_COUNTS, ""))
        self.count.setAccessibleName("Meshes")
        self.count.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.count.set_value(_FIRST_COUNT)
        self.save_table, self.save_picture = QPushButton("CSV…"), QPushButton("Picture…")
        self.bar = TaskBar("Run", [self.method, self.count], [self.save_table, self.save_picture])
        self.table, self.note, self.plot = StudyTable(), PlainLabel(wrap=True), StudyPlot()
        self._lay_out()

        self.bar.start_requested.connect(self.start)
        self.bar.progressed.connect(self._show_study)
        self.bar.finished.connect(self._show_study)
        self.save_table.clicked.connect(self._export_table)
        self.save_picture.clicked.connect(self._export_picture)
        self._document.model_replaced.connect(self._forget)
        self._document.model_changed.connect(self._follow)
        workbench.theme_changed.connect(self._show_study)
        self._forget()
        self._follow()

    def start(self, method: str = "") -> None:
        self.method.set_value(method or self.method.value())
        model = replace(self._document.model, method=self.method.value())
        count = self.count.value()
        steps = self._steps = []

        def study(monitor: Monitor) -> None:
            for step in run_study(model, count, monitor):
                steps.append(step)

        self._show_study()
        self.bar.run(study)

    def _lay_out(self) -> None:
        self.note.setContentsMargins(8, 2, 8, 4)
        left, body, layout = QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        left.addWidget(self.table, 1)
        left.addWidget(self.note)
        body.addLayout(left, 62)
        body.addWidget(self.plot, 38)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.bar)
        layout.addLayout(body, 1)

    def _forget(self) -> None:
        self.bar.stop()
        self.bar.say("")
        self._steps, self._model_method = [], ""
        self._show_study()

    def _follow(self) -> None:
        model = self._document.model
        if model.method != self._model_method:
            self._model_method = model.method
            self.method.set_value(model.method)
        self.bar.setEnabled(not model.layers)
        if not (self._document.is_dragging or model.layers):
            for position, count in enumerate(MESH_COUNTS):
                nodes = int(float(f"{finest_nodes(model, count):.2g}"))
                self.count.setItemText(position, f"{count} meshes, to about {nodes:,} nodes")
        self._show_note()

    def _show_study(self) -> None:
        self.study = self.plot.study = study = self._steps[-1] if self._steps else None
        self.table.show_study(study)
        for button in (self.save_table, self.save_picture):
            button.setEnabled(study is not None and study.rows[0].errors is not None)
        self.plot.update()
        self._show_note()

    def _show_note(self) -> None:
        study, model = self.study, self._document.model
        is_outdated = study is not None and not same_physics(
            study.model, replace(model, method=study.model.method, mesh=study.model.mesh)
        )
        self.note.set_tone("warning" if is_outdated else "muted")
        if model.layers:
            self.note.setText(NOT_FOR_LAYERS)
        elif is_outdated:
            self.note.setText("Out of date: the model has changed since this study began.")
        else:
            self.note.setText(typeset(_describe(study)) if study else _INVITATION)

    def _export_table(self) -> None:
        if self.study is not None:
            columns = study_columns(self.study)
            header = [column.name for column in columns]
            rows = zip(*(column.values for column in columns), strict=True)
            self._export("CSV table (*.csv)", lambda path: write_table(path, header, rows))

    def _export_picture(self) -> None:
        self._export(PICTURE_FILTERS, lambda path: write_sketch(self.plot, path))

    def _export(self, filters: str, write: Callable[[Path], None]) -> None:
        if (path := ask_where_to_save(self._workbench, "convergence", filters)) is None:
            return
        try:
            write(path)
        except OSError as error:
            self._workbench.show_error("The study was not exported", describe_os_error(error))
        else:
            self._document.message.emit(f"Exported {path}")


def _describe(study: Study) -> str:
    if study.is_exact:
        shapes = "squares" if study.model.dimension == 2 else "cubes"
        text = f"L² errors against the exact solution, on N {shapes} a side."
        if study.rows[0].paper and study.model.method != "condensed":
            text += " The paper's figures are for its own method."
        return text
    text = (
        "Root-mean-square distances from the finest mesh's p̂_h and velocity, without local "
        "refinement. That mesh has errors too, so the last order may be too high."
    )
    if study.model.wells:
        text += " At a well the velocity is unbounded, so its order means little."
    return text
