"""A solution as files: the summary, the probes' profiles, and the fields for ParaView.

All are in the model's shown units, and name them if it has any.
"""

import json
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.analysis.profiles import exact_profile, sampled_profile
from barrier_gui.darcy import Solution
from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.tables_out import write_table
from barrier_gui.files.vtu import write_simplices
from barrier_gui.model import Model, Probe


def summary(solution: Solution) -> dict[str, Any]:
    model, budget = solution.model, solution.budget
    flow, pressure = model.quantities.flow.factor, model.quantities.pressure.factor
    barriers = [
        {
            "name": barrier.name,
            "net_flow": across.net / flow,
            "gross_flow": across.gross / flow,
            "largest_jump": across.largest_jump / pressure,
            "place": None if across.place is None else list(across.place),
        }
        for barrier, across in zip(model.barriers, barrier_flows(solution), strict=True)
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
            **{
                name: [term.net_inflow / flow for term in budget.of(name)]
                for name in budget.collections
            },
            # The boundaries alone are given as outflows.
            "boundaries": [value / flow for value in solution.outflow],
            "boundaries_in": [term.entering / flow for term in budget.of("boundaries")],
            "boundaries_out": [term.leaving / flow for term in budget.of("boundaries")],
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


def split_cells(
    solution: Solution,
) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray], dict[str, np.ndarray]]:
    """World points, simplices, and the named arrays on the points and on the simplices."""
    split, quantities = solution.split, solution.model.quantities
    on_points = {
        "continuous": split.continuous / quantities.pressure.factor,
        "recovered": split.recovered / quantities.pressure.factor,
    }
    on_cells = {"velocity": split.velocity / quantities.velocity.factor}
    return split.points + solution.mesh.origin, split.simplices, on_points, on_cells


def write_vtu(solution: Solution, path: Path) -> None:
    units = _unit_names(solution.model, "length", "pressure", "velocity")
    labels = {f"{quantity}_unit": symbol for quantity, symbol in units.items()}
    labels |= {"crs": solution.model.crs} if solution.model.crs else {}
    write_simplices(path, *split_cells(solution), labels)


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
