"""The model being edited, with its selection and its undo history."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from barrier_gui.gui.model_edits import needs_site_tools
from barrier_gui.model import Model, ModelError, PartRef
from barrier_gui.model.doubts import with_doubts_following

_UNDO_LIMIT = 500


class _State(NamedTuple):
    model: Model
    selection: tuple[PartRef, ...]


class _Edit(QUndoCommand):
    def __init__(
        self, label: str, show: Callable[[_State], None], before: _State, after: _State
    ) -> None:
        super().__init__(label)
        self._show, self._before, self._after = show, before, after

    def undo(self) -> None:
        self._show(self._before)

    def redo(self) -> None:
        self._show(self._after)


class Document(QObject):
    """`model_changed` follows every change, also `model_replaced` and the end of a drag."""

    model_changed = Signal()
    model_replaced = Signal()
    selection_changed = Signal()
    file_state_changed = Signal()
    site_tools_changed = Signal()
    series_requested = Signal(object)  # for the observation with this PartRef
    place_requested = Signal(object)
    message = Signal(str)

    def __init__(self, model: Model, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.model = model
        self.path: Path | None = None
        self.selection: tuple[PartRef, ...] = ()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self.undo_stack.cleanChanged.connect(self.file_state_changed)
        self._before_drag: _State | None = None
        self._wants_site_tools = False
        self.offers_site_tools = needs_site_tools(model)

    @property
    def is_dragging(self) -> bool:
        return self._before_drag is not None

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.model.name or "Untitled"

    def ask_for_site_tools(self, is_wanted: bool) -> None:
        """A model without units gets them only on request, which lasts until it is closed."""
        self._wants_site_tools = is_wanted
        self._update_site_tools()

    def edit(self, model: Model, label: str, select: Iterable[PartRef] | None = None) -> None:
        """Make `model` the current one, as one undo step. `select` replaces the selection.

        `label` must hold no name from a user's file: the Undo button's tooltip reads it as markup.
        """
        if self._is_refused(model, label):
            return
        before = self._before_drag or _State(self.model, self.selection)
        model, losses = with_doubts_following(self.model, model)
        after = _State(
            _with_additions_shown(self.model, model),
            self.selection if select is None else tuple(select),
        )
        if model != before.model:
            self.undo_stack.push(_Edit(label, self._show, before, after))
        elif self.is_dragging:
            self._show(after)
        if losses:
            self.message.emit(losses[0] + f" Nor are {len(losses) - 1:,} more." * (len(losses) > 1))

    def try_edit(
        self, make_model: Callable[[], Model], label: str, select: Iterable[PartRef] | None = None
    ) -> bool:
        """Like `edit`, but a model that cannot be made becomes a message."""
        try:
            model = make_model()
            self.model.require_unlocked(model)
        except ModelError as error:
            self.message.emit(f"{label} was refused: {error}")
            return False
        self.edit(model, label, select)
        return True

    def drag(self, model: Model) -> None:
        """Show an intermediate model; `end_drag` makes one undo step of the whole gesture."""
        if self._is_refused(model, "The change"):
            return
        if self._before_drag is None:
            self._before_drag = _State(self.model, self.selection)
        self.model = model
        self.model_changed.emit()

    def end_drag(self, label: str) -> None:
        if self.is_dragging:
            self.edit(self.model, label)

    def cancel_drag(self) -> None:
        if self._before_drag is not None:
            self._show(self._before_drag)

    def set_layout(self, layout: str) -> None:
        """It is saved with the model, but is no edit: Undo keeps it, and nothing asks to save."""
        if layout != self.model.layout and not self.is_dragging:
            self.model = self.model.with_display(layout=layout)
            self.model_changed.emit()

    def select(self, refs: Iterable[PartRef]) -> None:
        selection = self._existing(refs)
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def reset(self, model: Model, path: Path | None = None, modified: bool = False) -> None:
        """Start afresh with another model."""
        self.model, self.path, self.selection, self._before_drag = model, path, (), None
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        self._wants_site_tools = False
        self.model_replaced.emit()
        self._update_site_tools()
        self.model_changed.emit()
        self.selection_changed.emit()
        self.file_state_changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.undo_stack.setClean()
        self.file_state_changed.emit()

    def _is_refused(self, model: Model, label: str) -> bool:
        try:
            self.model.require_unlocked(model)
        except ModelError as error:
            self.message.emit(f"{label} was refused: {error}")
            return True
        return False

    def _show(self, state: _State) -> None:
        old_selection = self.selection
        model, layout = state.model, self.model.display.layout
        model = model if model.display.layout == layout else model.with_display(layout=layout)
        self.model, self._before_drag = model, None
        # Listeners of either signal must never see a selection that points past the model.
        self.selection = self._existing(state.selection)
        self._update_site_tools()
        self.model_changed.emit()
        if self.selection != old_selection:
            self.selection_changed.emit()

    def _update_site_tools(self) -> None:
        # Deleting the last river must not take away the tool that draws the next.
        self._wants_site_tools |= self.model.units.system == "none" and needs_site_tools(self.model)
        is_offered = self._wants_site_tools or needs_site_tools(self.model)
        if is_offered != self.offers_site_tools:
            self.offers_site_tools = is_offered
            self.site_tools_changed.emit()

    def _existing(self, refs: Iterable[PartRef]) -> tuple[PartRef, ...]:
        model = self.model
        return tuple(
            ref for ref in dict.fromkeys(refs) if ref.position < len(getattr(model, ref.collection))
        )


def _with_additions_shown(old: Model, new: Model) -> Model:
    """A part that is added to a hidden list would seem to be lost."""
    hidden = [
        name for name in new.display.hidden if len(getattr(new, name)) <= len(getattr(old, name))
    ]
    return new if len(hidden) == len(new.display.hidden) else new.with_display(hidden=hidden)
