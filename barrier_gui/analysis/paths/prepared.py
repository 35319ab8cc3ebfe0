"""The balanced flows of a solution, kept so that further particles cost little.

A capture zone is often no larger than a few cells, and near a well the speed changes within one.
So where travel times are wanted, the model is solved again by the same method, on the same mesh
graded towards the wells.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from barrier_gui.analysis.paths.face_flows import FaceFlows
from barrier_gui.analysis.paths.pore_space import porosity_at
from barrier_gui.cutting.fitted_meshes import starting_mesh
from barrier_gui.darcy import Solver
from barrier_gui.darcy.recovery import recover
from barrier_gui.meshing.bisection import refine_mesh
from barrier_gui.model import SolveError
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.darcy.results.fields import Fields

_CELLS_PER_RADIUS = 18  # a cell is this much smaller than its distance from a well
_MOST_WELLS = 3  # more share as many cells as these would get
_FEWEST_PER_RADIUS = 4
_HALVINGS = 5, 9  # of the mesh size at a well: the fewest and the most
_balanced: WeakKeyDictionary[Fields, tuple[list[float], FaceFlows]] = WeakKeyDictionary()


def balanced_flows(solution: Solution, monitor: Monitor) -> FaceFlows:
    """Kept for as long as the solution's fields are."""
    sizes, kept = _sizes_at_wells(solution), _balanced.get(solution.fields)
    if kept is None or kept[0] != sizes:
        traced = _graded(solution, sizes, monitor) if sizes else solution
        kept = _balanced[solution.fields] = sizes, FaceFlows(traced, monitor)
    return kept[1]


def zone_radii(solution: Solution, time: float) -> np.ndarray:
    """For each well, the radius of the cylinder of ground that holds what it pumps in this time."""
    model, points = solution.model, np.array([well.point for well in solution.model.wells])
    thickness = solution.saturated_thickness(points)
    if (aquifer := solution.fields.aquifer) is not None:  # it is least at the well itself
        thickness = np.fmax(thickness, aquifer.typical * model.thickness / 2)
    volumes = time * np.abs([well.rate for well in solution.wells])
    return np.asarray(np.sqrt(volumes / (np.pi * porosity_at(model, points) * thickness)))


def _sizes_at_wells(solution: Solution) -> list[float]:
    """Of the cells at each well, or none if the solution will do as it is."""
    model = solution.model
    if model.porosity is None or model.dimension != 2 or not model.wells:
        return []
    radii = zone_radii(solution, model.travel_times[0]) if model.travel_times else np.inf
    with np.errstate(divide="ignore"):
        halvings = np.ceil(np.log2(1.5 * _CELLS_PER_RADIUS * model.mesh_size / radii))
    halvings = np.where([well.rate != 0 for well in solution.wells], halvings, 0)
    return (model.mesh_size / 2 ** halvings.clip(*_HALVINGS)).tolist()  # type: ignore[no-any-return]


def _graded(solution: Solution, sizes: list[float], monitor: Monitor) -> Solution:
    model, solver = solution.model, Solver()
    wells = KDTree(np.array([well.point for well in model.wells]) - solution.mesh.origin)
    cells_per_radius = _CELLS_PER_RADIUS * min(1, _MOST_WELLS / len(sizes)) ** 0.5

    def wanted_size(points: np.ndarray) -> np.ndarray:
        distance, nearest = wells.query(points)
        by_distance = distance / max(cells_per_radius, _FEWEST_PER_RADIUS)
        size = np.array(sizes)[nearest]
        # The water converges on the well's cell, so a few cheap halvings more centre it better.
        innermost = np.clip(distance / _FEWEST_PER_RADIUS, size / 4, size)
        return np.asarray(np.maximum(by_distance, innermost))

    base, fitted = solver.base_mesh(model, monitor), None
    if solution.error is not None:
        model = replace(model, method="enriched")
        fitted = starting_mesh(model, base, solver.barrier_network(model), monitor).fractures
    mesh = refine_mesh(solution.mesh, wanted_size, monitor)
    system = solver.build(solver.assembly_inputs(model, mesh, fitted))
    try:
        return recover(system, solver.solve_for_model_loads(system), is_adapted=True)
    except SolveError as error:
        raise SolveError(f"travel times need a finer mesh at the wells, on which {error}") from None
