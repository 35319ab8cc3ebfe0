"""A solution as files: the summary, the tables, and the fields for ParaView.

All are in the model's shown units, and name them if it has any.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from barrier_gui.analysis.paths.capture_zones import require_zones
from barrier_gui.analysis.verdict import answer_title
from barrier_gui.darcy import Solution
from barrier_gui.files.gis_out import NotOnEarth, write_capture_zones
from barrier_gui.files.results_folder import (
    OBSERVATION_COLUMNS,
    OBSERVATIONS,
    SUMMARY,
    remove_earlier_results,
)
from barrier_gui.files.run_results import observation_rows, write_hydrographs, write_time_series
from barrier_gui.files.shown_values import ShownValues
from barrier_gui.files.summary import summary
from barrier_gui.files.tables_out import unit_labels, write_json, write_with_units
from barrier_gui.files.vtu import write_simplices
from barrier_gui.model import Model, ModelError, Probe, SolveError
from barrier_gui.model.timeline import report_times
from barrier_gui.model.wording import sentence


def write_summary(solution: Solution, path: Path) -> None:
    write_json(summary(ShownValues(solution)), path)


def write_probe(solution: Solution, probe: Probe, path: Path, samples: int | None = None) -> None:
    """The exact profile, or the midpoints of `samples` equal pieces."""
    model, profile = solution.model, ShownValues(solution).profile(probe.points, samples)
    rows = np.column_stack(
        [profile.distance, profile.points, profile.continuous, profile.recovered]
    )
    header = ["distance", *"xyz"[: model.dimension], "continuous", "recovered"]
    write_with_units(path, header, rows.tolist(), model, "length", "pressure")


def write_vtu(solution: Solution, path: Path) -> None:
    _write_fields(ShownValues(solution), path)


def write_pvd(solution: Solution, path: Path) -> list[Path]:
    """The fields of a run, at the start and at each time to report. Returns the files."""
    times = np.union1d(0, report_times(solution.model)).tolist()
    return write_time_series(solution, path, times, _field_labels(solution.model))


def write_results(
    solution: Solution, folder: Path, samples: int | None = None, others: Iterable[Path] = ()
) -> dict[str, Any]:
    """Every file that applies, in place of those of an earlier run. Returns the summary.

    `others` are the files that this run has written there already.
    """
    shown, model, written = ShownValues(solution), solution.model, list[Path]()

    def new(name: str) -> Path:
        written.append(folder / name)
        return written[-1]

    for number, probe in enumerate(model.probes, start=1):
        write_probe(solution, probe, new(f"probe-{number}.csv"), samples)
    if model.observations:
        _write_observations(shown, new(OBSERVATIONS))
    _write_fields(shown, new("solution.vtu"))
    if model.time is not None:
        write_hydrographs(solution, new("hydrographs.csv"))
        written += write_pvd(solution, folder / "solution.pvd")
    content = summary(shown)
    if model.travel_times and model.wells:
        layer, remarks = _write_zones(solution, folder)
        written += [layer] if layer else []
        content["warnings"] += remarks
    content["files"] = [SUMMARY, *(path.name for path in (*written, *others))]
    remove_earlier_results(folder, keep=content["files"])
    write_json(content, folder / SUMMARY)
    return content


def _write_observations(shown: ShownValues, path: Path) -> None:
    model = shown.model
    if model.time is not None:
        in_time = observation_rows(shown.solution)
        write_with_units(path, OBSERVATION_COLUMNS, in_time, model, "pressure", "time")
        return
    rows = [
        [model.name_of(ref), None, *reading]
        for ref, reading in zip(model.refs("observations"), shown.readings, strict=True)
    ]
    write_with_units(path, OBSERVATION_COLUMNS, rows, model, "pressure")


def _write_zones(solution: Solution, folder: Path) -> tuple[Path | None, list[str]]:
    """The file, if there are capture zones, and all that there is to say about them."""
    model, path = solution.model, folder / "capture-zones.geojson"
    try:
        zones = require_zones(solution)
        remarks = list(dict.fromkeys(zone.caution for zone in zones if zone.caution))
        try:
            write_capture_zones(model, zones, path, answer_title(solution))
        except NotOnEarth as error:
            path = path.with_suffix(".gpkg")
            write_capture_zones(model, zones, path, answer_title(solution))
            remarks.append(f"{error.cause}, so the capture zones are in {path.name}.")
    except (ModelError, SolveError) as error:
        return None, [f"No capture zones were written. {sentence(str(error).removesuffix('.'))}."]
    return path, remarks


def _write_fields(shown: ShownValues, path: Path) -> None:
    write_simplices(path, *shown.split_cells(), _field_labels(shown.model))


def _field_labels(model: Model) -> dict[str, str]:
    labels = unit_labels(model, "length", "pressure", "velocity", *["time"] * bool(model.time))
    return labels | ({"crs": model.crs} if model.crs else {})
