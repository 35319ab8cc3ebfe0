"""A fit as files. docs/command-line.md describes each key."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from barrier_gui.files.model_file import parse_json, write_model
from barrier_gui.files.reading import naming_file, read_unicode
from barrier_gui.files.tables_out import write_json, write_with_units
from barrier_gui.model import ModelError, PartRef, Uncertain
from barrier_gui.model.values import as_choice, as_list, as_number
from barrier_gui.uncertainty.fits.result import VERDICTS, Fit, FittedValue, FittedValues

FITTED_MODEL, FIT, RESIDUALS = "fitted.json", "fit.json", "residuals.csv"
_NO_FIT = f"is not a fit; give the {FIT} that barrier-gui fit has written"


def write_fit(fit: Fit, tolerance: float | None, folder: Path) -> list[str]:
    """Returns the names of the files. The model gets back its own `tolerance`."""
    write_model(replace(fit.model, tolerance=tolerance), folder / FITTED_MODEL)
    write_residuals(fit, folder / RESIDUALS)
    pressure = fit.model.quantities.pressure
    content = {
        "rms": fit.rms,
        "shown": {"rms": fit.rms / pressure.factor, "unit": pressure.symbol},
        "measurements": len(fit.measured),
        "parameters": [_parameter(fit, number) for number in range(len(fit.values))],
        "correlation": fit.correlation.tolist(),
        "check": fit.check,
        "warnings": list(fit.warnings),
    }
    write_json(content, folder / FIT)
    return [FITTED_MODEL, FIT, RESIDUALS]


def write_residuals(fit: Fit, path: Path) -> None:
    model, measured, units = fit.model, fit.measured, fit.model.quantities
    refs = (PartRef("observations", position) for position in measured.observation.tolist())
    names = (model.name_of(ref) for ref in refs)
    times = measured.time / units.time.factor if model.time else np.full(len(measured), np.nan)
    levels = np.array([measured.pressure, fit.computed, fit.residuals]) / units.pressure.factor
    rows = zip(names, times, *levels, measured.weight, strict=True)
    header = ["name", "time", "observed", "computed", "residual", "weight"]
    write_with_units(path, header, rows, model, "pressure", *["time"] * bool(model.time))


def read_fitted_values(path: Path) -> FittedValues:
    """Raises ModelError, which names the file, or OSError."""
    with naming_file(path):
        content = parse_json(read_unicode(path))
        if not (isinstance(content, dict) and {"parameters", "correlation"} <= content.keys()):
            raise ModelError("", _NO_FIT)
        entries = as_list(content["parameters"], "parameters", "objects")
        values = tuple(_fitted_value(each, f"parameters[{i}]") for i, each in enumerate(entries))
        rows = [
            [as_number(x, "correlation") for x in as_list(row, "correlation", "numbers")]
            for row in as_list(content["correlation"], "correlation", "rows")
        ]
        if not values or {len(rows), *map(len, rows)} != {len(values)}:
            raise ModelError("correlation", "must have a row and a column for each parameter")
        matrix = np.array(rows)
        is_whole = np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)
        if not is_whole or np.linalg.eigvalsh(matrix)[0] < -1e-6:
            raise ModelError("correlation", "is not a matrix of correlations")
        return FittedValues(values, matrix)


def _parameter(fit: Fit, number: int) -> dict[str, Any]:
    entry, verdict, value, low, high = fit.fitted.values[number]
    unit = fit.uncertain.unit(number)
    return {
        "what": entry.what,
        **({"of": entry.of} if entry.of else {}),
        "range": list(entry.range),
        "value": value,
        "interval": [low, high],
        "verdict": verdict,
        "at_bound": bool(fit.is_at_bound[number]),
        "shown": {
            "value": value / unit.factor,
            "interval": [low / unit.factor, high / unit.factor],
            "unit": unit.symbol,
            "text": fit.statement(number),
        },
    }


def _fitted_value(given: Any, place: str) -> FittedValue:
    try:
        if not isinstance(given, dict):
            raise ModelError("", "must be an object in braces")
        for key in ("what", "range", "value", "interval", "verdict"):
            if key not in given:
                raise ModelError(key, "is missing")
        entry = Uncertain(given["what"], given["range"], given.get("of"))
        ends = [as_number(x, "interval") for x in as_list(given["interval"], "interval", "numbers")]
        value, (least, most) = as_number(given["value"], "value"), entry.range
        if len(ends) != 2 or not least <= ends[0] <= value <= ends[1] <= most:
            raise ModelError("interval", "must be two numbers, round the value and in the range")
        return FittedValue(entry, as_choice(given["verdict"], "verdict", VERDICTS), value, *ends)
    except ModelError as error:
        raise error.within(place) from None
