"""Compiles the kernels on a first run.

Compiling takes a while and holds the GIL, so a window leaves it to a child process, and then loads
the result from disk.
"""

import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from barrier_gui.runtime.child_process import run_child
from barrier_gui.runtime.kernels import cache_folder, kernel_sources
from barrier_gui.runtime.monitor import Monitor

_WARM_UP = "barrier_gui.darcy.warm_up"
_is_prepared = threading.Event()


def prepare_kernels(monitor: Monitor) -> None:
    """Returns once the kernels are on disk, or could not be put there."""
    if not (_is_prepared.is_set() or _marker().exists()):
        monitor.on_stage("preparing")
        with tempfile.TemporaryDirectory(prefix="barrier-gui-") as folder:
            # If the child fails, the kernels are compiled here instead, as they are first used.
            run_child(_WARM_UP, Path(folder), monitor)
    _is_prepared.set()


def mark_compiled() -> None:
    with suppress(OSError):
        _marker().touch()


def _marker() -> Path:
    """numba compiles again whenever a source file's date has changed, and so must we."""
    newest = max(path.stat().st_mtime for path in kernel_sources())
    return cache_folder() / f"ready-{int(newest)}"
