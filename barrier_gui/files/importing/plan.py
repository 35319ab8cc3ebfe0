"""What the user wants made of a drawing, and the properties that each shape then gets."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, Shape
from barrier_gui.files.importing.headings import (
    AREA_UNITS,
    LENGTH_UNITS,
    PROPERTIES,
    SPEED_UNITS,
    feature_kind,
    read_heading,
    unit_symbol,
)
from barrier_gui.files.importing.numbers import decimal_mark, is_blank, not_a_number, parse_number
from barrier_gui.files.importing.report import Report
from barrier_gui.files.reading import suggestion
from barrier_gui.model import (
    KINDS,
    Boundary,
    Model,
    ModelError,
    Probe,
    Quantities,
    Region,
    Unit,
    Units,
)
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.units import WATER_VISCOSITY, WATER_WEIGHT
from barrier_gui.model.values import as_positive

TARGETS = ("barriers", "fractures", "domain", "zones")
PART_TARGETS = tuple(target for target in TARGETS if target in KINDS)
_USUAL_UNITS = {
    "aperture": ("mm", "m", "cm", "um", "ft", "in"),
    "permeability": ("mD", "m2", "D", "m/s", "m/d", "cm/s", "ft/d"),
}


def needed_values(target: str) -> tuple[str, ...]:
    """The keys of the values that each imported shape must be given."""
    values = KINDS[target].values if target in KINDS else ()
    return tuple(value.key for value in values if value.is_required)


@dataclass(frozen=True)
class NewModel:
    """The rock and the pressures of a model that is made around a drawing, as stored numbers."""

    units: Units = field(default_factory=Units)
    permeability: float = 1.0
    left: float = 1.0
    right: float = 0.0
    has_probe: bool = False

    @property
    def viscosity(self) -> float:
        return 1.0 if self.units.system == "none" else WATER_VISCOSITY

    @property
    def quantities(self) -> Quantities:
        return self.units.quantities(self.viscosity, 2)

    def on(self, domain: Region, name: str) -> Model:
        low, high = domain.bounds.low, domain.bounds.high
        middle = [(start + end) / 2 for start, end in zip(low[1:], high[1:], strict=True)]
        return Model(
            domain,
            name=name,
            permeability=self.permeability,
            viscosity=self.viscosity,
            boundaries=(
                Boundary("left", pressure=self.left),
                Boundary("right", pressure=self.right),
            ),
            probes=(Probe(((low[0], *middle), (high[0], *middle))),) if self.has_probe else (),
            tolerance=DEFAULT_TOLERANCE,
            units=self.units,
        )


@dataclass(frozen=True)
class ImportPlan:
    """`aperture` and `permeability` are stored numbers, for shapes whose columns give none.

    `fields` says which column gives a property ("" for none); the others go by their headings.
    A unit may follow the column's name, as in ``Width [mm]``. A permeability column that names no
    unit is in `column_unit`. A doubtful unit is a question, or with `trusts_fields` only a warning
    for the columns of `fields`.
    """

    target: str = "barriers"
    aperture: float | None = None
    permeability: float | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    column_unit: Unit = Unit("Permeability")  # noqa: RUF009 (immutable)
    new_model: NewModel = field(default_factory=NewModel)
    drops_duplicates: bool = False
    trusts_fields: bool = False


def guess_fields(drawing: Drawing) -> dict[str, str]:
    """For each of PROPERTIES, the column that seems to hold it, or ""."""
    names, fields = drawing.fields, {}
    for role in PROPERTIES:
        is_usable = feature_kind if role == "kind" else _text
        fitting = (
            name
            for name in names
            if read_heading(name).role == role
            and any(is_usable(shape.attributes.get(name)) for shape in drawing.shapes)
        )
        fields[role] = next(fitting, "")
    return fields


class Properties:
    """Reads each shape's name, kind, aperture and permeability."""

    def __init__(self, drawing: Drawing, plan: ImportPlan, model: Model, report: Report) -> None:
        self._plan, self._report = plan, report
        names = {name.lower(): name for name in drawing.fields}
        self._fields = guess_fields(drawing)
        self._doubts, self._stated_units = drawing.doubtful_units, {}
        for role, name in plan.fields.items():
            stated = re.fullmatch(r"(.+?) *\[([^][]+)\]", name)
            if stated and name.lower() not in names and role in _USUAL_UNITS:
                name, self._stated_units[role] = stated[1], stated[2]
            if name and name.lower() not in names:
                advice = suggestion(name, names.values()) if names else "it has none"
                raise ModelError("", f'has no column "{name}"; {advice}')
            self._fields[role] = name if name in names.values() else names.get(name.lower(), "")
        conductivities = {
            unit: speed * model.viscosity / WATER_WEIGHT for unit, speed in SPEED_UNITS.items()
        }
        self._units = {"aperture": LENGTH_UNITS, "permeability": AREA_UNITS | conductivities}
        for role, unit in self._stated_units.items():
            if unit_symbol(unit) not in self._units[role]:
                advice = suggestion(unit, _USUAL_UNITS[role])
                raise ModelError("", f'"{unit}" is no unit of {role}; {advice}')
        self._bare_units = {"aperture": model.quantities.length, "permeability": plan.column_unit}
        self._has_units = model.units.system != "none"
        self._si_units = {
            "perm": Unit("Permeability", "m²"),
            "conduct": Unit("Conductivity", "m/s", conductivities["m/s"]),
        }
        self._marks = {
            role: decimal_mark(_text(shape.attributes.get(name)) for shape in drawing.shapes)
            or drawing.decimal
            for role, name in self._fields.items()
            if role in self._units and name
        }

    def name(self, shape: Shape) -> str:
        return " ".join(_text(shape.attributes.get(self._fields["name"])).split())

    def kind(self, shape: Shape) -> str:
        column, target = self._fields["kind"], self._plan.target
        word = _text(shape.attributes.get(column))
        if word and feature_kind(word) is None:
            cause = f'"{column}" says neither barrier nor fracture, so these are {target}'
            self._report.add("warning", cause, shape.place)
        elif word:
            self._report.note(f'"{column}" tells barriers from fractures')
        return feature_kind(word) or target

    def number(self, shape: Shape, role: str) -> float:
        column, default = self._fields[role], getattr(self._plan, role)
        raw, place = shape.attributes.get(column), f"{shape.place}, {column}"
        if not _text(raw):
            if default is None:
                source = f'"{column}" is empty' if column else "no column gives one"
                raise ModelError(shape.place if column else "", f"needs the {role}: {source}")
            if column:
                self._report.note(f'"{column}" is empty, so the given {role} holds', shape.place)
            return float(default)
        value = raw if isinstance(raw, Real) else parse_number(str(raw), self._marks[role], place)
        if value is None:
            raise not_a_number(place, str(raw))
        return as_positive(float(value), place) * self._factor(role, column)

    def _factor(self, role: str, column: str) -> float:
        if stated := self._stated_units.get(role):
            self._report.note(f'the {role} comes from "{column}", read in {stated}')
            return self._units[role][unit_symbol(stated)]
        unit, bare = read_heading(column).unit, self._bare_units[role]
        # Of the units, only m is also the beginning of others.
        if column in self._doubts and (
            unit not in self._units[role] or column[-2:].lower() in ("_m", " m")
        ):
            self._doubt_unit(role, column)
        if unit in self._units[role]:
            self._report.note(f'the {role} comes from "{column}", in the unit that it names')
            return self._units[role][unit]
        if unit:
            self._report.add("warning", f'the unit of "{column}" is unknown, and was not applied')
        # A heading that says permeability must not be read as a conductivity, nor the reverse.
        if role == "permeability" and self._has_units:
            for word, quantity in self._si_units.items():
                if word in column.lower() and bare.name != quantity.name:
                    cause = f'"{column}" names no unit, and was read in {quantity.symbol}'
                    self._report.add("warning", cause)
                    return quantity.factor
        in_unit = f", read in {bare.symbol}" if bare.symbol else ""
        self._report.note(f'the {role} comes from "{column}"{in_unit}')
        return bare.factor

    def _doubt_unit(self, role: str, column: str) -> None:
        cause = f'"{column}" {self._doubts[column]}'
        if self._plan.trusts_fields and role in self._plan.fields:
            self._report.add(
                "warning", f'{cause}; state one as in "{column} [{_USUAL_UNITS[role][0]}]"'
            )
            return
        is_speed = "conduct" in column.lower()
        units = sorted(_USUAL_UNITS[role], key=lambda unit: ("/" in unit) != is_speed)
        raise Ambiguity("", cause, "field", [f"{role}={column} [{unit}]" for unit in units])


def _text(value: object) -> str:
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return ""
    return "" if is_blank(text := str(value).strip()) else text
