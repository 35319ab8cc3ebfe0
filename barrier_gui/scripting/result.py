"""What a script reads of a solution, in the units that its site shows."""

from html import escape
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.analysis.profiles import exact_profile, sampled_profile
from barrier_gui.analysis.verdict import answer_title
from barrier_gui.darcy import ErrorEstimate, Sample, Solution
from barrier_gui.files.results import split_cells
from barrier_gui.model import ModelError, Probe
from barrier_gui.model.limits import MAX_SAMPLES
from barrier_gui.model.values import as_choice, as_whole
from barrier_gui.scripting.locations import as_location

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

    @property
    def error(self) -> ErrorEstimate | None:
        """The estimated errors `flow` and `pressure`, and `reached`. A quick answer has none."""
        return self._solution.error

    @property
    def warnings(self) -> list[str]:
        """What was dropped, clipped, snapped or left unresolved, the worst first."""
        return list(self._solution.warnings)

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

    def sample(self, points: ArrayLike) -> Sample:
        """`continuous` and `recovered` (n,) and the Darcy `velocity` (n, d), at points (n, d)."""
        continuous, recovered, velocity = self._solution.sample(points)
        pressure, flux = self._quantities.pressure.factor, self._quantities.velocity.factor
        return Sample(continuous / pressure, recovered / pressure, velocity / flux)

    def profile(self, line: Any, samples: int | None = None) -> ProfileValues:
        """The exact profile along a line, with two rows at each jump; or that at the midpoints of
        so many equal pieces. `line` is a list of points, or a shapely line."""
        probe = Probe(as_location("line", line))  # type: ignore[arg-type]
        probe.check_dimension(self._model.dimension)
        if samples is None:
            found = exact_profile(self._solution, probe.points)
        else:
            count = as_whole(samples, "samples", MAX_SAMPLES, least=1)
            found = sampled_profile(self._solution, probe.points, count)
        factor = self._quantities.pressure.factor
        return ProfileValues(
            found.distance, found.points, found.continuous / factor, found.recovered / factor
        )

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
        """A PyVista mesh of the cells, split along the barriers, with the arrays of `sample`."""
        import pyvista

        points, simplices, on_points, on_cells = split_cells(self._solution)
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
