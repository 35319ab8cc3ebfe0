"""The fields of each kind of part."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from barrier_gui.gui.panels.form import COORDINATE_DIGITS, Binding, Form, attribute, item
from barrier_gui.gui.panels.resistance_slider import ResistanceSlider
from barrier_gui.gui.panels.shared_fields import (
    DEGREES,
    add_box_fields,
    add_permeability_fields,
    add_region_fields,
)
from barrier_gui.gui.panels.vertex_table import add_vertex_table
from barrier_gui.gui.part_edits import describe_selection
from barrier_gui.model import SIDES, Boundary, Feature
from barrier_gui.model.construct import (
    Attitude,
    attitude_of,
    height_range,
    with_attitude,
    with_material,
    with_slope,
)
from barrier_gui.scenes.marks import FEATURES

_ITSELF = Binding(lambda part: part, lambda _, part: part)
_MOST_PLANES = 50


def build_part_editor(form: Form) -> None:
    collections = {ref.collection for ref in form.refs}
    is_single = len(form.refs) == 1
    document = form.document
    if is_single:
        form.note(lambda _: document.model.title(form.refs[0]), tone="heading")
    else:
        form.heading(describe_selection(document).capitalize())
    form.text("Name", attribute("name"))
    if collections <= set(FEATURES):
        _feature_fields(form, collections, is_single)
    elif len(collections) == 1:
        _EDITORS[collections.pop()](form, is_single)
    else:
        form.note(lambda _: "To edit their values, select parts of one kind.")


def _feature_fields(form: Form, collections: set[str], is_single: bool) -> None:
    document = form.document
    quantities = document.model.quantities
    aperture = Binding(lambda f: f.aperture, lambda f, a: with_material(f, a, f.permeability))
    permeability = Binding(lambda f: f.permeability, lambda f, k: with_material(f, f.aperture, k))
    form.number("Aperture", quantities.length, aperture, positive=True)
    form.number("", quantities.permeability, permeability, positive=True)
    if collections == {"barriers"}:
        resistance = Binding(
            lambda f: f.resistance(document.model.viscosity),
            lambda f, r: permeability.put(f, document.model.viscosity * f.aperture / r),
        )
        tip = "R = μa/k, the jump per unit flux across it. Typing one sets the permeability."
        form.number("", quantities.resistance, resistance, tip, positive=True)
        form.fields["Slider"] = ResistanceSlider(document)
        form.wide(form.fields["Slider"])
    elif collections == {"fractures"}:
        conductance = Binding(
            lambda f: f.conductance(document.model.viscosity),
            lambda f, c: permeability.put(f, document.model.viscosity * c / f.aperture),
        )
        tip = "ak/μ, the flow along it per unit gradient. Typing one sets the permeability."
        form.number("", quantities.conductance, conductance, tip, positive=True)
    if document.model.dimension == 3 and len(form.refs) <= _MOST_PLANES:
        _attitude_fields(form)
    if is_single:
        form.heading("Corners" if document.model.dimension == 3 else "Points")
        add_vertex_table(form, _ITSELF)


def _attitude_fields(form: Form) -> None:
    length = form.document.model.quantities.length
    attitude = Binding(lru_cache(_MOST_PLANES)(partial(_shown_attitude, form)), with_attitude)

    def field(name: str) -> Binding:
        return attitude.then(
            Binding(lambda a: getattr(a, name), lambda a, x: a._replace(**{name: x}))
        )

    def sloped(feature: Feature, dip: float, heights: tuple[float, float]) -> Feature:
        return with_slope(feature, dip, heights, form.document.model.domain.bounds)

    dip = Binding(field("dip").get, lambda f, degrees: sloped(f, degrees, height_range(f)))
    heights = Binding(height_range, lambda f, ends: sloped(f, dip.get(f), ends))
    form.heading("Plane")
    form.number("Strike", DEGREES, field("strike"), "Clockwise from north, which is +y")
    tip = "Down to the right of the strike; 90 is upright. The upper edge and the z range stay."
    form.number("Dip", DEGREES, dip, tip)
    ends = [heights.then(item(end)) for end in range(2)]
    fields = [form.number_field("z range", length, end, digits=COORDINATE_DIGITS) for end in ends]
    form.row(length.label("z range"), *fields)
    form.number("Length", length, field("length"), "Along the strike", positive=True)
    form.number("Width", length, field("width"), "Down the dip", positive=True)
    form.point("Centre", field("centre"))


def _shown_attitude(form: Form, feature: Feature) -> Attitude:
    attitude, tiny = attitude_of(feature.points), 1e-12 * form.document.model.span
    return attitude._replace(centre=tuple(x if abs(x) > tiny else 0.0 for x in attitude.centre))


def _boundary_fields(form: Form, is_single: bool) -> None:
    model, entries = form.document.model, form.subjects()
    quantities = model.quantities

    def with_kind(entry: Boundary, is_pressure: bool) -> Boundary:
        if is_pressure == (entry.pressure is not None):
            return entry
        return replace(
            entry, pressure=0 if is_pressure else None, inflow=None if is_pressure else 0
        )

    captions = {True: f"Fixed {quantities.pressure.name.lower()}", False: "Inflow"}
    form.choice("Condition", captions, Binding(lambda e: e.pressure is not None, with_kind))
    if all(entry.pressure is not None for entry in entries):
        form.number("", quantities.pressure, attribute("pressure"), digits=9)
    elif all(entry.inflow is not None for entry in entries):
        tip = "Flow per unit of boundary, positive inward"
        form.number("Inflow", quantities.velocity, attribute("inflow"), tip)
    if not is_single:
        return
    if entries[0].side is not None:
        sides = {side: side.capitalize() for side in SIDES[model.dimension]}
        form.choice("Side", sides, attribute("side"))
    elif entries[0].box is not None:
        form.heading("All of the boundary within")
        add_box_fields(form, attribute("box"))
    else:
        form.heading("The outline along")
        add_vertex_table(form, _ITSELF)


def _zone_fields(form: Form, is_single: bool) -> None:
    add_permeability_fields(form)
    if is_single:
        form.heading("Region")
        add_region_fields(form, attribute("region"))


def _source_fields(form: Form, is_single: bool) -> None:
    form.number("", form.document.model.quantities.source, attribute("rate"), "Negative takes out")
    if not is_single:
        return
    if form.subjects()[0].region is None:
        form.note(lambda _: "It falls on the whole domain.")
        return
    form.heading("Region")
    add_region_fields(form, attribute("region"))
    label = "Spread over the whole domain"
    form.button(label, lambda: form.change(lambda source: replace(source, region=None), label))


def _well_fields(form: Form, is_single: bool) -> None:
    form.number("Rate", form.document.model.quantities.flow, attribute("rate"))
    form.note(lambda _: "Negative pumps, and positive injects.")
    form.point("", attribute("point"))


def _probe_fields(form: Form, is_single: bool) -> None:
    if is_single:
        add_vertex_table(form, _ITSELF)


_EDITORS: dict[str, Callable[[Form, bool], Any]] = {
    "boundaries": _boundary_fields,
    "zones": _zone_fields,
    "sources": _source_fields,
    "wells": _well_fields,
    "probes": _probe_fields,
    "particles": lambda form, _: form.point("", attribute("point")),
}
