"""The matrices of exchanges and of wells' walls."""

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.exchanges import Exchange
from barrier_gui.darcy.assembly.moments import hat_moments
from barrier_gui.darcy.assembly.stiffness import Assembler, scatter
from barrier_gui.darcy.assembly.well_walls import WellWalls
from barrier_gui.darcy.methods.discretisation import Discretisation


def exchange_matrix(
    exchanges: list[Exchange], discretisation: Discretisation, assembler: Assembler
) -> sparse.csr_array:
    """∫ c p̂ q̂ over all their rows."""
    cell, subregion, centre, conductance, spread, face = (
        np.concatenate(column)
        for column in zip(
            *((*e.points, e.conductance, e.spread, e.face) for e in exchanges), strict=True
        )
    )
    blocks, cut = hat_moments(centre, spread, face), np.flatnonzero(subregion != UNCUT)
    blocks *= conductance[:, None, None]
    recovery = discretisation.recovery[subregion[cut]]
    unknowns, size = discretisation.unknowns[subregion[cut]], discretisation.size
    in_cut_cells = scatter(unknowns, recovery.mT @ blocks[cut] @ recovery, size)
    blocks[cut] = 0
    return assembler.sum_of_blocks(cell, blocks, size) + in_cut_cells


class WallSampling:
    """`mean` (wells, unknowns) gives p̂ over each wall, and `deviation` each point's from that."""

    def __init__(self, walls: WellWalls, discretisation: Discretisation) -> None:
        self._conductances, sampling = walls.conductances, discretisation.sampling(walls.points)
        places = walls.well.astype(np.int32), np.arange(len(walls.well), dtype=np.int32)
        self.mean = sparse.csr_array((walls.weights, places)) @ sampling
        self.deviation = sampling - self.mean[walls.well]

    def levelling(self) -> sparse.csr_array:
        """The stiffness of the water in the wells, which evens out the pressure round each wall."""
        return sparse.csr_array(self.deviation.T @ (self.deviation * self._conductances[:, None]))
