"""Every kind of part, declared once. docs/adding-a-part.md explains how to add one."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np

from barrier_gui.model.along_lines import AlongLine, as_along_line
from barrier_gui.model.errors import ModelError
from barrier_gui.model.kind import DerivedValue, Kind
from barrier_gui.model.layers import Extent
from barrier_gui.model.parts import (
    Geometry,
    LinePart,
    OutlinePart,
    PointPart,
    RegionPart,
    Scheduled,
    SurfacePart,
    Value,
)
from barrier_gui.model.raster import Raster, as_number_or_raster
from barrier_gui.model.regions import Box, Region
from barrier_gui.model.series import Series, as_series
from barrier_gui.model.values import (
    Permeability,
    Point,
    Points,
    Triangles,
    as_choice,
    as_permeability,
    as_porosity,
    as_positive,
    assign,
)

DIRECTIONS = ("forward", "backward")


@dataclass(frozen=True)
class Feature(SurfacePart):
    """A barrier or a fracture."""

    points: Points
    aperture: Annotated[float, Value("length", "Aperture", as_positive)]
    permeability: Annotated[float, Value("permeability", check=as_positive)]
    name: str = ""
    triangles: Triangles = ()
    extent: Extent | None = None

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
    porosity: Annotated[float | None, Value("porosity", check=as_porosity)] = None
    extent: Extent | None = None
    storage: Annotated[float | None, Value("storage", check=as_positive)] = None
    specific_yield: Annotated[float | None, Value("porosity", "Specific yield", as_porosity)] = None


@dataclass(frozen=True)
class Source(Scheduled, RegionPart):
    """Recharge: flow added per unit area (2D) or volume (3D), in a region or everywhere."""

    rate: Annotated[
        float | Raster, Value("source", check=as_number_or_raster, hint="Negative takes water out.")
    ]
    region: Region | None = None
    name: str = ""
    schedule: Series = ()

    def check_together(self) -> None:
        if self.schedule and isinstance(self.rate, Raster):
            raise ModelError("schedule", "cannot go with a raster; add a second source that has it")


@dataclass(frozen=True)
class Boundary(Scheduled, OutlinePart):
    """A pressure or an inflow. Where two select the same stretch, the later one holds.

    With a `resistance`, the pressure is not fixed: (pressure − p)/resistance enters per unit area.
    """

    side: str | None = None
    box: Box | None = None
    line: Points | None = None
    pressure: Annotated[AlongLine | None, Value("pressure", check=as_along_line)] = None
    inflow: Annotated[
        float | None, Value("velocity", "Inflow", hint="Flow per unit of boundary, positive inward")
    ] = None
    name: str = ""
    resistance: Annotated[
        float | None, Value("resistance", check=as_positive, hint="Of a bank or a skin, if any")
    ] = None
    extent: Extent | None = None
    schedule: Series = ()

    @property
    def is_fixed(self) -> bool:
        """Whether it holds the pressure itself, with no resistance between."""
        return self.pressure is not None and self.resistance is None

    def check_together(self) -> None:
        if (self.pressure is None) == (self.inflow is None):
            raise ModelError("", "needs exactly one of pressure and inflow")
        if self.resistance is not None and self.pressure is None:
            raise ModelError("resistance", "goes with a pressure, not with an inflow")


@dataclass(frozen=True)
class Well(Scheduled, PointPart):
    """It has a `rate`, positive for injection, or holds a `pressure`. With no radius it is a point.

    At a point in space its radius is that of a sphere. In a layered site, one that is drawn in
    plan has a screen over its `extent`.
    """

    point: Point
    rate: Annotated[
        float | None, Value("flow", "Rate", hint="Negative pumps, and positive injects.")
    ] = None
    name: str = ""
    pressure: Annotated[float | None, Value("pressure")] = None
    radius: Annotated[float | None, Value("length", "Radius", as_positive)] = None
    extent: Extent | None = None
    schedule: Series = ()

    def check_together(self) -> None:
        if self.rate is None and self.pressure is None:
            raise ModelError("rate", "is missing")
        if self.rate is not None and self.pressure is not None:
            raise ModelError("", "needs exactly one of rate and pressure")
        if self.pressure is not None and self.radius is None:
            raise ModelError("radius", "is missing; it sets the rate of a well with a pressure")


@dataclass(frozen=True)
class River(Scheduled, LinePart):
    """Per unit length, width·(pressure − p)/resistance enters, where p is at least the `floor`.

    A drain is a river whose floor is its pressure.
    """

    points: Points
    pressure: Annotated[AlongLine, Value("pressure", "Stage", as_along_line)]
    width: Annotated[float, Value("length", "Width", as_positive)]
    resistance: Annotated[
        float,
        Value("resistance", check=as_positive, hint="The bed's thickness over its conductivity"),
    ]
    floor: Annotated[
        AlongLine | None,
        Value("pressure", "Floor", as_along_line, "Below this level, it loses no faster."),
    ] = None
    name: str = ""
    schedule: Series = ()

    def holding(self, value: float) -> Self:
        """A drain's floor moves with its level."""
        moved = replace(self, floor=None, schedule=())._shifted(value)
        return replace(moved, floor=moved.pressure if self.is_drain else self.floor)

    @property
    def is_drain(self) -> bool:
        return self.floor is not None and bool(np.all(np.equal(self.floor, self.pressure)))

    def check_together(self) -> None:
        if len(set(self.points)) == 1:
            raise ModelError("points", "a river needs two different points")
        if self.floor is not None and (is_above := np.greater(self.floor, self.pressure)).any():
            where = f" at point {is_above.argmax() + 1}" if is_above.ndim else ""
            raise ModelError("floor", f"must not lie above the stage, but does{where}")
        if self.schedule and self.floor is not None and not self.is_drain:
            time, lowest = min(self.schedule, key=lambda pair: pair[1])
            if np.any(np.subtract(self.pressure, self.floor) < self.scheduled_value - lowest):
                raise ModelError("schedule", f"takes the stage below the floor at time {time:g}")


