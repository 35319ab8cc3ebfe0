"""Hints and messages on the left; on the right, the state of the result."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from barrier_gui.analysis.verdict import answer_title, describe_quick_error, tolerance_percent
from barrier_gui.gui.model_edits import method_name
from barrier_gui.gui.style.icons import icon
from barrier_gui.gui.widgets import ElidedLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model.physics import tolerance_of

_STAGES = {
    "": "Starting the solver…",
    "preparing": "Compiling the solver, on the first launch only: {compiled:.0%}",
    "meshing": "Meshing…",
    "cutting": "Cutting cells…",
    "assembling": "Assembling…",
    "solving": "Solving…",
    "recovering": "Recovering the pressure…",
    "drawing": "Preparing the pictures…",
}
_PATIENCE_MILLISECONDS = 200  # a solve that ends sooner shows no progress bar
_MESSAGE_MILLISECONDS = 15_000


class StatusBar(QStatusBar):
    warnings_requested = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._document, self._solving = workbench.document, workbench.solving
        self._accurate, self._answer = workbench.accurate, workbench.answer
        self._hint = ""
        self._failure: str | None = None
        self._has_waited = False
        self.message = ElidedLabel(tone="muted")
        self.message.setContentsMargins(4, 0, 0, 0)
        self.state = ElidedLabel()
        self.state.setIndent(2)  # or rounding would elide a text that just fits
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(110, 12)
        self.cancel_button = QToolButton()
        self.cancel_button.setText("Cancel")
        self.error_button = QToolButton()
        self.error_button.setToolTip(
            "How far the quick answer is from the accurate one: its total flow, and its mean\n"
            "error over the domain as a share of the range. Click for the map of that error."
        )
        self.warnings_button = QToolButton(autoRaise=True)
        self.warnings_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setMinimumHeight(self.cancel_button.sizeHint().height() + 6)
        self.setSizeGripEnabled(False)
        self.setContentsMargins(0, 0, 6, 0)
        self.addWidget(self.message, 1)
        buttons = self.cancel_button, self.error_button, self.warnings_button
        for widget in (self.state, self.progress, *buttons):
            self.addPermanentWidget(widget)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._patience.timeout.connect(self._lose_patience)
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_MILLISECONDS)
        self._expiry.timeout.connect(self._show_hint)
        self.cancel_button.clicked.connect(workbench.cancel_solves)
        self.error_button.clicked.connect(partial(workbench.answer.choose, "error"))
        self.warnings_button.clicked.connect(self.warnings_requested)
        self._document.message.connect(self.say)
        self._document.model_replaced.connect(self._show_hint)
        workbench.answer.state_changed.connect(self._refresh)
        self.count_warnings(0, 0)
        self._refresh()

    def say(self, text: str) -> None:
        self.message.set_tone("heading")
        self.message.setText(text)
        self._expiry.start()

    def set_hint(self, hint: str) -> None:
        is_new, self._hint = hint != self._hint, hint
        if is_new:
            self._show_hint()

    def count_warnings(self, warnings: int, notes: int) -> None:
        count, noun = (warnings, "warning") if warnings else (notes, "note")
        self.warnings_button.setText(f"{count:,} {noun}{'' if count == 1 else 's'}")
        self.warnings_button.setIcon(icon(noun))
        self.warnings_button.setVisible(count > 0)

    def _show_hint(self) -> None:
        """A failure takes the hint's place for as long as it lasts."""
        failure = self._failure = self._describe_failure()
        self._expiry.stop()
        self.message.set_tone("muted" if failure is None else "error")
        self.message.setText(self._hint if failure is None else failure)

    def _describe_failure(self) -> str | None:
        if self._solving.failure is not None:
            return f"Not solved: {self._solving.failure}"
        if self._accurate.failure is not None:
            return f"No accurate answer: {self._accurate.failure}"
        return None

    def _lose_patience(self) -> None:
        self._has_waited = True
        self._refresh()

    def _refresh(self) -> None:
        solving = self._solving
        if self._describe_failure() != self._failure:
            self._show_hint()
        if not solving.is_busy or self._document.is_dragging:
            self._patience.stop()
            self._has_waited = False
        elif not self._has_waited and not self._patience.isActive():
            self._patience.start()
        self.progress.setVisible(self._has_waited)
        self.cancel_button.setVisible(self._has_waited or self._accurate.is_running)
        if (error := self._accurate.quick_error) is not None:
            words = describe_quick_error(error, self._document.model)
            self.error_button.setText(f"Quick answer: {words}")
        self.error_button.setVisible(error is not None)
        if self._has_waited and solving.stage == "preparing":
            self.progress.setRange(0, 100)
            self.progress.setValue(round(100 * solving.compiled_share))
        elif self._has_waited:
            done = list(_STAGES).index(solving.stage) - 1
            self.progress.setRange(0, len(_STAGES) - 1 if done > 0 else 0)
            self.progress.setValue(max(done, 0))
        text, tone = self._describe()
        self.state.setText(text)
        self.state.set_tone(tone)

    def _describe(self) -> tuple[str, str]:
        solving, solution = self._solving, self._solving.solution
        is_following = self._document.is_dragging and solving.is_busy
        if solving.failure is not None and (solving.is_stale or solution is None):
            return "Out of date" if solution else "No result", "error"
        if solving.is_busy and not is_following:
            stage = _STAGES[solving.stage] if self._has_waited else "Solving…"
            stage = stage.format(compiled=solving.compiled_share)
            mark = "Preview · " if solving.is_preview else "Out of date · " if solution else ""
            return mark + stage, "warning" if mark and self._has_waited else "muted"
        if solution is None:
            return "Not solved: press F5", "warning"
        if solving.is_outdated:
            return "Out of date: press F5 to solve", "warning"
        nodes = f"{len(solution.mesh.points):,} nodes"
        if solving.is_preview:
            return f"Preview on a coarser mesh of {nodes}", "warning"
        if (accuracy := self._describe_accuracy()) is not None:
            return accuracy
        seconds = sum(spent for stage, spent in solution.seconds.items() if stage != "preparing")
        took = f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.0f} ms"
        model = solution.model
        words = [method_name(model.method)] if model.method != "condensed" else []
        if model.mesh.refine:
            words.append(f"Refinement {model.mesh.refine}")
        words += [nodes, f"{len(solution.cuts.cells):,} cut cells", took]
        return " · ".join(words), "muted"

    def _describe_accuracy(self) -> tuple[str, str] | None:
        accurate, solution = self._accurate, self._accurate.solution
        if solution is not None and solution.error is not None:
            nodes = f"{len(solution.mesh.points):,} nodes"
            detail = nodes if self._answer.prefers_accurate else "not shown"
            text = f"{answer_title(solution)} · {detail}"
            return text, "" if solution.error.reached else "warning"
        if accurate.is_busy:
            aim = f"Refining to {tolerance_percent(tolerance_of(self._document.model))}"
            return f"{aim}: {accurate.progress}…" if accurate.progress else f"{aim}…", "muted"
        if accurate.failure is not None:
            return "Quick answer only", "error"
        if accurate.is_cancelled and accurate.is_wanted:
            return "Quick answer only: press F5 to refine it", "warning"
        return None
