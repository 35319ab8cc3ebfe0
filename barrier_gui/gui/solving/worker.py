"""What the solving thread does with one model. No Qt here."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from barrier_gui.gui.tasks import describe_failure
from barrier_gui.meshing.plan import estimate_nodes
from barrier_gui.model import Model
from barrier_gui.model.physics import same_base_mesh
from barrier_gui.runtime import Cancelled, Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution, Solver

Preparation = Callable[["Solution"], Any]

_FOLLOWING_SECONDS = 0.15  # slower than this, pictures no longer seem to follow the mouse
_SURELY_SLOW_SECONDS = 0.5
_FRESH_SPEEDUP = 2.5  # of a solve after one part has moved, over a solve from nothing
_WARM_UP_SECONDS = 2.0  # the first solve also loads the compiled kernels
_PREVIEW_SECONDS = 0.06
_PREVIEW_NODES = (2000, 10_000)
_NODES_PER_SEGMENT = 2  # on coarser meshes, cutting the crowded cells costs more than is saved


@dataclass
class Job:
    """The GUI thread sets `is_cancelled` and `superseded_except`; the worker fills in the rest."""

    model: Model
    preparations: tuple[Preparation, ...]
    is_drag: bool = False
    is_quiet: bool = False  # the physics is already solved
    preview_size: float | None = None
    is_brief: bool = False  # a step of a drag, which gets no notices
    is_cancelled: bool = False
    superseded_except: tuple[str, ...] | None = None  # stages whose work the next job can use
    stage: str = "preparing"
    compiled_share: float = 0.0
    solution: "Solution | None" = None
    prepared: dict[Preparation, Any] = field(default_factory=dict)
    failure: str | None = None
    seconds: float = math.inf
    drag_seconds: float = 0.0  # what one step of a drag would take at this size

    def should_stop(self) -> bool:
        spared = self.superseded_except
        return self.is_cancelled or (spared is not None and self.stage not in spared)


class SolveWorker:
    """Keeps one solver for full results and one for previews, so that each keeps its mesh."""

    def __init__(self) -> None:
        self._solvers: dict[bool, Solver] = {}
        self._last_seconds = 0.0
        self._last_model: Model | None = None

    def run(self, job: Job, on_stage: Callable[[str], None]) -> None:
        started = time.perf_counter()
        try:
            self._solve(job, on_stage)
            job.seconds = time.perf_counter() - started
        except Exception as error:
            if not job.should_stop():
                job.failure = describe_failure(error)

    def _solve(self, job: Job, on_stage: Callable[[str], None]) -> None:
        from barrier_gui.darcy import Solver

        def enter(stage: str) -> None:
            job.stage = stage
            on_stage(stage)

        def show_compiled(share: float) -> None:
            job.compiled_share = share
            on_stage(job.stage)

        model, is_preview = job.model, job.preview_size is not None
        if is_preview:
            model = replace(model, mesh=replace(model.mesh, size=job.preview_size, refine=0))
        if is_preview not in self._solvers:
            self._solvers[is_preview] = Solver()
        monitor = Monitor(on_stage=enter, is_cancelled=job.should_stop, on_progress=show_compiled)
        try:
            solution = self._solvers[is_preview].solve(model, monitor, job.is_brief)
        except Cancelled:
            return
        enter("drawing")
        started = time.perf_counter()
        for prepare in job.preparations:
            if job.should_stop():
                return
            try:
                job.prepared[prepare] = prepare(solution)
            except Exception as error:
                job.failure = describe_failure(error)
        if not is_preview:
            job.drag_seconds = self._drag_seconds(solution, time.perf_counter() - started)
        job.solution = solution

    def _drag_seconds(self, solution: "Solution", drawing: float) -> float:
        last, self._last_model = self._last_model, solution.model
        # A drag keeps the base mesh, but fits it to zones and refines it again.
        is_fresh = not solution.model.mesh.refine and not (
            last and same_base_mesh(last, solution.model)
        )
        once = ("preparing", "meshing") if is_fresh else ("preparing",)
        seconds = drawing + sum(t for stage, t in solution.seconds.items() if stage not in once)
        if last is None:
            seconds -= _WARM_UP_SECONDS
        if is_fresh:
            seconds /= _FRESH_SPEEDUP
        # One slow solve may be due to a busy machine, so wait for two in a row.
        before, self._last_seconds = self._last_seconds, seconds
        return seconds if seconds > _SURELY_SLOW_SECONDS else min(seconds, before)


def preview_size_after(job: Job) -> float | None:
    """The mesh size at which drags can be followed, judging by a finished full solve.

    None if the model can be followed as it is, or if a coarser mesh would gain little.
    """
    assert job.solution is not None
    model, nodes = job.model, len(job.solution.mesh.points)
    seconds = job.drag_seconds
    if seconds <= _FOLLOWING_SECONDS:
        return None
    segments = sum(len(feature.points) - 1 for feature in model.barriers + model.fractures)
    least, most = _PREVIEW_NODES
    affordable = min(max(nodes * _PREVIEW_SECONDS / seconds, least), most)
    affordable = max(affordable, _NODES_PER_SEGMENT * segments)
    coarsening = max(estimate_nodes(model) / affordable, 1.0)
    if coarsening < 2 and not model.mesh.refine:
        return None
    return model.mesh_size * coarsening ** (1 / model.dimension)
