"""Starting values for new parts, chosen so that each has a visible effect in any units."""

import math
from dataclasses import replace

import numpy as np

from barrier_gui.model import Feature, Model, Point, Points, Region, Source, Unit, Well, Zone
from barrier_gui.model.construct import Triangles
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


def new_feature(
    model: Model, collection: str, points: Points, triangles: Triangles = ()
) -> Feature:
    """Like the last of its kind, if there is one."""
    if existing := getattr(model, collection):
        return replace(existing[-1], points=points, triangles=triangles, name="")
    aperture = _rounded(_APERTURE_SHARE * model.span, model.quantities.length)
    share = aperture / model.span
    contrast = share / _BARRIER_STRENGTH if collection == "barriers" else 1 / share
    permeability = _rounded(mean_permeability(model) * contrast, model.quantities.permeability)
    return Feature(points, aperture, permeability, triangles=triangles)


def new_zone(model: Model, region: Region) -> Zone:
    return Zone(region, _rounded(mean_permeability(model) / 10, model.quantities.permeability))


def new_well(model: Model, point: Point) -> Well:
    """A pumping well."""
    reach = model.thickness if model.dimension == 2 else min(model.domain.bounds.extent) / 4
    rate = _rounded(_typical_flux(model) * model.span * reach / 2, model.quantities.flow)
    return Well(point, model.wells[-1].rate if model.wells else -rate)


def new_source(model: Model, region: Region | None) -> Source:
    rate = 2 * _typical_flux(model) * model.thickness / model.span
    return Source(_rounded(rate, model.quantities.source), region)


def _typical_flux(model: Model) -> float:
    held = [entry.pressure for entry in model.boundaries if entry.pressure is not None]
    inflow = max((abs(entry.inflow or 0) for entry in model.boundaries), default=0)
    drop = max(held, default=0) - min(held, default=0)
    resistance = domain_resistance(model)
    return drop / resistance or inflow or model.quantities.pressure.factor / resistance


def _rounded(stored: float, unit: Unit) -> float:
    """To one digit, as the user will see it."""
    shown = stored / unit.factor
    return round(shown, -math.floor(math.log10(shown))) * unit.factor
