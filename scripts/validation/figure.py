"""What a check yields."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np


class Figure(NamedTuple):
    """Measured values, which must all lie between `least` and `most`."""

    name: str
    values: list[float]
    most: float = np.inf
    least: float = -np.inf

    @property
    def holds(self) -> bool:
        return all(self.least <= value <= self.most for value in self.values)


Checks = dict[str, Callable[..., Iterator[Figure]]]
