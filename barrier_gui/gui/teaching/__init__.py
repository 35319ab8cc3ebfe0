"""The cell inspector, the convergence study, lessons and presenting."""

from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.teaching.commands import TeachingCommands


def install(workbench: FullWorkbench) -> None:
    TeachingCommands(workbench)
