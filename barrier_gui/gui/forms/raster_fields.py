"""The rows of a value that is a number, or is read from a raster."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QToolButton, QWidget

from barrier_gui.gui.forms.form import Binding, Form
from barrier_gui.gui.forms.raster_dialog import RasterDialog, describe_raster
from barrier_gui.gui.widgets import ElidedLabel, NumberField, PlainLabel, plain_tooltip
from barrier_gui.gui.widgets.actions import command
from barrier_gui.model import ModelError, Raster, Value
from barrier_gui.rasters import read_grid


def add_number_or_raster(
    form: Form, value: Value, binding: Binding, fallback: float | None = 0.0, digits: int = 6
) -> None:
    """`fallback` is the number that replaces a raster which cannot be read."""
    field, buttons = _widgets(form, value, binding, fallback, digits)
    label = value.unit(form.document.model.quantities).label()
    form.row(label, field, tip=value.hint, buttons=buttons)
    _follow_raster(form, value, binding, field)


def number_or_raster(
    form: Form, value: Value, binding: Binding, digits: int
) -> tuple[QWidget, list[QToolButton]]:
    """The field and its buttons, for a table to place."""
    field, buttons = _widgets(form, value, binding, 0.0, digits)
    _follow_raster(form, value, binding, field)
    return field, buttons


def _widgets(
    form: Form, value: Value, binding: Binding, fallback: float | None, digits: int
) -> tuple[QWidget, list[QToolButton]]:
    document = form.document
    unit = value.unit(document.model.quantities)
    current = [binding.get(subject) for subject in form.subjects()]
    rasters = [each for each in current if isinstance(each, Raster)]

    def ask() -> None:
        start = binding.get(form.subjects()[0])
        dialog = RasterDialog(
            form, _placed(form, value), start if isinstance(start, Raster) else None
        )
        dialog.ask(lambda raster: form.put(binding, unit.name, raster))

    def as_number(subject: Any) -> Any:
        if not isinstance(raster := binding.get(subject), Raster):
            return subject
        try:
            typical = read_grid(raster, document.model, _placed(form, value, subject).key).typical
        except ModelError:
            document.message.emit(f"The raster cannot be read, so type the {unit.name.lower()}.")
            return binding.put(subject, fallback)
        return binding.put(subject, float(f"{typical / unit.factor:.4g}") * unit.factor)

    field: NumberField | ElidedLabel
    buttons = []
    if rasters:
        field, label = ElidedLabel(), f"Make the {unit.name.lower()} a number"
        tip = "Go back to one number, the raster's median"
        back = _button(
            form, f"{unit.name} number", "close", tip, lambda: form.change(as_number, label)
        )
        buttons.append(back)
    else:
        is_optional = not value.is_required
        field = form.number_field(
            unit.name,
            unit,
            binding,
            positive=value.is_positive,
            optional=is_optional,
            digits=digits,
        )
        field.setPlaceholderText("none" if is_optional else "")
    if document.offers_site_tools and document.model.domain.dimension == 2:
        tip = "Change the file, band or unit" if rasters else "Read it from a raster"
        buttons.insert(0, _button(form, f"{unit.name} raster", "raster", tip, ask))
    return field, buttons


def _placed(form: Form, value: Value, subject: Any = None) -> Value:
    """With its whole place in the model file as its key, which tells the area to cover."""
    if not form.refs:
        return value
    collection, position = form.refs[form.subjects().index(subject) if subject else 0]
    return replace(value, key=f"{collection}[{position}].{value.key}")


def _follow_raster(form: Form, value: Value, binding: Binding, name: QWidget) -> None:
    if not isinstance(name, ElidedLabel):
        return
    note = PlainLabel(wrap=True)
    note.setMinimumWidth(1)  # a long name must not widen the panel

    def refresh(subjects: list[Any]) -> None:
        raster, *others = set(map(binding.get, subjects))
        name.setText(
            "mixed" if others else f"Raster, band {raster.band}" if raster.band > 1 else "Raster"
        )
        note.setVisible(not others)
        if not others and not form.document.is_dragging:  # a new outline means a new reading
            note.setToolTip(plain_tooltip(raster.raster))
            text, is_good = describe_raster(raster, form.document.model, _placed(form, value))
            note.setText(text)
            note.set_tone("muted" if is_good else "error")

    form.on_refresh(refresh)
    form.wide(note)


def _button(form: Form, name: str, icon: str, tip: str, run: Callable[[], object]) -> QToolButton:
    button = form.fields[name] = QToolButton()
    button.setDefaultAction(command(button, name, run, icon=icon, tip=tip))
    return button
