"""The mean mobility k/μ of each cell and subregion, as tensors (n, d, d) in m²/(Pa·s)."""

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.quadrature import quadrature
from barrier_gui.cutting.regions import Parcels
from barrier_gui.darcy.assembly.coefficients import Coefficients
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.meshing.mesh import Mesh, Prisms


def mobility_at_centres(coefficients: Coefficients, mesh: Mesh) -> np.ndarray:
    """For cells that each lie in one material."""
    return coefficients.mobility(mesh.centres + mesh.origin)


def mobility_in_layers(coefficients: Coefficients, prisms: Prisms) -> np.ndarray:
    """A zone holds in the columns that it covers, through its own layers."""
    plan, count = prisms.plan, len(coefficients.layers)
    material = np.tile(np.arange(count), (len(plan.cells), 1))
    for position, zone in enumerate(coefficients.zones):
        first, last = (zone.extent and zone.extent.layers) or (1, count)
        material[zone.region.contains(plan.centres + plan.origin), first - 1 : last] = (
            count + position
        )
    return coefficients.material_mobilities(3)[material[prisms.cell_column, prisms.cell_layer]]


def harmonic_mobility(coefficients: Coefficients, mesh: Mesh, parcels: Parcels) -> np.ndarray:
    """⟨K⁻¹⟩⁻¹, for cells that straddle zones. It cannot open a leak through a tight zone."""
    centres = mesh.position(parcels.cell, parcels.centre) + mesh.origin
    parts = parcels.share[:, None, None] * np.linalg.inv(coefficients.mobility(centres))
    return np.linalg.inv(sum_by(parcels.cell, parts, len(mesh.cells)))


def integrated_mobility(
    coefficients: Coefficients, cuts: CutCells
) -> tuple[np.ndarray, np.ndarray]:
    """For a mobility that varies smoothly: the means over each cell, and over each subregion."""
    mesh = cuts.mesh
    cells = np.zeros((len(mesh.cells), mesh.dimension, mesh.dimension))
    subregions = np.zeros((len(cuts.subregion_cell), mesh.dimension, mesh.dimension))
    for points in quadrature(cuts, coefficients.quadrature_order):
        part = coefficients.mobility(points.world) * points.weight[:, None, None]
        cut = points.subregion != UNCUT
        cells += sum_by(points.cell, part, len(cells))
        subregions += sum_by(points.subregion[cut], part[cut], len(subregions))
    cells /= mesh.measures[:, None, None]
    measures = (cuts.subregion_shares * mesh.measures[cuts.subregion_cell])[:, None, None]
    means = np.divide(subregions, measures, out=cells[cuts.subregion_cell], where=measures > 0)
    return cells, means
