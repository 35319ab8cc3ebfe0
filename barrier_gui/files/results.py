"""A solution as files: the summary, the probes' profiles, and the fields for ParaView.

All are in the model's shown units, and name them if it has any.
"""

import json
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from barrier_gui.analysis.budget import flow_budget
from barrier_gui.analysis.profiles import exact_profile, sampled_profile
from barrier_gui.darcy import Solution
from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.tables_out import write_table
from barrier_gui.files.vtu import write_simplices
from barrier_gui.model import Model, Probe


def summary(solution: Solution) -> dict[str, Any]:
    model, budget = solution.model, flow_budget(solution)
    flow, pressure = model.quantities.flow.factor, model.quantities.pressure.factor
    barriers = [
        {
            "name": barrier.name,
            "net_flow": across.net / flow,
            "gross_flow": across.gross / flow,
            "largest_jump": across.largest_jump / pressure,
            "place": None if across.place is None else list(across.place),
        }
        for barrier, across in zip(model.barriers, budget.barriers, strict=True)
    ]
    return {
        "nodes": len(solution.mesh.points),
        "cells": len(solution.mesh.cells),
        "cut_cells": len(solution.cuts.cells),
        "unknowns": int(solution.unknowns),
        "method": model.method,
        "outflow": [value / flow for value in solution.outflow],
        **({} if solution.error is None else {"error": solution.error._asdict()}),
        "warnings": list(solution.warnings),
        "seconds": dict(solution.seconds),
        "units": _unit_names(model, "length", "pressure", "flow", "velocity"),
        "budget": {
            "boundaries": [value / flow for value in budget.boundaries],
            "boundaries_in": [value / flow for value in budget.entering],
            "boundaries_out": [value / flow for value in budget.leaving],
            "wells": [value / flow for value in budget.wells],
            "sources": [value / flow for value in budget.sources],
            "imbalance": budget.imbalance / flow,
            "relative_imbalance": budget.relative_imbalance,
            "barriers": barriers,
        },
    }


def write_summary(solution: Solution, path: Path) -> None:
    text = json.dumps(summary(solution), indent=2, default=float)
    with atomic_path(path) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def write_probe(solution: Solution, probe: Probe, path: Path, samples: int | None = None) -> None:
    """The exact profile, or the midpoints of `samples` equal pieces."""
    model, line = solution.model, np.array(probe.points)
    if samples is None:
        profile = exact_profile(solution, line)
    else:
        profile = sampled_profile(solution, line, samples)
    pressures = np.column_stack([profile.continuous, profile.recovered])
    table = np.column_stack(
        [profile.distance, profile.points, pressures / model.quantities.pressure.factor]
    )
    units = _unit_names(model, "length", "pressure")
    header = ["distance", *"xyz"[: model.dimension], "continuous", "recovered"]
    write_table(
        path,
        header + [f"{quantity}_unit" for quantity in units],
        map(list.__add__, table.tolist(), repeat(list(units.values()))),
    )


def write_vtu(solution: Solution, path: Path) -> None:
    split, quantities = solution.split, solution.model.quantities
    units = _unit_names(solution.model, "length", "pressure", "velocity")
    labels = {f"{quantity}_unit": symbol for quantity, symbol in units.items()}
    write_simplices(
        path,
        split.points + solution.mesh.origin,
        split.simplices,
        point_data={
            "continuous": split.continuous / quantities.pressure.factor,
            "recovered": split.recovered / quantities.pressure.factor,
        },
        cell_data={"velocity": split.velocity / quantities.velocity.factor},
        labels=labels | ({"crs": solution.model.crs} if solution.model.crs else {}),
    )


def write_results(solution: Solution, folder: Path, samples: int | None = None) -> list[Path]:
    """All three kinds of file. The probes of an earlier run with more of them are removed."""
    probes = [folder / f"probe-{i + 1}.csv" for i in range(len(solution.model.probes))]
    for probe, path in zip(solution.model.probes, probes, strict=True):
        write_probe(solution, probe, path, samples)
    number = len(probes) + 1
    while _is_our_probe(stale := folder / f"probe-{number}.csv"):
        stale.unlink()
        number += 1
    write_vtu(solution, folder / "solution.vtu")
    write_summary(solution, folder / "summary.json")
    return [folder / "summary.json", *probes, folder / "solution.vtu"]


def _is_our_probe(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        header = file.readline(200)
    return header.startswith(b"distance,x,y,") and b"continuous,recovered" in header


def _unit_names(model: Model, *quantities: str) -> dict[str, str]:
    symbols = {quantity: getattr(model.quantities, quantity).symbol for quantity in quantities}
    return {quantity: symbol for quantity, symbol in symbols.items() if symbol}
