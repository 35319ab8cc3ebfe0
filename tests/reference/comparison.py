"""How far the product's answers to a random model are from the reference's."""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from barrier_gui import solve
from barrier_gui.files.model_file import parse_model
from barrier_gui.model import Layer, MeshSettings, ModelError
from barrier_gui.model.editing.extrusion import extruded
from barrier_gui.model.timeline import dense_times
from barrier_gui.model.values import permeability_tensor

from .answers import SiteAnswer, reference_answer, sample_points, site_answer
from .in_time import random_run, run_reference
from .random_models import random_model
from .random_sites import random_site

_HEIGHT = 0.08  # of a block, over its width
_THIN = 0.02  # a layered site's height, over its width
_CLOSURE, _NONLINEAR_CLOSURE = 1e-8, 1e-6


class Comparison(NamedTuple):
    """Errors are shares, as a tolerance defines them; `uncertainty` is the reference's own.

    `overshoot` is how far the quick answer lies outside the given pressures, over their range,
    if no part has a given rate. `quick_warnings` are the kinds, without mere notes.
    Only sites have the last two: the worst error of a well's head, over the range of pressure
    with those heads, and the worse imbalance of the two answers' budgets, over what is allowed.
    """

    seed: int
    uncertainty: float
    flow: float
    pressure: float
    estimated_flow: float
    estimated_pressure: float
    reached: bool
    nodes: int
    quick_flow: float
    overshoot: float
    quick_warnings: tuple[str, ...]
    well_pressure: float = 0.0
    imbalance: float = 0.0

    @property
    def error(self):
        return max(self.flow, self.pressure, self.well_pressure)

    @property
    def does_budget_close(self):
        return self.imbalance <= 1

    @property
    def is_quick_answer_far_off(self):
        return self.quick_flow > 0.2 or self.overshoot > 0.05

    @property
    def is_quick_answer_wrong_in_silence(self):
        return self.is_quick_answer_far_off and not self.quick_warnings


def random_block(seed):
    """The random model as a thin 3D block with the same flows, or None if there is no such block.

    A well would become a point. Models of many lines are left out, for the time that they take.
    """
    plan = parse_model(json.dumps(random_model(seed)))
    if plan.wells or not 1 <= len(plan.barriers + plan.fractures) <= 7:
        return None
    try:
        block, _ = extruded(plan, 0, _HEIGHT * plan.span)
    except ModelError:
        return None
    if len(block.boundaries) != len(plan.boundaries) or isinstance(plan.permeability, tuple):
        return None
    mesh = MeshSettings(plan.span / 25, max_nodes=60_000)
    return replace(block, mesh=mesh, snap=plan.snap_distance)


def random_layers(seed):
    """The random model as a thin site of like layers, with the same flows; None if it is crowded.

    Its wells become thin screens. With recharge, which enters on top, water sinks freely.
    """
    plan, random = parse_model(json.dumps(random_model(seed))), np.random.default_rng(seed)
    if len(plan.barriers + plan.fractures) > 7:
        return None
    height, vertical = _THIN * plan.span, 100 if plan.sources else 10 ** random.uniform(-2, 0)
    scale = height / plan.thickness

    def in_space(permeability):
        tensor = np.pad(permeability_tensor(permeability, 2), (0, 1))
        return tensor + np.diag([0, 0, vertical * tensor.max()])

    rock, sides = in_space(plan.permeability), {"bottom": "front", "top": "back"}
    return replace(
        plan,
        thickness=1,
        permeability=1,
        layers=[Layer(random.uniform(0.1, 0.9) * height, rock, top=height), Layer(0, rock)],
        zones=[replace(each, permeability=in_space(each.permeability)) for each in plan.zones],
        boundaries=[replace(e, side=sides.get(e.side, e.side)) for e in plan.boundaries],
        wells=[replace(w, rate=w.rate * scale, radius=1e-5 * plan.span) for w in plan.wells],
        sources=[replace(each, rate=each.rate * scale) for each in plan.sources],
        mesh=MeshSettings(max_nodes=100_000),
    )


def compare_layers(seed, tolerance, cache=None):
    plan, model = parse_model(json.dumps(random_model(seed))), random_layers(seed)
    expected = reference_answer(seed, cache)
    expected = _answer_in_block(expected, _THIN * plan.span, plan.thickness, seed)
    return _compared(seed, expected, solve(replace(model, tolerance=tolerance)), solve(model))


def compare(seed, tolerance, cache=None, as_block=False):
    model = parse_model(json.dumps(random_model(seed)))
    expected = reference_answer(seed, cache)
    if as_block:
        expected = _answer_in_block(expected, _HEIGHT * model.span, model.thickness, seed)
        model = random_block(seed)
    return _compared(seed, expected, solve(replace(model, tolerance=tolerance)), solve(model))


