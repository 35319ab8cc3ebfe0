"""What the zones and sources put into each cell and subregion."""

from dataclasses import dataclass

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.regions import Overlay, Parcels
from barrier_gui.darcy.memo import Memo
from barrier_gui.darcy.mobility import (
    averaged_mobility,
    fitted_mobility,
    manufactured_mobility,
)
from barrier_gui.meshing import Monitor
from barrier_gui.model import Model, Region


@dataclass(frozen=True)
class Ground:
    """What does not depend on the barriers is kept in `memo`.

    `averages_zones` says that the mesh does not follow every zone.
    """

    model: Model
    cutter: Cutter
    barriers: Facets
    cuts: CutCells
    memo: Memo
    monitor: Monitor
    averages_zones: bool

    def mobility(self) -> tuple[np.ndarray, np.ndarray]:
        """In the cells, and in the subregions."""
        model, cuts = self.model, self.cuts
        if model.manufactured:
            inputs = cuts, model.manufactured
            return self.memo.reuse("exact", inputs, lambda: manufactured_mobility(model, cuts))
        materials = cuts.mesh, model.permeability, model.viscosity, model.zones
        in_cells = self.memo.reuse("mobility", materials, self._cell_mobility)
        return in_cells, in_cells[cuts.subregion_cell]

    def source_parcels(self) -> Parcels:
        regions = [source.region or self.model.domain.bounds for source in self.model.sources]
        overlay = self._overlay("sources", regions)
        whole = overlay.parcels.where(self.cuts.rank[overlay.parcels.cell] == UNCUT)
        return whole.joined(overlay.within(self.barriers, self.cuts, self.monitor))

    def _cell_mobility(self) -> np.ndarray:
        model, mesh = self.model, self.cuts.mesh
        if not self.averages_zones:
            return fitted_mobility(model, mesh)
        zones = self._overlay("zones", [zone.region for zone in model.zones])
        return averaged_mobility(model, zones.parcels, len(mesh.cells))

    def _overlay(self, name: str, regions: list[Region]) -> Overlay:
        inputs = self.cutter, regions
        return self.memo.reuse(name, inputs, lambda: Overlay(*inputs, self.monitor))
