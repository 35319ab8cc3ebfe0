"""Where the axes of a view get their labels, which are in world coordinates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.layers import shown_bounds
from barrier_gui.model import Model
from barrier_gui.scenes.charts import Chart
from barrier_gui.scenes.colours import labelled_ticks
from barrier_gui.scenes.geometry.camera import Margins, Projection
from barrier_gui.scenes.shapes import Picture, Relief, box_edges

_LETTER_WIDTH = 0.52  # of a line's height


class Label(NamedTuple):
    """Text centred on a pixel. `is_upright` turns it to read upwards.

    `tick` holds the two ends of its tick mark or its axis, as column, row, column, row.
    """

    column: float
    row: float
    text: str
    is_upright: bool = False
    tick: tuple[float, float, float, float] | None = None


def margins_for(is_flat: bool, line: float) -> Margins:
    """`line` is the height of a line of labels, in pixels."""
    if is_flat:
        return Margins(2.4 * line, 1.9 * line, 1.2 * line, 2.7 * line)
    return Margins(4.2 * line, 1.9 * line, 2.2 * line, 2.2 * line)


def label_area(extent: np.ndarray, view: Projection, line: float) -> np.ndarray:
    """The least and the greatest pixel for the labels of dots, clear of the title and the axes."""
    left, top, right, bottom = margins_for(extent[2] == 0, line)
    area = np.array([(left, top), (view.width - right, view.height - bottom)])
    if extent[2] == 0:  # the title sits on a flat domain, wherever that lies
        area[0, 1] = max(top, view.project(extent)[1])
    return area


def _axis_names(model: Model, names: Sequence[str], exaggeration: float) -> list[str]:
    *level, last = map(model.quantities.length.label, names)
    return [*level, last if exaggeration == 1 else f"{last}, × {exaggeration:g}"]


def axis_labels(
    model: Model, extent: np.ndarray, picture: Picture | None, view: Projection, line: float
) -> list[Label]:
    if extent[2] == 0:
        return _flat_labels(model, extent, picture.chart if picture else None, view, line)
    return _box_labels(model, extent, picture.relief if picture else None, view, line)


def _flat_labels(
    model: Model, extent: np.ndarray, chart: Chart | None, view: Projection, line: float
) -> list[Label]:
    """Labels below and left of the domain, or of as much of it as is in sight."""
    margins, origin = margins_for(True, line), (chart or model.domain.bounds).low
    names, stretch = (chart.names, chart.stretch) if chart else ("xy", 1.0)
    (left, bottom, _), (right, top, _) = view.project(np.array([np.zeros(3), extent]))
    left, right = max(left, margins.left), min(right, view.width - margins.right)
    top, bottom = max(top, margins.top), min(bottom, view.height - margins.bottom)
    if left >= right or top >= bottom:
        return []
    corners = np.array([view.unproject(left, bottom), view.unproject(right, top)])
    low, high = corners[:, :2] / [1, stretch] + origin
    x_name, y_name = _axis_names(model, names, stretch)
    labels = [
        Label((left + right) / 2, bottom + 1.8 * line, x_name),
        Label(left - 1.8 * line, (top + bottom) / 2, y_name, True),
    ]
    for share, text in _ticks(low[0], high[0], right - left, line):
        x = left + share * (right - left)
        labels.append(Label(x, bottom + 0.8 * line, text, False, (x, bottom, x, bottom + line / 4)))
    for share, text in _ticks(low[1], high[1], bottom - top, line):
        y = bottom + share * (top - bottom)
        if y + _LETTER_WIDTH * line * len(text) / 2 > bottom + 0.8 * line:
            continue  # a long label would run into the first one of the other axis
        labels.append(Label(left - 0.8 * line, y, text, True, (left, y, left - line / 4, y)))
    return labels


def _box_labels(
    model: Model, extent: np.ndarray, relief: Relief | None, view: Projection, line: float
) -> list[Label]:
    """Labels along the two lowest level edges of the box, and its leftmost upright one."""
    bounds = shown_bounds(model)
    names = _axis_names(model, "xyz"[: model.dimension], view.exaggeration)
    ranges = list(zip(bounds.low, bounds.high, strict=True))
    if relief is not None:
        unit = relief.scale.unit
        ranges.append((relief.scale.low / unit.factor, relief.scale.high / unit.factor))
        names.append(unit.label())
    edges = view.project(box_edges(extent))[..., :2].reshape(3, 4, 2, 2)
    centre, labels = view.project(extent / 2)[:2], []
    for axis, (name, (low, high)) in enumerate(zip(names, ranges, strict=True)):
        middles = edges[axis].mean(axis=1)
        start, end = edges[axis, middles[:, 0].argmin() if axis == 2 else middles[:, 1].argmax()]
        length = float(np.hypot(*(end - start)))
        if length < 1.5 * line:
            continue
        outward = (end - start)[::-1] * [1, -1] / length
        outward *= np.sign(outward @ (start - centre)) or 1

        def reach(text: str, outward: np.ndarray = outward) -> float:
            return float(np.abs(outward) @ [_LETTER_WIDTH * len(text), 1]) * line / 2

        ticks = _ticks(low, high, length, line, 1e4 if axis == 2 and relief else 1e8)
        # The level edges meet the others at their ends, where two labels would collide.
        ticks = [tick for tick in ticks if axis == 2 or 0.04 < tick[0] < 0.96]
        for share, text in ticks:
            foot = start + share * (end - start)
            column, row = foot + (reach(text) + 0.4 * line) * outward
            labels.append(Label(column, row, text, False, (*foot, *(foot + line / 4 * outward))))
        beyond = 2 * max((reach(text) for _, text in ticks), default=0) + 0.5 * line
        is_upright = axis == 2 and len(name) > 1
        place = (start + end) / 2 + (beyond + (line / 2 if is_upright else reach(name))) * outward
        labels.append(Label(place[0], place[1], name, is_upright, (*start, *end)))
    return labels


def _ticks(
    low: float, high: float, pixels: float, line: float, plain_below: float = 1e8
) -> list[tuple[float, str]]:
    """As many as there is room for, each with its share of the way. Map grids stay plain."""
    for most in range(6, 1, -1):
        ticks = [
            ((x - low) / (high - low), text)
            for x, text in labelled_ticks(low, high, most, plain_below)
        ]
        room = (max((len(text) for _, text in ticks), default=0) * _LETTER_WIDTH + 0.6) * line
        if len(ticks) < 2 or (ticks[1][0] - ticks[0][0]) * pixels >= room:
            return ticks
    return ticks[len(ticks) // 2 :][:1]
