"""Rivers, wells, water tables and layers, against analytic elements and closed forms."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import k0
from third_party import third_party_file

from barrier_gui.analysis.profiles import profile_error
from barrier_gui.darcy import solve
from barrier_gui.files.model_file import read_model
from barrier_gui.model import (
    Aquifer,
    Boundary,
    Box,
    Feature,
    Layer,
    Leakage,
    MeshSettings,
    Model,
    River,
    Source,
    Well,
)
from barrier_gui.model.units import WATER_WEIGHT as HEAD
from validation.figure import Checks, Figure
from validation.tolerance import estimates, profiles

RIVER_AND_WALL = Path(__file__).parents[2] / "tests/numerics/cases/aquifers/river-and-wall.json"
_RIVER_FLOW = 0.0177543  # m³/s, from timflow
_ACROSS = ((403, 0), (403, 400))


def river_and_wall(tolerance: float | None) -> Iterator[Figure]:
    solution = solve(replace(read_model(RIVER_AND_WALL), tolerance=tolerance))
    limit, pairs = (
        0.5 if tolerance else np.inf,
        zip(*profiles(solution, RIVER_AND_WALL), strict=True),
    )
    yield Figure("profiles, %", [100 * profile_error([a], [b]) for a, b in pairs], limit)
    flow = solution.budget.of("rivers")[0].net_inflow
    yield Figure("the river's flow, %", [100 * abs(flow / _RIVER_FLOW - 1)], limit)
    yield from estimates(solution) if tolerance else ()


def hydrocoin(tolerance: float | None) -> Iterator[Figure]:
    path = third_party_file("benchmarks/fractured/hydrocoin.json")
    solution = solve(replace(read_model(path), tolerance=tolerance))
    error = 100 * profile_error(*profiles(solution, path))
    yield Figure("profile, %", [error], 1.6 if tolerance else np.inf)


def closed_forms(tolerance: float | None) -> Iterator[Figure]:
    """With a conductivity of 1, and for the confined ones a thickness of 1."""

    def plan(domain: Box, **parts: object) -> Model:
        return Model(domain, permeability=1 / HEAD, tolerance=tolerance, **parts)

    def figure(name: str, found: object, expected: object) -> Figure:
        return Figure(f"{name}, %", [100 * np.abs(np.divide(found, expected) - 1).max()], 0.5)

    strip, x = Box((0, 0), (1000, 400)), np.linspace(5, 995, 100)
    line = np.column_stack([x, np.full(100, 170)])
    ends = [Boundary(side="left", pressure=20 * HEAD), Boundary(side="right", pressure=5 * HEAD)]
    solution = solve(plan(strip, aquifer=Aquifer(0), boundaries=ends, sources=[Source(5e-4)]))
    expected = np.sqrt(400 - 0.375 * x + 5e-4 * x * (1000 - x))
    yield figure("Dupuit with recharge", solution.sample(line).recovered / HEAD, expected)

    wall = Feature(_ACROSS, 1, 1e-3 / HEAD)
    solution = solve(plan(strip, aquifer=Aquifer(0), boundaries=ends, barriers=[wall]))
    expected = np.sqrt(np.where(x < 403, 400 - 375 * x / 2000, 25 + 375 * (1000 - x) / 2000))
    yield figure("Dupuit with a wall", solution.sample(line).recovered / HEAD, expected)

    # At the centre of a square of side L, Thiem's outer radius is 0.53935 L.
    square, well = Box((-1000, -1000), (1000, 1000)), Well((0, 0), -1, radius=0.1)
    pumped = plan(square, wells=[well], boundaries=[Boundary(box=square, pressure=0)])
    meshes = [MeshSettings(size, seed=seed) for seed, size in enumerate((100, 40, 15))]
    levels = [solve(replace(pumped, mesh=mesh)).wells[0].pressure / HEAD for mesh in meshes]
    yield figure("Thiem on three meshes", levels, -np.log(1078.7 / 0.1) / (2 * np.pi))
    level = solve(plan(square, wells=[well], leakage=[Leakage(0, 150**2 * HEAD)])).wells[0].pressure
    yield figure("de Glee", level / HEAD, -k0(0.1 / 150) / (2 * np.pi))

    stage = [18 * HEAD, 24 * HEAD]
    drain = River(((100, 200), (700, 200)), stage, 1, 1e7 * HEAD, floor=stage)
    solution = solve(plan(strip, boundaries=ends[:1], rivers=[drain]))
    yield figure("a drain that runs dry", solution.budget.of("rivers")[0].leaving, 200 / 1e7)


def layers() -> Iterator[Figure]:
    """The wall's case is a sheet pile, with its two pools on top of the layer."""
    rock = [
        Layer(40, np.diag([10, 10, 1]), top=60),
        Layer(38, 1e-5),
        Layer(0, np.diag([3, 3, 0.3])),
    ]
    site, errors = Model(Box((0, 0), (3000, 2000)), layers=rock), []
    along, across = 2000 * (200 + 2e-5 + 114) / 3000, 6e6 / (20 + 2e5 + 38 / 0.3)
    for sides, expected in ((("left", "right"), along), (("top", "bottom"), across)):
        ends = [Boundary(side=sides[0], pressure=1), Boundary(side=sides[1], pressure=0)]
        errors.append(abs(solve(replace(site, boundaries=ends)).outflow[1] / expected - 1))
    yield Figure("flow along and across three layers", errors, 1e-6)

    wall = Feature([(200, -1, 21), (200, 41, 21), (200, 41, 10), (200, -1, 10)], 1, 1e-10)
    pools = [Boundary(box=Box((x, 0, 20), (x + 200, 40, 20)), pressure=x / 200) for x in (0, 200)]
    layer = Layer(0, np.diag([1, 1, 0.1]), top=20)
    site = Model(Box((0, 0), (400, 40)), layers=[layer], barriers=[wall], boundaries=pools)
    for tolerance, limit in ((None, np.inf), (0.03, 3)):
        flow = solve(replace(site, tolerance=tolerance)).outflow[0] / 40
        yield Figure(
            f"half a wall, tolerance {tolerance}, %", [100 * abs(flow / (0.1**0.5 / 2) - 1)], limit
        )


CHECKS: Checks = {
    f"{title}, {'at 0.5%' if tolerance else 'quick'}": partial(check, tolerance)
    for title, check in (
        ("Aquifers: river and wall", river_and_wall),
        ("Aquifers: Hydrocoin", hydrocoin),
        ("Aquifers: closed forms", closed_forms),
    )
    for tolerance in (None, 0.005)
} | {"Layers": layers}
