"""Finds the values with the least misfit, on one mesh."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from barrier_gui.uncertainty.fits.misfit import Misfit

# No measurement counts as more exact than these shares of their range, and of the largest of them.
_OF_RANGE, _OF_LARGEST = 1e-4, 1e-7
_INSIDE = 1e-3  # of a range: the search cannot start on a bound
_GAIN = 0.003  # of χ², for each value: a step that gains less ends the search
_SAME_POINT, _SAME_PLACE = 1e-5, 3e-3  # in the coordinates; the second with an offset
_MOST_TRIALS = 100
_SCANNED, _MOST_SCANS, _MOST_SCANNED_VALUES = 13, 3, 10
_FLAT = 0.5  # in a coordinate: a value with a larger standard error may lie on a plateau
_BETTER = 1.0  # in χ²
# Cauchy's loss with this many standard deviations is 95% as efficient as least squares.
_CAUCHY, _PER_MEDIAN = 2.385, 1.4826
_REWEIGHTINGS, _SAME_WEIGHTS = 12, 0.02


class Search:
    """`on_step` sees each better point. `is_converged` is of the last descent."""

    def __init__(self, misfit: Misfit, on_step: Callable[[np.ndarray], None]) -> None:
        self.misfit, self.is_converged = misfit, True
        self._on_step, self._values = on_step, misfit.values

    def widely(self, point: np.ndarray) -> np.ndarray:
        """From a poor start. A descent stops at any step of an offset's staircase, and on the
        plateau of a fault that seals or is wide open, so those values are scanned as well."""
        point = self._descend(point, ~self._values.is_offset)
        for _ in range(_MOST_SCANS):
            scanned = self._scan(point)
            if scanned is point and not self._values.is_offset.any():
                break
            point, is_new = self.nearby(scanned), scanned is not point
            if not is_new:
                break
        return point

    def nearby(self, point: np.ndarray) -> np.ndarray:
        """An offset's steps may stop the other values short, so those then go on alone."""
        is_offset = self._values.is_offset
        if is_offset.any():
            point = self._descend(point, np.ones(len(point), dtype=bool))
        return self._descend(point, ~is_offset)

    def robustly(self, point: np.ndarray) -> np.ndarray:
        """Minimises Cauchy's loss by reweighting, and leaves the misfit with those weights."""
        misfit, given = self.misfit, self.misfit.measured.weight
        for _ in range(_REWEIGHTINGS):
            weights = given / np.sqrt(1 + cauchy_ratios(misfit, point) ** 2)
            if np.abs((weights - misfit.weights) / given).max() < _SAME_WEIGHTS:
                break
            misfit.weights = weights
            point = self.nearby(point)
        return point

    def _descend(self, start: np.ndarray, is_free: np.ndarray) -> np.ndarray:
        if not is_free.any():
            return start
        misfit, (low, high) = self.misfit, self._values.bounds
        inside = start.clip(low + _INSIDE * (high - low), high - _INSIDE * (high - low))
        start, count = np.where(is_free, inside, start), len(misfit.measured)
        floor = least_scatter(misfit) * count**0.5
        misfit.computed(start)  # a start that has no answer is reported with its cause

        # SciPy scales its first step and its last by the size of the unknowns, so those start at 1.
        def at(step: np.ndarray) -> np.ndarray:
            point = start.copy()
            point[is_free] += step - 1
            return point

        def jacobian(step: np.ndarray) -> np.ndarray:
            misfit.computed(at(step))
            self._on_step(at(step))
            return np.pad(misfit.jacobian(at(step), is_free)[:, is_free], ((0, 1), (0, 0))) / floor

        # The extra residual of 1 ends the search once the rest is well below the least scatter.
        found = least_squares(
            lambda step: np.append(misfit.residuals(at(step)) / floor, 1),
            np.ones(is_free.sum()),
            jacobian,
            (1 + (low - start)[is_free], 1 + (high - start)[is_free]),
            ftol=_GAIN * min(is_free.sum() / count, 1),
            xtol=_SAME_PLACE if self._values.is_offset[is_free].any() else _SAME_POINT,
            gtol=1e-6,
            max_nfev=_MOST_TRIALS,
        )
        self.is_converged = found.status > 0
        return at(found.x)

    def _scan(self, start: np.ndarray) -> np.ndarray:
        """Each doubtful value over its whole range. It returns `start` if nothing is better."""
        misfit, values, point = self.misfit, self._values, start
        residuals, jacobian = misfit.residuals(point), misfit.jacobian(point, ~values.is_offset)
        least = float(residuals @ residuals)
        variance = max(least / len(residuals), least_scatter(misfit) ** 2)
        is_flat = np.sum(jacobian**2, axis=0) * _FLAT**2 < variance
        is_doubtful = values.is_offset | is_flat & (len(values) <= _MOST_SCANNED_VALUES)
        for number in np.flatnonzero(is_doubtful).tolist():
            centre, (low, high) = point, np.transpose(values.bounds)[number]
            for place in np.linspace(low, high, 2 * _SCANNED + 1)[1::2]:
                trial = np.where(np.arange(len(values)) == number, place, centre)
                found = misfit.residuals(trial)
                relaxed, hoped = misfit.relaxed(trial, found, jacobian, number)
                for each in (trial, relaxed) if hoped < least - _BETTER * variance else ():
                    found = misfit.residuals(each)
                    if found @ found < least - _BETTER * variance:
                        point, least = each, float(found @ found)
                        self._on_step(point)
        return point


def least_scatter(misfit: Misfit) -> float:
    weight, pressure = misfit.measured.weight, misfit.measured.pressure
    spread = np.ptp(weight * (pressure - np.median(pressure)))
    return float(max(_OF_RANGE * spread, _OF_LARGEST * (np.abs(weight * pressure).max() or 1.0)))


def robust_scatter(misfit: Misfit, residuals: np.ndarray) -> float:
    """From the median, but for the smallest few, which any fit can bring to zero."""
    sizes = np.sort(np.abs(residuals))[min(len(misfit.values), len(residuals) - 1) :]
    return max(_PER_MEDIAN * float(np.median(sizes)), least_scatter(misfit))


def cauchy_ratios(misfit: Misfit, point: np.ndarray) -> np.ndarray:
    """Each residual over the scale of the loss."""
    residuals = misfit.measured.weight * (misfit.computed(point) - misfit.measured.pressure)
    return residuals / (_CAUCHY * robust_scatter(misfit, residuals))
