"""`Kind`: all that the rest of the program needs to know about one of a model's lists."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from barrier_gui.model.errors import ModelError
from barrier_gui.model.parts import (
    Geometry,
    Part,
    RegionPart,
    SurfacePart,
    Value,
    declared_values,
    require_dimension,
)


class DerivedValue(NamedTuple):
    """A value that is not stored, but computed from stored ones and the model's viscosity.

    `get(part, viscosity)` returns it, and `put(part, viscosity, number)` a part that has it.
    """

    value: Value
    get: Callable[[Any, float], float]
    put: Callable[[Any, float, float], Any]


@dataclass(frozen=True)
class Kind:
    """`collection` is the list's name in `Model` and in the model file.

    `changes_physics` is False for a part that only looks at the solution, such as a probe.
    `is_for_sites` marks those that a model without units does not offer until asked.
    """

    collection: str
    noun: str
    part_class: type[Part]
    changes_physics: bool = True
    derived: tuple[DerivedValue, ...] = ()
    is_for_sites: bool = False
    is_2d_only: bool = False
    irregular_plural: str = ""

    @property
    def plural(self) -> str:
        return self.irregular_plural or self.collection

    @property
    def geometry(self) -> Geometry:
        return self.part_class.geometry

    @property
    def is_region_optional(self) -> bool:
        return issubclass(self.part_class, RegionPart) and self.part_class.is_region_optional()

    @property
    def is_surface_in_3d(self) -> bool:
        """True for a line that stands for a surface seen in section."""
        return issubclass(self.part_class, SurfacePart)

    @property
    def is_movable(self) -> bool:
        """A stretch of the outline moves only with the domain."""
        return self.geometry != "outline"

    @cached_property
    def values(self) -> tuple[Value, ...]:
        part_class: type = self.part_class
        return tuple(declared_values(part_class).values())

    def build(self, location: Any, name: str = "", **values: Any) -> Any:
        """A part from a `Location` and its values in stored units. Raises ModelError.

        `part.location` and `values_of(part)` read them back.
        """
        keys = [value.key for value in self.values]
        for key in values:
            if key not in keys:
                raise ModelError(key, f"is not a value of a {self.noun}")
        for value in self.values:
            if value.is_required and value.key not in values:
                raise ModelError(value.key, "is missing")
        arguments = self.part_class.location_fields(location) | values | {"name": name}
        return self.part_class(**arguments)

    def values_of(self, part: Part) -> dict[str, Any]:
        """The values that the part has, by key and in stored units."""
        pairs = ((value.key, getattr(part, value.key)) for value in self.values)
        return {key: stored for key, stored in pairs if stored is not None}

    def count(self, number: int) -> str:
        """``1 boundary`` or ``3 boundaries``."""
        return f"{number:,} {self.noun if number == 1 else self.plural}"

    def check_dimension(self, parts: Sequence[Any], dimension: int) -> None:
        if parts and self.is_2d_only and dimension != 2:
            raise ModelError(f"{self.collection}[0]", "can only be 2D, but the domain is 3D")
        if hasattr(self.part_class, "extent") and any(map(attrgetter("extent"), parts)):
            position = next(i for i, part in enumerate(parts) if part.extent)
            raise ModelError(f"{self.collection}[{position}].extent", "needs a model with layers")
        tensor_keys = [value.key for value in self.values if value.may_be_tensor]
        # Lines come by the ten thousand, and this runs at every step of a drag.
        is_plain_line = self.geometry == "line" and not tensor_keys
        if is_plain_line and {len(part.points[0]) for part in parts} <= {dimension}:
            return
        for position, part in enumerate(parts):
            try:
                part.check_dimension(dimension)
                for key in tensor_keys:
                    if isinstance(tensor := getattr(part, key), tuple):
                        require_dimension(key, len(tensor), dimension)
            except ModelError as error:
                raise error.within(f"{self.collection}[{position}]") from None
