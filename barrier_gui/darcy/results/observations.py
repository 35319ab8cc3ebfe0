"""The pressure at a model's observation points, and how far that is from the measured one."""

from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.facets import is_screened
from barrier_gui.darcy.results.solution import Solution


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


def readings(solution: Solution) -> list[Reading]:
    """One for each of the model's observations."""
    observations, mesh = solution.model.observations, solution.mesh
    if not observations:
        return []
    points = np.array([each.point for each in observations])
    continuous, recovered, _ = solution.sample(points)
    missed, inside = np.zeros(len(points)), np.full(len(points), np.nan)
    local, barriers = points - mesh.origin, solution.facets["barriers"]
    for well in solution.well_surroundings:
        centres, added = well.centres(local), well.missed(local)
        is_within = np.linalg.norm(local - centres, axis=1) <= well.near_field.radius * (1 + 1e-6)
        for row in np.flatnonzero(is_within | (added != 0)):
            if not is_screened(barriers, centres[row], local[[row]])[0]:
                missed[row] += added[row]
                inside[row] = (
                    solution.wells[well.position].pressure if is_within[row] else inside[row]
                )
    is_dry = solution.is_dry(points) & np.isnan(inside)
    if (aquifer := solution.fields.aquifer) is None:
        recovered = recovered + missed
    else:
        # The cone adds to the potential, which is also what varies linearly in a cell.
        cells, subregions, barycentric = solution.cuts.locate(points - mesh.origin)
        at_vertices = aquifer.in_cells(cells[:, None]).potential(
            solution.fields.at_vertices(cells, subregions)
        )
        potential = np.sum(at_vertices * barycentric, axis=1) + missed
        recovered = np.where(
            missed == 0, recovered, aquifer.in_cells(cells).pressure(potential.clip(min=0))
        )
    recovered = np.where(np.isnan(inside), recovered, inside)
    continuous[is_dry] = recovered[is_dry] = np.nan
    rows = zip(continuous.tolist(), recovered.tolist(), observations, strict=True)
    return [Reading(one, other, each.pressure) for one, other, each in rows]
