"""Releases particles, and traces their paths after each solve."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Particle, Point
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.tracing import FlowPath

_PURPOSE = "particle"
_SPREAD = 20


class FlowPaths(QObject):
    """`paths` always belong to the shown solution; there are none while they are being traced."""

    changed = Signal()

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self.paths: list[FlowPath] = []
        self.summary = ""
        self._workbench, self._document = workbench, workbench.document
        self._traced: tuple[object, tuple[Particle, ...]] = None, ()
        self._tracing, self._seeding = LatestJob(self), LatestJob(self)
        self._tracing.finished.connect(self._take)
        self._seeding.finished.connect(self._release)
        for job in (self._tracing, self._seeding):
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
        return self._tracing.is_idle and self._seeding.is_idle

    def _trace(self) -> None:
        self._show_state()
        solution, particles = self._workbench.answer.solution, self._document.model.particles
        if solution is None or solution.model.dimension != self._document.model.dimension:
            solution, particles = None, ()
        field = solution.split if solution and particles else None
        is_same_field = field is self._traced[0]
        if is_same_field and particles == self._traced[1]:
            return
        self._tracing.cancel()
        if not is_same_field:
            self._take(([], "Tracing the flow paths…" if particles else ""))
        # While a fault is dragged, tracing would only take time from the solver.
        is_postponed = self._document.is_dragging and not is_same_field
        self._traced = (object(), ()) if is_postponed else (field, particles)
        if solution is None or not particles or is_postponed:
            return

        def trace(monitor: Monitor) -> tuple[list[FlowPath], str]:
            from barrier_gui.analysis.paths.tracing import summarise_paths, trace_paths

            paths = trace_paths(solution, [particle.point for particle in particles], monitor)
            whose = "" if solution.error is None else "Accurate answer. "
            return paths, whose + summarise_paths(solution.model, paths)

        self._tracing.run(trace)

    def _take(self, result: tuple[list[FlowPath], str]) -> None:
        if result != (self.paths, self.summary):
            self.paths, self.summary = result
            self.changed.emit()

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
