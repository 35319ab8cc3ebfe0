"""What all exports share: which result, where it goes, and writing it beside the window."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.workbench import Workbench

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_FOLDER_SETTING = "files/export_folder"


def exportable_solution(workbench: Workbench) -> "Solution | None":
    """The result, while it is the full one of the model on screen."""
    solving = workbench.solving
    return None if solving.is_stale or solving.is_preview else solving.solution


def export_in_background(
    workbench: Workbench, name: str, filters: str, write: Callable[[Path], object]
) -> None:
    """Asks where, suggesting `name`, and then says how the writing went."""
    if (path := ask_where_to_save(workbench, name, filters)) is None:
        return
    task = BackgroundTask(lambda monitor: write(path))
    task.finished.connect(lambda _: workbench.document.message.emit(f"Wrote {path}"))
    task.failed.connect(partial(workbench.show_error, "The file was not written"))
    task.start()


def ask_where_to_save(workbench: Workbench, name: str, filters: str) -> Path | None:
    """A name without a suffix gets that of the chosen filter, before the overwrite prompt."""
    folder = str(workbench.settings.value(_FOLDER_SETTING) or workbench.files.folder)
    dialog = QFileDialog(workbench.window, "Export", folder, filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow(chosen: str) -> None:
        dialog.setDefaultSuffix(re.findall(r"\*\.(\w+)", chosen)[0])

    follow(filters)
    dialog.filterSelected.connect(follow)
    dialog.selectFile(name)
    names = dialog.selectedFiles() if dialog.exec() else []
    dialog.deleteLater()
    if not names:
        return None
    workbench.settings.setValue(_FOLDER_SETTING, str(Path(names[0]).parent))
    return Path(names[0])
