"""The import dialog's settings for what the shapes become."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGroupBox, QHBoxLayout, QWidget

from barrier_gui.files import examples
from barrier_gui.files.importing.drawing import Drawing
from barrier_gui.files.importing.headings import PROPERTIES
from barrier_gui.files.importing.plan import (
    TARGETS,
    ImportPlan,
    NewModel,
    guess_fields,
    needed_values,
)
from barrier_gui.files.importing.site_targets import SITE_TARGETS
from barrier_gui.files.importing.suggestions import Survey, suggested_properties
from barrier_gui.gui.exchange.reading_form import narrow_box
from barrier_gui.gui.parts.scales import mean_permeability
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.model import FEATURES, KINDS, Box, Model, Quantities, Units

NEW, CURRENT, PUBLISHED = "new", "current", "published"
_TARGETS = {name: name.capitalize() for name in TARGETS} | {
    "domain": "The domain's outline",
    "recharge": "Recharge areas",
    "leakage": "Lakes or other leakage areas",
}
_SIDES = ("left", "right")
SUGGESTED_THICKNESS = 20.0  # m
_DESTINATIONS = {
    NEW: "A new model",
    CURRENT: "The current model",
    PUBLISHED: "Example 5, as published",
}
# Each choice of units, and a common rock's permeability and upstream pressure in them.
_UNITS = {
    Units("head", time="d"): ("Head (m), conductivity (m/d)", 1, 10),
    Units("head"): ("Head (m), conductivity (m/s)", 1e-5, 10),
    Units("pressure"): ("Pressure (Pa), permeability (m²)", 1e-14, 1e5),
    Units("pressure", "bar", "mD", "d"): ("Pressure (bar), permeability (mD)", 100, 10),
    Units(): ("No units", 1, 1),
}


class PlanForm(QGroupBox):
    """Suggests numbers that suit the other choices, until the user types their own."""

    changed = Signal()

    def __init__(self, current: Model) -> None:
        super().__init__("What to make of it")
        self._current = current
        self._survey: Survey | None = None
        self._typed: set[str] = set()
        self._dimension = 2
        self.target, self.destination = Choice(_TARGETS), Choice(_DESTINATIONS)
        self.units = Choice({units: caption for units, (caption, *_) in _UNITS.items()})
        self.numbers = {
            name: NumberField(positive=name not in _SIDES)
            for name in ("rock", "thickness", *_SIDES, "aperture", "permeability")
        }
        self.columns = {role: narrow_box() for role in PROPERTIES}
        self.drops_duplicates = QCheckBox("Leave out duplicates")
        self._labels = {
            name: PlainLabel()
            for name in ("rock", "thickness", "sides", "aperture", "permeability")
        }
        self._form = QFormLayout(self)
        self._rows: dict[str, QWidget] = {}
        for name, caption, *widgets in (
            ("target", "Import as", self.target),
            ("destination", "Into", self.destination),
            ("units", "Units", self.units),
            ("rock", "", self.numbers["rock"]),
            ("thickness", "", self.numbers["thickness"]),
            ("sides", "", self.numbers["left"], self.numbers["right"]),
            ("aperture", "", self.numbers["aperture"], self.columns["aperture"]),
            ("permeability", "", self.numbers["permeability"], self.columns["permeability"]),
            ("name", "Names", self.columns["name"]),
            ("kind", "Barrier or fracture", self.columns["kind"]),
            ("duplicates", "", self.drops_duplicates),
        ):
            self._rows[name] = _side_by_side(widgets)
            self._form.addRow(self._labels.get(name) or PlainLabel(caption), self._rows[name])
        self.target.chosen.connect(partial(self._choose, {"aperture", "permeability"}))
        self.destination.chosen.connect(partial(self._choose, set()))
        self.units.chosen.connect(partial(self._choose, set(self.numbers) - {"thickness"}))
        for name, field in self.numbers.items():
            field.edited.connect(partial(self._type, name))
        for box in self.columns.values():
            box.activated.connect(self.changed)
        self.drops_duplicates.toggled.connect(self.changed)
        self.show_duplicates(False)
        self._update()

    @property
    def problem(self) -> str:
        shown = (field for field in self.numbers.values() if field.isVisibleTo(self))
        return next((field.problem for field in shown if field.problem), "")

    @property
    def suggested(self) -> list[str]:
        """The numbers that a new site needs from the user, and has not got yet."""
        return ["thickness"] * (self._needs_thickness and "thickness" not in self._typed)

    def show_survey(self, drawing: Drawing, survey: Survey, may_suggest: bool) -> None:
        self._survey, self._dimension = survey, drawing.dimension
        if may_suggest:
            self.target.set_value(survey.target)
            fitting = CURRENT if survey.fits_model else NEW
            self.destination.set_value(PUBLISHED if survey.is_realistic else fitting)
        elif self.destination.value() == PUBLISHED and not survey.is_realistic:
            self.destination.set_value(NEW)
        guessed = guess_fields(drawing)
        for role, box in self.columns.items():
            chosen = box.currentData() or ""
            is_kept = chosen in drawing.fields or chosen.rpartition(" [")[0] in drawing.fields
            kept = chosen if chosen and is_kept else guessed[role]
            box.clear()
            box.addItem("for all" if role in self.numbers else "no column", "")
            for name in filter(None, dict.fromkeys([*drawing.fields, kept])):
                box.addItem(f"from {name}", name)
            box.setCurrentIndex(box.findData(kept))
        self._update()

    def choose_target(self, target: str) -> None:
        self.target.set_value(target)
        self.target.chosen.emit(target)

    def show_sides(self, model: Model) -> None:
        """The sides of a new model may have taken their heads from the file."""
        if self.destination.value() == NEW and self._typed.isdisjoint(_SIDES):
            for name, boundary in zip(_SIDES, model.boundaries, strict=True):
                assert isinstance(boundary.pressure, float)
                self.numbers[name].set_value(boundary.pressure)

    def choose_column(self, role: str, column: str) -> None:
        """`column` may end in a unit, as the answer to a question does."""
        box = self.columns[role]
        box.addItem(f"from {column}", column)
        box.setCurrentIndex(box.count() - 1)
        self.changed.emit()

    def show_duplicates(self, are_found: bool) -> None:
        is_shown = are_found or self.drops_duplicates.isChecked()
        self._form.setRowVisible(self._rows["duplicates"], is_shown)

    def base(self) -> Model | None:
        """The model to import into."""
        if self.destination.value() == PUBLISHED:
            return examples.realistic_setup()
        return self._current if self.destination.value() == CURRENT else None

    def sketch(self) -> Model:
        """About the new model, before the shapes are placed in it."""
        span = self._survey.span if self._survey else 1
        return self.plan().new_model.on(Box((0, 0), (span, span)), "")

    def plan(self) -> ImportPlan:
        value = {name: field.value() or 0.0 for name, field in self.numbers.items()}
        new = NewModel(
            self.units.value(),
            value["rock"],
            value["left"],
            value["right"],
            has_probe=True,
            thickness=value["thickness"] if self._needs_thickness else 1.0,
            follows_heads=self._typed.isdisjoint(_SIDES),
        )
        return ImportPlan(
            self.target.value(),
            value["aperture"],
            value["permeability"],
            {role: box.currentData() or "" for role, box in self.columns.items()},
            self._quantities().permeability,
            new,
            self.drops_duplicates.isChecked(),
        )

    @property
    def _needs_thickness(self) -> bool:
        is_site = self.units.value().system != "none"
        return self.destination.value() == NEW and self._dimension == 2 and is_site

    def _quantities(self) -> Quantities:
        base = self.base()
        return base.quantities if base else NewModel(self.units.value()).quantities

    def _choose(self, forgotten: set[str], _: object) -> None:
        self._typed -= forgotten
        self._update()
        self.changed.emit()

    def _type(self, name: str, _: object) -> None:
        self._typed.update(_SIDES if name in _SIDES else [name])
        self._update()
        self.changed.emit()

    def _update(self) -> None:
        self._show_rows()
        quantities, base, target = self._quantities(), self.base(), self.target.value()
        permeability, pressure = quantities.permeability, quantities.pressure
        owner = KINDS[target].noun.capitalize() if target in KINDS else ""
        sides = "left, right" if self._dimension == 2 else "in, out"
        for name, text in {
            "rock": permeability.label(f"Rock {permeability.name.lower()}"),
            "thickness": quantities.length.label("Aquifer thickness"),
            "sides": pressure.label(f"{pressure.name} {sides}"),
            "aperture": quantities.length.label("Aperture"),
            "permeability": permeability.label(f"{owner} {permeability.name.lower()}"),
        }.items():
            self._labels[name].setText(text)
        _, rock, upstream = _UNITS[self.units.value()]
        rock *= permeability.factor
        if base is not None:
            rock = mean_permeability(base)
        elif "rock" in self._typed:
            rock = self.numbers["rock"].value() or rock
        span = base.span if base else self._survey.span if self._survey else 1
        aperture, contrast = suggested_properties(target, span, rock, permeability.factor)
        if self.destination.value() == PUBLISHED and target == "barriers":
            aperture, contrast = examples.REALISTIC_APERTURE, examples.REALISTIC_PERMEABILITY
        for name, unit, value in (
            ("rock", permeability, rock),
            ("thickness", quantities.length, SUGGESTED_THICKNESS),
            ("left", pressure, upstream * pressure.factor),
            ("right", pressure, 0.0),
            ("aperture", quantities.length, aperture),
            ("permeability", permeability, contrast),
        ):
            self.numbers[name].set_unit(unit)
            if name not in self._typed:
                self.numbers[name].set_value(value)

    def _show_rows(self) -> None:
        is_new, target = self.destination.value() == NEW, self.target.value()
        needed, has_columns = needed_values(target), self.columns["name"].count() > 1
        for name, is_shown in {
            "units": is_new,
            "rock": is_new,
            "thickness": self._needs_thickness,
            "sides": is_new,
            "aperture": "aperture" in needed,
            "permeability": "permeability" in needed,
            "name": has_columns and target in KINDS and target not in SITE_TARGETS,
            "kind": has_columns and target in FEATURES,
        }.items():
            self._form.setRowVisible(self._rows[name], is_shown)
        for role in ("aperture", "permeability"):
            self.columns[role].setVisible(has_columns)
        is_offered = self._survey is not None and self._survey.is_realistic
        choices = self.destination.view()
        choices.setRowHidden(list(_DESTINATIONS).index(PUBLISHED), not is_offered)  # type: ignore[attr-defined]


def _side_by_side(widgets: Sequence[QWidget]) -> QWidget:
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget, 2 if isinstance(widget, QComboBox) else 1)
    return row
