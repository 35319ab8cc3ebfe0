"""Finds room for a map's labels, so that none covers another, a symbol or a fault.

All is in the units of the page or the screen, with rows counted downwards.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from barrier_gui.analysis.ragged import spread
from barrier_gui.scenes.map_field import MapContours

Measure = Callable[[str], tuple[float, float]]
_SQUARES_PER_LINE = 3
# Where a label may lie beside its point, the best first.
_SIDES = np.array([(1, -1), (1, 0), (-1, -1), (-1, 0), (1, 1), (-1, 1), (0, -1), (0, 1)])
_SHARES_OF_LINE = (0.5, 0.35, 0.65, 0.2, 0.8, 0.42, 0.58, 0.27, 0.73, 0.1, 0.9)
_TRIALS_APART, _SAME_LEVEL_APART, _ANY_LEVEL_APART = 4, 22, 3  # in lines of text
_PREFERENCE = 0.1  # of a label's area
_MOST_TRIALS = 1500
_FREE, _LINE, _TAKEN = 0, 1, 2


class Lettering(NamedTuple):
    """Text about a centre, turned clockwise by `degrees`."""

    text: str
    centre: np.ndarray
    degrees: float = 0.0


class Room:
    """Which small squares of a rectangle are still free. `line` is the height of a line of text."""

    def __init__(self, low: np.ndarray, high: np.ndarray, line: float) -> None:
        self.low, self.high, self.line = np.asarray(low), np.asarray(high), line
        self._side = line / _SQUARES_PER_LINE
        shape = np.ceil((self.high - self.low) / self._side).astype(int).clip(min=1) + 2
        self._squares = np.full(shape, _TAKEN, dtype=np.uint8)  # with a rim for all that is outside
        self._squares[1:-2, 1:-2] = _FREE

    def keep_off_lines(self, segments: np.ndarray) -> None:
        """A name may still cover these, if it finds no other place."""
        along = segments[:, 1] - segments[:, 0]
        counts = np.minimum(np.hypot(*along.T) / self._side + 2, 2000).astype(int)
        owner, step = spread(counts)
        where = self._index(
            segments[owner, 0] + (step / (counts[owner] - 1))[:, None] * along[owner]
        )
        self._squares[where] = np.maximum(self._squares[where], _LINE)

    def take(self, centres: np.ndarray, size: tuple[float, float], degrees: float = 0.0) -> None:
        """Rectangles about (n, 2) centres are no longer free."""
        self._squares[self._covered(centres, size, np.full(len(centres), degrees))] = _TAKEN

    def beside(self, text: str, size: tuple[float, float], point: np.ndarray) -> Lettering | None:
        """None if there is no room at that point."""
        reach = np.divide(size, 2) + np.array([[0.4], [0.8]])[..., None] * self.line
        centres = (point + _SIDES * reach).reshape(-1, 2)
        return self._first_free(text, size, centres, np.zeros(len(centres)))

    def along(
        self,
        text: str,
        size: tuple[float, float],
        line: np.ndarray,
        shunned: np.ndarray | None = None,
    ) -> Lettering | None:
        """Beside a polyline (n, 2), and parallel to it; if it can, away from a `shunned` point."""
        distances = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
        wanted = (
            np.multiply(_SHARES_OF_LINE, distances[-1]) + np.array([[-0.5], [0], [0.5]]) * size[0]
        )
        start, middle, end = np.stack([np.interp(wanted, distances, x) for x in line.T], axis=-1)
        degrees = _upright(end - start)
        normal = np.column_stack([np.sin(np.radians(degrees)), -np.cos(np.radians(degrees))])
        if shunned is not None:
            normal *= np.where(np.sum(normal * (middle - shunned), axis=1) < 0, -1, 1)[:, None]
        gaps = np.array([1, 1.5, -1, -1.5])[:, None, None] * (size[1] / 2 + 0.55 * self.line)
        centres = (middle + gaps * normal).reshape(-1, 2)
        return self._first_free(text, size, centres, np.tile(degrees, 4))

    def on_contours(
        self, contours: MapContours, segments: np.ndarray, measure: Measure
    ) -> Iterator[Lettering]:
        """`segments` are those of the contours, as drawn. The heavy ones are labelled first."""
        middles, along = (segments[:, 0] + segments[:, 1]) / 2, segments[:, 1] - segments[:, 0]
        rows = np.flatnonzero(self._squares[self._index(middles)] == _FREE)
        if not len(rows):
            return
        # In each square of a coarse grid, each level tries its longest segment.
        rows = rows[np.argsort(-np.einsum("nd,nd->n", along[rows], along[rows]))]
        codes = self._coarse(middles[rows]) * len(contours.levels) + contours.level[rows]
        rows = rows[np.unique(codes, return_index=True)[1]]
        levels_by_square = np.bincount(self._coarse(middles[rows]))
        rows = np.random.default_rng(0).permutation(rows)[:_MOST_TRIALS]
        texts, degrees = contours.texts, _upright(along[rows])
        size = measure(max(texts, key=len))
        is_open = self._squares[self._covered(middles[rows], size, degrees)].max(axis=1) == _FREE
        crowding = levels_by_square[self._coarse(middles[rows])]
        level, places = contours.level[rows], middles[rows]
        for trial in np.lexsort([crowding, ~contours.is_index[level]]).tolist():
            if is_open[trial]:
                found = self._first_free(
                    texts[level[trial]], size, places[[trial]], degrees[[trial]], 0
                )
                if found is not None:
                    apart = np.where(level == level[trial], _SAME_LEVEL_APART, _ANY_LEVEL_APART)
                    is_open &= np.hypot(*(places - places[trial]).T) > apart * self.line
                    yield found

    def _coarse(self, points: np.ndarray) -> np.ndarray:
        column, row = ((points - self.low) // (_TRIALS_APART * self.line)).astype(int).T
        return column * self._squares.shape[1] + row

    def _first_free(
        self,
        text: str,
        size: tuple[float, float],
        centres: np.ndarray,
        degrees: np.ndarray,
        may_cover: int = _LINE,
    ) -> Lettering | None:
        squares = self._squares[self._covered(centres, size, degrees)]
        is_allowed = squares.max(axis=1) <= may_cover
        if not is_allowed.any():
            return None
        # A later place must cover clearly less of any line to win.
        costs = squares.mean(axis=1) + _PREFERENCE * np.arange(len(centres)) / len(centres)
        best = np.where(is_allowed, costs, np.inf).argmin()
        self.take(centres[[best]], size, degrees[best])
        return Lettering(text, centres[best], float(degrees[best]))

    def _covered(
        self, centres: np.ndarray, size: tuple[float, float], degrees: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The squares under each turned rectangle, as (n, samples) columns and rows."""
        x, y = (np.linspace(-s / 2, s / 2, int(1.5 * s / self._side) + 2) for s in size)
        offsets = (x + 1j * y[:, None]).ravel() * np.exp(1j * np.radians(degrees))[:, None]
        return self._index(centres[:, None] + np.stack([offsets.real, offsets.imag], axis=-1))

    def _index(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        width, height = self._squares.shape
        squares = (points - self.low) / self._side + 1
        return squares[..., 0].clip(0, width - 1).astype(int), squares[..., 1].clip(
            0, height - 1
        ).astype(int)


def _upright(directions: np.ndarray) -> np.ndarray:
    return (np.degrees(np.arctan2(directions[:, 1], directions[:, 0])) + 90) % 180 - 90
