"""What each well gives or takes, and the pressure in it and beside it."""

from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.assembly.near_field import NearField
from barrier_gui.darcy.results.budget import WaterBudget
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.layers import screen_of


class WellResult(NamedTuple):
    """`rate` is in m³/s, positive inward. `pressure`, in Pa, is that inside the well.

    A point has none, and nor has a well outside the domain. A well `is_dry` if its level has
    reached the aquifer's base, and so cannot keep the rate or the level that it was given.
    """

    rate: float
    pressure: float | None
    is_dry: bool


class WellSurroundings(NamedTuple):
    """A well adds its strength times what its `near_field` has missed to the recovered pressure.

    A screen has `strengths` at rising local `heights`, and none beyond its `ends`.
    """

    position: int
    near_field: NearField
    strengths: np.ndarray
    heights: np.ndarray
    ends: tuple[float, float]

    def centres(self, points: np.ndarray) -> np.ndarray:
        """For each local point, the nearest one in the well."""
        centres, axes = points.copy(), len(self.near_field.centre)
        centres[:, :axes], centres[:, axes:] = (
            self.near_field.centre,
            points[:, axes:].clip(*self.ends),
        )
        return centres

    def missed_per_strength(self, points: np.ndarray) -> np.ndarray:
        """At local points. Times the strength it is in Pa; under a water table, a potential."""
        axes, heights = len(self.near_field.centre), points[:, -1]
        is_beside = (heights >= self.ends[0]) & (heights <= self.ends[1])
        return is_beside * self.near_field.missed(points[:, :axes])


def well_results(
    system: FlowSystem, state: FlowState, budget: WaterBudget
) -> tuple[WellResult, ...]:
    """One for each well of the model."""
    results = [WellResult(term.net_inflow, None, False) for term in budget.of("wells")]
    if walls := system.walls:
        is_dry = system.is_held & ~walls.is_held
        if aquifer := system.inputs.aquifer:
            is_dry |= walls.is_held & (walls.given < aquifer.base[walls.cells])
        for position, pressure, dry in zip(
            walls.position, state.well_pressures, is_dry, strict=True
        ):
            results[position] = WellResult(results[position].rate, float(pressure), bool(dry))
    return tuple(results)


def well_surroundings(system: FlowSystem, state: FlowState) -> tuple[WellSurroundings, ...]:
    """One for each well that has a wall."""
    if not (walls := system.walls):
        return ()
    model, mesh, found = system.inputs.model, system.inputs.mesh, []
    heights = mesh.position(walls.points.cell, walls.points.barycentric)[:, -1]
    for well, (position, near) in enumerate(
        zip(walls.position.tolist(), walls.near_fields, strict=True)
    ):
        rows, ends = walls.well == well, (-np.inf, np.inf)
        level = np.zeros(rows.sum(), dtype=int)
        if mesh.prisms and len(near.centre) == 2:
            top, bottom = np.subtract(screen_of(model, model.wells[position]), mesh.origin[2])
            sublayer, ends = mesh.prisms.cell_sublayer[walls.points.cell[rows]], (bottom, top)
            level = np.unique(-sublayer, return_inverse=True)[1]
        flow, conductance, height = (
            np.bincount(level, each[rows])
            for each in (state.walls[0].flow, walls.conductances, heights)
        )
        strengths = flow / conductance / near.resistance
        found.append(WellSurroundings(position, near, strengths, height / np.bincount(level), ends))
    return tuple(found)
