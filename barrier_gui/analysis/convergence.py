"""How the errors fall as the mesh gets finer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.norms import PAPER_ERRORS, Errors, exact_errors, manufactured_model
from barrier_gui.analysis.volumes import sample_in_batches, split_centres
from barrier_gui.meshing.plan import estimate_nodes
from barrier_gui.model import MeshSettings, Model, ModelError
from barrier_gui.model.exactness import has_exact_solution
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

NOT_FOR_LAYERS = (
    "A layered site has no study, as finer plans keep the same sublayers. Use Accuracy."
)
MESH_COUNTS = (3, 4, 5, 6)
MOST_NODES = {2: 300_000, 3: 250_000}
# Squares or cubes a side. In 2D they are the paper's.
_DIVISIONS = {2: (11, 21, 41, 81, 161, 321), 3: (5, 7, 11, 17, 25, 37)}
# For any other model, the nodes of the first mesh, and how much finer each next one is.
_FIRST_NODES = {2: 200, 3: 300}
_SIZE_RATIO = {2: 2.0, 3: 1.5}
_LEAST_RATIO = 1.1
_ROUND_OFF = 1e-9  # of a field's size


class StudyRow(NamedTuple):
    """`errors` are root mean squares, so L² norms on the unit square; the reference has none."""

    size: float
    nodes: int
    errors: Errors | None
    divisions: int | None = None
    paper: Errors | None = None


@dataclass(frozen=True)
class Study:
    """Against the exact solution, or else against p̂_h and the velocity of the last row.

    Errors below `noise` are round-off, and have no order.
    """

    model: Model
    is_exact: bool
    rows: tuple[StudyRow, ...]
    noise: Errors

    def orders(self) -> list[list[float | None]]:
        """For each row and field, the observed order since the row before."""
        orders: list[list[float | None]] = [[None] * len(Errors._fields)]
        for coarse, fine in pairwise(self.rows):
            orders.append([None] * len(Errors._fields))
            if coarse.errors and fine.errors:
                step = math.log(coarse.size / fine.size)
                orders[-1] = [
                    math.log(before / after) / step if min(before, after) > noise else None
                    for before, after, noise in zip(
                        coarse.errors, fine.errors, self.noise, strict=True
                    )
                ]
        return orders


def study_meshes(model: Model, count: int) -> list[tuple[MeshSettings, int | None]]:
    """Ever finer uniform meshes, each with its divisions if the solution is exact."""
    dimension = model.dimension
    if has_exact_solution(model):
        case = str(model.manufactured)
        return [(manufactured_model(case, n).mesh, n) for n in _DIVISIONS[dimension][:count]]
    first = (model.domain.measure / _FIRST_NODES[dimension]) ** (1 / dimension)
    # A thin domain's cells are never larger than it is thick, whatever size is asked for.
    first = min(first, *model.domain.bounds.extent)

    def mesh(ratio: float, step: int) -> MeshSettings:
        return replace(model.mesh, size=first / ratio**step, refine=0)

    # So its first mesh is large, and smaller steps keep the last one within the budget.
    for ratio in np.linspace(_SIZE_RATIO[dimension], _LEAST_RATIO, 10).tolist():
        last = Model(model.domain, mesh=mesh(ratio, max(MESH_COUNTS) - 1))
        if estimate_nodes(last) <= MOST_NODES[dimension]:
            break
    return [(mesh(ratio, step), None) for step in range(count)]


def finest_nodes(model: Model, count: int) -> int:
    """About how large the study's last mesh will be."""
    mesh, divisions = study_meshes(model, count)[-1]
    if divisions is not None:
        return int((divisions + 1) ** model.dimension)
    return estimate_nodes(Model(model.domain, mesh=mesh))


def run_study(model: Model, count: int, monitor: Monitor | None = None) -> Iterator[Study]:
    """Yields the study so far after each mesh, so that one cut short is still whole."""
    if model.layers:
        raise ModelError("", NOT_FOR_LAYERS)
    from barrier_gui.darcy import Solver

    monitor = monitor or Monitor()
    rows: list[StudyRow] = []
    coarser: list[Solution] = []
    for number, (mesh, divisions) in enumerate(study_meshes(model, count), start=1):
        monitor.on_stage(f"Solving on mesh {number} of {count}")
        quiet = Monitor(is_cancelled=monitor.is_cancelled)
        solution = Solver().solve(replace(model, mesh=mesh), quiet)
        nodes = len(solution.mesh.points)
        if divisions is not None:
            paper = PAPER_ERRORS.get(str(model.manufactured), {}).get(divisions)
            rows.append(StudyRow(1 / divisions, nodes, exact_errors(solution), divisions, paper))
        else:
            errors = _errors_against(solution, coarser, monitor)
            rows = [row._replace(errors=each) for row, each in zip(rows, errors, strict=True)]
            rows.append(StudyRow(solution.mesh.mean_edge_length, nodes, None))
            coarser.append(solution)
        yield Study(model, divisions is not None, tuple(rows), _noise(solution))


def _errors_against(
    finest: "Solution", coarser: list["Solution"], monitor: Monitor
) -> list[Errors]:
    points, shares = split_centres(finest)
    reference = sample_in_batches(finest, points, monitor)
    errors = []
    for solution in coarser:
        sample = sample_in_batches(solution, points, monitor)
        squares = (
            (sample.continuous - reference.recovered) ** 2,
            (sample.recovered - reference.recovered) ** 2,
            np.sum((sample.velocity - reference.velocity) ** 2, axis=1),
        )
        errors.append(Errors(*(math.sqrt(np.nansum(shares * each)) for each in squares)))
    return errors


def _noise(solution: "Solution") -> Errors:
    pressure = _ROUND_OFF * float(np.abs(solution.nodal_pressure).max())
    mobility = float(solution.fields.cell_mobility.max())
    return Errors(pressure, pressure, pressure * mobility / solution.model.span)
