"""The model's fields for a run in time: its end, its storage and the times to report."""

import re
from dataclasses import replace

from barrier_gui.gui.forms.doubt_fields import add_doubt_fields
from barrier_gui.gui.forms.form import Binding, Form, attribute
from barrier_gui.gui.widgets import format_number, parse_number
from barrier_gui.model import Model, ModelError, Timing
from barrier_gui.model.timeline import scheduled_parts
from barrier_gui.model.units import TIME_UNITS, WATER_WEIGHT

_USUAL_SPECIFIC_STORAGE, USUAL_YIELD = 1e-5, 0.2  # the first is in 1/m


def add_time_fields(form: Form) -> None:
    model = form.document.model
    units = model.quantities
    form.heading("Time")
    flow = Binding(lambda model: model.time is not None, _in_time)
    tip = "A run starts from the steady state, and follows the schedules of wells and other parts"
    form.choice("Flow", {False: "Steady", True: "In time"}, flow, tip)
    if model.time is None:
        return
    form.number("End", units.time, attribute("time.end"), positive=True)
    if model.aquifer is not None:
        form.number(
            "Specific yield", units.porosity, attribute("aquifer.specific_yield"), positive=True
        )
        add_doubt_fields(form, "specific_yield")
    tip = "What the ground releases as the pressure falls. Zones and layers may have their own"
    field = form.number("", units.storage, attribute("storage"), tip, positive=True, optional=True)
    field.setPlaceholderText("none")
    add_doubt_fields(form, "storage")
    if model.units.system == "head" and model.dimension == 2 and model.aquifer is None:
        captions = {"storativity": "Storativity", "specific": "Specific storage"}
        form.choice("Shown as", captions, attribute("units.storage"))
    if not model.has_level:
        tip = "No part holds a level, so the run starts from this one"
        form.number("Starts at", units.pressure, attribute("time.initial"), tip, digits=9)
    field_of_times = form.text_field("Report times", Binding(_reported, _with_reported))
    tip = "Between commas. The exports use them, and the budget's tolerance holds at them"
    form.row(units.time.label("Report at"), field_of_times, tip=tip)
    form.on_refresh(lambda _: field_of_times.setPlaceholderText("ten even steps"))
    form.note(lambda models: _missing_change(models[0]), tone="warning")


def _in_time(model: Model, is_run: bool) -> Model:
    """A new run lasts a day, or twice as long as its schedules, and gets usual storage."""
    if not is_run or model.time is not None:
        return model if is_run else replace(model, time=None)
    has_units = model.units.system != "none"
    last = max((model.part(ref).schedule[-1][0] for ref in scheduled_parts(model)), default=0)
    storage = model.storage or (_USUAL_SPECIFIC_STORAGE / WATER_WEIGHT if has_units else 1.0)
    aquifer = model.aquifer and replace(
        model.aquifer, specific_yield=model.aquifer.specific_yield or USUAL_YIELD
    )
    time = Timing(2 * last or (TIME_UNITS["d"] if has_units else 1.0))
    return replace(model, time=time, storage=storage, aquifer=aquifer)


def _reported(model: Model) -> str:
    times = model.time.report if model.time else ()
    return ", ".join(format_number(time / model.quantities.time.factor, 9) for time in times)


def _with_reported(model: Model, text: str) -> Model:
    try:
        numbers = list(map(parse_number, re.findall(r"[^\s,;]+", text)))
    except ValueError as error:
        raise ModelError("report", str(error)) from None
    times = [number * model.quantities.time.factor for number in numbers]
    return attribute("time.report").put(model, times)


def _missing_change(model: Model) -> str:
    return "Nothing changes yet. Select a well or a boundary, and give it a schedule." * (
        not scheduled_parts(model)
    )
