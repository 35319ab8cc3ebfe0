"""Run as a program, this compiles every kernel by solving tiny models."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from barrier_gui.darcy import Solver, solve_to_tolerance
from barrier_gui.darcy.linear.multigrid import Multigrid
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Zone
from barrier_gui.runtime.compilation import mark_compiled


def _exercise_kernels() -> None:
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
    mark_compiled()
