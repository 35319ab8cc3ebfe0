"""What a script reads of one part, in the shown units. docs/python.md promises these names."""

from dataclasses import dataclass

import numpy as np
import shapely

from barrier_gui.files.shown_values import ShownValues
from barrier_gui.model import Point, SolveError
from barrier_gui.scripting.keywords import keyword


@dataclass(frozen=True)
class ObservationValues:
    """p_h and p̂_h, NaN outside the domain and in dry ground; and p̂_h less the measured value."""

    continuous: float
    recovered: float
    observed: float | None
    residual: float | None


@dataclass(frozen=True, eq=False)
class RiverValues:
    """Arrays by reach, which runs from `start` to `end` along the river. `gain` is the flow from
    the aquifer into it. `points`, `stage` and the aquifer's level `recovered` are at its middle."""

    start: np.ndarray
    end: np.ndarray
    gain: np.ndarray
    points: np.ndarray
    stage: np.ndarray
    recovered: np.ndarray


@dataclass(frozen=True, eq=False)
class PathValues:
    """`times` to each of the `points` need a porosity. `ending` says where the path ends."""

    points: np.ndarray
    times: np.ndarray | None
    ending: str
    warning: str


@dataclass(frozen=True)
class CaptureZoneValues:
    """The ground from which water reaches the `well` within this `time`."""

    well: str
    time: float
    shape: shapely.Polygon | shapely.MultiPolygon
    warning: str


@dataclass(frozen=True)
class ExitGradientValues:
    """`gradient` is None where it has no bound, and `warning` then says why."""

    gradient: float | None
    place: Point
    warning: str


class WellValues:
    """`rate` is what the well really gives, negative for pumping. Its `head`, or in other units its
    `pressure`, is that inside it; a well without a radius has None."""

    def __init__(self, shown: ShownValues, position: int) -> None:
        self._shown, self._position = shown, position
        found, level = shown.solution.wells[position], keyword("pressure", shown.model.units)
        self.rate = found.rate / shown.units.flow.factor
        setattr(self, level, found.pressure and found.pressure / shown.units.pressure.factor)
        self.is_dry = found.is_dry

    @property
    def drawdown(self) -> float | None:
        """Inside the well. Like `Result.drawdown`, it costs a solve and may raise `SolveError`."""
        if isinstance(self._shown.drawdown, SolveError):
            raise self._shown.drawdown
        drop = self._shown.solution.drawdown.wells[self._position].pressure
        return drop and drop / self._shown.units.pressure.factor

    def __repr__(self) -> str:
        values = (f"{key}={value!r}" for key, value in vars(self).items() if key[0] != "_")
        return f"WellValues({', '.join(values)})"
