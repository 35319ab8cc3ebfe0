"""Shows on the command line how far long work has come."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from barrier_gui.runtime import Monitor

_COMPILING = "Compiling the solver, on this first run only"
_STEPS = 4
_BAR = 20  # characters


def compile_kernels() -> None:
    """Does nothing once they are on disk."""
    from barrier_gui.runtime.compilation import prepare_kernels

    with shown_progress() as monitor:
        prepare_kernels(monitor)


@contextmanager
def shown_progress() -> Iterator[Monitor]:
    line = ProgressLine()
    try:
        yield Monitor(on_stage=line.name, on_progress=line.show)
    finally:
        line.erase()


class ProgressLine:
    """One line with a bar that changes on a terminal; elsewhere, a few lines on standard output.

    Scripts rely on standard error to be empty, or to hold the one line of a failure.
    """

    def __init__(self) -> None:
        self._stage, self._share = _COMPILING, 0.0
        self._line, self._step = "", -1

    def name(self, stage: str) -> None:
        """What follows a colon is a detail, which only a terminal shows."""
        last, self._stage = self._title, _COMPILING if stage == "preparing" else stage
        if last == _COMPILING != self._title:
            self._share, self._step = 0.0, 0
        if sys.stderr.isatty():
            self._draw()
        elif self._title != last:
            print(self._title, flush=True)

    def show(self, share: float) -> None:
        self._share = share
        if sys.stderr.isatty():
            self._draw()
        elif (step := int(share * _STEPS)) > self._step:
            self._step = step
            print(f"{self._title}: {share:.0%}", flush=True)

    def erase(self) -> None:
        # With spaces, because older Windows consoles print escape sequences as they are.
        if self._line:
            print(f"\r{' ' * len(self._line)}\r", end="", file=sys.stderr, flush=True)

    @property
    def _title(self) -> str:
        return self._stage.partition(": ")[0]

    def _draw(self) -> None:
        bar = "#" * round(self._share * _BAR)
        line = f"[{bar:<{_BAR}}] {self._share:.0%} {self._stage}".ljust(len(self._line))
        if (line := line[: shutil.get_terminal_size().columns - 1]) != self._line:
            self._line = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
