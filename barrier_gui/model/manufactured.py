"""Closed-form solutions on the unit square and cube, with one barrier of resistance 1.

Cases a to d are the paper's Example 1 (after Liu, Guo, Chen and Xu, 2026). In coordinates (x, y)
that turn with the barrier, which lies on x = ½,

    K = k(x, y) A,    p = sin x sin y + χ(x > ½) [J(y) − (β/α)(x − ½) J'(y)],

where α = A₁₁, β = A₁₂ and J = k (α cos ½ sin y + β sin ½ cos y). The case "oblique" is case a,
extended along a third axis and tilted in the cube.
"""

import math
from dataclasses import dataclass

import numpy as np

_ETA = 0.9
_ANISOTROPY = [[1 - _ETA / 4, 3**0.5 / 4 * _ETA], [3**0.5 / 4 * _ETA, 1 - 3 * _ETA / 4]]
_STEP = 1e-4  # of the central differences for the source; their error is near 1e-8


@dataclass(frozen=True, eq=False)
class Manufactured:
    """`axes` holds the turned axes as columns. Its functions take points of shape (n, d).

    `beyond` says which side's formula to use at each point; by default, the side it lies on.
    """

    axes: np.ndarray
    heterogeneous: bool

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def barrier_points(self) -> tuple[tuple[float, ...], ...]:
        """The barrier, from wall to wall."""
        if self.dimension == 2:
            along = self.axes[:, 1]
            corners = 0.5 + np.outer([-0.5, 0.5], along / np.abs(along).max())
        else:
            plan = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], dtype=float)
            normal = self.axes[:, 0]
            corners = np.column_stack([0.5 - (plan - 0.5) @ normal[1:] / normal[0], plan])
        return tuple(map(tuple, corners.tolist()))

    def is_beyond(self, points: np.ndarray) -> np.ndarray:
        return self._turned(points)[0] > 0.5

    def permeability(self, points: np.ndarray) -> np.ndarray:
        if not self.heterogeneous:
            return np.broadcast_to(np.eye(self.dimension), (len(points), *self.axes.shape))
        x, y = self._turned(points)
        scale = 2 + np.sin(np.pi * x) * np.sin(np.pi * y)
        return scale[:, None, None] * (self.axes @ _ANISOTROPY @ self.axes.T)

    def pressure(self, points: np.ndarray, beyond: np.ndarray | None = None) -> np.ndarray:
        x, y = self._turned(points)
        beyond = x > 0.5 if beyond is None else beyond
        jump, slope, _, skew = self._jump(y)
        return np.sin(x) * np.sin(y) + beyond * (jump - skew * (x - 0.5) * slope)

    def velocity(self, points: np.ndarray, beyond: np.ndarray | None = None) -> np.ndarray:
        x, y = self._turned(points)
        beyond = x > 0.5 if beyond is None else beyond
        _, slope, curvature, skew = self._jump(y)
        along_x = np.cos(x) * np.sin(y) - beyond * skew * slope
        along_y = np.sin(x) * np.cos(y) + beyond * (slope - skew * (x - 0.5) * curvature)
        gradient = np.column_stack([along_x, along_y]) @ self.axes[:, :2].T
        return -np.einsum("nij,nj->ni", self.permeability(points), gradient)

    def source(self, points: np.ndarray) -> np.ndarray:
        """f = div u, differenced on one side of the barrier."""
        beyond = self.is_beyond(points)
        divergence = np.zeros(len(points))
        for axis, step in enumerate(_STEP * np.eye(self.dimension)):
            change = self.velocity(points + step, beyond) - self.velocity(points - step, beyond)
            divergence += change[:, axis] / (2 * _STEP)
        return divergence

    def _turned(self, points: np.ndarray) -> np.ndarray:
        return ((points - 0.5) @ self.axes[:, :2] + 0.5).T

    def _jump(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """J, J', J'' and β/α."""
        alpha, beta = _ANISOTROPY[0] if self.heterogeneous else (1.0, 0.0)
        mean, wave = (2.0, 1.0) if self.heterogeneous else (1.0, 0.0)
        k = mean + wave * np.sin(np.pi * y)
        dk, ddk = wave * np.pi * np.cos(np.pi * y), -wave * np.pi**2 * np.sin(np.pi * y)
        g = alpha * math.cos(0.5) * np.sin(y) + beta * math.sin(0.5) * np.cos(y)
        dg = alpha * math.cos(0.5) * np.cos(y) - beta * math.sin(0.5) * np.sin(y)
        return k * g, dk * g + k * dg, ddk * g + 2 * dk * dg - k * g, beta / alpha


def _turn(angle: float, dimension: int = 2, axis: int = 1) -> np.ndarray:
    """The rotation that takes the first axis towards `axis`."""
    rotation = np.eye(dimension)
    rotation[0, 0] = rotation[axis, axis] = math.cos(angle)
    rotation[axis, 0], rotation[0, axis] = math.sin(angle), -math.sin(angle)
    return rotation


CASES = {
    "a": Manufactured(_turn(0), heterogeneous=False),
    "b": Manufactured(_turn(0), heterogeneous=True),
    "c": Manufactured(_turn(1), heterogeneous=False),
    "d": Manufactured(_turn(1), heterogeneous=True),
    "oblique": Manufactured(_turn(0.3, 3, 2) @ _turn(0.4, 3, 1), heterogeneous=False),
}
