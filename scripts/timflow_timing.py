"""Times `pumping-beside-a-fault` in timflow and here. It needs `pip install timflow==0.5.0`.

Each runs once first, to compile its kernels. Errors are shares of the largest drawdown.
"""

import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import timflow.transient as timflow

from barrier_gui import load, solve
from barrier_gui.model.units import WATER_WEIGHT

MODEL = load(Path(__file__).parents[1] / "tests/numerics/cases/pumping-beside-a-fault.json")
TIMES, EXPECTED = np.transpose([each.series for each in MODEL.observations])
TIMES = TIMES[:, 0]


def by_timflow(order: int) -> np.ndarray:
    """With one element for each of the fault's two pieces."""
    soonest = np.where(TIMES > 86400, TIMES - 86400, TIMES).min()
    model = timflow.ModelMaq(kaq=1e-4, z=[20, 0], Saq=1e-5, tmin=0.99 * soonest, tmax=172800)
    timflow.Well(model, 0, 0, rw=0.1, tsandQ=[(0, 0.01), (86400, 0)])
    timflow.LeakyWallString(model, xy=MODEL.barriers[0].points, res=3e6, order=order, layers=0)
    model.solve(silent=True)
    heads = [model.head(*each.point, TIMES)[0] for each in MODEL.observations]
    return WATER_WEIGHT * np.transpose(heads)


def by_us(tolerance: float | None) -> np.ndarray:
    return solve(replace(MODEL, tolerance=tolerance)).hydrographs(TIMES).recovered


if __name__ == "__main__":
    for name, run in {
        "timflow, order 2": partial(by_timflow, 2),
        "timflow, order 4": partial(by_timflow, 4),
        "The paper's method": partial(by_us, None),
        "To 0.5%": partial(by_us, 0.005),
    }.items():
        error, seconds = np.abs(run() - EXPECTED).max() / np.abs(EXPECTED).max(), []
        for _ in range(3):
            start = time.perf_counter()
            run()
            seconds.append(time.perf_counter() - start)
        print(f"| {name} | {np.median(seconds):.2g} s | {error:.2%} |")
