"""What the user must know before trusting a fit."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from barrier_gui.uncertainty.fits.measurements import first_few
from barrier_gui.uncertainty.fits.result import Fit
from barrier_gui.uncertainty.opened_gaps import opened_gaps

_ENTANGLED = 0.95  # a correlation
_WIDE = 0.7  # an interval, in coordinates: a factor of 2
_MOST_PAIRS = 3
_FALSE_ALARMS = 0.02  # the share of fits in which normal errors give an outlier
_STREAKY, _LEAST_FOR_STREAKS = 0.6, 12  # the correlation of each residual with the next


def value_warnings(fit: Fit) -> Iterator[str]:
    values = fit.uncertain
    is_lost = np.array([verdict == "undetermined" for verdict in fit.verdicts])
    if is_lost.any():
        names = first_few([values.phrase(number) for number in np.flatnonzero(is_lost).tolist()])
        yield f"The measurements do not determine {names}: any value in the range fits as well."
    if (is_stopped := fit.is_at_bound & ~is_lost).any():
        names = first_few([values.phrase(number) for number in np.flatnonzero(is_stopped).tolist()])
        yield f"The fit ends at a bound for {names}. The best value may lie beyond that range."
    is_wide = values.coordinates(fit.high) - values.coordinates(fit.low) > _WIDE
    strength = np.triu(np.abs(fit.correlation), 1) * np.outer(is_wide, is_wide)
    pairs = sorted(np.argwhere(strength > _ENTANGLED).tolist(), key=lambda x: -strength[*x])
    for one, other in pairs[:_MOST_PAIRS]:
        yield (
            f"The measurements cannot tell {values.phrase(one)} from {values.phrase(other)}: a "
            f"change in one makes up for the other (correlation {fit.correlation[one, other]:.2f})."
        )
    if len(pairs) > _MOST_PAIRS:
        yield f"Nor can they tell {len(pairs) - _MOST_PAIRS:,} more pairs apart."
    yield from opened_gaps(values, fit.values[None])


def residual_warnings(fit: Fit, scatter: float, noise: float, is_robust: bool) -> Iterator[str]:
    """`scatter` is the weighted residuals' robust one. Those within `noise` Pa say nothing."""
    measured, weighted = fit.measured, fit.measured.weight * fit.residuals
    limit = -scatter * ndtri(_FALSE_ALARMS / 2 / len(measured))
    is_outlier = (np.abs(weighted) > limit) & (np.abs(fit.residuals) > noise)
    if is_outlier.any():
        rows = np.flatnonzero(is_outlier)[np.argsort(-np.abs(weighted[is_outlier]))]
        advice = "They were given little weight." if is_robust else "A robust fit resists outliers."
        yield f"Far from the fit, against the rest: {measured.named(rows, True)}. {advice}"
    is_next, kept = np.diff(measured.observation) == 0, weighted * ~is_outlier
    if is_next.sum() >= _LEAST_FOR_STREAKS and fit.rms > noise:
        streak = np.sum(kept[1:] * kept[:-1] * is_next) / max(kept @ kept, np.finfo(float).tiny)
        if streak > _STREAKY:
            yield (
                "The residuals run in streaks, so the model misses something. The intervals assume "
                "independent errors, and are too narrow."
            )
