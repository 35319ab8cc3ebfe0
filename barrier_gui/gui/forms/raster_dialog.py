"""Asks for a raster's file, its band and the unit of its pixels."""

import math
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QSpinBox,
)

from barrier_gui.files.importing.headings import SPEED_UNITS
from barrier_gui.files.importing.site_units import USUAL_UNITS, find_unit
from barrier_gui.gui.forms.form import Form
from barrier_gui.gui.widgets import Choice, ElidedLabel, PlainLabel, format_number, plain_tooltip
from barrier_gui.model import Model, ModelError, Raster, Value
from barrier_gui.model.units import PERMEABILITY_UNITS, WATER_WEIGHT
from barrier_gui.rasters import RASTER_SUFFIXES, read_grid

_MOST_BANDS = 9999


def describe_raster(raster: Raster, model: Model, value: Value) -> tuple[str, bool]:
    """Its range over the domain, or else why it cannot be used; and whether it can."""
    unit = value.unit(model.quantities)
    try:
        grid = read_grid(raster, model, value.key)
    except ModelError as error:
        return f"{unit.name}: {error.cause}", False
    least = unit._replace(symbol="").format(grid.least)
    return f"{Path(raster.raster).name}: {least} to {unit.format(grid.most)}", True


def pixel_units(model: Model, value: Value) -> dict[str, float]:
    """The `Raster.scale` of each unit in which the pixels may come; the one shown is first."""
    shown = value.unit(model.quantities)
    if model.units.system == "none":
        return {"the model's own units": 1.0}
    if value.quantity == "permeability":
        per_speed = model.viscosity / WATER_WEIGHT
        others = {name: speed * per_speed for name, speed in SPEED_UNITS.items()}
        others |= {name.replace("2", "²"): area for name, area in PERMEABILITY_UNITS.items()}
    else:
        found = (find_unit(name, value.quantity) for name in USUAL_UNITS[value.quantity])
        others = {unit.symbol: unit.factor for unit in found if unit}
    return {shown.symbol: shown.factor} | others


class RasterDialog(QDialog):
    """It shows the range that the choices give, and accepts only a raster that can be used."""

    _apply: Callable[[Raster], str]

    def __init__(self, form: Form, value: Value, start: Raster | None) -> None:
        super().__init__(form.window())
        self._document, self._value = form.document, value
        self._path = start.raster if start else ""
        self.setWindowTitle(f"{value.unit(form.document.model.quantities).name} from a raster")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self.name, self.browse = ElidedLabel(), QPushButton("Choose…", autoDefault=False)
        self.band = QSpinBox(minimum=1, maximum=_MOST_BANDS, value=start.band if start else 1)
        self.unit = self._make_unit_choice(start)
        self.outcome = PlainLabel(wrap=True)
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.outcome.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        kind = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kind.Ok | kind.Cancel)
        self.ok = buttons.button(kind.Ok)
        file_row, rows = QHBoxLayout(), QFormLayout(self)
        file_row.addWidget(self.name, 1)
        file_row.addWidget(self.browse)
        rows.addRow("File", file_row)
        rows.addRow("Band", self.band)
        rows.addRow("Pixels are in", self.unit)
        rows.addRow(self.outcome)
        rows.addRow(buttons)
        self.browse.clicked.connect(self._choose_file)
        self.band.valueChanged.connect(self._preview)
        self.unit.chosen.connect(self._preview)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def ask(self, apply: Callable[[Raster], str]) -> None:
        """`apply` returns why it refuses the raster, if it does."""
        self._apply = apply
        if self._path:
            self._preview()
        else:
            self._choose_file()
        if self._path:
            self.open()
        else:
            self.deleteLater()

    def accept(self) -> None:
        if problem := self._apply(self._raster()):
            self._say(problem, is_good=False)
        else:
            super().accept()

    def _make_unit_choice(self, start: Raster | None) -> Choice:
        units = pixel_units(self._document.model, self._value)
        captions = {scale: name for name, scale in units.items()}
        first = next(iter(captions))
        if start is None:
            return Choice(captions)
        # The scale stays as it is, also where a script or a new viscosity has made it no unit's.
        other = f"units of {format_number(start.scale / first, 4)} × {captions[first]}"
        same = [scale for scale in captions if math.isclose(scale, start.scale, rel_tol=1e-9)]
        caption = captions.pop(same[0]) if same else other
        return Choice({start.scale: caption} | captions)

    def _raster(self) -> Raster:
        return Raster(self._path, self.unit.value(), self.band.value())

    def _choose_file(self) -> None:
        others = (raster.raster for raster in self._document.model.rasters.values())
        near = self._path or next(others, self._document.path)
        folder = Path(near).parent if near else Path.home()
        patterns = " ".join(f"*{suffix}" for suffix in RASTER_SUFFIXES)
        filters = f"Rasters ({patterns});;All files (*)"
        parent = self if self.isVisible() else self.parentWidget()
        if path := QFileDialog.getOpenFileName(parent, self.windowTitle(), str(folder), filters)[0]:
            self._path = path
            self._preview()

    def _preview(self) -> None:
        self.name.setText(Path(self._path).name)
        self.name.setToolTip(plain_tooltip(self._path))
        self._say(*describe_raster(self._raster(), self._document.model, self._value))

    def _say(self, text: str, is_good: bool) -> None:
        self.outcome.setText(text)
        self.outcome.set_tone("" if is_good else "error")
        self.ok.setEnabled(is_good)
