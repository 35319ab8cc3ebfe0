"""An ensemble as files. docs/command-line.md describes each."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.tables_out import unit_labels, write_json, write_table, write_with_units
from barrier_gui.rasters.writing import write_band
from barrier_gui.uncertainty.ensembles.journal import TABLE
from barrier_gui.uncertainty.ensembles.result import PERCENTILES, Ensemble

SUMMARY, BANDS = "ensemble.json", "bands.csv"
_PERCENTILE_NAMES = [f"p{each}" for each in PERCENTILES]


def write_ensemble(ensemble: Ensemble, folder: Path) -> None:
    write_runs(ensemble, folder / TABLE)
    if ensemble.layout.tracks:
        _write_bands(ensemble, folder / BANDS)
    for spread in ensemble.spread_maps:
        grid, remark = spread.grid, f"{spread.title}; {ensemble.tally}"
        with atomic_path(folder / f"{spread.name}.tif") as temporary:
            shown = spread.values / spread.unit.factor
            crs = ensemble.model.crs
            write_band(temporary, shown, grid.corner, grid.pixel, crs, spread.unit, remark)
    write_json(_summary(ensemble), folder / SUMMARY)


def file_names(ensemble: Ensemble) -> list[str]:
    bands = [BANDS] if ensemble.layout.tracks else []
    return [TABLE, SUMMARY, *bands, *(f"{each.name}.tif" for each in ensemble.spread_maps)]


def write_runs(ensemble: Ensemble, path: Path) -> None:
    write_table(path, *runs_table(ensemble))


def runs_table(ensemble: Ensemble) -> tuple[list[str], Iterator[list[Any]]]:
    """A parameter is in the model file's units, as its range is. The rest are in the shown ones."""
    design, outcomes = ensemble.design, ensemble.layout.outcomes
    numbers = range(len(design.uncertain))
    factors = np.array([design.uncertain.unit(number).factor for number in numbers])
    shown = np.flatnonzero(factors != 1)
    labels = unit_labels(ensemble.model, "flow", "pressure")
    header = [
        "run",
        *(f"parameter-{number + 1}" for number in numbers),
        *(each.column for each in outcomes),
        *(f"shown-{number + 1}" for number in shown.tolist()),
        *labels,
        "failure",
        "warning",
    ]
    per_unit = np.array([each.unit.factor for each in outcomes])

    def rows() -> Iterator[list[Any]]:
        for run, found, _, failure, warning in ensemble.records:
            values = design.values_of(run)
            results = np.full(len(outcomes), np.nan) if found is None else found / per_unit
            cells = np.concatenate([values, results, (values / factors)[shown]]).tolist()
            yield [run + 1, *cells, *labels.values(), failure, warning]

    return header, rows()


def _write_bands(ensemble: Ensemble, path: Path) -> None:
    model, units = ensemble.model, ensemble.model.quantities
    counts, rows = (len(ensemble.solved), len(ensemble.failed)), []
    for track in ensemble.layout.tracks:
        name = model.name_of(track.part)
        for x, band in zip(track.x, ensemble.band(track).T / units.pressure.factor, strict=True):
            place = (None, x / units.time.factor) if track.is_in_time else (x, None)
            rows.append([name, *place, *band, *counts])
    header = ["name", "distance", "time", *_PERCENTILE_NAMES, "solved", "failed"]
    write_with_units(path, header, rows, model, "length", *["time"] * bool(model.time), "pressure")


def _summary(ensemble: Ensemble) -> dict[str, Any]:
    design, uncertain = ensemble.design, ensemble.design.uncertain
    return {
        "runs": len(design),
        "solved": len(ensemble.solved),
        "failed": len(ensemble.failed),
        "design": design.description,
        "tolerance": ensemble.model.tolerance,
        "parameters": [
            {
                "column": f"parameter-{number + 1}",
                "title": uncertain.title(number),
                "shown_unit": uncertain.unit(number).symbol,
            }
            for number in range(len(uncertain))
        ],
        "outcomes": [_outcome(ensemble, number) for number in range(len(ensemble.layout.outcomes))],
        "warnings": ensemble.warnings,
        "files": file_names(ensemble),
    }


def _outcome(ensemble: Ensemble, number: int) -> dict[str, Any]:
    outcome, importance = ensemble.layout.outcomes[number], ensemble.importance(number)
    shown = (ensemble.percentiles(number) / outcome.unit.factor).tolist()
    return {
        "column": outcome.column,
        "title": outcome.title,
        "unit": outcome.unit.symbol,
        **{
            name: None if np.isnan(x) else x
            for name, x in zip(_PERCENTILE_NAMES, shown, strict=True)
        },
        "importance": None if importance is None else importance.tolist(),
    }
