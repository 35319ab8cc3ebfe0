"""Wires the studies and the teaching tools to the window's menus."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.teaching.lessons.texts import LESSONS
from barrier_gui.gui.teaching.panel_space import PanelSpace
from barrier_gui.gui.teaching.presentation import Presentation
from barrier_gui.gui.teaching.study_panels import StudyPanels
from barrier_gui.gui.widgets.actions import command
from barrier_gui.scenes.maps.fault_colours import influence_goals, missing_for_influence

if TYPE_CHECKING:
    from barrier_gui.gui.teaching.lessons.card import LessonCard


class TeachingCommands(QObject):
    def __init__(self, workbench: FullWorkbench) -> None:
        super().__init__(workbench)
        self._workbench, self._space = workbench, PanelSpace(workbench)
        self.panels = panels = StudyPanels(workbench, self._space)
        self.presentation = Presentation(workbench, self._space, panels, self._is_lesson_panel)
        menu = workbench.menu("Study")
        command(menu, "&Convergence study", panels.run_study)
        command(menu, "&Inspect a cut cell", partial(panels.show, "Cell"), keys="F8")
        menu.addSeparator()
        tip = 'Find the values marked "Not sure" from the measurements'
        command(menu, "&Fit to the measurements", panels.run_fit, tip=tip)
        tip = 'Solve many times over the values marked "Not sure", or sweep one'
        command(menu, "&Ensemble or sweep", partial(panels.show, "Ensemble"), tip=tip)
        tip = "By how much the selected head or flow depends on each"
        command(menu, "Colour the faults by i&nfluence…", self._show_influence, tip=tip)
        for number, title in enumerate(LESSONS, start=1):
            start = partial(self._start_lesson, title)
            command(workbench.menu("Help"), f"Lesson &{number}: {title}", start)
        workbench.closing.connect(self._restore_layout)

    @cached_property
    def card(self) -> "LessonCard":
        from barrier_gui.gui.teaching.lessons.card import LessonCard

        return LessonCard(self._workbench, self._space, self.panels)

    def _show_influence(self) -> None:
        document, model = self._workbench.document, self._workbench.document.model
        if problem := missing_for_influence(model):
            document.message.emit(problem)
            return
        selected = (x for x, ref in influence_goals(model).items() if ref in document.selection)
        goal = next(selected, model.display.influence_on)
        document.edit(
            model.with_display(faults="influence", influence_on=goal), "Colour the faults"
        )
        self._workbench.viewport.toolbar.colours.trigger()

    def _start_lesson(self, title: str) -> None:
        self.card.begin(title)

    def _is_lesson_panel(self, dock: QWidget) -> bool:
        return "Lesson" in self._workbench.panels and self.card.uses(dock)

    def _restore_layout(self) -> None:
        """Leave lessons and presentation mode, so that the user's own layout is the one saved."""
        self.presentation.action.setChecked(False)
        if "Lesson" in self._workbench.panels:
            self.card.end()
        self.panels.put_away()