def compare_site(seed, tolerance, cache=None):
    document = random_site(seed)
    model, expected = parse_model(json.dumps(document)), site_answer(document, seed, cache)
    accurate, quick = solve(replace(model, tolerance=tolerance)), solve(model)
    with_radius = np.flatnonzero(np.isfinite(expected.well_pressure))
    heads = [accurate.wells[i].pressure - expected.well_pressure[i] for i in with_radius]
    is_linear = not model.aquifer and all(river.floor is None for river in model.rivers)
    imbalance = max(_imbalance(accurate), _imbalance(quick))
    return _compared(seed, expected, accurate, quick)._replace(
        well_pressure=np.abs(heads).max(initial=0) / expected.range_with_wells,
        imbalance=imbalance / (_CLOSURE if is_linear else _NONLINEAR_CLOSURE),
    )


def compare_run(seed, tolerance):
    """`pressure` is of the changes at six observations, over the largest; `flow` of net flows."""
    document = random_run(random_site(seed), seed)
    points, times = sample_points(document, seed)[:6], document["time"]["report"]
    changes, flows, uncertainty = run_reference(document, points, tolerance / 5)
    document["observations"] = [{"point": point} for point in points.tolist()]
    run = solve(replace(parse_model(json.dumps(document)), tolerance=tolerance))
    graphs, moments = run.hydrographs([0, *times]).recovered, [run.at(time) for time in times]
    dense = run.hydrographs(dense_times(run.model, 4)).recovered
    kinds = ("boundaries", "wells", "sources", "rivers", "leakage", "storage")
    found = [[t.net_inflow for kind in kinds for t in each.budget.of(kind)] for each in moments]
    totals = np.array([each.budget.total_flow for each in moments])
    # As the tolerance has it, observations that feel next to nothing are held to a share of 1%.
    widest = max(np.abs(each.drawdown.nodal_pressure).max() for each in moments)
    largest = max(np.abs(changes).max(), np.abs(dense - dense[0]).max(), 0.01 * widest)
    return Comparison(
        seed=seed,
        uncertainty=uncertainty,
        flow=np.max(np.abs(found - flows).max(axis=1) / totals.clip(min=totals[1:].max())),
        pressure=np.abs(graphs[1:] - graphs[0] - changes).max() / largest,
        estimated_flow=run.error.flow,
        estimated_pressure=run.error.pressure,
        reached=run.error.reached,
        nodes=len(run.mesh.points),
        quick_flow=0.0,
        overshoot=0.0,
        quick_warnings=(),
        imbalance=max(map(_imbalance, moments)) / _NONLINEAR_CLOSURE,
    )


def _compared(seed, expected, accurate, quick):
    distance = np.abs(accurate.sample(expected.points).recovered - expected.pressure)
    return Comparison(
        seed=seed,
        uncertainty=expected.uncertainty,
        flow=_flow_error(accurate, expected),
        pressure=distance.mean() / expected.pressure_range if expected.pressure_range else 0.0,
        estimated_flow=accurate.error.flow,
        estimated_pressure=accurate.error.pressure,
        reached=accurate.error.reached,
        nodes=len(accurate.mesh.points),
        quick_flow=_flow_error(quick, expected),
        overshoot=_overshoot(quick),
        quick_warnings=tuple(sorted({each.kind for each in quick.notices if not each.is_note})),
    )


def _answer_in_block(plan, height, thickness, seed):
    heights = np.random.default_rng(seed).uniform(0, height, (len(plan.points), 1))
    flows = ("outflow", "entering", "leaving", "total_flow")
    return replace(
        plan,
        points=np.hstack([plan.points, heights]),
        **{name: getattr(plan, name) * height / thickness for name in flows},
    )


def _imbalance(solution):
    entering, leaving = np.sum([(t.entering, t.leaving) for t in solution.budget.terms], axis=0)
    return abs(entering - leaving) / max(entering, leaving)


def _flow_error(solution, expected):
    known = {"boundaries": np.column_stack([expected.entering, expected.leaving])}
    if isinstance(expected, SiteAnswer):
        known |= {"rivers": expected.rivers, "leakage": expected.leakage, "wells": expected.wells}
    errors = []
    for kind, flows in known.items():
        for term, (entering, leaving) in zip(solution.budget.of(kind), flows, strict=True):
            errors += [term.entering - entering, term.leaving - leaving]
            errors.append(term.net_inflow - (entering - leaving))
    error = np.abs(errors).max()
    return error / expected.total_flow if expected.total_flow else float(error > 0)


def _overshoot(solution):
    model = solution.model
    fixed = [entry.pressure for entry in model.boundaries]
    fixed += [part.pressure for part in model.rivers + model.leakage + model.wells]
    if model.sources or None in fixed or np.ptp(fixed := np.hstack(fixed)) == 0:
        return 0.0
    pressure = np.append(solution.nodal_pressure, solution.split.recovered)
    return max(min(fixed) - pressure.min(), pressure.max() - max(fixed), 0) / np.ptp(fixed)
