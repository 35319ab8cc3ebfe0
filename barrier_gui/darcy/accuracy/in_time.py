"""The errors that a tolerance bounds in a run: of hydrographs, the budget and the mean pressure.

What an implicit step of length τ makes of a goal's load stands in for the adjoint at a time τ after
a change. That weights the indicator on a ladder of such lags, and so says where to refine. How far
the results moved since the last mesh, against how far the indicator fell, says how large it is.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.accuracy.goals import (
    ADJOINT_TOLERANCE,
    AssessedSolution,
    Goal,
    assess,
    data_error,
    missed_factor,
    pressure_spread,
)
from barrier_gui.darcy.accuracy.indicator import ErrorIndicator
from barrier_gui.darcy.accuracy.layered import is_covered_by_screen, vertical_shares
from barrier_gui.darcy.accuracy.outlets import flow_goals
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem, Forcing
from barrier_gui.darcy.system.storage import StorageStep
from barrier_gui.darcy.transient.history import History
from barrier_gui.model.point_sources import is_far_from_sources
from barrier_gui.model.timeline import (
    dense_times,
    lags_of,
    largest_changes,
    report_times,
    shortest_lag,
)

_RUNGS_APART = 10
_MOST_CHANGES = 3  # that get a ladder of their own; all the others are still compared
_BESIDE_WELL = 1 / 16  # of the mesh size: the pressure at a point well has no limit
# Of the widest change anywhere: a gauge that feels less is held to a share of this.
_LEAST_AT_OBSERVATIONS, _LEAST_IN_WELL = 0.01, 0.2
_SAMPLES = 2000  # of the pressure, for its mean error


class _Rung(NamedTuple):
    """A `time` that is `lag` after a change. The budget counts only at some."""

    lag: float
    time: float
    has_budget: bool


@dataclass(frozen=True, eq=False)
class AssessedRun(AssessedSolution):
    """`start` is the steady state's own assessment, unless it is too flat to matter.

    The rest are kept for the next mesh: the gauges' changes, and the solution at each rung.
    """

    start: AssessedSolution | None
    gauged: np.ndarray
    moments: dict[_Rung, Solution]


def assess_run(history: History, solution: Solution, last: AssessedSolution | None) -> AssessedRun:
    """`solution` is that of the whole run, and `last` the step before, on a coarser mesh."""
    before = last if isinstance(last, AssessedRun) else None
    first, model = history.periods.first, solution.model
    graphs = history.hydrographs(model, dense_times(model, per_decade=4, most=400))
    gauged = np.hstack([graphs.recovered, graphs.levels])
    gauged -= np.where(np.isnan(gauged[0]), np.fmax.reduce(gauged), gauged[0])
    scales, widest = _gauge_scales(history, gauged)

    at_start, start = history.moment(0), None
    if first.has_level and pressure_spread(at_start) > (model.tolerance or 0) * scales.min():
        start = assess(first, history.periods.start, at_start, before and before.start)
    weigher = _Weigher(history, solution, scales, widest)
    for rung in _ladder(history) if widest else ():
        weigher.weigh(rung)
    goals, moments = weigher.goals_with_scales(), weigher.moments

    estimates = dict(start.estimates) if start else {}
    changes = _changes(gauged, scales, weigher, before) if before else {}
    for kind in ("level", "flow"):
        own = {key: goal for key, goal in goals.items() if key[0] == kind and goal.scale}
        if not own:
            continue
        worst = max(own.values(), key=_share)
        earlier = [g for key, g in before.goals.items() if key[0] == kind] if before else []
        was = max(map(_share, earlier), default=None)
        # The gauges share one adjoint, so the indicator may hold the errors of all of them.
        sharing = weigher.gauge_count if kind == "level" else 1
        factor = missed_factor(
            worst.indicated / worst.scale, changes.get(kind), was, model.dimension, sharing
        )
        for key, goal in own.items():
            estimates[key] = min(factor * _share(goal) + history.run.error, 1.0)
    estimates.setdefault(("level", 0), 0.0)
    vertical = weigher.vertical_shares(start) if model.layers else None
    goals |= start.goals if start else {}
    return AssessedRun(solution, goals, estimates, vertical, start, gauged, moments)


def _share(goal: Goal) -> float:
    return float(goal.indicated.sum() / goal.scale) if goal.scale else 0.0


def _ladder(history: History) -> list[_Rung]:
    """After the largest changes, and at the end. It is the same on every mesh."""
    periods, model = history.periods, history.periods.model
    reported = lags_of(model, report_times(model)).min(initial=periods.ends[-1])
    rungs = {_Rung(periods.ends[-1], periods.ends[-1], True)}
    for period in largest_changes(model)[:_MOST_CHANGES]:
        start, end = periods.starts[period], periods.ends[period]
        least = min(shortest_lag(model), end - start)
        count = 1 + int(np.ceil(np.log((end - start) / least) / np.log(_RUNGS_APART) - 1e-9))
        lags = [*np.geomspace(least, end - start, count)[:-1].tolist(), reported]
        rungs |= {_Rung(lag, start + lag, lag >= reported) for lag in lags if lag < end - start}
        rungs.add(_Rung(end - start, end, True))
    return sorted(rungs)


def _gauge_scales(history: History, gauged: np.ndarray) -> tuple[np.ndarray, float]:
    """Of each observation, each well and the mean; and the widest change, which is the last."""
    model, mesh = history.periods.model, history.periods.first.inputs.mesh
    is_far = is_far_from_sources(model, mesh.points + mesh.origin, _BESIDE_WELL * model.mesh_size)
    changes = (
        history.run.unknowns_at(t) - history.periods.start.unknowns for t in history.extreme_times
    )
    observed, in_wells = np.split(
        np.abs(np.nan_to_num(gauged)).max(axis=0), [len(model.observations)]
    )
    widest = max(np.abs(each[: len(is_far)][is_far]).max(initial=0) for each in changes)
    widest = float(max(widest, observed.max(initial=0), _LEAST_IN_WELL * in_wells.max(initial=0)))
    together = max(observed.max(initial=0), _LEAST_AT_OBSERVATIONS * widest)
    scales = [0 * observed + together, in_wells.clip(min=_LEAST_IN_WELL * widest), [widest]]
    return np.concatenate(scales), widest


class _Weigher:
    """Gathers the goals of one rung after another."""

    def __init__(self, history: History, run: Solution, scales: np.ndarray, widest: float) -> None:
        self.history, self.run, self.scales, self.widest = history, run, scales, widest
        self.first = first = history.periods.first
        self.indicator = ErrorIndicator(first)
        self.moments: dict[_Rung, Solution] = {}
        self.shares = self.indicator.element_measures / self.indicator.element_measures.sum()
        self._goals: list[tuple[str, _Rung, np.ndarray]] = []
        self._energies = np.zeros((2, len(run.mesh.cells)))
        self._start_load = self.indicator.bubble_load(history.periods.start.loads)
        self._is_open = ~is_covered_by_screen(first)
        points = np.reshape(
            [each.point for each in run.model.observations], (-1, run.mesh.dimension)
        )
        located = run.cuts.locate(points - run.mesh.origin)
        self._inside = np.flatnonzero(located.cell >= 0)
        self._observed = run.cuts.locate(points[self._inside] - run.mesh.origin)
        self.gauge_count = max(len(self._inside) + int(np.sum(~first.is_held)), 1)

    def weigh(self, rung: _Rung) -> None:
        """Adds the goals of the levels, and perhaps those of the flows."""
        system, state = self.history.state_at(rung.time)
        self.moments[rung] = moment = self.history.solution_of(system, state, rung.time)
        storage = self.history.periods.storage.linearised(state.unknowns)
        step = StorageStep(storage, 1 / rung.lag, np.zeros(len(state.unknowns)))
        own = self._of_change(state)

        def indicated(forcing: Forcing, on_bubbles: np.ndarray | float = 0.0) -> np.ndarray:
            self.first.inputs.monitor.check()
            adjoint = system.solve(forcing._replace(storage=step), tolerance=ADJOINT_TOLERANCE)
            weights = self.indicator(adjoint.unknowns, self._on_bubbles(adjoint) + on_bubbles)
            errors = self.indicator.by_cell(own * weights) + _lumping_errors(state, adjoint)
            if moment.model.rasters:
                errors += data_error(system, moment.drawdown, adjoint.unknowns, moment)
            return errors

        levels = indicated(*self._gauge_load(system, state, moment))
        self._goals.append(("level", rung, levels))
        if moment.model.layers:
            weight = levels.sum() / max(np.sum(own**2), np.finfo(float).tiny)
            by_cell = self.indicator.by_cell(own**2), self.indicator.on_vertical_edges(own**2)
            self._energies += weight * np.array(by_cell)
        if rung.has_budget and not self.run.has_unbounded_flow:
            least = (self.run.model.tolerance or 0) * moment.budget.total_flow
            for goal in flow_goals(system, state, moment.budget, least):
                self._goals.append(("flow", rung, moment.model.thickness * indicated(goal.forcing)))

    def flow_scale(self, rung: _Rung) -> float:
        """The total flow then, or at the end of a period if that is larger."""
        ends = self.history.periods.ends
        totals = [m.budget for r, m in self.moments.items() if r == rung or r.time in ends]
        return max(max(each.total_flow, each.negligible) for each in totals)

    def goals_with_scales(self) -> dict[tuple[str, int], Goal]:
        """The levels' loads were divided by their scales already."""
        return {
            (kind, number): Goal(0.0, errors, self.flow_scale(rung) if kind == "flow" else 1.0)
            for number, (kind, rung, errors) in enumerate(self._goals)
        }

    def vertical_shares(self, start: AssessedSolution | None) -> np.ndarray:
        """See `AssessedSolution`."""
        shares = vertical_shares(self.first.inputs, *self._energies)
        return shares if start is None else (shares + start.vertical_shares) / 2

    def _of_change(self, state: FlowState) -> np.ndarray:
        """The indicator of what has changed since the start, which is assessed apart."""
        now, start = state.unknowns, self.history.periods.start.unknowns
        if (columns := self.history.periods.storage.columns) is not None:
            now, start = columns.potential(now), columns.potential(start)
        own = self.indicator(now - start, self._on_bubbles(state) - self._start_load)
        own[: len(self._is_open)] *= self._is_open
        return own

    def _on_bubbles(self, state: FlowState) -> np.ndarray:
        assert state.storage is not None and state.released is not None
        released = state.storage.shared_out(state.released).sum(axis=1)
        return self.indicator.bubble_load(state.loads) + self.indicator.spread_load(released)[1]

    def _gauge_load(
        self, system: FlowSystem, state: FlowState, moment: Solution
    ) -> tuple[Forcing, np.ndarray]:
        """One over its scale, at every gauge and over the domain; and the latter on the bubbles."""
        count, walls, aquifer = len(moment.model.observations), system.walls, system.inputs.aquifer
        at_points, shares = 1 / self.scales[self._inside], self.shares / self.widest
        in_wells = ~system.is_held / self.scales[count + walls.position] if walls else np.zeros(0)
        if aquifer:  # the adjoint weights the potential, which moves a thin water table most

            def slope(cells: np.ndarray, pressure: np.ndarray) -> np.ndarray:
                return aquifer.in_cells(cells).saturation(pressure).clip(min=aquifer.thin)

            at_points /= slope(self._observed.cell, moment.fields.pressure(*self._observed))
            in_wells = in_wells / slope(walls.cells, state.well_pressures) if walls else in_wells
            thickness = moment.fields.saturated_elements()[2]
            shares = shares * (thickness >= aquifer.dry_thickness)
            shares /= (thickness / moment.model.thickness).clip(min=aquifer.thin)
        nodal, on_bubbles = self.indicator.spread_load(shares)
        load = Load.at_points("observations", self._inside, self._observed, at_points)
        return system.no_forcing()._replace(loads=(load,), wells=in_wells, nodal=nodal), on_bubbles


