"""The settings of a site: all that is not a part."""

from dataclasses import replace
from typing import Any

from barrier_gui.model import Aquifer, Model, ModelError
from barrier_gui.model.along_lines import as_along_line
from barrier_gui.model.values import as_permeability, as_positive
from barrier_gui.scripting.keywords import by_key, keyword, scaled
from barrier_gui.scripting.rasters import RasterFile, stored_raster

_AS_GIVEN = ("thickness", "porosity", "viscosity", "tolerance", "method", "snap", "name", "crs")
_MESH = {"mesh_size": "size", "max_nodes": "max_nodes"}
_AQUIFER = ("base", "top")


def with_settings(model: Model, settings: dict[str, Any]) -> Model:
    keys = ("permeability", *_AS_GIVEN, *_AQUIFER, "travel_times", *_MESH)
    values = by_key(settings, keys, model.units)
    changes = {key: values[key] for key in _AS_GIVEN if key in values}
    mesh = {key: values[name] for name, key in _MESH.items() if name in values}
    if levels := {key: values[key] for key in _AQUIFER if key in values}:
        changes["aquifer"] = _aquifer(model, levels)
    if "travel_times" in values:
        changes["travel_times"] = _seconds(model, values["travel_times"])
    model = replace(model, mesh=replace(model.mesh, **mesh), **changes)
    # This comes last, because a conductivity's unit depends on the viscosity.
    if values.get("permeability") is not None:
        if model.layers:
            cause = "would have no effect, since each layer of this site has its own"
            raise ModelError(keyword("permeability", model.units), cause)
        model = replace(model, permeability=_permeability(model, values["permeability"]))
    return model


def _permeability(model: Model, given: Any) -> Any:
    place = keyword("permeability", model.units)
    if isinstance(given, RasterFile):
        return stored_raster(given, "conductivity", model, place)
    return scaled(as_permeability(given, place), model.quantities.permeability.factor)


def _aquifer(model: Model, given: dict[str, Any]) -> Aquifer | None:
    levels: dict[str, Any] = dict(vars(model.aquifer)) if model.aquifer else {"base": None}
    for key, level in given.items():
        is_raster = isinstance(level, RasterFile)
        levels[key] = stored_raster(level, key, model, key) if is_raster else level
    if levels["base"] is not None:
        return Aquifer(**levels)
    if given.get("top") is not None:
        raise ModelError("base", "is missing; a top needs a base under it")
    return None


def _seconds(model: Model, times: Any) -> tuple[float, ...] | None:
    if times is None:
        return None
    checked = as_along_line(times, "travel_times")
    listed = checked if isinstance(checked, tuple) else (checked,)
    return tuple(as_positive(x, "travel_times") * model.quantities.time.factor for x in listed)
