"""The editor's fields for a part's values: those that follow from its kind, and special ones."""

from functools import partial
from operator import attrgetter
from typing import Any

from barrier_gui.gui.forms.doubt_fields import add_doubt_fields
from barrier_gui.gui.forms.form import Binding, Form, attribute
from barrier_gui.gui.forms.raster_fields import add_number_or_raster
from barrier_gui.gui.forms.shared_fields import add_permeability_fields
from barrier_gui.gui.parts.resistance_slider import ResistanceSlider
from barrier_gui.gui.parts.starting_values import held_well_values, pumped_well_values
from barrier_gui.gui.widgets import NumberField
from barrier_gui.model import DerivedValue, Kind, Value, Well

LEVEL_DIGITS = 9  # a head on a map needs more than the usual


def kind_value(kind: Kind, key: str) -> Value:
    return next(value for value in kind.values if value.key == key)


def add_value_fields(form: Form, kind: Kind) -> None:
    add_stored_fields(form, kind)
    for derived in kind.derived:
        _add_number(form, derived.value, _derived_binding(form, derived))


def add_stored_fields(form: Form, kind: Kind) -> None:
    for value in kind.values:
        add_stored_field(form, value)
        _add_hint(form, value)


def add_stored_field(form: Form, value: Value, optional: bool | None = None) -> None:
    """Unless told otherwise, a value with a default may be left empty."""
    binding = Binding(attrgetter(value.key), lambda part, x: part.with_values(**{value.key: x}))
    if value.may_be_tensor:
        add_permeability_fields(form, value.key)
    elif value.may_be_raster:
        add_number_or_raster(form, value, binding)
        add_doubt_fields(form, value.key)
    else:
        optional = not value.is_required if optional is None else optional
        field = _add_number(form, value, binding, optional=optional)
        field.setPlaceholderText("none" if optional else "")


def add_barrier_fields(form: Form, kind: Kind) -> None:
    add_value_fields(form, kind)
    form.fields["Slider"] = ResistanceSlider(form.document)
    form.wide(form.fields["Slider"])
    add_doubt_fields(form, "offset", caption="Not sure of its place")


def add_zone_fields(form: Form, kind: Kind) -> None:
    add_stored_field(form, kind_value(kind, "permeability"))
    if form.document.offers_site_tools:
        add_stored_field(form, kind_value(kind, "porosity"))
        form.fields["Porosity"].setPlaceholderText("as the rock")
    if (model := form.document.model).time is not None:
        for value in (kind_value(kind, key) for key in ("storage", "specific_yield")):
            if value.key == "storage" or model.aquifer is not None:
                add_stored_field(form, value)
                form.fields[value.unit(model.quantities).label()].setPlaceholderText("as the rock")


def add_well_fields(form: Form, kind: Kind) -> None:
    """A well has a rate or holds a pressure, and a list chooses which."""

    def with_control(well: Well, is_held: bool) -> Well:
        if is_held == (well.pressure is not None):
            return well
        values = (held_well_values if is_held else pumped_well_values)(document.model)
        if well.radius is not None:
            values["radius"] = well.radius
        return well.with_values(**{"rate": None, "pressure": None} | values)

    document, wells = form.document, form.subjects()
    if document.offers_site_tools:
        held = f"Fixed {document.model.quantities.pressure.name.lower()}"
        control = Binding(lambda well: well.pressure is not None, with_control)
        tip = "Give one, and the solver finds the other"
        form.choice("Control", {False: "Fixed rate", True: held}, control, tip)
    for value in (kind_value(kind, "rate"), kind_value(kind, "pressure")):
        if all(getattr(well, value.key) is not None for well in wells):
            add_stored_field(form, value, optional=False)
            _add_hint(form, value)
    if document.offers_site_tools:
        add_stored_field(form, kind_value(kind, "radius"))


def add_particle_fields(form: Form, kind: Kind) -> None:
    if form.document.offers_site_tools:
        captions = {"forward": "Forward", "backward": "Backward"}
        tip = "Forward shows where the water goes, and backward where it came from"
        form.choice("Direction", captions, attribute("direction"), tip)


def _add_hint(form: Form, value: Value) -> None:
    if value.hint:
        form.note(partial(lambda hint, _: hint, value.hint))


def _add_number(form: Form, value: Value, binding: Binding, **options: Any) -> NumberField:
    unit = value.unit(form.document.model.quantities)
    if value.quantity == "pressure":
        options["digits"] = LEVEL_DIGITS
    field = form.number("", unit, binding, value.hint, positive=value.is_positive, **options)
    add_doubt_fields(form, value.key)
    return field


def _derived_binding(form: Form, derived: DerivedValue) -> Binding:
    document = form.document
    return Binding(
        lambda part: derived.get(part, document.model.viscosity),
        lambda part, x: derived.put(part, document.model.viscosity, x),
    )
