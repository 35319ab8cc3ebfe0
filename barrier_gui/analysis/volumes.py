"""Points that stand for the whole domain, for comparing solutions on different meshes."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.darcy.results.solution import Sample

_BATCH = 50_000


class Centres(NamedTuple):
    """The world centres of the split cells, and the share of the domain that each stands for."""

    points: np.ndarray
    shares: np.ndarray


def split_centres(solution: "Solution") -> Centres:
    corners = solution.split.points[solution.split.simplices]
    measures = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    return Centres(corners.mean(axis=1) + solution.mesh.origin, measures / measures.sum())


def sample_in_batches(solution: "Solution", points: np.ndarray, monitor: Monitor) -> "Sample":
    """Like `solution.sample`, but it can be cancelled."""
    batches = []
    for start in range(0, len(points), _BATCH):
        monitor.check()
        batches.append(solution.sample(points[start : start + _BATCH]))
    return type(batches[0])(*map(np.concatenate, zip(*batches, strict=True)))
