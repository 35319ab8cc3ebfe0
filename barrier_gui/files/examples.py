"""The bundled examples, and the reference profiles of those that are benchmarks."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from barrier_gui.files.model_file import read_model
from barrier_gui.files.reading import suggestion
from barrier_gui.files.resources import RESOURCES
from barrier_gui.model import KINDS, Feature, Model, ModelError, Points
from barrier_gui.model.values import permeability_tensor

# Each example's name, and its title in the menu.
EXAMPLES = {
    "convergence-a": "Example 1a: upright barrier, uniform rock",
    "convergence-b": "Example 1b: upright barrier, anisotropic rock",
    "convergence-c": "Example 1c: slanted barrier, uniform rock",
    "convergence-d": "Example 1d: slanted barrier, anisotropic rock",
    "single-vertical": "Example 2: one vertical barrier",
    "single-slanted": "Example 2: one slanted barrier",
    "regular": "Example 3: regular network",
    "complex-top-bottom": "Example 4: fractures and barriers, top to bottom",
    "complex-left-right": "Example 4: fractures and barriers, left to right",
    "synthetic": "Synthetic network of 63 barriers",
    "cube": "Example 6: nine barriers in a cube",
    "sheet-pile": "Seepage under a sheet pile",
    "well-beside-fault": "Pumping well beside a sealing fault",
}

# Example 5's traces are third-party. Only its set-up ships, and a digest to know them by.
REALISTIC = "realistic"
REALISTIC_SOURCE = (
    "The 63 traces are case 4 of Flemisch et al. (2018), Advances in Water Resources 111. They "
    "are published in the GitHub repository pmgbergen/porepy, as "
    "fracture_network_benchmark_2d_case_4.csv."
)
REALISTIC_APERTURE, REALISTIC_PERMEABILITY = 1e-2, 1e-18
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


@cache
def load_example(name: str) -> Model:
    return read_model(example_path(name))


def example_path(name: str) -> Path:
    if name == REALISTIC:
        command = (
            f"barrier-gui import FILE --as barriers --aperture {REALISTIC_APERTURE:g} "
            f"--permeability {REALISTIC_PERMEABILITY:g} --into {REALISTIC} --out MODEL"
        )
        raise ModelError(name, f"its traces do not ship. {REALISTIC_SOURCE} Then run: {command}")
    if name not in EXAMPLES:
        raise ModelError(name, f"is neither a file nor an example; {suggestion(name, EXAMPLES)}")
    return RESOURCES / "examples" / f"{name}.json"


def is_example_name(source: str | Path) -> bool:
    """True for a bare word that names no file, and so can only mean an example."""
    path = Path(source)
    return str(source) == path.stem and not path.is_file()


def load_model(source: str | Path) -> Model:
    """A model file, or the bundled example of that name. A file comes first."""
    return load_example(str(source)) if is_example_name(source) else read_model(source)


@cache
def realistic_setup() -> Model:
    """Example 5 without its barriers."""
    return read_model(RESOURCES / "examples" / f"{REALISTIC}-setup.json")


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
    """(distance, pressure) for each probe that is a benchmark's, while the physics is too."""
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
    """No benchmark has a kind of part that `_physics` leaves out, so these counts rule them out."""
    kinds = [kind for kind in KINDS.values() if kind.changes_physics and kind.geometry != "outline"]
    return model.dimension, *(len(getattr(model, kind.collection)) for kind in kinds)


def _physics(model: Model) -> tuple[object, ...]:
    """All that sets the pressure. Permeabilities count only through their ratios."""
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


def _digits(values: float | np.ndarray) -> str:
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
