"""What comes back from the workers: a record of each run, and sums over their maps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class RunRecord(NamedTuple):
    """`numbers` follow the layout's outcomes, and `curves` its tracks. Both are stored values.

    A run that has failed has neither. `warning` is its worst, with a count of the rest.
    """

    run: int
    numbers: np.ndarray | None = None
    curves: np.ndarray | None = None
    failure: str = ""
    warning: str = ""


@dataclass(frozen=True, eq=False)
class MapSums:
    """Over `count` runs, by pixel: the `mean` of p̂_h, and the sum of the `squares` about that.

    `captured` counts the runs in which any well captures a pixel: (travel times, rows, columns).
    """

    count: int
    mean: np.ndarray
    squares: np.ndarray
    captured: np.ndarray

    def joined(self, other: "MapSums | None") -> "MapSums":
        """By Chan's formula, which keeps a small spread under a large pressure."""
        if other is None:
            return self
        count, step = self.count + other.count, other.mean - self.mean
        squares = self.squares + other.squares + step**2 * (self.count * other.count / count)
        mean = self.mean + step * (other.count / count)
        return MapSums(count, mean, squares, self.captured + other.captured)

    @property
    def deviation(self) -> np.ndarray:
        return np.sqrt(self.squares / max(self.count - 1, 1))


class Batch(NamedTuple):
    """`maps` are of the runs that have not failed. `seconds` is how long the last run took."""

    records: list[RunRecord]
    maps: MapSums | None
    seconds: float = 0.0
