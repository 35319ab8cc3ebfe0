"""Starting values for new parts, chosen so that each has a visible effect in any units."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from barrier_gui.gui.parts.scales import (
    domain_resistance,
    flowing_thickness,
    level_range,
    mean_permeability,
    pressure_drop,
    safe_drawdown,
)
from barrier_gui.model import Kind, Model, Unit
from barrier_gui.model.units import WATER_WEIGHT

_APERTURE_SHARE = 1e-3  # of the domain's span
_BARRIER_STRENGTH = 10  # times the domain's own resistance
_RIVER_WIDTH_SHARE = 1e-2  # of the domain's span
_RIVER_STRENGTH = 20  # the bed of a river across the domain conducts this many times as the rock
_LEAKAGE_FACTOR_SHARE = 0.25  # of the domain's span
_WELL_RADIUS = 0.1  # m


def typical_values(model: Model, kind: Kind) -> dict[str, Any]:
    """For each required value, one that suits its quantity."""
    return {
        value.key: _rounded(_TYPICAL[value.quantity](model), value.unit(model.quantities))
        for value in kind.values
        if value.is_required
    }


def barrier_values(model: Model, kind: Kind) -> dict[str, Any]:
    return _feature_values(model, lambda share: share / _BARRIER_STRENGTH)


def fracture_values(model: Model, kind: Kind) -> dict[str, Any]:
    """It conducts as much as the whole domain does."""
    return _feature_values(model, lambda share: 1 / share)


def river_values(model: Model, kind: Kind) -> dict[str, Any]:
    """It lies as low as any water in the model, and so gains. Its bed is that of the last river."""
    low, high = level_range(model)
    stage = low - _step(model) if model.has_level and low == high else low
    if model.rivers:
        last = model.rivers[-1]
        return {"pressure": stage, "width": last.width, "resistance": last.resistance}
    width = _rounded(_RIVER_WIDTH_SHARE * model.span, model.quantities.length)
    resistance = domain_resistance(model) * width / flowing_thickness(model) / _RIVER_STRENGTH
    resistance = _rounded(resistance, model.quantities.resistance)
    return {"pressure": stage, "width": width, "resistance": resistance}


def leakage_values(model: Model, kind: Kind) -> dict[str, Any]:
    """It lies as high as any water in the model, and so feeds it."""
    low, high = level_range(model)
    level = high + _step(model) if model.has_level and low == high else high
    resistance = domain_resistance(model) * model.span / flowing_thickness(model)
    resistance *= _LEAKAGE_FACTOR_SHARE**2
    return {"pressure": level, "resistance": _rounded(resistance, model.quantities.resistance)}


def well_values(model: Model, kind: Kind) -> dict[str, Any]:
    """Those of the last well, if there is one."""
    if model.wells:
        return _starting_radius(model) | kind.values_of(model.wells[-1])
    return pumped_well_values(model)


def pumped_well_values(model: Model) -> dict[str, Any]:
    return _starting_radius(model) | {"rate": _rounded(_pumping_rate(model), model.quantities.flow)}


def held_well_values(model: Model) -> dict[str, Any]:
    """It lies below all other water, and so pumps."""
    thin = {"radius": _rounded(_APERTURE_SHARE * model.span, model.quantities.length)}
    return (_starting_radius(model) or thin) | {"pressure": level_range(model)[0] - _step(model)}


def starting_base(model: Model) -> float:
    """The elevation over which the lowest water stands as deep as the model is thick."""
    lowest = level_range(replace(model, aquifer=None))[0] / WATER_WEIGHT
    return round(lowest - model.thickness, 2 - math.floor(math.log10(model.thickness)))


def _starting_radius(model: Model) -> dict[str, float]:
    return {} if model.units.system == "none" else {"radius": _WELL_RADIUS}


def _step(model: Model) -> float:
    """A round difference in level that makes water flow."""
    return _rounded(safe_drawdown(model), model.quantities.pressure)


def _feature_values(model: Model, contrast: Callable[[float], float]) -> dict[str, Any]:
    """`contrast` turns the aperture's share of the span into the ratio of the permeabilities."""
    aperture = _rounded(_APERTURE_SHARE * model.span, model.quantities.length)
    permeability = mean_permeability(model) * contrast(aperture / model.span)
    return {
        "aperture": aperture,
        "permeability": _rounded(permeability, model.quantities.permeability),
    }


def _pumping_rate(model: Model) -> float:
    is_flat = model.domain.dimension == 2
    height = flowing_thickness(model) if is_flat else min(model.domain.bounds.extent) / 4
    return -safe_drawdown(model) / domain_resistance(model) * model.span * height / 2


def _typical_flux(model: Model) -> float:
    return pressure_drop(model) / domain_resistance(model)


def _rounded(stored: float, unit: Unit) -> float:
    """To one digit, as the user will see it."""
    shown = stored / unit.factor
    return round(shown, -math.floor(math.log10(abs(shown)))) * unit.factor


_TYPICAL: dict[str, Callable[[Model], float]] = {
    "permeability": lambda model: mean_permeability(model) / 10,
    "flow": _pumping_rate,
    "source": lambda model: 2 * _typical_flux(model) * flowing_thickness(model) / model.span,
}
