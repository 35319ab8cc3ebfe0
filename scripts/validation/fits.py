"""Fits, against published pumping tests, known truths and finite differences."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numerics import fitted_sites as sites
from reference.answers import reference_answer
from reference.random_models import random_model

from barrier_gui.files.model_file import parse_model
from barrier_gui.model import Aquifer, Model, Observation, PartRef
from barrier_gui.model.doubts import with_doubt
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.uncertainty.fits.fitting import fit
from validation.figure import Checks, Figure

_CASES, _RANDOM_MODELS, _HEADS = 200, 80, 30
_NOISE = 0.005  # of the range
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


def against_the_reference() -> Iterator[Figure]:
    """The heads are the reference solver's, so the mesh's error is in play too."""
    holds = []
    for seed in range(_RANDOM_MODELS):
        model = parse_model(json.dumps(random_model(seed)))
        if not (refs := model.refs("barriers")[:2]):
            continue
        model, answer = with_doubt(model, "resistance", refs), reference_answer(seed)
        random, truth = np.random.default_rng(seed), UncertainValues(model).start
        heads = answer.pressure[:_HEADS] + random.normal(0, _NOISE * answer.pressure_range, _HEADS)
        observations = map(Observation, answer.points[:_HEADS].tolist(), heads)
        model = replace(model, observations=observations, tolerance=0.01)
        found = fit(sites.wrong_by(model, *random.choice([0.1, 10], len(truth))))
        holds += zip((found.low <= truth) & (truth <= found.high), found.verdicts, strict=True)
    determined = [is_held for is_held, verdict in holds if verdict == "determined"]
    yield Figure(f"of {len(holds)} resistances, %", [100 * np.mean([x for x, _ in holds])], 100, 90)
    yield Figure(f"of the {len(determined)} determined, %", [100 * np.mean(determined)], 100, 85)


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
    "Fitted intervals that hold the reference solver's truth": against_the_reference,
    "Sensitivities against finite differences": sensitivities,
}
