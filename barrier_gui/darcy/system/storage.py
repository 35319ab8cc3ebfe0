"""The water that the ground stores, lumped at the unknowns on its own side of the barriers.

Each cell or subregion gives its volume to the unknowns that set its recovered pressure, but in a
cut cell only to those on its own side, so nothing passes a sealing barrier. Lumping keeps a young
cone from lifting the pressure round it, as the exact integral would.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.assembly.aquifer import Columns
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.darcy.methods.discretisation import Discretisation
from barrier_gui.layers import layer_ranges

_THIN = 0.01  # of the full thickness


@dataclass(frozen=True, eq=False)
class Storage:
    """Its elements are the uncut cells and then the subregions, each in one of `cells`.

    Each gives `volumes` to its `unknowns`; both are (elements, v). `elastic` is its storage in
    1/Pa, and `drainable` its specific yield. Under a water table, the unknowns have `columns`.
    """

    cells: np.ndarray
    unknowns: np.ndarray
    volumes: np.ndarray
    elastic: np.ndarray
    drainable: np.ndarray
    columns: Columns | None
    size: int

    @cached_property
    def capacity(self) -> np.ndarray:
        """By unknown, the volume that one Pa stores where the ground is full."""
        return self._lumped(self.elastic)

    @cached_property
    def _pores(self) -> np.ndarray:
        return self._lumped(self.drainable)

    def water(self, pressure: np.ndarray) -> np.ndarray:
        """By unknown, and but for a constant."""
        if (columns := self.columns) is None:
            return self.capacity * pressure
        wet = np.clip(pressure - columns.base, 0, columns.depth) / columns.unit
        return self._pores * wet + self.capacity * columns.potential(pressure)

    def slope(self, pressure: np.ndarray) -> np.ndarray:
        """The derivative of `water`."""
        if (columns := self.columns) is None:
            return self.capacity
        has_table = (pressure >= columns.base) & (pressure <= columns.base + columns.depth)
        return self._pores * has_table / columns.unit + self.capacity * columns.saturation(pressure)

    def linearised(self, pressure: np.ndarray) -> "Storage":
        """For small changes of the discharge potential, about these pressures."""
        if (columns := self.columns) is None:
            return self
        full = self._lumped(np.ones(len(self.cells))) * columns.saturation(pressure).clip(min=_THIN)
        by_unknown = self.slope(pressure) / full.clip(min=np.finfo(float).tiny)
        weights = self.volumes / self.volumes.sum(axis=1, keepdims=True).clip(
            min=np.finfo(float).tiny
        )
        return replace(
            self, elastic=np.sum(weights * by_unknown[self.unknowns], axis=1), columns=None
        )

    def shared_out(self, flows: np.ndarray) -> np.ndarray:
        """Flows at the unknowns, as (elements, v), by what each element stores there."""
        weights = self.volumes * (self.elastic if self.columns is None else self.drainable)[:, None]
        totals = np.bincount(self.unknowns.ravel(), weights.ravel(), self.size)
        return (
            weights * np.divide(flows, totals, np.zeros(self.size), where=totals > 0)[self.unknowns]
        )

    def _lumped(self, by_element: np.ndarray) -> np.ndarray:
        return np.bincount(
            self.unknowns.ravel(), (self.volumes * by_element[:, None]).ravel(), self.size
        )


class StorageStep(NamedTuple):
    """An implicit step, in which each unknown releases `rate`·(`before` − its water)."""

    storage: Storage
    rate: float
    before: np.ndarray

    def released(self, pressure: np.ndarray) -> np.ndarray:
        """By unknown."""
        return self.rate * (self.before - self.storage.water(pressure))


def storage_of(inputs: AssemblyInputs, discretisation: Discretisation) -> Storage:
    """The model must have all its storage; see `Model.require_storage`."""
    cuts, mesh, model = inputs.cuts, inputs.mesh, inputs.model
    whole, corners = np.flatnonzero(cuts.rank == UNCUT), mesh.dimension + 1
    cells = np.append(whole, cuts.subregion_cell)
    unknowns = np.vstack([mesh.cells[whole], discretisation.unknowns])
    shares = np.vstack([np.full((len(whole), corners), 1 / corners), _own_shares(discretisation)])
    volumes = shares * mesh.measures[cells, None]
    columns, yields = None, np.zeros(len(cells))
    if (aquifer := inputs.aquifer) is not None and model.aquifer is not None:
        base, top = np.full(discretisation.size, np.inf), np.full(discretisation.size, -np.inf)
        np.minimum.at(base, unknowns, aquifer.base[cells, None])
        np.maximum.at(top, unknowns, aquifer.top[cells, None])
        columns = aquifer.columns(base, top)
        yields = _by_cell(inputs, "specific_yield", model.aquifer.specific_yield)[cells]
    elastic = _by_cell(inputs, "storage", model.storage)[cells]
    return Storage(cells, unknowns, volumes, elastic, yields, columns, discretisation.size)


def _own_shares(discretisation: Discretisation) -> np.ndarray:
    """(subregions, v): how much of its cell each subregion gives to each of its unknowns."""
    cuts, pieces = discretisation.cuts, discretisation.cuts.pieces
    means = pieces.share[:, None] * pieces.corners.mean(axis=1)
    hats = sum_by(pieces.subregion, means, len(cuts.subregion_cell))
    recovered = np.einsum("si,sij->sj", hats, discretisation.recovery).clip(min=0)
    # A subregion without a vertex has no unknown of its own, and follows those round it.
    weights = recovered * (discretisation.owns | ~discretisation.owns.any(axis=1, keepdims=True))
    weights += np.finfo(float).tiny * discretisation.owns
    totals = weights.sum(axis=1, keepdims=True).clip(min=np.finfo(float).tiny)
    return weights / totals * cuts.subregion_shares[:, None]


def _by_cell(inputs: AssemblyInputs, key: str, of_rock: float | None) -> np.ndarray:
    """A zone or a layer that has no value of its own takes that of the ground round it."""
    model, mesh = inputs.model, inputs.mesh
    values, layer = np.full(len(mesh.cells), of_rock or 0.0), np.zeros(len(mesh.cells), dtype=int)
    if model.layers and mesh.prisms:
        layer = mesh.prisms.cell_layer
        values = np.array([each.storage or of_rock for each in model.layers], dtype=float)[layer]
    ranges = layer_ranges(model, "zones")
    for position, zone in enumerate(model.zones):
        if (own := getattr(zone, key)) is not None:
            first, last = (0, 0) if ranges is None else ranges[position]
            is_inside = zone.region.contains(
                (mesh.centres + mesh.origin)[:, : zone.region.dimension]
            )
            values[is_inside & (layer >= first) & (layer <= last)] = own
    return values
