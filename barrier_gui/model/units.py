"""The units in which a model is shown and exported.

A model always holds consistent numbers (SI, where it has units at all), so that changing a unit
cannot change the physics. Head is p/ρg, and hydraulic conductivity is kρg/μ.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from barrier_gui.model.values import as_choice

WATER_WEIGHT = 9806.65  # ρg in Pa/m
WATER_VISCOSITY = 1e-3  # Pa·s
SYSTEMS = ("none", "pressure", "head")
PRESSURE_UNITS = {"Pa": 1.0, "bar": 1e5}
PERMEABILITY_UNITS = {"m2": 1.0, "mD": 9.869233e-16}
TIME_UNITS = {"s": 1.0, "d": 86400.0}
STORAGE_UNITS = ("storativity", "specific")
YEAR = 365.25 * TIME_UNITS["d"]


class Unit(NamedTuple):
    """How one quantity is shown: a stored value is the shown one times `factor`."""

    name: str
    symbol: str = ""
    factor: float = 1.0

    def label(self, name: str = "") -> str:
        """A caption such as ``Head (m)``; `name` replaces the quantity's own."""
        name = name or self.name
        return f"{name} ({self.symbol})" if self.symbol else name

    def format(self, stored: float, digits: int = 4) -> str:
        rounded = float(f"{stored / self.factor:.{digits}g}")  # so that 160 is not 1.6e+02
        return f"{rounded:.{max(digits, 6)}g} {self.symbol}".rstrip()

    def format_range(self, low: float, high: float) -> str:
        digits = digits_between(low, high)
        return f"{self._replace(symbol='').format(low, digits)} to {self.format(high, digits)}"


def digits_between(low: float, high: float) -> int:
    """Enough to tell the two apart."""
    size = max(abs(low), abs(high))
    return 3 + sum(0 < high - low < share * size for share in (0.05, 5e-3, 5e-4, 5e-5))


class Quantities(NamedTuple):
    length: Unit
    pressure: Unit
    permeability: Unit
    viscosity: Unit
    velocity: Unit
    flow: Unit
    source: Unit
    resistance: Unit
    conductance: Unit
    time: Unit
    porosity: Unit
    storage: Unit


@dataclass(frozen=True)
class Units:
    """`pressure` and `permeability` apply to the pressure system, and `time` to both real ones.

    `storage` applies to the head system.
    """

    system: str = "none"
    pressure: str = "Pa"
    permeability: str = "m2"
    time: str = "s"
    storage: str = "storativity"

    def __post_init__(self) -> None:
        as_choice(self.system, "system", SYSTEMS)
        as_choice(self.pressure, "pressure", tuple(PRESSURE_UNITS))
        as_choice(self.permeability, "permeability", tuple(PERMEABILITY_UNITS))
        as_choice(self.time, "time", tuple(TIME_UNITS))
        as_choice(self.storage, "storage", STORAGE_UNITS)

    @lru_cache(maxsize=64)  # noqa: B019  # there are only a few different units
    def quantities(self, viscosity: float, dimension: int, thickness: float = 0.0) -> Quantities:
        """Only a confined aquifer in plan has the `thickness` that a storativity needs."""
        time, seconds = self.time, TIME_UNITS[self.time]
        if self.system == "head":
            pressure = Unit("Head", "m", WATER_WEIGHT)
            permeability = Unit("Conductivity", f"m/{time}", viscosity / WATER_WEIGHT / seconds)
            resistance_symbol, conductance_symbol = time, f"m²/{time}"
            storage = Unit("Specific storage", "1/m", 1 / WATER_WEIGHT)
            if thickness and self.storage == "storativity":
                storage = Unit("Storativity", "", 1 / (WATER_WEIGHT * thickness))
        else:
            pressure = Unit("Pressure", self.pressure, PRESSURE_UNITS[self.pressure])
            symbol = self.permeability.replace("2", "²")
            permeability = Unit("Permeability", symbol, PERMEABILITY_UNITS[self.permeability])
            storage = Unit("Storage", f"1/{self.pressure}", 1 / pressure.factor)
            resistance_symbol = f"{self.pressure}·{time}/m"
            conductance_symbol = f"m³/({self.pressure}·{time})"
        source = ("Recharge", f"m/{time}") if dimension == 2 else ("Source", f"1/{time}")
        quantities = Quantities(
            length=Unit("Length", "m"),
            pressure=pressure,
            permeability=permeability,
            viscosity=Unit("Viscosity", "Pa·s"),
            velocity=Unit("Darcy flux", f"m/{time}", 1 / seconds),
            flow=Unit("Flow", f"m³/{time}", 1 / seconds),
            source=Unit(*source, 1 / seconds),
            resistance=Unit("Resistance", resistance_symbol, pressure.factor * seconds),
            conductance=Unit("Conductance", conductance_symbol, 1 / (pressure.factor * seconds)),
            time=Unit("Time", time, seconds),
            porosity=Unit("Porosity"),
            storage=storage,
        )
        if self.system == "none":
            return Quantities(*(Unit(unit.name) for unit in quantities))
        return quantities
