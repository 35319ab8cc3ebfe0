"""The contour interval, the colour range and the colours of the field on screen."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QVBoxLayout

from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.forms.form import Binding, Form, attribute
from barrier_gui.gui.views.viewport.widget import Viewport
from barrier_gui.gui.widgets import format_number
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Unit
from barrier_gui.model.display import COLOUR_MAPS, FieldScale
from barrier_gui.model.problem import numbered
from barrier_gui.scenes.maps.fault_colours import (
    chosen_goal,
    goal_title,
    influence_goals,
    missing_for_influence,
)
from barrier_gui.scenes.options import DERIVED_FIELDS
from barrier_gui.scenes.pictures.fields import derived_unit, scale_name

_MAP_NAMES = {
    "Blues": "Blues",
    "YlGnBu": "Yellow, green, blue",
    "GnBu": "Green, blue",
    "RdYlBu_r": "Blue, yellow, red",
    "Spectral_r": "Spectral",
}
_FAULTS = {
    "plain": "All red",
    "resistance": "By resistance",
    "flow": "By the flow across",
    "influence": "By influence",
}


class ColoursDialog(FormDialog):
    """Each entry acts at once, as an undo step. The window stays usable beside it."""

    def __init__(self, workbench: Workbench, viewport: Viewport) -> None:
        super().__init__(workbench.window)
        self.setWindowTitle("Contours and colours")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document, self._viewport = workbench.document, viewport
        self.form = Form(self._document, ())
        self._built_for: object = None
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.close)
        self._column = QVBoxLayout(self)
        self._column.addWidget(self.form)
        self._column.addWidget(buttons)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 46))
        viewport.director.scene_changed.connect(self._refresh)
        self._document.model_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        model, field = self._document.model, self._viewport.director.options.field
        name = scale_name(field) or "pressure"
        unit = model.quantities.velocity if name == "speed" else model.quantities.pressure
        unit = derived_unit(model, name) if name in DERIVED_FIELDS else unit
        is_asked = model.display.faults == "influence" and not missing_for_influence(model)
        goals = (
            {label: goal_title(model, ref) for label, ref in influence_goals(model).items()}
            if is_asked
            else {}
        )
        if (name, unit, goals) != self._built_for:
            self._built_for, old = (name, unit, goals), self.form
            self.form = self._build(name, unit, goals)
            self._column.replaceWidget(old, self.form)
            old.retire()
        self.form.refresh()
        picture = self._viewport.panes.picture
        scale = picture.scale if picture else None
        for caption, end in (("Lowest", "low"), ("Highest", "high")):
            is_shown = scale is not None and scale.unit.name == unit.name
            now = f": {format_number(getattr(scale, end) / unit.factor, 4)}" if is_shown else ""
            self.form.fields[unit.label(caption)].setPlaceholderText(f"auto{now}")

    def _build(self, name: str, unit: Unit, goals: dict[str, str]) -> Form:
        form, own = Form(self._document, ()), f"display.{name}"
        form.heading(unit.name)
        if name != "speed":  # its contours are the pressure's
            tip = "If it would give over 200 contours, a round multiple of it is used"
            interval = attribute(f"{own}.interval")
            field = form.number(
                "Contour interval", unit, interval, tip, positive=True, optional=True
            )
            field.setPlaceholderText("auto")
        for caption, end in (("Lowest", "low"), ("Highest", "high")):
            form.number(caption, unit, attribute(f"{own}.{end}"), "Of the colours", optional=True)
        maps = {each: _MAP_NAMES.get(each, each.capitalize()) for each in COLOUR_MAPS}
        form.choice("Colour map", {None: "Automatic"} | maps, attribute(f"{own}.colours"))
        form.edit_button("Back to automatic", lambda m: m.with_display(**{name: FieldScale()}))
        form.heading("Faults on the drawing")
        form.choice("Colours", _FAULTS, attribute("display.faults"))
        if goals:
            label = Binding(
                lambda m: numbered(chosen_goal(m)), attribute("display.influence_on").put
            )
            form.choice("Result", goals, label)
        form.note(
            lambda x: missing_for_influence(x[0]) * (x[0].display.faults == "influence"), "warning"
        )
        return form