@dataclass(frozen=True)
class Leakage(Scheduled, RegionPart):
    """Per unit area, (pressure − p)/resistance enters through a covering layer or a lake's bed."""

    pressure: Annotated[float, Value("pressure", hint="That above the covering layer")]
    resistance: Annotated[
        float,
        Value("resistance", check=as_positive, hint="The layer's thickness over its conductivity"),
    ]
    region: Region | None = None
    name: str = ""
    schedule: Series = ()


@dataclass(frozen=True)
class Observation(PointPart):
    """A point at which the pressure is reported, and compared with a measured one if it has any.

    A run in time is compared with its measured `series` instead.
    """

    point: Point
    pressure: Annotated[float | None, Value("pressure", "Measured")] = None
    name: str = ""
    series: Series = ()
    weight: Annotated[
        float | None,
        Value("porosity", "Weight", as_positive, "In a fit; 2 for half the error of the others."),
    ] = None

    def check_together(self) -> None:
        assign(self, series=as_series(self.series, "series"))
        if self.series and self.pressure is not None:
            raise ModelError("", "has both one measured value and a series; keep one")


@dataclass(frozen=True)
class Uplift(LinePart):
    """The underside of a structure in a section, along which the water's push is added up."""

    points: Points
    name: str = ""

    def check_together(self) -> None:
        if len(set(self.points)) == 1:
            raise ModelError("points", "an uplift line needs two different points")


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
    """The point from which a flow path is traced, with the flow or against it."""

    point: Point
    name: str = ""
    direction: str = "forward"

    def check_together(self) -> None:
        as_choice(self.direction, "direction", DIRECTIONS)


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
        Kind("rivers", "river", River, is_for_sites=True, is_2d_only=True),
        Kind(
            "leakage",
            "leakage",
            Leakage,
            is_for_sites=True,
            is_2d_only=True,
            irregular_plural="leakage areas",
        ),
        Kind("observations", "observation", Observation, changes_physics=False, is_for_sites=True),
        Kind(
            "uplifts", "uplift", Uplift, changes_physics=False, is_for_sites=True, is_2d_only=True
        ),
        Kind("probes", "probe", Probe, changes_physics=False),
        Kind("particles", "particle", Particle, changes_physics=False),
    )
}
FEATURES = tuple(name for name, kind in KINDS.items() if kind.part_class is Feature)
SCHEDULED = tuple(name for name, kind in KINDS.items() if issubclass(kind.part_class, Scheduled))


def collections_of(geometry: Geometry) -> tuple[str, ...]:
    return tuple(name for name, kind in KINDS.items() if kind.geometry == geometry)
