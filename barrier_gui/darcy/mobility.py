"""The mobility k/μ of every cell and subregion, as tensors."""

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.quadrature import quadrature
from barrier_gui.cutting.regions import Parcels
from barrier_gui.darcy.batches import sum_by
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model
from barrier_gui.model.manufactured import CASES
from barrier_gui.model.values import permeability_tensor


def material_mobilities(model: Model) -> np.ndarray:
    """Of the rock, and then of each zone: (1 + zones, d, d)."""
    materials = [model.permeability, *(zone.permeability for zone in model.zones)]
    return np.array([permeability_tensor(k, model.dimension) for k in materials]) / model.viscosity


def cell_materials(model: Model, mesh: Mesh) -> np.ndarray:
    """At each cell's centre: 0 in the rock, and 1 + its position in a zone."""
    materials = np.zeros(len(mesh.cells), dtype=int)
    centres = mesh.centres + mesh.origin
    for position, zone in enumerate(model.zones):
        near = np.flatnonzero(zone.region.bounds.contains(centres))
        materials[near[zone.region.contains(centres[near])]] = 1 + position
    return materials


def fitted_mobility(model: Model, mesh: Mesh) -> np.ndarray:
    """On a mesh that follows the zones, where each cell lies in one material."""
    tensors = material_mobilities(model)
    if not model.zones:
        return np.broadcast_to(tensors, (len(mesh.cells), *tensors.shape[1:]))
    return tensors[cell_materials(model, mesh)]


def averaged_mobility(model: Model, parcels: Parcels, cell_count: int) -> np.ndarray:
    """The harmonic mean over each cell, which cannot open a leak through a tight zone."""
    resistivities = np.linalg.inv(material_mobilities(model))
    material = np.max(parcels.inside * np.arange(1, len(resistivities), dtype=np.int32), axis=1)
    parts = parcels.share[:, None, None] * resistivities[material]
    return np.linalg.inv(sum_by(parcels.cell, parts, cell_count))


def manufactured_mobility(model: Model, cuts: CutCells) -> tuple[np.ndarray, np.ndarray]:
    """The means over each cell, and over each subregion."""
    exact, mesh = CASES[str(model.manufactured)], cuts.mesh
    cells = np.zeros((len(mesh.cells), mesh.dimension, mesh.dimension))
    subregions = np.zeros((len(cuts.subregion_cell), mesh.dimension, mesh.dimension))
    for points in quadrature(cuts, 2 if exact.heterogeneous else 1):
        part = exact.permeability(points.world) * points.weight[:, None, None]
        cut = points.subregion != UNCUT
        cells += sum_by(points.cell, part, len(cells))
        subregions += sum_by(points.subregion[cut], part[cut], len(subregions))
    cells /= mesh.measures[:, None, None]
    measures = (cuts.subregion_shares * mesh.measures[cuts.subregion_cell])[:, None, None]
    means = np.divide(subregions, measures, out=cells[cuts.subregion_cell], where=measures > 0)
    return cells, means
