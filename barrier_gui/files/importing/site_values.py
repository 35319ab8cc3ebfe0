"""Reading the values of wells, rivers and the like from their columns, in stored units."""

import re
from numbers import Real

import numpy as np

from barrier_gui.files.importing.drawing import Ambiguity, Drawing, Shape
from barrier_gui.files.importing.numbers import (
    cell_text,
    decimal_mark,
    is_no_data,
    is_number,
    parse_number,
)
from barrier_gui.files.importing.plan import PUMPING_SIGNS, ImportPlan, column_named
from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.site_columns import (
    DEPTH,
    VERTEX_Z,
    assumed_unit,
    fitting_columns,
    guess_site_fields,
    named_unit,
    site_columns,
    split_stated_unit,
)
from barrier_gui.files.importing.site_targets import ABSTRACTION, SITE_TARGETS, Role
from barrier_gui.files.importing.site_units import USUAL_UNITS, find_unit, read_value_heading
from barrier_gui.files.reading import suggestion
from barrier_gui.model import Model, ModelError, Unit
from barrier_gui.model.values import as_positive

_MOST_LISTED = 12


class MissingValue(ModelError):
    """Some or all of the shapes lack the value `key`, and none is given in its place."""

    def __init__(self, cause: str, key: str) -> None:
        super().__init__("", cause)
        self.key = key


def chosen_fields(drawing: Drawing, plan: ImportPlan) -> dict[str, tuple[str, str]]:
    """For the name and each role: its column or "", and the unit that the user states or ""."""
    target, columns = SITE_TARGETS[plan.target], site_columns(drawing)
    guessed = guess_site_fields(drawing, target)
    for word in plan.given:
        if guessed[key := target.role(word).key] == VERTEX_Z:
            guessed[key] = ""
    fields = {}
    for word, field in plan.fields.items():
        name, unit = split_stated_unit(field, columns)
        key = word if word == "name" else target.role(word).key
        fields[key] = column_named(name, columns), unit
    taken = {column for key, (column, _) in fields.items() if key != "name"}
    return {key: ("" if name in taken else name, "") for key, name in guessed.items()} | fields


def has_real_units(drawing: Drawing, plan: ImportPlan) -> bool:
    """Whether the values name units or are heads, so that a new model should have units too."""
    target, fields = SITE_TARGETS[plan.target], chosen_fields(drawing, plan)
    sources = [(role, *fields[role.key]) for role in target.roles]
    sources += [(target.role(word), word, given.unit) for word, given in plan.given.items()]
    return any(
        unit
        or named_unit(drawing, heading, role)
        or (role.quantity == "pressure" and not re.search("pressure|floor", heading.lower()))
        for role, heading, unit in sources
        if heading and role.quantity != "length"
    )


