"""The last result of each stage, with the inputs that gave it."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class Memo:
    """Keeps the last value under each name, for as long as its inputs stay the same."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Any, Any]] = {}

    def reuse(self, name: str, inputs: Any, make: Callable[[], T]) -> T:
        """Inputs are compared by value, but arrays, meshes and the like by identity."""
        if name not in self._kept or not _is_same(self._kept[name][0], inputs):
            self.forget(name)  # frees the old value before the new one is made
            self._kept[name] = inputs, make()
        return self._kept[name][1]

    def forget(self, name: str) -> None:
        """The next `reuse` of this name makes the value anew."""
        self._kept.pop(name, None)


def _is_same(kept: Any, inputs: Any) -> bool:
    return kept is inputs or (not isinstance(inputs, np.ndarray) and kept == inputs)
