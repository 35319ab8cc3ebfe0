"""The result of a solve: both pressures, the velocity and the jumps."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.facets import Facets
from barrier_gui.darcy.fields import CellDetail, Fields, Jumps, SplitField
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, Notice


class Sample(NamedTuple):
    """p_h (n,), p̂_h (n,) and the Darcy velocity (n, d). All are NaN outside the domain."""

    continuous: np.ndarray
    recovered: np.ndarray
    velocity: np.ndarray


class ErrorEstimate(NamedTuple):
    """The largest error of any budget term, over the total flow; the mean error of the pressure,
    over its range; and whether both are within the tolerance."""

    flow: float
    pressure: float
    reached: bool


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Scripts may rely on `outflow`, `warnings` and `sample`; the rest is internal.

    `entering` and `leaving` are the gross flows through each boundary entry. `well_rates` and
    `source_totals` follow the model's lists too, and are what was applied. `error` is None unless
    the model was solved to a tolerance.
    `facets` holds the "barriers", with their small gaps closed, and the "fractures".
    """

    model: Model
    fields: Fields
    facets: dict[str, Facets]
    unknowns: int
    entering: tuple[float, ...]
    leaving: tuple[float, ...]
    well_rates: tuple[float, ...]
    source_totals: tuple[float, ...]
    notices: tuple[Notice, ...]
    seconds: dict[str, float] = field(default_factory=dict)
    error: ErrorEstimate | None = None

    @property
    def outflow(self) -> tuple[float, ...]:
        """The net outflow through each boundary entry."""
        return tuple(np.subtract(self.leaving, self.entering).tolist())

    @property
    def total_flow(self) -> float:
        """All that enters the domain, which is also all that leaves it."""
        terms = [*self.entering, *self.leaving, *self.well_rates, *self.source_totals]
        return float(np.abs(terms).sum() / 2)

    @cached_property
    def warnings(self) -> list[str]:
        return [notice.text for notice in self.notices]

    def sample(self, points: ArrayLike) -> Sample:
        """The fields at world points, of shape (n, d)."""
        world = np.atleast_2d(np.asarray(points, dtype=float))
        if world.ndim != 2 or world.shape[1] != self.mesh.dimension:
            raise ValueError(
                f"points must have shape (n, {self.mesh.dimension}), not {world.shape}"
            )
        cells, barycentric = self.mesh.locate(world - self.mesh.origin)
        subregions = self.cuts.subregion_at(cells, barycentric)
        sample = Sample(
            self.fields.pressure(cells, np.full(len(cells), UNCUT), barycentric),
            self.fields.pressure(cells, subregions, barycentric),
            self.fields.velocity(cells, subregions),
        )
        for values in sample:
            values[cells < 0] = np.nan
        return sample

    @property
    def cuts(self) -> CutCells:
        return self.fields.cuts

    @property
    def mesh(self) -> Mesh:
        return self.fields.cuts.mesh

    @property
    def nodal_pressure(self) -> np.ndarray:
        return self.fields.nodal

    @property
    def split(self) -> SplitField:
        return self.fields.split

    @property
    def jumps(self) -> Jumps:
        return self.fields.jumps

    def cell_detail(self, cell: int) -> CellDetail | None:
        return self.fields.cell_detail(cell)
