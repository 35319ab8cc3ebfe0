"""Uplift and exit gradients in a section: their tables, and the pressure diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.uplift import exit_gradients, uplift_units, uplifts
from barrier_gui.model import format_point
from barrier_gui.scenes.plots import Curve, Plot
from barrier_gui.scenes.tables import Table

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


def uplift_table(solution: Solution) -> Table:
    model, results = solution.model, uplifts(solution)
    (pressure, force, _), length = uplift_units(model), model.quantities.length
    rows = [(each.force, each.mean, (each.resultant or [np.nan])[0]) for each in results]
    return Table(
        ["Uplift line", force.label("Force"), pressure.label("Mean"), length.label("At x")],
        [
            "Click one to see where its force acts",
            "Upward, per unit length of the structure",
            "The mean water pressure over its width",
            "Where the upward force acts",
        ],
        [model.title(each.part) for each in results],
        np.reshape(rows, (-1, 3)) / [force.factor, pressure.factor, length.factor],
        [each.part for each in results],
        [each.resultant for each in results],
        {row: " ".join(each.warnings) for row, each in enumerate(results) if each.warnings},
    )


def exit_gradient_table(solution: Solution) -> Table:
    """An unbounded gradient is infinite."""
    model, results = solution.model, exit_gradients(solution)
    rows = [(np.inf if each.gradient is None else each.gradient, *each.place) for each in results]
    return Table(
        ["Outflow", "Exit gradient", *map(model.quantities.length.label, ("At x", "At y"))],
        [
            "A pressure boundary through which water leaves. Click one to see the place",
            "The steepest gradient with which water leaves there",
            *["Where it is steepest"] * 2,
        ],
        [model.title(each.part) for each in results],
        np.reshape(rows, (-1, 3)),
        [each.part for each in results],
        [each.place for each in results],
        {row: each.warning for row, each in enumerate(results) if each.warning},
    )


def uplift_plot(solution: Solution, position: int) -> Plot:
    """The water's pressure along an uplift line."""
    model, result = solution.model, uplifts(solution)[position]
    pressure, force, _ = uplift_units(model)
    place = f", acting at {format_point(result.resultant)}" if result.resultant else ""
    return Plot(
        model.label(result.part),
        model.quantities.length._replace(name="Distance"),
        pressure._replace(name="Pressure"),
        [Curve(pressure.name, "uplift", result.distance, result.pressure / pressure.factor)],
        [],
        is_from_zero=not np.any(result.pressure < 0),
        caption=" ".join([f"Uplift {force.format(result.force)}{place}.", result.basis]),
    )
