"""Cuts a mesh by facets, and cuts again only where they have changed."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise

import numpy as np

from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.tables import Tables, tabulate
from barrier_gui.cutting.tolerances import HAIRLINE, ON_PLANE, displaced_points, shift_length
from barrier_gui.meshing import Monitor
from barrier_gui.meshing.mesh import Mesh

_BATCH = 4000  # pairs of cell and facet, between two chances to cancel


class Cutter:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.shrunk = displaced_points(mesh, inward=True)
        self._last: tuple[Facets, CutCells] | None = None

    @cached_property
    def grown(self) -> np.ndarray:
        return displaced_points(self.mesh, inward=False)

    def pairs(self, facets: Facets) -> tuple[np.ndarray, np.ndarray]:
        """Cells, ascending, and the facets that may pass through them."""
        margin = 1000 * shift_length(self.mesh)  # a sharp corner is displaced furthest
        found, cells = self.mesh.tree.near(facets.corners, margin)
        order = np.argsort(cells, kind="stable")
        return cells[order], found[order]

    def cut(self, facets: Facets, monitor: Monitor) -> CutCells:
        """Keeps the last cut's rows for cells that no changed facet has left or entered."""
        cells, found = self.pairs(facets)
        if self._last is None:
            cuts = self.cut_pairs(facets, cells, found, monitor)
        else:
            old_facets, cuts = self._last
            changed = _difference(old_facets, facets)
            if len(changed):
                is_stale = np.zeros(len(self.mesh.cells), dtype=bool)
                is_stale[self.pairs(changed)[0]] = True
                again = is_stale[cells]
                fresh = self.cut_pairs(facets, cells[again], found[again], monitor).tables
                tables = (_splice(*both, is_stale) for both in zip(cuts.tables, fresh, strict=True))
                cuts = CutCells(self.mesh, self.shrunk, Tables(*tables))
        self._last = facets, cuts
        return cuts

    def cut_pairs(
        self,
        facets: Facets,
        cells: np.ndarray,
        found: np.ndarray,
        monitor: Monitor,
        keep_whole: bool = False,
    ) -> CutCells:
        mesh = self.mesh
        geometry = facets.corners_in_space, facets.planes, facets.owners.astype(np.int64)
        settings = ON_PLANE * mesh.span, HAIRLINE * mesh.span, keep_whole

        def cut_batch(ends: tuple[int, int]) -> tuple[np.ndarray, ...]:
            monitor.check()
            batch = slice(*ends)
            return tabulate(
                self.shrunk, mesh.cells, cells[batch], found[batch], *geometry, *settings
            )

        starts = np.unique(np.searchsorted(cells, cells[::_BATCH]))
        if len(starts) <= 1:
            flat = cut_batch((0, len(cells)))
        else:
            with ThreadPoolExecutor(2) as pool:
                batches = pool.map(cut_batch, pairwise([*starts, len(cells)]))
                flat = tuple(np.concatenate(rows) for rows in zip(*batches, strict=True))
        return CutCells(mesh, self.shrunk, Tables.from_flat(flat, mesh.dimension))


def _difference(old: Facets, new: Facets) -> Facets:
    """The facets that one set has more often than the other."""
    both = old + new
    if len(old) == len(new):
        differs = np.any(old.corners != new.corners, axis=(1, 2)) | (old.owners != new.owners)
        changed = np.flatnonzero(np.tile(differs, 2))
    else:
        rows = np.column_stack([both.corners.reshape(len(both), -1), both.owners])
        keys = rows.view(f"V{rows.strides[0]}").ravel()
        _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
        changed = first[np.bincount(kind, np.repeat([1, -1], [len(old), len(new)])) != 0]
    return Facets(both.corners[changed], both.owners[changed])


def _splice(old: np.ndarray, fresh: np.ndarray, is_stale: np.ndarray) -> np.ndarray:
    rows = np.vstack([old.compress(~is_stale[old[:, 0].astype(int)], axis=0), fresh])
    return rows.take(np.argsort(rows[:, 0], kind="stable"), axis=0)