class SiteValues:
    """Settles each role's column, unit and sign at once, and then reads shape by shape."""

    def __init__(self, drawing: Drawing, plan: ImportPlan, model: Model, report: Report) -> None:
        self.target = SITE_TARGETS[plan.target]
        self._drawing, self._plan, self._model, self._report = drawing, plan, model, report
        fields = chosen_fields(drawing, plan)
        self.columns = {key: column for key, (column, _) in fields.items()}
        words = {self.target.role(word).key: word for word in plan.given}
        self._headings = {key: column or words.get(key, "") for key, column in self.columns.items()}
        roles = [role for role in self.target.roles if self.columns[role.key]]
        self._marks = {role.key: self._decimal_mark(self.columns[role.key]) for role in roles}
        self._factors = {role.key: self._column_factor(role, fields[role.key][1]) for role in roles}
        self._given = {key: self._given_value(word) for key, word in words.items()}
        if "rate" in self._factors:
            self._factors["rate"] *= self._pumping_sign()
        if unused := [name for name in drawing.fields if name not in self.columns.values()]:
            more = f" and {len(unused) - _MOST_LISTED} more" * (len(unused) > _MOST_LISTED)
            report.note(f"these columns were not used: {', '.join(unused[:_MOST_LISTED])}{more}")

    def name(self, shape: Shape) -> str:
        value = shape.attributes.get(self.columns["name"])
        return " ".join(cell_text(value).removesuffix(".0" * isinstance(value, float)).split())

    def is_supplied(self, key: str) -> bool:
        return bool(self.columns.get(key)) or key in self._given

    def has_cell(self, shape: Shape, key: str) -> bool:
        return any(cell_text(cell) for _, cell in self._cells(shape, self.columns[key]))

    def numbers(self, shape: Shape, key: str) -> np.ndarray:
        """One for the shape, or one for each of its points. NaN stands where there is none."""
        role, column = self.target.role(key), self.columns[key]
        cells = self._cells(shape, column) if column else [(shape.place, None)]
        numbers = np.array([self._number(cell, role, place) for place, cell in cells])
        for (place, cell), number in zip(cells, numbers, strict=True):
            if np.isnan(number) and cell_text(cell):
                text = cell_text(cell)[:40]
                fault = "stands for no data" if is_number(text) else "is not a number"
                self._report.add("warning", f'"{text}" in "{column}" {fault}', place)
        if key in self._given and np.isnan(numbers).all():
            if column:
                cause = f'"{column}" gives no {role.label}, so the given one holds'
                self._report.add("warning", cause, shape.place)
            return np.array([self._given[key]])
        return numbers * self._factors.get(key, 1)

    def number(self, shape: Shape, key: str) -> float | None:
        numbers = self.numbers(shape, key)
        known = numbers[~np.isnan(numbers)]
        if len(set(known)) > 1:
            cause = f'"{self.columns[key]}" varies along a shape, and its first value was taken'
            self._report.add("warning", cause, shape.place)
        return float(known[0]) if len(known) else None

    def _cells(self, shape: Shape, column: str) -> list[tuple[str, object]]:
        """Each with its place. A closed shape ends with its first point again."""
        if column == VERTEX_Z and column not in shape.attributes and shape.points.shape[1] == 3:
            heights = shape.points[:, 2].tolist()
            return [(shape.place, z) for z in heights + heights[: shape.is_closed]]
        rows = shape.point_rows or ((shape.place, shape.attributes),)
        return [(place, attributes.get(column)) for place, attributes in rows]

    def _number(self, cell: object, role: Role, place: str) -> float:
        if not (text := cell_text(cell)) or isinstance(cell, bool):
            return np.nan
        place = f"{place}, {self.columns[role.key]}"
        number = (
            cell if isinstance(cell, Real) else parse_number(text, self._marks[role.key], place)
        )
        if number is None or is_no_data(float(number), is_level=role.quantity == "pressure"):
            return np.nan
        return as_positive(float(number), place) if role.is_positive else float(number)

    def _decimal_mark(self, column: str) -> str | None:
        cells = (cell for shape in self._drawing.shapes for _, cell in self._cells(shape, column))
        return decimal_mark(map(cell_text, cells)) or self._drawing.decimal

    def _column_factor(self, role: Role, stated: str) -> float:
        column = self.columns[role.key]
        source = f'the {role.label} comes from "{column}"'
        if column not in self._drawing.fields:
            if stated not in ("", "m"):
                raise ModelError("", f"z is in the unit of the coordinates, not in {stated}")
            self._report.note(f"the {role.label} comes from the z of the points")
            return assumed_unit(role, {}, self._model.quantities).factor
        if role.quantity == "pressure" and DEPTH.search(column):
            cause = f'"{column}" seems to hold depths, but was read as levels above the datum'
            self._report.add("warning", cause)
        if len(rivals := fitting_columns(self._drawing, role)) > 1 and column == rivals[0]:
            self._report.add("warning", f'{source}, though "{rivals[1]}" could hold it too')
        named = named_unit(self._drawing, column, role)
        if " and " in named and not stated:
            raise ModelError("", f'"{column}" mixes {named[:60]}: convert it to one unit')
        # Of the units, only m is also the beginning of others.
        is_cut = named == "m" and role.quantity == "length"
        doubt = self._drawing.doubtful_units.get(column, "") * is_cut
        if named and not find_unit(named, role.quantity):
            doubt = f'is in "{named}", which is no known unit of the {role.label}'
        if doubt and not stated:
            choices = [f"{role.key}={column} [{unit}]" for unit in USUAL_UNITS[role.quantity]]
            raise Ambiguity("", f'"{column}" {doubt}', "field", choices)
        return self._unit(role, stated or named, source).factor

    def _given_value(self, word: str) -> float:
        role, (number, unit) = self.target.role(word), self._plan.given[word]
        if role.is_positive:
            as_positive(number, f"the given {role.label}")
        if role.key == "rate" and number > 0:
            self._report.add("warning", "the given rate injects; a pumping rate is negative")
        where = "where no cell gives one" if self.columns[role.key] else "for all"
        source = f"the {role.label} is {number:g} {where}"
        return number * self._unit(role, unit, source).factor

    def _unit(self, role: Role, text: str, source: str) -> Unit:
        """The unit of this name, or else the one to assume. The report gets `source` and that."""
        if not text:
            unit = assumed_unit(role, self._headings, self._model.quantities)
            if not unit.symbol:
                self._report.note(source)
            elif unit.symbol == "m":
                self._report.note(f"{source}, with no unit, and was read in m")
            else:
                self._report.add(
                    "warning", f"{source}, with no unit, and was read in {unit.symbol}"
                )
            return unit
        if (found := find_unit(text, role.quantity)) is None:
            advice = suggestion(text, USUAL_UNITS[role.quantity])
            raise ModelError("", f'"{text}" is no unit of the {role.label}; {advice}')
        self._report.note(f"{source}, in {found.symbol}")
        if self._model.units.system == "none" and role.quantity != "length":
            cause = "the model has no units, so values that have one were stored in m, s and Pa"
            self._report.add("warning", cause)
        return found

    def _pumping_sign(self) -> int:
        """−1 if the file counts pumping as positive, and 1 if as negative, as the model does."""
        role, column, pumping = self.target.role("rate"), self.columns["rate"], self._plan.pumping
        shapes = self._drawing.shapes
        rates = np.array([self._number(x.attributes.get(column), role, x.place) for x in shapes])
        word = read_value_heading(column, role.quantity).word
        kind, reason = "note", ""
        if pumping is not None or not (rates > 0).any():
            pumping = pumping or "negative"
        elif re.search(ABSTRACTION, word):
            pumping, reason = "positive", ", as its heading says"
            kind = "warning" if (rates < 0).any() else "note"
        elif "inject" in word:
            pumping, reason = "negative", ", as its heading says"
        elif word == "rate":
            pumping, reason = "negative", ", as in a model file"
            kind = "note" if (rates < 0).any() else "warning"
        else:
            cause = f'"{column}" does not say whether pumping is positive or negative in it'
            raise Ambiguity("", cause, "pumping", list(PUMPING_SIGNS))
        sign = -1 if pumping == "positive" else 1
        counts = f"{(sign * rates < 0).sum():,} pumping, {(sign * rates > 0).sum():,} injecting"
        self._report.add(kind, f'pumping was taken to be {pumping} in "{column}"{reason}: {counts}')
        return sign
