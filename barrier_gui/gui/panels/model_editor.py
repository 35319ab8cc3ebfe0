"""The fields of the model as a whole: its rock, mesh, domain and units."""

import textwrap
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit, QPushButton

from barrier_gui.gui.forms.form import Binding, Form, attribute
from barrier_gui.gui.forms.shared_fields import add_permeability_fields, add_region_fields
from barrier_gui.gui.model_edits import UNIT_SYSTEMS, with_new_seed
from barrier_gui.gui.panels.aquifer_fields import (
    TIME_NAMES,
    add_thickness_fields,
    add_travel_fields,
)
from barrier_gui.gui.panels.layer_table import CONFINED, show_layers
from barrier_gui.gui.panels.time_fields import add_time_fields
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.widgets import NumberField, format_number
from barrier_gui.meshing.plan import MeshPlan, estimate_nodes
from barrier_gui.model import Box, Model, Unit
from barrier_gui.model.editing.domain import with_domain

_NOTE_LINES = 5
_NODE_DIGITS = 7
_LONGEST_INTRODUCTION = 600


class _Notes(QPlainTextEdit):
    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.document().isModified():
            self.document().setModified(False)
            self.left.emit()


def build_model_editor(form: Form) -> None:
    model = form.document.model
    quantities = model.quantities
    form.note(lambda models: _introduction(models[0]), tone="")
    form.heading("Rock")
    if model.layers:
        form.note(lambda models: _describe_layers(models[0]), tone="")
        button = form.fields["Layers"] = QPushButton("Edit the layers…")
        button.clicked.connect(lambda: show_layers(form, form.document))
        form.wide(button)
    elif model.manufactured is None:
        add_permeability_fields(form)
    else:
        form.note(lambda _: "A closed-form solution sets the permeability and the source.")
    if model.dimension == 2:
        add_thickness_fields(form)
    if model.units.system != "head":  # a conductivity has the viscosity in it
        form.number("", quantities.viscosity, attribute("viscosity"), positive=True)
    if form.document.offers_site_tools:
        add_travel_fields(form)
        if model.manufactured is None:
            add_time_fields(form)
    _mesh_fields(form)
    form.heading("Domain")
    add_region_fields(form, Binding(lambda model: model.domain, with_domain))
    tip = "The solver closes gaps up to this wide at the ends of barriers; 0 closes none"
    snap = form.number("Snap distance", quantities.length, attribute("snap"), tip, optional=True)
    _show_default(form, snap, "snap_distance")
    _unit_fields(form)
    form.heading("About this model")
    form.text("Name", attribute("name"))
    _notes_field(form)


def _introduction(model: Model) -> str:
    """For an example, this says what to look for."""
    return typeset(textwrap.shorten(model.description, _LONGEST_INTRODUCTION, placeholder=" …"))


def _describe_layers(model: Model) -> str:
    names = [layer.name or f"layer {i}" for i, layer in enumerate(model.layers or (), start=1)]
    return f"From the top: {', '.join(names)}. {CONFINED}"


def _mesh_fields(form: Form) -> None:
    model = form.document.model
    form.heading("Mesh")
    size = Binding(attribute("mesh.size").get, _with_mesh_size)
    tip = "The mean edge length"
    field = form.number("Size", model.quantities.length, size, tip, positive=True, optional=True)
    _show_default(form, field, "mesh_size")
    if isinstance(model.domain, Box):
        kinds = {"unstructured": "Unstructured", "structured": "Structured"}
        form.choice("Kind", kinds, attribute("mesh.kind"))
    form.note(lambda models: _describe_mesh(models[0]))
    tip = "Refinement towards the chosen accuracy stops at this many nodes"
    limit = form.number(
        "Node limit", Unit(""), attribute("mesh.max_nodes"), tip, optional=True, digits=_NODE_DIGITS
    )
    _show_default(form, limit, "node_limit", _NODE_DIGITS)
    if model.mesh.kind == "unstructured":
        form.edit_button("New mesh seed", with_new_seed)


def _with_mesh_size(model: Model, size: float | None) -> Model:
    changed = replace(model, mesh=replace(model.mesh, size=size))
    MeshPlan.of(changed)  # refuses a size past the limit while the field can still say so
    return changed


def _describe_mesh(model: Model) -> str:
    nodes = f"About {float(f'{estimate_nodes(model):.2g}'):,.0f} nodes"
    seed = f", seed\N{NO-BREAK SPACE}{model.mesh.seed}" if model.mesh.kind == "unstructured" else ""
    is_refined = model.mesh.refine > 0 or model.tolerance is not None
    return f"{nodes}{' before refinement' * is_refined}{seed}"


def _unit_fields(form: Form) -> None:
    system = form.document.model.units.system
    form.heading("Units")
    tip = "Units change how numbers are shown, never the physics"
    form.choice("System", UNIT_SYSTEMS, attribute("units.system"), tip)
    if system == "pressure":
        form.choice("Pressure in", {"Pa": "Pa", "bar": "bar"}, attribute("units.pressure"))
        form.choice("Permeability in", {"m2": "m²", "mD": "mD"}, attribute("units.permeability"))
    if system != "none":
        form.choice("Time in", TIME_NAMES, attribute("units.time"))


def _show_default(form: Form, field: NumberField, name: str, digits: int = 3) -> None:
    def refresh(models: list[Any]) -> None:
        field.setPlaceholderText(f"auto: {format_number(getattr(models[0], name), digits)}")

    form.on_refresh(refresh)


def _notes_field(form: Form) -> None:
    notes = form.fields["Description"] = _Notes()
    notes.setPlaceholderText("Description")
    notes.setTabChangesFocus(True)
    notes.setFixedHeight(_NOTE_LINES * notes.fontMetrics().lineSpacing() + 12)

    def refresh(models: list[Any]) -> None:
        if notes.toPlainText() != models[0].description:
            notes.setPlainText(models[0].description)

    def enter() -> None:
        text = notes.toPlainText()
        form.change(lambda model: replace(model, description=text), "Change description")

    form.on_refresh(refresh)
    notes.left.connect(enter)
    form.wide(notes)
