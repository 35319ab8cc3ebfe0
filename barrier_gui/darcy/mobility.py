"""The mobility k/μ of every cell and subregion, as tensors."""

from dataclasses import dataclass

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.quadrature import quadrature
from barrier_gui.cutting.regions import Overlay, Parcels
from barrier_gui.darcy.averaging import harmonic, immersed, laminate
from barrier_gui.darcy.batches import sum_by
from barrier_gui.model import Model
from barrier_gui.model.manufactured import CASES
from barrier_gui.model.values import permeability_tensor

_SEAL = 50  # contrast from which a zone that is thinner than a cell is averaged harmonically


@dataclass(frozen=True, eq=False)
class Mobility:
    """`energy` makes the stiffness and `flux` the velocity. They differ only between zones."""

    energy: np.ndarray
    flux: np.ndarray

    def of(self, rows: np.ndarray) -> "Mobility":
        return Mobility(self.energy[rows], self.flux[rows])


def uniform_mobility(model: Model, cell_count: int) -> Mobility:
    tensor = permeability_tensor(model.permeability, model.dimension) / model.viscosity
    everywhere = np.broadcast_to(tensor, (cell_count, *tensor.shape))
    return Mobility(everywhere, everywhere)


def zoned_mobility(
    model: Model, overlay: Overlay, parcels: Parcels, groups: np.ndarray, fallback: Mobility
) -> Mobility:
    """One for each group of parcels; a group without parcels keeps its `fallback`."""
    materials = [model.permeability, *(zone.permeability for zone in model.zones)]
    tensors = np.array([permeability_tensor(k, model.dimension) for k in materials])
    tensors /= model.viscosity
    material = np.max(parcels.inside * np.arange(1, len(materials), dtype=np.int32), axis=1)
    mobility = Mobility(np.array(fallback.energy), np.array(fallback.flux))
    mobility.energy[groups] = mobility.flux[groups] = tensors[material]

    is_layer = _is_mixed(groups, material, len(mobility.energy))[groups]
    layers, material = parcels.where(is_layer), material[is_layer]
    mixed, first, stack = np.unique(groups[is_layer], return_index=True, return_inverse=True)
    mesh, cells = overlay.mesh, layers.cell[first]
    planes = overlay.planes(cells)
    normals = planes[:, : mesh.dimension]
    layered = laminate(tensors[material], normals[stack], layers.share, stack)
    # A laminate conducts along its layers, and on a slanted cell that bridges a tight one.
    topmost = np.zeros(len(mixed), dtype=int)
    np.maximum.at(topmost, stack, material)
    is_seal = _SEAL * np.einsum("nii->n", tensors[topmost]) < np.einsum("nii->n", layered)
    layered[is_seal] = harmonic(tensors[material], layers.share, stack)[is_seal]
    mobility.energy[mixed] = mobility.flux[mixed] = layered

    # Where one flat interface parts just two materials, there is a better average.
    heights = np.einsum("nvd,nd->nv", mesh.points[mesh.cells[cells]], normals) - planes[:, 3:]
    side = 2 * stack + (np.sum(heights[stack] * layers.centre, axis=1) > 0)
    on_side = np.zeros(2 * len(mixed), dtype=int)
    on_side[side] = material
    shares = np.bincount(side, layers.share, len(on_side)).reshape(-1, 2)
    pairs = tensors[on_side.reshape(-1, 2)]
    energy, flux = immersed(pairs, shares, normals, heights, mesh.gradients[cells])
    applies = ~_is_mixed(side, material, len(on_side)).reshape(-1, 2).any(axis=1)
    mobility.energy[mixed[applies]], mobility.flux[mixed[applies]] = energy[applies], flux[applies]
    return mobility


def _is_mixed(groups: np.ndarray, material: np.ndarray, count: int) -> np.ndarray:
    some_material = np.zeros(count, dtype=int)
    some_material[groups] = material
    return np.bincount(groups[material != some_material[groups]], minlength=count) > 0


def manufactured_mobility(model: Model, cuts: CutCells) -> tuple[Mobility, Mobility]:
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
    return Mobility(cells, cells), Mobility(means, means)
