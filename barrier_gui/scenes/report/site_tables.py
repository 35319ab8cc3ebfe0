"""A river's reaches and the observations as CSV tables, in the model's shown units."""

from pathlib import Path

import numpy as np

from barrier_gui.analysis.rivers import river_reaches
from barrier_gui.darcy import Solution
from barrier_gui.files.tables_out import write_table
from barrier_gui.scenes.residuals import Residuals


def write_river_profile(solution: Solution, position: int, path: Path) -> None:
    """One row for each reach. `gain` is the flow from the aquifer into the river there."""
    reaches, quantities = river_reaches(solution, position), solution.model.quantities
    flow, pressure = quantities.flow, quantities.pressure
    columns = {
        "start": reaches.start,
        "end": reaches.end,
        "x": reaches.points[:, 0],
        "y": reaches.points[:, 1],
        "gain": reaches.gain / flow.factor,
        "gain_per_length": reaches.gain_per_length / flow.factor,
        "stage": reaches.stage / pressure.factor,
        "floor": reaches.floor / pressure.factor,
        "recovered": reaches.head / pressure.factor,
    }
    named = {"length_unit": quantities.length, "flow_unit": flow, "pressure_unit": pressure}
    units = {heading: unit.symbol for heading, unit in named.items() if unit.symbol}
    rows = np.column_stack(list(columns.values())).tolist()
    write_table(path, [*columns, *units], ([*row, *units.values()] for row in rows))


def write_residuals(solution: Solution, path: Path) -> None:
    """One row for each observation, with its place, so that a GIS can map the residuals."""
    model, unit = solution.model, solution.model.quantities.pressure
    found = Residuals.of(solution, model)
    values = np.column_stack([found.continuous, found.computed, found.measured, found.values])
    units = {"pressure_unit": unit.symbol} if unit.symbol else {}
    headings = ["continuous", "recovered", "observed", "residual", "remark", *units]
    rows = [
        [model.name_of(ref), *each.point, *row, gap, *units.values()]
        for ref, each, row, gap in zip(
            model.refs("observations"),
            model.observations,
            values / unit.factor,
            found.gaps,
            strict=True,
        )
    ]
    write_table(path, ["name", *"xyz"[: model.dimension], *headings], rows)
