"""The levels of algebraic multigrid. Run as a program, it coarsens the matrix in its folder."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

from barrier_gui.model import SolveError
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.child_process import run_child

# pyamg holds the GIL while it coarsens; past this many entries, long enough to freeze a window.
CHILD_ENTRIES = 1_500_000
_PARTS = ("data", "indices", "indptr", "shape")


def coarsen(matrix: sparse.csr_array, dimension: int, monitor: Monitor) -> list[sparse.csr_array]:
    """The matrix of each level, finest first, with the interpolations in between them."""
    if matrix.nnz < CHILD_ENTRIES:
        return _ruge_stuben(matrix, dimension)
    with tempfile.TemporaryDirectory(prefix="barrier-gui-") as name:
        folder = Path(name)
        _save(folder, "fine", [matrix])
        np.save(folder / "dimension.npy", dimension)
        if failure := run_child(__name__, folder, monitor):
            raise SolveError(f"the multigrid set-up failed ({failure}); try a coarser mesh")
        return _load(folder, "level")


def _ruge_stuben(matrix: sparse.csr_array, dimension: int) -> list[sparse.csr_array]:
    import pyamg

    matrix = matrix.copy()
    matrix.eliminate_zeros()
    *levels, coarsest = pyamg.ruge_stuben_solver(
        matrix,
        strength=("classical", {"theta": 0.25, "norm": "min"}),
        # The second pass halves the iterations in 2D; in 3D it makes the levels too dense.
        CF=("RS", {"second_pass": dimension == 2}),
        interpolation="classical" if dimension == 2 else "direct",
        presmoother=None,
        postsmoother=None,
        max_coarse=500,
    ).levels
    matrices = [each for level in levels for each in (level.A, level.P)] + [coarsest.A]
    return [sparse.csr_array(each) for each in matrices]


def _save(folder: Path, name: str, matrices: list[sparse.csr_array]) -> None:
    for number, matrix in enumerate(matrices):
        for part in _PARTS:
            np.save(folder / f"{name}-{number}-{part}.npy", getattr(matrix, part))


def _load(folder: Path, name: str) -> list[sparse.csr_array]:
    matrices = []
    for number in range(len(list(folder.glob(f"{name}-*-shape.npy")))):
        *arrays, shape = (np.load(folder / f"{name}-{number}-{part}.npy") for part in _PARTS)
        matrices.append(sparse.csr_array(tuple(arrays), shape=tuple(shape)))
    return matrices


if __name__ == "__main__":
    _save(Path(), "level", _ruge_stuben(_load(Path(), "fine")[0], int(np.load("dimension.npy"))))
