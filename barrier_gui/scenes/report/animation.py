"""A run's fields as an animated GIF."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from barrier_gui.files.atomic import atomic_path
from barrier_gui.scenes.geometry.camera import Camera
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.report.field_figure import field_figure, natural_height

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

FRAMES = 30
_WIDTH = 1000  # pixels
_MILLISECONDS, _AT_END = 200, 1500


def write_animation(
    solution: Solution,
    options: ViewOptions,
    times: Sequence[float],
    camera: Camera | None,
    path: Path,
) -> None:
    """One frame for each time, whose titles name it, on the colours of the whole run."""
    options = replace(options, quick_error=None, is_map=False)
    size, frames = (_WIDTH, natural_height(solution, options, _WIDTH)), []
    for time in times:
        canvas = FigureCanvasAgg(field_figure(solution.at(time), options, size, camera))
        pixels, shape = canvas.print_to_buffer()
        frames.append(Image.frombuffer("RGBA", shape, pixels).convert("RGB").quantize())
    durations = [_MILLISECONDS] * (len(frames) - 1) + [_AT_END]
    with atomic_path(path) as temporary:
        frames[0].save(
            temporary, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0
        )
