"""The editor's fields for where a part lies, by its geometry."""

from functools import lru_cache, partial

from barrier_gui.gui.forms.form import COORDINATE_DIGITS, Binding, Form, attribute, item
from barrier_gui.gui.forms.shared_fields import DEGREES, add_box_fields, add_region_fields
from barrier_gui.gui.forms.vertex_table import add_vertex_table
from barrier_gui.layers import shown_bounds
from barrier_gui.model import SIDES, Feature, Kind
from barrier_gui.model.editing.planes import (
    Attitude,
    attitude_of,
    height_range,
    with_attitude,
    with_slope,
)
from barrier_gui.model.layered_parts import is_in_plan

_ITSELF = Binding(lambda part: part, lambda _, part: part)
_MOST_PLANES = 50


def add_location_fields(form: Form, kind: Kind) -> None:
    """Several points, or several planes, can be edited together. Other shapes cannot."""
    is_plane = kind.is_surface_in_3d and not any(map(is_in_plan, form.subjects()))
    if is_plane and len(form.refs) <= _MOST_PLANES:
        _attitude_fields(form)
    match kind.geometry:
        case "point":
            form.point("", attribute("point"))
        case _ if len(form.refs) > 1:
            pass
        case "line":
            form.heading("Corners" if is_plane else "Points")
            add_vertex_table(form, _ITSELF)
        case "region":
            _region_fields(form, kind)
        case "outline":
            _outline_fields(form)


def _region_fields(form: Form, kind: Kind) -> None:
    if form.subjects()[0].region is None:
        form.note(lambda _: "It covers the whole domain.")
        return
    form.heading("Region")
    add_region_fields(form, attribute("region"))
    if kind.is_region_optional:
        form.edit_button("Spread over the whole domain", lambda part: part.with_location(None))


def _outline_fields(form: Form) -> None:
    (entry,) = form.subjects()
    if entry.side is not None:
        sides = {side: side.capitalize() for side in SIDES[form.document.model.dimension]}
        form.choice("Side", sides, attribute("side"))
    elif entry.box is not None:
        form.heading("All of the boundary within")
        add_box_fields(form, attribute("box"))
    else:
        form.heading("The outline along")
        add_vertex_table(form, _ITSELF)


def _attitude_fields(form: Form) -> None:
    length = form.document.model.quantities.length
    attitude = Binding(lru_cache(_MOST_PLANES)(partial(_shown_attitude, form)), with_attitude)

    def field(name: str) -> Binding:
        return attitude.then(
            Binding(lambda a: getattr(a, name), lambda a, x: a._replace(**{name: x}))
        )

    def sloped(feature: Feature, dip: float, heights: tuple[float, float]) -> Feature:
        return with_slope(feature, dip, heights, shown_bounds(form.document.model))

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
