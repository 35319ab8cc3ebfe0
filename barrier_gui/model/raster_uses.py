"""Where a model takes its values from rasters."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from barrier_gui.model.problem import Model
from barrier_gui.model.raster import Raster


def with_rasters(model: Model, change: Callable[[Raster], Raster]) -> Model:
    """The model with `change` applied to each of its rasters."""

    def changed(holder: Any) -> Any:
        values = vars(holder).items()
        rasters = {key: change(value) for key, value in values if isinstance(value, Raster)}
        return replace(holder, **rasters) if rasters else holder

    if not model.rasters:
        return model
    aquifer = model.aquifer and changed(model.aquifer)
    layers = model.layers and tuple(map(changed, model.layers))
    sources = tuple(map(changed, model.sources))
    return replace(changed(model), aquifer=aquifer, sources=sources, layers=layers)
