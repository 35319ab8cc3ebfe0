"""L² errors against the manufactured solutions, and the paper's table of them."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.model import SIDES, Boundary, Box, Feature, MeshSettings, Model
from barrier_gui.model.manufactured import CASES

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


class Errors(NamedTuple):
    continuous: float
    recovered: float
    velocity: float


_DIVISIONS = (11, 21, 41, 81, 161, 321)
# The convergence table of Xu's paper: for each case, the errors of p_h, p̂_h and u_h by mesh.
_PAPER_COLUMNS = {
    "a": (
        (4.00e-2, 2.89e-2, 2.07e-2, 1.47e-2, 1.04e-2, 7.38e-3),
        (2.61e-3, 9.25e-4, 3.31e-4, 1.22e-4, 4.67e-5, 1.89e-5),
        (1.30e-1, 8.84e-2, 6.10e-2, 4.25e-2, 2.98e-2, 2.10e-2),
    ),
    "b": (
        (1.15e-1, 8.23e-2, 5.88e-2, 4.18e-2, 2.97e-2, 2.10e-2),
        (1.26e-2, 4.19e-3, 1.38e-3, 4.66e-4, 1.66e-4, 6.25e-5),
        (3.13e-1, 1.76e-1, 9.66e-2, 5.42e-2, 3.17e-2, 1.96e-2),
    ),
    "c": (
        (5.26e-2, 3.73e-2, 2.67e-2, 1.88e-2, 1.33e-2, 9.45e-3),
        (4.80e-3, 2.29e-3, 8.70e-4, 3.23e-4, 1.36e-4, 5.56e-5),
        (1.45e-1, 1.14e-1, 8.18e-2, 5.73e-2, 4.08e-2, 2.89e-2),
    ),
    "d": (
        (1.36e-1, 9.92e-2, 7.05e-2, 4.99e-2, 3.54e-2, 2.50e-2),
        (1.26e-2, 7.11e-3, 2.70e-3, 1.09e-3, 4.68e-4, 2.09e-4),
        (2.96e-1, 2.51e-1, 1.76e-1, 1.25e-1, 8.95e-2, 6.33e-2),
    ),
}
PAPER_ERRORS = {
    case: {n: Errors(*row) for n, *row in zip(_DIVISIONS, *columns, strict=True)}
    for case, columns in _PAPER_COLUMNS.items()
}


def manufactured_model(case: str, divisions: int) -> Model:
    """A manufactured problem on a structured mesh with `divisions` squares or cubes a side."""
    from barrier_gui.meshing.structured import SPACING

    exact = CASES[case]
    dimension = exact.dimension
    return Model(
        Box((0,) * dimension, (1,) * dimension),
        barriers=(Feature(exact.barrier_points, aperture=1e-4, permeability=1e-4),),
        boundaries=tuple(Boundary(side=side, pressure=0) for side in SIDES[dimension]),
        mesh=MeshSettings(1 / (divisions * SPACING[dimension]), "structured"),
        manufactured=case,
    )


def exact_errors(solution: "Solution") -> Errors:
    from barrier_gui.cutting.cut_cells import UNCUT
    from barrier_gui.cutting.quadrature import quadrature

    exact, fields = CASES[str(solution.model.manufactured)], solution.fields
    squares, slopes = np.zeros(3), None
    for points in quadrature(solution.cuts, 3):
        if slopes is None:
            slopes = fields.slope(points.cell, points.subregion)
        pressure = exact.pressure(points.world)
        sides = np.full(len(pressure), UNCUT), points.subregion
        for i, side in enumerate(sides):
            found = fields.pressure(points.cell, side, points.barycentric)
            squares[i] += np.sum(points.weight * (found - pressure) ** 2)
        velocity = -np.einsum("nij,nj->ni", exact.permeability(points.world), slopes)
        squares[2] += np.sum(
            points.weight[:, None] * (velocity - exact.velocity(points.world)) ** 2
        )
    return Errors(*np.sqrt(squares).tolist())
