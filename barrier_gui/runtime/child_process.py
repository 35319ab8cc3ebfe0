"""Runs work that holds the GIL, or may crash, in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from barrier_gui.runtime.monitor import Monitor

POLL_SECONDS = 0.03
_CHILD_MAIN = Path(__file__).absolute().with_name("child_main.py")


def run_child(module: str, folder: Path, monitor: Monitor) -> str | None:
    """Run one of our modules in `folder`, in a process that is killed on cancellation.

    Returns None on success, and otherwise the last thing that the process said.
    """
    with ChildProcess(module, folder) as child:
        while not child.has_ended():
            monitor.check()
    return child.failure()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    # On Windows a killed child, or a virus scanner, may hold a file for a moment longer.
    with tempfile.TemporaryDirectory(prefix="barrier-gui-", ignore_cleanup_errors=True) as name:
        yield Path(name)


class ChildProcess:
    """Starts one of our modules in `folder`. Leaving its `with` block kills it."""

    def __init__(
        self,
        module: str,
        folder: Path,
        arguments: Sequence[str] = (),
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._log = folder / "log.txt"
        with self._log.open("wb") as output:
            # All three streams are given, because a parent without a console has none to pass on.
            self._process = subprocess.Popen(
                [sys.executable, *_python_options(), _CHILD_MAIN, module, *arguments],
                cwd=folder,
                env=_inherited_environment() | dict(environment or {}),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def has_ended(self) -> bool:
        """Waits a moment for that."""
        try:
            self._process.wait(POLL_SECONDS)
        except subprocess.TimeoutExpired:
            return False
        return True

    def failure(self) -> str | None:
        if self._process.returncode == 0:
            return None
        lines = self._log.read_text(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"it ended with status {self._process.returncode}"


def _python_options() -> list[str]:
    """-P keeps the script's folder off the search path; the others are as this process has them."""
    inherited = {"-E": sys.flags.ignore_environment, "-s": sys.flags.no_user_site}
    return ["-P", *(option for option, is_set in inherited.items() if is_set)]


def _inherited_environment() -> dict[str, str]:
    """Relative paths are made absolute, because the child works in another folder."""
    environment = dict(os.environ)
    if entries := environment.get("PYTHONPATH"):
        environment["PYTHONPATH"] = os.pathsep.join(map(_absolute, entries.split(os.pathsep)))
    if folder := environment.get("NUMBA_CACHE_DIR"):
        environment["NUMBA_CACHE_DIR"] = _absolute(folder)
    environment["BARRIER_GUI_PARENT_PATH"] = json.dumps([_absolute(each) for each in sys.path])
    return environment


def _absolute(path: str) -> str:
    return str(Path(path).absolute())
