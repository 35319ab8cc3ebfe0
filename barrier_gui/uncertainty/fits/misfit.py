"""The weighted residuals on one mesh, and their sensitivities to the uncertain values."""

import numpy as np
from scipy.optimize import lsq_linear

from barrier_gui.darcy.sensitivity.fixed_mesh import FixedMesh
from barrier_gui.model import SolveError
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.uncertainty.fits.measurements import Measurements

# Steps in a coordinate: of a difference that borrows the factors, and of one between whole runs.
_SMALL_STEP, _WIDE_STEP = 1e-5, 1e-2
_OFFSET_STEPS = 0.02, 0.1  # of the range: the least and the most
_PASSED = 10  # a secant this much steeper than the other has taken the fault past the observation


class Misfit:
    """A residual is its weight times computed less measured. Points are in coordinates.

    `openness` is that of `BarrierSlopes` at the last `sensitivities`, and NaN for other values.
    """

    def __init__(self, values: UncertainValues, measured: Measurements, mesh: FixedMesh) -> None:
        self.values, self.measured, self.mesh = values, measured, mesh
        self.weights = measured.weight
        self.openness = np.full(len(values), np.nan)
        self._solved_at: np.ndarray | None = None
        self._slopes: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

    def computed(self, point: np.ndarray) -> np.ndarray:
        """In Pa. Raises SolveError."""
        if self._solved_at is None or not np.array_equal(point, self._solved_at):
            self._solved_at = None
            self.mesh.solve(self.values.model_with(self.values.values(point)))
            self._solved_at = point.copy()
        return self.measured.among(self.mesh.solved.readings)

    def residuals(self, point: np.ndarray) -> np.ndarray:
        """They are infinite where the model has no answer, which turns a search back."""
        try:
            return self.weights * (self.computed(point) - self.measured.pressure)
        except SolveError:
            return np.full(len(self.measured), np.inf)

    def jacobian(self, point: np.ndarray, is_free: np.ndarray) -> np.ndarray:
        """Of the residuals: (measurements, values), with zeros for those that are not free."""
        last = self._slopes
        if last is None or not np.array_equal(last[0], point) or np.any(is_free & ~last[1]):
            last = self._slopes = point.copy(), is_free, self.sensitivities(point, is_free)
        return self.weights[:, None] * last[2] * is_free

    def sensitivities(self, point: np.ndarray, is_free: np.ndarray) -> np.ndarray:
        """Of the computed pressures."""
        here, values, mesh = self.computed(point), self.values, self.mesh
        columns, is_left = np.zeros((len(values), len(here))), is_free.copy()
        is_barrier = is_free & [
            entry.what == "resistance" and all(ref.collection == "barriers" for ref in refs)
            for entry, refs in zip(values.entries, values.parts, strict=True)
        ]
        if is_barrier.any() and mesh.has_barrier_slopes:
            groups = [[ref.position for ref in values.parts[i]] for i in np.flatnonzero(is_barrier)]
            slopes, self.openness[is_barrier] = mesh.barrier_slopes(groups)
            columns[is_barrier] = slopes[:, self.measured.observation]
            is_left &= ~is_barrier
        axes, is_lent = np.eye(len(values)), is_left & ~values.is_offset & mesh.can_lend
        for number in np.flatnonzero(is_lent).tolist():
            nearby = values.model_with(values.values(point - _SMALL_STEP * axes[number]))
            columns[number] = self.measured.among(mesh.change_to(nearby)) / -_SMALL_STEP
        # These solve anew, and so come after all that borrow the factors.
        rest = np.flatnonzero(is_left & ~is_lent).tolist()
        for number, step in [(number, self._secant_step(number)) for number in rest]:
            columns[number] = self._secant(point, here, step * axes[number]) / step
        return columns.T

    def relaxed(
        self, point: np.ndarray, residuals: np.ndarray, jacobian: np.ndarray, held: int
    ) -> tuple[np.ndarray, float]:
        """Where the other values would best go if all were linear, and the sum of squares then."""
        is_free = jacobian.any(axis=0) & (np.arange(len(point)) != held)
        if not (is_free.any() and np.isfinite(residuals).all()):
            return point, float(residuals @ residuals)
        low, high = ((end - point)[is_free] for end in self.values.bounds)
        size = np.abs(jacobian).max()
        step = lsq_linear(jacobian[:, is_free] / size, -residuals / size, (low, high), "bvls").x
        moved, left = point.copy(), residuals + jacobian[:, is_free] @ step
        moved[is_free] += step
        return moved, float(left @ left)

    def _secant_step(self, number: int) -> float:
        """The answer is a staircase in the place of a tip, so an offset steps over a whole cell."""
        if not self.values.is_offset[number]:
            return _WIDE_STEP
        inputs, values = self.mesh.solved.system.inputs, self.values
        own = [ref.position for ref in values.parts[number]]
        ends, arms = inputs.barriers.ends, inputs.cuts.arms
        cells = inputs.mesh.locate(ends.tips[np.isin(ends.tip_owners, own)])[0]
        if not np.any(cells >= 0):
            cells = inputs.cuts.subregion_cell[arms.behind[np.isin(arms.owner, own)]]
        size = inputs.mesh.cell_sizes(cells[cells >= 0]).min(initial=np.inf)
        share = np.clip(size / (values.high - values.low)[number], *_OFFSET_STEPS)
        return float(share * np.ptp(values.bounds, axis=0)[number])

    def _secant(self, point: np.ndarray, here: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The mean change over a step each way; or that over one, if the other cannot serve."""
        changes = []
        for way in (1, -1):
            try:
                changes.append(way * (self.computed(point + way * step) - here))
            except SolveError:
                if way == -1 and not changes:
                    raise
        ahead, behind = changes[0], changes[-1]
        typical = np.median(np.minimum(np.abs(ahead), np.abs(behind)))
        gentler = np.where(np.abs(ahead) < np.abs(behind), ahead, behind)
        has_jumped = np.abs(ahead - behind) > _PASSED * np.maximum(np.abs(gentler), typical)
        return np.where(
            has_jumped & step[self.values.is_offset].any(), gentler, (ahead + behind) / 2
        )
