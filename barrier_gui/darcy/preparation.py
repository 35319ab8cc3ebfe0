"""Compiles the kernels on a first run. Run as a program, it does so by solving tiny models.

Compiling takes a while and holds the GIL, so a window leaves it to a child process, and then
loads the result from disk.
"""

import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from barrier_gui.cutting.tables import tabulate
from barrier_gui.darcy.multigrid import Multigrid
from barrier_gui.meshing import Monitor
from barrier_gui.meshing.kernels import fingerprint
from barrier_gui.meshing.monitor import run_child
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Zone

_is_prepared = threading.Event()


def prepare_kernels(monitor: Monitor) -> None:
    if _is_prepared.is_set() or _marker().exists():
        _is_prepared.set()
        return
    monitor.on_stage("preparing")
    with tempfile.TemporaryDirectory(prefix="barrier-gui-") as folder:
        # If the child fails, the kernels are compiled here instead, as they are first used.
        run_child(__name__, Path(folder), monitor)
    _is_prepared.set()


def _marker() -> Path:
    """numba compiles again whenever a source file's date has changed, and so must we."""
    root = Path(__file__).parents[1]
    packages = [root / name for name in ("meshing", "cutting", "darcy")]
    dates = int(Path(tabulate.py_func.__code__.co_filename).stat().st_mtime)
    name = "-".join(["ready", str(dates), *map(fingerprint, packages)])
    return Path(tabulate.stats.cache_path) / name


def _exercise_kernels() -> None:
    from barrier_gui.darcy.adaptive import solve_to_tolerance
    from barrier_gui.darcy.solver import Solver

    solver = Solver()
    for method in ("condensed", "enriched"):
        feature = Feature(((0.4, 0), (0.6, 1)), 1, 1)
        model = Model(
            Box((0, 0), (1, 1)),
            zones=(Zone(Box((0, 0), (0.3, 0.3)), 2),),
            barriers=(feature,),
            fractures=(feature,),
            boundaries=(Boundary(side="left", pressure=1),),
            mesh=MeshSettings(0.25, "structured", refine=1),
            method=method,
        )
        solver.solve(model)
        solver.solve(replace(model, viscosity=2))
        moved = replace(model, barriers=(Feature(((0.3, 0), (0.6, 1)), 1, 1),))
        solver.solve_on(moved, solver.mesh(model)).sample([(0.5, 0.5)])
    solve_to_tolerance(replace(model, barriers=(Feature(((0.4, 0), (0.6, 0.7)), 1, 1),)))
    size, multigrid = 1000, Multigrid(2)
    chain = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size)).tocsr()
    multigrid.prepare(chain, chain, None)
    multigrid.solve(np.ones(size), 0.0)


if __name__ == "__main__":
    _exercise_kernels()
    with suppress(OSError):
        _marker().touch()
