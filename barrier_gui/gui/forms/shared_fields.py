"""Groups of fields that several editors have: regions and permeabilities."""

from typing import Any

import numpy as np

from barrier_gui.gui.forms.doubt_fields import add_doubt_fields
from barrier_gui.gui.forms.form import COORDINATE_DIGITS, Binding, Form, attribute, item
from barrier_gui.gui.forms.raster_fields import add_number_or_raster
from barrier_gui.gui.forms.vertex_table import add_vertex_table
from barrier_gui.model import Box, Model, Permeability, Raster, Unit, Value
from barrier_gui.model.editing.domain import as_polygon
from barrier_gui.model.values import (
    as_positive,
    axes_of_tensor,
    permeability_tensor,
    tensor_from_axes,
)

DEGREES = Unit("Angle", "°")
_ROCK_PERMEABILITY = Value("permeability", check=as_positive, key="permeability")
_STARTING_ANISOTROPY = 10
_LONG_COORDINATE = 1e4


def is_map(model: Model) -> bool:
    """True if the coordinates are so long that two do not fit side by side."""
    bounds = model.domain.bounds
    return max(map(abs, bounds.low + bounds.high)) >= _LONG_COORDINATE


def add_box_fields(form: Form, box: Binding) -> None:
    model = form.document.model
    length = model.quantities.length
    for axis, name in enumerate("xyz"[: box.get(form.subjects()[0]).dimension]):
        ends = [box.then(attribute(end)).then(item(axis)) for end in ("low", "high")]
        fields = [form.number_field(name, length, end, digits=COORDINATE_DIGITS) for end in ends]
        if is_map(model):
            for word, field in zip(("from", "to"), fields, strict=True):
                form.row(length.label(f"{name} {word}"), field)
        else:
            form.row(length.label(f"{name} range"), *fields)


def add_region_fields(form: Form, region: Binding) -> None:
    if not isinstance(region.get(form.subjects()[0]), Box):
        add_vertex_table(form, region)
        return
    add_box_fields(form, region)
    if form.document.model.domain.dimension == 2:
        form.edit_button("Make it a polygon", lambda s: region.put(s, as_polygon(region.get(s))))


def add_permeability_fields(form: Form, key: str = "permeability") -> None:
    model, value = form.document.model, attribute(key)
    unit, dimension = model.quantities.permeability, model.dimension

    def with_anisotropy(permeability: Permeability, is_wanted: bool) -> Any:
        if is_wanted == isinstance(permeability, tuple):
            return permeability
        if isinstance(permeability, tuple):
            return float(np.linalg.eigvalsh(permeability)[-1])
        return np.diag([permeability] * (dimension - 1) + [permeability / _STARTING_ANISOTROPY])

    kind = Binding(lambda permeability: isinstance(permeability, tuple), with_anisotropy)
    if form.refs or not isinstance(model.permeability, Raster):
        form.choice("Directions", {False: "Isotropic", True: "Anisotropic"}, value.then(kind))
    if not form.refs and not isinstance(model.permeability, tuple):
        add_number_or_raster(form, _ROCK_PERMEABILITY, value, unit.factor)
    elif not any(isinstance(value.get(subject), tuple) for subject in form.subjects()):
        form.number("", unit, value, positive=True)
    elif dimension == 2:
        axes = value.then(Binding(_principal_axes, lambda _, axes: _from_axes(*axes)))
        form.number("Along", unit, axes.then(item(0)), f"{unit.name} along the main axis")
        form.number("Across", unit, axes.then(item(1)), f"{unit.name} across the main axis")
        form.number("", DEGREES, axes.then(item(2)), "Of the main axis, counter-clockwise from x")
    else:
        for i, j in ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)):
            form.number(f"k {'xyz'[i]}{'xyz'[j]}", unit, value.then(_tensor_entry(i, j)))
    add_doubt_fields(form, key)


def _principal_axes(permeability: Permeability) -> tuple[float, float, float]:
    along, across, degrees = axes_of_tensor(permeability)
    return along, across, round(degrees, 9)


def _from_axes(along: float, across: float, degrees: float) -> np.ndarray:
    """Always a tensor, so that the three fields stay while two of them pass through equality."""
    along, across = as_positive(along, "along"), as_positive(across, "across")
    return permeability_tensor(tensor_from_axes(along, across, degrees), 2)


def _tensor_entry(i: int, j: int) -> Binding:
    def put(permeability: Permeability, value: float) -> np.ndarray:
        tensor = permeability_tensor(permeability, 3)
        tensor[i, j] = tensor[j, i] = value
        return tensor

    return Binding(lambda permeability: float(permeability_tensor(permeability, 3)[i, j]), put)
