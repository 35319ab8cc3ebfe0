"""Recognises the published benchmarks in a model, and gives their reference profiles."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from barrier_gui.files.examples import (
    REALISTIC,
    REALISTIC_APERTURE,
    REALISTIC_PERMEABILITY,
    load_example,
    realistic_setup,
)
from barrier_gui.files.resources import RESOURCES
from barrier_gui.model import KINDS, Feature, Model, Points, Raster
from barrier_gui.model.values import permeability_tensor

# Example 5's traces do not ship, so they are recognised by a digest.
_REALISTIC_COUNT = 63
_REALISTIC_DIGEST = "f4faf5f3dc30f292e1ab588ba9266877e31c05e49def482f1b1d5926e5bb742f"
_BENCHMARKS = (
    "single-vertical",
    "single-slanted",
    "regular",
    "complex-top-bottom",
    "complex-left-right",
    "cube",
)
_ROUNDING = 1e-5  # of the domain's span


def realistic_model(traces: Iterable[Any]) -> Model:
    barriers = (Feature(trace, REALISTIC_APERTURE, REALISTIC_PERMEABILITY) for trace in traces)
    return replace(realistic_setup(), barriers=tuple(barriers))


def are_realistic_traces(traces: Sequence[Any]) -> bool:
    """True for the published traces of Example 5, in any order and direction."""
    if len(traces) != _REALISTIC_COUNT:
        return False
    outlines = sorted(_outline(trace, realistic_setup().span) for trace in traces)
    return hashlib.sha256(repr(outlines).encode()).hexdigest() == _REALISTIC_DIGEST


def reference_profiles(model: Model) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """(distance, pressure) by probe, if the model and that probe are still a benchmark's."""
    name, benchmark = _find_benchmark(model)
    profiles = {}
    for number, known in enumerate(benchmark.probes if benchmark else (), start=1):
        for position, probe in enumerate(model.probes):
            if _outline(probe.points, model.span) == _outline(known.points, model.span):
                distance, pressure = _reference(name, number)
                if not np.allclose(probe.points, known.points, atol=_ROUNDING * model.span):
                    length = math.dist(*known.points)
                    distance, pressure = length - distance[::-1], pressure[::-1]
                profiles[position] = distance, pressure
    return profiles


def _find_benchmark(model: Model) -> tuple[str, Model | None]:
    if model.manufactured:
        return "", None
    candidates = {name: load_example(name) for name in _BENCHMARKS}
    if len(model.barriers) == _REALISTIC_COUNT:
        traces = [barrier.points for barrier in model.barriers]
        candidates = {REALISTIC: realistic_model(traces)} if are_realistic_traces(traces) else {}
    for name, benchmark in candidates.items():
        if _counts(model) == _counts(benchmark) and _physics(model) == _physics(benchmark):
            return name, benchmark
    return "", None


def _counts(model: Model) -> tuple[int, ...]:
    """These also tell a model with wells or other parts that `_physics` does not compare."""
    kinds = [kind for kind in KINDS.values() if kind.changes_physics and kind.geometry != "outline"]
    return model.dimension, *(len(getattr(model, kind.collection)) for kind in kinds)


def _physics(model: Model) -> tuple[object, ...]:
    """All that sets the pressure. Permeabilities count only through their ratios."""
    is_plain = not any(isinstance(e.pressure, tuple) or e.resistance for e in model.boundaries)
    if isinstance(model.permeability, Raster) or model.aquifer or not is_plain:
        return ()  # no benchmark has any of these
    matrix = permeability_tensor(model.permeability, model.dimension)
    scale, span = matrix[0, 0], model.span
    barriers = [
        (_outline(part.points, span), part.triangles, _digits(part.resistance(scale)))
        for part in model.barriers
    ]
    fractures = [
        (_outline(part.points, span), part.triangles, _digits(part.conductance(scale)))
        for part in model.fractures
    ]
    zones = {
        (zone.region, _digits(permeability_tensor(zone.permeability, model.dimension) / scale))
        for zone in model.zones
    }
    boundaries = set()
    for entry in model.boundaries:
        value = entry.pressure or (entry.inflow or 0) * model.viscosity / scale
        boundaries.add((entry.side, entry.box, entry.line, entry.pressure is None, _digits(value)))
    rock = model.domain, _digits(matrix / scale), zones
    return rock, sorted(barriers), sorted(fractures), boundaries


def _digits(values: float | tuple[float, ...] | np.ndarray) -> str:
    return " ".join(f"{value:.6g}" for value in np.ravel(values))


def _outline(points: Points, span: float) -> list[tuple[int, ...]]:
    """Rounded corners, the same from whichever end a line is listed, or corner a polygon."""
    step = _ROUNDING * span
    corners = [tuple(round(x / step) for x in point) for point in points]
    starts = range(len(corners) if len(points[0]) == 3 else 1)
    return min(way[i:] + way[:i] for way in (corners, corners[::-1]) for i in starts)


@cache
def _reference(name: str, probe_number: int) -> tuple[np.ndarray, np.ndarray]:
    path = RESOURCES / "references" / f"{name}.probe-{probe_number}.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    table.flags.writeable = False
    return table[:, 0], table[:, 1]
