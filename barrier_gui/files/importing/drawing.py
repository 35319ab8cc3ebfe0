"""What a reader returns, whatever the file's format."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.site_targets import SITE_TARGETS
from barrier_gui.model import Box, ModelError
from barrier_gui.model.limits import MAX_FACETS, MAX_FEATURES
from barrier_gui.runtime import Monitor

Z_AXES = ("up", "down")


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. Each but the last two is a flag of the same name.

    `dimension` is that of the model which the shapes are meant for, if there is one, and `target`
    what they are to become.
    """

    layer: str | None = None
    columns: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    crs: str | None = None
    length_unit: str | None = None
    z_axis: str | None = None
    dimension: int | None = None
    target: str | None = None


class Ambiguity(ModelError):
    """The file can be read in several ways; the flag `option` settles it.

    The likeliest of the `choices` comes first. There may be none to suggest.
    """

    def __init__(self, place: str, cause: str, option: str, choices: list[str]) -> None:
        super().__init__(place, cause)
        self.option = option
        self.choices = choices


class LoosePoints(Ambiguity):
    """Lines or polygons were wanted, but the file seems to hold wells or other single points."""


class OnlyPoints(ModelError):
    """Lines or polygons were wanted, but the file holds nothing but points."""


@dataclass(frozen=True, eq=False)
class Shape:
    """A point, a line, a polygon or a triangulated surface. `place` says where the file has it.

    A closed shape does not repeat its first point. Where a table has a row for each point of a
    shape, `point_rows` holds the place and the attributes of each.
    """

    place: str
    points: np.ndarray
    attributes: dict[str, Any] = field(default_factory=dict)
    is_closed: bool = False
    holes: tuple[np.ndarray, ...] = ()
    triangles: np.ndarray | None = None
    point_rows: tuple[tuple[str, dict[str, Any]], ...] = ()

    @property
    def feature(self) -> str:
        """The place that the parts of a multipart feature share."""
        return self.place.partition(" part ")[0]

    @property
    def is_upright(self) -> bool:
        """True for a polygon that is steeper than any outline draped on the ground."""
        if not self.is_closed or self.points.shape[1] == 2:
            return False
        centred = self.points - self.points.mean(axis=0)
        normal = np.cross(centred, np.roll(centred, 1, axis=0)).sum(axis=0)
        return bool(np.hypot(*normal[:2]) > abs(normal[2]))


@dataclass(eq=False)
class Drawing:
    """The shapes of one file. In a 3D drawing they are surfaces; in a 2D one, z is incidental.

    `box` is a domain that the file states, and `decimal` the mark of numbers written as text.
    An implied `crs` is only the format's default, which files in local coordinates get too.
    `applied_unit` is the length in metres by which the file's coordinates were multiplied.
    `doubtful_units` says, for some attributes, why their names may not tell their unit.
    """

    path: Path
    monitor: Monitor
    target: str | None = None
    shapes: list[Shape] = field(default_factory=list)
    dimension: int = 2
    crs: str = ""
    is_crs_implied: bool = False
    box: Box | None = None
    layers: list[str] = field(default_factory=list)
    columns: str = ""
    decimal: str | None = None
    applied_unit: float = 1.0
    is_z_settled: bool = False
    doubtful_units: dict[str, str] = field(default_factory=dict)
    report: Report = field(default_factory=Report)
    has_skipped_points: bool = False
    has_joined_points: bool = False  # rows that no id groups, and that may be single points
    _point_count: int = 0

    @property
    def has_z(self) -> bool:
        """A z that is zero throughout is only a placeholder."""
        return any(shape.points[:, 2:].any() for shape in self.shapes)

    @property
    def is_for_site_parts(self) -> bool:
        return self.target in SITE_TARGETS

    @property
    def takes_points(self) -> bool:
        return self.target in SITE_TARGETS and SITE_TARGETS[self.target].geometry == "point"

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(name for shape in self.shapes for name in shape.attributes))

    def add(self, shape: Shape) -> None:
        self.monitor.check()
        self._point_count += len(shape.points) + sum(map(len, shape.holes))
        shape.attributes.pop("", None)  # a plan names no column in this way
        self.shapes.append(shape)
        check_count(len(self.shapes), "features", MAX_FEATURES)
        check_count(self._point_count, "points")


def check_count(count: int, things: str, limit: int = MAX_FACETS) -> None:
    if count > limit:
        raise ModelError("", f"has more than {limit:,} {things}, which is the limit")


def path_shape(place: str, points: np.ndarray, attributes: dict[str, Any]) -> Shape:
    """A line, closed if it ends where it began."""
    is_closed = len(points) > 3 and np.array_equal(points[0], points[-1])
    return Shape(place, points[:-1] if is_closed else points, attributes, is_closed)


def choose_layer(drawing: Drawing, options: ReadOptions, noun: str) -> str:
    if options.layer in drawing.layers:
        return str(options.layer)
    for name in drawing.layers:
        if options.layer is not None and name.casefold() == options.layer.casefold():
            return name
    if options.layer is None and len(drawing.layers) == 1:
        return drawing.layers[0]
    cause = f"has several {noun}s" if options.layer is None else f'has no {noun} "{options.layer}"'
    raise Ambiguity("", cause, "layer", drawing.layers)
