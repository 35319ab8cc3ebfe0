"""The rows that need no window."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from validation.tolerance import real_map

from barrier_gui.model import Model, PartRef, Timing, Well
from benchmarks.measuring import limit_row, medians, peak_bytes, ratio_row
from benchmarks.problems import Problems, longest_barrier


def fresh_solve(model: Model, mesh: Any = None) -> tuple[Callable[[], Any], Any]:
    """A solve that is given the bare mesh and nothing else, already run once to load the code."""
    from barrier_gui.darcy import Solver

    mesh = mesh or Solver().mesh(model)

    def solve() -> Any:
        solution = Solver().solve_on(model, replace(mesh))
        return solution.jumps

    solve()
    return solve, mesh


def baseline(model: Model, mesh: Any) -> Callable[[], Any]:
    from benchmarks.baseline import plain_fem

    return partial(plain_fem, model, mesh)


def network(
    nodes: int, runs: int, most: float, gigabytes: float, problems: Problems
) -> Iterator[str]:
    model = problems.network(nodes)
    (ours, mesh), peak = fresh_solve(model), peak_bytes()
    times = medians(runs, ours, baseline(model, mesh))
    yield ratio_row(f"63 barriers, {len(mesh.points):,} nodes", *times, most, peak, gigabytes)


def drag(model: Model) -> Callable[[], Any]:
    """Each call moves the longest barrier a little, and solves again as the window does."""
    from barrier_gui.darcy import Solver

    solver, steps, ref = Solver(), count(1), PartRef("barriers", longest_barrier(model))

    def move() -> Any:
        points = np.add(model.part(ref).points, model.span / 70 * np.sin(next(steps) / 5))
        moved = model.with_parts({ref: replace(model.part(ref), points=points)})
        return solver.solve(moved, is_drag=True).jumps

    medians(3, move)
    return move


def moved_barrier(problems: Problems) -> Iterator[str]:
    from barrier_gui.darcy import Solver

    model = problems.network(10_000)
    move, peak = drag(model), peak_bytes()
    times = medians(41, move, baseline(model, Solver().mesh(model)))
    yield ratio_row("The same, again after moving the longest barrier", *times, 0.25, peak)
    maps = {"2,000 traces": replace(problems.crowd(2000), mesh=model.mesh)}
    with suppress(FileNotFoundError):
        maps["KB11"] = problems.on_nodes(real_map("KB11_traces.geojson"), 10_000)
    for name, other in maps.items():
        times = medians(41, drag(other), move)
        yield ratio_row(
            f"A drag step on {name}, against the 63 barriers", *times, 1.5, peak_bytes()
        )


def aquifers(problems: Problems) -> Iterator[str]:
    plain, watered = problems.network(10_000), problems.river_and_leakage(10_000)
    times = medians(41, drag(watered), drag(plain))
    yield ratio_row(
        "A drag step with a river and leakage, against none", *times, 1.25, peak_bytes()
    )
    for parts, model in (("63 barriers", plain), ("with the river and leakage", watered)):
        confined, mesh = fresh_solve(model)
        times = medians(9, fresh_solve(problems.unconfined(model), mesh)[0], confined)
        yield ratio_row(f"Unconfined against confined, {parts}", *times, 6, peak_bytes())


def cube(problems: Problems) -> Iterator[str]:
    model = problems.cube(160_000)
    (ours, mesh), peak = fresh_solve(model), peak_bytes()
    times = medians(3, ours, baseline(model, mesh))
    yield ratio_row(f"The cube, {len(mesh.cells):,} tetrahedra", *times, 0.5, peak, 1)


def large_cube(problems: Problems) -> Iterator[str]:
    large, mesh = fresh_solve(problems.cube(1_600_000))
    times = medians(3, large, fresh_solve(problems.cube(160_000))[0])
    work = f"The cube, {len(mesh.cells):,} tetrahedra, against 160,000"
    yield ratio_row(work, *times, 14, peak_bytes(), 4)


def layers(problems: Problems) -> Iterator[str]:
    """Meshing is timed on both sides."""
    from barrier_gui.darcy import solve

    site = partial(solve, problems.layered(160_000))
    work, peak = f"Five layers, 63 faults, {len(site().mesh.cells):,} tetrahedra", peak_bytes()
    times = medians(3, site, partial(solve, problems.cube(160_000)))
    yield ratio_row(f"{work}, meshed and solved; against the cube", *times, 0.5, peak, 1)
    large = partial(solve, problems.layered(1_600_000))
    work = f"The same, {len(large().mesh.cells):,} tetrahedra, against 160,000"
    yield ratio_row(work, *medians(3, large, site), 14, peak_bytes())


def crowd(problems: Problems) -> Iterator[str]:
    many, mesh = fresh_solve(problems.crowd(10_000))
    times = medians(3, many, fresh_solve(problems.crowd(1000), mesh)[0])
    yield ratio_row("10,000 traces against 1,000, on 200,000 nodes", *times, 10, peak_bytes())


def enriched(problems: Problems) -> Iterator[str]:
    cases = {
        "10,000 nodes": problems.network(10_000),
        "100,000 nodes": problems.network(100_000),
        "the cube": problems.cube(160_000),
    }
    for name, model in cases.items():
        paper, mesh = fresh_solve(model)
        times = medians(5, fresh_solve(replace(model, method="enriched"), mesh)[0], paper)
        yield ratio_row(f"Enriched against the paper's method, {name}", *times, 3, peak_bytes())


def to_tolerance(problems: Problems) -> Iterator[str]:
    """Here meshing is timed on our side, and not on the yardstick's."""
    from barrier_gui.darcy import Solver, solve

    plain = problems.network(100_000)
    yardstick = baseline(plain, Solver().mesh(plain))
    cases = {"The 63 barriers": (problems.network(10_000), 0.5)}
    with suppress(FileNotFoundError):
        cases["leftsideFaults"] = real_map("leftsideFaults.txt"), 4
    for name, (model, most) in cases.items():
        ours = partial(solve, replace(model, tolerance=0.01))
        work = f"{name} to 1%, ending on {len(ours().mesh.points):,} nodes; against 100,000"
        yield ratio_row(work, *medians(5, ours, yardstick), most, peak_bytes())


