"""Runs work that holds the GIL, or may crash, in a process of its own."""

import subprocess
import sys
from os import environ, pathsep
from pathlib import Path

from barrier_gui.runtime.monitor import Monitor

_POLL_SECONDS = 0.03


def run_child(module: str, folder: Path, monitor: Monitor) -> str | None:
    """Run one of our modules in `folder`, in a process that is killed on cancellation.

    Returns None on success, and otherwise the last thing that the process said.
    """
    search_path = [str(Path(__file__).resolve().parents[2]), environ.get("PYTHONPATH", "")]
    log = folder / "log.txt"
    with log.open("wb") as output:
        child = subprocess.Popen(
            [sys.executable, "-m", module],
            cwd=folder,
            env={**environ, "PYTHONPATH": pathsep.join(filter(None, search_path))},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    try:
        while child.poll() is None:
            monitor.check()
            try:
                child.wait(_POLL_SECONDS)
            except subprocess.TimeoutExpired:
                continue
    finally:
        child.kill()
        child.wait()
    if child.returncode == 0:
        return None
    lines = log.read_text(errors="replace").strip().splitlines()
    return lines[-1] if lines else f"it ended with status {child.returncode}"
