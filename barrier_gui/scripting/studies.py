"""What a script reads of a fit and of an ensemble. docs/python.md promises these names."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import numpy as np

from barrier_gui.files.reading import suggestion
from barrier_gui.model import Model, ModelError, PartRef
from barrier_gui.model.values import as_whole
from barrier_gui.scripting.keywords import distinct_names, keyword

if TYPE_CHECKING:
    from collections.abc import Callable

    from barrier_gui.uncertainty.ensembles.result import Ensemble
    from barrier_gui.uncertainty.fits.result import Fit

SiteT = TypeVar("SiteT")


@dataclass(frozen=True)
class FittedParameter:
    """`interval` is the 95% one. Only if the `verdict` is "determined" does `value` mean much."""

    what: str
    of: str | None
    value: float
    interval: tuple[float, float]
    verdict: str


class Band(NamedTuple):
    """`percentiles` are the 5th, 25th, 50th, 75th and 95th at each distance or time `x`: (5, n)."""

    x: np.ndarray
    percentiles: np.ndarray


class MapValues(NamedTuple):
    """`values` has a row for each `y`, from the north, and a column for each `x`."""

    x: np.ndarray
    y: np.ndarray
    values: np.ndarray


class FitResult(Generic[SiteT]):
    """What `Site.fit` returns. `site` has the fitted values.

    `residuals` are computed less measured, by the observation's name; `rms` is of them all.
    """

    def __init__(self, fit: "Fit", site: SiteT) -> None:
        self._fit, self.site, model = fit, site, fit.model
        self.parameters = []
        for number, (entry, verdict, value, low, high) in enumerate(fit.fitted.values):
            what, factor = keyword(entry.what, model.units), fit.uncertain.unit(number).factor
            interval = low / factor, high / factor
            self.parameters.append(
                FittedParameter(what, entry.of, value / factor, interval, verdict)
            )
        factor, positions = model.quantities.pressure.factor, fit.measured.observation
        refs = [PartRef("observations", i) for i in np.unique(positions).tolist()]
        named = zip(distinct_names(model, refs), refs, strict=True)
        self.residuals = {
            name: fit.residuals[positions == x.position] / factor for name, x in named
        }
        self.rms, self.check, self.warnings = fit.rms / factor, fit.check, list(fit.warnings)

    def __repr__(self) -> str:
        lines = [self._fit.statement(number) for number in range(len(self.parameters))]
        return "\n".join([*lines, self._fit.summary, *self.warnings])


class EnsembleResult(Generic[SiteT]):
    """What `Site.ensemble` returns. Runs count from 0, and a failed one has NaN for its results.

    `values` is (runs, uncertain values), and `results` goes by the columns of runs.csv.
    """

    def __init__(self, ensemble: "Ensemble", as_site: "Callable[[Model], SiteT]") -> None:
        self._ensemble, self._as_site, design = ensemble, as_site, ensemble.design
        factors = [design.uncertain.unit(i).factor for i in range(len(design.uncertain))]
        self.values = np.array([design.values_of(run) for run in range(len(design))]) / factors
        numbers = np.full((len(design), len(ensemble.layout.outcomes)), np.nan)
        numbers[[each.run for each in ensemble.solved]] = ensemble.numbers
        pairs = zip(ensemble.layout.outcomes, numbers.T, strict=True)
        self.results = {each.column: column / each.unit.factor for each, column in pairs}
        self.failures = {each.run: each.failure for each in ensemble.failed}
        self.warnings = list(ensemble.warnings)

    @property
    def bands(self) -> dict[str, Band]:
        """By the name of each probe; and in a run, of each observation and well with a radius."""
        ensemble, units = self._ensemble, self._ensemble.model.quantities
        tracks = ensemble.layout.tracks
        names = distinct_names(ensemble.model, [track.part for track in tracks])
        return {
            name: Band(
                track.x / (units.time.factor if track.is_in_time else 1),
                ensemble.band(track) / units.pressure.factor,
            )
            for name, track in zip(names, tracks, strict=True)
        }

    @property
    def maps(self) -> dict[str, MapValues]:
        """The "mean", the "deviation", and "capture-1" for the first travel time, in percent."""
        return {
            each.name: MapValues(*each.grid.centres, each.values / each.unit.factor)
            for each in self._ensemble.spread_maps
        }

    def importance(self, column: str) -> np.ndarray | None:
        """By uncertain value, the share of this result's spread that it explains alone.

        None if the result does not vary, or the runs are too few to tell.
        """
        if column not in self.results:
            raise ModelError(
                "", f'no result is called "{column}"; {suggestion(column, self.results)}'
            )
        return self._ensemble.importance(list(self.results).index(column))

    def site(self, run: int) -> SiteT:
        """With the values of that run."""
        design = self._ensemble.design
        return self._as_site(design.model_of(as_whole(run, "run", len(design) - 1)))

    def __repr__(self) -> str:
        return f"<Ensemble: {self._ensemble.tally}, {self._ensemble.design.description}>"