def _lumping_errors(state: FlowState, adjoint: FlowState) -> np.ndarray:
    """By cell: what lumping the storage changes, which is the covariance of release and adjoint."""
    assert state.storage is not None and state.released is not None
    storage, tiny = state.storage, np.finfo(float).tiny
    weights, corners = adjoint.unknowns[storage.unknowns], storage.unknowns.shape[1]
    mean = np.sum(storage.volumes * weights, axis=1) / storage.volumes.sum(axis=1).clip(min=tiny)
    errors = np.sum(storage.shared_out(state.released) * (weights - mean[:, None]), axis=1)
    return np.bincount(storage.cells, np.abs(errors) * corners / (corners + 1))


def _changes(
    gauged: np.ndarray, scales: np.ndarray, weigher: _Weigher, before: AssessedRun
) -> dict[str, float]:
    """How far the worst level and the worst flow have moved since the last mesh, as shares."""
    if not weigher.moments:
        return {}
    level = np.nan_to_num(np.abs(gauged - before.gauged) / scales[:-1]).max(initial=0)
    rows = np.searchsorted(np.cumsum(weigher.shares), (np.arange(_SAMPLES) + 0.5) / _SAMPLES)
    points, flow = weigher.indicator.element_centres[rows] + weigher.run.mesh.origin, 0.0
    for rung in weigher.moments.keys() & before.moments.keys():
        now, was = weigher.moments[rung], before.moments[rung]
        if rung.has_budget and (scale := weigher.flow_scale(rung)):
            flow = max(flow, np.abs(now.budget.flows - was.budget.flows).max() / scale)
        if rung.time in weigher.history.periods.ends:
            moved = now.drawdown.sample(points).recovered - was.drawdown.sample(points).recovered
            level = max(level, np.abs(np.nan_to_num(moved)).mean() / weigher.widest)
    return {"level": float(level), "flow": float(flow)}
