"""The rough size of a model's flow, known without a solve. Starting values follow from it."""

import numpy as np

from barrier_gui.layers import drawable, layered_solid
from barrier_gui.model import Model, ModelError, Raster
from barrier_gui.model.units import WATER_WEIGHT
from barrier_gui.model.values import permeability_tensor
from barrier_gui.rasters import read_grid, typical_permeability


def mean_permeability(model: Model) -> float:
    """The geometric mean of the matrix's principal values; with layers, the mean along them."""
    if model.layers:
        along = [permeability_tensor(layer.permeability, 3)[0, 0] for layer in model.layers]
        return float(np.average(along, weights=layered_solid(drawable(model)).thicknesses))
    values = np.linalg.eigvalsh(permeability_tensor(typical_permeability(model), model.dimension))
    return float(np.exp(np.log(values).mean()))


def domain_resistance(model: Model) -> float:
    """μL/k: a barrier across the domain with this resistance halves the flow."""
    return model.viscosity * model.span / mean_permeability(model)


def level_range(model: Model) -> tuple[float, float]:
    """The lowest and the highest pressure that any part holds, or else a plausible one."""
    holders = model.boundaries + model.wells + model.rivers + model.leakage
    if held := [part.pressure for part in holders if part.pressure is not None]:
        return float(np.hstack(held).min()), float(np.hstack(held).max())
    base, top = _aquifer_elevations(model)
    level = 0 if base is None else base + model.thickness if top is None else (base + top) / 2
    return level * WATER_WEIGHT, level * WATER_WEIGHT


def flowing_thickness(model: Model) -> float:
    """Under a water table, the saturated thickness at the middle of the levels."""
    if model.layers:
        return float(layered_solid(drawable(model)).thicknesses.sum())
    base, top = _aquifer_elevations(model)
    if base is None:
        return model.thickness
    water_table = sum(level_range(model)) / 2 / WATER_WEIGHT
    saturated = (water_table if top is None else min(water_table, top)) - base
    return saturated if saturated > 0 else model.thickness


def pressure_drop(model: Model) -> float:
    """The difference in pressure that drives the flow; in still water, a metre of head."""
    low, high = level_range(model)
    resistance = domain_resistance(model)
    recharge = sum(
        (_typical(source.rate, model, f"sources[{i}].rate") or 0)
        * (source.region or model.domain).measure
        for i, source in enumerate(model.sources)
    )
    mound = abs(recharge) / model.domain.measure * model.span / flowing_thickness(model) / 8
    inflow = max((abs(entry.inflow or 0) for entry in model.boundaries), default=0)
    still = 1 if model.units.system == "none" else WATER_WEIGHT
    return max(high - low, mound * resistance) or inflow * resistance or still


def safe_drawdown(model: Model) -> float:
    """The `pressure_drop`, or less where that would drain an unconfined aquifer."""
    if model.aquifer is None:
        return pressure_drop(model)
    return min(pressure_drop(model), flowing_thickness(model) * WATER_WEIGHT / 4)


def _aquifer_elevations(model: Model) -> tuple[float | None, float | None]:
    if model.aquifer is None:
        return None, None
    return _typical(model.aquifer.base, model), _typical(model.aquifer.top, model)


def _typical(value: float | Raster | None, model: Model, place: str = "aquifer") -> float | None:
    try:
        return read_grid(value, model, place).typical if isinstance(value, Raster) else value
    except ModelError:  # the solver reports it
        return None
