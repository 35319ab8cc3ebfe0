"""A solution's values as files and scripts get them: in the shown units, and NaN in dry ground."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.analysis.dry_ground import drawdown_in_wet_ground, wetness
from barrier_gui.analysis.profiles import Profile, exact_profile, sampled_profile
from barrier_gui.analysis.uplift import uplift_units, uplifts
from barrier_gui.darcy import Reading, Solution, readings
from barrier_gui.model import Point, SolveError, format_point


class NamedArrays(NamedTuple):
    """The cells split along the barriers, in world coordinates, and the arrays on them."""

    points: np.ndarray
    simplices: np.ndarray
    on_points: dict[str, np.ndarray]
    on_cells: dict[str, np.ndarray]


@dataclass(frozen=True)
class UpliftValues:
    """`force` is upward and `thrust` along x, in kN per metre of structure. The force acts at
    `resultant`, and `mean_pressure` is in kPa. A model without units has plain numbers."""

    force: float
    thrust: float
    resultant: Point | None
    mean_pressure: float | None
    warnings: tuple[str, ...]


class ShownValues:
    """Keeps what is costly, so that several files share one solve for the drawdown."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.model = solution, solution.model
        self.units = solution.model.quantities

    @cached_property
    def drawdown(self) -> Solution | SolveError | None:
        """`Solution.drawdown`, or why there is none. None for a steady model without wells."""
        try:
            return (
                drawdown_in_wet_ground(self.solution)
                if self.model.wells or self.model.time
                else None
            )
        except SolveError as error:
            return error

    @cached_property
    def readings(self) -> list[Reading]:
        factor = self.units.pressure.factor
        return [
            Reading(continuous / factor, recovered / factor, observed and observed / factor)
            for continuous, recovered, observed in readings(self.solution)
        ]

    @cached_property
    def uplifts(self) -> list[UpliftValues]:
        pressure, force, _ = uplift_units(self.model)
        return [
            UpliftValues(
                each.force / force.factor,
                each.thrust / force.factor,
                each.resultant,
                None if np.isnan(each.mean) else each.mean / pressure.factor,
                each.warnings,
            )
            for each in uplifts(self.solution)
        ]

    @property
    def warnings(self) -> list[str]:
        """The solution's own, and then those on the values that are taken from it."""
        of_uplifts = [text for each in self.uplifts for text in each.warnings]
        return self.solution.warnings + self._dry_observations() + of_uplifts

    def where_wet(self, points: np.ndarray, pressure: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Stored `values` as shown pressures, wherever the `pressure` is a water level."""
        is_dry = wetness(self.solution, points, pressure) < 0
        return np.where(is_dry, np.nan, values / self.units.pressure.factor)

    def levels(
        self, points: np.ndarray, continuous: np.ndarray, recovered: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The stored p_h and p̂_h at world points, as shown. Below the base neither is a level."""
        return (
            self.where_wet(points, np.minimum(continuous, recovered), continuous),
            self.where_wet(points, recovered, recovered),
        )

    def profile(self, line: ArrayLike, samples: int | None) -> Profile:
        """The exact profile, or that at the midpoints of `samples` equal pieces."""
        if samples is None:
            found = exact_profile(self.solution, line)
        else:
            found = sampled_profile(self.solution, line, samples)
        continuous, recovered = self.levels(found.points, found.continuous, found.recovered)
        return replace(found, continuous=continuous, recovered=recovered)

    def split_cells(self) -> NamedArrays:
        solution, split = self.solution, self.solution.split
        points = split.points + solution.mesh.origin
        continuous, recovered = self.levels(points, split.continuous, split.recovered)
        on_points = {"continuous": continuous, "recovered": recovered}
        if isinstance(self.drawdown, Solution):
            on_points["drawdown"] = self.where_wet(
                points, split.recovered, self.drawdown.split.recovered
            )
        if self.model.aquifer is not None:
            on_points["saturated_thickness"] = solution.thickness_under(points, split.recovered)
        on_cells = {"velocity": split.velocity / self.units.velocity.factor}
        return NamedArrays(points, split.simplices, on_points, on_cells)

    def dry_share(self) -> float:
        """Of the domain's area. The model must have a water table."""
        fields = self.solution.fields
        assert fields.aquifer is not None
        _, areas, thickness = fields.saturated_elements()
        return float(np.average(thickness < fields.aquifer.dry_thickness, weights=areas))

    def _dry_observations(self) -> list[str]:
        """A sentence on each observation that has no value because the ground is dry there."""
        model, sentences = self.model, []
        for ref, reading in zip(model.refs("observations"), self.readings, strict=True):
            point = model.part(ref).point
            if np.isnan(reading.recovered) and self.solution.is_dry(np.array([point]))[0]:
                sentences.append(
                    f"{model.title(ref)} at {format_point(point)} lies in dry ground, so it has no "
                    "computed level and no residual."
                )
        return sentences
