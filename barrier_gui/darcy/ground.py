"""What the zones and sources put into each cell and subregion."""

from dataclasses import dataclass

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets
from barrier_gui.cutting.regions import Overlay, Parcels
from barrier_gui.darcy.memo import Memo
from barrier_gui.darcy.mobility import (
    Mobility,
    manufactured_mobility,
    uniform_mobility,
    zoned_mobility,
)
from barrier_gui.meshing import Monitor
from barrier_gui.model import Model, Region


@dataclass(frozen=True)
class Ground:
    """What does not depend on the barriers is kept in `memo`."""

    model: Model
    cutter: Cutter
    barriers: Facets
    cuts: CutCells
    memo: Memo
    monitor: Monitor

    def mobility(self) -> tuple[Mobility, Mobility]:
        """In the cells, and in the subregions."""
        model, cuts = self.model, self.cuts
        if model.manufactured:
            inputs = cuts, model.manufactured
            return self.memo.reuse("exact", inputs, lambda: manufactured_mobility(model, cuts))
        materials = cuts.mesh, model.permeability, model.viscosity, model.zones
        in_cells = self.memo.reuse("mobility", materials, self._cell_mobility)
        in_subregions = in_cells.of(cuts.subregion_cell)
        if model.zones and model.method == "enriched":
            zones = self._zones()
            parcels = zones.within(self.barriers, cuts, self.monitor)
            in_subregions = zoned_mobility(model, zones, parcels, parcels.subregion, in_subregions)
        return in_cells, in_subregions

    def source_parcels(self) -> Parcels:
        regions = [source.region or self.model.domain.bounds for source in self.model.sources]
        overlay = self._overlay("sources", regions)
        whole = overlay.parcels.where(self.cuts.rank[overlay.parcels.cell] == UNCUT)
        return whole.joined(overlay.within(self.barriers, self.cuts, self.monitor))

    def _cell_mobility(self) -> Mobility:
        uniform = uniform_mobility(self.model, len(self.cuts.mesh.cells))
        if not self.model.zones:
            return uniform
        zones = self._zones()
        return zoned_mobility(self.model, zones, zones.parcels, zones.parcels.cell, uniform)

    def _zones(self) -> Overlay:
        return self._overlay("zones", [zone.region for zone in self.model.zones])

    def _overlay(self, name: str, regions: list[Region]) -> Overlay:
        inputs = self.cutter, regions
        return self.memo.reuse(name, inputs, lambda: Overlay(*inputs, self.monitor))
