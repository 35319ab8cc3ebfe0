"""The mobility k/μ of every cell and subregion, as tensors."""

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.quadrature import quadrature
from barrier_gui.cutting.regions import Overlay, Parcels
from barrier_gui.darcy.batches import sum_by
from barrier_gui.model import Model
from barrier_gui.model.manufactured import CASES
from barrier_gui.model.values import permeability_tensor


def uniform_mobility(model: Model, cell_count: int) -> np.ndarray:
    tensor = permeability_tensor(model.permeability, model.dimension) / model.viscosity
    return np.broadcast_to(tensor, (cell_count, *tensor.shape))


def zoned_mobility(
    model: Model, overlay: Overlay, parcels: Parcels, groups: np.ndarray, fallback: np.ndarray
) -> np.ndarray:
    """One tensor for each group of parcels; a group without parcels keeps its `fallback`."""
    materials = [model.permeability, *(zone.permeability for zone in model.zones)]
    tensors = np.array([permeability_tensor(k, model.dimension) for k in materials])
    tensors /= model.viscosity
    material = np.max(parcels.inside * np.arange(1, len(materials), dtype=np.int32), axis=1)
    some_material = np.zeros(len(fallback), dtype=int)
    some_material[groups] = material
    is_mixed = np.zeros(len(fallback), dtype=bool)
    is_mixed[groups[material != some_material[groups]]] = True

    mobility = np.array(fallback)
    mobility[groups] = tensors[material]
    layers = np.flatnonzero(is_mixed[groups])
    mixed, stack = np.unique(groups[layers], return_inverse=True)
    normals = overlay.normals(parcels.cell[layers])
    mobility[mixed] = laminate(tensors[material[layers]], normals, parcels.share[layers], stack)
    return mobility


def laminate(
    tensors: np.ndarray, normals: np.ndarray, shares: np.ndarray, stack: np.ndarray
) -> np.ndarray:
    """The exact effective tensor of each stack of parallel layers.

    It is the harmonic mean across isotropic layers, and the arithmetic mean along them:

        K* = ⟨K − Kn (Kn)ᵀ/k⟩ + v vᵀ/⟨1/k⟩,   with k = n·Kn and v = ⟨Kn/k⟩.
    """
    weights = shares / np.bincount(stack, shares)[stack]
    flux = np.einsum("nij,nj->ni", tensors, normals)
    across = np.sum(flux * normals, axis=1)[:, None]

    def mean(values: np.ndarray) -> np.ndarray:
        return sum_by(stack, np.einsum("n,n...->n...", weights, values), stack.max(initial=-1) + 1)

    along = mean(tensors - flux[:, :, None] * (flux / across)[:, None, :])
    lean = mean(flux / across)
    return along + lean[:, :, None] * (lean / mean(1 / across))[:, None, :]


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
