"""What the user wants made of a drawing, and the properties that each shape then gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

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
from barrier_gui.files.importing.numbers import cell_text, decimal_mark, not_a_number, parse_number
from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.site_columns import split_stated_unit
from barrier_gui.files.importing.site_targets import SITE_TARGETS
from barrier_gui.files.reading import suggestion
from barrier_gui.model import (
    KINDS,
    Boundary,
    Model,
    ModelError,
    Quantities,
    Region,
    Unit,
    Units,
)
from barrier_gui.model.display import Display
from barrier_gui.model.editing.automatic_probe import automatic_probe
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.units import WATER_VISCOSITY, WATER_WEIGHT
from barrier_gui.model.values import as_positive

TARGETS = ("barriers", "fractures", "domain", "zones", *SITE_TARGETS)
IMPORTED_COLLECTIONS = (
    *("barriers", "fractures", "zones"),
    *dict.fromkeys(target.collection for target in SITE_TARGETS.values()),
)
PUMPING_SIGNS = ("positive", "negative")
_USUAL_UNITS = {
    "aperture": ("mm", "m", "cm", "um", "ft", "in"),
    "permeability": ("mD", "m2", "D", "m/s", "m/d", "cm/s", "ft/d"),
}


def needed_values(target: str) -> tuple[str, ...]:
    """The keys of the values that each barrier, fracture or zone must be given."""
    values = KINDS[target].values if target in KINDS and target not in SITE_TARGETS else ()
    return tuple(value.key for value in values if value.is_required)


class Given(NamedTuple):
    """A number that the user gives, and its unit if they state one."""

    number: float
    unit: str = ""


@dataclass(frozen=True)
class NewModel:
    """The rock and the pressures of a model that is made around a drawing, as stored numbers.

    With `follows_heads`, the sides take the nearest imported pressures, if there are any.
    """

    units: Units = field(default_factory=Units)
    permeability: float = 1.0
    left: float = 1.0
    right: float = 0.0
    has_probe: bool = False
    thickness: float = 1.0
    follows_heads: bool = False

    @property
    def viscosity(self) -> float:
        return 1.0 if self.units.system == "none" else WATER_VISCOSITY

    @property
    def quantities(self) -> Quantities:
        return self.units.quantities(self.viscosity, 2)

    def on(self, domain: Region, name: str) -> Model:
        return Model(
            domain,
            name=name,
            permeability=self.permeability,
            viscosity=self.viscosity,
            thickness=self.thickness,
            boundaries=(
                Boundary("left", pressure=self.left),
                Boundary("right", pressure=self.right),
            ),
            probes=(automatic_probe(domain),) if self.has_probe else (),
            tolerance=DEFAULT_TOLERANCE,
            units=self.units,
            display=Display(
                "map" if self.units.system == "none" and domain.dimension == 2 else None
            ),
        )


# A conductivity of 1 m/d, and 10 m of head from left to right.
NEW_SITE = NewModel(
    Units("head", time="d"), WATER_VISCOSITY / WATER_WEIGHT / 86400, 10 * WATER_WEIGHT, 0, True
)


@dataclass(frozen=True)
class ImportPlan:
    """`aperture` and `permeability` are stored numbers, for shapes whose columns give none.

    `fields` says which column gives a property ("" for none); the others go by their headings.
    A unit may follow the column's name, as in ``Width [mm]``. A permeability column that names no
    unit is in `column_unit`. A doubtful unit is a question, or with `trusts_fields` only a warning
    for the columns of `fields`.

    For the parts of a site, `given` holds the values for shapes whose columns give none, and
    `pumping` says which sign a pumping rate has in the file.
    """

    target: str = "barriers"
    aperture: float | None = None
    permeability: float | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    column_unit: Unit = Unit("Permeability")  # noqa: RUF009 (immutable)
    new_model: NewModel = field(default_factory=NewModel)
    drops_duplicates: bool = False
    trusts_fields: bool = False
    given: Mapping[str, Given] = field(default_factory=dict)
    pumping: str | None = None


def column_named(name: str, columns: list[str]) -> str:
    """The column of this name, in whichever case; "" for no name."""
    by_lower_case = {column.lower(): column for column in columns}
    if name and name.lower() not in by_lower_case:
        advice = suggestion(name, columns) if columns else "it has none"
        raise ModelError("", f'has no column "{name}"; {advice}')
    return name if name in columns else by_lower_case.get(name.lower(), "")


def guess_fields(drawing: Drawing) -> dict[str, str]:
    """For each of PROPERTIES, the column that seems to hold it, or ""."""
    names, fields = drawing.fields, {}
    for role in PROPERTIES:
        is_usable = feature_kind if role == "kind" else cell_text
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
        columns = drawing.fields
        self._fields = guess_fields(drawing)
        self._doubts, self._stated_units = drawing.doubtful_units, {}
        for role, name in plan.fields.items():
            if role not in PROPERTIES:
                raise ModelError(
                    "", f'{plan.target} have no "{role}"; {suggestion(role, PROPERTIES)}'
                )
            column, stated = split_stated_unit(name, columns)
            if stated and role in _USUAL_UNITS:
                name, self._stated_units[role] = column, stated
            self._fields[role] = column_named(name, columns)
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
            role: decimal_mark(cell_text(shape.attributes.get(name)) for shape in drawing.shapes)
            or drawing.decimal
            for role, name in self._fields.items()
            if role in self._units and name
        }

    def name(self, shape: Shape) -> str:
        return " ".join(cell_text(shape.attributes.get(self._fields["name"])).split())

    def kind(self, shape: Shape) -> str:
        column, target = self._fields["kind"], self._plan.target
        word = cell_text(shape.attributes.get(column))
        if word and feature_kind(word) is None:
            cause = f'"{column}" says neither barrier nor fracture, so these are {target}'
            self._report.add("warning", cause, shape.place)
        elif word:
            self._report.note(f'"{column}" tells barriers from fractures')
        return feature_kind(word) or target

    def number(self, shape: Shape, role: str) -> float:
        column, default = self._fields[role], getattr(self._plan, role)
        raw, place = shape.attributes.get(column), f"{shape.place}, {column}"
        if not cell_text(raw):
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
