"""The base classes of a model's parts: one for each geometry that a part can have.

A part is a frozen dataclass with the fields of its geometry, its values and a `name`. It checks
all of them when it is made. `kinds.py` declares the parts themselves.
"""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache
from typing import Any, ClassVar, Literal, NamedTuple, Self, get_type_hints

import numpy as np

from barrier_gui.model.along_lines import as_along_line, require_one_for_each, values_near
from barrier_gui.model.errors import ModelError
from barrier_gui.model.raster import as_number_or_raster
from barrier_gui.model.regions import Box, Region, check_region
from barrier_gui.model.series import Series, as_schedule
from barrier_gui.model.units import Quantities, Unit
from barrier_gui.model.values import (
    Point,
    Points,
    Triangles,
    as_choice,
    as_list,
    as_number,
    as_permeability,
    as_point,
    as_points,
    as_porosity,
    as_positive,
    as_text,
    as_whole,
    assign,
)

# Each side's axis, and whether it lies at that axis's upper end.
SIDES = {
    2: {"left": (0, False), "right": (0, True), "bottom": (1, False), "top": (1, True)},
    3: {
        "left": (0, False),
        "right": (0, True),
        "front": (1, False),
        "back": (1, True),
        "bottom": (2, False),
        "top": (2, True),
    },
}

SCHEDULED_KEYS = ("rate", "pressure", "inflow")  # a part has only one of them
Geometry = Literal["point", "line", "region", "outline"]


class TriangulatedSurface(NamedTuple):
    """`triangles` are triples of positions in `points`."""

    points: Points
    triangles: Triangles


# Where a part lies. None is the whole domain, and a string is one of its sides.
Location = Point | Points | TriangulatedSurface | Region | str | None


@dataclass(frozen=True)
class Value:
    """Describes one value of a part, as in ``rate: Annotated[float, Value("flow", "Rate")]``.

    `quantity` is the field of `Quantities` that gives its unit. Without a `label` it is called
    after that quantity, such as Head or Pressure. `check` takes the input and its key, and returns
    what to store or raises ModelError. `key` and `is_required` are filled in from the field.
    """

    quantity: str
    label: str = ""
    check: Callable[[Any, str], Any] = as_number
    hint: str = ""
    key: str = ""
    is_required: bool = True

    @property
    def is_positive(self) -> bool:
        return self.check in (as_positive, as_permeability, as_porosity)

    @property
    def may_be_tensor(self) -> bool:
        return self.check is as_permeability

    @property
    def may_vary_along_line(self) -> bool:
        return self.check is as_along_line

    @property
    def may_be_raster(self) -> bool:
        return self.check is as_number_or_raster

    def unit(self, quantities: Quantities) -> Unit:
        """Its unit, which also carries its label."""
        unit: Unit = getattr(quantities, self.quantity)
        return unit._replace(name=self.label or unit.name)


@cache
def declared_values(part_class: type) -> dict[str, Value]:
    """The fields that are annotated with a `Value`, by key."""
    hints = get_type_hints(part_class, include_extras=True)
    return {
        field.name: replace(value, key=field.name, is_required=field.default is MISSING)
        for field in fields(part_class)
        for value in getattr(hints[field.name], "__metadata__", ())
    }


class Part:
    """An entry of one of a model's lists."""

    geometry: ClassVar[Geometry]
    name: str

    def __post_init__(self) -> None:
        self._check_location()
        self._set_values(vars(self))
        assign(self, name=as_text(self.name, "name"))
        self.check_together()

    @property
    def location(self) -> Location:
        raise NotImplementedError

    @property
    def polyline(self) -> Points | None:
        """The line along which its values may vary, if it has one."""
        return getattr(self, "points", None) or getattr(self, "line", None)

    @classmethod
    def location_fields(cls, location: Any) -> dict[str, Any]:
        """The constructor's arguments that put a part at this location."""
        raise NotImplementedError

    def check_dimension(self, dimension: int) -> None:
        """Raise ModelError unless the location suits a domain of this dimension."""
        raise NotImplementedError

    def check_together(self) -> None:
        """Override this to check a rule of its own, such as one between two values."""

    def with_location(self, location: Any) -> Self:
        """Values that vary along a line follow its points. A new point takes the value there."""
        moved = vars(self) | self.location_fields(location)
        line = moved.get("points", moved.get("line"))
        for key, values in self._values_along_line().items():
            if line is None:
                moved[key] = float(np.mean(values))
            elif len(line) != len(values):
                old = self.polyline or ()
                moved[key] = values_near(values, old, np.array(line))
                if tuple(line[-1]) == old[-1]:  # a closed line ends where it begins
                    moved[key][-1] = values[-1]
        return type(self)(**moved)

    def with_values(self, **values: Any) -> Self:
        """Like `replace`, but several times quicker, because the location is not checked again."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self))
        changed._set_values(values)
        changed.check_together()
        return changed

    def _check_location(self) -> None:
        raise NotImplementedError

    def _set_values(self, given: dict[str, Any]) -> None:
        part_class: type = type(self)
        for key, value in declared_values(part_class).items():
            if key in given:
                is_absent = given[key] is None and not value.is_required
                vars(self)[key] = None if is_absent else value.check(given[key], key)
                if value.may_vary_along_line:
                    require_one_for_each(vars(self)[key], self.polyline, key)

    def _values_along_line(self) -> dict[str, tuple[float, ...]]:
        part_class: type = type(self)
        return {
            key: stored
            for key, value in declared_values(part_class).items()
            if value.may_vary_along_line and isinstance(stored := getattr(self, key), tuple)
        }


class Scheduled(Part):
    """A part whose rate, pressure or inflow may follow a `schedule` of pairs (time, value).

    Its own value holds until the first of those. One that varies along a line keeps its shape, and
    the schedule gives it at the first point.
    """

    schedule: Series

    def __post_init__(self) -> None:
        assign(self, schedule=as_schedule(self.schedule, "schedule"))
        super().__post_init__()

    @property
    def scheduled_key(self) -> str:
        return next(key for key in SCHEDULED_KEYS if getattr(self, key, None) is not None)

    @property
    def scheduled_value(self) -> float:
        """Before the first change."""
        return float(np.ravel(getattr(self, self.scheduled_key))[0])

    def with_values(self, **values: Any) -> Self:
        """A schedule of rates means nothing as one of pressures, so it goes with its quantity."""
        changed = super().with_values(**values)
        if self.schedule and changed.scheduled_key != self.scheduled_key:
            vars(changed)["schedule"] = ()
        return changed

    def holding(self, value: float) -> Self:
        """With one of its schedule's values as its own, for good."""
        held = self._shifted(value)
        vars(held)["schedule"] = ()
        return held

    def _shifted(self, value: float) -> Self:
        own = getattr(self, self.scheduled_key)
        moved = np.add(own, value - own[0]).tolist() if isinstance(own, tuple) else value
        return self.with_values(**{self.scheduled_key: moved})


