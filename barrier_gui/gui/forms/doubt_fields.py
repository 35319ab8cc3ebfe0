"""The "Not sure" switch under a value, with the range that a fit or an ensemble may give it."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from barrier_gui.gui.forms.form import Form
from barrier_gui.gui.widgets import NumberField, PlainLabel, plain_menu_text
from barrier_gui.model import Model, ModelError, PartRef, Uncertain, doubts
from barrier_gui.model.uncertain import HOLDERS
from barrier_gui.model.uncertain_values import unit_of

_TIP = "Study > Fit finds it from measurements, and Study > Ensemble shows what it changes"
_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)


def add_doubt_fields(
    form: Form, what: str, refs: Sequence[PartRef] | None = None, caption: str = "Not sure"
) -> None:
    """Of the form's own subjects, unless `refs` are given. Nothing, if they cannot have one."""
    refs = form.refs if refs is None else refs
    if what in HOLDERS and all(ref.collection in HOLDERS[what] for ref in refs):
        fields = DoubtFields(form, what, refs, caption)
        form.fields[f"{caption}: {what}"] = fields
        form.wide(fields)


class DoubtFields(QWidget):
    def __init__(self, form: Form, what: str, refs: Sequence[PartRef], caption: str) -> None:
        super().__init__(form)
        self._form, self._what, self._refs = form, what, refs
        model = form.document.model
        unit = unit_of(model, what, model.part(refs[0]) if refs else None)
        self.switch = QCheckBox(plain_menu_text(caption))
        self.switch.setToolTip(_TIP)
        self.switch.setAccessibleName(f"{caption}: {unit.name}")
        self.ends = [NumberField(None, unit, name="The range", digits=4) for _ in range(2)]
        self._range, self._note = QWidget(), PlainLabel(tone="muted", wrap=True)
        line, column = QHBoxLayout(self._range), QVBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 0)
        for end, (word, field) in enumerate(zip(("from", "to"), self.ends, strict=True)):
            field.setAccessibleName(f"{unit.name} {word}")
            field.setMinimumWidth(1)
            field.edited.connect(partial(self._enter, end))
            line.addWidget(PlainLabel(word))
            line.addWidget(field, 1)
        line.addWidget(PlainLabel(unit.symbol))
        line.setSpacing(4)
        column.setContentsMargins(0, 0, 0, 2)
        column.setSpacing(2)
        for widget in (self.switch, self._range, self._note):
            column.addWidget(widget)
        self.switch.clicked.connect(self._toggle)
        form.on_refresh(lambda _: self._refresh())

    def _toggle(self, is_unsure: bool) -> None:
        change = doubts.with_doubt if is_unsure else doubts.without_doubt
        self._form.change_model(
            lambda model: change(model, self._what, self._refs), 'Switch "Not sure"'
        )
        self._refresh()

    def _enter(self, end: int, value: float) -> None:
        change = partial(
            doubts.with_range_end, what=self._what, refs=self._refs, end=end, value=value
        )
        if problem := self._form.change_model(change, "Change range"):
            self.ends[end].set_problem(problem)

    def _refresh(self) -> None:
        model, what, refs = self._form.document.model, self._what, self._refs
        entries = doubts.entries_of(model, what, refs)
        # A barrier's permeability is its resistance over again, and only a file can doubt it.
        is_twin = what == "permeability" and any(ref.collection == "barriers" for ref in refs)
        is_offered = not is_twin and doubts.can_doubt(model, what, refs[0] if refs else None)
        self.setVisible(any(entries) or is_offered)
        self.switch.setChecked(all(entries))
        self._range.setVisible(all(entries))
        for end, field in enumerate(self.ends):
            values = {entry.range[end] for entry in entries if entry}
            field.set_value(values.pop() if len(values) == 1 else None)
            field.setPlaceholderText("mixed")
        self._note.setText(self._remark(model, entries) if any(entries) else "")
        self._note.setVisible(bool(self._note.text()))

    def _remark(self, model: Model, entries: list[Uncertain | None]) -> str:
        if not all(entries):
            return f'{sum(map(bool, entries)):,} of these are "not sure".'
        if len(self._refs) != 1:
            return ""
        (ref,), name = self._refs, model.part(self._refs[0]).name
        twins = [x for x in model.refs(ref.collection) if model.part(x).name == name]
        together = f"All {len(twins):,} of this name vary together." * (len(twins) > 1)
        return f"{_way(model, twins, ref) if self._what == 'offset' else ''} {together}".strip()


def _way(model: Model, twins: list[PartRef], ref: PartRef) -> str:
    from barrier_gui.model.editing.offsets import sideways  # SciPy is slow to load

    try:
        x, y = sideways(model, twins)[twins.index(ref)]
    except ModelError as error:
        return f"It cannot be moved: {error}."
    return f"A positive offset moves it {_COMPASS[round(np.arctan2(y, x) * 4 / np.pi) % 8]}."
