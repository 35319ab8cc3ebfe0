"""The model of a pumping test in a confined aquifer, from what a field sheet holds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from barrier_gui.model.errors import ModelError
from barrier_gui.model.kinds import Boundary, Observation, Probe, Well
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box
from barrier_gui.model.series import Series, Timing
from barrier_gui.model.units import WATER_VISCOSITY, WATER_WEIGHT, Units

# Times √(Tt/S). The edge gives 2% of the pumping at about 4.5, so T/S may prove three times larger.
_REACH = 8
_SPECK = 0.15  # of the span


class Piezometer(NamedTuple):
    """`series` holds changes of pressure from the rest level."""

    name: str
    distance: float
    series: Series = ()


class PumpingTest(NamedTuple):
    """In SI units. The `rate` is positive, and lasts for `duration`; the `recovery` may be 0."""

    rate: float
    duration: float
    recovery: float
    radius: float
    thickness: float
    transmissivity: float
    storativity: float


def round_the_test(model: Model) -> Box | None:
    """A run's wells, observations and nearest fault, if those would be a speck in its plan."""
    points = [part.point for part in (*model.wells, *model.observations)]
    if model.time is None or model.dimension != 2 or not (model.wells and model.observations):
        return None
    if model.barriers:
        well, faults = shapely.Point(points[0]), [each.points for each in model.barriers]
        points.append(shapely.shortest_line(well, shapely.MultiLineString(faults)).coords[1])
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    size = float(np.max(high - low))
    return Box(tuple(low - size), tuple(high + size)) if 0 < size < _SPECK * model.span else None


def pumping_test_model(test: PumpingTest, piezometers: Sequence[Piezometer]) -> Model:
    """The well is at the origin, the piezometers lie east of it, and the rest level is 0."""
    for each in piezometers:
        if each.distance < 0:
            raise ModelError(each.name, "its distance must not be negative")
    last = max((each.series[-1][0] for each in piezometers if each.series), default=0.0)
    end = max(test.duration + test.recovery, last)
    furthest = max(10 * test.radius, *(each.distance for each in piezometers), 0)
    reach = max(_REACH * math.sqrt(test.transmissivity * end / test.storativity), 3 * furthest)
    step = 10 ** (math.floor(math.log10(reach)) - 1)
    half = step * math.ceil(reach / step)
    schedule = ((0.0, -test.rate), (test.duration, 0.0))[: 1 + (end > test.duration)]
    domain = Box((-half, -half), (half, half))
    return Model(
        domain,
        name="Pumping test",
        permeability=test.transmissivity / test.thickness * WATER_VISCOSITY / WATER_WEIGHT,
        viscosity=WATER_VISCOSITY,
        thickness=test.thickness,
        storage=test.storativity / (test.thickness * WATER_WEIGHT),
        time=Timing(end),
        tolerance=DEFAULT_TOLERANCE,
        units=Units("head", time="d"),
        boundaries=(Boundary(box=domain, pressure=0.0, name="Far edge"),),
        wells=(Well((0, 0), 0.0, "Pumped well", radius=test.radius, schedule=schedule),),
        observations=tuple(
            Observation((each.distance, 0), None, each.name, each.series) for each in piezometers
        ),
        probes=(Probe(((-2 * furthest, 0), (2 * furthest, 0))),),
    )
