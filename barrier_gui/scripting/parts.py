"""A Python class for each kind of part, made from its declaration."""

from dataclasses import replace
from inspect import Parameter, Signature
from typing import Any, ClassVar

from barrier_gui.model import KINDS, Extent, Model, ModelError, Raster, River
from barrier_gui.model.kind import Kind
from barrier_gui.model.parts import Value
from barrier_gui.scripting.keywords import (
    by_key,
    errors_in_keywords,
    keyword,
    keywords_in_any_units,
    require_known,
    scaled,
)
from barrier_gui.scripting.locations import as_location, plain_location
from barrier_gui.scripting.rasters import RasterFile, described_raster, stored_raster

_LOCATIONS = {
    "point": "a point",
    "line": "a list of points",
    "region": "two opposite corners of a box, or the corners of a polygon",
    "outline": 'a side such as "left", a line along the outline, or a box round a stretch of it',
}
# Keywords that take a word and not a number, and their hints.
_CHOICES = {"particles": {"direction": '"forward" with the flow, or "backward" against it.'}}


class ModelPart:
    """A part as a script describes it. Its `values` are in the units of the site that it joins."""

    kind: ClassVar[Kind]
    _keys: ClassVar[tuple[str, ...]]
    _extent: Extent | None = None  # a copy from a layered site keeps its dip and its layers

    def __init__(self, location: Any = None, *, name: str = "", **values: Any) -> None:
        self.location, self.name = location, name
        self.values = {key: value for key, value in values.items() if value is not None}
        try:
            require_known(values, keywords_in_any_units(self._keys))
        except ModelError as error:
            raise error.within(type(self).__name__) from None

    def __repr__(self) -> str:
        named = self.values | ({"name": self.name} if self.name else {})
        arguments = [repr(self.location), *(f"{key}={value!r}" for key, value in named.items())]
        return f"{type(self).__name__}({', '.join(arguments)})"


def stored_part(given: ModelPart, model: Model) -> Any:
    """The model's own part. A derived value, such as a resistance, makes the others optional."""
    kind = given.kind
    numbers, words = _stored_values(kind, model, given.values)
    words |= {"extent": given._extent} if given._extent else {}
    derived = {each.value.key for each in kind.derived} & set(numbers)
    plain = {key: number for key, number in numbers.items() if key not in derived}
    if isinstance(given, _DRAIN):
        plain["floor"] = plain.get("pressure")
    # A derived value sets one of these, and the rest stay at 1 in SI units.
    unset = {value.key: 1.0 for value in kind.values if value.is_required} if derived else {}
    with errors_in_keywords(model.units):
        part = kind.build(as_location(kind.geometry, given.location), given.name, **unset | plain)
    return _with_derived(kind, model, replace(part, **words) if words else part, numbers)


def changed_part(kind: Kind, model: Model, part: Any, values: dict[str, Any]) -> Any:
    """One of the model's own parts, with these values in place of its old ones."""
    numbers, words = _stored_values(kind, model, values)
    plain = {value.key: numbers[value.key] for value in kind.values if value.key in numbers}
    if _is_drain(part) and "pressure" in plain:
        plain.setdefault("floor", plain["pressure"])
    with errors_in_keywords(model.units):
        part = part.with_values(**plain)
    return _with_derived(kind, model, replace(part, **words) if words else part, numbers)


def described_part(kind: Kind, model: Model, part: Any) -> ModelPart:
    """One of the model's own parts, as a script would give it."""
    part_class = _DRAIN if _is_drain(part) else PART_CLASSES[_class_name(kind)]
    declared, values = _values(kind), dict[str, Any]()
    for key, stored in kind.values_of(part).items():
        unit, name = declared[key].unit(model.quantities), keyword(key, model.units)
        if isinstance(stored, Raster):
            values[name] = described_raster(stored, unit)
        elif key in part_class._keys:
            values[name] = scaled(stored, 1 / unit.factor)
    for key in _CHOICES.get(kind.collection, ()):
        if getattr(part, key) != getattr(kind.part_class, key):
            values[key] = getattr(part, key)
    described = part_class(plain_location(part.location), name=part.name, **values)
    described._extent = getattr(part, "extent", None)
    return described


