"""The values of each run of an ensemble."""

from dataclasses import dataclass

import numpy as np

from barrier_gui.model import Model, ModelError, Uncertain
from barrier_gui.model.limits import MAX_RUNS, MAX_SEED
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.model.values import as_whole
from barrier_gui.uncertainty.fits.result import FittedValue, FittedValues

_NORMAL_95 = 1.959964
_MOST_VALUES = 20_000  # SciPy's Sobol sequence has 21,201 dimensions
_MOST_NUMBERS = 100_000_000


@dataclass(frozen=True, eq=False)
class Design:
    """`values` are stored numbers: (runs, uncertain values). A sweep has NaN but for `swept`.

    `description` says where they come from, after the words "100 runs".
    """

    uncertain: UncertainValues
    values: np.ndarray
    description: str
    swept: int | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def model(self) -> Model:
        return self.uncertain.model

    @property
    def varying(self) -> int:
        """How many values change from run to run."""
        return len(self.uncertain) if self.swept is None else 1

    def values_of(self, run: int) -> np.ndarray:
        """With the model's own in place of those that a sweep leaves alone."""
        return np.where(np.isnan(self.values[run]), self.uncertain.start, self.values[run])

    def model_of(self, run: int) -> Model:
        """Runs count from 0. An offset's range still covers the same ground."""
        return self.uncertain.settled_model(self.values[run])


def drawn_design(model: Model, runs: int, seed: int, around: FittedValues | None = None) -> Design:
    """From the ranges; or `around` a fit, for the values that it has.

    The points are the first of a scrambled Sobol sequence, so more runs begin with the same ones.
    """
    uncertain, runs = _checked(model, runs)
    seed = as_whole(seed, "seed", MAX_SEED, least=0)
    fitted = _matched(uncertain, around) if around else {}
    from scipy.stats import qmc  # slow to load, which bad input need not wait for

    sobol = qmc.Sobol(len(uncertain), seed=seed)
    shares = sobol.random_base2((runs - 1).bit_length())[:runs]
    low, high = uncertain.bounds
    points = low + shares * (high - low)
    source = "the ranges"
    if around:
        numbers, rows = list(fitted), [row for row, _ in fitted.values()]
        correlation = around.correlation[np.ix_(rows, rows)]
        points[:, numbers] = _around(uncertain, fitted, correlation, shares[:, numbers])
        rest = len(uncertain) - len(fitted)
        source = "the fit" + f", and from the ranges for {rest} that it lacks" * bool(rest)
    values = uncertain.values(points).clip(uncertain.low, uncertain.high)
    return Design(uncertain, values, f"drawn from {source}, with seed {seed}")


def swept_design(model: Model, runs: int, number: int) -> Design:
    """One value evenly over its range, ends included. The others stay as the model has them."""
    uncertain, runs = _checked(model, runs)
    if not 0 <= number < len(uncertain):
        cause = f"must be the number of an uncertain value, from 1 to {len(uncertain)}"
        raise ModelError("sweep", cause)
    if runs < 2:
        raise ModelError("runs", "must be 2 or more for a sweep, which takes both ends")
    spaced = np.geomspace if uncertain.is_logarithmic[number] else np.linspace
    values = np.full((runs, len(uncertain)), np.nan)
    values[:, number] = spaced(uncertain.low[number], uncertain.high[number], runs)
    return Design(uncertain, values, f"along {uncertain.phrase(number)}", number)


def _checked(model: Model, runs: int) -> tuple[UncertainValues, int]:
    uncertain = UncertainValues(model)
    model.require_level()
    if len(uncertain) > _MOST_VALUES:
        raise ModelError("uncertain", f"an ensemble takes {_MOST_VALUES:,} values at most")
    return uncertain, as_whole(runs, "runs", min(MAX_RUNS, _MOST_NUMBERS // len(uncertain)), 1)


def _matched(uncertain: UncertainValues, fit: FittedValues) -> dict[int, tuple[int, FittedValue]]:
    """By the model's number: the fit's row, and its value in the model's terms."""
    rows, found = {(x.entry.what, x.entry.of): row for row, x in enumerate(fit.values)}, {}
    for number, entry in enumerate(uncertain.entries):
        if (row := rows.get((entry.what, entry.of))) is not None:
            found[number] = row, _in_terms_of(entry, fit.values[row], uncertain.phrase(number))
    if not found:
        raise ModelError("uncertain", "none of these values is in the fit")
    return found


def _in_terms_of(entry: Uncertain, fitted: FittedValue, name: str) -> FittedValue:
    """A fitted model has moved its fault, and the offset's range the other way."""
    shift = entry.range[0] - fitted.entry.range[0] if entry.what == "offset" else 0.0
    slack = 1e-9 * np.ptp(entry.range) * (not entry.is_logarithmic)
    if not np.allclose(np.add(fitted.entry.range, shift), entry.range, 1e-9, slack):
        raise ModelError("uncertain", f"{name} was fitted with another range; fit it again")
    value, low, high = (x + shift for x in (fitted.value, fitted.low, fitted.high))
    return FittedValue(entry, fitted.verdict, value, low, high)


def _around(
    uncertain: UncertainValues,
    fitted: dict[int, tuple[int, FittedValue]],
    correlation: np.ndarray,
    shares: np.ndarray,
) -> np.ndarray:
    """Coordinates, joined by a Gaussian copula. A determined value is normal on either side, cut
    off at its range. Any other is even over its interval, all of which fits about as well."""
    from scipy.special import ndtr, ndtri

    sizes, axes = np.linalg.eigh(correlation)
    root = axes * np.sqrt(sizes.clip(min=0)) @ axes.T
    # Row by row, since a matrix product rounds differently with more rows.
    normals = np.array([root @ row for row in ndtri(shares.clip(1e-12, 1 - 1e-12))])
    given = np.tile(uncertain.low, (3, 1))
    given[:, list(fitted)] = np.transpose([(x.value, x.low, x.high) for _, x in fitted.values()])
    centre, low, high = uncertain.coordinates(given)[:, list(fitted)]
    below, above = ((x / _NORMAL_95).clip(min=1e-15) for x in (centre - low, high - centre))
    first, last = (np.take(end, list(fitted)) - centre for end in uncertain.bounds)
    least, most = ndtr(first / below), ndtr(last / above)
    kept = ndtri((least + ndtr(normals) * (most - least)).clip(1e-12, 1 - 1e-12))
    is_determined = np.array([each.verdict == "determined" for _, each in fitted.values()])
    normal = centre + kept * np.where(kept < 0, below, above)
    return np.where(is_determined, normal, low + ndtr(normals) * (high - low))
