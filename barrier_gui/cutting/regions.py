"""Divides cells into parcels, none of which straddles the outline of a zone or a source."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets, region_facets
from barrier_gui.model import Region
from barrier_gui.runtime import Monitor


class Parcels(NamedTuple):
    """`share` is of the cell, `centre` is barycentric, and `inside` is (parcels, regions)."""

    cell: np.ndarray
    subregion: np.ndarray
    share: np.ndarray
    centre: np.ndarray
    inside: np.ndarray

    def joined(self, other: "Parcels") -> "Parcels":
        """These parcels, and then the others."""
        return Parcels(*(np.concatenate(both) for both in zip(self, other, strict=True)))

    def by_region(self) -> tuple[np.ndarray, "Parcels"]:
        """A row for each parcel of each region in turn, and that region's position."""
        if self.inside.shape[1] == 1 and self.inside.all():
            return np.zeros(len(self.cell), dtype=int), self
        position, row = np.nonzero(self.inside.T)
        cell, subregion, share, centre = (column.take(row, axis=0) for column in self[:4])
        return position, Parcels(cell, subregion, share, centre, self.inside[:0])

    def where(self, keep: np.ndarray) -> "Parcels":
        """The parcels that a mask selects."""
        return Parcels(*(column.compress(keep, axis=0) for column in self))


class Overlay:
    """Some regions laid over a mesh. `parcels` covers every cell, and ignores the barriers.

    A region of None is the whole domain.
    """

    def __init__(self, cutter: Cutter, regions: Sequence[Region | None], monitor: Monitor) -> None:
        self._cutter, self._regions = cutter, regions
        mesh = cutter.mesh
        self._outlines = region_facets([each for each in regions if each], mesh.origin)
        self._divided = cutter.cut_pairs(
            self._outlines, *cutter.pairs(self._outlines), monitor, keep_whole=True
        )
        whole, vertices = np.flatnonzero(self._divided.rank == UNCUT), mesh.dimension + 1
        centres = np.full((len(whole), vertices), 1 / vertices)
        self.parcels = self._classify(whole, np.ones(len(whole)), centres).joined(
            self._classify(*_piece_columns(self._divided))
        )

    def within(self, barriers: Facets, cuts: CutCells, monitor: Monitor) -> Parcels:
        """The parcels of the cut cells, divided by the barriers too."""
        cell, share, centre = _piece_columns(cuts)
        plain = self._divided.rank[cell] == UNCUT
        # The parcels of the cells that no outline divides come first, in the cells' order.
        pieces = cell, cuts.pieces.subregion, share, centre
        cell, side, share, centre = (column.compress(plain, axis=0) for column in pieces)
        row = cell - np.searchsorted(self._divided.cells, cell)
        parcels = Parcels(cell, side, share, centre, self.parcels.inside.take(row, axis=0))
        if plain.all():
            return parcels
        facets = self._outlines + barriers
        cells, found = self._cutter.pairs(facets)
        both = (cuts.rank[cells] != UNCUT) & (self._divided.rank[cells] != UNCUT)
        divided = self._cutter.cut_pairs(facets, cells[both], found[both], monitor, keep_whole=True)
        shared = self._classify(*_piece_columns(divided))
        shared = shared._replace(subregion=cuts.subregion_at(shared.cell, shared.centre))
        return parcels.joined(shared)

    def _classify(self, cell: np.ndarray, share: np.ndarray, centre: np.ndarray) -> Parcels:
        mesh = self._cutter.mesh
        displaced = self._cutter.shrunk[:, : mesh.dimension]
        world = mesh.origin + sum(
            centre[:, [k]] * displaced[mesh.cells[cell, k]] for k in range(mesh.dimension + 1)
        )
        inside = np.ones((len(cell), len(self._regions)), dtype=bool)
        for column, region in enumerate(self._regions):
            if region is not None:
                inside[:, column] = region.contains(world)
        return Parcels(cell, np.full(len(cell), UNCUT), share, centre, inside)


def _piece_columns(cuts: CutCells) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    pieces = cuts.pieces
    count = pieces.corners.shape[1]
    means = np.tile(np.eye(count), (count, 1)) / count  # a product is far quicker than `mean`
    centres = pieces.corners.reshape(-1, count**2) @ means
    return cuts.subregion_cell[pieces.subregion], pieces.share, centres
