"""A worker's side of an ensemble: it solves runs, and boils each down to a record."""

import pickle
import threading
import time
import zlib
from dataclasses import replace

import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from barrier_gui.analysis.paths.capture_zones import capture_zones
from barrier_gui.analysis.profiles import Polyline
from barrier_gui.darcy import Solution, Solver, readings, solve_to_tolerance
from barrier_gui.darcy.accuracy.adaptive import LOADS
from barrier_gui.darcy.notices import probe_notices
from barrier_gui.darcy.results.budget import STORAGE
from barrier_gui.darcy.results.observations import with_base_where_dry
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Display, Model, ModelError, SolveError
from barrier_gui.model.uncertain_values import UncertainValues
from barrier_gui.model.wording import one_line
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.compilation import prepare_kernels
from barrier_gui.uncertainty.ensembles.layout import Outcome, RunLayout, Track
from barrier_gui.uncertainty.ensembles.records import Batch, MapSums, RunRecord

_of_this_thread = threading.local()


def packed(model: Model) -> bytes:
    """It goes with every batch, so that any worker can take any of them."""
    return zlib.compress(pickle.dumps(replace(model, background=None, display=Display())))


def run_batch(model: bytes, runs: list[int], values: np.ndarray) -> Batch:
    """Each of a worker's threads keeps its solver for as long as the `packed` model stays."""
    if getattr(_of_this_thread, "model", None) != model:
        prepare_kernels(Monitor())
        threadpool_limits(1)  # more threads would round differently from one machine to the next
        _of_this_thread.runner = Runner(pickle.loads(zlib.decompress(model)))
        _of_this_thread.model = model
    runner: Runner = _of_this_thread.runner
    return runner.batch(runs, values)


class Runner:
    """It keeps the mesh, the cuts and the factorisation, as far as the values leave them alike."""

    def __init__(self, model: Model) -> None:
        self._uncertain, self._layout = UncertainValues(model), RunLayout.of(model)
        self._solver = self._new_solver()
        layout = self._layout
        plan = [axis.ravel() for axis in np.meshgrid(*layout.grid.centres)]
        heights = [] if layout.height is None else [np.full(len(plan[0]), layout.height)]
        on_probes = [
            Polyline(model.part(track.part).points).at(track.x)
            for track in layout.tracks
            if not track.is_in_time
        ]
        self._points = np.vstack([*on_probes, np.column_stack([*plan, *heights])])
        self._on_probes = sum(map(len, on_probes))
        self._located: tuple[Mesh, np.ndarray, np.ndarray] | None = None

    def batch(self, runs: list[int], values: np.ndarray) -> Batch:
        records, maps, start = [], None, 0.0
        for run, own in zip(runs, values, strict=True):
            start = time.perf_counter()
            try:
                record, own_maps = self._summarised(run, self._solved(own))
                maps = own_maps.joined(maps)
            except (ModelError, SolveError) as error:
                record = RunRecord(run, failure=one_line(str(error)))
            except Exception as error:  # one run's accident must not cost the others
                self._solver = self._new_solver()
                record = RunRecord(run, failure=one_line(f"unexpected error: {error!r}"))
            records.append(record)
        return Batch(records, maps, time.perf_counter() - start)

    def _new_solver(self) -> Solver:
        return Solver(LOADS if self._uncertain.model.tolerance else 1, is_repeatable=True)

    def _solved(self, values: np.ndarray) -> Solution:
        model = self._uncertain.model_with(values)
        if model.tolerance is not None:
            return solve_to_tolerance(model, solver=self._solver)
        solution = self._solver.solve_on(model, self._solver.mesh(model))
        return replace(solution, notices=solution.notices + probe_notices(model, solution.mesh))

    def _summarised(self, run: int, solution: Solution) -> tuple[RunRecord, MapSums]:
        layout, sampled = self._layout, self._sampled(solution)
        captured, cautions = self._captured(solution)
        tracks = [track for track in layout.tracks if track.is_in_time]
        at_gauges = _gauge_levels(solution, tracks)
        numbers = [_number(solution, each, at_gauges[-1]) for each in layout.outcomes]
        in_time = [at_gauges[:, solution.model.gauge_column(track.part)] for track in tracks]
        curves = np.concatenate([sampled[: self._on_probes], *in_time])
        texts = [notice.text for notice in solution.notices if not notice.is_note] + cautions
        warning = "".join(texts[:1]) + f" And {len(texts) - 1:,} more." * (len(texts) > 1)
        image = sampled[self._on_probes :].reshape(layout.grid.shape)
        record = RunRecord(run, np.array(numbers), curves, warning=one_line(warning))
        return record, MapSums(1, image, 0 * image, captured)

    def _sampled(self, solution: Solution) -> np.ndarray:
        """p̂_h on the probes and on the map."""
        mesh = solution.mesh
        if self._located is None or self._located[0] is not mesh:
            self._located = mesh, *mesh.locate(self._points - mesh.origin)
        _, cells, barycentric = self._located
        subregions = solution.cuts.subregion_at(cells, barycentric)
        found = np.where(
            cells < 0, np.nan, solution.fields.pressure(cells, subregions, barycentric)
        )
        aquifer = solution.fields.aquifer
        return found if aquifer is None else np.maximum(found, aquifer.at(self._points).base)

    def _captured(self, solution: Solution) -> tuple[np.ndarray, list[str]]:
        times, grid = self._layout.capture_times, self._layout.capture_grid
        captured, (x, y) = np.zeros((len(times), *grid.shape), np.int32), grid.centres
        zones = capture_zones(solution) if times else []
        for zone in (each for each in zones if not each.shape.is_empty):
            left, bottom, right, top = zone.shape.bounds
            rows, columns = np.ix_((y >= bottom) & (y <= top), (x >= left) & (x <= right))
            shapely.prepare(zone.shape)
            is_inside = shapely.contains_xy(zone.shape, x[columns], y[rows])
            captured[times.index(zone.time), rows, columns] |= is_inside
        return captured, list(dict.fromkeys(zone.caution for zone in zones if zone.caution))


def _gauge_levels(solution: Solution, in_time: list[Track]) -> np.ndarray:
    """(times, the observations and then the wells). In dry ground the level is the base."""
    if in_time:
        _, _, observed, in_wells = solution.hydrographs(in_time[0].x)
    else:
        observed = np.array([[each.recovered for each in readings(solution)]])
        in_wells = np.array([[well.pressure for well in solution.wells]], float)
    aquifer = solution.fields.aquifer
    return np.hstack(
        [with_base_where_dry(observed, solution.model, solution.mesh, aquifer), in_wells]
    )


def _number(solution: Solution, outcome: Outcome, levels: np.ndarray) -> float:
    budget, ref = solution.budget, outcome.part
    if ref is None:
        is_total = outcome.kind == "total"
        return budget.total_flow if is_total else sum(x.net_inflow for x in budget.of(STORAGE))
    if outcome.kind == "level":
        return float(levels[solution.model.gauge_column(ref)])
    inflow = budget.of(ref.collection)[ref.position].net_inflow
    return 0.0 - inflow if outcome.kind == "outflow" else inflow
