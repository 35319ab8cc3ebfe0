"""Compiles the kernels on a first run.

Compiling takes a while and holds the GIL, so it is left to child processes, and the result is then
loaded from disk.
"""

import os
import threading
from contextlib import ExitStack
from pathlib import Path

from barrier_gui.runtime import kernel_folder as cache
from barrier_gui.runtime.child_process import POLL_SECONDS, ChildProcess, scratch_folder
from barrier_gui.runtime.kernel_sources import kernel_count
from barrier_gui.runtime.monitor import Monitor

_WARM_UP = "barrier_gui.darcy.warm_up"
# The warm-up's arguments when two processes share it. The first of them ends by doing all of it.
CUTTING_FIRST, ALL_BUT_CUTTING = "cutting-first", "all-but-cutting"
_is_prepared = threading.Event()
_one_at_a_time = threading.Lock()


def prepare_kernels(monitor: Monitor) -> None:
    """Returns once the kernels are on disk, or could not be put there."""
    while not _one_at_a_time.acquire(timeout=POLL_SECONDS):
        monitor.check()
    try:
        if not (_is_prepared.is_set() or cache.is_complete(cache.kernel_folder())):
            monitor.on_stage("preparing")
            _compile_into(cache.kernel_folder(), monitor)
        _is_prepared.set()
    finally:
        _one_at_a_time.release()


def _compile_into(folder: Path, monitor: Monitor) -> None:
    """If the children fail, each kernel is compiled in this process, when it is first used."""
    cache.remove_unused_siblings(folder)
    jobs = [[CUTTING_FIRST], [ALL_BUT_CUTTING]] if _usable_cores() > 1 else [[]]
    environment = {"NUMBA_CACHE_DIR": str(folder.parent)}
    with ExitStack() as stack:
        children = []
        for arguments in jobs:
            scratch = stack.enter_context(scratch_folder())
            child = ChildProcess(_WARM_UP, scratch, arguments, environment)
            children.append(stack.enter_context(child))
        reported = None
        while not children[0].has_ended():
            monitor.check()
            if (share := _compiled_share(folder)) != reported:
                monitor.on_progress(reported := share)
        if children[0].failure() is None:
            cache.mark_complete(folder)
    monitor.on_progress(1.0)


def _compiled_share(folder: Path) -> float:
    """Always short of 1, because the warm-up goes on a little after the last kernel."""
    names = {name.partition("-")[0] for name in cache.kernel_files(folder)}
    return len(names) / (kernel_count() + 1)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
