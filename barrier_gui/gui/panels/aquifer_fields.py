"""The model's fields for its thickness or water table, and for travel times."""

import re
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QLineEdit

from barrier_gui.gui.forms.form import Binding, Form, attribute
from barrier_gui.gui.forms.raster_fields import add_number_or_raster
from barrier_gui.gui.panels.time_fields import USUAL_YIELD
from barrier_gui.gui.parts.starting_values import starting_base
from barrier_gui.gui.parts.value_fields import LEVEL_DIGITS
from barrier_gui.gui.widgets import Choice, PlainLabel, format_number, parse_number
from barrier_gui.model import Aquifer, Model, Value
from barrier_gui.model.units import WATER_WEIGHT, YEAR

TIME_NAMES = {"s": "seconds", "d": "days"}
_BASE = Value("length", "Base", hint="The elevation of the aquifer's base", key="aquifer.base")
_TOP = Value(
    "length",
    "Top",
    hint="Where the head is above this elevation, the aquifer is confined",
    key="aquifer.top",
    is_required=False,
)


def add_thickness_fields(form: Form) -> None:
    model = form.document.model
    if form.document.offers_site_tools and model.manufactured is None:
        kind = Binding(lambda model: model.aquifer is not None, _with_water_table)
        tip = "Unconfined: in plan, the water flows between the base and the water table."
        form.choice("Aquifer", {False: "Confined", True: "Unconfined"}, kind, tip)
    if model.aquifer is None:
        tip = "Flows and well rates are totals over this thickness"
        length = model.quantities.length
        form.number("Thickness", length, attribute("thickness"), tip, positive=True)
        return
    for value, fallback in ((_TOP, None), (_BASE, starting_base(model))):
        add_number_or_raster(form, value, attribute(value.key), fallback, LEVEL_DIGITS)
    if model.units.system != "head":
        form.note(
            lambda _: f"The water table's elevation is the pressure over {WATER_WEIGHT} Pa/m."
        )


def add_travel_fields(form: Form) -> None:
    tip = "The share of the rock through which water moves, such as 0.25. Travel times need it."
    unit = form.document.model.quantities.porosity
    field = form.number("", unit, attribute("porosity"), tip, positive=True, optional=True)
    field.setPlaceholderText("none")
    _add_times(form)
    form.note(lambda models: _missing_porosity(models[0]), tone="warning")


def _with_water_table(model: Model, is_unconfined: bool) -> Model:
    if is_unconfined == (model.aquifer is not None):
        return model
    aquifer = Aquifer(starting_base(model), specific_yield=USUAL_YIELD if model.time else None)
    return replace(model, aquifer=aquifer if is_unconfined else None)


def _missing_porosity(model: Model) -> str:
    return "Travel times need a porosity." if model.travel_times and model.porosity is None else ""


def _add_times(form: Form) -> None:
    """A list of numbers and their unit. Choosing another unit keeps the numbers."""
    time = form.document.model.quantities.time
    units = {time.factor: TIME_NAMES[time.symbol], YEAR: "years"} if time.symbol else {1.0: ""}
    field, unit, problem = QLineEdit(), Choice(units), PlainLabel(tone="error", wrap=True)
    field.setPlaceholderText("such as 1, 5, 10")

    def refresh(models: list[Any]) -> None:
        times = models[0].travel_times or ()
        texts = {size: ", ".join(format_number(t / size, 9) for t in times) for size in units}
        unit.set_value(min(texts, key=lambda size: (len(texts[size]), size != unit.value())))
        field.setText(texts[unit.value()])
        field.setCursorPosition(0)
        problem.hide()

    def enter() -> None:
        field.setModified(False)
        try:
            numbers = list(map(parse_number, re.findall(r"[^\s,;]+", field.text())))
            if any(number <= 0 for number in numbers):
                raise ValueError(f"each must be positive, not {min(numbers):g}")
        except ValueError as error:
            cause = str(error)
        else:
            times = [number * unit.value() for number in numbers]
            cause = form.put(attribute("travel_times"), "Travel times", times)
        problem.setText(f"Travel times: {cause}")
        problem.setVisible(bool(cause))

    form.on_refresh(refresh)
    field.editingFinished.connect(lambda: enter() if field.isModified() else None)
    unit.chosen.connect(enter)
    tip = "The times of the marks on flow paths and of the wells' capture zones, between commas"
    form.row("Travel times", field, tip=tip)
    if time.symbol:
        form.row("Times are in", unit)
    form.fields["Travel times problem"] = problem
    form.wide(problem)
