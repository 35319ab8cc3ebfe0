"""The drawing canvas and its tools."""

from barrier_gui.gui.canvas.canvas import Canvas

__all__ = ["Canvas"]
