"""Keeps a solution in step with the document, on a thread of its own."""

from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt, Signal

from barrier_gui.gui.document import Document
from barrier_gui.gui.solving.worker import Job, Preparation, SolveWorker, preview_size_after
from barrier_gui.model import Model
from barrier_gui.model.physics import same_base_mesh, same_physics

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_PROMPT_SECONDS = 0.1


class SolveController(QObject):
    """One job runs at a time, and the next always takes the document's newest model.

    `solution` is None before the first result of a model that was just opened. `stage` is one
    of the solver's stages or "drawing", and `failure` says why the newest solve gave nothing.
    """

    solution_changed = Signal()
    state_changed = Signal()
    _stage_entered = Signal(str)
    _job_ended = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.is_automatic = True
        self.is_stale = False
        self.failure: str | None = None
        self.stage = ""
        self._document = document
        self._worker = SolveWorker()
        self._thread = ThreadPoolExecutor(1, "barrier-gui solver")
        self._preparations: list[Preparation] = []
        self._running: Job | None = None
        self._shown: Job | None = None
        self._given_up: Model | None = None  # failed or cancelled: not tried again unasked
        self._preview_size: float | None = None
        self._is_requested = self._needs_preparing = self._is_shut_down = False
        self._stage_entered.connect(self._show_stage, Qt.ConnectionType.QueuedConnection)
        self._job_ended.connect(self._take_result, Qt.ConnectionType.QueuedConnection)
        document.model_replaced.connect(self._forget)
        document.model_changed.connect(self._follow)

    @property
    def solution(self) -> "Solution | None":
        return self._shown.solution if self._shown else None

    @property
    def compiled_share(self) -> float:
        """How far the first launch has come with compiling the kernels."""
        return self._running.compiled_share if self._running else 0.0

    @property
    def current_solution(self) -> "Solution | None":
        """The result, while it is the full one of the document's model."""
        is_passing = self.is_preview or self.is_from_drag
        return None if self.is_stale or is_passing else self.solution

    @property
    def is_outdated(self) -> bool:
        """True if the result is to be marked out of date. A lag during a drag does not count."""
        return self.is_stale and not (self._document.is_dragging and self.is_busy)

    @property
    def is_preview(self) -> bool:
        return self._shown is not None and self._shown.preview_size is not None

    @property
    def is_from_drag(self) -> bool:
        """Such a result has no notices. It is solved again when the drag ends."""
        return self._shown is not None and self._shown.is_brief

    @property
    def caveat(self) -> str:
        """What a panel says of a result that is not the full one of the document's model."""
        return "Coarse preview." if self.is_preview else "Out of date." * self.is_outdated

    @property
    def is_busy(self) -> bool:
        """True while new physics is being solved, but not while a moved probe is redrawn."""
        return self._running is not None and not self._running.is_quiet

    @property
    def is_idle(self) -> bool:
        return self._running is None

    @property
    def is_following(self) -> bool:
        """True while a drag is being solved so quickly that its result is worth waiting for."""
        running, shown = self._running, self._shown
        return bool(running and running.is_drag and shown and shown.seconds < _PROMPT_SECONDS)

    def add_preparation(self, prepare: Preparation) -> Preparation:
        """Have `prepare(solution)` run on the worker after each solve; returns the key."""
        self._preparations.append(prepare)
        self.prepare_again()
        return prepare

    def prepared(self, key: Preparation) -> Any:
        """What a preparation made of `solution`; None if it has not run yet, or failed."""
        return self._shown.prepared.get(key) if self._shown else None

    def prepare_again(self) -> None:
        """Repeat the preparations, because a setting that they read has changed."""
        if self._shown or self._running:
            self._needs_preparing = True
            self._start_next()

    def set_automatic(self, is_automatic: bool) -> None:
        self.is_automatic = is_automatic
        if self._shown or self._running or is_automatic:
            self._follow()

    def solve_now(self) -> None:
        self._is_requested, self._given_up = True, None
        self._follow()

    def cancel(self) -> None:
        if self._running is not None:
            self._running.is_cancelled = True
            self._is_requested, self._given_up = False, self._document.model
            self.state_changed.emit()

    def shut_down(self) -> None:
        self._is_shut_down = True
        self.cancel()
        self._thread.shutdown()

    def _forget(self) -> None:
        if self._running is not None:
            self._running.is_cancelled = True
        self._given_up = self._preview_size = self.failure = None
        self._is_requested = False
        if self._shown is not None:
            self._shown, self.is_stale = None, False
            self.solution_changed.emit()

    def _follow(self) -> None:
        model = self._document.model
        if any(
            job and job.model.dimension != model.dimension for job in (self._shown, self._running)
        ):
            self._forget()
        if self._given_up is not None and not same_physics(self._given_up, model):
            self._given_up = self.failure = None
        if self._running is not None and (self.is_automatic or self._is_requested):
            self._supersede(self._running, model)
        self._start_next()
        self.state_changed.emit()

    def _supersede(self, job: Job, model: Model) -> None:
        is_dragging = self._document.is_dragging
        if is_dragging and (job.is_drag or self._preview_size is None):
            return  # a picture that lags the mouse a little is better than none
        if job.preview_size is None and same_physics(job.model, model):
            return
        keeps_mesh = not model.mesh.refine and same_base_mesh(job.model, model)
        job.superseded_except = ("preparing", "meshing") if keeps_mesh else ("preparing",)

    def _start_next(self) -> None:
        model, shown = self._document.model, self._shown
        self.is_stale = shown is not None and not same_physics(shown.model, model)
        if self._running is not None or self._is_shut_down:
            return
        job = self._next_job(model)
        self._is_requested = self._needs_preparing = False
        if job is not None:
            self._running = job
            if not job.is_quiet:
                self.stage, self.failure = "", None
            self._thread.submit(self._run, job)

    def _next_job(self, model: Model) -> Job | None:
        shown, preparations = self._shown, tuple(self._preparations)
        is_drag = self._document.is_dragging
        is_solved = shown is not None and not self.is_stale and (is_drag or not shown.is_brief)
        if not is_solved and self._given_up is None and (self.is_automatic or self._is_requested):
            # The size was judged on an earlier model, whose domain may have been far smaller.
            size = (
                max(self._preview_size, model.mesh_size) if is_drag and self._preview_size else None
            )
            return Job(model, preparations, is_drag, preview_size=size, is_brief=is_drag)
        if shown is None:
            return None
        if is_solved and shown.model is not model and self._given_up is None:
            return Job(model, preparations, is_drag, True, shown.preview_size, shown.is_brief)
        if self._needs_preparing:
            return Job(shown.model, preparations, is_drag, True, shown.preview_size, shown.is_brief)
        return None

    def _run(self, job: Job) -> None:
        is_silent = job.is_quiet or job.is_drag
        self._worker.run(job, (lambda stage: None) if is_silent else self._stage_entered.emit)
        self._job_ended.emit()

    def _show_stage(self, stage: str) -> None:
        self.stage = stage
        self.state_changed.emit()

    def _take_result(self) -> None:
        job, self._running = self._running, None
        if job is None or self._is_shut_down:
            return
        has_result = job.solution is not None and not job.is_cancelled
        if has_result:
            self._shown = job
            if job.preview_size is None and not job.is_quiet:
                self._preview_size = preview_size_after(job)
        if job.failure is not None and same_physics(job.model, self._document.model):
            if job.preview_size is None or self._document.is_dragging:
                self.failure = job.failure
            if not has_result:
                self._preview_size = None
                self._given_up = job.model if job.preview_size is None else None
        # The worker starts on the next picture while this one is being drawn.
        self._start_next()
        if has_result:
            self.solution_changed.emit()
        self.state_changed.emit()
