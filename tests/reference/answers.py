"""The reference's answers to the random models, with a cache on disk.

To fill a cache, from `tests/`: python -m reference.answers FOLDER --seeds 2000 [--sites]
"""

import argparse
import hashlib
import json
import multiprocessing
from dataclasses import dataclass, fields
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import shapely

from .layout import Frame
from .random_models import random_model
from .random_sites import random_site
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


@dataclass(frozen=True)
class SiteAnswer(Answer):
    """With what enters and what leaves by each part, (parts, 2), and the heads of the wells."""

    rivers: np.ndarray
    leakage: np.ndarray
    wells: np.ndarray
    well_pressure: np.ndarray
    range_with_wells: float


def reference_answer(seed: int, folder: str | Path | None = None) -> Answer:
    """The answer to `random_model(seed)`. A `folder` keeps it until the model changes."""
    return _answer(Answer, random_model(seed), seed, folder and Path(folder) / f"{seed}.npz")


def site_answer(document: dict, seed: int, folder: str | Path | None = None) -> SiteAnswer:
    """The same for a `document` that `random_site(seed)` gave."""
    return _answer(SiteAnswer, document, seed, folder and Path(folder) / f"site-{seed}.npz")


def _answer(kind, document, seed, path):
    model_hash = hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
    if path and path.exists():
        with np.load(path) as saved:
            if saved["model_hash"] == model_hash:
                return kind(**{k: v if v.ndim else v.item() for k, v in saved.items()})

    reference = solve_reference(document, _ACCURACY)
    points = sample_points(document, seed)
    known = vars(reference) | reference.budget
    known |= {"points": points, "pressure": reference.pressure(points), "model_hash": model_hash}
    values = {field.name: known[field.name] for field in fields(kind)}
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Another process may be reading the cache, and must never see half a file.
        with NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as file:
            np.savez(file, **values)
        Path(file.name).replace(path)
    return kind(**values)


def sample_points(document, seed):
    frame = Frame.of(document)
    domain = frame.region(document["domain"])
    rng, points = np.random.default_rng([seed, 1]), np.empty((0, 2))
    while len(points) < _SAMPLES:
        drawn = rng.uniform(domain.bounds[:2], domain.bounds[2:], (_SAMPLES, 2))
        points = np.vstack([points, drawn[shapely.contains_xy(domain, drawn)]])
    return frame.world(points[:_SAMPLES])


def _uncertainty(seed, folder, is_site):
    if is_site:
        return site_answer(random_site(seed), seed, folder).uncertainty
    return reference_answer(seed, folder).uncertainty


def fill_cache(seeds, folder, are_sites=False):
    """Solves in a child process, since triangle may crash or hang rather than raise."""
    context = multiprocessing.get_context("spawn")
    remaining = iter(seeds)
    while True:
        with context.Pool(1) as pool:
            for seed in remaining:
                try:
                    job = pool.apply_async(_uncertainty, (seed, folder, are_sites))
                    result = job.get(_MOST_SECONDS)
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
    parser.add_argument("--sites", action="store_true", help="the random sites instead")
    arguments = parser.parse_args()
    fill_cache(range(arguments.seeds), arguments.folder, arguments.sites)
