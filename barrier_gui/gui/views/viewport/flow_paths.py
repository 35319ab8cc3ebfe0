"""Releases particles, and traces their paths and the wells' capture zones after each solve."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Display, Particle, Point
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.capture_zones import CaptureZone
    from barrier_gui.analysis.paths.tracing import FlowPath
    from barrier_gui.darcy import Solution

    _Traces = tuple[list[FlowPath], list[CaptureZone], str]

_PURPOSE = "particle"
_SPREAD = 20


class FlowPaths(QObject):
    """`paths` and `zones` belong to the shown solution; there are none while that is traced."""

    changed = Signal()

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self.paths: list[FlowPath] = []
        self.zones: list[CaptureZone] = []
        self.summary = ""
        self._workbench, self._document = workbench, workbench.document
        self._traced: tuple[object, object] = None, None
        self._tracing, self._zoning, self._seeding = (LatestJob(self) for _ in range(3))
        self._tracing.finished.connect(self._take_paths)
        self._zoning.finished.connect(self._take)
        self._seeding.finished.connect(self._release)
        for job in (self._tracing, self._zoning):
            job.failed.connect(self._show_failure)
        for job in (self._tracing, self._zoning, self._seeding):
            job.failed.connect(self._document.message)
            workbench.closing.connect(job.cancel)
        self.by_click = QAction("Release particles by &clicking", self, checkable=True)
        self.from_inflow = QAction("Release particles from the &inflow", self)
        self.remove = QAction("&Remove all particles", self)
        self.by_click.triggered.connect(self._set_picking)
        self.from_inflow.triggered.connect(self._seed)
        self.remove.triggered.connect(self._remove)
        workbench.point_picked.connect(self._take_point)
        workbench.picking_changed.connect(self._show_state)
        workbench.answer.changed.connect(self._trace)
        self._document.model_changed.connect(self._trace)
        self._document.model_replaced.connect(self._seeding.cancel)
        self._show_state()

    @property
    def is_idle(self) -> bool:
        return self._tracing.is_idle and self._zoning.is_idle and self._seeding.is_idle

    def _trace(self) -> None:
        self._show_state()
        solution, model = self._workbench.answer.solution, self._document.model
        is_wanted = model.particles or model.travel_times
        if solution is None or solution.model.dimension != model.dimension or not is_wanted:
            solution = None
        field = solution.split if solution else None
        wanted = solution and (
            model.particles,
            model.travel_times,
            replace(solution.model, display=Display()),
        )
        is_same_field = field is self._traced[0]
        if is_same_field and wanted == self._traced[1]:
            return
        self._tracing.cancel()
        self._zoning.cancel()
        if not is_same_field:
            what = "flow paths" if model.particles else "capture zones"
            self._take(([], [], f"Tracing the {what}…" if solution else ""))
        # While a fault is dragged, tracing would only take time from the solver.
        is_postponed = self._document.is_dragging and not is_same_field
        self._traced = (object(), None) if is_postponed else (field, wanted)
        if solution is not None and not is_postponed:
            asked = replace(
                solution.model, particles=model.particles, travel_times=model.travel_times
            )
            self._tracing.run(partial(_find_paths, replace(solution, model=asked)))

    def _take_paths(self, result: tuple[Solution, list[FlowPath], str]) -> None:
        """Paths are shown at once, since the zones may take many seconds more."""
        solution, paths, summary = result
        if solution.model.travel_times:
            self._zoning.run(partial(_add_zones, solution, paths, summary))
            self._take((paths, self.zones, f"{summary} Tracing the capture zones…".strip()))
        else:
            self._take((paths, [], summary))

    def _take(self, result: _Traces) -> None:
        if result != (self.paths, self.zones, self.summary):
            self.paths, self.zones, self.summary = result
            self.changed.emit()

    def _show_failure(self, cause: str) -> None:
        self._take(([], [], f"Nothing was traced: {cause}"))

    def _seed(self) -> None:
        solution = self._workbench.answer.solution

        def seed(monitor: Monitor) -> list[Point]:
            from barrier_gui.analysis.paths.release_points import inflow_points

            return inflow_points(solution, _SPREAD, monitor) if solution else []

        self._seeding.run(seed)

    def _release(self, points: list[Point]) -> None:
        model = self._document.model
        if not points:
            self._document.message.emit("No water flows in, so no particles were released.")
            return
        released = {particle.point for particle in model.particles}
        particles = [Particle(point) for point in points if point not in released]
        label = "Release particle" + "s" * (len(points) > 1)
        self._document.try_edit(lambda: model.with_added("particles", *particles), label)

    def _take_point(self, point: Point) -> None:
        if self._workbench.picking == _PURPOSE:
            self._release([tuple(point)])

    def _remove(self) -> None:
        self._document.edit(replace(self._document.model, particles=()), "Remove particles", ())

    def _set_picking(self, is_on: bool) -> None:
        self._workbench.picking = _PURPOSE if is_on else None
        if is_on:
            self._document.message.emit("Click in a field to release a particle. Esc stops.")

    def _show_state(self) -> None:
        self.by_click.setChecked(self._workbench.picking == _PURPOSE)
        self.from_inflow.setEnabled(self._workbench.answer.solution is not None)
        self.remove.setEnabled(bool(self._document.model.particles))


def _find_paths(solution: Solution, monitor: Monitor) -> tuple[Solution, list[FlowPath], str]:
    from barrier_gui.analysis.paths.tracing import summarise_paths, trace_paths

    paths = trace_paths(solution, None, monitor)
    whose = "Accurate answer. " if solution.error is not None and paths else ""
    return solution, paths, whose + summarise_paths(solution.model, paths)


def _add_zones(
    solution: Solution, paths: list[FlowPath], summary: str, monitor: Monitor
) -> _Traces:
    from barrier_gui.analysis.paths.capture_zones import capture_zones, summarise_zones

    zones = capture_zones(solution, monitor)
    phrases = [summary, summarise_zones(solution.model, zones)]
    return paths, zones, " ".join(phrases if zones else phrases[::-1]).strip()
