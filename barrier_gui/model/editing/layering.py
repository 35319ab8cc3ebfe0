"""Giving a 2D site layers, and adding and removing one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from barrier_gui.model.editing.extrusion import SIDES_IN_SPACE, with_vertical
from barrier_gui.model.editing.vertices import vertices, with_vertices
from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.kinds import KINDS
from barrier_gui.model.layered_parts import IN_SPACE_ONLY
from barrier_gui.model.layers import Layer
from barrier_gui.model.problem import Model
from barrier_gui.model.values import Point


def with_one_layer(model: Model, layer: Layer, middle: Callable[[Point], float]) -> Model:
    """A 2D model as a layered site. `middle` gives the elevation half way up over a point."""
    if model.manufactured is not None:
        raise ModelError("", "a model with a closed-form solution holds in 2D only")

    def raised(part: Any) -> Any:
        return with_vertices(part, [(*point, middle(point)) for point in vertices(part)])

    lists: dict[str, Any] = {
        name: tuple(map(raised, getattr(model, name))) for name in IN_SPACE_ONLY
    }
    return replace(
        model,
        layers=(layer,),
        permeability=1.0,
        thickness=1.0,
        aquifer=None,
        uplifts=(),
        zones=tuple(z.with_values(permeability=with_vertical(z.permeability)) for z in model.zones),
        boundaries=tuple(
            replace(entry, side=entry.side and SIDES_IN_SPACE[entry.side])
            for entry in model.boundaries
        ),
        mesh=replace(model.mesh, size=None, refine=0),  # that of a plan may give millions of cells
        **lists,
    )


def with_layer_split(model: Model, position: int) -> Model:
    """In halves. Next to a raster, the lower one has no thickness until the upper is given less."""
    layers = list(model.layers or ())
    upper = layers[position]
    lower = replace(upper, top=None, name="")
    top = layers[position - 1].bottom if position else upper.top
    if isinstance(top, float) and isinstance(upper.bottom, float):
        upper = replace(upper, bottom=(top + upper.bottom) / 2)
    layers[position : position + 1] = upper, lower
    number = position + 1
    return _renumbered(model, layers, lambda a, b: (a + (a > number), b + (b >= number)))


def without_layer(model: Model, position: int) -> Model:
    """The layer below takes its place. Without the lowest, the site is thinner."""
    layers = list(model.layers or ())
    if len(layers) == 1:
        raise ModelError("", "a layered site needs one layer at least")
    gone, number = layers.pop(position), position + 1
    if position == 0:
        layers[0] = replace(layers[0], top=gone.top)
    return _renumbered(model, layers, lambda a, b: (a - (a > number), b - (b >= number)))


def _renumbered(
    model: Model, layers: list[Layer], renumber: Callable[[int, int], tuple[int, int]]
) -> Model:
    """With these layers, and each part in the same rock as before."""
    lists: dict[str, Any] = {name: list(getattr(model, name)) for name in KINDS}
    for name, parts in lists.items():
        for position, part in enumerate(parts):
            if (extent := getattr(part, "extent", None)) and extent.layers:
                first, last = renumber(*extent.layers)
                if first > last:
                    label = model.label(PartRef(name, position))
                    raise ModelError("", f"{label} lies in that layer alone; change it first")
                parts[position] = replace(part, extent=replace(extent, layers=(first, last)))
    return replace(model, layers=tuple(layers), **lists)
