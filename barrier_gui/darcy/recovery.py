"""From a solved system to a solution: its fields, its budget, and what the user is told."""

from dataclasses import replace
from functools import cache, partial

from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.notices import geometric_notices, model_notices, weak_case_notices
from barrier_gui.darcy.results.budget import water_budget
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.results.layer_budgets import layer_budgets
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.results.wells import well_results, well_surroundings
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.darcy.system.steady import model_system, solve_steady
from barrier_gui.model import ModelError, Notice, SolveError
from barrier_gui.model.notices import worst_first
from barrier_gui.runtime import Monitor


def recover(
    system: FlowSystem,
    state: FlowState,
    is_adapted: bool = False,
    has_notices: bool = True,
    geometric: list[Notice] | None = None,
) -> Solution:
    """On an adapted mesh, the error estimate takes the place of the warnings of weak cases.

    `geometric` are the `geometric_notices`, if they have been found already.
    """
    inputs, fields = system.inputs, Fields.recover(system, state)
    budget = water_budget(system, state)
    wells = well_results(system, state, budget)
    notices = model_notices(system, fields, budget, wells) if has_notices else []
    if has_notices:
        notices += (
            geometric_notices(inputs, system.method, is_adapted) if geometric is None else geometric
        )
    if has_notices and not is_adapted:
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
        wells=wells,
        layer_budgets=layer_budgets(system, state),
        well_surroundings=well_surroundings(system, state),
        unpumped=cache(partial(_unpumped, inputs)) if inputs.model.wells else None,
    )


def _unpumped(inputs: AssemblyInputs) -> Fields:
    """On the same cut mesh. It shares no solver with the first solve, so any thread may ask."""
    inputs = replace(inputs, model=replace(inputs.model, wells=()), monitor=Monitor())
    try:
        system = model_system(inputs, LinearSolver(inputs.mesh.dimension))
        return Fields.recover(system, solve_steady(system))
    except ModelError:
        cause = "only wells hold a pressure, so with them off there is no level to draw down from"
        raise SolveError(f"there is no drawdown: {cause}") from None
    except SolveError as error:
        raise SolveError(f"there is no drawdown: with the wells off, {error}") from None
