"""The table of a site's layers. Each entry takes effect at once, as in the editor."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.gui.document import Document
from barrier_gui.gui.forms.doubt_fields import add_doubt_fields
from barrier_gui.gui.forms.form import Binding, Form, attribute, item
from barrier_gui.gui.forms.raster_fields import number_or_raster
from barrier_gui.gui.parts.value_fields import LEVEL_DIGITS
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.model import Model, Permeability, Value
from barrier_gui.model.editing.layering import with_layer_split, without_layer
from barrier_gui.model.values import permeability_tensor

CONFINED = "A layered site is confined: every layer is full, whatever the head."
_AXES = {"Horizontal": 0, "Vertical": 2}


class LayerTable(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Layers")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(820, 420)
        self._document = document
        self._built_for: object = None
        self.form = Form(document, ())
        self.problem = PlainLabel(tone="warning", wrap=True)
        self._rows = QVBoxLayout(page := QWidget())
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.addWidget(self.form)
        self._rows.addStretch()
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QScrollArea.Shape.NoFrame)
        area.setWidget(page)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        explanation = PlainLabel(f"From the top down. {CONFINED}", wrap=True)
        for widget in (explanation, area, self.problem, buttons):
            column.addWidget(widget)
        document.model_changed.connect(self._refresh)
        document.message.connect(self._show_refusal)
        self._refresh()

    def keyPressEvent(self, event: Any) -> None:
        # Enter ends an entry, and must not press a button as well.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _show_refusal(self, text: str) -> None:
        self.problem.setText(text if "refused" in text else "")

    def _refresh(self) -> None:
        model = self._document.model
        self.problem.setText("")
        if not model.layers:
            self.form.retire()
            self.reject()
            return
        needs = len(model.layers), tuple(model.rasters), model.quantities, model.time is None
        if needs != self._built_for:
            self._built_for, old = needs, self.form
            self.form = Form(self._document, ())
            _add_table(self.form)
            self._rows.replaceWidget(old, self.form)
            old.retire()
        self.form.refresh()

    def done(self, result: int) -> None:
        self._document.model_changed.disconnect(self._refresh)
        super().done(result)


def show_layers(parent: QWidget, document: Document, remark: str = "") -> None:
    table = LayerTable(parent.window(), document)
    table.problem.setText(remark)
    table.open()


def _add_table(form: Form) -> None:
    model, table = form.document.model, QWidget()
    units, grid = model.quantities, QGridLayout(table)
    grid.setContentsMargins(0, 0, 0, 0)
    form.wide(table)
    conductivity = units.permeability
    headings = (
        "Name",
        units.length.label("Bottom"),
        *(conductivity.label(f"{way} {conductivity.name.lower()}") for way in _AXES),
        "Porosity",
        *[units.storage.label()] * (model.time is not None),
    )
    for column, heading in enumerate(headings, start=1):
        grid.addWidget(PlainLabel(heading, tone="muted", wrap=True), 0, column)
        grid.setColumnStretch(column, 1)
    grid.addWidget(PlainLabel("Top of the site"), 1, 1)
    grid.addWidget(_surface(form, 0, "top", "Top"), 1, 2)
    for position in range(len(model.layers or ())):
        cells = [PlainLabel(str(position + 1)), *_layer_fields(form, position)]
        for column, cell in enumerate(cells):
            grid.addWidget(cell, position + 2, column)
    for what in ("permeability", "storage")[: 1 + (model.time is not None)]:
        for ref in model.refs("layers"):
            name = getattr(units, what).name.lower()
            add_doubt_fields(
                form, what, [ref], f"Not sure of the {name} of layer {ref.position + 1}"
            )


def _layer_fields(form: Form, position: int) -> list[QWidget]:
    units, layer = form.document.model.quantities, attribute("layers").then(item(position))
    of_layer, fields = f"of layer {position + 1}", dict[str, QWidget]()
    fields["Name"] = form.text_field(f"Name {of_layer}", layer.then(attribute("name")))
    fields["Elevation"] = _surface(form, position, "bottom", f"Bottom {of_layer}")
    for way, axis in _AXES.items():
        binding = layer.then(attribute("permeability")).then(_along(axis))
        fields[way] = form.number_field(
            f"{way} {units.permeability.name.lower()}", units.permeability, binding, positive=True
        )
    porosity = fields["Porosity"] = form.number_field(
        "Porosity", units.porosity, layer.then(attribute("porosity")), optional=True
    )
    porosity.setPlaceholderText("as the site")
    if form.document.model.time is not None:
        storage = fields["Storage"] = form.number_field(
            "Storage", units.storage, layer.then(attribute("storage")), positive=True, optional=True
        )
        storage.setPlaceholderText("as the site")
    for caption, change in (("Split", with_layer_split), ("Remove", without_layer)):
        button = fields[caption] = QPushButton(caption, autoDefault=False)
        make, label = partial(change, position=position), f"{caption} layer {position + 1}"
        button.clicked.connect(lambda _=False, make=make, label=label: form.change(make, label))
    for name, field in fields.items():
        field.setAccessibleName(f"{name} {of_layer}")
        form.fields[f"{name} {of_layer}"] = field
    return list(fields.values())


def _surface(form: Form, position: int, key: str, name: str) -> QWidget:
    def put(model: Model, elevation: Any) -> Model:
        layers = attribute("layers").then(item(position))
        return layers.put(model, replace(layers.get(model), **{key: elevation}))

    value = Value("length", name, key=f"layers[{position}].{key}")
    binding = Binding(lambda model: getattr(model.layers[position], key), put)
    field, buttons = number_or_raster(form, value, binding, digits=LEVEL_DIGITS)
    form.fields[name] = field
    line = QHBoxLayout(cell := QWidget())
    line.setContentsMargins(0, 0, 0, 0)
    line.setSpacing(2)
    for widget in (field, *buttons):
        line.addWidget(widget, int(widget is field))
    return cell


def _along(axis: int) -> Binding:
    """The tensor's entry in x or in z. Any anisotropy in plan keeps its ratio."""

    def put(permeability: Permeability, value: float) -> np.ndarray:
        tensor = permeability_tensor(permeability, 3)
        factors = np.where((np.arange(3) == 2) == (axis == 2), value / tensor[axis, axis], 1)
        return tensor * np.sqrt(np.outer(factors, factors))

    return Binding(lambda k: float(permeability_tensor(k, 3)[axis, axis]), put)
