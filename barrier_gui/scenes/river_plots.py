"""A river's gain and loss along its length, and the levels that cause them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.dry_ground import with_zero_crossings
from barrier_gui.analysis.rivers import Reaches, river_reaches
from barrier_gui.model import Model, PartRef, Unit
from barrier_gui.model.along_lines import distances_along
from barrier_gui.scenes.curves import aquifer_curves, plot_along, wet_curve
from barrier_gui.scenes.plots import Curve, Plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


def gain_unit(model: Model) -> Unit:
    """That of a flow per unit of a river's length."""
    flow = model.quantities.flow
    return Unit("Gain", flow.symbol.replace("³", "²"), flow.factor)


def river_plots(solution: Solution, position: int) -> list[Plot]:
    """The gain, and then the levels."""
    model, reaches = solution.model, river_reaches(solution, position)
    river, profile, pressure = model.rivers[position], reaches.profile, model.quantities.pressure
    ref = PartRef("rivers", position)
    noun, title = "drain" if river.is_drain else "river", model.label(ref)
    distance, gain = _gain_curve(reaches)
    flows = [Curve(f"Aquifer feeds {noun}", "gain", distance, np.where(gain < 0, np.nan, gain))]
    if not river.is_drain:
        flows.append(
            Curve("River feeds aquifer", "loss", distance, np.where(gain > 0, np.nan, gain))
        )
    corners = distances_along(river.points)
    given = {"stage": river.pressure, "floor": None if river.is_drain else river.floor}
    head = wet_curve(solution, river.points, profile, "recovered")
    levels = [
        Curve(pressure.name, "recovered", *head),
        *(
            Curve(role.capitalize(), role, corners, np.broadcast_to(level, len(corners)))
            for role, level in given.items()
            if level is not None
        ),
    ]
    if np.isnan(reaches.head[np.isfinite(reaches.gain)]).any():
        levels += aquifer_curves(solution, profile)[:1]  # which explains the gap in the head
    term, flow = solution.budget.of("rivers")[position], model.quantities.flow
    caption = f"{model.title(ref)} gains {flow.format(term.leaving)} from the aquifer"
    if not river.is_drain:
        caption += f" (above zero), and loses {flow.format(term.entering)} to it (below)"
    exchange = plot_along(model, title, gain_unit(model), flows, profile)
    return [
        exchange._replace(caption=f"{caption}."),
        plot_along(model, title, pressure, levels, profile),
    ]


def _gain_curve(reaches: Reaches) -> tuple[np.ndarray, np.ndarray]:
    """Through the middles of the reaches, with a step at each barrier and a point at each zero."""
    gain = reaches.gain_per_length
    walls = np.array([c.distance for c in reaches.profile.crossings if c.collection == "barriers"])
    is_step = np.isclose(reaches.end[:-1, None], walls).any(axis=1) | np.isnan(np.diff(gain))
    # Neighbours even out what the mesh leaves, but a dry stretch of a drain stays dry.
    shift = np.where(is_step | (gain[:-1] * gain[1:] == 0), 0, np.diff(gain) / 4)
    gain = gain + np.diff(shift, prepend=0, append=0)
    distance = np.column_stack([reaches.start, (reaches.start + reaches.end) / 2, reaches.end])
    is_drawn = np.ones(distance.shape, dtype=bool)
    is_drawn[1:, 0] = is_drawn[:-1, 2] = is_step
    values = gain.repeat(3)[is_drawn.ravel()]
    rows, _ = with_zero_crossings(np.column_stack([distance[is_drawn], values]), values)
    rows[np.abs(rows[:, 1]) < 1e-12 * np.abs(np.nan_to_num(gain)).max(), 1] = 0
    return rows[:, 0], rows[:, 1]
