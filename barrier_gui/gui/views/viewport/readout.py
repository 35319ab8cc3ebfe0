"""The place and the values under the pointer."""

from typing import NamedTuple

import numpy as np

from barrier_gui.analysis.dry_ground import wetness
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.layers import shown_bounds
from barrier_gui.model import Model, Point
from barrier_gui.scenes.interaction.picking import point_on_sheet
from barrier_gui.scenes.shapes import Picture


class Spot(NamedTuple):
    """`point` is where it is drawn. `value` is that of its colour, where a triangle gives one."""

    point: np.ndarray
    world: Point
    value: float | None = None
    is_on_barrier: bool = False

    @classmethod
    def at(cls, model: Model, point: np.ndarray) -> "Spot":
        bounds = shown_bounds(model)
        world = np.clip(point[: model.dimension] + bounds.low, bounds.low, bounds.high)
        return cls(point, tuple(world.tolist()))


def spot_at(panes: Panes, pane: int, pixel: np.ndarray) -> Spot | None:
    model, picture, view = panes.model, panes.picture, panes.view
    on_field = point_on_sheet(panes.shown[pane].sheet, view, pixel)
    if panes.chart is not None:
        return on_field and Spot(on_field[0], tuple(panes.chart.world(on_field[0])), on_field[1])
    on_barrier = point_on_sheet(picture.jumps, view, pixel) if picture else None
    # A slice that lies along a barrier is drawn over it.
    if on_barrier and not (
        on_field and view.project(on_field[0])[2] > view.project(on_barrier[0])[2] - 1
    ):
        return Spot.at(model, on_barrier[0])._replace(value=on_barrier[1], is_on_barrier=True)
    if on_field:
        return Spot.at(model, on_field[0])._replace(value=on_field[1])
    point = view.unproject(*pixel) * [1, 1, 0]
    if panes.is_flat and model.domain.contains(point[:2] + model.domain.bounds.low):
        return Spot.at(model, point)
    return None


def describe(picture: Picture, spot: Spot) -> str:
    model = picture.solution.model
    length, pressure = model.quantities.length, model.quantities.pressure
    decimals = max(0, 3 - int(np.floor(np.log10(model.span))))
    place = ", ".join(f"{x:.{decimals}f}" for x in spot.world)
    parts = [f"({place}) {length.symbol}".rstrip()]
    if spot.is_on_barrier and spot.value is not None:
        return f"{parts[0]} · jump = {pressure.format(spot.value)}"
    return " · ".join(parts + values_at(picture, np.array(spot.world), spot.value))


def values_at(picture: Picture, point: np.ndarray, coloured: float | None = None) -> list[str]:
    """At a world point. `coloured` is the value that the picture shows there, if that is known."""
    model, world, parts = picture.solution.model, point[None], []
    length, pressure = model.quantities.length, model.quantities.pressure
    sample = picture.solution.sample(world)
    if np.isnan(sample.recovered[0]):
        return []
    if picture.solution.is_dry(world)[0]:
        return ["dry"]
    if picture.drawdown is not None:
        parts.append(f"drawdown = {pressure.format(picture.drawdown.sample(world).recovered[0])}")
    elif picture.options.field == "thickness":
        thickness = picture.solution.saturated_thickness(world)[0]
        parts.append(f"saturated thickness = {length.format(thickness)}")
    continuous, recovered = (pressure.format(values[0], 6) for values in sample[:2])
    if wetness(picture.solution, world, sample.continuous)[0] < 0:
        continuous = "dry"
    if picture.solution.error is None:
        parts += [typeset(f"p_h = {continuous}"), typeset(f"p̂_h = {recovered}")]
    else:
        parts.append(f"accurate {pressure.name.lower()} = {recovered}")
    if picture.options.quick_error is not None and coloured is not None:
        parts.append(f"error = {pressure.format(coloured, 3)}")
    else:
        speed = float(np.linalg.norm(sample.velocity[0]))
        parts.append(f"speed = {model.quantities.velocity.format(speed, 3)}")
    return parts
