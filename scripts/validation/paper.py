"""The paper's examples against fitted references and published curves."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from unittest.mock import patch

import numpy as np
from third_party import third_party_file

from barrier_gui.analysis.norms import exact_errors, manufactured_model
from barrier_gui.analysis.profiles import profile_error, sampled_profile
from barrier_gui.darcy import Solution, Solver, solve
from barrier_gui.darcy.linear.choice import DIRECT_LIMIT
from barrier_gui.files.benchmarks import realistic_model, reference_profiles
from barrier_gui.files.examples import load_example
from barrier_gui.model import Box, Model, Probe
from validation.figure import Checks, Figure

SEEDS = range(5)
# Limit of the paper's method in %, and the fitted reference's outflow through the first boundary.
CASES = {
    "single-vertical": (2.5, 0.707147),
    "single-slanted": (2.5, 0.819684),
    "regular": (2.5, 1.0),
    "complex-top-bottom": (3.0, -3.41005),
    "complex-left-right": (3.0, -2.80126),
    "realistic": (0.4, -4.7645e-09),
}
PUBLISHED = {
    "regular": "mfd_geiger_blocking_0_0.1_to_0.9_1.csv",
    "complex-top-bottom": "REF_0p50p9.csv",
    "complex-left-right": "REF_0p50p9LR.csv",
}


def paper_method(name: str) -> Iterator[Figure]:
    solutions = [solve(remeshed(benchmark(name), seed=seed)) for seed in SEEDS]
    recovered = [error(each) for each in solutions]
    continuous = [error(each, field="continuous") for each in solutions]
    yield Figure("p̂_h error, %", recovered, CASES[name][0])
    yield Figure("p_h error, %", continuous)
    yield Figure("p̂_h error over p_h error", list(np.divide(recovered, continuous)), 1)
    yield Figure("outflow error, %", [flow_error(name, each) for each in solutions])


def enriched_method(name: str) -> Iterator[Figure]:
    model = replace(benchmark(name), method="enriched")
    solution, has_fractures = solve(remeshed(model, refine=6)), bool(model.fractures)
    yield Figure("error, %", [error(solution)], 0.35 if has_fractures else 0.1)
    yield Figure("outflow error, %", [flow_error(name, solution)], 2 if has_fractures else 0.5)
    yield Figure(
        "unknowns over plain nodes", [solution.unknowns / len(Solver().mesh(model).points)], 10
    )


def published_profile(name: str) -> Iterator[Figure]:
    model = load_example(name)
    curve = published_curve(PUBLISHED[name], model)
    errors = [error(solve(remeshed(model, seed=seed)), curve) for seed in SEEDS]
    yield Figure("p̂_h error, %", errors, CASES[name][0])


def published_conductive() -> Iterator[Figure]:
    model = replace(as_fractures(load_example("regular")), probes=(Probe(((0, 0.7), (1, 0.7))),))
    curve = published_curve("mfd_geiger_conductive_y_eq_0.7.csv", model)
    yield Figure(
        "error, %", [error(solve(remeshed(model, seed=seed)), curve) for seed in SEEDS], 1.5
    )


def cube() -> Iterator[Figure]:
    model, solver = load_example("cube"), Solver()
    solution = solver.solve(model)
    yield Figure("p̂_h error, %", [error(solution)], 3)
    yield Figure("inflow less 3/16", [abs(-solution.outflow[1] - 3 / 16)], 1e-14)
    refined = solver.solve(replace(remeshed(model, refine=3), method="enriched"))
    yield Figure("enriched, 3 levels: error, %", [error(refined)], 1)


def published_cube(finer: bool = True) -> Iterator[Figure]:
    model, solver = load_example("cube"), Solver()
    blocking, conductive = (
        np.loadtxt(
            third_party_file(f"benchmarks/published/dol_cond_{i}_refinement_4.csv"), delimiter=","
        ).T
        for i in (1, 0)
    )
    yield Figure("barriers: error, %", [error(solver.solve(model), blocking)], 3)
    coarse = error(solver.solve(as_fractures(model)), conductive)
    yield Figure("fractures: error, %", [coarse], 12)
    if finer:
        fine = error(solve(remeshed(as_fractures(model), size=0.025)), conductive)
        yield Figure("fractures at size 0.025: error, %", [fine], coarse)


def extruded_network() -> Iterator[Figure]:
    flat, height = load_example("regular"), 0.15
    block = replace(
        flat,
        domain=Box((0, 0, 0), (1, 1, height)),
        barriers=tuple(
            replace(
                b, points=(*((*p, 0) for p in b.points), *((*p, height) for p in b.points[::-1]))
            )
            for b in flat.barriers
        ),
        probes=(Probe(tuple((*point, height / 2) for point in flat.probes[0].points)),),
    )
    yield Figure("p̂_h error, %", [error(solve(block), reference_profiles(flat)[0])], 3)


def iterative_solver(name: str) -> Iterator[Figure]:
    """Multigrid against factorising, with resistances from 1e-6 to 1e10 times the domain's."""
    model = benchmark(name)
    model = remeshed(model, size=0.08) if name == "cube" else model
    solver, pressures, flows = Solver(), [], []
    for method, resistance in product(("condensed", "enriched"), (1e-6, 1e-2, 1e2, 1e6, 1e10)):
        values = {"aperture": resistance * model.span, "permeability": model.permeability}
        varied = replace(
            model, method=method, barriers=[replace(b, **values) for b in model.barriers]
        )
        results = []
        for limit in (np.inf, 0):
            with patch.dict(DIRECT_LIMIT, {2: limit, 3: limit}):
                results.append(Solver().solve_on(varied, solver.mesh(model)))
        direct, iterated = (each.nodal_pressure for each in results)
        pressures.append(np.abs(iterated - direct).max() / np.ptp(direct))
        flows.append(abs(results[1].outflow[0] / results[0].outflow[0] - 1))
    yield Figure("worst pressure difference", [max(pressures)], 1e-6)
    yield Figure("worst outflow difference", [max(flows)], 1e-6)


