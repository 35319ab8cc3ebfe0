"""The import dialog's table of values for wells, rivers and the like: column, number and unit."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QGroupBox, QWidget

from barrier_gui.files.importing.drawing import Drawing
from barrier_gui.files.importing.plan import Given, ImportPlan
from barrier_gui.files.importing.site_columns import (
    assumed_unit,
    guess_site_fields,
    named_unit,
    site_columns,
    split_stated_unit,
)
from barrier_gui.files.importing.site_targets import SITE_ROLES, SITE_TARGETS, Role, SiteTarget
from barrier_gui.files.importing.site_units import USUAL_UNITS, find_unit
from barrier_gui.gui.exchange.reading_form import narrow_box
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.model import KINDS, Model, Unit

PUMPING = {
    None: "as the heading says",
    "positive": "Pumping is positive in the file",
    "negative": "Pumping is negative in the file",
}


@dataclass
class ValueRow:
    """`chosen_unit` is None until the user chooses one."""

    label: PlainLabel
    column: QComboBox
    number: NumberField
    unit: Choice
    chosen_unit: str | None = None
    is_typed: bool = False

    @property
    def widgets(self) -> tuple[QWidget, ...]:
        return self.label, self.column, self.number, self.unit

    @property
    def heading(self) -> str:
        return self.column.currentData() or ""

    @property
    def is_supplied(self) -> bool:
        return bool(self.heading) or (self.is_typed and self.number.value() is not None)


class SiteForm(QGroupBox):
    """Suggests a number for a needed value that no column gives, until the user types their own."""

    changed = Signal()

    def __init__(self, model: Model) -> None:
        super().__init__("Values")
        self._model, self._columns = model, list[str]()
        self._drawing: Drawing | None = None
        self._target: SiteTarget | None = None
        self.names, self.pumping = narrow_box(), Choice(PUMPING)
        self._pumping_label = PlainLabel("Sign of the rates")
        self.rows: dict[str, ValueRow] = {}
        grid = QGridLayout(self)
        for column, caption in enumerate(("From the column", "Or for all", "Unit"), start=1):
            grid.addWidget(PlainLabel(caption, tone="muted"), 0, column)
        grid.addWidget(PlainLabel("Name"), 1, 0)
        grid.addWidget(self.names, 1, 1)
        for line, (key, role) in enumerate({x.key: x for x in SITE_ROLES}.items(), start=2):
            number = NumberField(positive=role.is_positive, optional=True)
            row = self.rows[key] = ValueRow(PlainLabel(), narrow_box(), number, Choice({}))
            for column, widget in enumerate(row.widgets):
                grid.addWidget(widget, line, column)
            number.setFixedWidth(number.sizeHint().width())
            row.unit.setMinimumWidth(number.sizeHint().width())
            row.column.activated.connect(partial(self._choose_column, row))
            row.unit.chosen.connect(partial(self._choose_unit, row))
            number.edited.connect(partial(self._type, row))
        self.rows["rate"].number.setToolTip("Negative pumps, and positive injects.")
        grid.addWidget(self._pumping_label, grid.rowCount(), 0)
        grid.addWidget(self.pumping, grid.rowCount() - 1, 1, 1, 3)
        grid.setColumnStretch(1, 1)
        self.names.activated.connect(self.changed)
        self.pumping.chosen.connect(self.changed)
        self.hide()

    @property
    def problem(self) -> str:
        return next(filter(None, (self.rows[role.key].number.problem for role in self._roles)), "")

    @property
    def suggested(self) -> list[str]:
        """The labels of the values that come neither from the file nor from the user."""
        rows = ((role, self.rows[role.key]) for role in self._roles)
        return [x.label for x, row in rows if not row.is_typed and row.number.value() is not None]

    def show_drawing(self, drawing: Drawing) -> None:
        """Keeps what the user has chosen, as long as the shapes are to become the same."""
        target = SITE_TARGETS.get(drawing.target or "")
        is_new = target != self._target or site_columns(drawing) != self._columns
        if target != self._target:
            for row in self.rows.values():
                row.is_typed, row.chosen_unit = False, None
        self._drawing, self._target, self._columns = drawing, target, site_columns(drawing)
        if target is not None and is_new:
            for key, guessed in guess_site_fields(drawing, target).items():
                box = self.names if key == "name" else self.rows[key].column
                box.clear()
                box.addItem("none", "")
                for name in self._columns:
                    box.addItem(name if name in drawing.fields else "z of the points", name)
                box.setCurrentIndex(box.findData(guessed))
        self._update()
        self.setVisible(target is not None)

    def show_model(self, model: Model) -> None:
        """The model that the parts will join, whose units and scale the suggestions take."""
        self._model = model
        self._update()

    def answer(self, option: str, choice: str) -> None:
        """Takes the answer to a question about a unit or about the sign of the rates."""
        if option == "pumping":
            self.pumping.set_value(choice)
            self.changed.emit()
        else:
            key, _, field = choice.partition("=")
            self._choose_unit(self.rows[key], split_stated_unit(field, [])[1])

    def completed(self, plan: ImportPlan) -> ImportPlan:
        if self._target is None:
            return plan
        fields, given = {"name": self.names.currentData() or ""}, {}
        for role in self._roles:
            row = self.rows[role.key]
            is_stated = row.heading and row.chosen_unit
            fields[role.key] = f"{row.heading} [{row.chosen_unit}]" if is_stated else row.heading
            if (number := row.number.value()) is not None:
                given[role.key] = Given(number, row.unit.value() or "")
        levels = [self.rows[role.key] for role in self._roles if role.quantity == "pressure"]
        may_follow = plan.new_model.follows_heads and any(row.is_supplied for row in levels)
        return replace(
            plan,
            fields=fields,
            given=given,
            pumping=self.pumping.value(),
            new_model=replace(plan.new_model, follows_heads=may_follow),
        )

    @property
    def _roles(self) -> tuple[Role, ...]:
        return self._target.roles if self._target else ()

    def _choose_column(self, row: ValueRow, _: object) -> None:
        row.chosen_unit = None
        self._announce()

    def _choose_unit(self, row: ValueRow, symbol: str) -> None:
        row.chosen_unit = symbol
        self._announce()

    def _type(self, row: ValueRow, _: object) -> None:
        row.is_typed = True
        self._announce()

    def _announce(self) -> None:
        self._update()
        self.changed.emit()

    def _update(self) -> None:
        roles = {role.key: role for role in self._roles}
        for key, row in self.rows.items():
            for widget in row.widgets:
                widget.setVisible(key in roles)
        for widget in (self._pumping_label, self.pumping):
            widget.setVisible("rate" in roles and bool(self.rows["rate"].heading))
        for role in roles.values():
            row, unit = self.rows[role.key], self._unit(role)
            row.label.setText(role.label.capitalize())
            symbols = [*USUAL_UNITS[role.quantity], *([unit.symbol] if unit else [])]
            symbols += [""] * (self._model.units.system == "none")
            row.unit.set_captions({symbol: symbol or "none" for symbol in symbols})
            row.unit.set_value(unit and unit.symbol)
            row.number.setPlaceholderText("if empty" if row.heading else "")
            if not row.is_typed:
                row.number.set_value(self._suggestion(role, unit.factor) if unit else None)

    def _unit(self, role: Role) -> Unit | None:
        """None while the heading names one that is not known."""
        row = self.rows[role.key]
        named = self._drawing and named_unit(self._drawing, row.heading, role)
        if text := row.chosen_unit or named:
            return find_unit(text, role.quantity)
        headings = {each.key: self.rows[each.key].heading for each in self._roles}
        return assumed_unit(role, headings, self._model.quantities)

    def _suggestion(self, role: Role, factor: float) -> float | None:
        is_needed = role.is_required or (role.key == "rate" and not self.rows["head"].is_supplied)
        if self._target is None or self.rows[role.key].heading or not is_needed:
            return None
        collection = self._target.collection
        values = KIND_VIEWS[collection].starting_values(self._model, KINDS[collection])
        stored = values.get(role.stored_key)
        return None if stored is None else float(f"{np.mean(stored) / factor:.4g}")
