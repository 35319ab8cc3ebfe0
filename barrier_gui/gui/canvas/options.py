"""The values that a tool needs before it draws: a depth range, a dip, a condition."""

from collections.abc import Sequence

from PySide6.QtWidgets import QGridLayout, QWidget

from barrier_gui.gui.canvas.camera import PLAN, ViewPlane
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.layers import shown_bounds
from barrier_gui.model import SIDES, Model, Unit

_COORDINATES = ("start", "end", "level")


class ToolOptions(QWidget):
    """A strip above the drawing, which shows only what the current tool reads."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, self._projection = model, PLAN
        self.numbers = {name: NumberField(0.0, digits=12) for name in (*_COORDINATES, "value")}
        self.numbers["dip"] = NumberField(90.0, positive=True)
        self.kind = Choice({"pressure": "Pressure", "inflow": "Inflow", "none": "No flow"})
        self.side = Choice({"near": "", "far": ""})
        self._fields: dict[str, QWidget] = {
            **self.numbers,
            "condition": self.kind,
            "face": self.side,
        }
        self._labels = {name: PlainLabel(tone="muted") for name in self._fields}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(6, 0, 6, 4)
        self._grid.setVerticalSpacing(1)
        for widget in (*self._fields.values(), *self._labels.values()):
            widget.setParent(self)
        self.kind.chosen.connect(self._change_kind)

    def number(self, name: str) -> float:
        return self.numbers[name].value() or 0.0

    @property
    def condition(self) -> tuple[str, float]:
        """The key of a boundary entry, and its value."""
        kind = self.kind.value()
        return ("inflow", 0.0) if kind == "none" else (kind, self.number("value"))

    @property
    def face(self) -> str:
        projection = self._projection
        return projection.near_side if self.side.value() == "near" else projection.far_side

    def reset(self, model: Model, projection: ViewPlane) -> None:
        """Back to the whole range of the hidden axis, from the viewer's side to the far one."""
        self._model, self._projection = model, projection
        if model.domain.dimension == 3:
            axis, is_upper = SIDES[3][projection.near_side]
            ends = [model.domain.bounds.low[axis], model.domain.bounds.high[axis]]
            values = (ends[is_upper], ends[not is_upper], sum(ends) / 2)
            for name, value in zip(_COORDINATES, values, strict=True):
                self.numbers[name].set_value(value)
        elif model.layers:
            bounds = shown_bounds(model)
            self.numbers["level"].set_value((bounds.low[2] + bounds.high[2]) / 2)
        self._caption()

    def follow_units(self, model: Model) -> None:
        has_changed, self._model = model.quantities != self._model.quantities, model
        if has_changed:
            self._caption()

    def show_only(self, names: Sequence[str]) -> None:
        for name, field in self._fields.items():
            for row, widget in enumerate((self._labels[name], field)):
                self._grid.removeWidget(widget)
                if name in names:
                    self._grid.addWidget(widget, row, names.index(name))
                widget.setVisible(name in names)
        for column in range(3):
            self._grid.setColumnStretch(column, 1)
        self.setVisible(bool(names))

    def _change_kind(self) -> None:
        self.numbers["value"].set_value(0.0)
        self._caption()

    def _caption(self) -> None:
        quantities, projection = self._model.quantities, self._projection
        axis, length = "xyz"[projection.hidden], quantities.length
        is_pressure = self.kind.value() == "pressure"
        unit: Unit = quantities.pressure if is_pressure else quantities.velocity
        captions = {
            "start": length.label(f"From {axis}"),
            "end": length.label(f"To {axis}"),
            "level": length.label(f"At {axis}"),
            "dip": "Dip (°)" if projection == PLAN else "Angle to section (°)",
            "condition": "Condition",
            "value": unit.label("" if is_pressure else "Inward flux"),
            "face": "Face",
        }
        for name, caption in captions.items():
            self._labels[name].setText(caption)
        self.kind.setItemText(0, f"Fixed {quantities.pressure.name.lower()}")
        for row, side in enumerate((projection.near_side, projection.far_side)):
            self.side.setItemText(row, side.capitalize())
        self.numbers["value"].set_unit(unit)
        self.numbers["value"].setEnabled(self.kind.value() != "none")
