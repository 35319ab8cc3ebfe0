"""What a script reads of a solution, in the units that its site shows."""

from collections import Counter
from html import escape
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.analysis.verdict import answer_title
from barrier_gui.darcy import ErrorEstimate, Sample, Solution
from barrier_gui.files.shown_values import ShownValues
from barrier_gui.model import ModelError, Probe, SolveError
from barrier_gui.model.limits import MAX_SAMPLES
from barrier_gui.model.values import as_choice, as_whole
from barrier_gui.scripting.locations import as_location
from barrier_gui.scripting.point_results import ObservationValues, WellValues

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyvista import UnstructuredGrid

_FIGURE_WIDTH = 1400  # pixels
_FIELDS = ("both", "continuous", "recovered", "difference", "speed")


class Flows(NamedTuple):
    """All that enters the domain at one part, and all that leaves there. Neither is negative."""

    entering: float
    leaving: float


class ProfileValues(NamedTuple):
    """Along a line: `distance` (n,), `points` (n, d), and p_h and p̂_h (n,), NaN outside."""

    distance: np.ndarray
    points: np.ndarray
    continuous: np.ndarray
    recovered: np.ndarray


class Result:
    """What `Site.solve` returns. Of an accurate answer, `recovered` is the accurate field."""

    def __init__(self, solution: Solution) -> None:
        self._solution, self._model = solution, solution.model
        self._quantities = solution.model.quantities
        self._shown = ShownValues(solution)

    @property
    def error(self) -> ErrorEstimate | None:
        """The estimated errors `flow` and `pressure`, and `reached`. A quick answer has none."""
        return self._solution.error

    @property
    def warnings(self) -> list[str]:
        """What was dropped, clipped, snapped or left unresolved, the worst first."""
        return self._solution.warnings + self._shown.dry_observations()

    @property
    def budget(self) -> dict[str, Flows]:
        """By the name of each part that gives or takes water, or by its number: ``"well 1"``.

        Parts that share a name are summed.
        """
        factor, budget = self._quantities.flow.factor, dict[str, Flows]()
        for term in self._solution.budget.terms:
            name = self._name(term.part) if term.part else "manufactured source"
            entering, leaving = budget.get(name, (0.0, 0.0))
            budget[name] = Flows(entering + term.entering / factor, leaving + term.leaving / factor)
        return budget

    @property
    def barrier_flows(self) -> dict[str, float]:
        """The net flow across each barrier, from its left to its right; named as in `budget`."""
        flows = dict[str, float]()
        for ref, across in zip(
            self._model.refs("barriers"), barrier_flows(self._solution), strict=True
        ):
            name = self._name(ref)
            flows[name] = flows.get(name, 0.0) + across.net / self._quantities.flow.factor
        return flows

    @property
    def wells(self) -> dict[str, WellValues]:
        """Each well's `rate`, `head` or `pressure`, `drawdown` and `is_dry`, by its name."""
        return {name: WellValues(self._shown, i) for i, name in enumerate(self._names("wells"))}

    @property
    def observations(self) -> dict[str, ObservationValues]:
        """Each observation's `continuous`, `recovered`, `observed` and `residual`, by its name."""
        pairs = zip(self._names("observations"), self._shown.readings, strict=True)
        return {name: ObservationValues(*each, each.residual) for name, each in pairs}

    def sample(self, points: ArrayLike) -> Sample:
        """`continuous` and `recovered` (n,) and the Darcy `velocity` (n, d), at points (n, d).

        All are NaN outside the domain, and the first two also in dry ground.
        """
        continuous, recovered, velocity = self._solution.sample(points)
        levels = self._shown.levels(_as_array(points), continuous, recovered)
        return Sample(*levels, velocity / self._quantities.velocity.factor)

    def drawdown(self, points: ArrayLike) -> np.ndarray:
        """How far the level at points (n, d) lies below that with all wells off.

        The first call solves again, and raises `SolveError` if that model has no answer.
        """
        if isinstance(self._shown.drawdown, SolveError):
            raise self._shown.drawdown
        return self._solution.drawdown.sample(points).recovered / self._quantities.pressure.factor

    def saturated_thickness(self, points: ArrayLike) -> np.ndarray:
        """In m, at points (n, 2). Without a `base` it is the site's `thickness`."""
        if self._model.dimension == 3:
            raise ModelError("", "a saturated thickness is for 2D models, but the domain is 3D")
        is_outside = np.isnan(self._solution.sample(points).recovered)
        return np.where(is_outside, np.nan, self._solution.saturated_thickness(_as_array(points)))

    def profile(self, line: Any, samples: int | None = None) -> ProfileValues:
        """The exact profile along a line, with two rows at each jump; or that at the midpoints of
        so many equal pieces. `line` is a list of points, or a shapely line."""
        probe = Probe(as_location("line", line))  # type: ignore[arg-type]
        probe.check_dimension(self._model.dimension)
        count = None if samples is None else as_whole(samples, "samples", MAX_SAMPLES, least=1)
        found = self._shown.profile(probe.points, count)
        return ProfileValues(found.distance, found.points, found.continuous, found.recovered)

    def figure(
        self, field: Literal["both", "continuous", "recovered", "difference", "speed"] | None = None
    ) -> "Figure":
        """A matplotlib figure of the accurate field, or of a quick answer's p_h beside its p̂_h."""
        from barrier_gui.analysis.paths.tracing import trace_paths
        from barrier_gui.scenes.options import ViewOptions
        from barrier_gui.scenes.report.field_figure import field_figure, natural_height

        solution, shown = self._solution, as_choice(field or "both", "field", _FIELDS)
        if solution.error is not None and shown != "speed":
            if field not in (None, "recovered"):
                raise ModelError(
                    "field", f'"{field}" needs the paper\'s p_h, which solve_quick gives'
                )
            shown = "accurate"
        options = ViewOptions(shown)
        size = _FIGURE_WIDTH, natural_height(solution, options, _FIGURE_WIDTH)
        return field_figure(solution, options, size, paths=trace_paths(solution))

    def mesh(self) -> "UnstructuredGrid":
        """A PyVista mesh of the cells, split along the barriers, with solution.vtu's arrays."""
        import pyvista

        points, simplices, on_points, on_cells = self._shown.split_cells()
        shape = {2: pyvista.CellType.TRIANGLE, 3: pyvista.CellType.TETRA}[self._model.dimension]
        in_space = np.pad(points, [(0, 0), (0, 3 - self._model.dimension)])
        grid = pyvista.UnstructuredGrid({shape: simplices}, in_space)
        grid.point_data.update(on_points)
        grid.cell_data.update(on_cells)
        grid.set_active_scalars("recovered")
        return grid

    def __repr__(self) -> str:
        rows = [
            f"{name}: {each.entering:.6g} in, {each.leaving:.6g} out"
            for name, each in self.budget.items()
        ]
        return "\n".join([self._heading(), *rows, *self.warnings])

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        rows = "".join(
            f"<tr><th>{escape(name)}</th><td>{entering:.6g}</td><td>{leaving:.6g}</td></tr>"
            for name, (entering, leaving) in self.budget.items()
        )
        warnings = "".join(f"<li>{escape(text)}</li>" for text in self.warnings)
        table = f"<table><tr><th>Part</th><th>In</th><th>Out</th></tr>{rows}</table>"
        return f"<p>{escape(self._heading())}</p>{table}<ul>{warnings}</ul>"

    def _heading(self) -> str:
        return f"{answer_title(self._solution)}. {self._quantities.flow.label('Flows')}:"

    def _name(self, ref: Any) -> str:
        return str(self._model.part(ref).name or self._model.label(ref))

    def _names(self, collection: str) -> list[str]:
        """One for each part. Those that share a name go by their labels: ``well 2 "PW"``."""
        refs = self._model.refs(collection)
        counts = Counter(map(self._name, refs))
        return [self._name(x) if counts[self._name(x)] == 1 else self._model.label(x) for x in refs]


def _as_array(points: ArrayLike) -> np.ndarray:
    return np.atleast_2d(np.asarray(points, dtype=float))
