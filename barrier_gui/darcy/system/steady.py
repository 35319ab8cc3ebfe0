"""The steady state of a model, with rivers that disconnect and drains that run dry.

A row of a river gives min(c·(stage − p), most). That is concave in p, so Newton's method, which
here only switches rows, approaches the answer from above and ends in a few steps.
"""

from dataclasses import replace

import numpy as np

from barrier_gui.darcy.assembly.exchanges import model_exchanges
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.loads import model_loads
from barrier_gui.darcy.assembly.well_walls import well_walls
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.methods import METHODS
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.darcy.system.storage import StorageStep
from barrier_gui.darcy.system.unconfined import solve_unconfined
from barrier_gui.model import PartRef, SolveError, format_point

_SETTLED = 1e-9  # of the total flow: what the rows that should switch may give too much
_MOST_SWITCHES = 200
_SAME_SCALE, _MOST_SCALINGS = 1e-4, 50


def model_system(inputs: AssemblyInputs, linear: LinearSolver) -> FlowSystem:
    """That of the model's method, with its exchanges and its wells."""
    method = METHODS[inputs.model.method]
    return FlowSystem(inputs, method, linear, model_exchanges(inputs), well_walls(inputs))


def model_forcing(system: FlowSystem) -> Forcing:
    """The loads, the pressures and the wells of the system's own model."""
    walled = system.walls.position if system.walls else np.zeros(0, dtype=int)
    return system.own_forcing(model_loads(system.inputs, system.method.has_phantom_nodes, walled))


def solve_steady(
    system: FlowSystem, guess: np.ndarray | None = None, step: StorageStep | None = None
) -> FlowState:
    """Leaves the system linearised about the answer. A `guess` at the unknowns saves steps.

    An implicit `step` in time is a steady problem too.
    """
    forcing, exchanges = model_forcing(system)._replace(storage=step), system.exchanges
    if system.inputs.aquifer is not None:
        return _solve_with_mean_thickness(system, forcing, guess)
    if system.is_linear:
        return system.solve(forcing, guess)

    is_connected = [np.ones(len(each.most), dtype=bool) for each in exchanges]
    if guess is not None:
        pairs = zip(exchanges, _free_flows(system, guess), strict=True)
        guessed = [flows <= each.most for each, flows in pairs]
        is_connected = guessed if step or _has_level(system, guessed) else is_connected
    for _ in range(_MOST_SWITCHES):
        system.inputs.monitor.check()
        rows = list(zip(exchanges, is_connected, strict=True))
        system.linearise([each.conductance * keep for each, keep in rows], system.is_held)
        limited = [each.as_load(np.where(keep, 0.0, each.most)) for each, keep in rows]
        # As a load they would move a cut cell's offsets, which the same flow, connected, does not.
        state = system.solve(forcing._replace(nodal=system.tested(limited)), guess)
        exchanged = tuple(
            free._replace(flow=free.flow + rest.flow)
            for free, rest in zip(state.exchanged, limited, strict=True)
        )
        state, guess = state._replace(exchanged=exchanged), state.unknowns
        free_flows = _free_flows(system, state.unknowns, state.load_offsets)
        # A connected row's flow is taken as solved, since that keeps more digits.
        excess = [
            np.where(keep, given.flow - each.most, each.most - free).clip(min=0)
            for (each, keep), given, free in zip(rows, exchanged, free_flows, strict=True)
        ]
        total = sum(np.abs(load.flow).sum() for load in state.loads) + np.abs(state.outflow).sum()
        total += 0 if state.released is None else np.abs(state.released).sum()
        if sum(each.sum() for each in excess) <= _SETTLED * total:
            return state
        is_connected = [keep ^ (over > 0) for (_, keep), over in zip(rows, excess, strict=True)]
        if step is None and not _has_level(system, is_connected):
            _require_supply(system, state)
            # Still water stands at the lowest floor, which rounding has just disconnected.
            is_connected = [(over == over.min()) for over in excess]
    place, river = _worst_row(system, excess)
    raise SolveError(f"{river} keeps connecting and disconnecting near {place}, and never settles")


