"""Water levels: those given along a line, and the potential that makes a water table linear."""

from dataclasses import dataclass

import numpy as np
import shapely

PRESSURE_PER_METRE = 9806.65
# Dry ground keeps this share of the saturated thickness, so that an iteration can pass through it.
_FILM = 1e-3


@dataclass(frozen=True)
class Level:
    """One pressure, or one at each point of a line in local coordinates."""

    values: float | list
    line: np.ndarray | None = None

    def at(self, points):
        """At the nearest place on the line, for points (..., 2)."""
        if np.isscalar(self.values):
            return np.full(points.shape[:-1], float(self.values))
        line = shapely.LineString(self.line)
        corners = np.append(0, np.cumsum(np.hypot(*np.diff(self.line, axis=0).T)))
        flat = shapely.line_locate_point(line, shapely.points(points.reshape(-1, 2)))
        return np.interp(flat, corners, self.values).reshape(points.shape[:-1])


class Confined:
    """The potential is the pressure. Both count from a datum, to keep small differences exact."""

    has_top = False

    def thickness(self, pressure):
        """The layout's coefficients already include it."""
        return np.ones_like(pressure)

    def thickening(self, pressure):
        return np.zeros_like(pressure)

    def potential(self, pressure):
        return pressure

    def pressure(self, potential):
        return potential

    def is_dry(self, pressure):
        return np.zeros_like(pressure, bool)


class Unconfined:
    """Kirchhoff's potential: the saturated thickness, integrated over the pressure from a datum."""

    def __init__(self, aquifer, datum):
        self._base = aquifer["base"] * PRESSURE_PER_METRE - datum
        self._top = aquifer.get("top", np.inf) * PRESSURE_PER_METRE - datum
        self.has_top = "top" in aquifer
        if self._base >= 0:
            raise ValueError("The aquifer falls dry")
        self._bottom = self._base + _FILM * (min(self._top, 0) - self._base)

    def thickness(self, pressure):
        return (np.clip(pressure, self._bottom, self._top) - self._base) / PRESSURE_PER_METRE

    def thickening(self, pressure):
        """The derivative of the thickness."""
        return ((self._bottom < pressure) & (pressure < self._top)) / PRESSURE_PER_METRE

    def potential(self, pressure):
        return self._from_base(pressure) - self._from_base(0.0)

    def _from_base(self, pressure):
        table, thickness = np.clip(pressure, self._bottom, self._top), self.thickness(pressure)
        return thickness * ((table - self._base) / 2 + pressure - table)

    def pressure(self, potential):
        squared = np.maximum(2 * PRESSURE_PER_METRE * (potential + self._from_base(0.0)), 0)
        table = np.clip(self._base + np.sqrt(squared), self._bottom, self._top)
        return table + (potential - self.potential(table)) / self.thickness(table)

    def is_dry(self, pressure):
        return pressure <= self._bottom
