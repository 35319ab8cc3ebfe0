"""What all exports share: where a file goes, and writing it beside the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from barrier_gui.analysis.verdict import answer_kind, needs_title
from barrier_gui.files.gis_out import GIS_FILTER, NotOnEarth
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.widgets.messages import message_box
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
    if (path := ask_where_to_save(workbench, name, filters)) is not None:
        _write_in_background(workbench, path, write)


def _write_in_background(workbench: Workbench, path: Path, write: Callable[[Path], object]) -> None:
    def work(monitor: object) -> NotOnEarth | None:
        try:
            write(path)
        except NotOnEarth as refusal:
            return refusal
        return None

    def finish(refusal: NotOnEarth | None) -> None:
        if refusal is not None:
            _offer_geopackage(workbench, path.with_suffix(".gpkg"), write, refusal.cause)
        elif path.suffix.lower() == ".geojson":
            workbench.document.message.emit(f"Wrote {path}, in WGS 84 longitude and latitude")
        else:
            workbench.document.message.emit(f"Wrote {path}")

    task = BackgroundTask(work)
    task.finished.connect(finish)
    task.failed.connect(partial(workbench.show_error, "The file was not written"))
    task.start()


def _offer_geopackage(
    workbench: Workbench, path: Path, write: Callable[[Path], object], reason: str
) -> None:
    def save() -> None:
        if path.exists():  # the file dialog asks before it replaces one
            export_in_background(workbench, path.name, GIS_FILTER, write)
        else:
            _write_in_background(workbench, path, write)

    text = f"{reason}.\n\nSave it as {path.name} instead?"
    box = message_box(workbench.window, QMessageBox.Icon.Question, "Export", text)
    box.setDefaultButton(box.addButton("Save a GeoPackage", QMessageBox.ButtonRole.AcceptRole))
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.accepted.connect(save)
    box.open()


def ask_where_to_save(workbench: Workbench, name: str, filters: str) -> Path | None:
    """Ask for a path, starting in the folder of the last export."""
    folder = Path(str(workbench.settings.value(_FOLDER_SETTING) or workbench.files.folder))
    path = choose_save_path(workbench.window, "Export", folder / name, filters)
    if path is not None:
        workbench.settings.setValue(_FOLDER_SETTING, str(path.parent))
    return path
