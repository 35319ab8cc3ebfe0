"""How long work runs: progress and cancellation, child processes, and compiled kernels."""

from barrier_gui.runtime.monitor import Cancelled, Monitor

__all__ = ["Cancelled", "Monitor"]
