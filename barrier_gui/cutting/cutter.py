"""Cuts a mesh by facets, and cuts again only where they have changed."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise

import numpy as np

from barrier_gui.cutting.cut_cells import CutCells
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.matching import first_equal_rows
from barrier_gui.cutting.tables import Tables, tabulate
from barrier_gui.cutting.tolerances import HAIRLINE, ON_PLANE, displaced_points, shift_length
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.kernels import kernel, subkernel

_BATCH = 1000  # pairs of cell and facet: enough to be worth a thread, few enough to cancel soon


class Cutter:
    """Cuts the cells of one mesh. It keeps its last cut, so that a drag redoes few cells."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.shrunk = displaced_points(mesh, inward=True)
        self._last: tuple[Facets, np.ndarray, np.ndarray, CutCells] | None = None
        self._layers: np.ndarray | None = None

    @cached_property
    def grown(self) -> np.ndarray:
        """The displaced nodes, with the boundary moved outward: (nodes, 3)."""
        return displaced_points(self.mesh, inward=False)

    def pairs(
        self, facets: Facets, layers: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Cells, ascending, and the facets that may pass through them.

        `layers` (owners, 2) keeps each owner to the cells from its first layer to its last.
        """
        margin = 1000 * shift_length(self.mesh)  # a sharp corner is displaced furthest
        found, cells = self.mesh.tree.near(facets.corners, margin)
        if layers is not None and self.mesh.prisms is not None:
            (first, last), layer = (
                layers[facets.owners[found]].T,
                self.mesh.prisms.cell_layer[cells],
            )
            found, cells = (each[(first <= layer) & (layer <= last)] for each in (found, cells))
        order = np.argsort(cells, kind="stable")
        return cells[order], found[order]

    def cut(self, facets: Facets, monitor: Monitor, layers: np.ndarray | None = None) -> CutCells:
        """Keeps the last cut's rows for cells that no changed facet has left or entered."""
        if self._last is None or not np.array_equal(layers, self._layers):  # type: ignore[arg-type]
            cells, found = self.pairs(facets, layers)
            cuts = self.cut_pairs(facets, cells, found, monitor)
        else:
            old_facets, cells, found, cuts = self._last
            renumbered = _match(old_facets, facets)
            is_new = np.ones(len(facets), dtype=bool)
            is_new[renumbered[renumbered >= 0]] = False
            new, found = np.flatnonzero(is_new), renumbered[found]
            entered, by = self.pairs(Facets(facets.corners[new], facets.owners[new]), layers)
            is_stale = np.zeros(len(self.mesh.cells), dtype=bool)
            is_stale[entered] = is_stale[cells[found < 0]] = True
            cells, found = (
                np.append(cells[found >= 0], entered),
                np.append(found[found >= 0], new[by]),
            )
            order = np.argsort(cells * len(facets) + found, kind="stable")
            cells, found = cells[order], found[order]
            if is_stale.any():
                again = is_stale[cells]
                fresh = self.cut_pairs(facets, cells[again], found[again], monitor).tables
                runs = np.flatnonzero(np.diff(is_stale, prepend=False, append=False)).reshape(-1, 2)
                tables = (_splice(*both, runs) for both in zip(cuts.tables, fresh, strict=True))
                cuts = CutCells(self.mesh, self.shrunk, Tables(*tables))
        self._last, self._layers = (facets, cells, found, cuts), layers
        return cuts

    def cut_pairs(
        self,
        facets: Facets,
        cells: np.ndarray,
        found: np.ndarray,
        monitor: Monitor,
        keep_whole: bool = False,
    ) -> CutCells:
        """Cuts `cells[i]` by facet `found[i]`, for the pairs that `pairs` gives."""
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


def _match(old: Facets, new: Facets) -> np.ndarray:
    """For each old facet, the new one with the same corners and owner, or −1."""
    both, count = old + new, len(old)
    first = (
        first_equal_rows(both.corners.reshape(len(both), -1), both.owners)
        if len(both)
        else np.arange(0)
    )
    # A facet that is there twice counts as changed, which is simple and safe.
    is_single = np.bincount(first[:count], minlength=len(both)) == 1
    is_single &= np.bincount(first[count:], minlength=len(both)) == 1
    position = np.zeros(len(both), dtype=int)
    position[first[count:]] = np.arange(len(new))
    return np.where(is_single, position, -1)[first[:count]]


def _splice(old: np.ndarray, fresh: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """Two tables that are sorted by cell. In each run of cells (first, end), `fresh` replaces."""
    return _spliced(old, fresh, runs).reshape(-1, old.shape[1])


@subkernel
def _first_row(table: np.ndarray, cell: int) -> int:
    low, high = 0, len(table)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if table[middle, 0] < cell else (low, middle)
    return low


@subkernel
def _copy_rows(table: np.ndarray, first: int, end: int, merged: np.ndarray, count: int) -> int:
    source, target = table[first:end].ravel(), merged[count:]
    for at in range(len(source)):
        target[at] = source[at]
    return count + len(source)


@kernel
def _spliced(old: np.ndarray, fresh: np.ndarray, runs: np.ndarray) -> np.ndarray:
    merged = np.empty(old.size + fresh.size)
    count = kept = taken = 0
    for run in range(len(runs)):
        count = _copy_rows(old, kept, _first_row(old, runs[run, 0]), merged, count)
        kept, end = _first_row(old, runs[run, 1]), _first_row(fresh, runs[run, 1])
        count, taken = _copy_rows(fresh, taken, end, merged, count), end
    return merged[: _copy_rows(old, kept, len(old), merged, count)]
