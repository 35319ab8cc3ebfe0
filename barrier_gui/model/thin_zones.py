"""Zones that matter to the flow, and that the mesh is too coarse to follow."""

import numpy as np

from barrier_gui.model.parts import Zone
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Polygon
from barrier_gui.model.values import Permeability, permeability_tensor

RESOLVING_CELLS = 1.5
_REAL_CONTRAST = 20


def thin_zones(model: Model) -> dict[int, Zone]:
    """By position: those about a cell thick or less, and in strong contrast with their host."""

    def extremes(permeability: Permeability) -> np.ndarray:
        return np.linalg.eigvalsh(permeability_tensor(permeability, model.dimension))[[0, -1]]

    found = {}
    for position, zone in enumerate(model.zones):
        if thickness(zone) < RESOLVING_CELLS * model.mesh_size:
            middle = np.mean([zone.region.bounds.low, zone.region.bounds.high], axis=0)
            hosts = [z for z in model.zones[:position] if z.region.contains(middle[None])[0]]
            around = hosts[-1].permeability if hosts else model.permeability
            ratios = extremes(zone.permeability) / extremes(around)
            if max(ratios.max(), 1 / ratios.min()) > _REAL_CONTRAST:
                found[position] = zone
    return found


def thickness(zone: Zone) -> float:
    if isinstance(zone.region, Polygon):
        return 2 * zone.region.measure / float(zone.region.shape.length)
    return min(zone.region.extent)
