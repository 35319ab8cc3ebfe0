"""The base and top of an unconfined aquifer on a mesh, and its discharge potential.

Each cell has a level base and top. Its flow is then −(k/μ)∇Φ, where the potential Φ is the integral
of the saturation over the pressure (Kirchhoff's transform). So the confined matrices serve, applied
to Φ, and a barrier passes the mean of the saturated thicknesses on its two sides.

Elevations are held as pressures. A *saturation* is a saturated thickness over the model's
`thickness`, which keeps the package's flows per unit of that.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from barrier_gui.darcy.assembly.raster_means import surface_in_cells
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, ModelError, format_point
from barrier_gui.model.units import WATER_WEIGHT
from barrier_gui.rasters import Grid

# Shares of the typical saturated thickness.
_RESIDUAL = 1e-7  # dry ground keeps this much, so that its pressure stays determined
_DRY = 1e-3  # less than this is shown as dry
_THIN = 0.05  # wherever a thickness divides, it is at least this


class Columns(NamedTuple):
    """Columns of aquifer: their `base` and `depth` up to the top, and a `residual` depth, in Pa.

    `unit` is the pressure of the model's `thickness` of water.
    """

    base: np.ndarray
    depth: np.ndarray
    residual: float
    unit: float

    def saturation(self, pressure: np.ndarray) -> np.ndarray:
        """The potential's derivative."""
        return (np.clip(pressure - self.base, 0, self.depth) + self.residual) / self.unit

    def potential(self, pressure: np.ndarray) -> np.ndarray:
        """Zero at the base, and negative below it."""
        height = pressure - self.base
        wet = np.clip(height, 0, self.depth)
        return (wet * (height - wet / 2) + self.residual * height) / self.unit

    def pressure(self, potential: np.ndarray) -> np.ndarray:
        """The inverse of `potential`."""
        area, residual = potential * self.unit, self.residual
        wet = np.minimum(np.sqrt(residual**2 + 2 * area.clip(min=0)) - residual, self.depth)
        return self.base + (area + wet**2 / 2) / (wet + residual)

    def mean_saturation(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Over the pressures between two."""
        is_apart = np.abs(one - other) > self.residual
        rise = self.potential(one) - self.potential(other)
        return np.divide(rise, one - other, out=self.saturation(one), where=is_apart)


@dataclass(frozen=True, eq=False)
class MeshedAquifer:
    """`base` and `top` are by cell, in Pa; `roughness` is the variance of both within the cell.

    `highest` is the highest pressure that the model gives, and `scale` a typical saturated
    thickness, in Pa. `surfaces` are the base and the top themselves, in m.
    """

    base: np.ndarray
    top: np.ndarray
    roughness: np.ndarray
    highest: float
    scale: float
    unit: float
    surfaces: tuple[float | Grid, float | Grid]
    residual: float = _RESIDUAL

    @property
    def typical(self) -> float:
        """A typical saturation."""
        return self.scale / self.unit

    @property
    def thin(self) -> float:
        """The least saturation to divide by."""
        return _THIN * self.typical

    @property
    def dry_thickness(self) -> float:
        """In m: with less water than this, the aquifer counts as dry."""
        return _DRY * self.scale / WATER_WEIGHT

    def columns(self, base: np.ndarray, top: np.ndarray) -> Columns:
        """Between any levels, in Pa."""
        return Columns(base, top - base, self.residual * self.scale, self.unit)

    def in_cells(self, cells: np.ndarray) -> Columns:
        """Its arrays have the shape of `cells`."""
        return self.columns(self.base[cells], self.top[cells])

    def at(self, points: np.ndarray) -> Columns:
        """At world points, from the surfaces themselves."""
        base, top = (
            each.bilinear(points) if isinstance(each, Grid) else np.full(len(points), each)
            for each in self.surfaces
        )
        return self.columns(WATER_WEIGHT * base, WATER_WEIGHT * np.maximum(top, base))


def base_and_top(model: Model, grids: dict[str, Grid]) -> tuple[float | Grid, float | Grid]:
    """The base and the top, in m."""
    assert model.aquifer is not None
    base, top = model.aquifer.base, model.aquifer.top
    return (
        base if isinstance(base, float) else grids["aquifer.base"],
        np.inf if top is None else top if isinstance(top, float) else grids["aquifer.top"],
    )


def levels_in_cells(mesh: Mesh, surfaces: tuple[float | Grid, float | Grid]) -> np.ndarray:
    """Rows of the base, the top and their roughness. Raises ModelError where the two cross."""
    (base, of_base), (top, of_top) = (surface_in_cells(mesh, each) for each in surfaces)
    if (base >= top).any():
        worst = np.argmax(base - top)
        place = format_point(mesh.world(mesh.centres[worst]))
        cause = f"must lie below the top, but is {base[worst]:g} against {top[worst]:g} at {place}"
        raise ModelError("aquifer.base", cause)
    return np.array([base, top, (of_base + of_top) * WATER_WEIGHT]) * WATER_WEIGHT


def meshed_aquifer(
    model: Model, surfaces: tuple[float | Grid, float | Grid], levels: np.ndarray
) -> MeshedAquifer:
    """`levels` are from `levels_in_cells`."""
    base, top, roughness = levels
    holders = model.boundaries + model.wells + model.rivers + model.leakage
    given = [np.max(part.pressure) for part in holders if part.pressure is not None]
    highest = max(given, default=model.time.initial if model.time else 0.0)
    # Where every given head is at the base, the water table is a mound of unknown height.
    height = max(highest - base.min(), 1e-3 * model.span * WATER_WEIGHT)
    scale, unit = min(height, (top - base).max()), WATER_WEIGHT * model.thickness
    return MeshedAquifer(base, top, roughness, float(highest), float(scale), unit, surfaces)
