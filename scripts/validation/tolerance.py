"""Accurate answers against independent references: real maps, high contrasts and fractured rock."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from reference import solve_reference
from third_party import third_party_file

from barrier_gui.analysis.profiles import profile_error, sampled_profile
from barrier_gui.darcy import Solution, solve
from barrier_gui.files.importing.drawing import ReadOptions
from barrier_gui.files.importing.formats import read_drawing
from barrier_gui.files.importing.merge import merge
from barrier_gui.files.importing.plan import ImportPlan
from barrier_gui.files.model_file import format_model, read_model
from barrier_gui.model import Model
from validation.block.elements import converged_profiles
from validation.figure import Checks, Figure

CONTRASTS = Path(__file__).resolve().parents[2] / "tests" / "numerics" / "cases" / "contrasts"
# Bounds on the true flow, from the pressure and from the stream function on fitted meshes.
MAPS = {
    "Souter_Red.txt": (0.26164, 0.26195),
    "traces.gpkg": (0.29541, 0.29571),
    "faults.shp": (0.23930, 0.23971),
    "leftsideFaults.txt": (0.17954, 0.17980),
    "KB11_traces.geojson": (0.16465, 0.16479),
}
# The median error of the participants in Berre et al. (2021), in percent, for each probe.
PARTICIPANTS = {"single-fracture": [1.0], "small-features": [36, 25]}


def real_map(file: str, resistance: float = 1.0) -> Model:
    """Each trace is a barrier that resists `resistance` times the longer side of their box."""
    drawing = read_drawing(third_party_file(f"inputs/{file}"), ReadOptions())
    model = merge(drawing, ImportPlan("barriers", 1.0, 1.0)).model
    values = {"aperture": resistance, "permeability": 1 / model.span}
    return replace(model, barriers=tuple(replace(each, **values) for each in model.barriers))


def map_within_its_bounds(file: str) -> Iterator[Figure]:
    solution = solve(replace(real_map(file), tolerance=0.01))
    errors = [100 * abs(solution.outflow[1] / bound - 1) for bound in MAPS[file]]
    yield Figure("flow error against either bound, %", errors, 1)
    yield from estimates(solution)
    quick = solve(replace(solution.model, tolerance=None, method="condensed"))
    yield Figure("the paper's method, %", [100 * (quick.outflow[1] / np.mean(MAPS[file]) - 1)])


def map_against_the_reference(
    file: str, resistance: float, tolerance: float = 0.01
) -> Iterator[Figure]:
    model = replace(real_map(file, resistance), tolerance=tolerance)
    solution = solve(model)
    expected = solve_reference(json.loads(format_model(model)), tolerance / 10)
    error = abs(solution.outflow[1] / expected.outflow[1] - 1)
    yield Figure("flow error, %", [100 * error], 100 * tolerance)
    yield from estimates(solution)


def contrast(name: str, tolerance: float | None = 0.005) -> Iterator[Figure]:
    path = CONTRASTS / f"{name}.json"
    solution = solve(replace(read_model(path), tolerance=tolerance))
    flows = json.loads((CONTRASTS / "outflow.json").read_text())
    # On the side that flows lie half of the rock, and half of a damage zone that conducts 10.
    flows |= {"damage-zone-lower": -5.5, "damage-zone-upper": -5.5, "bent-damage-zone": -64.9}
    yield Figure("flow error, %", [100 * abs(solution.outflow[0] / flows[name] - 1)], 0.5)
    if solution.model.probes:
        yield Figure("profile error, %", [100 * profile_error(*profiles(solution, path))], 0.5)
    yield Figure("pressure", [*np.quantile(solution.split.recovered, [0, 1])], 1.001, -0.001)
    if tolerance:
        yield from estimates(solution)


def sotra() -> Iterator[Figure]:
    path = third_party_file("benchmarks/fractured/sotra.json")
    solution = solve(replace(read_model(path), tolerance=0.01))
    expected = json.loads(path.with_name("outflow.json").read_text())["sotra"]
    yield Figure("flow error, %", [100 * abs(solution.outflow[0] / expected - 1)], 1)
    yield Figure("profile error, %", [100 * profile_error(*profiles(solution, path))], 1)
    yield from estimates(solution)


def fractured_block(
    name: str, tolerance: float, max_nodes: int | None = None, solve_independently: bool = False
) -> Iterator[Figure]:
    path = third_party_file(f"benchmarks/fractured/{name}.json")
    model = read_model(path)
    mesh = replace(model.mesh, max_nodes=max_nodes)
    solution = solve(replace(model, tolerance=tolerance, mesh=mesh))
    rows = zip(*profiles(solution, path), PARTICIPANTS[name], strict=True)
    for number, (found, expected, median) in enumerate(rows, start=1):
        yield Figure(f"probe {number}, %", [100 * profile_error([found], [expected])], median)
    yield from estimates(solution)
    if solve_independently:
        yield from _against_the_independent_solve(solution, path)


def _against_the_independent_solve(solution: Solution, path: Path) -> Iterator[Figure]:
    """The published profiles have an error of their own, which this shows beside ours."""
    rows = zip(
        *profiles(solution, path), converged_profiles(json.loads(path.read_text())), strict=True
    )
    for number, (found, published, converged) in enumerate(rows, start=1):
        errors = {
            "against the independent solve": profile_error([found], [converged]),
            "the independent solve against the published": profile_error([converged], [published]),
        }
        for name, error in errors.items():
            yield Figure(f"probe {number}, {name}, %", [100 * error])
        error = np.abs(found - converged).mean() / np.ptp(solution.nodal_pressure)
        name = f"probe {number}, against the independent solve, % of all heads' range"
        yield Figure(name, [100 * error], 100 * solution.model.tolerance)


def estimates(solution: Solution) -> Iterator[Figure]:
    error, most = solution.error, 100 * solution.model.tolerance
    yield Figure("estimated flow error, %", [100 * error.flow], most)
    yield Figure("estimated pressure error, %", [100 * error.pressure], most)
    yield Figure("thousands of nodes", [len(solution.mesh.points) / 1000])


def profiles(solution: Solution, path: Path) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Ours, and the references that lie beside the model file."""
    found, expected = [], []
    for number, probe in enumerate(solution.model.probes, start=1):
        table = np.loadtxt(path.with_suffix(f".probe-{number}.csv"), delimiter=",", skiprows=1)
        expected.append(table[:, -1])
        found.append(sampled_profile(solution, probe.points, len(table)).recovered)
    return found, expected


_CONTRAST_NAMES = sorted(path.stem for path in CONTRASTS.glob("*-*.json"))
# These take more than a few seconds each, and are left out of the tests.
SLOW_CHECKS: Checks = {
    **{
        f"map {file}, resistance × {factor:g}": partial(map_against_the_reference, file, factor)
        for file in MAPS
        for factor in (0.01, 1000)
    },
    "map Souter_Red.txt to 0.1%": partial(map_against_the_reference, "Souter_Red.txt", 1, 0.001),
    "fractured small-features": partial(
        fractured_block, "small-features", 0.01, solve_independently=True
    ),
}
CHECKS: Checks = {
    **{f"contrast {name}": partial(contrast, name) for name in _CONTRAST_NAMES},
    **{
        f"contrast {name}, by default": partial(contrast, name, None)
        for name in ("clay-lens", "gravel-layer")
    },
    **{f"map {file}": partial(map_within_its_bounds, file) for file in MAPS},
    "fractured sotra": sotra,
    "fractured single-fracture": partial(fractured_block, "single-fracture", 0.01),
    **SLOW_CHECKS,
}
