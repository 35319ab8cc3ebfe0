"""The pressure at a model's observation points, and how far that is from the measured one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.facets import Facets, is_screened
from barrier_gui.darcy.assembly.aquifer import MeshedAquifer
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.results.wells import WellSurroundings, well_surroundings
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, Observation
from barrier_gui.model.units import WATER_WEIGHT


class Reading(NamedTuple):
    """p_h and p̂_h in Pa, which are NaN outside the domain and in dry ground.

    Beside a well that has a radius, `recovered` includes the part of its cone that the mesh misses,
    and within the radius it is the well's own level.
    """

    continuous: float
    recovered: float
    observed: float | None

    @property
    def residual(self) -> float | None:
        """Computed less measured, if there are both."""
        is_missing = self.observed is None or np.isnan(self.recovered)
        return None if is_missing else self.recovered - (self.observed or 0.0)


class Gauges:
    """A model's observation points on one cut mesh, ready to read any fields on that."""

    def __init__(
        self, model: Model, cuts: CutCells, barriers: Facets, wells: Sequence[WellSurroundings]
    ) -> None:
        points = [each.point for each in model.observations]
        self._world = np.reshape(points, (-1, cuts.mesh.dimension))
        self._local = local = self._world - cuts.mesh.origin
        self.points = cuts.locate(local)
        # By well: what its near field has missed at each point, and which lie inside the well.
        self._cones: list[tuple[np.ndarray, np.ndarray]] = []
        for well in wells if points else ():
            centres, missed = well.centres(local), well.missed_per_strength(local)
            reach = well.near_field.radius * (1 + 1e-6)
            is_within = np.linalg.norm(local - centres, axis=1) <= reach
            for row in np.flatnonzero(is_within | (missed != 0)):
                if is_screened(barriers, centres[row], local[[row]])[0]:
                    missed[row], is_within[row] = 0, False
            self._cones.append((missed, is_within))

    def beside(self, well: int) -> tuple[bool, bool]:
        """Whether any reads the cone of this one of its `wells`, and whether any lies inside it."""
        missed, is_within = self._cones[well]
        return bool(missed.any()), bool(is_within.any())

    def has_cone(self, position: int) -> bool:
        """Whether this observation reads the cone of any well."""
        return any(missed[position] != 0 for missed, _ in self._cones)

    def read(
        self, fields: Fields, wells: Sequence[WellSurroundings], levels: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """p_h and p̂_h. `levels` are those inside the model's wells, by position."""
        cells, subregions, barycentric = self.points
        continuous = fields.pressure(cells, np.full(len(cells), UNCUT), barycentric)
        recovered = fields.pressure(cells, subregions, barycentric)
        missed, inside = np.zeros(len(cells)), np.full(len(cells), np.nan)
        for well, (per_strength, is_within) in zip(wells, self._cones, strict=False):
            missed += per_strength * np.interp(self._local[:, -1], well.heights, well.strengths)
            inside[is_within] = levels[well.position]
        is_missing = cells < 0
        if (aquifer := fields.aquifer) is None:
            recovered = recovered + missed
        else:
            height = (recovered - aquifer.at(self._world).base) / WATER_WEIGHT
            is_missing |= (height < aquifer.dry_thickness) & np.isnan(inside)
            # The cone adds to the potential, which is also what varies linearly in a cell.
            at_vertices = aquifer.in_cells(cells[:, None]).potential(
                fields.at_vertices(cells, subregions)
            )
            potential = np.sum(at_vertices * barycentric, axis=1) + missed
            with_cone = aquifer.in_cells(cells).pressure(potential.clip(min=0))
            recovered = np.where(missed == 0, recovered, with_cone)
        recovered = np.where(np.isnan(inside), recovered, inside)
        continuous[is_missing] = recovered[is_missing] = np.nan
        return continuous, recovered

    def read_state(
        self, system: FlowSystem, state: FlowState, fields: Fields
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """p_h and p̂_h, and the levels inside the wells."""
        levels = np.full(len(system.inputs.model.wells), np.nan)
        if system.walls:
            levels[system.walls.position] = state.well_pressures
        return *self.read(fields, well_surroundings(system, state), levels), levels


def readings(solution: Solution) -> list[Reading]:
    """One for each of the model's observations. In a run, at the solution's own time."""
    model, wells = solution.model, solution.well_surroundings
    if not model.observations:
        return []
    gauges = Gauges(model, solution.cuts, solution.facets["barriers"], wells)
    levels = np.array([well.pressure for well in solution.wells], dtype=float)
    continuous, recovered = gauges.read(solution.fields, wells, levels)
    rows = zip(continuous.tolist(), recovered.tolist(), model.observations, strict=True)
    return [Reading(one, other, _measured(each, solution.time)) for one, other, each in rows]


def with_base_where_dry(
    levels: np.ndarray, model: Model, mesh: Mesh, aquifer: MeshedAquifer | None
) -> np.ndarray:
    """The observations' `levels`, (times, observations), with NaN left only outside the domain."""
    if aquifer is None or not model.observations:
        return levels
    points = np.array([each.point for each in model.observations])
    is_inside = mesh.locate(points - mesh.origin)[0] >= 0
    return np.where(np.isnan(levels) & is_inside, aquifer.at(points).base, levels)


def _measured(observation: Observation, time: float | None) -> float | None:
    """One value is the steady state's, and a series is interpolated between its readings."""
    if time is None or not observation.series:
        return None if time else observation.pressure
    times, values = np.transpose(observation.series)
    return float(np.interp(time, times, values)) if times[0] <= time <= times[-1] else None
