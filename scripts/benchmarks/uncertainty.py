"""The rows on fits and ensembles: the 63 barriers on 10,000 nodes, each resistance uncertain."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import psutil

from barrier_gui.model import Model, Observation
from barrier_gui.model.doubts import with_doubt
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.runtime import Monitor
from benchmarks.measuring import medians, peak_bytes, ratio_row, row
from benchmarks.problems import Problems
from benchmarks.solving import fresh_solve

_HEADS, _RUNS, _SETTLED = 100, 1000, 200
_NOISE = 1e-3  # of the heads' range


def _doubted(problems: Problems) -> Model:
    model = problems.network(10_000)
    model = replace(model, barriers=[replace(each, name="") for each in model.barriers])
    return with_doubt(model, "resistance", model.refs("barriers"))


def _measured(model: Model, seed: int, noise: float) -> Model:
    """With the heads of resistances that are each up to ten times off."""
    from barrier_gui.darcy import Solver, readings

    random, values = np.random.default_rng(seed), UncertainValues(model)
    points = random.uniform(model.domain.low, model.domain.high, (_HEADS, 2)).tolist()
    true = values.model_with(values.start * 10 ** random.uniform(-1, 1, len(values)))
    solution = Solver().solve(replace(true, observations=map(Observation, points)))
    heads = np.array([each.recovered for each in readings(solution)])
    heads += random.normal(0, noise * np.ptp(heads), _HEADS)
    return replace(model, observations=map(Observation, points, heads))


def fits(problems: Problems) -> Iterator[str]:
    from barrier_gui.darcy.sensitivity.fixed_mesh import FixedMesh
    from barrier_gui.uncertainty.fits.fitting import fit

    model = _measured(doubted := _doubted(problems), 0, _NOISE)
    solve, mesh = fresh_solve(model)[0], FixedMesh.first_of(model, np.zeros(1), Monitor())
    mesh.solve(model)
    groups = [[position] for position in range(len(model.barriers))]
    times = medians(11, lambda: mesh.barrier_slopes(groups), solve)
    yield ratio_row(
        "100 heads' sensitivity to 63 resistances, against a solve", *times, 2, peak_bytes()
    )
    for noise, words in ((_NOISE, "with 0.1% noise"), (0, "with no noise")):
        cases = [_measured(doubted, seed, noise) for seed in range(5)]
        *fitting, yardstick = medians(3, *(lambda each=each: fit(each) for each in cases), solve)
        work = f"Fitting them to 100 heads {words}, the slowest of five; against a solve"
        yield ratio_row(work, max(fitting), yardstick, 60, peak_bytes())


def _timed_ensemble(model: Model, workers: int) -> tuple[float, float, list[int]]:
    """Seconds in all, and of starting; and the workers' memory after some runs, and at the end."""
    from barrier_gui.uncertainty.ensembles.design import drawn_design
    from barrier_gui.uncertainty.ensembles.ensemble import run_ensemble

    start, first, memory = time.perf_counter(), [], []

    def follow(share: float) -> None:
        first.extend([time.perf_counter() - start] * (share > 0 and not first))
        if share >= (_SETTLED / _RUNS, 1, 2)[len(memory)]:
            everyone = psutil.Process(), *psutil.Process().children()
            memory.append(sum(each.memory_info().rss for each in everyone))

    design = drawn_design(model, _RUNS, 0)
    assert not run_ensemble(design, workers=workers, monitor=Monitor(on_progress=follow)).failed
    return time.perf_counter() - start, first[0], memory


def ensembles(problems: Problems) -> Iterator[str]:
    model = _doubted(problems)
    solve = fresh_solve(model)[0]
    before = medians(21, solve)[0]
    one, starting, (early, late) = _timed_ensemble(model, 1)
    yardstick, two = (before + medians(21, solve)[0]) / 2, _timed_ensemble(model, 2)[0]
    work = "One of 1,000 runs on one worker, against a solve"
    yield ratio_row(work, (one - starting) / (_RUNS - 1), yardstick, 1, peak_bytes())
    work = "1,000 runs on two workers against one, with their start"
    yield ratio_row(work, two, one, 1 / 1.6, peak_bytes())
    work = "Memory of the client and its worker after 1,000 runs, against 200"
    sizes = f"{late / 1e6:.0f} MB", f"{early / 1e6:.0f} MB", f"{late / early:.3f} ×"
    yield row(work, *sizes, "flat", late < 1.02 * early, peak_bytes())


ROWS = {"fits": fits, "ensembles": ensembles}
