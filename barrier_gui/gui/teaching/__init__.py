"""The cell inspector, the convergence study, lessons and presenting."""

from barrier_gui.gui.teaching.classroom import Classroom
from barrier_gui.gui.workbench import Workbench


def install(workbench: Workbench) -> None:
    Classroom(workbench)
