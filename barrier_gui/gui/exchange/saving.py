"""What all exports share: where a file goes, and writing it beside the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from barrier_gui.analysis.verdict import answer_kind, needs_title
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.widgets.save_dialog import choose_save_path
from barrier_gui.gui.workbench import Workbench

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_FOLDER_SETTING = "files/export_folder"


def name_for(solution: "Solution", name: str) -> str:
    """A file name that says which answer the file holds, such as fields-accurate.png."""
    return name.replace(".", f"-{answer_kind(solution)}.") if needs_title(solution) else name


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
    """Ask for a path, starting in the folder of the last export."""
    folder = Path(str(workbench.settings.value(_FOLDER_SETTING) or workbench.files.folder))
    path = choose_save_path(workbench.window, "Export", folder / name, filters)
    if path is not None:
        workbench.settings.setValue(_FOLDER_SETTING, str(path.parent))
    return path
