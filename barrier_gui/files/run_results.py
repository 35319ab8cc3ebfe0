"""A run in time as files: its series as tables, and its fields as a time series for ParaView."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from barrier_gui.darcy import Solution
from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.shown_values import ShownValues
from barrier_gui.files.tables_out import write_with_units
from barrier_gui.files.vtu import write_simplices
from barrier_gui.model.timeline import dense_times, measured_times, report_times

HYDROGRAPH_COLUMNS = ("name", "kind", "time", "level", "drawdown")
_PER_DECADE = 10


def observation_rows(solution: Solution) -> Iterator[list[Any]]:
    """Name, time, p_h, p̂_h and the measured value, at each one's own times and the reported."""
    model, reported = solution.model, report_times(solution.model)
    times, quantities = np.union1d(measured_times(model), reported), model.quantities
    graphs, factor = solution.hydrographs(times), quantities.pressure.factor
    for ref, part in zip(model.refs("observations"), model.observations, strict=True):
        measured = {0.0: part.pressure, **dict(part.series)}
        for row in np.flatnonzero(np.isin(times, [*reported, *dict(part.series)])).tolist():
            observed = measured.get(times[row])
            yield [
                model.name_of(ref),
                times[row] / quantities.time.factor,
                graphs.continuous[row, ref.position] / factor,
                graphs.recovered[row, ref.position] / factor,
                observed and observed / factor,
            ]


def write_hydrographs(solution: Solution, path: Path) -> None:
    """Of each observation, and each well with a radius, at enough times to draw the curve."""
    model, units = solution.model, solution.model.quantities
    times = np.union1d(dense_times(model, _PER_DECADE), report_times(model))
    graphs = solution.hydrographs(times)
    levels = np.hstack([graphs.recovered, graphs.levels]).T / units.pressure.factor
    refs = *model.refs("observations"), *model.refs("wells")
    rows = (
        [model.name_of(ref), ref.collection[:-1], time, level, own[0] - level]
        for ref, own in zip(refs, levels, strict=True)
        if getattr(model.part(ref), "radius", 0) is not None
        for time, level in zip(times / units.time.factor, own, strict=True)
    )
    write_with_units(path, HYDROGRAPH_COLUMNS, rows, model, "time", "pressure")


def write_time_series(
    solution: Solution, path: Path, times: Sequence[float], labels: dict[str, str]
) -> list[Path]:
    """A .pvd file, and a numbered .vtu beside it for each time. Returns all of them."""
    entries, written, unit = [], [], solution.model.quantities.time
    for number, time in enumerate(times, start=1):
        written.append(path.with_name(f"{path.stem}-{number:04}.vtu"))
        write_simplices(written[-1], *ShownValues(solution.at(time)).split_cells(), labels)
        shown = float(time / unit.factor)
        entries.append(f'<DataSet timestep="{shown!r}" file={quoteattr(written[-1].name)}/>')
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">'
    with atomic_path(path) as temporary:
        lines = [head, "<Collection>", *entries, "</Collection>", "</VTKFile>\n"]
        temporary.write_text("\n".join(lines), encoding="utf-8")
    return [path, *written]
