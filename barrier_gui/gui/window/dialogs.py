"""The window's own small dialogs."""

import math
from collections.abc import Callable
from importlib.metadata import version

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QMessageBox,
    QWidget,
)

from barrier_gui.gui.document import Document
from barrier_gui.gui.panels.layer_table import show_layers
from barrier_gui.gui.parts.scales import flowing_thickness, level_range
from barrier_gui.gui.parts.starting_values import starting_base
from barrier_gui.gui.parts.table import new_part
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.gui.widgets.messages import message_box
from barrier_gui.layers import shown_bounds
from barrier_gui.layers.from_plan import layered
from barrier_gui.model import FEATURES, KINDS, Model, ModelError, PartRef, Raster
from barrier_gui.model.editing.extrusion import extruded
from barrier_gui.model.editing.planes import Attitude, rectangle
from barrier_gui.model.editing.vertices import centre_of
from barrier_gui.model.units import WATER_WEIGHT
from barrier_gui.rasters import read_grid

_ABOUT = """Barrier GUI {version}

Darcy flow through faulted and fractured rock, on meshes that ignore the faults.

The method is Ziyao Xu's, from “An unfitted finite element discrete fracture model for \
low-permeability barriers via local stiffness matrix modification”.

Built on Qt (PySide6), VTK (PyVista), pyqtgraph, NumPy, SciPy, Numba, PyAMG, QDLDL and Shapely. \
Unstructured meshes come from Jonathan Shewchuk's Triangle, which restricts commercial \
distribution, and Hang Si's TetGen, which is under the AGPL."""


class NumbersDialog(QDialog):
    """Asks for a few numbers. It stays open, and says why, if `apply` refuses them."""

    _apply: Callable[..., None]

    def __init__(self, parent: QWidget, title: str, explanation: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self.fields: dict[str, list[NumberField]] = {}
        self.problem = PlainLabel(tone="error", wrap=True)
        self.rows = QFormLayout(self)
        self.rows.addRow(PlainLabel(explanation, wrap=True))

    def add(self, caption: str, *values: float) -> None:
        line = QHBoxLayout()
        self.fields[caption] = [NumberField(value, digits=11) for value in values]
        for field in self.fields[caption]:
            line.addWidget(field)
        self.rows.addRow(caption, line)

    def ask(self, apply: Callable[..., None]) -> None:
        """`apply` gets all the numbers, in order."""
        self._apply = apply
        kind = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kind.Ok | kind.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.rows.addRow(self.problem)
        self.rows.addRow(buttons)
        self.open()

    def accept(self) -> None:
        fields = [field for row in self.fields.values() for field in row]
        try:
            for field in fields:
                if field.problem:
                    raise ModelError("", field.problem)
            self._apply(*(field.value() for field in fields))
        except ModelError as error:
            self.problem.setText(str(error))
        else:
            super().accept()


def ask_for_plane(parent: QWidget, document: Document) -> None:
    model = document.model
    length, extent = model.quantities.length, shown_bounds(model).extent
    explanation = "The strike is clockwise from north (+y), and the plane dips to the right of it."
    dialog = NumbersDialog(parent, "Add a plane", explanation)
    kind = Choice({name: KINDS[name].noun.capitalize() for name in FEATURES})
    dialog.rows.addRow("Kind", kind)
    dialog.add(length.label("Centre x, y, z"), *centre_of(shown_bounds(model)))
    dialog.add("Strike (°)", 0)
    dialog.add("Dip (°)", 90)
    dialog.add(length.label("Length along strike"), extent[1])
    dialog.add(length.label("Width down dip"), extent[2])

    def apply(x: float, y: float, z: float, strike: float, dip: float, *size: float) -> None:
        points = rectangle(Attitude((x, y, z), strike, dip, *size))
        collection = kind.value()
        ref = PartRef(collection, len(getattr(model, collection)))
        added = model.with_added(collection, new_part(model, collection, points))
        document.edit(added, "Add a plane", [ref])

    dialog.ask(apply)


def ask_for_extrusion(parent: QWidget, document: Document) -> None:
    model = document.model
    explanation = "Traces become upright planes, and the conditions hold on the block's walls."
    dialog = NumbersDialog(parent, "Extrude to 3D", explanation)
    has_thickness = model.units.system != "none" and model.thickness != 1
    height = model.thickness if has_thickness else min(model.domain.bounds.extent)
    base = model.aquifer.base if model.aquifer and isinstance(model.aquifer.base, float) else 0
    height = flowing_thickness(model) if model.aquifer else height
    dialog.add(model.quantities.length.label("Bottom z"), base)
    dialog.add(model.quantities.length.label("Top z"), base + height)

    def apply(bottom: float, top: float) -> None:
        block, notes = extruded(model, bottom, top)
        document.edit(block, "Extrude to 3D", [])
        document.message.emit(" ".join(["Extruded to 3D.", *notes]))

    dialog.ask(apply)


def extrude_to_layers(parent: QWidget, document: Document) -> None:
    """The site becomes one layer, as thick as the water in it, and the table opens to split it."""
    try:
        site, notes = layered(document.model, *_bottom_and_top(document.model))
    except ModelError as error:
        document.message.emit(f"Extrude to layers was refused: {error}")
        return
    document.edit(site, "Extrude to layers", [])
    document.message.emit(" ".join(["Extruded to layers.", *notes]))
    show_layers(parent, document, " ".join(notes))


def _bottom_and_top(model: Model) -> tuple[float | Raster, float | Raster]:
    if model.aquifer is None:
        return starting_base(model), starting_base(model) + model.thickness
    base, top = model.aquifer.base, model.aquifer.top
    if top is not None:
        return base, top
    highest = read_grid(base, model, "aquifer.base").most if isinstance(base, Raster) else base
    return base, math.ceil(max(level_range(model)[1] / WATER_WEIGHT, highest + 1))


def show_about(parent: QWidget) -> None:
    text = _ABOUT.format(version=version("barrier-gui"))
    box = message_box(parent, QMessageBox.Icon.NoIcon, "About Barrier GUI", text)
    box.setIconPixmap(parent.windowIcon().pixmap(64))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
