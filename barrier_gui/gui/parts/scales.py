"""The rough size of a model's flow, known without a solve. Starting values follow from it."""

import numpy as np

from barrier_gui.model import Model, Raster
from barrier_gui.model.units import WATER_WEIGHT
from barrier_gui.model.values import permeability_tensor


def mean_permeability(model: Model) -> float:
    """The geometric mean of the matrix's principal values."""
    permeability = 1.0 if isinstance(model.permeability, Raster) else model.permeability
    values = np.linalg.eigvalsh(permeability_tensor(permeability, model.dimension))
    return float(np.exp(np.log(values).mean()))


def domain_resistance(model: Model) -> float:
    """μL/k: a barrier across the domain with this resistance halves the flow."""
    return model.viscosity * model.span / mean_permeability(model)


def level_range(model: Model) -> tuple[float, float]:
    """The lowest and the highest pressure that any part holds; zeros if none holds one."""
    holders = model.boundaries + model.wells + model.rivers + model.leakage
    levels = np.hstack([part.pressure for part in holders if part.pressure is not None] or [0.0])
    return float(levels.min()), float(levels.max())


def flowing_thickness(model: Model) -> float:
    return model.thickness


def pressure_drop(model: Model) -> float:
    """The difference in pressure that drives the flow. In still water, a small round one."""
    low, high = level_range(model)
    inflow = max((abs(entry.inflow or 0) for entry in model.boundaries), default=0)
    step = 1 if model.units.system == "none" else WATER_WEIGHT
    return high - low or inflow * domain_resistance(model) or step
