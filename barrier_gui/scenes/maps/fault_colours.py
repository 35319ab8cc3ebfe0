"""Colours for the barriers: by their resistance, their flow, or their influence on a result."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.model import Model, ModelError, PartRef, SolveError, Unit
from barrier_gui.model.problem import numbered
from barrier_gui.runtime import Monitor
from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.map_field import FaultColours

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_DECADES = 4  # below the largest value; a smaller one is as good as none
_TIGHTER = 1.1


def fault_colours(
    model: Model, solution: "Solution | None", monitor: Monitor | None = None
) -> FaultColours | None:
    """As the model's display asks. All but the resistance need a solution with the same barriers.

    The influence takes a solve.
    """
    choice, quantities = model.display.faults, model.quantities
    if choice == "resistance" and model.barriers:
        resistances = np.array([each.resistance(model.viscosity) for each in model.barriers])
        return _on_a_scale(resistances, quantities.resistance)
    if not (solution and len(solution.model.barriers) == len(model.barriers) > 0):
        return None
    if choice == "flow":
        flows = np.array([each.gross for each in barrier_flows(solution)])
        return _on_a_scale(_floored(flows), quantities.flow._replace(name="Flow across"))
    if choice != "influence" or missing_for_influence(model):
        return None
    try:
        changes, unit = influences(model, solution, monitor or Monitor())
    except (ModelError, SolveError) as error:
        raise ModelError("", f"the faults cannot be coloured by their influence: {error}") from None
    return _on_a_scale(_floored(np.abs(changes)), unit)


def influence_goals(model: Model) -> dict[str, PartRef]:
    """By their kinds and numbers: the parts with a head or a flow that the barriers can change."""
    refs = model.refs("observations")
    for collection in ("wells", "boundaries", "rivers", "leakage"):
        refs += [
            ref
            for ref in model.refs(collection)
            if model.part(ref).pressure is not None or getattr(model.part(ref), "radius", None)
        ]
    return {numbered(ref): ref for ref in refs}


def chosen_goal(model: Model) -> PartRef:
    """The first, if the one that the display names is gone. The scale says which it is."""
    goals = influence_goals(model)
    return goals.get(model.display.influence_on) or next(iter(goals.values()))


def goal_title(model: Model, goal: PartRef) -> str:
    level = model.quantities.pressure.name.lower()
    return f"{model.title(goal)}: {level if _is_level(model, goal) else 'flow'}"


def missing_for_influence(model: Model) -> str:
    """A sentence that says why the faults cannot be coloured by their influence, or nothing."""
    if model.time is not None:
        return "The faults' influence needs a steady state."
    if not (model.barriers and influence_goals(model)):
        return "The faults' influence needs a barrier, and an observation or a part with a level."
    return ""


def influences(model: Model, solution: "Solution", monitor: Monitor) -> tuple[np.ndarray, Unit]:
    """For each barrier, how much a tenth more resistance changes the chosen head or inflow."""
    from barrier_gui.darcy.sensitivity.fixed_mesh import FixedMesh

    goal, mesh = chosen_goal(model), FixedMesh.of(solution, np.zeros(1), monitor)
    mesh.solve(replace(model, method=solution.model.method))
    unit = model.quantities.pressure if _is_level(model, goal) else model.quantities.flow
    name = f"{goal_title(model, goal)}\nChange for 10% more resistance"
    return mesh.influence_on(goal) * np.log(_TIGHTER), unit._replace(name=name)


def _is_level(model: Model, goal: PartRef) -> bool:
    return goal.collection == "observations" or model.part(goal).pressure is None


def _floored(values: np.ndarray) -> np.ndarray:
    return values.clip(min=(values.max() or 1) * 10.0**-_DECADES)


def _on_a_scale(stored: np.ndarray, unit: Unit) -> FaultColours:
    values = np.log10(stored / unit.factor)
    low = np.floor(values.min() + 1e-9)
    high = max(np.ceil(values.max() - 1e-9), low + 1)
    shown = Unit(unit.name, unit.symbol)
    return FaultColours(values, ColourScale(shown, low, high, "YlOrRd", is_logarithmic=True))
