"""Fits a model's uncertain values to its measurements.

The search keeps its mesh. With a tolerance, it then goes on with the mesh of the accurate answer,
until the accurate answer for the fitted values agrees with the search's own.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from barrier_gui.darcy import Solution, Solver, readings, solve_to_tolerance
from barrier_gui.darcy.sensitivity.fixed_mesh import FixedMesh
from barrier_gui.model import Model, format_share
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.runtime import Monitor
from barrier_gui.uncertainty.fits.cautions import residual_warnings, value_warnings
from barrier_gui.uncertainty.fits.intervals import intervals
from barrier_gui.uncertainty.fits.measurements import Measurements
from barrier_gui.uncertainty.fits.misfit import Misfit
from barrier_gui.uncertainty.fits.result import Fit, FitStep
from barrier_gui.uncertainty.fits.search import Search, cauchy_ratios, least_scatter, robust_scatter

_MOST_MESHES = 3  # adapted ones
_MOST_NOTICES = 3
_LEAST_SAID = 1e-4
_SEARCHING, _CHECKING, _BOUNDING = 0.05, 0.3, 0.85  # shares of the time before each, roughly
_UNCHECKED = (
    "The fit rests on the quick answer, whose error is not in the intervals. "
    "With a tolerance it is checked."
)
_TOO_FEW = "There are no more measurements than values, so their errors cannot be estimated."
_UNCONVERGED = "The search had not settled when it ran out of trials. Accept it, and fit again."


def fit(
    model: Model,
    is_robust: bool = False,
    monitor: Monitor | None = None,
    on_step: Callable[[FitStep], None] = lambda step: None,
) -> Fit:
    """Raises ModelError if there is nothing to fit, and SolveError if the start has no answer."""
    model.require_level()
    return _FitProcedure(model, is_robust, monitor or Monitor(), on_step).result()


def _worst_notices(solution: Solution) -> list[str]:
    texts = [notice.text for notice in solution.notices if not notice.is_note]
    more = len(texts) - _MOST_NOTICES
    return texts[:_MOST_NOTICES] + [
        f"A solve of the fitted model gives {more:,} more warnings."
    ] * (more > 0)


class _FitProcedure:
    def __init__(
        self, model: Model, is_robust: bool, monitor: Monitor, on_step: Callable[[FitStep], None]
    ) -> None:
        self.values, measured = UncertainValues(model), Measurements.of(model)
        self.is_robust, self.monitor, self.on_step = is_robust, monitor, on_step
        self.quiet = Monitor(is_cancelled=monitor.is_cancelled)
        start = self.values.start.clip(self.values.low, self.values.high)
        self.point, self.warnings = self.values.coordinates(start), list[str]()
        monitor.on_stage("Meshing")
        mesh = FixedMesh.first_of(self.values.model_with(start), measured.times, self.quiet)
        points = np.array([each.point for each in model.observations]) - mesh.mesh.origin
        is_outside = mesh.mesh.locate(points)[0][measured.observation] < 0
        self.measured = measured.without(is_outside, "they lie outside the domain")
        mesh.times = self.measured.times
        self.coarse = self.fine = Misfit(self.values, self.measured, mesh)
        self.doubt = np.zeros(len(self.measured))

    def result(self) -> Fit:
        self.monitor.on_progress(_SEARCHING)
        self._search("Fitting", is_first=True)
        if self.values.model.tolerance is None:
            solver = Solver(monitor=self.quiet)
            solution, check = solver.solve_on(self._model(), self.fine.mesh.mesh), _UNCHECKED
        else:
            solution, check = self._checked()
        self.monitor.on_stage("Finding the intervals")
        self.monitor.on_progress(_BOUNDING)
        self.coarse.weights = self.fine.weights
        found = intervals(self.fine, self.coarse, self.point, self.doubt, self._inflation())
        values, (lowest, highest) = self.values, self.values.bounds
        low = np.where(found.low <= lowest, values.low, values.values(found.low))
        high = np.where(found.high >= highest, values.high, values.values(found.high))
        fitted, computed = values.values(self.point).clip(low, high), self._computed(solution)
        fit = Fit(values, self.measured, fitted, computed, low, high, found.correlation, check)
        scatter = robust_scatter(self.fine, self.measured.weight * fit.residuals)
        noise = max((values.model.tolerance or 0) * self._scale(), least_scatter(self.fine))
        warnings = (
            *self.warnings,
            *(value_warnings(fit) if found.has_scatter else [_TOO_FEW]),
            *residual_warnings(fit, scatter, noise, self.is_robust),
            *self.measured.remarks,
            *self._dry_observations(solution),
            *_worst_notices(solution),
        )
        return replace(fit, warnings=warnings)

    def _model(self) -> Model:
        return self.values.model_with(self.values.values(self.point))

    def _search(self, stage: str, is_first: bool = False) -> None:
        def report(point: np.ndarray) -> None:
            values, computed = self.values.values(point), self.fine.computed(point)
            self.on_step(step := FitStep(self.values, self.measured, values, computed))
            rms = self.values.model.quantities.pressure.format(step.rms, 3)
            self.monitor.on_stage(f"{stage}: RMS {rms}")

        search = Search(self.fine, report)
        self.point = (search.widely if is_first else search.nearby)(self.point)
        if self.is_robust:
            self.point = search.robustly(self.point)
        self.warnings = [] if search.is_converged else [_UNCONVERGED]

    def _checked(self) -> tuple[Solution, str]:
        """The accurate answer for the final values, and a sentence on how well it agrees."""
        tolerance = self.values.model.tolerance or 0.0
        for count in range(_MOST_MESHES + 1):
            self.monitor.on_stage(f"Checking at {format_share(tolerance)}")
            self.monitor.on_progress(_BOUNDING - (_BOUNDING - _CHECKING) / 3**count)
            steps = deque[Solution](maxlen=2)
            solution = solve_to_tolerance(self._model(), self.quiet, steps.append)
            computed = self._computed(solution)
            apart = computed - self.fine.computed(self.point)
            share = float(np.abs(apart).max()) / self._scale()
            if count == _MOST_MESHES or (count and share <= tolerance):
                break
            mesh, weights = (
                FixedMesh.of(solution, self.measured.times, self.quiet),
                self.fine.weights,
            )
            self.fine = Misfit(self.values, self.measured, mesh)
            self.fine.weights = weights
            self._search("Fitting on the refined mesh")
        # What is left of the error looks like what the last refinement changed, but is smaller.
        change, estimate = computed - self._computed(steps[0]), solution.error
        most = (estimate.pressure if estimate else 1.0) * self._scale()
        self.doubt = apart + change * most / max(np.abs(change).max(), most, np.finfo(float).tiny)
        check = (
            f"Checked with the accurate answer at {format_share(tolerance)}, which agrees within "
            f"{format_share(max(share, _LEAST_SAID))} of the measured range."
        )
        if share > tolerance:
            self.warnings.append(f"The fit did not settle within the tolerance. {check}")
        return solution, check

    def _scale(self) -> float:
        pressure = self.measured.pressure
        return float(np.ptp(pressure) or np.abs(pressure).max() or 1.0)

    def _readings(self, solution: Solution) -> np.ndarray:
        if solution.history is not None:
            return self.measured.among(solution.hydrographs(self.measured.times).recovered)
        return self.measured.among(np.array([[each.recovered for each in readings(solution)]]))

    def _computed(self, solution: Solution) -> np.ndarray:
        found = self._readings(solution)
        return (
            np.where(np.isnan(found), self.fine.computed(self.point), found)
            if np.isnan(found).any()
            else found
        )

    def _dry_observations(self, solution: Solution) -> list[str]:
        if not (is_dry := np.isnan(self._readings(solution))).any():
            return []
        names = self.measured.named(is_dry)
        return [f"The fitted model is dry at {names}, where the base counts as the computed level."]

    def _inflation(self) -> float:
        """Huber's variance of a robust estimate, over that of least squares with its weights."""
        if not self.is_robust:
            return 1.0
        ratios = cauchy_ratios(self.fine, self.point)
        weights = 1 / (1 + ratios**2)
        slope = max(float(np.mean((1 - ratios**2) * weights**2)), 0.1)
        kept = np.sum((ratios * weights) ** 2) / max(np.sum(ratios**2 * weights), 1e-300)
        return float(weights.mean() * kept / slope**2) or 1.0
