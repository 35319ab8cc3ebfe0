"""Which of the two answers the views, the warnings and the exports take."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from barrier_gui.analysis.quick_error import QuickError
from barrier_gui.gui.document import Document
from barrier_gui.gui.solving.accurate import AccurateController
from barrier_gui.gui.solving.quick import SolveController
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.model.timeline import largest_changes, period_starts
from barrier_gui.scenes.options import DERIVED_FIELDS, offered_fields

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


class ShownAnswer(QObject):
    """The chosen `field`, one of `FIELDS`, selects the answer.

    The speed and the derived fields keep the last one.
    The quick answer stands in for the accurate one until that arrives. `changed` follows a new
    `solution`, `field` or `quick_error`, and `state_changed` whatever either solve does.
    """

    changed = Signal()
    state_changed = Signal()

    def __init__(
        self, document: Document, solving: SolveController, accurate: AccurateController
    ) -> None:
        super().__init__(solving)
        self.field = "both"
        self.prefers_accurate = False
        self._document, self._solving, self._accurate = document, solving, accurate
        self._had_tolerance = False
        self._announced: tuple[object, ...] = (None, self.field, None)
        self._time: float | None = None
        self._moment: Solution | None = None
        self._asked: tuple[Solution | None, float | None] = None, None
        self._found_for: Solution | None = None
        self._moments = LatestJob(self)
        self._moments.finished.connect(self._take_moment)
        self._moments.failed.connect(document.message)
        document.model_replaced.connect(self._forget_time)
        document.model_replaced.connect(self._follow_tolerance)
        accurate.changed.connect(self._follow)  # which follows the quick solve too

    @property
    def run(self) -> "Solution | None":
        """The chosen answer as it was solved; of a run, that is at its end."""
        accurate = self._accurate.solution if self.prefers_accurate else None
        return accurate or self._solving.solution

    @property
    def solution(self) -> "Solution | None":
        """Of a run, that at `time`. The last one stays while that is found."""
        run = self.run
        return self._moment if run is not None and run.history is not None else run

    @property
    def time(self) -> float | None:
        """None for a steady model. At first it is the end of the first period with a change."""
        model = self._document.model
        if model.time is None:
            return None
        if self.field == "error":  # the two answers are compared at the end
            return model.time.end
        if self._time is not None:
            return min(self._time, model.time.end)
        ends = [*period_starts(model)[1:], model.time.end]
        return ends[next(iter(largest_changes(model)), -1)]

    @property
    def can_scrub(self) -> bool:
        return self.run is not None and self.run.history is not None and self.field != "error"

    @property
    def is_idle(self) -> bool:
        return self._moments.is_idle

    def set_time(self, time: float) -> None:
        self._time = max(time, 0.0)
        self._follow()

    @property
    def current_solution(self) -> "Solution | None":
        """The result, while it is a full one of the document's model."""
        is_current = self._solving.current_solution and self._asked[0] is self._found_for
        return self.solution if is_current else None

    @property
    def quick_error(self) -> QuickError | None:
        """The quick answer's error, while its map is the chosen field."""
        return self._accurate.quick_error if self.field == "error" else None

    def switch(self) -> None:
        """Show the other answer. A derived field stays, since both answers have it."""
        self.prefers_accurate = not self.prefers_accurate
        self.choose(self.field if self.field in DERIVED_FIELDS else self._pressure_field())

    def choose(self, field: str) -> None:
        """Show this field, and start the accurate solve if the field needs it."""
        self._set_field(field)
        if self._accurate.is_requested and self._solving.current_solution is None:
            self._solving.solve_now()

    def _pressure_field(self) -> str:
        return "accurate" if self.prefers_accurate else "both"

    def _set_field(self, field: str) -> None:
        self.field = field
        if field not in ("speed", *DERIVED_FIELDS):
            self.prefers_accurate = field == "accurate"
        self._accurate.demand(self.prefers_accurate or field == "error")

    def _follow_tolerance(self) -> None:
        self._had_tolerance = self._document.model.tolerance is not None
        if self._had_tolerance:
            self._set_field("accurate")
        elif self._accurate.is_requested:
            self._set_field("both")

    def _follow(self) -> None:
        if self._had_tolerance != (self._document.model.tolerance is not None):
            self._follow_tolerance()
        if self.field not in offered_fields(self._document.model):
            self.field = self._pressure_field()
        self._find_moment()
        self._announce()

    def _forget_time(self) -> None:
        self._moments.cancel()
        self._time = self._moment = None

    def _find_moment(self) -> None:
        run, time = self.run, self.time
        if run is None or run.time is None:
            self._moments.cancel()
            self._asked, self._found_for, self._moment = (None, None), None, None
        elif self._asked != (run, wanted := run.time if time is None else min(time, run.time)):
            self._asked = run, wanted
            self._moments.run(lambda monitor: (run, run.at(wanted)), wanted != run.time)

    def _take_moment(self, found: tuple["Solution", "Solution"]) -> None:
        self._found_for, self._moment = found
        self._announce()

    def _announce(self) -> None:
        shown = self.solution, self.field, self.quick_error
        if shown != self._announced:
            self._announced = shown
            self.changed.emit()
        self.state_changed.emit()
