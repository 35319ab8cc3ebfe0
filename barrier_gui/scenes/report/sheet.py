"""A page to draw on, in points from its upper left corner. Text stays text in every format."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextToPath

from barrier_gui.model.wording import one_line
from barrier_gui.scenes.maps.lettering import Lettering

POINTS_PER_MM = 72 / 25.4
INK = "#1d242c"
LEADING = 1.25  # a line's height, over the size of its type


class PaperSheet:
    """What is drawn later lies on top. While there is a `clip`, nothing is drawn outside it."""

    def __init__(self, size: tuple[float, float], dpi: int) -> None:
        self.figure = Figure((size[0] / 72, size[1] / 72), dpi, facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(size[1], 0))
        self.axes.set_axis_off()
        self.axes.set_autoscale_on(False)
        self.clip: Path | None = None
        self._type, self._count = TextToPath(), 0

    def add(self, artist: Any) -> Any:
        """Puts an artist of `axes` on top of the others, and clips it."""
        self._count += 1
        artist.set_zorder(self._count)
        if self.clip is not None:
            artist.set_clip_path(self.clip, self.axes.transData)
        return artist

    def lines(
        self,
        lines: Iterable[np.ndarray],
        colour: Any,
        width: float,
        dashes: tuple[float, ...] = (),
        casing: float = 0.0,
    ) -> None:
        """`casing` is the width of a white edge on either side."""
        lines = list(lines)
        if casing:
            self.lines(lines, "white", width + 2 * casing)
        style: dict[str, Any] = {"linestyles": [(0, dashes)]} if dashes else {"capstyle": "round"}
        drawn = LineCollection(lines, colors=colour, linewidths=width, joinstyle="round", **style)
        self.add(self.axes.add_collection(drawn, autolim=False))

    def area(self, rings: Iterable[np.ndarray], **look: Any) -> None:
        """`look` is that of a matplotlib patch."""
        self.add(self.axes.add_artist(PathPatch(rings_as_path(rings), **look)))

    def markers(self, points: np.ndarray, shape: str, size: float, fill: str, rim: str) -> None:
        """`shape` is as matplotlib names it."""
        look: dict[str, Any] = {"marker": shape, "ms": size, "mfc": fill, "mec": rim, "mew": 0.7}
        self.add(self.axes.plot(*np.reshape(points, (-1, 2)).T, ls="", **look)[0])

    def image(self, pixels: np.ndarray, low: Iterable[float], high: Iterable[float]) -> Any:
        """With its first row at the top."""
        (left, top), (right, bottom) = low, high
        shown = self.axes.imshow(
            pixels, extent=(left, right, bottom, top), aspect="auto", interpolation="none"
        )
        return self.add(shown)

    def text(self, place: Iterable[float], text: str, size: float, **look: Any) -> None:
        """By default it starts at `place`, which is level with its middle."""
        look = {"color": INK, "ha": "left", "va": "center_baseline", "parse_math": False, **look}
        x, y = place
        self.add(self.axes.text(x, y, text, size=size, rotation_mode="anchor", **look))

    def label(
        self, found: Lettering | None, size: float, opacity: float = 0.75, **look: Any
    ) -> None:
        """On a pale ground, so that it can be read over lines."""
        if found is not None:
            ground = {"fc": "white", "alpha": opacity, "lw": 0, "boxstyle": "round,pad=0.1"}
            look |= {"ha": "center", "va": "center", "rotation": -found.degrees, "bbox": ground}
            self.text(found.centre, found.text, size, **look)

    def measure(self, text: str, size: float, weight: str = "normal") -> tuple[float, float]:
        """The width and the height of its label."""
        font, lines = FontProperties(size=size, weight=weight), text.split("\n")
        widths = [self._type.get_text_width_height_descent(x, font, False)[0] for x in lines]
        return max(widths) + 0.4 * size, LEADING * size * len(lines)

    def wrapped(self, text: str, size: float, width: float, weight: str = "normal") -> list[str]:
        """Its lines. A word that is too long for one is broken."""
        lines: list[str] = []
        for word in one_line(text).split():
            if lines and self.measure(f"{lines[-1]} {word}", size, weight)[0] <= width:
                lines[-1] += f" {word}"
                continue
            share = width / self.measure(word, size, weight)[0]
            most = len(word) if share >= 1 else max(int(0.9 * share * len(word)), 1)
            lines += [word[start : start + most] for start in range(0, len(word), most)]
        return lines


def rings_as_path(rings: Iterable[np.ndarray]) -> Path:
    """The rings after the first are holes in it."""
    closed = []
    for number, ring in enumerate(rings):
        x, y = (ring - ring[0]).T
        is_clockwise = np.dot(x, np.roll(y, -1)) < np.dot(y, np.roll(x, -1))
        ring = ring[::-1] if is_clockwise != (number > 0) else ring
        closed.append(Path(np.vstack([ring, ring[:1]]), closed=True))
    return Path.make_compound_path(*closed)


def box_ring(low: Iterable[float], high: Iterable[float]) -> np.ndarray:
    (left, top), (right, bottom) = low, high
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
