"""A solution's values as files and scripts get them: in the shown units, and NaN in dry ground."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.analysis.profiles import Profile, exact_profile, sampled_profile
from barrier_gui.darcy import Reading, Solution, readings
from barrier_gui.model import SolveError, format_point


class NamedArrays(NamedTuple):
    """The cells split along the barriers, in world coordinates, and the arrays on them."""

    points: np.ndarray
    simplices: np.ndarray
    on_points: dict[str, np.ndarray]
    on_cells: dict[str, np.ndarray]


class ShownValues:
    """Keeps what is costly, so that several files share one solve for the drawdown."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.model = solution, solution.model
        self.units = solution.model.quantities

    @cached_property
    def drawdown(self) -> Solution | SolveError | None:
        """`Solution.drawdown`, or why there is none. None for a model without wells."""
        try:
            return self.solution.drawdown if self.model.wells else None
        except SolveError as error:
            return error

    @cached_property
    def readings(self) -> list[Reading]:
        factor = self.units.pressure.factor
        return [
            Reading(continuous / factor, recovered / factor, observed and observed / factor)
            for continuous, recovered, observed in readings(self.solution)
        ]

    def levels(
        self, points: np.ndarray, continuous: np.ndarray, recovered: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The stored p_h and p̂_h at world points, as shown. Below the base neither is a level."""
        both = np.array([continuous, recovered])
        if (aquifer := self.solution.fields.aquifer) is not None:
            is_dry = self.solution.thickness_under(points, both) < aquifer.dry_thickness
            both[is_dry | is_dry[1]] = np.nan
        return both[0] / self.units.pressure.factor, both[1] / self.units.pressure.factor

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
            on_points["drawdown"] = self.drawdown.split.recovered / self.units.pressure.factor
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

    def dry_observations(self) -> list[str]:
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
