"""Wires the teaching tools to the window's menus."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from barrier_gui.gui.actions import command
from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.teaching.lessons import LESSONS
from barrier_gui.gui.teaching.presentation import Presentation
from barrier_gui.gui.teaching.stage import Stage
from barrier_gui.gui.teaching.study_panels import StudyPanels

if TYPE_CHECKING:
    from barrier_gui.gui.teaching.lesson_card import LessonCard


class Classroom(QObject):
    def __init__(self, workbench: FullWorkbench) -> None:
        super().__init__(workbench)
        self._workbench, self._stage = workbench, Stage(workbench)
        self.panels = panels = StudyPanels(workbench, self._stage)
        self.presentation = Presentation(workbench, self._stage, panels, self._is_lesson_panel)
        menu = workbench.menu("Study")
        command(menu, "&Convergence study", panels.run_study)
        command(menu, "&Inspect a cut cell", partial(panels.show, "Cell"), keys="F8")
        for number, title in enumerate(LESSONS, start=1):
            start = partial(self._start_lesson, title)
            command(workbench.menu("Help"), f"Lesson &{number}: {title}", start)
        workbench.closing.connect(self._tidy_up)

    @cached_property
    def card(self) -> "LessonCard":
        from barrier_gui.gui.teaching.lesson_card import LessonCard

        return LessonCard(self._workbench, self._stage, self.panels)

    def _start_lesson(self, title: str) -> None:
        self.card.begin(title)

    def _is_lesson_panel(self, dock: QWidget) -> bool:
        return "Lesson" in self._workbench.panels and self.card.uses(dock)

    def _tidy_up(self) -> None:
        """The next launch gets the layout that the user chose."""
        self.presentation.action.setChecked(False)
        if "Lesson" in self._workbench.panels:
            self.card.end()
        self.panels.put_away()
