"""Shows on the command line how far the first run's compiling has come."""

import sys

from barrier_gui.runtime import Monitor

_TEXT = "Compiling the solver, on this first run only: {:.0%}"
_STEPS = 4


def compile_kernels() -> None:
    """Does nothing once they are on disk."""
    from barrier_gui.runtime.compilation import prepare_kernels

    line = ProgressLine()
    try:
        prepare_kernels(Monitor(on_progress=line.show))
    finally:
        line.erase()


class ProgressLine:
    """One line that changes on a terminal; elsewhere, a few lines on standard output.

    Scripts rely on standard error to be empty, or to hold the one line of a failure.
    """

    def __init__(self) -> None:
        self._width, self._step = 0, -1

    def show(self, share: float) -> None:
        text = _TEXT.format(share)
        if sys.stderr.isatty():
            self._width = len(text)
            print(f"\r{text}", end="", file=sys.stderr, flush=True)
        elif (step := int(share * _STEPS)) > self._step:
            self._step = step
            print(text, flush=True)

    def erase(self) -> None:
        # With spaces, because older Windows consoles print escape sequences as they are.
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
