"""The 95% interval of each fitted value: all of it for which the others can keep the fit as good.

A narrow interval follows from the sensitivities. A wide one is not symmetric and may be open, as
for a fault that seals, so its ends are sought on the misfit's profile.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.stats import t as student

from barrier_gui.uncertainty.fits.misfit import Misfit
from barrier_gui.uncertainty.fits.search import least_scatter

_NARROW = 0.25  # in a coordinate, on either side
_MOST_PROFILED = 10  # values; with more, the barriers' ends come from a closed form
_LEAST_FREEDOM = 0.9  # degrees, to estimate the scatter from
_MOST_RELAXATIONS = 4
_FIRST_STEP = 1.0


class Intervals(NamedTuple):
    """In coordinates. Without `has_scatter`, the measurements are too few to show their errors."""

    low: np.ndarray
    high: np.ndarray
    correlation: np.ndarray
    has_scatter: bool


def intervals(
    fine: Misfit, coarse: Misfit, point: np.ndarray, doubt: np.ndarray, inflation: float
) -> Intervals:
    """`fine` is the misfit that was minimised, and `coarse` the one on which profiles are walked.

    `doubt` is the mesh's error in each computed pressure. `inflation` is that of the variance.
    """
    (lowest, highest), count = fine.values.bounds, len(fine.measured)
    residuals = fine.residuals(point)
    jacobian, floor = fine.jacobian(point, np.ones(len(point), dtype=bool)), least_scatter(fine)
    squares = inflation * float(residuals @ residuals)
    # Each value is also held by its range, which keeps the others from following one without end.
    held, freedom = 12 / (highest - lowest) ** 2, float(max(count - len(point), 1))
    for _ in range(2):
        variance = max(squares / max(freedom, _LEAST_FREEDOM), floor**2)
        covariance = _covariance(jacobian / variance**0.5, held)
        freedom = count - len(point) + float(covariance.diagonal() @ held)
    deviations = np.sqrt(covariance.diagonal())
    correlation = covariance / np.outer(deviations, deviations)
    if freedom < _LEAST_FREEDOM:
        return Intervals(lowest, highest, correlation, False)
    quantile = student.ppf(0.975, freedom)
    reach = quantile / np.sqrt((deviations**-2 - held).clip(min=1e-30))
    shift = np.abs(covariance @ (jacobian.T @ (fine.weights * doubt)) / variance)
    profile = _Profile(coarse, point, residuals, jacobian, quantile**2 * variance / inflation)
    ends = []
    for way, bound in ((-1, lowest), (1, highest)):
        distances = reach.copy()
        for number in np.flatnonzero(reach > _NARROW).tolist():
            if len(point) > _MOST_PROFILED and np.isfinite(openness := fine.openness[number]):
                distances[number] = _saturating_reach(reach[number], openness, way)
            else:
                room = abs(bound[number] - point[number])
                distances[number] = profile.distance(number, way, reach[number], room)
        ends.append((point + way * np.hypot(distances, shift)).clip(lowest, highest))
    return Intervals(ends[0], ends[1], correlation, True)


def _covariance(jacobian: np.ndarray, held: np.ndarray) -> np.ndarray:
    """(JᵀJ + diag(held))⁻¹, without squaring J, whose columns may differ by ten digits."""
    _, sizes, axes = np.linalg.svd(np.vstack([jacobian, np.diag(held**0.5)]), full_matrices=False)
    return np.asarray(axes.T / sizes**2 @ axes)


def _saturating_reach(linear: float, openness: float, way: int) -> float:
    """A barrier's effect is that of a resistor in a network: (R − 1)/((1 − a)R + a), with a its
    openness and R relative to the fitted one. This is the ln R at which that equals ±`linear`."""
    ahead = openness if way > 0 else 1 - openness
    left = 1 - linear * (1 - ahead)
    return float(np.log((1 + linear * ahead) / left)) if left > 0 else np.inf


class _Profile:
    """The sum of squares along one value, with the others fitted anew."""

    def __init__(
        self,
        misfit: Misfit,
        point: np.ndarray,
        residuals: np.ndarray,
        jacobian: np.ndarray,
        allowed: float,
    ) -> None:
        self._misfit, self._point, self._jacobian, self._allowed = misfit, point, jacobian, allowed
        self._least = float(residuals @ residuals)
        self._correction = cache(lambda: residuals - misfit.residuals(point))

    def distance(self, number: int, way: int, guess: float, room: float) -> float:
        """How far the value can go this way before the fit is worse by more than is allowed."""
        visited = {0.0: self._point}

        @cache
        def excess(distance: float) -> float:
            trial = visited[min(visited, key=lambda known: abs(known - distance))].copy()
            trial[number] = self._point[number] + way * distance
            visited[distance], squares = self._relax(trial, number)
            return min(np.sqrt(max(squares - self._least, 0) / self._allowed), 10) - 1

        near, far = 0.0, min(guess, _FIRST_STEP, room)
        while excess(far) < 0:
            if far >= room:
                return np.inf
            near, far = far, min(2 * far, room)
        return float(brentq(lambda x: excess(x) if x else -1, near, far, xtol=0.02 * far))

    def _relax(self, trial: np.ndarray, number: int) -> tuple[np.ndarray, float]:
        for _ in range(_MOST_RELAXATIONS):
            residuals = self._misfit.residuals(trial) + self._correction()
            trial, squares = self._misfit.relaxed(trial, residuals, self._jacobian, number)
            if not residuals @ residuals - squares > max(self._allowed, squares - self._least):
                break
        return trial, squares