def orders(case: str) -> Iterator[Figure]:
    divisions = [9, 17, 33] if case == "oblique" else [21, 41, 81, 161]

    def fitted(method: str) -> np.ndarray:
        models = [replace(manufactured_model(case, n), method=method) for n in divisions]
        errors = [exact_errors(solve(model)) for model in models]
        return -np.polyfit(np.log(divisions), np.log(errors), 1)[0]

    continuous, recovered, _ = fitted("condensed")
    yield Figure("order of p_h", [continuous], most=0.6, least=0.4)
    yield Figure("order of p̂_h", [recovered], least=1)
    yield Figure(
        "order, enriched", [fitted("enriched")[1]], least=1.8 if case == "oblique" else 1.9
    )


def benchmark(name: str) -> Model:
    if name != "realistic":
        return load_example(name)
    table = np.loadtxt(
        third_party_file("benchmarks/realistic_traces.csv"), delimiter=",", skiprows=1
    )
    return realistic_model(table[:, 1:].reshape(-1, 2, 2))


def remeshed(model: Model, **settings: float) -> Model:
    return replace(model, mesh=replace(model.mesh, **settings))


def as_fractures(model: Model) -> Model:
    fractures = tuple(replace(barrier, permeability=1e4) for barrier in model.barriers)
    return replace(model, barriers=(), fractures=fractures)


def published_curve(name: str, model: Model) -> np.ndarray:
    """Distance and pressure, without the rows that lie inside a barrier."""
    table = np.loadtxt(third_party_file(f"benchmarks/published/{name}"), delimiter=",", skiprows=1)
    table = table[(table[:, 1] > 1e-3) & np.isfinite(table[:, 0])]
    distance = np.linalg.norm(table[:, -3:-1] - model.probes[0].points[0], axis=1)
    return np.array([distance, table[:, 0]])[:, np.argsort(distance, kind="stable")]


def error(solution: Solution, curve=None, field: str = "recovered") -> float:
    curves = reference_profiles(solution.model) if curve is None else {0: curve}
    found, expected = [], []
    for position, (distance, pressure) in curves.items():
        profile = sampled_profile(solution, solution.model.probes[position].points, 400)
        found.append(getattr(profile, field))
        expected.append(np.interp(profile.distance, distance, pressure))
    return 100 * profile_error(found, expected)


def flow_error(name: str, solution: Solution) -> float:
    return 100 * abs(solution.outflow[0] / CASES[name][1] - 1)


CHECKS: Checks = {
    **{name: partial(paper_method, name) for name in CASES},
    **{f"{name}, published": partial(published_profile, name) for name in PUBLISHED},
    "regular as fractures, published": published_conductive,
    **{f"{name}, enriched": partial(enriched_method, name) for name in CASES},
    **{f"{name}, multigrid": partial(iterative_solver, name) for name in (*CASES, "cube")},
    "cube": cube,
    "cube, published": published_cube,
    "regular, extruded": extruded_network,
    **{f"manufactured {case}": partial(orders, case) for case in (*"abcd", "oblique")},
}
