"""The models that File > New starts from. Each solves as it is."""

from dataclasses import replace

import numpy as np

from barrier_gui.model import Boundary, Box, Layer, Model, Units
from barrier_gui.model.editing.automatic_probe import automatic_probe
from barrier_gui.model.editing.layering import with_one_layer
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.units import WATER_VISCOSITY
from barrier_gui.model.values import as_permeability

_LAYERED_TOLERANCE = 0.03  # level edges make 1% costly
TEMPLATES = {
    "square": "2D, &without dimensions",
    "head": "2D site in &head units",
    "pressure": "2D site in &pressure units",
    "layers": "&Layered site",
    "block": "&3D block",
}


def new_model(template: str) -> Model:
    match template:
        case "square":
            return _left_to_right(Box((0, 0), (1, 1)), Units(), 1, 1, 0)
        case "head":
            return _left_to_right(Box((0, 0), (1000, 800)), Units("head", time="d"), 10, 50, 45, 20)
        case "pressure":
            units = Units("pressure", "bar", "mD", "d")
            return _left_to_right(Box((0, 0), (1000, 800)), units, 100, 210, 200, 20)
        case "layers":
            return _layered_site()
    return _left_to_right(Box((0, 0, 0), (1, 1, 1)), Units(), 1, 1, 0)


def _layered_site() -> Model:
    plan = _left_to_right(Box((0, 0), (3000, 2000)), Units("head", time="d"), 10, 70, 65)
    unit = plan.quantities.permeability.factor
    layers = [
        Layer(bottom, as_permeability(np.diag([along, along, across]) * unit, name), name, top)
        for name, top, bottom, along, across in (
            ("Upper aquifer", 60, 35, 20, 2),
            ("Aquitard", None, 25, 0.01, 0.01),
            ("Lower aquifer", None, 0, 10, 1),
        )
    ]
    site = with_one_layer(plan, layers[0], lambda point: 47.5)
    return replace(site, layers=tuple(layers), tolerance=_LAYERED_TOLERANCE)


def _left_to_right(
    domain: Box, units: Units, permeability: float, left: float, right: float, thickness: float = 1
) -> Model:
    """The values are in the units shown. A site, which has real units, gets a tolerance."""
    viscosity = 1.0 if units.system == "none" else WATER_VISCOSITY
    quantities = units.quantities(viscosity, domain.dimension)
    return Model(
        domain,
        permeability=permeability * quantities.permeability.factor,
        viscosity=viscosity,
        thickness=thickness,
        boundaries=(
            Boundary(side="left", pressure=left * quantities.pressure.factor),
            Boundary(side="right", pressure=right * quantities.pressure.factor),
        ),
        probes=(automatic_probe(domain),),
        tolerance=None if units.system == "none" else DEFAULT_TOLERANCE,
        units=units,
    )
