"""A column of labelled fields that read from, and write to, the model or some of its parts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QWidget,
)

from barrier_gui.gui.document import Document
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.model import Model, ModelError, PartRef, Unit
from barrier_gui.scenes.part_columns import COORDINATE_DIGITS

_MIXED = object()


class Binding(NamedTuple):
    """How to read one value of a subject, and how to make the subject with another."""

    get: Callable[[Any], Any]
    put: Callable[[Any, Any], Any]

    def then(self, inner: "Binding") -> "Binding":
        return Binding(
            lambda subject: inner.get(self.get(subject)),
            lambda subject, value: self.put(subject, inner.put(self.get(subject), value)),
        )


def attribute(path: str) -> Binding:
    """A field of a dataclass, such as ``"aperture"`` or ``"mesh.size"``."""
    name, _, rest = path.partition(".")
    outer = Binding(attrgetter(name), lambda s, value: replace(s, **{name: value}))
    return outer.then(attribute(rest)) if rest else outer


def item(position: int) -> Binding:
    return Binding(lambda t: t[position], lambda t, x: (*t[:position], x, *t[position + 1 :]))


class Form(QWidget):
    """Its subjects are the parts in `refs`, or the model itself if there are none.

    A value in which they differ is left blank, and entering one gives it to them all.
    `fields` holds each input by its caption.
    """

    def __init__(self, document: Document, refs: Sequence[PartRef]) -> None:
        super().__init__()
        self.document, self.refs = document, refs
        self.fields: dict[str, Any] = {}
        self._refreshers: list[Callable[[list[Any]], None]] = []
        self._is_retired = False
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(8, 4, 8, 6)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 1)

    def subjects(self) -> list[Any]:
        model = self.document.model
        return [model.part(ref) for ref in self.refs] or [model]

    def refresh(self) -> None:
        subjects = self.subjects()
        for refresh in self._refreshers:
            refresh(subjects)

    def retire(self) -> None:
        """Discard the form. Its parts may be gone, so edits made as it loses focus are ignored."""
        self._is_retired = True
        self.hide()
        self.deleteLater()

    def on_refresh(self, refresh: Callable[[list[Any]], None]) -> None:
        self._refreshers.append(refresh)

    def change(self, make: Callable[[Any], Any], label: str) -> str:
        """Replace each subject by `make(subject)`, as one undo step. Returns why not, if not."""

        def with_subjects_made(model: Model) -> Model:
            made = [make(subject) for subject in self.subjects()]
            return (
                model.with_parts(dict(zip(self.refs, made, strict=True))) if self.refs else made[0]
            )

        return self.change_model(with_subjects_made, label)

    def change_model(self, make: Callable[[Model], Model], label: str) -> str:
        """As `change`, for an edit that reaches beyond the subjects."""
        if self._is_retired:
            return ""
        try:
            model = make(self.document.model)
            self.document.model.require_unlocked(model)
        except ModelError as error:
            self.document.message.emit(f"{label} was refused: {error}")
            return str(error)
        self.document.edit(model, label)
        return ""

    def heading(self, text: str) -> None:
        label = PlainLabel(text, tone="heading")
        label.setContentsMargins(0, 6 if self._grid.count() else 0, 0, 0)
        self.wide(label)

    def wide(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 2)

    def row(
        self, caption: str, *widgets: QWidget, tip: str = "", buttons: Sequence[QWidget] = ()
    ) -> None:
        row, line = self._grid.rowCount(), QHBoxLayout()
        line.setSpacing(3)
        for widget in widgets:
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            widget.setAccessibleName(caption)
            widget.setToolTip(tip)
            line.addWidget(widget, 1)
        for button in buttons:
            line.addWidget(button)
        label = PlainLabel(caption)
        label.setToolTip(tip)
        self._grid.addWidget(label, row, 0)
        self._grid.addLayout(line, row, 1)
        self.fields[caption] = widgets[0] if len(widgets) == 1 else widgets

    def number(
        self, name: str, unit: Unit, binding: Binding, tip: str = "", **options: Any
    ) -> NumberField:
        field = self.number_field(name or unit.name, unit, binding, **options)
        self.row(unit.label(name), field, tip=tip)
        return field

    def number_field(self, name: str, unit: Unit, binding: Binding, **options: Any) -> NumberField:
        """A field that is wired up, but not yet placed."""
        field = NumberField(None, unit, name=name, **options)

        def refresh(subjects: list[Any]) -> None:
            value = _common(binding, subjects)
            field.set_value(None if value is _MIXED else value)
            if len(subjects) > 1:
                field.setPlaceholderText("mixed" if value is _MIXED else "")

        def enter(value: float | None) -> None:
            if problem := self.put(binding, name, value):
                field.set_problem(problem)

        self.on_refresh(refresh)
        field.edited.connect(enter)
        return field

    def point(self, name: str, binding: Binding) -> None:
        model = self.document.model
        for axis in range(min(len(binding.get(subject)) for subject in self.subjects())):
            caption, inner = f"{name} {'xyz'[axis]}".strip(), binding.then(item(axis))
            self.number(caption, model.quantities.length, inner, digits=COORDINATE_DIGITS)

    def text(self, caption: str, binding: Binding) -> None:
        self.row(caption, self.text_field(caption, binding))

    def text_field(self, caption: str, binding: Binding) -> QLineEdit:
        field = QLineEdit()

        def refresh(subjects: list[Any]) -> None:
            value = _common(binding, subjects)
            field.setText("" if value is _MIXED else value)
            field.setCursorPosition(0)
            field.setPlaceholderText("mixed" if value is _MIXED else "")

        def enter() -> None:
            if field.isModified():
                field.setModified(False)
                self.put(binding, caption, field.text())

        self.on_refresh(refresh)
        field.editingFinished.connect(enter)
        return field

    def choice(
        self, caption: str, captions: Mapping[Any, str], binding: Binding, tip: str = ""
    ) -> None:
        field = Choice(captions)
        self.on_refresh(lambda subjects: field.set_value(_common(binding, subjects)))
        field.chosen.connect(partial(self.put, binding, caption))
        self.row(caption, field, tip=tip)

    def note(self, describe: Callable[[list[Any]], str], tone: str = "muted") -> None:
        label = PlainLabel(tone=tone, wrap=True)

        def refresh(subjects: list[Any]) -> None:
            label.setText(describe(subjects))
            label.setVisible(bool(label.text()))

        self.on_refresh(refresh)
        self.wide(label)

    def edit_button(self, caption: str, make: Callable[[Any], Any]) -> QPushButton:
        button = self.fields[caption] = QPushButton(caption)
        button.clicked.connect(lambda: self.change(make, caption))
        self.wide(button)
        return button

    def put(self, binding: Binding, name: str, value: Any) -> str:
        """Give each subject this value. Returns why not, if not."""
        problem = self.change(lambda subject: binding.put(subject, value), f"Change {name.lower()}")
        if problem:
            self.refresh()
        return problem


def _common(binding: Binding, subjects: list[Any]) -> Any:
    values = set(map(binding.get, subjects))
    return values.pop() if len(values) == 1 else _MIXED
