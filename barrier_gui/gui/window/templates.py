"""The models that File > New starts from. Each solves as it is."""

from barrier_gui.model import Boundary, Box, Model, Probe, Units
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.units import WATER_VISCOSITY

TEMPLATES = {
    "square": "2D, &without dimensions",
    "head": "2D site in &head units",
    "pressure": "2D site in &pressure units",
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
    return _left_to_right(Box((0, 0, 0), (1, 1, 1)), Units(), 1, 1, 0)


def _left_to_right(
    domain: Box, units: Units, permeability: float, left: float, right: float, thickness: float = 1
) -> Model:
    """The values are in the units shown. A site, which has real units, gets a tolerance."""
    viscosity = 1.0 if units.system == "none" else WATER_VISCOSITY
    quantities = units.quantities(viscosity, domain.dimension)
    middle = [size / 2 for size in domain.high[1:]]
    return Model(
        domain,
        permeability=permeability * quantities.permeability.factor,
        viscosity=viscosity,
        thickness=thickness,
        boundaries=(
            Boundary(side="left", pressure=left * quantities.pressure.factor),
            Boundary(side="right", pressure=right * quantities.pressure.factor),
        ),
        probes=(Probe(((0, *middle), (domain.high[0], *middle))),),
        tolerance=None if units.system == "none" else DEFAULT_TOLERANCE,
        units=units,
    )
