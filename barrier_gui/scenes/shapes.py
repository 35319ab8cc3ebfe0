"""The parts of a picture. Points are local, and have three coordinates also in 2D."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.options import ViewOptions

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.scenes.charts import Chart
    from barrier_gui.scenes.map_field import MapField

NO_SEGMENTS = np.empty((0, 2, 3))
NO_TRIANGLES = np.empty((0, 3, 3))


class Sheet(NamedTuple):
    """Triangles, with a value at each point."""

    points: np.ndarray
    triangles: np.ndarray
    values: np.ndarray

    @classmethod
    def loose(cls, corners: np.ndarray, values: np.ndarray) -> Sheet:
        """From corners (m, 3, 3) and values (m, 3) that the triangles do not share."""
        return cls(corners.reshape(-1, 3), np.arange(values.size).reshape(-1, 3), values.ravel())

    def joined(self, other: Sheet) -> Sheet:
        return Sheet(
            np.concatenate([self.points, other.points]),
            np.concatenate([self.triangles, other.triangles + len(self.points)]),
            np.concatenate([self.values, other.values]),
        )


EMPTY_SHEET = Sheet.loose(NO_TRIANGLES, np.empty((0, 3)))


class Image(NamedTuple):
    """RGBA bytes over a rectangle of a flat view, with the lowest row first."""

    low: np.ndarray
    high: np.ndarray
    pixels: np.ndarray


class Relief(NamedTuple):
    """Pressure as height: the scale's range rises from 0 to `top`.

    `downhill` is the main direction in which it falls.
    """

    scale: ColourScale
    top: float
    downhill: np.ndarray

    def heights(self, pressure: np.ndarray) -> np.ndarray:
        return self.top * self.scale.share(pressure).clip(0, 1)  # dry ground may lie beyond


@dataclass(frozen=True, eq=False)
class Pane:
    """One field's half of a picture. `lines` holds segments (k, 2, 3) by style.

    `dry` holds the triangles (k, 3, 3) that cover the sheet where the aquifer is dry.
    """

    title: str = ""
    pressure: str = "recovered"
    sheet: Sheet = EMPTY_SHEET
    images: tuple[Image, ...] = ()
    lines: dict[str, np.ndarray] = field(default_factory=dict)
    dry: np.ndarray = field(default_factory=lambda: NO_TRIANGLES)


@dataclass(frozen=True, eq=False)
class Picture:
    """`jumps` colours the barriers of a block. `note` says what is drawn coarsely or left out.

    `drawdown` is the solution's own, while that is the field, so that reading it needs no solve.
    With a `chart`, the points are that chart's and not the model's.
    One that `has_failed` shows nothing, and its note says why.
    """

    solution: Solution
    options: ViewOptions
    panes: tuple[Pane, ...]
    scale: ColourScale | None
    relief: Relief | None = None
    jumps: Sheet = EMPTY_SHEET
    jump_scale: ColourScale | None = None
    note: str = ""
    drawdown: Solution | None = None
    chart: Chart | None = None
    map: MapField | None = None
    has_failed: bool = False

    @property
    def is_signed(self) -> bool:
        return self.options.quick_error is not None or self.options.field == "difference"

    @property
    def scales(self) -> list[ColourScale]:
        return [scale for scale in (self.scale, self.jump_scale) if scale is not None]


def in_space(points: np.ndarray, heights: np.ndarray | float = 0.0) -> np.ndarray:
    """2D points at these heights; 3D points as they are."""
    if points.shape[-1] == 3:
        return points
    lifted = np.empty((*points.shape[:-1], 3))
    lifted[..., :2], lifted[..., 2] = points, heights
    return lifted


def polyline_segments(points: np.ndarray) -> np.ndarray:
    return np.stack([points[:-1], points[1:]], axis=1)


def simplex_edges(simplices: np.ndarray) -> np.ndarray:
    """Each simplex's pairs of vertices, whether those are numbers or points."""
    pairs = np.transpose(np.triu_indices(simplices.shape[1], 1))
    return simplices[:, pairs].reshape(-1, 2, *simplices.shape[2:])


def distinct_edges(simplices: np.ndarray) -> np.ndarray:
    low, high = np.sort(simplex_edges(simplices), axis=1).astype(np.int64).T
    codes = np.unique(low << 32 | high)
    return np.column_stack([codes >> 32, codes & 0xFFFFFFFF])


def box_corners(extent: np.ndarray) -> np.ndarray:
    """Corner i lies at the upper end of axis a where bit a of i is set."""
    return (np.arange(8)[:, None] >> np.arange(3) & 1) * extent


def box_edges(extent: np.ndarray) -> np.ndarray:
    """Twelve segments: four along x, four along y and four along z."""
    pairs = [(i, i | bit) for bit in (1, 2, 4) for i in range(8) if not i & bit]
    return box_corners(extent)[pairs]
