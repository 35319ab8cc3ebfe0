"""The layouts to offer in a question: those that work on the file, and the likeliest first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, ReadOptions, Shape
from barrier_gui.files.importing.numbers import DECIMAL_MARKS, is_blank, parse_number
from barrier_gui.files.importing.plan import guess_fields
from barrier_gui.files.importing.readers.tables.layout import Layout
from barrier_gui.model import Feature, ModelError
from barrier_gui.model.facets import crosses_itself, facet_indices, is_flat_polygon, without_repeats
from barrier_gui.model.limits import MAX_COORDINATE
from barrier_gui.model.values import as_positive

_MOST_CHOICES = 6
_SAMPLE_SHAPES = 200
_MAP_COORDINATE, _FAR_SMALLER = 1e5, 20


def working_layouts(
    choices: list[str], options: ReadOptions, read: Callable[[ReadOptions], Drawing]
) -> list[str]:
    """`read` tries one. Layouts that are equally likely keep their order."""
    doubts: dict[str, tuple[bool, ...]] = {}
    for choice in dict.fromkeys(choices):
        if len(doubts) >= _MOST_CHOICES and not all(map(any, doubts.values())):
            break
        for mark in dict.fromkeys([options.decimal, options.decimal or DECIMAL_MARKS[0]]):
            try:
                drawing = read(replace(options, columns=choice, decimal=mark))
                if _is_usable(drawing):
                    doubts[choice] = _doubts(drawing, Layout.of(choice.split(",")))
            except ModelError as error:
                if isinstance(error, Ambiguity) and error.option == "decimal":
                    continue  # that is a second question, and no fault of the layout
            break
    return sorted(doubts, key=doubts.__getitem__)[:_MOST_CHOICES]


def mixes_magnitudes(shapes: list[Shape]) -> bool:
    """True if most lines run from map coordinates to small numbers, as a dip or a depth are."""
    sizes = [np.abs(shape.points[:, :2]).max(axis=1) for shape in shapes[:_SAMPLE_SHAPES]]
    are_mixed = [x.max() > _MAP_COORDINATE and 0 < x.min() < x.max() / _FAR_SMALLER for x in sizes]
    return 2 * sum(are_mixed) > len(are_mixed)


def _is_usable(drawing: Drawing) -> bool:
    """Raises ModelError for a property that cannot be one."""
    if any(not np.abs(shape.points).max() <= MAX_COORDINATE for shape in drawing.shapes):
        return False
    for role in ("aperture", "permeability"):
        for value in _values(drawing, role):
            as_positive(value, "")
    sample = drawing.shapes[:_SAMPLE_SHAPES]
    return 2 * sum(_has_size(shape, drawing.dimension) for shape in sample) > len(sample)


def _has_size(shape: Shape, dimension: int) -> bool:
    points = without_repeats(shape.points[:, :dimension])
    if dimension == 2 or len(points) < 3:
        return len(points) >= dimension
    return not crosses_itself(points) and len(facet_indices(Feature(points.tolist(), 1, 1))) > 0


def _doubts(drawing: Drawing, layout: Layout) -> tuple[bool, ...]:
    """What speaks against this reading, the weightiest first."""
    shapes = drawing.shapes[:_SAMPLE_SHAPES]
    points = np.concatenate([shape.points[:, :2] for shape in shapes])
    largest = np.abs(points).max(axis=0)
    extents = np.median([np.ptp(shape.points[:, :2], axis=0) for shape in shapes], axis=0)
    # Columns that are out of step make lines as long as their coordinates are large.
    is_odd = (extents > largest / 2) | (largest.min() < largest / 1000)
    is_out_of_step = bool(np.any(is_odd & (largest > _MAP_COORDINATE)))
    ids = [str(shape.attributes.get("id", "")) for shape in shapes]
    return (
        is_out_of_step,
        any(text.replace(",", ".").partition(".")[2].strip("0").isdecimal() for text in ids),
        any(value > np.ptp(points, axis=0).max() for value in _values(drawing, "aperture")),
        drawing.dimension == 3 and not all(is_flat_polygon(shape.points) for shape in shapes),
        len(layout.corners) == len(drawing.shapes) == 1 and not layout.is_ragged,
    )


def _values(drawing: Drawing, role: str) -> list[float]:
    name = guess_fields(drawing)[role]
    cells = [shape.attributes.get(name, "") for shape in drawing.shapes]
    mark = drawing.decimal or DECIMAL_MARKS[0]
    return [parse_number(cell, mark, "") or 0.0 for cell in cells if not is_blank(cell)]
