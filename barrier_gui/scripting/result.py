"""What a script reads of a solution, in the units that its site shows."""

from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.analysis.paths.capture_zones import require_zones
from barrier_gui.analysis.paths.tracing import trace_paths
from barrier_gui.analysis.rivers import river_reaches
from barrier_gui.analysis.uplift import exit_gradients
from barrier_gui.analysis.verdict import answer_title
from barrier_gui.darcy import ErrorEstimate, Sample, Solution
from barrier_gui.files.shown_values import ShownValues, UpliftValues
from barrier_gui.model import ModelError, Probe, SolveError
from barrier_gui.model.limits import MAX_SAMPLES
from barrier_gui.model.values import as_choice, as_whole
from barrier_gui.scripting.keywords import distinct_names
from barrier_gui.scripting.locations import as_location
from barrier_gui.scripting.part_results import (
    CaptureZoneValues,
    ExitGradientValues,
    ObservationValues,
    PathValues,
    RiverValues,
    WellValues,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyvista import UnstructuredGrid

_FIGURE_WIDTH = 1400  # pixels
_LEVEL_FIELDS = ("both", "continuous", "recovered", "difference")
# Those that either answer has, and their names in a picture's options.
_OTHER_FIELDS = {"speed": "speed", "drawdown": "drawdown", "saturated_thickness": "thickness"}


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
        return self._shown.warnings

    @property
    def budget(self) -> dict[str, Flows]:
        """By the name of each part that gives or takes water, or by its number: ``"well 1"``.

        Parts that share a name are summed.
        """
        factor, budget = self._quantities.flow.factor, dict[str, Flows]()
        for term in self._solution.budget.terms:
            name = self._model.name_of(term.part) if term.part else term.unowned_name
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
            name = self._model.name_of(ref)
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

    @cached_property
    def rivers(self) -> dict[str, RiverValues]:
        """What each river or drain gains, reach by reach. A loss is negative."""
        flow, pressure, rivers = self._quantities.flow.factor, self._quantities.pressure.factor, {}
        for position, name in enumerate(self._names("rivers")):
            each = river_reaches(self._solution, position)
            levels = each.stage / pressure, each.head / pressure
            rivers[name] = RiverValues(each.start, each.end, each.gain / flow, each.points, *levels)
        return rivers

    @property
    def uplifts(self) -> dict[str, UpliftValues]:
        """The water's push on each `Uplift` line of a section."""
        return dict(zip(self._names("uplifts"), self._shown.uplifts, strict=True))

    @property
    def exit_gradients(self) -> dict[str, ExitGradientValues]:
        """The steepest at each boundary of a 2D model that has a level and lets water out."""
        names = self._names("boundaries")
        return {
            names[each.part.position]: ExitGradientValues(each.gradient, each.place, each.warning)
            for each in exit_gradients(self._solution)
        }

    @cached_property
    def paths(self) -> dict[str, PathValues]:
        """The flow path of each `Particle`."""
        self._model.require_steady("flow paths")
        paths, seconds = {}, self._quantities.time.factor
        for name, path in zip(self._names("particles"), trace_paths(self._solution), strict=True):
            times = None if path.times is None else path.times / seconds
            paths[name] = PathValues(path.points, times, path.ending(self._model), path.caution)
        return paths

    def capture_zones(self) -> list[CaptureZoneValues]:
        """For each pumping well, one for each of the site's `travel_times`, the shortest first."""
        names, seconds = self._names("wells"), self._quantities.time.factor
        return [
            CaptureZoneValues(names[x.well.position], x.time / seconds, x.shape, x.caution)
            for x in require_zones(self._solution)
        ]

    def at(self, time: float) -> "Result":
        """Of a run, the result at a time from 0 to its end. `solve` returns that at the end."""
        return Result(self._solution.at(float(self._in_seconds([time])[0])))

    def hydrographs(self, times: ArrayLike) -> dict[str, np.ndarray]:
        """Of a run, the level at these times for each observation, and each well with a radius."""
        graphs, factor = (
            self._solution.hydrographs(self._in_seconds(times)),
            self._quantities.pressure.factor,
        )
        wells = zip(self._names("wells"), graphs.levels.T, self._model.wells, strict=True)
        levels = {name: level for name, level, well in wells if well.radius is not None}
        levels |= dict(zip(self._names("observations"), graphs.recovered.T, strict=True))
        return {name: level / factor for name, level in levels.items()}

    def _in_seconds(self, times: ArrayLike) -> np.ndarray:
        if self._model.time is None:
            raise ModelError("time", "the model is steady, and has no times")
        end, unit = self._model.time.end, self._quantities.time
        seconds = np.ravel(np.asarray(times, dtype=float)) * unit.factor
        if not np.all((seconds >= 0) & (seconds <= end * (1 + 1e-12))):
            raise ModelError("time", f"must be from 0 to the end, {unit.format(end)}")
        return seconds.clip(max=end)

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
        drawdown = (self._shown.drawdown or self._solution.drawdown).sample(points).recovered
        level = self._solution.sample(points).recovered
        return self._shown.where_wet(_as_array(points), level, drawdown)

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

    def figure(self, field: str | None = None) -> "Figure":
        """A matplotlib figure of the accurate field, or of a quick answer's p_h beside its p̂_h.

        `field` is "both", "continuous", "recovered", "difference", "speed", "drawdown" or
        "saturated_thickness".
        """
        from barrier_gui.scenes.options import ViewOptions, offered_fields
        from barrier_gui.scenes.report.field_figure import field_figure, natural_height

        solution, offered = self._solution, offered_fields(self._model)
        others = [name for name, shown in _OTHER_FIELDS.items() if shown in offered]
        shown = as_choice(field or "both", "field", (*_LEVEL_FIELDS, *others))
        if shown in others:
            shown = _OTHER_FIELDS[shown]
        elif solution.error is not None:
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

    def _names(self, collection: str) -> list[str]:
        return distinct_names(self._model, self._model.refs(collection))


def _as_array(points: ArrayLike) -> np.ndarray:
    return np.atleast_2d(np.asarray(points, dtype=float))
