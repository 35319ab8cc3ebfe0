"""A run as the solution at its end, with the notices of all its times."""

from dataclasses import replace

import numpy as np

from barrier_gui.darcy.notices.listing import listed
from barrier_gui.darcy.recovery import recover
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.transient.history import History
from barrier_gui.darcy.transient.stepping import SteppedRun
from barrier_gui.model import Model, Notice, PartRef, format_point
from barrier_gui.model.notices import worst_first
from barrier_gui.model.point_sources import is_far_from_sources
from barrier_gui.model.timeline import scheduled_parts, shortest_lag
from barrier_gui.model.times import format_time
from barrier_gui.model.wording import sentence

# A boundary is felt once it gives this share of the pumping, or has this share of the drawdown.
_FELT = 0.02
_BISECTIONS = 10
_OF_ONE_TIME = ("dry", "dry-well", "deep-drawdown", "disconnected", "imbalance")  # kinds of notice


def run_solution(history: History, is_adapted: bool = False, has_notices: bool = True) -> Solution:
    """Most notices are found for the time at which the pressure is lowest."""
    end = history.periods.ends[-1]
    solution = replace(history.moment(end), history=history)
    if not has_notices:
        return solution
    lowest = history.extreme_times[0]
    notices = recover(*history.state_at(lowest), is_adapted).notices
    when = f"After {format_time(solution.model, lowest)}: "
    notices = tuple(
        replace(n, text=when + n.text) if n.kind in _OF_ONE_TIME else n for n in notices
    )
    found = [*notices, *_dry_wells(history, notices), *_felt_boundary(history, lowest)]
    return replace(solution, notices=worst_first(found))


def _dry_wells(history: History, said: tuple[Notice, ...]) -> list[Notice]:
    """On those that fall short at some other time."""
    model, run = history.periods.model, history.run
    times = run.dry_wells if isinstance(run, SteppedRun) else {}
    known = {ref.position for each in said if each.kind == "dry-well" for ref in each.parts}

    def describe(position: int) -> Notice:
        ref, place = PartRef("wells", position), model.wells[position].point
        text = (
            f"{model.label(ref)} at {format_point(place)} falls short of its rate after "
            f"{format_time(model, times[position])}: its level is at the base."
        )
        return Notice("dry-well", sentence(text), place, (ref,))

    return listed(sorted(times.keys() - known), describe)


def _felt_boundary(history: History, lowest: float) -> list[Notice]:
    """Only where nothing but wells changes, since the cone is then all that can be felt."""
    periods, model = history.periods, history.periods.model
    refs = scheduled_parts(model)
    if not refs or any(ref.collection != "wells" for ref in refs):
        return []
    system, start = periods.first, periods.start.unknowns
    mesh = system.inputs.mesh
    facets = mesh.boundary_facets[mesh.facing == 0] if mesh.prisms else mesh.boundary_facets
    edge, nodes = np.unique(facets), len(mesh.points)
    is_held = np.isin(edge, system.dirichlet.unknown)
    is_far = is_far_from_sources(model, mesh.points + mesh.origin, model.mesh_size / 4)
    peak = max(
        (history.extreme_times[1], lowest), key=lambda t: np.ptp(history.run.unknowns_at(t) - start)
    )
    scale = np.abs(history.run.unknowns_at(peak) - start)[:nodes][is_far].max()
    pumped = sum(
        abs(now.rate - was.rate)
        for now, was in zip(history.moment(peak).wells, history.moment(0).wells, strict=True)
    )
    if not scale or not pumped:
        return []

    def felt(time: float) -> tuple[float, int]:
        """The larger share, and the node where it is."""
        change = history.run.unknowns_at(time) - start
        drawn = np.abs(change[edge]) * ~is_held / scale
        given = np.abs(system.outflows(change)[edge]) * is_held * model.thickness / pumped
        if system.inputs.aquifer is not None:
            given *= system.inputs.aquifer.typical
        shares = max(drawn, given, key=lambda each: each.max() if each is drawn else each.sum())
        return float(max(drawn.max(), given.sum())), int(edge[shares.argmax()])

    late = max((peak, periods.ends[-1]), key=lambda time: felt(time)[0])
    share, node = felt(late)
    if share <= _FELT:
        return []
    early = shortest_lag(model)
    for _ in range(_BISECTIONS):
        middle = (early * late) ** 0.5
        early, late = (early, middle) if felt(middle)[0] > _FELT else (middle, late)
    return [_cone_notice(model, mesh.world(mesh.points[node]), late)]


def _cone_notice(model: Model, place: tuple[float, ...], time: float) -> Notice:
    text = (
        f"The cone of depression reaches the edge of the model near {format_point(place)} after "
        f"about {format_time(model, float(f'{time:.2g}'))}. From then on the drawdown depends on "
        "that edge. If it is no real boundary, enlarge the domain."
    )
    return Notice("cone-at-edge", text, place)
