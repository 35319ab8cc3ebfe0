"""Every kind of part, declared once. docs/adding-a-part.md explains how to add one."""

from dataclasses import dataclass
from typing import Annotated

from barrier_gui.model.errors import ModelError
from barrier_gui.model.kind import DerivedValue, Kind
from barrier_gui.model.parts import (
    Geometry,
    LinePart,
    OutlinePart,
    PointPart,
    RegionPart,
    SurfacePart,
    Value,
)
from barrier_gui.model.regions import Box, Region
from barrier_gui.model.values import (
    Permeability,
    Point,
    Points,
    Triangles,
    as_permeability,
    as_positive,
)


@dataclass(frozen=True)
class Feature(SurfacePart):
    """A barrier or a fracture."""

    points: Points
    aperture: Annotated[float, Value("length", "Aperture", as_positive)]
    permeability: Annotated[float, Value("permeability", check=as_positive)]
    name: str = ""
    triangles: Triangles = ()

    def resistance(self, viscosity: float) -> float:
        """R = μa/k: the pressure jump per unit flux across it, as a barrier."""
        return viscosity * self.aperture / self.permeability

    def conductance(self, viscosity: float) -> float:
        """ak/μ: the flow along it per unit pressure gradient, as a fracture."""
        return self.aperture * self.permeability / viscosity

    def with_resistance(self, viscosity: float, resistance: float) -> "Feature":
        return self.with_values(permeability=viscosity * self.aperture / resistance)

    def with_conductance(self, viscosity: float, conductance: float) -> "Feature":
        return self.with_values(permeability=viscosity * conductance / self.aperture)


@dataclass(frozen=True)
class Zone(RegionPart):
    """A region with its own permeability. A later zone overrides an earlier one."""

    region: Region
    permeability: Annotated[Permeability, Value("permeability", check=as_permeability)]
    name: str = ""


@dataclass(frozen=True)
class Source(RegionPart):
    """Recharge: flow added per unit area (2D) or volume (3D), in a region or everywhere."""

    rate: Annotated[float, Value("source", hint="Negative takes water out.")]
    region: Region | None = None
    name: str = ""


@dataclass(frozen=True)
class Boundary(OutlinePart):
    """A fixed pressure or an inflow. Where two select the same stretch, the later one holds."""

    side: str | None = None
    box: Box | None = None
    line: Points | None = None
    pressure: Annotated[float | None, Value("pressure")] = None
    inflow: Annotated[
        float | None, Value("velocity", "Inflow", hint="Flow per unit of boundary, positive inward")
    ] = None
    name: str = ""

    def check_together(self) -> None:
        if (self.pressure is None) == (self.inflow is None):
            raise ModelError("", "needs exactly one of pressure and inflow")


@dataclass(frozen=True)
class Well(PointPart):
    """A point source; `rate` is positive for injection."""

    point: Point
    rate: Annotated[float, Value("flow", "Rate", hint="Negative pumps, and positive injects.")]
    name: str = ""


@dataclass(frozen=True)
class Probe(LinePart):
    """A polyline along which the pressure is plotted."""

    points: Points
    name: str = ""

    def check_together(self) -> None:
        if len(set(self.points)) == 1:
            raise ModelError("points", "a probe needs two different points")


@dataclass(frozen=True)
class Particle(PointPart):
    """The point from which a flow path is traced."""

    point: Point
    name: str = ""


_RESISTANCE = DerivedValue(
    Value(
        "resistance",
        check=as_positive,
        hint="R = μa/k, the jump per unit flux across it. Typing one sets the permeability.",
        key="resistance",
        is_required=False,
    ),
    Feature.resistance,
    Feature.with_resistance,
)
_CONDUCTANCE = DerivedValue(
    Value(
        "conductance",
        check=as_positive,
        hint="ak/μ, the flow along it per unit gradient. Typing one sets the permeability.",
        key="conductance",
        is_required=False,
    ),
    Feature.conductance,
    Feature.with_conductance,
)

KINDS: dict[str, Kind] = {
    kind.collection: kind
    for kind in (
        Kind("zones", "zone", Zone),
        Kind("barriers", "barrier", Feature, derived=(_RESISTANCE,)),
        Kind("fractures", "fracture", Feature, derived=(_CONDUCTANCE,)),
        Kind("boundaries", "boundary", Boundary),
        Kind("wells", "well", Well),
        Kind("sources", "source", Source),
        Kind("probes", "probe", Probe, changes_physics=False),
        Kind("particles", "particle", Particle, changes_physics=False),
    )
}
FEATURES = tuple(name for name, kind in KINDS.items() if kind.part_class is Feature)


def collections_of(geometry: Geometry) -> tuple[str, ...]:
    return tuple(name for name, kind in KINDS.items() if kind.geometry == geometry)
