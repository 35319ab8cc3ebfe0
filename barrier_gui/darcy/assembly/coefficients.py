"""The coefficients of Darcy's equation, as functions of world points (n, d)."""

from dataclasses import dataclass, field

import numpy as np

from barrier_gui.model import Boundary, Model, Permeability, Raster, Zone
from barrier_gui.model.along_lines import values_near
from barrier_gui.model.manufactured import CASES, Manufactured
from barrier_gui.model.values import permeability_tensor
from barrier_gui.rasters import Grid, read_grid


@dataclass(frozen=True)
class Coefficients:
    """Those of rock with zones, and of the boundary's entries."""

    permeability: Permeability | Grid
    viscosity: float
    zones: tuple[Zone, ...]
    boundaries: tuple[Boundary, ...] = field(compare=False)  # they do not change the mobility
    layers: tuple[Permeability, ...] = field(default=(), kw_only=True)  # in place of the rock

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
        if isinstance(self.permeability, Grid):
            return self.mobility_with_rock(points, self.permeability.nearest(points))
        if not self.zones:
            return np.broadcast_to(tensors, (len(points), *tensors.shape[1:]))
        return tensors[self.materials(points)]

    def mobility_with_rock(self, points: np.ndarray, permeability: np.ndarray) -> np.ndarray:
        """With the rock's own permeability given for each point."""
        material = self.materials(points)
        mobility, is_rock = self.material_mobilities(2)[material], material == 0
        mobility[is_rock] = permeability[is_rock, None, None] * np.eye(2) / self.viscosity
        return mobility

    def materials(self, points: np.ndarray) -> np.ndarray:
        """0 in the rock, and in a zone one more than its position."""
        material = np.zeros(len(points), dtype=int)
        for position, zone in enumerate(self.zones):
            near = np.flatnonzero(zone.region.bounds.contains(points))
            material[near[zone.region.contains(points[near])]] = 1 + position
        return material

    def material_mobilities(self, dimension: int) -> np.ndarray:
        """Of the rock or of each layer, and then of each zone. A raster gives its median."""
        rock = (
            self.permeability.typical if isinstance(self.permeability, Grid) else self.permeability
        )
        materials = [*(self.layers or [rock]), *(zone.permeability for zone in self.zones)]
        return np.array([permeability_tensor(k, dimension) for k in materials]) / self.viscosity

    def best_mobility(self, dimension: int) -> float:
        """The largest anywhere, along the axes."""
        pixel = self.permeability.most if isinstance(self.permeability, Grid) else 0.0
        return float(max(self.material_mobilities(dimension).max(), pixel / self.viscosity))

    def source(self, points: np.ndarray) -> np.ndarray:
        """A smooth f in 1/s, beside the model's own wells and sources: (n,)."""
        return np.zeros(len(points))

    def boundary_pressure(
        self, entries: np.ndarray, points: np.ndarray, beside: np.ndarray
    ) -> np.ndarray:
        """In Pa, at points of the given entries; NaN where an entry fixes none, or is −1.

        Where the value jumps at a barrier, it is that on the side of the points `beside`.
        """
        is_fixed = np.array([*(entry.is_fixed for entry in self.boundaries), False])[entries]
        return np.where(is_fixed, self.given_pressure(entries, points), np.nan)

    def given_pressure(self, entries: np.ndarray, points: np.ndarray) -> np.ndarray:
        """As `boundary_pressure`, but also behind an entry's resistance."""
        pressure = np.full(len(entries), np.nan)
        for position, entry in enumerate(self.boundaries):
            if entry.pressure is not None:
                rows = entries == position
                pressure[rows] = values_near(entry.pressure, entry.line or (), points[rows])
        return pressure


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
    if model.manufactured is not None:
        return ManufacturedCoefficients(1.0, 1.0, (), model.boundaries, CASES[model.manufactured])
    given = model.permeability
    rock = read_grid(given, model, "permeability") if isinstance(given, Raster) else given
    layers = tuple(layer.permeability for layer in model.layers or ())
    return Coefficients(rock, model.viscosity, model.zones, model.boundaries, layers=layers)
