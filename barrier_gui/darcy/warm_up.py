"""Run as a program, this compiles every kernel by solving tiny models.

The cutting kernels take as long as all the others. So with two cores, one process starts on those
while another compiles the rest, and the first then finds the rest on disk.
"""

import gc
import sys
from dataclasses import replace

import numpy as np
from scipy import sparse

from barrier_gui.cutting.tables import tabulate
from barrier_gui.darcy import Solver, solve_to_tolerance
from barrier_gui.darcy.assembly.stiffness import Assembler, element_matrices
from barrier_gui.darcy.linear.direct import Direct
from barrier_gui.darcy.linear.matrices import enforce_dirichlet, exact_net_flows, net_flows
from barrier_gui.darcy.linear.multigrid import Multigrid
from barrier_gui.meshing.pixels import triangle_image
from barrier_gui.model import Boundary, Box, Feature, Leakage, MeshSettings, Model, River, Zone
from barrier_gui.runtime.compilation import ALL_BUT_CUTTING, CUTTING_FIRST
from barrier_gui.runtime.numba_shortcuts import take_shortcuts

_FEATURE = Feature(((0.4, 0), (0.6, 1)), 1, 1)
# A kernel takes the same types in 2D and 3D.
_MODEL = Model(
    Box((0, 0), (1, 1)),
    zones=(Zone(Box((0, 0), (0.3, 0.3)), 2),),
    barriers=(_FEATURE,),
    fractures=(_FEATURE,),
    boundaries=(Boundary(side="left", pressure=1),),
    rivers=(River(_FEATURE.points, 1, 1, 1),),
    leakage=(Leakage(0, 1),),
    mesh=MeshSettings(0.25, "structured", refine=1),
)


def _cut_nothing() -> None:
    points, cells = np.empty((0, 3)), np.empty((0, 3), np.int32)
    numbers, facets = np.empty(0, np.int64), np.empty((0, 2, 3))
    tabulate(points, cells, numbers, numbers, facets, facets, numbers, 0.0, 0.0, False)


def _mesh_and_assemble() -> None:
    mesh = Solver().mesh(_MODEL)
    mesh.tree.near(mesh.points[mesh.cells[:1, :2]], 0.0)
    mesh.locate(mesh.points)
    triangle_image(mesh.points, mesh.cells, mesh.points[:, 0], 1, 1)
    assembler, cells = Assembler(mesh), np.arange(len(mesh.cells))
    mobility = np.tile(np.eye(2), (len(cells), 1, 1))
    matrices = element_matrices(mesh, cells, mobility)
    assembler.assemble(assembler.cell_entries(mobility), cells, cells, matrices)


def _solve_linear_systems() -> None:
    size = 1000  # enough for multigrid to have two levels
    chain = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size)).tocsr()
    direct, multigrid, load = Direct(), Multigrid(2), np.ones(size)
    net_flows(enforce_dirichlet(chain, load < 0), load)
    exact_net_flows(chain, load)
    direct.prepare(chain)
    direct.prepare(2 * chain)
    direct.solve(load)
    direct.solve(np.ones((size, 2)))
    multigrid.prepare(chain, chain, None)
    multigrid.solve(load, 0.0)


def _solve_models() -> None:
    solver = Solver()
    for method in ("condensed", "enriched"):
        model = replace(_MODEL, method=method)
        solver.solve(model)
        solver.solve(replace(model, viscosity=2))
        moved = replace(model, barriers=(Feature(((0.3, 0), (0.6, 1)), 1, 1),))
        solver.solve_on(moved, solver.mesh(model)).sample([(0.5, 0.5)])
    solver.solve(replace(_MODEL, barriers=(replace(_FEATURE, permeability=1e-9),)))
    solve_to_tolerance(replace(_MODEL, barriers=(Feature(((0.4, 0), (0.6, 0.7)), 1, 1),)))


if __name__ == "__main__":
    gc.disable()  # collecting takes a tenth of the time, and this process is about to end
    take_shortcuts()
    if ALL_BUT_CUTTING in sys.argv:
        _mesh_and_assemble()
    else:
        if CUTTING_FIRST in sys.argv:
            _cut_nothing()
        _solve_models()
    _solve_linear_systems()
