"""Figures and GIS layers for a report. None of this needs a display or OpenGL."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from barrier_gui.analysis.contours import contour_lines
from barrier_gui.analysis.paths.tracing import FlowPath, trace_paths
from barrier_gui.analysis.verdict import answer_title
from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.gis_out import write_lines
from barrier_gui.model import ModelError
from barrier_gui.scenes.curves import probe_plots
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.report.field_figure import field_figure, natural_height
from barrier_gui.scenes.report.plot_figure import plot_figure

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_SUFFIXES = (".png", ".svg", ".pdf")
_WIDTH = 2100  # pixels: 300 to the inch across a page
_PLOTS_PER_FILE = 8


def write_figures(solution: Solution, folder: str | Path) -> list[Path]:
    """The fields, the probe plots, the contours and the flow paths. Returns the files written."""
    model, folder, written = solution.model, Path(folder), []
    folder.mkdir(parents=True, exist_ok=True)
    paths = trace_paths(solution)
    field = "both" if solution.error is None else "accurate"
    views = {"fields": ViewOptions(field)}
    if model.dimension == 3:
        views["slices"] = ViewOptions(field, inside="three slices")
        if model.barriers:
            views["jumps"] = ViewOptions(inside="jumps")
    for name, options in views.items():
        size = _WIDTH, natural_height(solution, options, _WIDTH)
        written.append(folder / f"{name}.png")
        save_figure(field_figure(solution, options, size, paths=paths), written[-1])
    for page, first in enumerate(range(0, len(model.probes), _PLOTS_PER_FILE), start=1):
        positions = range(len(model.probes))[first : first + _PLOTS_PER_FILE]
        written.append(folder / ("probes.svg" if page == 1 else f"probes-{page}.svg"))
        save_figure(plot_figure(probe_plots(solution, model, positions)), written[-1])
    written.append(folder / "contours.gpkg")
    write_contours(solution, written[-1])
    if paths:
        written.append(folder / "paths.gpkg")
        write_paths(solution, paths, written[-1])
    return written


def save_figure(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise ModelError(str(path), f"a figure's name must end in {', '.join(_SUFFIXES)}")
    with atomic_path(path) as temporary:
        figure.savefig(temporary, dpi=figure.dpi)


def write_contours(solution: Solution, path: Path) -> None:
    """Contours of the recovered pressure, with their values in the shown unit."""
    model, contours = solution.model, contour_lines(solution)
    unit = model.quantities.pressure
    attributes: dict[str, list[object]] = {
        unit.name.lower(): [float(f"{contour.level / unit.factor:.12g}") for contour in contours],
        "unit": [unit.symbol] * len(contours),
        "answer": [answer_title(solution)] * len(contours),
    }
    write_lines(path, [contour.points for contour in contours], attributes, model.crs)


def write_paths(solution: Solution, paths: Sequence[FlowPath], path: Path) -> None:
    """`paths` are those of the model's particles, in order."""
    model = solution.model
    attributes: dict[str, list[object]] = {
        "particle": list(range(1, len(paths) + 1)),
        "name": [particle.name for particle in model.particles],
        "fate": [each.fate for each in paths],
        "ending": [each.ending(model) for each in paths],
        "caution": [each.caution for each in paths],
        "length": [each.length for each in paths],
        "unit": [model.quantities.length.symbol] * len(paths),
        "answer": [answer_title(solution)] * len(paths),
    }
    write_lines(path, [each.points for each in paths], attributes, model.crs)
