"""Getting models and data in and out of the window."""

from barrier_gui.gui.workbench import Workbench


def install(workbench: Workbench) -> None:
    """Adds the Examples menu, imports, data exports and autosave."""
