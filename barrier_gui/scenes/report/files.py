"""Figures and GIS layers for a report. None of this needs a display or OpenGL."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from barrier_gui.analysis.contours import Contour, contour_lines
from barrier_gui.analysis.dry_ground import wetness, with_zero_crossings
from barrier_gui.analysis.paths.tracing import FlowPath, trace_paths
from barrier_gui.analysis.verdict import answer_title, with_answer
from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.gis_out import write_lines
from barrier_gui.model import ModelError, SolveError
from barrier_gui.model.timeline import even_times
from barrier_gui.scenes.charts import chart_of
from barrier_gui.scenes.curves import probe_plots
from barrier_gui.scenes.hydrographs import MOST_GAUGES, GraphOptions, hydrograph_plot
from barrier_gui.scenes.options import DERIVED_FIELDS, ViewOptions, offered_fields
from barrier_gui.scenes.plots import Plot
from barrier_gui.scenes.report.animation import FRAMES, write_animation
from barrier_gui.scenes.report.field_figure import field_figure, natural_height
from barrier_gui.scenes.report.map_figure import map_figure
from barrier_gui.scenes.report.plot_figure import plot_figure
from barrier_gui.scenes.residuals import Residuals
from barrier_gui.scenes.river_plots import river_plots
from barrier_gui.scenes.uplift_views import uplift_plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_SUFFIXES = (".png", ".svg", ".pdf")
_WIDTH = 2100  # pixels: 300 to the inch across a page
_PLOTS_PER_FILE = 8
_MOST_RIVERS = 8
_SAVING = threading.Lock()  # matplotlib's settings are shared by all threads


def write_figures(solution: Solution, folder: str | Path) -> list[Path]:
    """The fields, the plots, the contours and the flow paths. Returns the files written."""
    model, folder, written = solution.model, Path(folder), []
    folder.mkdir(parents=True, exist_ok=True)
    paths = trace_paths(solution)
    field = "both" if solution.error is None else "accurate"
    views = {"fields": ViewOptions(field)}
    if model.dimension == 3:
        views["slices"] = ViewOptions(field, inside="three slices")
        if model.barriers:
            views["jumps"] = ViewOptions(inside="jumps")
    if model.layers:
        for layer in range(len(model.layers)):
            views[f"layer-{layer + 1}"] = ViewOptions(field, inside="layer", layer=layer)
        for probe in range(min(len(model.probes), _PLOTS_PER_FILE)):
            section = ViewOptions(field, inside="section", probe=probe)
            views |= {f"section-{probe + 1}": section} if chart_of(model, section) else {}
    offered = offered_fields(model)
    inside = "three slices" if model.dimension == 3 else "surface"
    views |= {name: ViewOptions(name, inside=inside) for name in DERIVED_FIELDS if name in offered}
    if "drawdown" in views and not _has_drawdown(solution):
        del views["drawdown"]
    for name, options in views.items():
        size = _WIDTH, natural_height(solution, options, _WIDTH)
        written.append(folder / f"{name}.png")
        save_figure(field_figure(solution, options, size, paths=paths), written[-1])
    if solution.time is not None:
        written.append(folder / "animation.gif")
        times = even_times(model, FRAMES, is_logarithmic=True).tolist()
        write_animation(solution, views["fields"], times, None, written[-1])
    sheet = map_figure(solution, ViewOptions("accurate"))
    for name in ("map.pdf", "map.svg"):
        written.append(folder / name)
        save_figure(sheet, written[-1])
    for name, plots in _site_plots(solution):
        written.append(folder / f"{name}.svg")
        save_plots(plots, solution, written[-1])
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


def _has_drawdown(solution: Solution) -> bool:
    try:
        return solution.drawdown is not None
    except SolveError as error:
        logging.getLogger("barrier_gui").warning("drawdown.png is not written: %s", error)
        return False


def _site_plots(solution: Solution) -> Iterator[tuple[str, list[Plot]]]:
    """Each with its file's name. Of many rivers, those that exchange most."""
    flows = [term.entering + term.leaving for term in solution.budget.of("rivers")]
    for position in sorted(np.argsort(flows)[-_MOST_RIVERS:].tolist()):
        yield f"river-{position + 1}", river_plots(solution, position)
    for position in range(len(solution.model.uplifts)):
        yield f"uplift-{position + 1}", [uplift_plot(solution, position)]
    if solution.time is not None and (refs := solution.model.gauges[:MOST_GAUGES]):
        views = GraphOptions(), GraphOptions(axes="log-log", has_derivative=True)
        semi_log, log_log = (hydrograph_plot(solution, solution.model, refs, v) for v in views)
        yield "hydrographs", [semi_log._replace(caption=""), log_log]
    if (plot := Residuals.of(solution, solution.model).plot()) is not None:
        yield "observations", [plot]


def save_plots(plots: Sequence[Plot], solution: Solution, path: Path) -> None:
    """With titles that say which answer they show."""
    titled = [plot._replace(part=with_answer(plot.part, solution)) for plot in plots]
    save_figure(plot_figure(titled), path)


def save_figure(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise ModelError(str(path), f"a figure's name must end in {', '.join(_SUFFIXES)}")
    with atomic_path(path) as temporary:
        save_with_text(figure, temporary)


def save_with_text(figure: Figure, target: Path | IO[bytes], kind: str | None = None) -> None:
    """In SVG and PDF, text can be searched and edited."""
    with _SAVING, rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}):
        figure.savefig(target, dpi=figure.dpi, format=kind)


def write_contours(solution: Solution, path: Path) -> None:
    """Contours of the recovered pressure, with their values in the shown unit."""
    model, contours = solution.model, _wet_contours(solution)
    unit = model.quantities.pressure
    attributes: dict[str, list[object]] = {
        unit.name.lower(): [float(f"{contour.level / unit.factor:.12g}") for contour in contours],
        "unit": [unit.symbol] * len(contours),
        "answer": [answer_title(solution)] * len(contours),
    }
    write_lines(path, [contour.points for contour in contours], attributes, model.crs)


def _wet_contours(solution: Solution) -> list[Contour]:
    """Those of the viewport, which stop at dry ground."""
    contours = []
    for level, points in contour_lines(solution):
        wet = wetness(solution, points, np.full(len(points), level))
        rows, is_dry = with_zero_crossings(points, wet)
        runs = np.split(np.arange(len(rows)), 1 + np.flatnonzero(np.diff(is_dry)))
        contours += [Contour(level, rows[run]) for run in runs if not is_dry[run[0]]]
    return contours


def write_paths(solution: Solution, paths: Sequence[FlowPath], path: Path) -> None:
    """`paths` are those of the model's particles, in order."""
    model = solution.model
    model.require_steady("flow paths")
    attributes: dict[str, list[object]] = {
        "particle": list(range(1, len(paths) + 1)),
        "name": [particle.name for particle in model.particles],
        "fate": [each.fate for each in paths],
        "ending": [each.ending(model) for each in paths],
        "caution": [each.caution for each in paths],
        "length": [each.length for each in paths],
        "unit": [model.quantities.length.symbol] * len(paths),
        "direction": [each.direction for each in paths],
        "answer": [answer_title(solution)] * len(paths),
    }
    if model.porosity is not None:
        attributes["time"] = [(each.time or 0.0) / model.quantities.time.factor for each in paths]
        attributes["time_unit"] = [model.quantities.time.symbol] * len(paths)
    write_lines(path, [each.points for each in paths], attributes, model.crs)
