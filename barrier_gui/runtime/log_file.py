"""The file in which unexpected errors are recorded."""

from contextlib import suppress
from pathlib import Path
from typing import TextIO

import platformdirs

_LARGEST_BYTES = 1_000_000


def log_path() -> Path:
    return platformdirs.user_data_path("barrier-gui", appauthor=False) / "barrier-gui.log"


def open_log() -> TextIO:
    """For appending. A full log is first set aside, in place of the one before it."""
    path = log_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # there is none yet, or another window has it open
        if path.stat().st_size > _LARGEST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    return path.open("a", buffering=1, encoding="utf-8", errors="backslashreplace")
