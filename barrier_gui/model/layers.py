"""The layers of a site, and how far a part that is drawn in plan reaches through them."""

from collections.abc import Sequence
from dataclasses import dataclass

from barrier_gui.model.errors import ModelError
from barrier_gui.model.limits import MAX_LAYERS
from barrier_gui.model.raster import Raster, as_number_or_raster
from barrier_gui.model.values import (
    Permeability,
    as_list,
    as_number,
    as_permeability,
    as_porosity,
    as_positive,
    as_text,
    as_whole,
    assign,
)

_FLATTEST_DIP = 5.0  # degrees


@dataclass(frozen=True)
class Layer:
    """Elevations are in m. Only the first layer has a `top`; the rest begin at the last bottom.

    `storage` is in 1/Pa; without it, the model's own holds.
    """

    bottom: float | Raster
    permeability: Permeability
    name: str = ""
    top: float | Raster | None = None
    porosity: float | None = None
    storage: float | None = None

    def __post_init__(self) -> None:
        assign(
            self,
            bottom=as_number_or_raster(self.bottom, "bottom"),
            permeability=as_permeability(self.permeability, "permeability"),
            name=as_text(self.name, "name"),
            top=None if self.top is None else as_number_or_raster(self.top, "top"),
            porosity=None if self.porosity is None else as_porosity(self.porosity, "porosity"),
            storage=None if self.storage is None else as_positive(self.storage, "storage"),
        )
        if isinstance(self.permeability, tuple) and len(self.permeability) != 3:
            raise ModelError("permeability", "must be a number, or a tensor of 3 by 3")


@dataclass(frozen=True)
class Extent:
    """A range of `layers`, counted from 1, or of elevations in m. What is not given is the site's.

    A trace dips at `dip` degrees, to the right of the way from its first point to its last. It is
    drawn where it meets, or would meet, the top of the site.
    """

    layers: tuple[int, int] | None = None
    top: float | None = None
    bottom: float | None = None
    dip: float = 90.0

    def __post_init__(self) -> None:
        top = None if self.top is None else as_number(self.top, "top")
        bottom = None if self.bottom is None else as_number(self.bottom, "bottom")
        assign(self, top=top, bottom=bottom, dip=as_number(self.dip, "dip"))
        if top is not None and bottom is not None and bottom >= top:
            raise ModelError("bottom", f"must lie below the top, {top:g}, but is {bottom:g}")
        if not _FLATTEST_DIP <= self.dip <= 180 - _FLATTEST_DIP:
            cause = f"must be from {_FLATTEST_DIP:g} to {180 - _FLATTEST_DIP:g} degrees"
            raise ModelError("dip", f"{cause}, not {self.dip:g}")
        if self.layers is not None:
            given = as_list(self.layers, "layers", "the first and the last layer's numbers")
            numbers = tuple(as_whole(each, "layers", MAX_LAYERS, least=1) for each in given)
            if len(numbers) != 2 or numbers[0] > numbers[1]:
                raise ModelError("layers", "must be the first layer's number, and then the last's")
            if top is not None or bottom is not None:
                raise ModelError("layers", "cannot be given together with a top or a bottom")
            assign(self, layers=numbers)


def check_layers(layers: Sequence[Layer]) -> None:
    """Where a surface is a raster, only a solve can tell whether two cross."""
    if not 1 <= len(layers) <= MAX_LAYERS:
        raise ModelError("layers", f"must be from 1 to {MAX_LAYERS}, not {len(layers)}")
    if layers[0].top is None:
        raise ModelError("layers[0].top", "is missing")
    above = layers[0].top if isinstance(layers[0].top, float) else float("inf")
    for position, layer in enumerate(layers):
        if position and layer.top is not None:
            raise ModelError(f"layers[{position}].top", "is the bottom of the layer above; omit it")
        if isinstance(layer.bottom, float):
            if layer.bottom > above:
                cause = (
                    f"must not lie above the surface over it, {above:g}, but is {layer.bottom:g}"
                )
                raise ModelError(f"layers[{position}].bottom", cause)
            above = layer.bottom
    if layers[-1].bottom == layers[0].top:
        raise ModelError(
            f"layers[{len(layers) - 1}].bottom", "must lie below the first layer's top"
        )
