"""Writes tests/numerics/two-aquifers-timflow.csv. It needs `pip install timflow==0.5.0`.

A well pumps the lower of two aquifers, beside an impermeable wall in the upper one. timflow
(Bakker and others) solves that with analytic elements, and shares nothing with this project.
Lengths are in m and times in days; tests/numerics/test_layers.py builds the same site.
"""

from itertools import product
from pathlib import Path

import numpy as np
import timflow.steady as timflow

TABLE = Path(__file__).parents[1] / "tests" / "numerics" / "two-aquifers-timflow.csv"
POINTS = list(product((-150, -40, 30, 50, 90, 250), (0, 80, 260)))
WALL_X, WALL_HALF_LENGTH, WALL_PIECES = 40, 200, 16


def drawdowns(has_wall: bool) -> np.ndarray:
    """(points, aquifers)"""
    model = timflow.ModelMaq(
        kaq=[30, 5], z=[31, 30, 15, 10, 0], c=[200, 25], topboundary="semi", hstar=0
    )
    timflow.Well(model, 0, 0, Qw=500, rw=0.2, layers=1)
    if has_wall:
        # The pieces shorten towards the tips, where the jump changes fastest.
        along = WALL_HALF_LENGTH * np.cos(np.linspace(0, np.pi, WALL_PIECES + 1))
        timflow.ImpermeableWallString(model, [(WALL_X, y) for y in along], layers=0, order=3)
    model.solve(silent=True)
    return -np.array([model.head(x, y) for x, y in POINTS])


if __name__ == "__main__":
    rows = np.column_stack([POINTS, drawdowns(True), drawdowns(False)])
    header = "x,y,upper,lower,upper_without_wall,lower_without_wall"
    np.savetxt(TABLE, rows, "%.5g", ",", header=header, comments="")
