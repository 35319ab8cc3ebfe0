"""Asking where an export should go."""

import re
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from barrier_gui.gui.workbench import Workbench

_FOLDER_SETTING = "files/export_folder"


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
