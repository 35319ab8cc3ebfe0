"""Starts the program where it may have no console, as under Windows' pythonw."""

import ctypes
import os
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TextIO

from barrier_gui.runtime.log_file import log_path, open_log

_ERROR_ICON = 0x10


def main() -> int:
    """Without a console, what would be printed goes to the log, and a failure opens a box."""
    if sys.stdout is not None and sys.stderr is not None:
        return _run()
    with _open_output() as output, redirect_stdout(output), redirect_stderr(output):
        try:
            status = _run()
        except SystemExit as stop:  # from the parser of the arguments
            status = int(stop.code or 0)
        except Exception:
            traceback.print_exc()
            status = 1
    if status:
        _show_failure(f"Barrier GUI could not go on.\n\n{_last_logged()}")
    return status


def _run() -> int:
    # Imported this late so that a broken installation is reported too.
    from barrier_gui import cli

    return cli.main()


def _open_output() -> TextIO:
    try:
        return open_log()
    except OSError:
        return Path(os.devnull).open("w", encoding="utf-8")


def _last_logged() -> str:
    try:
        line = log_path().read_text(encoding="utf-8", errors="replace").strip().splitlines()[-1]
    except (OSError, IndexError):
        return "Run barrier-gui in a terminal to see why."
    return f"{line}\n\nThe log is {log_path()}"


def _show_failure(text: str) -> None:
    """With Windows' own box, because it may be Qt that has failed."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "Barrier GUI", _ERROR_ICON)
