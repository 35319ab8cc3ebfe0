"""Puts labels beside their dots, so that none covers another."""

import numpy as np

# A label's middle from its dot's, in half sizes with the gap. The first that is free wins.
_SIDES = np.array([(1, -1), (1, 0), (-1, 0), (0, -1), (0, 1), (1, 1), (-1, -1), (-1, 1)])
_MOST_LABELS = 300


def place_labels(
    dots: np.ndarray, sizes: np.ndarray, gap: float, area: np.ndarray
) -> dict[int, np.ndarray]:
    """The middles of the labels for which there is room, by dot. All is in pixels.

    `dots` and `sizes` are (n, 2), with no width for a dot without a label. `area` holds the least
    and the greatest corner of what is in sight, and `gap` is a dot's radius.
    """
    is_seen = np.all((dots >= area[0] - gap) & (dots <= area[1] + gap), axis=1)
    middles, halves = dots[is_seen], np.full((is_seen.sum(), 2), 0.95 * gap)
    placed = {}
    for row in np.flatnonzero(is_seen & (sizes[:, 0] > 0))[:_MOST_LABELS]:
        half = sizes[row] / 2
        tried = dots[row] + _SIDES * (half + gap)
        is_free = np.all((tried - half >= area[0]) & (tried + half <= area[1]), axis=1)
        is_free &= ~(np.abs(tried[:, None] - middles) < half + halves).all(axis=2).any(axis=1)
        if is_free.any():
            placed[int(row)] = tried[is_free.argmax()]
            middles, halves = np.vstack([middles, placed[row]]), np.vstack([halves, half])
    return placed
