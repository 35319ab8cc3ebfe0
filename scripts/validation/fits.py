"""Fits, against published pumping tests, known truths and finite differences."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numerics import fitted_sites as sites

from barrier_gui.model import Aquifer, Model, PartRef
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.uncertainty.fits.fitting import fit
from validation.figure import Checks, Figure

_CASES = 200
_STARTS = (10, 0.1, 10), (0.1, 10, 0.1)


def _fitted_ratios(true: Model, count: int) -> Iterator[np.ndarray]:
    """Of the first `count` values, from two starts, at a tolerance of 1%."""
    for factors in _STARTS:
        found = fit(replace(sites.wrong_by(true, *factors[:count]), tolerance=0.01))
        yield 100 * (found.values / UncertainValues(true).start - 1)


def field_test(name: str) -> Iterator[Figure]:
    model = sites.field_test(name)
    errors = np.transpose(list(_fitted_ratios(model, len(model.uncertain))))
    for symbol, values, most in zip("TSc", errors, (2, 5, 5), strict=False):
        yield Figure(f"{symbol}, %", values.tolist(), most, -most)


def niger() -> Iterator[Figure]:
    for is_robust, name in ((False, "least squares"), (True, "robust")):
        starts = (sites.wrong_by(sites.field_test("niger"), *each[:2]) for each in _STARTS)
        faults = [fit(each, is_robust).model.barriers[0].points[0][0] for each in starts]
        images = [2 * x - sites.NIGER_PIEZOMETER for x in faults]
        yield Figure(
            f"image well, {name}, m", images, 1.1 * sites.NIGER_IMAGE, 0.9 * sites.NIGER_IMAGE
        )


def beside_a_fault() -> Iterator[Figure]:
    errors = np.transpose(list(_fitted_ratios(sites.pumping_beside_a_fault(), 3)))
    for name, values in zip(("resistance", "T", "S"), errors, strict=True):
        yield Figure(f"{name}, %", values.tolist(), 5, -5)


def coverage(is_robust: bool) -> Iterator[Figure]:
    holds = []
    for model, truth in map(sites.noisy_case, range(_CASES)):
        found = fit(model, is_robust)
        holds.append((found.low <= truth) & (truth <= found.high))
    yield Figure("by value, %", (100 * np.mean(holds, axis=0)).tolist(), 99, 90)
    yield Figure("in all, %", [100 * np.mean(holds)], 99, 90)


def sensitivities() -> Iterator[Figure]:
    goals = PartRef("observations", 0), PartRef("boundaries", 0), PartRef("wells", 0)
    steady = [sites.noisy_case(seed)[0] for seed in range(10)]
    for name, changes in {
        "the paper's method": {},
        "enriched": {"method": "enriched"},
        "unconfined": {"aquifer": Aquifer(0.0)},
    }.items():
        models = [replace(each, **changes) for each in steady]
        yield Figure(name, [sites.sensitivity_errors(each).max() for each in models], 1e-4)
        errors = [sites.influence_error(each, goal) for each in models[:3] for goal in goals]
        yield Figure(f"{name}, adjoint", errors, sites.adjoint_limit(models[0]))
    run = sites.sensitivity_errors(sites.pumping_beside_a_fault())
    yield Figure("in time", run.tolist(), 1e-4)


CHECKS: Checks = {
    "Fit to Oude Korendijk": partial(field_test, "oude-korendijk"),
    "Fit to Dalem": partial(field_test, "dalem"),
    "Fit to Niger": niger,
    "Fit beside a fault": beside_a_fault,
    "Fitted intervals that hold the truth": partial(coverage, False),
    "Robust fitted intervals that hold the truth": partial(coverage, True),
    "Sensitivities against finite differences": sensitivities,
}
