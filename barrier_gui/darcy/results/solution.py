"""The result of a solve: both pressures, the velocity and the jumps."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.fitted_meshes import FittedFractures
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.methods.discretisation import Method
from barrier_gui.darcy.results.budget import WaterBudget
from barrier_gui.darcy.results.fields import CellDetail, Fields, Jumps, SplitField
from barrier_gui.darcy.results.layer_budgets import LayerBudget
from barrier_gui.darcy.results.wells import WellResult, WellSurroundings
from barrier_gui.layers import sources_in_space
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, Notice
from barrier_gui.model.units import WATER_WEIGHT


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


class Hydrographs(NamedTuple):
    """In Pa: p_h and p̂_h, (times, observations); and the `levels` inside the wells, (times, wells).

    There is NaN outside the domain, in dry ground, and for a well that has no radius.
    """

    times: np.ndarray
    continuous: np.ndarray
    recovered: np.ndarray
    levels: np.ndarray


class Run(Protocol):
    """What a solution asks of its run in time; see `transient.History`."""

    @property
    def extremes(self) -> tuple["Solution", ...]: ...

    def moment(self, time: float) -> "Solution": ...

    def hydrographs(self, model: Model, times: np.ndarray) -> Hydrographs: ...


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Scripts may rely on what docs/python.md names; the rest is internal.

    `facets` holds the "barriers", with their small gaps closed, and the "fractures". `loads` are
    the flows that were applied, and `error` is None unless the model was solved to a tolerance.
    Its mesh then follows the `fitted` fractures.
    `unpumped` solves the model with its wells off, once; it is None if there are no wells.

    A run in time has a `history`, of which this is one `time`. Its `unpumped` is the start, and its
    notices and its error are those of the whole run.
    """

    model: Model
    method: Method
    fields: Fields
    facets: dict[str, Facets]
    unknowns: int
    loads: tuple[Load, ...]
    budget: WaterBudget
    notices: tuple[Notice, ...]
    wells: tuple[WellResult, ...]
    well_surroundings: tuple[WellSurroundings, ...]
    unpumped: Callable[[], Fields] | None
    layer_budgets: tuple[LayerBudget, ...]
    seconds: dict[str, float] = field(default_factory=dict)
    error: ErrorEstimate | None = None
    time: float | None = None
    history: Run | None = None
    fitted: FittedFractures | None = None

    def at(self, time: float) -> "Solution":
        """Of a run, at another of its times. A steady solution is the same at all times."""
        if self.history is None or time == self.time:
            return self
        kept = {
            key: getattr(self, key) for key in ("model", "notices", "seconds", "error", "history")
        }
        return replace(self.history.moment(time), **kept)

    def hydrographs(self, times: ArrayLike) -> Hydrographs:
        """Of a run, at times from 0 to its end."""
        assert self.history is not None
        return self.history.hydrographs(self.model, np.asarray(times, dtype=float))

    @property
    def outflow(self) -> tuple[float, ...]:
        """The net outflow through each boundary entry, in m³/s."""
        return tuple(term.leaving - term.entering for term in self.budget.of("boundaries"))

    @property
    def has_unbounded_flow(self) -> bool:
        """True where two different pressures meet: the flow then grows as the mesh is refined."""
        return any(notice.kind == "pressure-step" for notice in self.notices)

    @cached_property
    def warnings(self) -> list[str]:
        """The notices as sentences, the worst first."""
        return [notice.text for notice in self.notices]

    def sample(self, points: ArrayLike) -> Sample:
        """The fields at world points, of shape (n, d)."""
        world = np.atleast_2d(np.asarray(points, dtype=float))
        if world.ndim != 2 or world.shape[1] != self.mesh.dimension:
            raise ValueError(
                f"points must have shape (n, {self.mesh.dimension}), not {world.shape}"
            )
        cells, subregions, barycentric = self.cuts.locate(world - self.mesh.origin)
        sample = Sample(
            self.fields.pressure(cells, np.full(len(cells), UNCUT), barycentric),
            self.fields.pressure(cells, subregions, barycentric),
            self.fields.velocity(cells, subregions),
        )
        for values in sample:
            values[cells < 0] = np.nan
        return sample

    def saturated_thickness(self, points: np.ndarray) -> np.ndarray:
        """In m, at world points (n, d); without a water table, the model's `thickness`."""
        if self.fields.aquifer is None:
            return np.full(len(points), self.model.thickness)
        return self.thickness_under(points, self.sample(points).recovered)

    def thickness_under(self, points: np.ndarray, pressure: np.ndarray) -> np.ndarray:
        """`saturated_thickness`, where the pressure is known. The model must have a water table."""
        assert self.fields.aquifer is not None
        base, depth, *_ = self.fields.aquifer.at(points)
        return np.clip(pressure - base, 0, depth) / WATER_WEIGHT

    def is_dry(self, points: np.ndarray) -> np.ndarray:
        """Whether the water table has reached the base at each world point."""
        aquifer = self.fields.aquifer
        return self.saturated_thickness(points) < (aquifer.dry_thickness if aquifer else 0)

    @cached_property
    def drawdown(self) -> "Solution":
        """A copy whose pressures are how far these lie below those with the wells off.

        The first call takes about as long as a solve, and may raise SolveError.
        """
        unpumped = self.unpumped() if self.unpumped else self.fields
        fields, (refs, centres, _) = self.fields.below(unpumped), sources_in_space(self.model)
        points = self.cuts.locate(
            centres[[ref.collection == "wells" for ref in refs]] - self.mesh.origin
        )
        wells = tuple(
            well._replace(pressure=None if well.pressure is None else before - well.pressure)
            for well, before in zip(self.wells, unpumped.pressure(*points).tolist(), strict=True)
        )
        return replace(
            self, fields=fields, wells=wells, well_surroundings=(), unpumped=None, history=None
        )

    @property
    def cuts(self) -> CutCells:
        """The cells that barriers cut, with their subregions."""
        return self.fields.cuts

    @property
    def mesh(self) -> Mesh:
        """The mesh of this answer; its points are relative to its origin."""
        return self.fields.cuts.mesh

    @property
    def nodal_pressure(self) -> np.ndarray:
        """p_h at the nodes, in Pa: (nodes,)."""
        return self.fields.nodal

    @property
    def split(self) -> SplitField:
        """Both fields, on the mesh with its cut cells split into their pieces."""
        return self.fields.split

    @property
    def jumps(self) -> Jumps:
        """The jump of p̂_h across the barriers, and the flow through them."""
        return self.fields.jumps

    def cell_detail(self, cell: int) -> CellDetail | None:
        """What the inspector shows of a cut cell."""
        return self.fields.cell_detail(cell)
