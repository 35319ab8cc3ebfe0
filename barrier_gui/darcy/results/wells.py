"""What each well gives or takes, and the pressure in it and beside it."""

from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.assembly.near_field import NearField
from barrier_gui.darcy.results.budget import WaterBudget
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem


class WellResult(NamedTuple):
    """`rate` is in m³/s, positive inward. `pressure`, in Pa, is that inside the well.

    A point has none, and nor has a well outside the domain. A well `is_dry` if its level has
    reached the aquifer's base, and so cannot keep the rate or the level that it was given.
    """

    rate: float
    pressure: float | None
    is_dry: bool


class WellSurroundings(NamedTuple):
    """A well adds `strength` times what its `near_field` has missed to the recovered pressure."""

    position: int
    near_field: NearField
    strength: float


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
    flows = np.bincount(walls.well, state.walls[0].flow)
    rows = zip(walls.position.tolist(), walls.near_fields, flows * walls.resistance, strict=True)
    return tuple(WellSurroundings(i, near, float(drop / near.resistance)) for i, near, drop in rows)
