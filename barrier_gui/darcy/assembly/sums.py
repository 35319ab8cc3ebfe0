"""Sums over rows that share a number."""

import numpy as np


def sum_by(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """`np.bincount` for values of any shape (n, ...)."""
    width = int(np.prod(values.shape[1:]))
    slots = groups[:, None].astype(np.int64) * width + np.arange(width)
    sums = np.bincount(slots.ravel(), values.ravel(), count * width)
    return sums.astype(float, copy=False).reshape(count, *values.shape[1:])
