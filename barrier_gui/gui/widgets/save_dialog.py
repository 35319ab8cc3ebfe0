"""Asking where to write a file."""

import re
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget


def choose_save_path(parent: QWidget, title: str, suggested: Path, filters: str) -> Path | None:
    """A name without a suffix gets that of the chosen filter, before the overwrite prompt."""
    dialog = QFileDialog(parent, title, str(suggested.parent), filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow(chosen: str) -> None:
        if suffix := re.search(r"\*\.(\w+)", chosen):
            dialog.setDefaultSuffix(suffix[1])

    follow(filters)
    dialog.filterSelected.connect(follow)
    dialog.selectFile(suggested.name)
    names = dialog.selectedFiles() if dialog.exec() else []
    dialog.deleteLater()
    return Path(names[0]) if names else None
