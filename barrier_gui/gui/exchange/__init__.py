"""Getting models and data in and out of the window."""

from collections.abc import Sequence
from pathlib import Path

from barrier_gui.gui.exchange.autosave import Autosave
from barrier_gui.gui.exchange.examples_menu import ExamplesMenu
from barrier_gui.gui.exchange.exports import DataExports
from barrier_gui.gui.exchange.opener import Opener
from barrier_gui.gui.workbench import Workbench


def install(workbench: Workbench) -> None:
    """Adds the Examples menu, imports, data exports and autosave."""
    for part in (ExamplesMenu, Opener, DataExports, Autosave):
        part(workbench)


def open_files(workbench: Workbench, paths: Sequence[Path]) -> bool:
    """As if they were dropped on the window. True if one has replaced the model at once."""
    opener = workbench.findChild(Opener)
    assert opener is not None
    return opener.open(paths)
