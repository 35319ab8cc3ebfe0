"""Solves the model to its tolerance in the background, once the quick answer is there."""

import re
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from barrier_gui.analysis.quick_error import QuickError, quick_error
from barrier_gui.analysis.verdict import how_far_off
from barrier_gui.gui.document import Document
from barrier_gui.gui.solving.quick import SolveController
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.model import Model, Notice
from barrier_gui.model.physics import same_accurate_answer, tolerance_of
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_REST_MILLISECONDS = 400


class _Solved(NamedTuple):
    model: Model
    solution: "Solution"


class AccurateController(QObject):
    """`solution` and `quick_error` belong to the document's model, or are None.

    A model without a tolerance is solved only while `is_requested`. The last answer is kept, so
    that Undo brings it back. `progress` describes the last step of the refinement.
    """

    changed = Signal()

    def __init__(self, document: Document, solving: SolveController) -> None:
        super().__init__(solving)
        self.solution: Solution | None = None
        self.quick_error: QuickError | None = None
        self.failure: str | None = None
        self.progress = ""
        self.is_running = self.is_requested = False
        self._document, self._solving = document, solving
        self._had_tolerance = self._is_shut_down = False
        self._attempted: Model | None = None  # running, failed or cancelled
        self._kept: _Solved | None = None
        self._quick: Solution | None = None  # the one that `solution` was last matched with
        self._rest = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._rest.timeout.connect(self._start)
        self._refining, self._comparing = LatestJob(self), LatestJob(self)
        self._refining.progress.connect(self._report)
        self._refining.finished.connect(self._take_solution)
        self._refining.failed.connect(self._take_failure)
        self._comparing.finished.connect(self._take_quick_error)
        self._comparing.failed.connect(document.message)
        document.model_replaced.connect(self._forget)
        solving.solution_changed.connect(self._follow)
        solving.state_changed.connect(self._follow)

    @property
    def is_wanted(self) -> bool:
        return self.is_requested or self._document.model.tolerance is not None

    @property
    def is_busy(self) -> bool:
        """True while it solves, and while it waits for the edits to pause."""
        return self.is_running or self._rest.isActive()

    @property
    def is_cancelled(self) -> bool:
        return self._attempted is not None and not self.is_running and self.failure is None

    @property
    def is_idle(self) -> bool:
        return not self.is_busy and self._refining.is_idle and self._comparing.is_idle

    def demand(self, is_requested: bool) -> None:
        self.is_requested = is_requested
        if is_requested:
            self.try_again()
        else:
            self._follow()

    def try_again(self) -> None:
        """Start again after a failure or after Cancel."""
        if not self.is_running:
            self._abandon()
        self._follow()

    def cancel(self) -> None:
        if self.is_busy:
            self._abandon()
            self._attempted = self._document.model
            self._follow()

    def shut_down(self) -> None:
        self._is_shut_down = True
        self._rest.stop()
        self._comparing.cancel()
        self._abandon()

    def _abandon(self) -> None:
        self._refining.cancel()
        self._attempted = self.failure = None
        self.is_running, self.progress = False, ""

    def _forget(self) -> None:
        self._abandon()
        self._kept = None

    def _follow(self) -> None:
        if self._is_shut_down:
            return
        model, quick = self._document.model, self._solving.current_solution
        if self._had_tolerance and model.tolerance is None:
            self._forget()
        self._had_tolerance = model.tolerance is not None
        if self._attempted is not None and not same_accurate_answer(self._attempted, model):
            self._abandon()
        kept = self._kept
        if quick is None or kept is None or not same_accurate_answer(kept.model, model):
            self._withdraw()
        elif quick is not self._quick:
            self._present(kept.solution, quick)
        is_due = self.is_wanted and self.solution is None and self._attempted is None
        if not is_due or quick is None or self._document.is_dragging:
            self._rest.stop()
        elif not self._rest.isActive():
            self._rest.start()
        self.changed.emit()

    def _withdraw(self) -> None:
        self._comparing.cancel()
        self.solution = self.quick_error = self._quick = None

    def _present(self, accurate: "Solution", quick: "Solution") -> None:
        if self._quick is None or self._quick.fields is not quick.fields:
            self.quick_error = None
            self._comparing.cancel()
            self._comparing.run(partial(quick_error, quick, accurate))
        self.solution, self._quick = _with_presentation_of(accurate, quick), quick

    def _start(self) -> None:
        self._attempted, self.is_running = self._document.model, True
        self._refining.run(partial(_refine, self._attempted))
        self.changed.emit()

    def _report(self, progress: str) -> None:
        self.progress = progress
        self.changed.emit()

    def _take_solution(self, solved: _Solved) -> None:
        self._abandon()
        self._kept = solved
        self._follow()

    def _take_failure(self, failure: str) -> None:
        self.is_running, self.failure = False, failure
        self.changed.emit()

    def _take_quick_error(self, error: QuickError) -> None:
        self.quick_error = error
        self.changed.emit()


def _refine(model: Model, monitor: Monitor) -> _Solved:
    from barrier_gui.darcy import solve_to_tolerance

    def report(step: "Solution") -> None:
        nodes = f"{len(step.mesh.points):,} nodes"
        monitor.on_stage(f"{how_far_off(step.error)} on {nodes}" if step.error else nodes)

    quiet = Monitor(is_cancelled=monitor.is_cancelled)
    solution = solve_to_tolerance(replace(model, tolerance=tolerance_of(model)), quiet, report)
    # Both are built on first use, which must not fall to the GUI thread.
    solution.sample(solution.split.points[:1] + solution.mesh.origin)
    return _Solved(model, solution)


def _with_presentation_of(accurate: "Solution", quick: "Solution") -> "Solution":
    """The accurate solution with the quick one's names, probes and units, which may be newer."""

    def is_on_probe(notice: Notice) -> bool:
        return any(ref.collection == "probes" for ref in notice.parts)

    own = accurate.model
    model = replace(quick.model, mesh=own.mesh, method=own.method, tolerance=own.tolerance)
    notices = (
        *(_renamed(each, own, model) for each in accurate.notices if not is_on_probe(each)),
        *filter(is_on_probe, quick.notices),
    )
    return replace(accurate, model=model, notices=notices)


def _renamed(notice: Notice, old: Model, new: Model) -> Notice:
    text = notice.text
    for ref in notice.parts:
        # A label's first letter may be a capital, and "barrier 3" also starts "barrier 31".
        before, after = (model.label(ref)[1:] for model in (old, new))
        text = after.join(re.split(rf"{re.escape(before)}(?!\d)", text))
    return replace(notice, text=text)
