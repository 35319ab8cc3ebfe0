"""What summary.json holds. docs/command-line.md describes each key."""

from dataclasses import asdict
from typing import Any

import numpy as np

from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.analysis.uplift import exit_gradients, uplift_units
from barrier_gui.darcy import Reading, Solution
from barrier_gui.files.run_results import observation_rows
from barrier_gui.files.shown_values import ShownValues
from barrier_gui.files.tables_out import unit_names
from barrier_gui.model import SolveError
from barrier_gui.model.wording import sentence

_TWO_WAY_TERMS = ("boundaries", "rivers", "leakage")


def summary(shown: ShownValues) -> dict[str, Any]:
    solution, model = shown.solution, shown.model
    return {
        "nodes": len(solution.mesh.points),
        "cells": len(solution.mesh.cells),
        "cut_cells": len(solution.cuts.cells),
        "unknowns": int(solution.unknowns),
        "method": model.method,
        "outflow": [value / shown.units.flow.factor for value in solution.outflow],
        **({} if solution.error is None else {"error": solution.error._asdict()}),
        "warnings": shown.warnings + _missing_drawdown(shown),
        "seconds": dict(solution.seconds),
        "units": unit_names(
            model, "length", "pressure", "flow", "velocity", *["time"] * bool(model.time)
        ),
        **({} if solution.time is None else {"time": solution.time / shown.units.time.factor}),
        "budget": _budget(shown),
        "wells": _wells(shown),
        **({"observations": _residuals(shown)} if model.observations else {}),
        **({"dry_share": shown.dry_share()} if model.aquifer else {}),
        **({"uplifts": _uplifts(shown)} if model.uplifts else {}),
        # A model with a water table is a plan, and has no exit face.
        "exit_gradients": [] if model.aquifer else _exit_gradients(solution),
    }


def _missing_drawdown(shown: ShownValues) -> list[str]:
    is_missing = isinstance(shown.drawdown, SolveError)
    return [f"{sentence(str(shown.drawdown))}."] if is_missing else []


def _budget(shown: ShownValues) -> dict[str, Any]:
    solution, budget = shown.solution, shown.solution.budget
    flow, pressure = shown.units.flow.factor, shown.units.pressure.factor
    terms = {name: [x.net_inflow / flow for x in budget.of(name)] for name in budget.collections}
    # The boundaries alone are given as outflows.
    terms["boundaries"] = [value / flow for value in solution.outflow]
    for name in _TWO_WAY_TERMS:
        terms[f"{name}_in"] = [term.entering / flow for term in budget.of(name)]
        terms[f"{name}_out"] = [term.leaving / flow for term in budget.of(name)]
    barriers = [
        {
            "name": barrier.name,
            "net_flow": across.net / flow,
            "gross_flow": across.gross / flow,
            "largest_jump": across.largest_jump / pressure,
            "place": None if across.place is None else list(across.place),
        }
        for barrier, across in zip(shown.model.barriers, barrier_flows(solution), strict=True)
    ]
    return {
        **terms,
        "imbalance": budget.imbalance / flow,
        "relative_imbalance": budget.relative_imbalance,
        "barriers": barriers,
        **({"layers": _layers(shown)} if shown.model.layers else {}),
    }


def _layers(shown: ShownValues) -> list[dict[str, Any]]:
    return [
        {"name": layer.name}
        | {
            f"{term}_{way}": flow / shown.units.flow.factor
            for term, flows in budget.items()
            for way, flow in zip(("in", "out"), flows, strict=True)
        }
        for layer, budget in zip(
            shown.model.layers or (), shown.solution.layer_budgets, strict=True
        )
    ]


def _wells(shown: ShownValues) -> list[dict[str, Any]]:
    results, factor = shown.solution.wells, shown.units.pressure.factor
    drawdowns: list[float | None] = [None] * len(results)
    if isinstance(shown.drawdown, Solution):
        drawdowns = [each.pressure for each in shown.drawdown.wells]
    return [
        {
            "name": well.name,
            "rate": result.rate / shown.units.flow.factor,
            "pressure": result.pressure and result.pressure / factor,
            "drawdown": drawdown and drawdown / factor,
            "is_dry": result.is_dry,
        }
        for well, result, drawdown in zip(shown.model.wells, results, drawdowns, strict=True)
    ]


def _residuals(shown: ShownValues) -> dict[str, Any]:
    readings = shown.readings
    if shown.solution.time is not None:
        readings = [Reading(*row[2:]) for row in observation_rows(shown.solution)]
    residuals = [each.residual for each in readings if each.residual is not None]
    return {
        "measured": sum(each.observed is not None for each in readings),
        "compared": len(residuals),
        "mean_residual": float(np.mean(residuals)) if residuals else None,
        "rms_residual": float(np.sqrt(np.mean(np.square(residuals)))) if residuals else None,
    }


def _uplifts(shown: ShownValues) -> list[dict[str, Any]]:
    pressure, force, _ = uplift_units(shown.model)
    units = {"force_unit": force.symbol, "pressure_unit": pressure.symbol} if force.symbol else {}
    pairs = zip(shown.model.uplifts, shown.uplifts, strict=True)
    return [{"name": part.name, **asdict(values), **units} for part, values in pairs]


def _exit_gradients(solution: Solution) -> list[dict[str, Any]]:
    return [
        {
            "boundary": each.part.position + 1,
            "gradient": each.gradient,
            "place": each.place,
            "warning": each.warning,
        }
        for each in exit_gradients(solution)
    ]
