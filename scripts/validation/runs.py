"""Runs in time, against analytic elements and closed forms."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.special import exp1

from barrier_gui.darcy import Solution, solve
from barrier_gui.files.model_file import read_model
from barrier_gui.model import Box, Feature, Leakage, Model, Observation, Timing, Well
from validation.figure import Checks, Figure
from validation.tolerance import MAPS, real_map

PUMPING = Path(__file__).parents[2] / "tests/numerics/cases/pumping-beside-a-fault.json"
_WAYS = {"the paper's method": None, "accurate": 0.005}
_PLACES, _TIMES = np.array([[0.02, 0], [-0.03, 0.06], [0, -0.2]]), np.geomspace(1e-5, 1, 51)


def _error(name: str, run: Solution, times: np.ndarray, expected: np.ndarray) -> Figure:
    share = np.abs(run.hydrographs(times).recovered - expected).max() / np.abs(expected).max()
    return Figure(f"{name}, %", [100 * share], 0.5 if run.error else np.inf)


def beside_a_fault(tolerance: float | None) -> Iterator[Figure]:
    model = replace(read_model(PUMPING), tolerance=tolerance)
    times, expected = np.transpose([each.series for each in model.observations])
    yield _error("120 readings", solve(model), times[:, 0], expected)


def closed_forms(tolerance: float | None) -> Iterator[Figure]:
    """With T = S = 1 and a rate of 4π, so that the pressure is the well function."""

    def run(stop: float = 2, **parts: object) -> Solution:
        well = Well((0, 0), 0, radius=1e-4, schedule=((0, 4 * np.pi), (stop, 0)))
        parts |= {"wells": (well,), "observations": tuple(map(Observation, _PLACES.tolist()))}
        return solve(
            Model(Box((-6, -6), (6, 6)), storage=1, time=Timing(1), tolerance=tolerance, **parts)
        )

    def arguments(x: float = 0, start: float = 0) -> np.ndarray:
        return (
            np.sum((_PLACES - [x, 0]) ** 2, axis=1) / 4 / np.maximum(times - start, 1e-12)[:, None]
        )

    def leaky(u: float, squared: float) -> float:
        return quad(lambda y: np.exp(-np.exp(y) - squared / 4 / np.exp(y)), np.log(u), 12)[0]

    times = np.append(_TIMES, 0.5 + _TIMES[:-4])
    theis, squares = exp1(arguments()), np.sum(_PLACES**2, axis=1) / 0.06
    yield _error("Theis", run(), times, theis)
    yield _error("recovery", run(0.5), times, theis - exp1(arguments(start=0.5)))
    hantush = np.vectorize(leaky)(arguments(), squares)
    yield _error("Hantush", run(leakage=(Leakage(0, 0.06),)), times, hantush)
    seal = Feature(((0.07, -7), (0.07, 7)), 1, 1e-12)
    yield _error("image well", run(barriers=(seal,)), times, theis + exp1(arguments(0.14)))


def settling_map(file: str) -> Iterator[Figure]:
    """Both sides start at one pressure, and the run must end in the steady state."""
    steady = real_map(file)
    high, low = steady.boundaries
    raised = replace(high, pressure=low.pressure, schedule=((0, high.pressure),))
    end = 1e3 * steady.span**2
    run = solve(replace(steady, boundaries=(raised, low), storage=1, time=Timing(end)))
    error = abs(run.outflow[1] / solve(steady).outflow[1] - 1)
    yield Figure("final flow against the steady one, %", [100 * error], 0.1)
    imbalances = [run.at(end * share).budget.relative_imbalance for share in _TIMES[::10]]
    yield Figure("imbalance", imbalances, 1e-6)


CHECKS: Checks = {
    **{f"Pumping beside a fault, {way}": partial(beside_a_fault, t) for way, t in _WAYS.items()},
    **{f"Closed forms in time, {way}": partial(closed_forms, t) for way, t in _WAYS.items()},
    **{f"{file} in time": partial(settling_map, file) for file in MAPS},
}