def moved_slice(problems: Problems) -> Iterator[str]:
    from barrier_gui.darcy import solve
    from barrier_gui.scenes.options import Plane, ViewOptions
    from barrier_gui.scenes.pictures.build import build_picture

    solution, steps = solve(problems.cube(160_000)), count()

    def move() -> Any:
        plane = Plane((0.3 + next(steps) / 50,) * 3, (0.6, 0.64, 0.48))
        return build_picture(solution, ViewOptions(inside="slice", plane=plane))

    yield limit_row(
        "Moving the slice in the cube, drawing aside", medians(15, move)[0], 0.1, peak_bytes()
    )


def linear_solvers(problems: Problems) -> Iterator[str]:
    """Where multigrid overtakes factorising; this sets DIRECT_LIMIT."""
    from barrier_gui.darcy.linear.choice import DIRECT_LIMIT

    def with_limit(limit: int, solve: Callable[[], Any]) -> None:
        DIRECT_LIMIT.update({2: limit, 3: limit})
        solve()

    chosen = dict(DIRECT_LIMIT)
    models = [problems.network(n) for n in (10_000, 30_000, 100_000)]
    for model in models + [problems.cube(n) for n in (5000, 15_000, 40_000)]:
        solve, mesh = fresh_solve(model)
        direct, iterative = medians(5, *(partial(with_limit, n, solve) for n in (10**9, 0)))
        names, times = ("Factorising", "multigrid"), (direct, iterative)
        if len(mesh.points) > chosen[mesh.dimension]:
            names, times = ("Multigrid", "factorising"), (iterative, direct)
        size = f"{len(mesh.points):,} nodes in {mesh.dimension}D"
        work = f"{names[0]} (chosen) against {names[1]}, {size}"
        yield ratio_row(work, *times, 1.2, peak_bytes())


def in_time(problems: Problems) -> Iterator[str]:
    """A well that pumps for five decades of time among the 63 barriers, on one mesh."""
    from barrier_gui.darcy import Solver

    steady = problems.network(10_000)
    middle, rate = tuple(np.mean([steady.domain.low, steady.domain.high], axis=0)), -1e-6
    end = steady.span**2 * 1e-9 * steady.viscosity / steady.permeability
    well = Well(middle, 0.0, radius=0.1, schedule=((0, rate),))
    run = replace(steady, wells=(well,), storage=1e-9, time=Timing(end))
    mesh = Solver().mesh(run)
    steady = replace(steady, wells=(well.holding(rate),))
    times = medians(9, fresh_solve(run, mesh)[0], fresh_solve(steady, mesh)[0])
    yield ratio_row(
        "A run over five decades of time, against a steady solve", *times, 8, peak_bytes()
    )


ROWS = {
    "10k": partial(network, 10_000, 21, 0.7, 0),
    "moved": moved_barrier,
    "aquifers": aquifers,
    "time": in_time,
    "100k": partial(network, 100_000, 5, 0.6, 0),
    "1m": partial(network, 1_000_000, 3, 0.25, 2),
    "cube": cube,
    "large-cube": large_cube,
    "layers": layers,
    "slice": moved_slice,
    "crowd": crowd,
    "enriched": enriched,
    "tolerance": to_tolerance,
    "solvers": linear_solvers,
}
