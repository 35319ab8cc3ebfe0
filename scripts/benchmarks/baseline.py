"""The yardstick: scikit-fem on the same mesh, without barriers, with its default solver."""

import numpy as np
import skfem
from skfem.helpers import dot, grad

from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import facet_measures
from barrier_gui.model import Model
from barrier_gui.model.outline import entries_at


@skfem.BilinearForm
def darcy(trial, test, at):
    return at.mobility * dot(grad(trial), grad(test))


def plain_fem(model: Model, mesh: Mesh) -> np.ndarray:
    """It is spared the search for the boundary, which we are given with the mesh too."""
    kinds = {2: (skfem.MeshTri, skfem.ElementTriP1), 3: (skfem.MeshTet, skfem.ElementTetP1)}
    make_mesh, make_element = kinds[mesh.dimension]
    basis = skfem.Basis(make_mesh(mesh.points.T.copy(), mesh.cells.T.copy()), make_element())
    permeability = np.full(len(mesh.cells), model.permeability)
    for zone in model.zones:
        centres = mesh.points[mesh.cells].mean(axis=1) + mesh.origin
        permeability[zone.region.contains(centres)] = zone.permeability
    matrix = darcy.assemble(basis, mobility=permeability[:, None] / model.viscosity)

    facets = mesh.boundary_facets
    entries = entries_at(model, mesh.points[facets].mean(axis=1) + mesh.origin)
    load, pressure = basis.zeros(), np.full(len(mesh.points), np.nan)
    for position, entry in enumerate(model.boundaries):
        chosen = facets[entries == position]
        if entry.pressure is None:
            shares = entry.inflow * facet_measures(mesh.points[chosen]) / mesh.dimension
            np.add.at(load, chosen, shares[:, None])
        else:
            pressure[chosen] = entry.pressure
    held = np.flatnonzero(~np.isnan(pressure))
    return skfem.solve(*skfem.condense(matrix, load, x=np.nan_to_num(pressure), D=held))
