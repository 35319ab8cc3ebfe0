"""From a solved system to a solution: its fields, its budget, and what the user is told."""

from barrier_gui.darcy.notices import model_notices, weak_case_notices
from barrier_gui.darcy.results.budget import water_budget
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.model.notices import worst_first


def recover(system: FlowSystem, state: FlowState, is_adapted: bool = False) -> Solution:
    """On an adapted mesh, the error estimate takes the place of the warnings of weak cases."""
    inputs, fields, budget = (
        system.inputs,
        Fields.recover(system, state),
        water_budget(system, state),
    )
    notices = model_notices(system, budget)
    if not is_adapted:
        notices += weak_case_notices(system, state, fields, budget)
    return Solution(
        model=inputs.model,
        method=system.method,
        fields=fields,
        facets={"barriers": inputs.barriers.sealed, "fractures": inputs.fracture_facets},
        unknowns=len(state.unknowns),
        loads=state.loads,
        budget=budget,
        notices=worst_first(notices),
    )