class PointPart(Part):
    geometry = "point"
    point: Point

    @property
    def location(self) -> Point:
        return self.point

    @classmethod
    def location_fields(cls, location: Any) -> dict[str, Any]:
        return {"point": location}

    def check_dimension(self, dimension: int) -> None:
        require_dimension("point", len(self.point), dimension)

    def _check_location(self) -> None:
        assign(self, point=as_point(self.point, "point"))


class LinePart(Part):
    """A polyline."""

    geometry = "line"
    points: Points

    @property
    def location(self) -> Points | TriangulatedSurface:
        return self.points

    @classmethod
    def location_fields(cls, location: Any) -> dict[str, Any]:
        return {"points": location}

    def check_dimension(self, dimension: int) -> None:
        if (found := len(self.points[0])) != dimension:
            raise ModelError("points", f"are {found}D, but the domain is {dimension}D")

    def _check_location(self) -> None:
        assign(self, points=as_points(self.points, "points", 2))


class SurfacePart(LinePart):
    """A polyline in 2D. In 3D a polygon or, with `triangles`, a triangulated surface."""

    triangles: Triangles

    @property
    def location(self) -> Points | TriangulatedSurface:
        return TriangulatedSurface(self.points, self.triangles) if self.triangles else self.points

    @classmethod
    def location_fields(cls, location: Any) -> dict[str, Any]:
        if isinstance(location, TriangulatedSurface):
            return location._asdict()
        return {"points": location, "triangles": ()}

    def _check_location(self) -> None:
        points = as_points(self.points, "points", 2)
        if len(points[0]) == 3 and len(points) < 3:
            raise ModelError("points", "a polygon in 3D needs at least 3 points")
        triangles = tuple(
            _as_triangle(row, f"triangles[{i}]", len(points))
            for i, row in enumerate(as_list(self.triangles, "triangles", "triples"))
        )
        if triangles and len(points[0]) == 2:
            raise ModelError("triangles", "a triangulated surface needs points in 3D")
        assign(self, points=points, triangles=triangles)


class RegionPart(Part):
    """A box or a polygon. If `region` defaults to None, a part without one holds everywhere."""

    geometry = "region"
    region: Region | None

    @classmethod
    def is_region_optional(cls) -> bool:
        return hasattr(cls, "region")  # a dataclass keeps its defaults as class attributes

    @property
    def location(self) -> Region | None:
        return self.region

    @classmethod
    def location_fields(cls, location: Any) -> dict[str, Any]:
        return {"region": location}

    def check_dimension(self, dimension: int) -> None:
        if self.region is not None:
            require_dimension("", self.region.dimension, dimension)

    def _check_location(self) -> None:
        if self.region is not None or not self.is_region_optional():
            check_region(self.region)


class OutlinePart(Part):
    """A stretch of the domain's outline: a side, all within a box, or that along a line."""

    geometry = "outline"
    side: str | None
    box: Box | None
    line: Points | None

    @property
    def location(self) -> str | Box | Points | None:
        return self.side or self.box or self.line

    @classmethod
    def location_fields(cls, location: Any) -> dict[str, Any]:
        key = {str: "side", Box: "box"}.get(type(location), "line")
        return {"side": None, "box": None, "line": None, key: location}

    def check_dimension(self, dimension: int) -> None:
        if self.side is not None:
            as_choice(self.side, "side", tuple(SIDES[dimension]))
        if self.box is not None:
            require_dimension("box", self.box.dimension, dimension)
        if self.line is not None and (dimension, len(self.line[0])) != (2, 2):
            raise ModelError("line", "is for 2D; use a side or a box in 3D")

    def _check_location(self) -> None:
        if sum(where is not None for where in (self.side, self.box, self.line)) != 1:
            raise ModelError("", "needs exactly one of side, box and line")
        if self.side is not None:
            as_choice(self.side, "side", tuple(SIDES[3]))
        if self.line is not None:
            assign(self, line=as_points(self.line, "line", 2))


def require_dimension(place: str, found: int, dimension: int) -> None:
    if found != dimension:
        raise ModelError(place, f"is {found}D, but the domain is {dimension}D")


def _as_triangle(value: object, place: str, point_count: int) -> tuple[int, ...]:
    corners = as_list(value, place, "three point numbers")
    if len(corners) != 3:
        raise ModelError(place, f"must have three point numbers, not {len(corners)}")
    return tuple(as_whole(corner, place, point_count - 1) for corner in corners)
