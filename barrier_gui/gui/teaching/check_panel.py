"""Check accuracy: one button, and the answer in plain words."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from barrier_gui.analysis.accuracy import BUDGETS, Accuracy, check_accuracy
from barrier_gui.analysis.verdict import findings, roughly
from barrier_gui.gui.teaching.task_bar import TaskBar
from barrier_gui.gui.widgets import Choice, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.meshing import Monitor
from barrier_gui.model import Model
from barrier_gui.model.physics import same_physics

_OVERLAY = "accuracy check"
_INVITATION = (
    "The check solves this model again, with the enriched method on a refined mesh, and says how "
    "far the result on screen is from that one."
)


class CheckPanel(QWidget):
    """An edit of the physics outdates the result, and undoing the edit brings it back."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.accuracy: Accuracy | None = None
        self._workbench, self._document = workbench, workbench.document
        self._checking: Model | None = None
        self._was_current = False

        self.budget = Choice({name: name for name in BUDGETS})
        self.budget.setAccessibleName("Size budget")
        self.budget.set_value("standard")
        self.map, self.worst, self.adopt = buttons = [
            QPushButton(text) for text in ("Show the map", "Worst place", "Use its mesh and method")
        ]
        self.adopt.setToolTip("Make the check's result the one on screen; this can be undone")
        self.bar = TaskBar("Check", [self.budget], [*buttons])
        self.headlines = [PlainLabel(tone="heading", wrap=True) for _ in range(3)]
        self.details = [PlainLabel(wrap=True) for _ in range(3)]
        self._lay_out()

        self.bar.start_requested.connect(self.start)
        self.bar.finished.connect(self._take)
        self.map.clicked.connect(self._show_map)
        self.worst.clicked.connect(self._show_worst)
        self.adopt.clicked.connect(self._adopt)
        self._document.model_replaced.connect(self._forget)
        self._document.model_changed.connect(self._follow)
        self._follow()

    @property
    def is_current(self) -> bool:
        return self.accuracy is not None and same_physics(
            self.accuracy.solution.model, self._document.model
        )

    def start(self) -> None:
        model, solving = self._document.model, self._workbench.solving
        if self.bar.is_running:
            return
        if solving.is_stale or solving.solution is None:
            solving.solve_now()
        shown = solving.current_solution
        budget = BUDGETS[self.budget.value()][model.dimension]

        def check(monitor: Monitor) -> Accuracy:
            from barrier_gui.darcy import solve

            monitor.on_stage("Solving the model")
            solution = shown or solve(model, Monitor(is_cancelled=monitor.is_cancelled))
            return check_accuracy(replace(solution, model=model), budget, monitor)

        self._checking = model
        self.bar.run(check)

    def _lay_out(self) -> None:
        page, scroll = QWidget(), QScrollArea(widgetResizable=True)
        page.setBackgroundRole(QPalette.ColorRole.Base)
        grid = QGridLayout(page)
        grid.setContentsMargins(12, 8, 12, 4)
        grid.setHorizontalSpacing(22)
        grid.setVerticalSpacing(3)
        for column, labels in enumerate(zip(self.headlines, self.details, strict=True)):
            grid.setColumnStretch(column, 1)
            for row, label in enumerate(labels):
                label.setAlignment(Qt.AlignmentFlag.AlignTop)
                label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                grid.addWidget(label, row, column)
        grid.setRowStretch(1, 1)
        scroll.setWidget(page)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.bar)
        layout.addWidget(scroll, 1)

    def _take(self, accuracy: Accuracy) -> None:
        self.accuracy, self._was_current = accuracy, False
        self._follow()
        self._show_map()

    def _forget(self) -> None:
        self.bar.stop()
        self.bar.say("")
        self.accuracy = None

    def _follow(self) -> None:
        model, accuracy, is_current = self._document.model, self.accuracy, self.is_current
        for position, (name, nodes) in enumerate(BUDGETS.items()):
            caption = f"{name.capitalize()}: up to {nodes[model.dimension]:,} nodes"
            self.budget.setItemText(position, caption)
        if self.bar.is_running and self._checking and not same_physics(self._checking, model):
            self.bar.stop()
            self.bar.say("Stopped, because the model changed.", "warning")
        elif accuracy is not None and is_current != self._was_current:
            if is_current:
                self.bar.say("Its curve is in the Probe panel." if model.probes else "")
            else:
                self.bar.say("Out of date: the model has changed.", "warning")
        if is_current != self._was_current:
            reference = accuracy.reference if accuracy and is_current else None
            self._workbench.probe_plot.set_overlay(_OVERLAY, "Accuracy check", reference)
        self._was_current = is_current
        for button in (self.map, self.worst, self.adopt):
            button.setEnabled(is_current)
        self._show_findings(is_current)

    def _show_findings(self, is_current: bool) -> None:
        texts = [("How far off is this picture?", _INVITATION, False), *[("", "", False)] * 2]
        if self.accuracy is not None:
            model = self._document.model if is_current else self.accuracy.solution.model
            texts = list(findings(self.accuracy, model))
        for headline, details, (heading, text, needs_care) in zip(
            self.headlines, self.details, texts, strict=True
        ):
            headline.setText(heading)
            details.setText(text)
            details.set_tone("warning" if needs_care else "")
            for label in (headline, details):
                label.setEnabled(is_current or self.accuracy is None)

    def _show_map(self) -> None:
        accuracy, unit = self.accuracy, self._document.model.quantities.pressure
        if accuracy is None or accuracy.pressure_range == 0:
            return
        # A few cells at tips and junctions would otherwise take the whole range of colours.
        limit = max(accuracy.usual, 1e-6 * accuracy.pressure_range)
        title = f"p̂_h less the check, cut off at ±{roughly(limit, unit)}"
        values = accuracy.difference.clip(-limit, limit)
        solution = replace(accuracy.solution, model=self._document.model)
        unit = unit._replace(name=f"{unit.name} error")
        self._workbench.viewport.show_custom_field(title, solution, values, unit)

    def _show_worst(self) -> None:
        if self.accuracy is not None:
            self._document.place_requested.emit(self.accuracy.largest_place)

    def _adopt(self) -> None:
        if self.accuracy is not None:
            better = self.accuracy.reference.model
            model = replace(self._document.model, mesh=better.mesh, method=better.method)
            self._document.edit(model, "Use the check's mesh and method")
