"""The editor's fields for rivers and boundaries, whose levels may vary along them."""

from typing import Any

from barrier_gui.gui.forms.form import Binding, Form
from barrier_gui.gui.parts.value_fields import LEVEL_DIGITS, add_stored_field, kind_value
from barrier_gui.model import Boundary, Kind, River, Value
from barrier_gui.model.editing import levels

_RIVER_ENDS = {0: "upstream", -1: "downstream"}
_BOUNDARY_ENDS = {0: "at start", -1: "at end"}


def add_river_fields(form: Form, kind: Kind) -> None:
    def as_drain(river: River, is_drain: bool) -> River:
        if is_drain == river.is_drain:
            return river
        return river.with_values(floor=river.pressure if is_drain else None)

    stage, floor = kind_value(kind, "pressure"), kind_value(kind, "floor")
    tip = "A river gains and loses water. A drain only takes it, where the head is above its stage."
    switch = Binding(lambda river: river.is_drain, as_drain)
    form.choice("Acts as", {False: "River", True: "Drain"}, switch, tip)
    _add_slope_choice(form, Binding(levels.has_slope, levels.with_slope))
    has_floor = not any(river.is_drain for river in form.subjects())
    _add_levels(form, [stage, floor] if has_floor else [stage], _RIVER_ENDS)
    form.note(_uphill_warning, tone="warning")
    for key in ("width", "resistance"):
        add_stored_field(form, kind_value(kind, key))
    form.edit_button("Reverse the direction", levels.reversed_river)


def add_boundary_fields(form: Form, kind: Kind) -> None:
    """A boundary has a pressure or an inflow, and a list chooses which."""

    def with_condition(entry: Boundary, is_pressure: bool) -> Boundary:
        if is_pressure == (entry.pressure is not None):
            return entry
        if is_pressure:
            return entry.with_values(pressure=0, inflow=None)
        return entry.with_values(pressure=None, resistance=None, inflow=0)

    def with_slope(entry: Boundary, is_sloping: bool) -> Boundary:
        if is_sloping:
            entry = levels.boundary_as_line(entry, document.model.domain)
        return levels.with_slope(entry, is_sloping)

    document, entries = form.document, form.subjects()
    pressure = document.model.quantities.pressure
    captions = {True: f"Fixed {pressure.name.lower()}", False: "Inflow"}
    form.choice("Condition", captions, Binding(lambda e: e.pressure is not None, with_condition))
    if all(entry.inflow is not None for entry in entries):
        add_stored_field(form, kind_value(kind, "inflow"), optional=False)
    elif all(entry.pressure is not None for entry in entries):
        may_slope = document.model.dimension == 2 or all(entry.line for entry in entries)
        if document.offers_site_tools and may_slope:
            _add_slope_choice(form, Binding(levels.has_slope, with_slope))
        _add_levels(form, [kind_value(kind, "pressure")], _BOUNDARY_ENDS)
        if document.offers_site_tools:
            add_stored_field(form, kind_value(kind, "resistance"))


def _add_slope_choice(form: Form, is_sloping: Binding) -> None:
    tip = "Where it varies, type the values at its ends, or at each point in the table below."
    form.choice("Level", {False: "Constant", True: "Varies along it"}, is_sloping, tip)


def _add_levels(form: Form, values: list[Value], ends: dict[int, str]) -> None:
    slopes = set(map(levels.has_slope, form.subjects()))
    if len(slopes) > 1:
        form.note(lambda _: "Some vary and some do not, so their levels cannot be typed together.")
        return
    for value in values:
        unit = value.unit(form.document.model.quantities)
        if slopes == {True}:
            bindings = {f"{unit.name} {ends[end]}": _at_end(value.key, end) for end in ends}
        else:
            bindings = {unit.name: _throughout(value.key)}
        for name, binding in bindings.items():
            is_optional = value.key != "pressure"
            field = form.number(
                name, unit, binding, value.hint, optional=is_optional, digits=LEVEL_DIGITS
            )
            field.setPlaceholderText("none" if is_optional else "")
    if slopes == {True}:
        button = form.edit_button("Make the slope even", levels.with_even_slope)
        button.setToolTip("Put the levels on a straight line between those at the two ends")
        form.on_refresh(lambda parts: button.setEnabled(not all(map(levels.has_even_slope, parts))))


def _throughout(key: str) -> Binding:
    return Binding(
        lambda part: getattr(part, key), lambda part, x: levels.with_levels(part, **{key: x})
    )


def _at_end(key: str, end: int) -> Binding:
    def get(part: Any) -> float | None:
        return (
            None if getattr(part, key) is None else float(levels.levels_at_points(part, key)[end])
        )

    return Binding(get, lambda part, level: levels.with_level_at_end(part, key, end, level))


def _uphill_warning(rivers: list[River]) -> str:
    stages = (levels.levels_at_points(river, "pressure") for river in rivers)
    is_uphill = any(stage[-1] > stage[0] for stage in stages)
    return "The stage is higher downstream than upstream." if is_uphill else ""
