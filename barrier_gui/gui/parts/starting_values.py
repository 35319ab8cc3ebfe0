"""Starting values for new parts, chosen so that each has a visible effect in any units."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from barrier_gui.model import Kind, Model, Unit
from barrier_gui.model.values import permeability_tensor

_APERTURE_SHARE = 1e-3  # of the domain's span
_BARRIER_STRENGTH = 10  # times the domain's own resistance


def mean_permeability(model: Model) -> float:
    """The geometric mean of the matrix's principal values."""
    values = np.linalg.eigvalsh(permeability_tensor(model.permeability, model.dimension))
    return float(np.exp(np.log(values).mean()))


def domain_resistance(model: Model) -> float:
    """μL/k: a barrier across the domain with this resistance halves the flow."""
    return model.viscosity * model.span / mean_permeability(model)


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


def _feature_values(model: Model, contrast: Callable[[float], float]) -> dict[str, Any]:
    """`contrast` turns the aperture's share of the span into the ratio of the permeabilities."""
    aperture = _rounded(_APERTURE_SHARE * model.span, model.quantities.length)
    permeability = mean_permeability(model) * contrast(aperture / model.span)
    return {
        "aperture": aperture,
        "permeability": _rounded(permeability, model.quantities.permeability),
    }


def _pumping_rate(model: Model) -> float:
    height = model.thickness if model.dimension == 2 else min(model.domain.bounds.extent) / 4
    return -_typical_flux(model) * model.span * height / 2


def _typical_flux(model: Model) -> float:
    held = [entry.pressure for entry in model.boundaries if entry.pressure is not None]
    inflow = max((abs(entry.inflow or 0) for entry in model.boundaries), default=0)
    drop = max(held, default=0) - min(held, default=0)
    resistance = domain_resistance(model)
    return drop / resistance or inflow or model.quantities.pressure.factor / resistance


def _rounded(stored: float, unit: Unit) -> float:
    """To one digit, as the user will see it."""
    shown = stored / unit.factor
    return round(shown, -math.floor(math.log10(abs(shown)))) * unit.factor


_TYPICAL: dict[str, Callable[[Model], float]] = {
    "permeability": lambda model: mean_permeability(model) / 10,
    "flow": _pumping_rate,
    "source": lambda model: 2 * _typical_flux(model) * model.thickness / model.span,
}
