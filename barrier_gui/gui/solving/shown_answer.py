"""Which of the two answers the views, the warnings and the exports take."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from barrier_gui.analysis.quick_error import QuickError
from barrier_gui.gui.document import Document
from barrier_gui.gui.solving.accurate import AccurateController
from barrier_gui.gui.solving.quick import SolveController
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
        document.model_replaced.connect(self._follow_tolerance)
        accurate.changed.connect(self._follow)  # which follows the quick solve too

    @property
    def solution(self) -> "Solution | None":
        accurate = self._accurate.solution if self.prefers_accurate else None
        return accurate or self._solving.solution

    @property
    def current_solution(self) -> "Solution | None":
        """The result, while it is a full one of the document's model."""
        return self.solution if self._solving.current_solution else None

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
        shown = self.solution, self.field, self.quick_error
        if shown != self._announced:
            self._announced = shown
            self.changed.emit()
        self.state_changed.emit()