def _solve_with_mean_thickness(
    system: FlowSystem, forcing: Forcing, guess: np.ndarray | None
) -> FlowState:
    """A barrier passes the mean of the saturated thicknesses on its two sides.

    The jump of the potential gives just that, unless the aquifer is full on one side only. Such
    arms are scaled, until the scales stand still.
    """
    aquifer, cuts = system.inputs.aquifer, system.inputs.cuts
    assert aquifer is not None
    arms, columns = cuts.arms, aquifer.in_cells(cuts.subregion_cell[cuts.arms.behind])
    for _ in range(_MOST_SCALINGS):
        state = solve_unconfined(system, forcing, guess)
        discretisation, guess = system.discretisation, state.unknowns
        inner = np.einsum("sij,sj->si", discretisation.recovery, guess[discretisation.unknowns])
        one, other = (
            np.maximum(np.sum(arms.corners.mean(axis=1) * inner[side], axis=1), columns.base)
            for side in (arms.behind, arms.ahead)
        )
        mean = (columns.saturation(one) + columns.saturation(other)) / 2
        is_split = (one > columns.base + columns.depth) != (other > columns.base + columns.depth)
        scales = np.where(is_split, mean / columns.mean_saturation(one, other), 1.0)
        change = np.abs(scales - system.inputs.arm_scales)
        if change.max(initial=0) <= _SAME_SCALE:
            return state
        system.discretise(replace(system.inputs, arm_scales=scales))
    worst = [change.argmax()]
    point = cuts.mesh.position(cuts.subregion_cell[arms.behind[worst]], arms.corners[worst])[0, 0]
    place = format_point(cuts.mesh.world(point))
    raise SolveError(f"the flow through the barrier near {place} did not converge")


def _free_flows(
    system: FlowSystem, unknowns: np.ndarray, offsets: np.ndarray | None = None
) -> list[np.ndarray]:
    """What each row would give if it were connected."""
    flows = []
    for each, sampling in zip(system.exchanges, system.samplings, strict=True):
        added = 0 if offsets is None else system.inputs.cuts.offset_pressure(offsets, each.points)
        flows.append(each.conductance * (each.pressure - sampling @ unknowns - added))
    return flows


def _has_level(system: FlowSystem, is_connected: list[np.ndarray]) -> bool:
    is_held = len(system.dirichlet.unknown) > 0 or system.is_held.any()
    return bool(is_held) or any(each.any() for each in is_connected)


def _require_supply(system: FlowSystem, state: FlowState) -> None:
    """Raises SolveError if the rivers, which alone set the level, cannot give what is taken."""
    model, mesh = system.inputs.model, system.inputs.mesh
    supply = sum(each.most.sum() for each in system.exchanges) * model.thickness
    demand = -sum(load.flow.sum() for load in state.applied + state.walls) * model.thickness
    if demand > supply:
        lowest = mesh.world(mesh.points[state.unknowns[: len(mesh.points)].argmin()])
        taken, given = (model.quantities.flow.format(flow) for flow in (demand, supply))
        raise SolveError(
            f"there is no steady state: {taken} is taken out, and the rivers and drains give at "
            f"most {given}. The {model.quantities.pressure.name.lower()} near "
            f"{format_point(lowest)} would fall without end; pump less, or add a source of water"
        )


def _worst_row(system: FlowSystem, excess: list[np.ndarray]) -> tuple[str, str]:
    """Its place, and its part's label."""
    each, over = max(zip(system.exchanges, excess, strict=True), key=lambda pair: pair[1].max())
    row, mesh = [over.argmax()], system.inputs.mesh
    point = mesh.position(each.points.cell[row], each.points.barycentric[row])[0]
    part = PartRef(each.collection, int(each.position[row[0]]))
    return format_point(mesh.world(point)), system.inputs.model.label(part)