def _is_drain(part: Any) -> bool:
    return isinstance(part, River) and part.is_drain


def _values(kind: Kind) -> dict[str, Value]:
    return {value.key: value for value in (*kind.values, *(each.value for each in kind.derived))}


def _hints(kind: Kind) -> dict[str, str]:
    """For every key that a script may give."""
    hints = {}
    for key, value in _values(kind).items():
        forms = "One number, or one for each point." * value.may_vary_along_line
        forms += "A number or a RasterFile." * value.may_be_raster
        hints[key] = f"{forms} {value.hint}".strip()
    return hints | _CHOICES.get(kind.collection, {})


def _stored_values(
    kind: Kind, model: Model, values: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The numbers in stored units, and the words."""
    declared, numbers, words = _values(kind), dict[str, Any](), {}
    keys = *declared, *_CHOICES.get(kind.collection, ())
    for key, given in by_key(values, keys, model.units).items():
        value, place = declared.get(key), keyword(key, model.units)
        if value is None:
            words[key] = given
        elif given is None:
            numbers[key] = None
        elif isinstance(given, RasterFile):
            if not value.may_be_raster:
                raise ModelError(place, f"cannot be a raster in a {kind.noun}; give a number")
            numbers[key] = stored_raster(given, "recharge", model, place)
        else:
            # Checked before it is converted, so that a message quotes what the script gave.
            numbers[key] = scaled(value.check(given, place), value.unit(model.quantities).factor)
    return numbers, words


def _with_derived(kind: Kind, model: Model, part: Any, numbers: dict[str, Any]) -> Any:
    for each in kind.derived:
        if numbers.get(each.value.key) is not None:
            before, part = (
                kind.values_of(part),
                each.put(part, model.viscosity, numbers[each.value.key]),
            )
            for key, number in kind.values_of(part).items():
                if key in numbers and number != before[key]:
                    cause = f"sets the {keyword(key, model.units)}, so give only one of the two"
                    raise ModelError(each.value.key, cause)
    return part


def _class_name(kind: Kind) -> str:
    return kind.noun.title().replace(" ", "")


def _part_class(kind: Kind, name: str, what: str, hints: dict[str, str]) -> type[ModelPart]:
    location = Parameter("location", Parameter.POSITIONAL_OR_KEYWORD)
    parameters = [
        location.replace(default=None) if kind.is_region_optional else location,
        *(Parameter(x, Parameter.KEYWORD_ONLY, default=None) for x in keywords_in_any_units(hints)),
        Parameter("name", Parameter.KEYWORD_ONLY, default="", annotation=str),
    ]
    lines = [
        f"{what}, to add to a `Site`. Its values are in that site's units.\n",
        f"location: {_LOCATIONS[kind.geometry]}; or a shapely geometry.",
        *(
            f"{' or '.join(keywords_in_any_units([key]))}: {hint}".rstrip(": ")
            for key, hint in hints.items()
        ),
    ]
    members = {"kind": kind, "_keys": tuple(hints), "__signature__": Signature(parameters)}
    members |= {"__doc__": "\n".join(lines), "__module__": "barrier_gui"}
    return type(name, (ModelPart,), members)


_DRAIN = _part_class(
    KINDS["rivers"],
    "Drain",
    "A river that only takes water",
    {key: hint for key, hint in _hints(KINDS["rivers"]).items() if key != "floor"},
)
PART_CLASSES = {
    _class_name(kind): _part_class(kind, _class_name(kind), f"One {kind.noun}", _hints(kind))
    for kind in KINDS.values()
} | {"Drain": _DRAIN}
