"""The reference's answers to the random models, with a cache on disk.

To fill a cache, from `tests/`: python -m reference.answers FOLDER --seeds 2000
"""

import argparse
import hashlib
import json
import multiprocessing
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import shapely

from .layout import Frame
from .random_models import random_model
from .solver import solve_reference

_SAMPLES = 2000
# Far enough below any tolerance under test that the comparison can take it as exact.
_ACCURACY = 3e-4
_MOST_SECONDS = 300


@dataclass(frozen=True)
class Answer:
    """As `Reference`, with the pressure at uniformly random points of the domain."""

    outflow: np.ndarray
    entering: np.ndarray
    leaving: np.ndarray
    total_flow: float
    uncertainty: float
    points: np.ndarray
    pressure: np.ndarray
    pressure_range: float
    model_hash: str


def reference_answer(seed: int, folder: str | Path | None = None) -> Answer:
    """The answer to `random_model(seed)`. A `folder` keeps it until the model changes."""
    document = random_model(seed)
    model_hash = hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
    path = None if folder is None else Path(folder) / f"{seed}.npz"
    if path and path.exists():
        with np.load(path) as saved:
            if saved["model_hash"] == model_hash:
                return Answer(**{k: v if v.ndim else v.item() for k, v in saved.items()})

    reference = solve_reference(document, _ACCURACY)
    points = sample_points(document, seed)
    answer = Answer(
        outflow=reference.outflow,
        entering=reference.entering,
        leaving=reference.leaving,
        total_flow=reference.total_flow,
        uncertainty=reference.uncertainty,
        points=points,
        pressure=reference.pressure(points),
        pressure_range=reference.pressure_range,
        model_hash=model_hash,
    )
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Another process may be reading the cache, and must never see half a file.
        with NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as file:
            np.savez(file, **asdict(answer))
        Path(file.name).replace(path)
    return answer


def sample_points(document, seed):
    frame = Frame.of(document)
    domain = frame.region(document["domain"])
    rng, points = np.random.default_rng([seed, 1]), np.empty((0, 2))
    while len(points) < _SAMPLES:
        drawn = rng.uniform(domain.bounds[:2], domain.bounds[2:], (_SAMPLES, 2))
        points = np.vstack([points, drawn[shapely.contains_xy(domain, drawn)]])
    return frame.world(points[:_SAMPLES])


def _uncertainty(seed, folder):
    return reference_answer(seed, folder).uncertainty


def fill_cache(seeds, folder):
    """Solves in a child process, since triangle may crash or hang rather than raise."""
    context = multiprocessing.get_context("spawn")
    remaining = iter(seeds)
    while True:
        with context.Pool(1) as pool:
            for seed in remaining:
                try:
                    result = pool.apply_async(_uncertainty, (seed, folder)).get(_MOST_SECONDS)
                except Exception as error:
                    print(f"{seed}: failed with {error!r}", flush=True)
                    break
                print(f"{seed}: uncertainty {result:.2e}", flush=True)
            else:
                return


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Cache the answers to the random models.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=2000, help="how many, from 0")
    arguments = parser.parse_args()
    fill_cache(range(arguments.seeds), arguments.folder)
