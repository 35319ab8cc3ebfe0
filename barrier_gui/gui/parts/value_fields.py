"""The editor's fields for a part's values: those that follow from its kind, and special ones."""

from functools import partial
from operator import attrgetter
from typing import Any

from barrier_gui.gui.forms.form import Binding, Form
from barrier_gui.gui.forms.shared_fields import add_permeability_fields
from barrier_gui.gui.parts.resistance_slider import ResistanceSlider
from barrier_gui.model import Boundary, DerivedValue, Kind, Value


def add_value_fields(form: Form, kind: Kind) -> None:
    add_stored_fields(form, kind)
    for derived in kind.derived:
        _add_number(form, derived.value, _derived_binding(form, derived))


def add_stored_fields(form: Form, kind: Kind) -> None:
    for value in kind.values:
        if value.may_be_tensor:
            add_permeability_fields(form, value.key)
        else:
            _add_number(form, value, _stored_binding(value), optional=not value.is_required)
        if value.hint:
            form.note(partial(lambda hint, _: hint, value.hint))


def add_barrier_fields(form: Form, kind: Kind) -> None:
    add_value_fields(form, kind)
    form.fields["Slider"] = ResistanceSlider(form.document)
    form.wide(form.fields["Slider"])


def add_boundary_fields(form: Form, kind: Kind) -> None:
    """A boundary has one of its two values, and a list chooses which."""

    def with_condition(entry: Boundary, is_pressure: bool) -> Boundary:
        if is_pressure == (entry.pressure is not None):
            return entry
        return entry.with_values(
            pressure=0 if is_pressure else None, inflow=None if is_pressure else 0
        )

    pressure = form.document.model.quantities.pressure
    captions = {True: f"Fixed {pressure.name.lower()}", False: "Inflow"}
    form.choice("Condition", captions, Binding(lambda e: e.pressure is not None, with_condition))
    for value in kind.values:
        if all(getattr(entry, value.key) is not None for entry in form.subjects()):
            # A head on a map needs more digits than the usual.
            digits = {"digits": 9} if value.quantity == "pressure" else {}
            _add_number(form, value, _stored_binding(value), **digits)


def _add_number(form: Form, value: Value, binding: Binding, **options: Any) -> None:
    unit = value.unit(form.document.model.quantities)
    form.number("", unit, binding, value.hint, positive=value.is_positive, **options)


def _stored_binding(value: Value) -> Binding:
    return Binding(attrgetter(value.key), lambda part, x: part.with_values(**{value.key: x}))


def _derived_binding(form: Form, derived: DerivedValue) -> Binding:
    document = form.document
    return Binding(
        lambda part: derived.get(part, document.model.viscosity),
        lambda part, x: derived.put(part, document.model.viscosity, x),
    )
