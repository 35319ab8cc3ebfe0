"""A Python class for each kind of part, made from its declaration."""

from inspect import Parameter, Signature
from typing import Any, ClassVar

from barrier_gui.model import KINDS, Model, ModelError
from barrier_gui.model.kind import Kind
from barrier_gui.model.parts import Value
from barrier_gui.scripting.keywords import (
    by_key,
    keyword,
    keywords_in_any_units,
    require_known,
    scaled,
)
from barrier_gui.scripting.locations import as_location, plain_location

_LOCATIONS = {
    "point": "a point",
    "line": "a list of points",
    "region": "two opposite corners of a box, or the corners of a polygon",
    "outline": 'a side such as "left", a line along the outline, or a box round a stretch of it',
}


class ModelPart:
    """A part as a script describes it. Its `values` are in the units of the site that it joins."""

    kind: ClassVar[Kind]

    def __init__(self, location: Any = None, *, name: str = "", **values: Any) -> None:
        self.location, self.name = location, name
        self.values = {key: value for key, value in values.items() if value is not None}
        try:
            require_known(values, keywords_in_any_units(_values(self.kind)))
        except ModelError as error:
            raise error.within(type(self).__name__) from None

    def __repr__(self) -> str:
        named = self.values | ({"name": self.name} if self.name else {})
        arguments = [repr(self.location), *(f"{key}={value!r}" for key, value in named.items())]
        return f"{type(self).__name__}({', '.join(arguments)})"


def stored_part(kind: Kind, model: Model, location: Any, name: str, values: dict[str, Any]) -> Any:
    """The model's own part. A derived value, such as a resistance, makes the others optional."""
    numbers = _stored_values(kind, model, values)
    derived = {each.value.key for each in kind.derived} & set(numbers)
    plain = {key: number for key, number in numbers.items() if key not in derived}
    # A derived value sets one of these, and the rest stay at 1 in SI units.
    unset = {value.key: 1.0 for value in kind.values if value.is_required} if derived else {}
    part = kind.build(as_location(kind.geometry, location), name, **unset | plain)
    return _with_derived(kind, model, part, numbers)


def changed_part(kind: Kind, model: Model, part: Any, values: dict[str, Any]) -> Any:
    """One of the model's own parts, with these values in place of its old ones."""
    numbers = _stored_values(kind, model, values)
    plain = {value.key: numbers[value.key] for value in kind.values if value.key in numbers}
    return _with_derived(kind, model, part.with_values(**plain), numbers)


def described_part(kind: Kind, model: Model, part: Any) -> ModelPart:
    """One of the model's own parts, as a script would give it."""
    declared = _values(kind)
    values = {
        keyword(key, model.units): scaled(number, 1 / declared[key].unit(model.quantities).factor)
        for key, number in kind.values_of(part).items()
    }
    return PART_CLASSES[_class_name(kind)](plain_location(part.location), name=part.name, **values)


def _values(kind: Kind) -> dict[str, Value]:
    return {value.key: value for value in (*kind.values, *(each.value for each in kind.derived))}


def _stored_values(kind: Kind, model: Model, values: dict[str, Any]) -> dict[str, Any]:
    declared, numbers = _values(kind), {}
    for key, number in by_key(values, declared, model.units).items():
        if number is not None:
            # Checked before it is converted, so that a message quotes what the script gave.
            declared[key].check(number, keyword(key, model.units))
        numbers[key] = scaled(number, declared[key].unit(model.quantities).factor)
    return numbers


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


def _part_class(kind: Kind) -> type[ModelPart]:
    names = keywords_in_any_units(_values(kind))
    location = Parameter("location", Parameter.POSITIONAL_OR_KEYWORD)
    parameters = [
        location.replace(default=None) if kind.is_region_optional else location,
        *(
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=float)
            for name in names
        ),
        Parameter("name", Parameter.KEYWORD_ONLY, default="", annotation=str),
    ]
    lines = [
        f"A {kind.noun}, to add to a `Site`. Its values are in that site's units.\n",
        f"location: {_LOCATIONS[kind.geometry]}; or a shapely geometry.",
        *(
            f"{' or '.join(keywords_in_any_units([key]))}: {value.hint}".rstrip(": ")
            for key, value in _values(kind).items()
        ),
    ]
    members = {"kind": kind, "__signature__": Signature(parameters), "__doc__": "\n".join(lines)}
    return type(_class_name(kind), (ModelPart,), members | {"__module__": "barrier_gui"})


PART_CLASSES = {_class_name(kind): _part_class(kind) for kind in KINDS.values()}
