"""The editor's fields for how far a part reaches through the layers."""

from dataclasses import replace
from typing import Any

from barrier_gui.gui.forms.form import COORDINATE_DIGITS, Binding, Form, attribute
from barrier_gui.gui.forms.shared_fields import DEGREES
from barrier_gui.layers import shown_bounds
from barrier_gui.model import Extent, Feature, Well
from barrier_gui.model.layered_parts import is_in_plan

_EXTENT = Binding(
    lambda part: part.extent or Extent(),
    lambda part, extent: replace(part, extent=None if extent == Extent() else extent),
)


def reach_of(part: Any) -> str:
    """How its extent is given: "all", "layers" or "elevations"."""
    extent = getattr(part, "extent", None) or Extent()
    if extent.layers:
        return "layers"
    return "all" if extent.top is None and extent.bottom is None else "elevations"


def add_extent_fields(form: Form) -> None:
    model, parts = form.document.model, form.subjects()
    if not (model.layers and all(hasattr(p, "extent") and is_in_plan(p) for p in parts)):
        return

    def with_reach(part: Any, reach: str) -> Any:
        if reach == reach_of(part):
            return part
        bounds = shown_bounds(form.document.model)
        ends: dict[str, dict[str, Any]] = {
            "layers": {"layers": (1, 1)},
            "elevations": {"bottom": (bounds.low[2] + bounds.high[2]) / 2},
        }
        return _EXTENT.put(part, Extent(dip=_EXTENT.get(part).dip, **ends.get(reach, {})))

    captions = {"all": "All layers", "layers": "Some layers"}
    if isinstance(parts[0], Feature | Well):
        captions["elevations"] = "Elevations"
    form.heading("Screen" if isinstance(parts[0], Well) else "Depth")
    form.choice("Reaches", captions, Binding(reach_of, with_reach))
    reaches = set(map(reach_of, parts))
    if reaches == {"layers"}:
        names = {i + 1: model.layer_title(i) for i in range(len(model.layers))}
        for end, caption in enumerate(("From layer", "To layer")):
            form.choice(caption, names, _EXTENT.then(attribute("layers")).then(_end_of_range(end)))
    elif reaches == {"elevations"}:
        for key in ("top", "bottom"):
            binding, length = _EXTENT.then(attribute(key)), model.quantities.length
            field = form.number(
                key.capitalize(), length, binding, optional=True, digits=COORDINATE_DIGITS
            )
            field.setPlaceholderText("the site's")
    if isinstance(parts[0], Feature):
        tip = "Down to the right of the way from its first point to its last; 90 is upright"
        form.number("Dip", DEGREES, _EXTENT.then(attribute("dip")), tip)


def _end_of_range(end: int) -> Binding:
    """Moving one end past the other takes that along."""

    def put(ends: tuple[int, int], number: int) -> tuple[int, int]:
        return (min(ends[0], number), number) if end else (number, max(ends[1], number))

    return Binding(lambda ends: ends[end], put)
