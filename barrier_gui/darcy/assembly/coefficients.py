"""The coefficients of Darcy's equation, as functions of world points (n, d)."""

from dataclasses import dataclass

import numpy as np

from barrier_gui.model import Model, Permeability, Zone
from barrier_gui.model.manufactured import CASES, Manufactured
from barrier_gui.model.values import permeability_tensor


@dataclass(frozen=True)
class Coefficients:
    """Those of rock with zones. `pressures` follows the boundary entries; None is an inflow."""

    permeability: Permeability
    viscosity: float
    zones: tuple[Zone, ...]
    pressures: tuple[float | None, ...]

    @property
    def quadrature_order(self) -> int:
        """That which integrates the mobility; 0 if it is constant between the zones' outlines."""
        return 0

    @property
    def has_source(self) -> bool:
        """Whether `source` is anywhere other than zero."""
        return False

    def mobility(self, points: np.ndarray) -> np.ndarray:
        """k/μ in m²/(Pa·s): (n, d, d). Uniform rock gives a read-only view of one tensor."""
        tensors = self.material_mobilities(points.shape[1])
        if not self.zones:
            return np.broadcast_to(tensors, (len(points), *tensors.shape[1:]))
        material = np.zeros(len(points), dtype=int)
        for position, zone in enumerate(self.zones):
            near = np.flatnonzero(zone.region.bounds.contains(points))
            material[near[zone.region.contains(points[near])]] = 1 + position
        return tensors[material]

    def material_mobilities(self, dimension: int) -> np.ndarray:
        """Of the rock, and then of each zone: (1 + zones, d, d)."""
        materials = [self.permeability, *(zone.permeability for zone in self.zones)]
        return np.array([permeability_tensor(k, dimension) for k in materials]) / self.viscosity

    def source(self, points: np.ndarray) -> np.ndarray:
        """A smooth f in 1/s, beside the model's own wells and sources: (n,)."""
        return np.zeros(len(points))

    def boundary_pressure(
        self, entries: np.ndarray, points: np.ndarray, beside: np.ndarray
    ) -> np.ndarray:
        """In Pa, at points of the given entries; NaN where an entry fixes none, or is −1.

        Where the value jumps at a barrier, it is that on the side of the points `beside`.
        """
        return np.array([*self.pressures, None], dtype=float)[entries]


@dataclass(frozen=True)
class ManufacturedCoefficients(Coefficients):
    """Those for which a closed form is the exact solution."""

    exact: Manufactured

    @property
    def quadrature_order(self) -> int:
        return 2 if self.exact.heterogeneous else 0

    @property
    def has_source(self) -> bool:
        return True

    def mobility(self, points: np.ndarray) -> np.ndarray:
        return self.exact.permeability(points)

    def source(self, points: np.ndarray) -> np.ndarray:
        return self.exact.source(points)

    def boundary_pressure(
        self, entries: np.ndarray, points: np.ndarray, beside: np.ndarray
    ) -> np.ndarray:
        is_fixed = np.isfinite(super().boundary_pressure(entries, points, beside))
        return np.where(is_fixed, self.exact.pressure(points, self.exact.is_beyond(beside)), np.nan)


def coefficients_of(model: Model) -> Coefficients:
    """Those of the model's rock and zones, or of its manufactured solution."""
    pressures = tuple(entry.pressure for entry in model.boundaries)
    if model.manufactured is not None:
        return ManufacturedCoefficients(1.0, 1.0, (), pressures, CASES[model.manufactured])
    return Coefficients(model.permeability, model.viscosity, model.zones, pressures)
