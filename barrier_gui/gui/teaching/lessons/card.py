"""The panel that leads through a lesson, setting the window up for each step."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.parts.resistance_slider import ResistanceSlider
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.teaching.lessons.fitted_text import FittedText
from barrier_gui.gui.teaching.lessons.step import LessonStep
from barrier_gui.gui.teaching.lessons.texts import LESSONS
from barrier_gui.gui.teaching.panel_space import PanelSpace
from barrier_gui.gui.teaching.study_panels import StudyPanels
from barrier_gui.gui.views.hydrograph_panel import HydrographPanel
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.model import Model, PartRef
from barrier_gui.runtime import Monitor
from barrier_gui.scenes.hydrographs import GraphOptions

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_LEFT = Qt.DockWidgetArea.LeftDockWidgetArea
_OVERLAY = "lesson"
_WIDTH_IN_DIGITS = 36
_SHARES_OF_WINDOW = (0.19, 0.25)


class LessonCard(QWidget):
    """Replaces the panels on the left during a lesson. Opening another model ends the lesson."""

    def __init__(self, workbench: FullWorkbench, space: PanelSpace, panels: StudyPanels) -> None:
        super().__init__()
        self.title, self.position = "", 0
        self.steps: tuple[LessonStep, ...] = ()
        self._workbench, self._document = workbench, workbench.document
        self._space, self._panels = space, panels
        self._is_loading = self._showed_mesh = self._has_own_work = False
        self.comparing = LatestJob(self)

        self.heading, self.counter = PlainLabel(tone="heading", wrap=True), PlainLabel(tone="muted")
        self.text = FittedText()
        self.slider = ResistanceSlider(self._document)
        self.back, self.next = QPushButton("Back"), QPushButton("Next")
        self._lay_out()
        self._dock = workbench.add_panel("Lesson", self, _LEFT)
        self._dock.hide()
        self._dock.toggleViewAction().setVisible(False)

        # A presenter's clicker sends these two keys.
        for button, key, step in ((self.back, "PgUp", -1), (self.next, "PgDown", 1)):
            button.clicked.connect(partial(self._move, step))
            button.setToolTip(key)
            QShortcut(QKeySequence(key), self, button.click)
        self._dock.toggleViewAction().toggled.connect(self._follow_closing)
        self._document.model_replaced.connect(self._follow_replacement)
        self._document.undo_stack.indexChanged.connect(self._ignore_invited_edits)
        self.comparing.finished.connect(self._show_comparison)
        self.comparing.failed.connect(self._document.message)

    def begin(self, title: str) -> None:
        if not self._workbench.confirm_discard():
            return
        if not self.steps:
            self._showed_mesh = self._workbench.canvas.mesh_action.isChecked()
        self.title, self.steps = title, LESSONS[title]()
        window = self._workbench.window
        self._space.hide(self, lambda d: d is not self._dock and window.dockWidgetArea(d) == _LEFT)
        self._dock.show()
        self._fit_width()
        self._reset(self.steps[0].model)
        self._show_step(0)
        self.next.setFocus()

    def end(self) -> None:
        """Close the lesson, and leave its model open."""
        if self.steps:
            self.steps = ()
            self._compare_with(None)
            self._dock.hide()
            self._space.release(self)
            self._panels.put_away()
            self._workbench.canvas.show_mesh(self._showed_mesh)
            is_site = self._document.model.tolerance is not None
            self._workbench.viewport.show_view("accurate" if is_site else "both")

    def uses(self, dock: QWidget) -> bool:
        titles = ("Lesson", self.steps[self.position].panel) if self.steps else ()
        return dock.objectName() in titles

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange and self.steps:
            self._fit_width()

    def _lay_out(self) -> None:
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        for control in (self.back, self.counter, self.next):
            buttons.addWidget(control)
        self.counter.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for widget in (self.heading, self.text, self.slider):
            layout.addWidget(widget, int(widget is self.text))
        layout.addLayout(buttons)

    def _fit_width(self) -> None:
        window = self._workbench.window
        width = self.fontMetrics().horizontalAdvance("0" * _WIDTH_IN_DIGITS)
        least, most = (round(share * window.width()) for share in _SHARES_OF_WINDOW)
        window.resizeDocks([self._dock], [min(max(width, least), most)], Qt.Orientation.Horizontal)

    def _move(self, step: int) -> None:
        if self.position + step < len(self.steps):
            self._show_step(self.position + step)
        else:
            self.end()

    def _show_step(self, position: int) -> None:
        workbench, panels, step = self._workbench, self._panels, self.steps[position]
        if not self._load(step.model):
            return
        self.position = position
        self.heading.setText(self.title)
        self.counter.setText(f"{position + 1} of {len(self.steps)}")
        self.back.setEnabled(position > 0)
        self.next.setText("Next" if position + 1 < len(self.steps) else "Finish")
        self.slider.setVisible(step.has_slider)
        self.text.show_html(step.html)

        if step.has_slider:
            self._document.select(PartRef("barriers", i) for i in range(len(step.model.barriers)))
        workbench.solving.solve_now()
        workbench.canvas.show_mesh(step.edges)
        has_contours = not step.edges and step.field != "error"
        workbench.viewport.show_view(step.field, step.height, step.edges, has_contours)
        workbench.viewport.show_inside("surface")
        self._compare_with(step.comparison)
        panels.put_away(keep=step.panel)
        panels.show(step.panel)
        if step.cell is not None:
            panels.inspector.show_example(*step.cell)
        elif step.panel == "Hydrographs" and (
            graphs := workbench.window.findChild(HydrographPanel)
        ):
            graphs.show_as(GraphOptions(has_derivative=True))
        elif step.panel == "Convergence":
            panels.study.start(step.model.method)

    def _load(self, model: Model) -> bool:
        """Load a step's model. The user's own edits can be undone back to, or are saved first."""
        document = self._document
        if document.path is not None:
            if not self._workbench.confirm_discard():
                return False
            self._reset(model)
        elif document.undo_stack.count():
            document.edit(model, "Lesson step")
        elif model != document.model:
            self._reset(model)
        document.select(())
        return True

    def _reset(self, model: Model) -> None:
        self._is_loading, self._has_own_work = True, False
        self._document.reset(model)
        self._is_loading = False

    def _ignore_invited_edits(self) -> None:
        """Moving a barrier or the slider, as the lessons ask, does not count as unsaved work."""
        document = self._document
        if not self.steps or document.path is not None or not document.undo_stack.count():
            return
        self._has_own_work |= not any(step.is_variation(document.model) for step in self.steps)
        if not self._has_own_work:
            document.undo_stack.setClean()

    def _compare_with(self, comparison: tuple[str, Model] | None) -> None:
        self.comparing.cancel()
        self._workbench.probe_plot.set_overlay(_OVERLAY, "", None)
        if comparison is not None:
            self.comparing.run(partial(_solve_comparison, *comparison))

    def _show_comparison(self, labelled: tuple[str, "Solution"]) -> None:
        self._workbench.probe_plot.set_overlay(_OVERLAY, *labelled)

    def _follow_closing(self, is_open: bool) -> None:
        if self._dock.isHidden():
            self.end()

    def _follow_replacement(self) -> None:
        if not self._is_loading:
            self.end()


def _solve_comparison(label: str, model: Model, monitor: Monitor) -> tuple[str, "Solution"]:
    from barrier_gui.darcy import solve

    return label, solve(model, monitor)
